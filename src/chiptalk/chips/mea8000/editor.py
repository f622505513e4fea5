"""MEA8000 frames for the studio. A row has the pitch that it should reach, and the increments follow from those.

Its `pi`, `written_pitch` and `written_fd` stay as they were unpacked, so that only what has to change is changed.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.chip import Mea8000
from chiptalk.chips.mea8000.layout import NOISE, NOMINAL_RATE, PITCH_LIMIT, STEP_SAMPLES
from chiptalk.chips.mea8000.rows import HEADER_COLUMNS
from chiptalk.chips.mea8000.steering import Aim, steered
from chiptalk.chips.mea8000.tables import PITCH_CHANGES

LOWEST_PITCH = 30
PITCH_NUDGE = 4  # about 4 Hz, which any frame but the longest can add to its glide
# How much a row's pitch matters. Rows that are as written matter most, so that a glide lies within an edit.
WRITTEN_WEIGHT, EDITED_WEIGHT, SILENT_EDITED_WEIGHT, UNHEARD_WEIGHT = 100, 3, 0.1, 1e-4


class MeaEditor(Editor[Mea8000]):
    controls = (
        Control("pitch", "Pitch", PITCH_LIMIT - 1, "pitch", step=PITCH_NUDGE),
        Control("ampl", "Energy", 15, "energy"),
        *(Control(f"fm{n}", f"F{n}", len(table) - 1, "formant") for n, table in enumerate(tables.FORMANTS_HZ[:3], 1)),
        *(Control(f"bw{n}", f"Sharpness {n}", 3) for n in range(1, 5)),
        Control("fd", "Length", 3),
    )
    opening_keys = tuple(column.name for column in HEADER_COLUMNS)

    def _rows_of(self, data: bytes) -> list[Fields]:
        rows, pitch = self._table.unpack(data), 2 * self.chip.start_pitch
        for row in rows:
            pitch = 2 * row["start_pitch"] if "start_pitch" in row else pitch
            pitch += _change_of(row) << row["fd"]
            row |= {"pitch": pitch % PITCH_LIMIT, "written_pitch": pitch, "written_fd": row["fd"]}
            row["voiced"] = int(row["pi"] != NOISE)
        if rows and self.chip.ending == "dummy":
            rows[-1]["is_dummy"] = 1
        return rows

    def _bytes_of(self, rows: Sequence[Fields]) -> bytes:
        if self.chip.ending == "dummy" and "is_dummy" not in rows[-1]:
            rows = [*rows, self.copy_of(rows[-1]) | {"ampl": 0, "pi": 0}]
        starts = [at for at, row in enumerate(rows) if not at or "start_pitch" in row]
        files = (self._steered(rows[start:stop]) for start, stop in pairwise([*starts, len(rows)]))
        return self._table.pack([row for file in files for row in file])

    def _steered(self, rows: Sequence[Fields]) -> list[Fields]:
        """The rows of one speech file, with their increments and starting pitch."""
        start_byte = self.chip.start_pitch or rows[0].get("start_pitch", rows[0]["pitch"] // 2)
        aims = [_aim_of(row, before) for before, row in pairwise([{"ampl": 0}, *rows])]
        start, changes = steered(aims, 2 * start_byte, may_move_start=not self.chip.start_pitch)
        made = [
            row | {"pi": change % len(PITCH_CHANGES) if row["voiced"] or change else NOISE}
            for row, change in zip(rows, changes, strict=True)
        ]
        made[0]["start_pitch"] = start // 2
        return made

    @cached_property
    def _values(self) -> dict[str, ArrayLike]:
        scale, units = self.rate / NOMINAL_RATE, np.arange(PITCH_LIMIT)
        formants: Sequence[Sequence[int]] = tables.FORMANTS_HZ
        hz_per_unit = tables.PITCH_FACTOR * scale
        if self.chip.model == "mame":  # whose frequencies do not follow the clock
            formants, hz_per_unit, scale = tables.MAME_FORMANTS_HZ, 1, 1
        return {
            "pitch": np.where(units >= LOWEST_PITCH, units * hz_per_unit, np.nan),
            "ampl": decibels(tables.AMPLITUDES),
            **{f"fm{n}": np.multiply(table, scale) for n, table in enumerate(formants, 1)},
        }

    def values(self, row: Fields, control: Control) -> ArrayLike:
        return self._values[control.name]

    def value(self, row: Fields, control: Control) -> float | None:
        if control.name != "pitch":
            return super().value(row, control)
        hz_per_unit = float(np.asarray(self._values["pitch"])[LOWEST_PITCH]) / LOWEST_PITCH
        return row["pitch"] * hz_per_unit if row["voiced"] else None

    def copy_of(self, row: Fields) -> Fields:
        return {name: code for name, code in super().copy_of(row).items() if name not in ("written_fd", "is_dummy")}

    def halves(self, row: Fields) -> tuple[Fields, Fields]:
        """They share the glide."""
        if not row["fd"]:
            return super().halves(row)
        half = row | {"fd": row["fd"] - 1}
        rest = _change_of(row) << half["fd"] if row["voiced"] else 0
        first = half | {"pitch": (row["pitch"] - rest) % PITCH_LIMIT, "written_pitch": row["written_pitch"] - rest}
        return self.copy_of(first), half

    def seconds(self, row: Fields) -> float:
        return (STEP_SAMPLES << row["fd"]) / self.rate

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        steps = seconds * self.rate / STEP_SAMPLES
        return row | {"fd": min(range(4), key=lambda fd: abs((1 << fd) - steps))}

    def flipped(self, row: Fields) -> Fields:
        return row | {"voiced": 1 - row["voiced"]}


def _change_of(row: Fields) -> int:
    return PITCH_CHANGES[row["pi"]]


def _aim_of(row: Fields, before: Fields) -> Aim:
    """A frame fades from the amplitude before it. So only between two silences is it free to glide, even if noise."""
    is_mute = not row["ampl"] and not before["ampl"]
    moved = abs(row["pitch"] - row["written_pitch"] % PITCH_LIMIT)
    if not row["voiced"] or (row["pi"] == NOISE and not moved):  # noise that was made voiced holds any pitch
        weight = UNHEARD_WEIGHT
    elif not row["ampl"]:
        weight = SILENT_EDITED_WEIGHT if moved else UNHEARD_WEIGHT
    elif row.get("written_fd") != row["fd"]:
        weight = EDITED_WEIGHT
    else:
        weight = EDITED_WEIGHT + WRITTEN_WEIGHT / (1 + moved)
    pitch, change = row["pitch"] if moved else row["written_pitch"], _change_of(row) if row["voiced"] else 0
    return Aim(pitch, weight, change, row["fd"], bool(row["voiced"]) or is_mute, not is_mute)
