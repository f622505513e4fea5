"""TI frames for the studio. A frame becomes a repeat frame whenever its filter is the one in force."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.ti.bitstream import K_BITS, STARTING_BYTES
from chiptalk.chips.ti.chip import TiChip
from chiptalk.chips.ti.layout import STOP

K_NAMES = [f"k{stage}" for stage in range(1, len(K_BITS) + 1)]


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

    def unpack(self, data: bytes) -> list[Fields]:
        tables, rows = self.chip.engine.tables, []
        held = {name: int(np.abs(table).argmin()) for name, table in zip(K_NAMES, tables.k, strict=True)}
        held |= {"pitch": 2 * len(tables.pitch) // 3, "voiced": 1, "rate": self.chip.engine.rate_code}
        for row in super().unpack(data):
            if row["energy"] != STOP:
                voicing = (
                    {"voiced": int(row["pitch"] > 0), "pitch": row["pitch"] or held["pitch"]} if "pitch" in row else {}
                )
                rows.append(held := held | row | voicing)
        return rows

    def pack(self, rows: Sequence[Fields]) -> bytes:
        packed, in_force = [], dict[str, int]()
        for row in rows:
            needed = {name: row[name] for name in K_NAMES[: 10 if row["voiced"] else 4]}
            pitch = row["pitch"] if row["voiced"] else 0
            packed.append(row | {"pitch": pitch, "repeat": int(needed.items() <= in_force.items())})
            in_force |= needed if row["energy"] else {}
        return super().pack([*packed, {"energy": STOP, "rate": 0}]).ljust(STARTING_BYTES, b"\0")

    @cached_property
    def _values(self) -> dict[str, ArrayLike]:
        tables = self.chip.engine.tables
        filters = (np.divide(table, units) for table, units in zip(tables.k, tables.k_units, strict=True))
        pitches = np.array([np.nan, *self.chip.engine.pitches_hz])
        return {"pitch": pitches, "energy": decibels(tables.energy[:STOP]), **dict(zip(K_NAMES, filters, strict=True))}

    def values(self, row: Fields, control: Control) -> ArrayLike:
        return self._values[control.name]

    def value(self, row: Fields, control: Control) -> float | None:
        is_heard = row["energy"] and (row["voiced"] or control.name in K_NAMES[:4])
        return super().value(row, control) if is_heard or control.name == "energy" else None

    def seconds(self, row: Fields) -> float:
        return self.chip.engine.frame_samples * (4 - row["rate"]) / 4 / self.rate

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        quarters = round(4 * seconds * self.rate / self.chip.engine.frame_samples)
        return row | {"rate": 4 - min(max(quarters, 1), 4)} if self.chip.engine.variable else row

    def flipped(self, row: Fields) -> Fields:
        return row | {"voiced": 1 - row["voiced"]}
