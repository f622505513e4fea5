"""The SP0256-AL2: how it plays allophone codes."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.settings import Value
from chiptalk.chips.sp0256.allophones import lord
from chiptalk.chips.sp0256.allophones.end_marks import end_marks_of, without_end_marks
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES, PAUSES
from chiptalk.chips.sp0256.chip import Sp0256Base
from chiptalk.chips.sp0256.images import known_name
from chiptalk.chips.sp0256.program import MOST_SAMPLES, Program
from chiptalk.support.errors import OptionError

SIX_BITS = bytes(code % len(ALLOPHONES) for code in range(256))  # boards ground A7 and A8
LORDS_END = bytes([lord.END_CODE])


@cache
def free_rom() -> bytes:
    """Our own, in our own voice. training/allophones.py makes it."""
    return Path(__file__).with_name("free-al2.rom").read_bytes()


@dataclass(frozen=True)
class AllophoneFrame(Frame):
    """`kind` is allophone or pause."""

    code: int
    name: str
    example: str

    def cells(self) -> dict[str, str]:
        more = {"ms": f"{1000 * self.seconds:.0f}", "code": str(self.code), "name": self.name, "as in": self.example}
        return super().cells() | more


@dataclass(frozen=True, kw_only=True)
class Al2(Sp0256Base):
    layout: Literal["codes", "lord"] = "codes"

    def _completed(self, given: dict[str, Value]) -> dict[str, Value]:
        if given.get("bit_order", "auto") != "auto" and not given.get("rom"):
            raise OptionError("The bit order is that of a ROM image. Give one with --rom, or leave --bit-order out.")
        return super()._completed(given)

    def _stand_in_rom(self) -> bytes:
        return free_rom()

    @property
    def wiring(self) -> bytes:
        return lord.TO_CHIP if self.layout == "lord" else SIX_BITS

    def spoken(self, data: bytes) -> bytes:
        """The codes as they reach the chip, without end marks or the end code of Lord's layout."""
        data = without_end_marks(data)
        return (data.removesuffix(LORDS_END) if self.layout == "lord" else data).translate(self.wiring)

    def laid_out(self, codes: bytes) -> bytes:
        return codes.translate(lord.FROM_CHIP) + LORDS_END if self.layout == "lord" else codes

    def closed(self, codes: bytes) -> bytes:
        """Laid out with a pause at the end. Lord's end code is itself one."""
        is_closed = self.layout == "lord" or (codes and codes[-1] in PAUSES)
        return self.laid_out(codes if is_closed else codes + bytes([CODES["PA4"]]))

    def program(self, data: bytes) -> Program:
        if name := known_name(data):
            raise OptionError(f"The data is {name}, and not allophone codes. Give it with --rom, or use --chip sp0256.")
        return Program(self.image, without_end_marks(data).translate(self.wiring), self.model)

    def frames(self, data: bytes) -> list[Frame]:
        frames: list[Frame] = []
        program, rate, made = self.program(data), self.sample_rate, 0
        program.survey()
        for code, core in program.entries():
            length, kind = core.skip_entry(MOST_SAMPLES), "pause" if code in PAUSES else "allophone"
            frames.append(AllophoneFrame(made / rate, length / rate, kind, 8, code, *ALLOPHONES[code][:2]))
            made += length
        return frames

    def faults(self, data: bytes) -> list[Fault]:
        """An overload would be the ROM's, which the codes cannot cure."""
        program, marks = self.program(data), end_marks_of(data)
        faults = program.straying_faults(counts_entries=True) + program.ending_faults()
        # Some boards' routines end a string with 64, which the chip takes for a pause.
        if high := [at for at, code in enumerate(data) if code > len(ALLOPHONES) and code not in marks]:
            message = (
                f"{len(high)} of the codes are above 64, first {data[high[0]]} at offset {high[0]}. Only their low six"
                " bits are played. If this is microcode, give --chip sp0256."
            )
            frames = (number for number, code in enumerate(without_end_marks(data)) if code > len(ALLOPHONES))
            faults.append(Fault.in_frames("high-code", message, frames))
        return faults

    def repaired(self, data: bytes) -> bytes:
        if not self.faults(data):
            return data
        marked_phrase = re.compile(b"[^%s]+" % re.escape(end_marks_of(data)))
        return marked_phrase.sub(lambda found: self.closed(self.spoken(found[0])), data)

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        """The codes mean the same whatever the ROM and the clock."""
        if not isinstance(target, Al2):
            return None
        return data if target.layout == self.layout else target.closed(self.spoken(data))
