"""What may be put around a phrase: the data book's centre shift, and padding."""

from dataclasses import dataclass

import numpy as np

from chiptalk.chips.oki.arithmetic import DOWN, UP, Arithmetic, idle
from chiptalk.chips.oki.packing import Packing
from chiptalk.chips.oki.stream import Stream

SHIFT_COUNTS = 200  # about 244 mV at 5 V


@dataclass(frozen=True)
class Shaping:
    arithmetic: Arithmetic
    packing: Packing
    centre_shift: bool
    pad: int  # the size is a multiple of this
    header: int = 0  # bytes before the codes, which count towards that

    @property
    def shift_codes(self) -> int:
        """The book's 100, or 50 of three bits; a few more where that would not fill whole bytes."""
        count = SHIFT_COUNTS * self.arithmetic.scale // int(self.arithmetic.moves[UP])
        return -(-count // self.packing.group) * self.packing.group * self.centre_shift

    @property
    def lift(self) -> int:
        return self.shift_codes * int(self.arithmetic.moves[UP]) // self.arithmetic.scale

    def room(self, most_bytes: int) -> int:
        """How many codes of speech fit in so many bytes, in whole groups."""
        codes = self.packing.count(most_bytes // self.pad * self.pad - self.header) - 2 * self.shift_codes
        return codes // self.packing.group * self.packing.group

    def size(self, count: int) -> int:
        """The bytes that so many codes of speech take."""
        codes = -(-count // self.packing.group) * self.packing.group + 2 * self.shift_codes
        return -(-(self.header + codes * self.packing.width // 8) // self.pad) * self.pad

    def around(self, speech: bytes) -> bytes:
        """The speech must start and end with the step index at 0."""
        if not self.centre_shift and self.pad == 1:
            return speech
        up, down = (self.packing.pack(np.full(self.shift_codes, code, np.uint8)) for code in (UP, DOWN))
        spare = -(self.header + len(up) + len(speech) + len(down)) % self.pad
        return b"".join([up, speech, down, self.packing.pack(idle(3 * spare))[:spare]])

    def can_surround(self, stream: Stream) -> bool:
        """Whether an existing stream fills whole bytes, has the headroom for the shift, and lets its tail cancel it."""
        if stream.count % self.packing.group:
            return False
        if not self.centre_shift:
            return True
        highest, state = 0, stream.arithmetic.start
        for played in stream.played():
            highest, state = max(highest, played.levels.max()), played.state
        return state.step_index == 0 and highest + self.lift * stream.arithmetic.scale <= stream.arithmetic.high
