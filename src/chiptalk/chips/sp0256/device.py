"""The chip at its pins, with an Intellivoice's SPB640 beside it.

Like the emulators, it frees the buffer as an entry starts; a real chip takes the next code one frame earlier. Not
modelled: the microseconds for which LRQ stays high, and the serial ROMs' own bus.
"""

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.device import Device
from chiptalk.chips.sp0256.core import Core
from chiptalk.chips.sp0256.tables import (
    AM,
    BASE,
    CYCLES_PER_SAMPLE,
    END,
    FIFO_WORDS,
    HALTED,
    IA,
    LOWEST_ADDRESS,
    amplitude_of,
)
from chiptalk.support.errors import OptionError

STATUS, RESET_BOTH = 0x8000, 0x400


class Sp0256Device(Device):
    """Writing to address 0 sets A1 to A8 and pulses ALD. Reading it gives bit 15 when a code may be written.

    Writing to address 1 adds a word to the FIFO. Reading it gives bit 15 when the FIFO is full.
    """

    PORTS, BUS_BITS = 2, 16

    def __init__(self, clock: float, model: str, image: bytes) -> None:
        super().__init__(clock, CYCLES_PER_SAMPLE)
        self.se = True  # low: ALD is ignored, and a code is latched when any address pin goes high
        self._core = Core(model, stops_at_loops=False)
        self._core.load(BASE, image)
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._core.clear_fifo()
        self._pins = 0
        self.reset_synthesiser()
        self.reset_interface()

    def reset_synthesiser(self) -> None:
        """A pulse on RESET."""
        self._core.reset()

    def reset_interface(self) -> None:
        """A pulse on SBY RESET, which empties the buffer."""
        self._waiting: int | None = None

    def attach_rom(self, address: int, image: bytes) -> None:
        """Add a serial ROM, given in the chip's bit order. To the sequencer it is plain memory."""
        if not LOWEST_ADDRESS <= address <= END - len(image):
            raise OptionError(
                f"A ROM of {len(image)} bytes does not fit at 0x{address:X}: it must lie in 0x20 to 0xFFFF."
            )
        self._core.load(address, bytes(image))

    @property
    def lrq(self) -> bool:
        """The buffer is free."""
        return self._waiting is None

    @property
    def ready(self) -> bool:
        return self.lrq

    @property
    def sby(self) -> bool:
        """The sequencer has halted and no code waits. The last sound goes on, unless it was a pause."""
        return self.lrq and self._core.status == HALTED

    def _write(self, address: int, value: int) -> None:
        if address and value & RESET_BOTH:
            self.reset()
        elif address:
            self._core.push(value)
        elif value > 255:
            raise OptionError(f"The code {value} does not fit the chip's 8 address pins.")
        else:
            if self.lrq and (self.se or value & ~self._pins):
                self._waiting = value
            self._pins = value
            self._take_code()

    def _read(self, address: int) -> int:
        is_set = self._core.fifo_count == FIFO_WORDS if address else self.lrq
        return STATUS if is_set else 0

    def _take_code(self) -> None:
        """An idle sound finishes its period first."""
        if self._waiting is not None and self._core.status == HALTED and not self._core.is_within_period:
            self._core.start(self._waiting)
            self._waiting = None

    def _fill(self, samples: NDArray[np.int16]) -> None:
        core, made = self._core, 0
        while made < len(samples):
            made += core.run(samples[made:])
            if core.status == HALTED and self._waiting is not None and not core.is_within_period:
                self._take_code()
            elif made == len(samples):
                break
            elif amplitude_of(core.registers[AM]) or core.registers[IA]:
                made += core.idle(samples[made:])
            else:
                samples[made:], made = 0, len(samples)
