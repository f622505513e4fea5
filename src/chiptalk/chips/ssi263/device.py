"""The chip at its pins, after the data sheet and others' tests of real chips.

The timer starts again at each write to DP. In one log of a real chip it does not, when DP is rewritten before the
request. A host that waits for requests sees no difference.
"""

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.device import Device
from chiptalk.chips.ssi263.core import Core
from chiptalk.chips.ssi263.tables import CYCLES_PER_SAMPLE

D7 = 0x80


class Ssi263Device(Device):
    """Addresses 0 to 3 are DP, IS, RE and TA, and 4 to 7 are FF."""

    PORTS = 8

    def __init__(self, clock: float, div2: bool) -> None:
        super().__init__(clock, CYCLES_PER_SAMPLE)
        self.div2 = div2
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._core = Core()

    def power_down(self) -> None:
        """A pulse on PD/RST. It sets CTL, and keeps the other registers."""
        self._core.power_down()

    @property
    def div2(self) -> bool:
        """The pin that halves the clock."""
        return self._cycles_per_sample > CYCLES_PER_SAMPLE

    @div2.setter
    def div2(self, high: bool) -> None:
        self._cycles_per_sample, self._spare_cycles = CYCLES_PER_SAMPLE * (2 if high else 1), 0

    @property
    def ready(self) -> bool:
        """Whether the chip asks for the next phoneme. It accepts a write at any time."""
        return self._core.request

    @property
    def ar(self) -> bool:
        """The A/R pin, which mode 0 turns off."""
        return self._core.request and self._core.pin_is_on

    def _write(self, address: int, value: int) -> None:
        self._core.write(address, value)

    def _read(self, address: int) -> int:
        return D7 if self._core.request else 0

    def _run(self, cycles: int) -> NDArray[np.int16]:
        inner_cycles, self._spare_cycles = divmod(self._spare_cycles + cycles, 2 if self.div2 else 1)
        return np.asarray(self._core.run(inner_cycles))
