"""A chip at its pins, for emulator authors."""

import operator
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from chiptalk.support.errors import OptionError


class Device(ABC):
    """A pin reads True while it is asserted, even if it is active low. `copy.deepcopy` and `pickle` save the state."""

    PORTS: ClassVar[int] = 1
    BUS_BITS: ClassVar[int] = 8

    def __init__(self, clock: float, cycles_per_sample: int) -> None:
        self.clock = clock  # Hz
        self._cycles_per_sample = cycles_per_sample
        self._spare_cycles = 0

    @property
    def rate(self) -> float:
        """Samples a second."""
        return self.clock / self._cycles_per_sample

    @property
    @abstractmethod
    def ready(self) -> bool:
        """Whether the chip would take a write now."""

    def write(self, address: int, value: int) -> None:
        """Put a value on the bus, and strobe it in."""
        self._write(self._port(address), self._bus_value(value))

    def read(self, address: int = 0) -> int:
        """What the chip puts on the bus."""
        return self._read(self._port(address))

    def run(self, cycles: int) -> NDArray[np.int16]:
        """Advance by that many clock cycles, and give the samples that were finished meanwhile."""
        if operator.index(cycles) < 0:
            raise OptionError(f"A device cannot run backwards, by {cycles} cycles.")
        return self._run(int(cycles))

    def reset(self) -> None:
        """Go back to the state at power-on."""
        self._spare_cycles = 0

    def _run(self, cycles: int) -> NDArray[np.int16]:
        count, self._spare_cycles = divmod(self._spare_cycles + cycles, self._cycles_per_sample)
        samples = np.empty(count, np.int16)
        self._fill(samples)
        return samples

    @abstractmethod
    def _write(self, address: int, value: int) -> None: ...

    @abstractmethod
    def _read(self, address: int) -> int: ...

    def _fill(self, samples: NDArray[np.int16]) -> None:
        """A device has either this or its own `_run`."""
        raise NotImplementedError

    def _port(self, address: int) -> int:
        if not 0 <= operator.index(address) < self.PORTS:
            raise OptionError(f"The chip has no address {address}: its highest is {self.PORTS - 1}.")
        return int(address)

    def _bus_value(self, value: int) -> int:
        if not 0 <= operator.index(value) < 1 << self.BUS_BITS:
            raise OptionError(f"The value {value} does not fit the chip's {self.BUS_BITS} data lines.")
        return int(value)
