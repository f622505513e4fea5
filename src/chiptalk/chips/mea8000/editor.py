"""MEA8000 frames for the studio. A row has the pitch that it should reach, and the increments follow from those."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.chip import Mea8000
from chiptalk.chips.mea8000.layout import NOISE, NOMINAL_RATE, PITCH_LIMIT, STEP_SAMPLES
from chiptalk.chips.mea8000.rows import HEADER_COLUMNS
from chiptalk.chips.mea8000.tables import PITCH_CHANGES

LOWEST_PITCH, WIDEST_CHANGE = 30, 15


class MeaEditor(Editor[Mea8000]):
    controls = (
        Control("pitch", "Pitch", PITCH_LIMIT - 1, "pitch"),
        Control("ampl", "Energy", 15, "energy"),
        *(Control(f"fm{n}", f"F{n}", len(table) - 1, "formant") for n, table in enumerate(tables.FORMANTS_HZ[:3], 1)),
        *(Control(f"bw{n}", f"Sharpness {n}", 3) for n in range(1, 5)),
        Control("fd", "Length", 3),
    )
    opening_keys = tuple(column.name for column in HEADER_COLUMNS)

    def unpack(self, data: bytes) -> list[Fields]:
        rows, pitch = [], 2 * self.chip.start_pitch
        for row in super().unpack(data):
            pitch = 2 * row["start_pitch"] if "start_pitch" in row else pitch
            pitch += PITCH_CHANGES[row["pi"]] << row["fd"]
            rows.append(row | {"pitch": min(max(pitch, 0), PITCH_LIMIT - 1), "voiced": int(row["pi"] != NOISE)})
        return rows

    def pack(self, rows: Sequence[Fields]) -> bytes:
        packed, pitch = list[Fields](), 2 * self.chip.start_pitch
        for row in rows:
            if not self.chip.start_pitch and (not packed or "start_pitch" in row):
                is_in_reach = abs(2 * row.get("start_pitch", -999) - row["pitch"]) <= WIDEST_CHANGE << row["fd"]
                row = row | {"start_pitch": row["start_pitch"] if is_in_reach else row["pitch"] // 2}
                pitch = 2 * row["start_pitch"]
            change = min(max(round((row["pitch"] - pitch) / (1 << row["fd"])), -WIDEST_CHANGE), WIDEST_CHANGE)
            change = min(max(change, -(pitch >> row["fd"])), PITCH_LIMIT - 1 - pitch >> row["fd"])
            if row["voiced"]:
                pitch += change << row["fd"]
            packed.append(row | {"pi": change % 32 if row["voiced"] else NOISE})
        return super().pack(packed)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        scale = self.rate / NOMINAL_RATE
        if control.name == "pitch":
            units = np.arange(PITCH_LIMIT)
            is_a_step = (units - row["pitch"]) % (1 << row["fd"]) == 0  # a longer frame moves in larger steps
            return np.where(is_a_step & (units >= LOWEST_PITCH), units * tables.PITCH_FACTOR * scale, np.nan)
        if control.name == "ampl":
            return decibels(tables.AMPLITUDES)
        return np.multiply(tables.FORMANTS_HZ[int(control.name[-1]) - 1], scale)

    def value(self, row: Fields, control: Control) -> float | None:
        return None if control.name == "pitch" and not row["voiced"] else super().value(row, control)

    def seconds(self, row: Fields) -> float:
        return (STEP_SAMPLES << row["fd"]) / self.rate

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        return min((row | {"fd": code} for code in range(4)), key=lambda each: abs(self.seconds(each) - seconds))

    def flipped(self, row: Fields) -> Fields:
        return row | {"voiced": 1 - row["voiced"]}
