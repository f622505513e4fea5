"""TI frames for the studio. A repeat frame stays one for as long as its filter is the one in force."""

from collections.abc import Sequence
from functools import cached_property
from operator import itemgetter

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.ti.bitstream import K_BITS, STARTING_BYTES
from chiptalk.chips.ti.chip import TiChip
from chiptalk.chips.ti.layout import COLUMNS, ENERGY, K1, PARAMETERS, PITCH, RATE, REPEAT, STOP, UNVOICED_STAGES

K_NAMES = [f"k{stage}" for stage in range(1, len(K_BITS) + 1)]
filter_of = itemgetter(*K_NAMES)


class TiEditor(Editor[TiChip]):
    @cached_property
    def controls(self) -> Sequence[Control]:  # type: ignore[override]
        return [
            Control("pitch", "Pitch", len(self.chip.engine.tables.pitch) - 1, "pitch"),
            Control("energy", "Energy", STOP - 1, "energy"),
            *(
                Control(name, name.upper(), (1 << bits) - 1, "filter")
                for name, bits in zip(K_NAMES, K_BITS, strict=True)
            ),
            *([Control("rate", "Shortness", 3)] if self.chip.engine.variable else []),
        ]

    @cached_property
    def _at_start(self) -> Fields:
        """What a row holds until a frame sets it. `four_pole`: the filter in force was set by an unvoiced frame."""
        tables = self.chip.engine.tables
        flat = {name: int(np.abs(table).argmin()) for name, table in zip(K_NAMES, tables.k, strict=True)}
        pitch = 2 * len(tables.pitch) // 3
        return flat | {"pitch": pitch, "voiced": 1, "four_pole": 0, "rate": self.chip.engine.rate_code}

    def _rows_of(self, data: bytes) -> list[Fields]:
        written, rows, held = self._table.unpack(data), [], self._at_start
        if written and written[-1]["energy"] == STOP:
            held = held | {"stop_rate": written.pop().get("rate", 0)}
        for row in written:
            if row["energy"]:
                row["voiced"] = int(row["pitch"] > 0)
                row["pitch"] = row["pitch"] or held["pitch"]
                row["four_pole"] = held["four_pole"] if row["repeat"] else 1 - row["voiced"]
            rows.append(held := held | {"repeat": 1} | row)
        return rows

    def _bytes_of(self, rows: Sequence[Fields]) -> bytes:
        engine, heads, filters = self.chip.engine, [], []
        in_force, is_four_pole = filter_of(self._at_start), False
        for row in rows:
            wanted, stages = filter_of(row), self._stages_heard(row)
            loses_stages = row["voiced"] and is_four_pole and not row["four_pole"]
            repeats = row["repeat"] and wanted[:stages] == in_force[:stages] and not loses_stages
            if row["energy"] and not repeats:
                is_four_pole = not row["voiced"]
                in_force = wanted[:UNVOICED_STAGES] + in_force[UNVOICED_STAGES:] if is_four_pole else wanted
            heads.append((row["rate"], row["energy"], repeats, row["pitch"] if row["voiced"] else 0))
            filters.append(wanted)
        codes = np.zeros((len(rows) + 1, COLUMNS), np.int16)
        codes[:, [RATE, ENERGY, REPEAT, PITCH]] = [*heads, (rows[-1].get("stop_rate", 0), STOP, 0, 0)]
        codes[:-1, K1:PARAMETERS] = filters
        return self.chip.ordered(engine.layout.pack(codes)).ljust(STARTING_BYTES if engine.is_52xx else 0, b"\0")

    def _stages_heard(self, row: Fields) -> int:
        """On a real 52xx, a voiced frame that repeats the filter of an unvoiced one has only its four stages."""
        borrows_four = row["repeat"] and row["four_pole"] and self.chip.engine.is_measured
        return len(K_NAMES) if row["voiced"] and not borrows_four else UNVOICED_STAGES

    def copy_of(self, row: Fields) -> Fields:
        return super().copy_of(row) | {
            "repeat": 1,
            "four_pole": row["four_pole"] if row["repeat"] else 1 - row["voiced"],
        }

    def with_code(self, row: Fields, name: str, code: int) -> Fields:
        """The pitch code 0 is noise."""
        return row | {"voiced": 0} if name == "pitch" and not code else row | {name: code}

    @cached_property
    def _values(self) -> dict[str, ArrayLike]:
        tables = self.chip.engine.tables
        filters = (np.divide(table, units) for table, units in zip(tables.k, tables.k_units, strict=True))
        pitches = np.array([np.nan, *self.chip.engine.pitches_hz])
        return {"pitch": pitches, "energy": decibels(tables.energy[:STOP]), **dict(zip(K_NAMES, filters, strict=True))}

    def values(self, row: Fields, control: Control) -> ArrayLike:
        return self._values[control.name]

    def value(self, row: Fields, control: Control) -> float | None:
        is_used = row["voiced"] if control.name == "pitch" else control.name in K_NAMES[: self._stages_heard(row)]
        is_heard = row["energy"] and is_used
        return super().value(row, control) if is_heard or control.name == "energy" else None

    def seconds(self, row: Fields) -> float:
        return self.chip.engine.frame_samples * (4 - row["rate"]) / 4 / self.rate

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        quarters = round(4 * seconds * self.rate / self.chip.engine.frame_samples)
        return row | {"rate": 4 - min(max(quarters, 1), 4)} if self.chip.engine.variable else row

    def flipped(self, row: Fields) -> Fields:
        return row | {"voiced": 1 - row["voiced"]}
