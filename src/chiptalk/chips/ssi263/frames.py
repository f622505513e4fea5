"""Rows as frames in physical units."""

from collections.abc import Iterable
from dataclasses import dataclass

from chiptalk.chips.common.chip import Frame
from chiptalk.chips.ssi263 import notation
from chiptalk.chips.ssi263.rows import Registers
from chiptalk.chips.ssi263.tables import PHONEMES


@dataclass(frozen=True)
class PhonemeFrame(Frame):
    """`kind` is voiced, unvoiced, mixed, closure or silent."""

    name: str
    example: str
    pitch_hz: float  # where it glides to
    filter_hz: float  # the filter clock
    codes: dict[str, int]

    def cells(self) -> dict[str, str]:
        row = notation.write_rows([Registers(**self.codes)]).splitlines()[1]
        more = {"ms": f"{1000 * self.seconds:.1f}", notation.HEADING: row, "pitch Hz": f"{self.pitch_hz:.1f}"}
        return super().cells() | more | {"as in": self.example}


def list_frames(rows: Iterable[Registers], clock: float, mode: int, row_bytes: int) -> list[Frame]:
    frames: list[Frame] = []
    cycles = 0
    for row in rows:
        frames.append(
            PhonemeFrame(
                start=cycles / clock,
                seconds=row.cycles / clock,
                kind=_kind_of(row),
                bits=8 * row_bytes,
                name=PHONEMES[row.phoneme].symbol,
                example=PHONEMES[row.phoneme].example,
                pitch_hz=clock / row.period(mode),
                filter_hz=clock / (2 * (256 - row.filter)),
                codes=row._asdict(),
            )
        )
        cycles += row.cycles
    return frames


def _kind_of(row: Registers) -> str:
    phoneme = PHONEMES[row.phoneme]
    if not row.amplitude:
        return "silent"
    if "c" in phoneme.flags:
        return "closure"
    if phoneme.voice > 0:
        return "mixed" if phoneme.noise > 0 else "voiced"
    return "unvoiced" if phoneme.noise > 0 else "silent"
