"""What the MEA8000 can do besides playing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.columns import Column, Fields
from chiptalk.chips.common.evidence import JUDGED_BYTES, smoothness_bits
from chiptalk.chips.common.parts import Detector, Encoder, FrameTable, Samples, Signals
from chiptalk.chips.common.settings import Options
from chiptalk.chips.mea8000.chip import Mea8000
from chiptalk.chips.mea8000.layout import AMPL, NOMINAL_RATE
from chiptalk.chips.mea8000.playing import OVERSAMPLING, corrected, through_dac
from chiptalk.chips.mea8000.rows import FRAME_COLUMNS, HEADER_COLUMNS, files_of, named_rows
from chiptalk.chips.mea8000.tables import FRAME_BYTES, MASKS, PITCH_FACTOR

if TYPE_CHECKING:
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track

HEADER_BITS = 16  # the evidence of a length that is right


class MeaEncoder(Encoder[Mea8000]):
    @property
    def word_level_db(self) -> float:
        return -24.5

    def encode(self, track: Track, goal: Goal) -> tuple[bytes, Mea8000]:
        from chiptalk.chips.mea8000.encoder import encode
        from chiptalk.track.track import Prosody

        chip = self.chip
        if track.pitch_is_exact and chip.model == "mame":  # a note must be in tune where it will be heard
            track = track.spoken_with(Prosody(pitch=12 * math.log2(PITCH_FACTOR * chip.sample_rate / NOMINAL_RATE)))
        data = chip.written(encode(track, chip.sample_rate, goal, chip.ending == "dummy", chip.start_pitch), "stop")
        assert data is not None
        return data, chip

    @property
    def pitches(self) -> NDArray[np.float64]:
        from chiptalk.chips.mea8000.fit.guess import HIGHEST_PITCH, LOWEST_PITCH

        hz_per_unit = 1 if self.chip.model == "mame" else PITCH_FACTOR * self.chip.sample_rate / NOMINAL_RATE
        return np.arange(LOWEST_PITCH, HIGHEST_PITCH + 1, dtype=np.float64) * hz_per_unit


class MeaTable(FrameTable[Mea8000]):
    @property
    def columns(self) -> Sequence[Column]:
        return FRAME_COLUMNS if self.chip.start_pitch else [*HEADER_COLUMNS, *FRAME_COLUMNS]

    def unpack(self, data: bytes) -> list[Fields]:
        return named_rows(self.chip.read(data)[0], not self.chip.start_pitch)

    def pack(self, frames: Sequence[Fields]) -> bytes:
        return self.chip.packed(files_of(frames, self.chip.start_pitch))


class MeaDetector(Detector[Mea8000]):
    @property
    def readings(self) -> Sequence[Options]:
        return [{}, {"start_pitch": 0x3C}]

    def evidence(self, data: bytes) -> float:
        files, faults = self.chip.read(data)
        if not files:
            return 0
        rows = np.vstack([file.rows for file in files[:JUDGED_BYTES]])[: JUDGED_BYTES // FRAME_BYTES, : AMPL + 1]
        rows = rows[rows[:, AMPL] > 0]  # silent frames may hold anything
        rows = rows[(rows != MASKS[: AMPL + 1]).any(axis=1)]  # an erased EPROM is all ones, and perfectly smooth
        bits = smoothness_bits(rows, (MASKS[: AMPL + 1] + 1).tolist())
        if faults:
            return bits - HEADER_BITS
        return bits if self.chip.start_pitch else bits + HEADER_BITS


class MeaSignals(Signals[Mea8000]):
    NAMES = ("dac", "dac-corrected")

    def render(self, data: bytes, name: str) -> tuple[Samples, float]:
        dac = through_dac(self.chip.playable(data), self.chip.model, self.chip.ending, self.chip.sample_rate)
        return dac if name == "dac" else corrected(dac), OVERSAMPLING * self.chip.sample_rate
