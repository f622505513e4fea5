"""SP0256 frames for the studio. A frame lasts a whole number of periods, so a new pitch changes their count."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.sp0256.chip import Sp0256
from chiptalk.chips.sp0256.rows import PAUSE_ROW
from chiptalk.chips.sp0256.tables import (
    LOAD_C,
    MOST_REPEATS,
    NOISE_PERIOD,
    SIX_STAGES,
    amplitude_of,
    coefficient,
    fields_of,
)

STAGES, SHORTEST_PERIOD, USUAL_PERIOD = 6, 16, 91
STEPS = {field.register: 1 << field.shift for field in fields_of(LOAD_C, SIX_STAGES)}  # that the usual load can set
AMPLITUDES = np.array([amplitude_of(code) for code in range(256)])
AMPLITUDES_DB = np.asarray(decibels(AMPLITUDES))
CODES = np.arange(256)


class MicrocodeEditor(Editor[Sp0256]):
    controls = (
        Control("pr", "Pitch", 255, "pitch"),
        Control("am", "Energy", 255, "energy"),
        *(Control(f"f{stage}", f"F{stage}", 255, "formant") for stage in range(STAGES)),
        *(Control(f"b{stage}", f"Sharpness {stage}", 255) for stage in range(STAGES)),
        Control("repeats", "Periods", MOST_REPEATS),
    )

    def pack(self, rows: Sequence[Fields]) -> bytes:
        return super().pack([*rows, PAUSE_ROW] if amplitude_of(rows[-1]["am"]) else rows)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        is_present = row[control.name] == CODES
        if control.name == "pr":
            return np.where(CODES >= SHORTEST_PERIOD, self.rate / (CODES + 1), np.nan)
        if control.name == "am":
            return np.where((CODES % STEPS[0] == 0) | is_present, AMPLITUDES_DB, np.nan)
        stage = int(control.name[1])
        return np.where((CODES % STEPS[3 + 2 * stage] == 0) | is_present, _turns(row[f"b{stage}"]) * self.rate, np.nan)

    def value(self, row: Fields, control: Control) -> float | None:
        return super().value(row, control) if row["am"] % 32 or control.name == "am" else None

    def with_code(self, row: Fields, name: str, code: int) -> Fields:
        changed = row | {name: max(code, 1) if name == "repeats" else code}
        if name == "pr" and row["pr"]:
            return self.with_seconds(changed, self.seconds(row))
        return row if name == "pr" else changed

    def seconds(self, row: Fields) -> float:
        return row["repeats"] * _period(row) / self.rate

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        return row | {"repeats": min(max(round(seconds * self.rate / _period(row)), 1), MOST_REPEATS)}

    def flipped(self, row: Fields) -> Fields:
        """Noise is at full height all the time, and a pulse only once a period. The power stays the same."""
        factor = 1 / math.sqrt(_period(row)) if row["pr"] else math.sqrt(USUAL_PERIOD)
        amplitude = STEPS[0] * int(np.abs(AMPLITUDES[:: STEPS[0]] - factor * amplitude_of(row["am"])).argmin())
        return self.with_seconds(
            row | {"pr": 0 if row["pr"] else USUAL_PERIOD, "am": amplitude, "ia": 0, "ip": 0}, self.seconds(row)
        )


def _period(row: Fields) -> int:
    return row["pr"] + 1 if row["pr"] else NOISE_PERIOD


@cache
def _turns(b_register: int) -> NDArray[np.float64]:
    """For each F, the resonance as a share of the sample rate; NaN where the stage has none."""
    halves = np.array([coefficient(code) for code in range(256)]) / 512
    poles = halves + np.sqrt(halves**2 + coefficient(b_register) / 512 + 0j)
    return np.where(poles.imag > 0, np.angle(poles) / math.tau, np.nan)
