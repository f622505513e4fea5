"""The SP0256-AL2, whose data is allophone codes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from chiptalk.chips.chip import Chip, Fault, Frame
from chiptalk.chips.settings import Settings, Value
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, PAUSES
from chiptalk.chips.sp0256.chip import SHARED_SETTINGS, Sp0256Base
from chiptalk.chips.sp0256.images import known_name
from chiptalk.chips.sp0256.program import MOST_SAMPLES, Program
from chiptalk.chips.sp0256.signals import SIGNALS
from chiptalk.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.fitting.goal import Goal
    from chiptalk.text.phones import Clause
    from chiptalk.track.track import Track

SIX_BITS = bytes(code % len(ALLOPHONES) for code in range(256))  # boards ground A7 and A8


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


@dataclass(frozen=True)
class Al2(Sp0256Base):
    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        if given.get("bit_order", "auto") != "auto" and not given.get("rom"):
            raise OptionError("The bit order is that of a ROM image. Give one with --rom, or leave --bit-order out.")
        return super().reconcile(given)

    def own_rom(self, settings: Settings) -> bytes:
        return super().own_rom(settings) or free_rom()

    def program(self, data: bytes, settings: Settings) -> Program:
        if name := known_name(data):
            raise OptionError(f"The data is {name}, and not allophone codes. Give it with --rom, or use --chip sp0256.")
        return Program(self.own_rom(settings), data.translate(SIX_BITS), str(settings["model"]))

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        frames: list[Frame] = []
        program, rate, made = self.program(data, settings), self.sample_rate(settings), 0
        program.survey()
        for code, core in program.entries():
            length, kind = core.skip_entry(MOST_SAMPLES), "pause" if code in PAUSES else "allophone"
            frames.append(AllophoneFrame(made / rate, length / rate, kind, 8, code, *ALLOPHONES[code][:2]))
            made += length
        return frames

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        """An overload would be the ROM's, which the codes cannot cure."""
        program = self.program(data, settings)
        faults = program.survey()[1] + program.ending_faults()
        # Some boards' routines end a string with 64, which the chip takes for a pause.
        if high := [at for at, code in enumerate(data) if code > len(ALLOPHONES)]:
            message = (
                f"{len(high)} of the codes are above 63, first {data[high[0]]} at offset {high[0]}. Only their low six"
                " bits are played. If this is microcode, give --chip sp0256."
            )
            faults.append(Fault("high-code", message, high[0]))
        return faults

    def from_symbols(self, text: str, alphabet: str, settings: Settings) -> bytes:
        from chiptalk.chips.sp0256.allophones.names import codes_of_names
        from chiptalk.chips.sp0256.allophones.spelling import closed

        return closed(codes_of_names(text))

    def from_clauses(self, clauses: Sequence[Clause], settings: Settings) -> bytes:
        from chiptalk.chips.sp0256.allophones.spelling import codes_of

        return codes_of(clauses, self.sample_rate(settings))

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        """They are heard unrounded, which is nearest to a real chip."""
        from chiptalk.chips.sp0256.allophones.matching import nearest_codes

        if goal.gain is not None or goal.effort != "normal" or track.pitch_is_exact:
            raise OptionError(
                "Allophones have their own level and pitch, and one search. Leave out --gain, --monotone and --effort."
            )
        sounds = [
            Program(self.own_rom(settings), bytes([code]), "unrounded").render() for code in range(len(ALLOPHONES))
        ]
        return nearest_codes(track, self.sample_rate(settings), sounds, goal), settings

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """The codes mean the same whatever the ROM and the clock."""
        return data if other == self else None


AL2 = Al2(
    "sp0256-al2",
    "GI SP0256",
    "Currah, Cheetah, Amstrad SSA-1, hobby boards; allophones",
    ("al2", "sp0256a-al2", "narrator"),
    SHARED_SETTINGS,
    signals=SIGNALS,
    alphabets=("gi",),
    has_own_voice=True,
)
