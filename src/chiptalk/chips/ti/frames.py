"""Frames in physical units."""

import math
from dataclasses import dataclass

import numpy as np

from chiptalk.chips.common.chip import Frame
from chiptalk.chips.ti.bitstream import K_BITS, kind_of
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.layout import ABSENT, ENERGY, K1, PARAMETERS, PITCH, RATE, REPEAT

K_COLUMNS = range(K1, PARAMETERS)
FIELD_NAMES = {RATE: "rate", ENERGY: "energy", REPEAT: "repeat", PITCH: "pitch"}
FIELD_NAMES |= {column: f"k{column - K1 + 1}" for column in K_COLUMNS}


@dataclass(frozen=True)
class LpcFrame(Frame):
    """`kind` is voiced, unvoiced, repeat, silent or stop. `start` is when the chip sets off towards the frame."""

    energy_db: float | None  # of the excitation, against the chip's greatest; None where there is none
    pitch_hz: float | None  # None for noise and silence
    k: tuple[float, ...]  # the reflection coefficients that this frame carries: ten, four or none
    codes: dict[str, int]  # the fields as they stand in the stream

    def cells(self) -> dict[str, str]:
        cells = super().cells()
        cells["energy dB"] = "" if self.energy_db is None else f"{self.energy_db:.1f}"
        cells["pitch Hz"] = "" if self.pitch_hz is None else f"{self.pitch_hz:.1f}"
        for stage in range(len(K_BITS)):
            cells[f"K{stage + 1}"] = f"{self.k[stage]:.2f}" if stage < len(self.k) else ""
        return cells


def list_frames(engine: Engine, data: bytes) -> list[Frame]:
    """The whole frames in the data, as far as its stop frame."""
    tables, rows = engine.tables, engine.layout.unpack(data)[0]
    lengths, pitches_hz = engine.lengths(rows), engine.pitches_hz.tolist()
    sizes = engine.layout.field_bits(rows).sum(axis=1)
    frames: list[Frame] = []
    if len(rows):
        lengths[-1] += engine.sample_count(rows) - lengths.sum()  # a stop frame's tail
    for row, end, length, bits in zip(
        *(part.tolist() for part in (rows, np.cumsum(lengths), lengths, sizes)), strict=True
    ):
        energy = tables.energy[row[ENERGY]]
        frames.append(
            LpcFrame(
                start=(end - length) / engine.rate,
                seconds=length / engine.rate,
                kind=kind_of(row),
                bits=bits,
                energy_db=20 * math.log10(energy / max(tables.energy)) if energy else None,
                pitch_hz=pitches_hz[row[PITCH] - 1] if row[PITCH] > 0 else None,
                k=tuple(
                    table[code] / units
                    for table, units, code in zip(tables.k, tables.k_units, row[K1:PARAMETERS], strict=True)
                    if code != ABSENT
                ),
                codes={name: row[column] for column, name in FIELD_NAMES.items() if row[column] != ABSENT},
            )
        )
    return frames
