"""The SP0256-AL2, whose data is allophone codes."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.columns import Column, Fields, code_in
from chiptalk.chips.common.evidence import JUDGED_BYTES
from chiptalk.chips.common.settings import LAYOUT_HELP, Choice, Settings, Value
from chiptalk.chips.sp0256.allophones import lord, names
from chiptalk.chips.sp0256.allophones.end_marks import end_marks_of, without_end_marks
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES, PAUSES, PITCH_REGISTER
from chiptalk.chips.sp0256.chip import SHARED_SETTINGS, Sp0256Base
from chiptalk.chips.sp0256.images import known_name
from chiptalk.chips.sp0256.program import MOST_SAMPLES, Program
from chiptalk.chips.sp0256.signals import SIGNALS
from chiptalk.support.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.common.editor import Editor
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track
    from chiptalk.tts.text.phones import Clause

SIX_BITS = bytes(code % len(ALLOPHONES) for code in range(256))  # boards ground A7 and A8
LAYOUT = Choice("layout", LAYOUT_HELP, "codes", ("codes", "lord"))
COLUMN = Column("allophone", len(ALLOPHONES) - 1, tuple(CODES))
MARK_AFTER_PAUSE = re.compile(rb"(?<=[\x00-\x04])\xff")
PAUSE_SHARE = 0.25  # of the codes in speech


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
        return Program(self.own_rom(settings), _codes(without_end_marks(data), settings), str(settings["model"]))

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
        program, marks = self.program(data, settings), end_marks_of(data)
        faults = program.survey()[1] + program.ending_faults()
        # Some boards' routines end a string with 64, which the chip takes for a pause.
        if high := [at for at, code in enumerate(data) if code > len(ALLOPHONES) and code not in marks]:
            message = (
                f"{len(high)} of the codes are above 63, first {data[high[0]]} at offset {high[0]}. Only their low six"
                " bits are played. If this is microcode, give --chip sp0256."
            )
            faults.append(Fault("high-code", message, high[0]))
        return faults

    def repaired(self, data: bytes, settings: Settings) -> bytes:
        if not self.faults(data, settings):
            return data
        marked_phrase = re.compile(b"[^%s]+" % re.escape(end_marks_of(data)))
        return marked_phrase.sub(lambda found: _closed(_spoken(found[0], settings), settings), data)

    def editor(self, settings: Settings) -> Editor:
        from chiptalk.chips.sp0256.allophones.editor import AllophoneEditor

        return AllophoneEditor(self, settings)

    def columns(self, settings: Settings) -> Sequence[Column]:
        return [COLUMN]

    def rows(self, data: bytes, settings: Settings) -> list[Fields]:
        return [{COLUMN.name: code} for code in _spoken(data, settings)]

    def from_rows(self, rows: Sequence[Fields], settings: Settings) -> bytes:
        return _laid_out(bytes(code_in(rows, at, COLUMN.name) for at in range(len(rows))), settings)

    def evidence(self, data: bytes, settings: Settings) -> float:
        """Codes of six bits, many of which are pauses. A last byte may be any player's end mark."""
        body = MARK_AFTER_PAUSE.sub(b"", data[:-1][:JUDGED_BYTES])
        pauses, high = (
            sum(code in PAUSES for code in _codes(body, settings)),
            sum(code > lord.END_CODE for code in body),
        )
        pause_bits = math.log2(256 * PAUSE_SHARE / len(PAUSES))
        sound_bits = math.log2(256 * (1 - PAUSE_SHARE) / (len(ALLOPHONES) - len(PAUSES)))
        ending = 5 * (data[-1:] == bytes([lord.END_CODE]) and settings["layout"] == "lord")
        return pause_bits * min(pauses, len(body) // 2) + sound_bits * (len(body) - pauses) - 10 * high + ending

    def wiring(self, settings: Settings) -> bytes:
        return _codes(bytes(range(256)), settings)

    def symbol_codes(self, settings: Settings) -> Mapping[str, int]:
        return {name: lord.FROM_CHIP[code] if settings["layout"] == "lord" else code for name, code in CODES.items()}

    def holds_notation(self, text: str) -> bool:
        return names.holds_names(text)

    def from_notation(self, text: str, label: str, settings: Settings) -> list[tuple[str | None, bytes]]:
        return [(name, _laid_out(codes, settings)) for name, codes in names.read_names(text, label)]

    def as_notation(self, data: bytes, settings: Settings) -> str | None:
        """None if names would not give the same bytes back."""
        text = names.write_names(codes := _spoken(data, settings))
        return text if _laid_out(codes, settings) == data and names.holds_names(text) else None

    def from_symbols(self, text: str, alphabet: str, settings: Settings) -> bytes:
        codes = (
            names.codes_of_names(text, lord.MNEMONICS, "Lord's") if alphabet == "lord" else names.codes_of_names(text)
        )
        return _closed(codes, settings)

    def from_clauses(self, clauses: Sequence[Clause], settings: Settings) -> bytes:
        from chiptalk.chips.sp0256.allophones.spelling import codes_of

        return _laid_out(codes_of(clauses, self.sample_rate(settings)), settings)

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        """They are heard unrounded, which is nearest to a real chip."""
        from chiptalk.chips.sp0256.allophones.matching import nearest_codes

        if goal.gain or goal.effort != "normal" or track.pitch_is_exact:
            raise OptionError(
                "Allophones have their own level and pitch, and one search. Leave out --gain, --monotone and --effort."
            )
        sounds = [
            Program(self.own_rom(settings), bytes([code]), "unrounded").render() for code in range(len(ALLOPHONES))
        ]
        codes = nearest_codes(track, self.sample_rate(settings), sounds, goal)
        return _laid_out(codes[:-1] if settings["layout"] == "lord" else codes, settings), settings

    def pitches(self, settings: Settings) -> NDArray[np.float64]:
        return np.array([self.sample_rate(settings) / (PITCH_REGISTER + 1)])

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """The codes mean the same whatever the ROM and the clock."""
        if other != self or other_settings["layout"] == settings["layout"]:
            return data if other == self else None
        return _closed(_spoken(data, settings), other_settings)


def _codes(data: bytes, settings: Settings) -> bytes:
    """As they reach the chip."""
    return data.translate(lord.TO_CHIP if settings["layout"] == "lord" else SIX_BITS)


def _spoken(data: bytes, settings: Settings) -> bytes:
    """The same, without end marks or the end code of Lord's layout."""
    data = without_end_marks(data)
    return _codes(data.removesuffix(bytes([lord.END_CODE])) if settings["layout"] == "lord" else data, settings)


def _laid_out(codes: bytes, settings: Settings) -> bytes:
    return codes.translate(lord.FROM_CHIP) + bytes([lord.END_CODE]) if settings["layout"] == "lord" else codes


def _closed(codes: bytes, settings: Settings) -> bytes:
    """Lord's end code is itself a pause."""
    is_closed = settings["layout"] == "lord" or (codes and codes[-1] in PAUSES)
    return _laid_out(codes if is_closed else codes + bytes([CODES["PA4"]]), settings)


AL2 = Al2(
    "sp0256-al2",
    "GI SP0256",
    "Currah, Cheetah, Amstrad SSA-1, hobby boards; allophones",
    ("al2", "sp0256a-al2", "narrator"),
    (*SHARED_SETTINGS, LAYOUT),
    readings=({}, {"layout": "lord"}),
    signals=SIGNALS,
    alphabets=("gi", "lord"),
    has_own_voice=True,
    is_distinct=True,
)
