"""SP0256 frames for the studio. A frame lasts a whole number of periods, so a new pitch changes their count."""

import math
from collections.abc import Sequence
from functools import cache, cached_property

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
SOURCE_NAMES = ("pr", "am", "ia", "ip")  # the registers that a change of voicing changes


class MicrocodeEditor(Editor[Sp0256]):
    controls = (
        Control("pr", "Pitch", 255, "pitch"),
        Control("am", "Energy", 255, "energy"),
        *(Control(f"f{stage}", f"F{stage}", 255, "formant") for stage in range(STAGES)),
        *(Control(f"b{stage}", f"Sharpness {stage}", 255) for stage in range(STAGES)),
        Control("repeats", "Periods", MOST_REPEATS),
    )

    def __init__(self, chip: Sp0256) -> None:
        super().__init__(chip)
        self.cures_any_overload = chip.model == "mame"  # the model on which a repair is checked
        self._extra_sample = 0 if chip.model == "jzintv" else 1  # of each period

    def _rows_of(self, data: bytes) -> list[Fields]:
        """Noise remembers the pitch of the voice before it, for when it is made voiced."""
        rows, pitch = self._table.unpack(data), USUAL_PERIOD
        for row in rows:
            if not row["pr"]:
                row["other_pr"] = pitch
            elif _sounds(row):
                pitch = row["pr"]
        if rows:
            rows[-1]["ends_open" if _sounds(rows[-1]) else "is_closing_pause"] = 1
        return rows

    def _bytes_of(self, rows: Sequence[Fields]) -> bytes:
        has_lost_pause = _sounds(rows[-1]) and "ends_open" not in rows[-1]
        return self._table.pack([*rows, PAUSE_ROW] if has_lost_pause else rows)

    @cached_property
    def _pitches_hz(self) -> ArrayLike:
        return np.where(CODES >= SHORTEST_PERIOD, self.rate / np.maximum(CODES + self._extra_sample, 1), np.nan)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        if control.name == "pr":
            return self._pitches_hz
        if control.name == "am":
            return np.where(_on_offer(STEPS[0], row["am"]), AMPLITUDES_DB, np.nan)
        stage = int(control.name[1])
        return np.where(
            _on_offer(STEPS[3 + 2 * stage], row[control.name]), _turns(row[f"b{stage}"]) * self.rate, np.nan
        )

    def value(self, row: Fields, control: Control) -> float | None:
        has_effect = _sounds(row) or (control.name == "am" and "is_closing_pause" not in row)
        return super().value(row, control) if has_effect else None

    def copy_of(self, row: Fields) -> Fields:
        return _without(super().copy_of(row), "ends_open", "is_closing_pause")

    def with_code(self, row: Fields, name: str, code: int) -> Fields:
        if name == "pr":
            return self._with_pitch(row, code) if row["pr"] and _sounds(row) else row
        if name == "repeats":
            return _without(row, "kept_period", "kept_repeats") | {name: min(max(code, 1), MOST_REPEATS)}
        return row | {name: code}

    def _with_pitch(self, row: Fields, register: int) -> Fields:
        """The row remembers its length, so that roundings do not add up."""
        row = {"kept_period": self._period(row), "kept_repeats": row["repeats"]} | row | {"pr": register}
        return self._lasting(row, row["kept_period"] * row["kept_repeats"])

    def _lasting(self, row: Fields, samples: float) -> Fields:
        return row | {"repeats": min(max(round(samples / self._period(row)), 1), MOST_REPEATS)}

    def settled(self, old_rows: Sequence[Fields], rows: list[Fields], selected: slice) -> list[Fields]:
        """A frame has few periods. What one loses in rounding goes to the next, so a word keeps its length."""
        if [row["pr"] for row in old_rows[selected]] == [row["pr"] for row in rows[selected]]:
            return rows
        owed = 0
        for at, row in enumerate(rows[: selected.stop]):
            if row.get("kept_period") in (None, self._period(row)):
                owed = 0
                continue
            owed += row["kept_period"] * row["kept_repeats"]
            if at >= selected.start:
                rows[at] = self._lasting(row, owed)
            owed -= rows[at]["repeats"] * self._period(row)
        return rows

    def seconds(self, row: Fields) -> float:
        return row["repeats"] * self._period(row) / self.rate

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        return self.with_code(row, "repeats", round(seconds * self.rate / self._period(row)))

    def flipped(self, row: Fields) -> Fields:
        """Noise is at full height all the time, and a pulse only once a period. The power stays the same.

        The row remembers the registers that it had, and the amplitude that it got in return.
        """
        is_as_flipped = row["am"] == row.get("flipped_am")
        if not _sounds(row) and not is_as_flipped:
            return row
        pitch = 0 if row["pr"] else row.get("other_pr") or USUAL_PERIOD
        amplitude = row["other_am"] if is_as_flipped else self._like_power(row, pitch)
        glides = {name: row.get(f"other_{name}", 0) for name in ("ia", "ip")}
        memory = {f"other_{name}": row[name] for name in SOURCE_NAMES} | {"flipped_am": amplitude}
        return self._with_pitch(row, pitch) | glides | memory | {"am": amplitude}

    def _like_power(self, row: Fields, pitch: int) -> int:
        factor = math.sqrt(pitch + self._extra_sample) if pitch else 1 / math.sqrt(self._period(row))
        wanted = max(factor * amplitude_of(row["am"]), STEPS[0])
        return STEPS[0] * int(np.abs(AMPLITUDES[:: STEPS[0]] - wanted).argmin())

    def _period(self, row: Fields) -> int:
        return row["pr"] + self._extra_sample if row["pr"] else NOISE_PERIOD


def _sounds(row: Fields) -> bool:
    return amplitude_of(row["am"]) > 0


def _without(row: Fields, *names: str) -> Fields:
    return {name: code for name, code in row.items() if name not in names}


@cache
def _on_offer(step: int, present: int) -> NDArray[np.bool_]:
    return np.asarray((CODES % step == 0) | (present == CODES))


@cache
def _turns(b_register: int) -> NDArray[np.float64]:
    """For each F, the resonance as a share of the sample rate; NaN where the stage has none."""
    halves = np.array([coefficient(code) for code in range(256)]) / 512
    poles = halves + np.sqrt(halves**2 + coefficient(b_register) / 512 + 0j)
    return np.where(poles.imag > 0, np.angle(poles) / math.tau, np.nan)
