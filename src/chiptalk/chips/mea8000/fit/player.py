# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""Both cores again, for LANES candidates at once in single precision. Tests hold them close to core.py.

`philips` lacks only its last rounding. `mame` glides every eight samples, and borrows the other's noise, since the
sheet warns against leaning on that.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import WritableRows
from cython.cimports.chiptalk.chips.mea8000.fit.moves import Moves
from cython.cimports.chiptalk.chips.mea8000.fit.player import BLOCK, BOTH, Block, Lanes
from cython.cimports.chiptalk.chips.mea8000.layout import (
    AMPL,
    BW1,
    FD,
    FM1,
    NOISE,
    NOISE_LENGTH,
    PI,
    STEP_SAMPLES,
    steered_change,
)
from cython.cimports.chiptalk.search.lanes import COLUMNS, LANES, MOST_REACH, PLANE, SPAN, Draft
from cython.cimports.libc.string import memcpy, memset

from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.core import NOISE_TABLE, by_code

# In the sound that the player gives. It is where MAME clips, and half of `philips`' range.
FULL_SCALE = 8192

WHITE = cython.declare(cython.float[8192], np.array(NOISE_TABLE) / 512)
AMPLITUDES = cython.declare(cython.float[16], tables.AMPLITUDES)
COSINES = cython.declare(cython.float[128], 2 * np.cos(2 * np.pi * by_code(tables.FORMANTS_HZ) / 8000))
RADII = cython.declare(cython.float[4], np.exp(-np.pi * np.array(tables.BANDWIDTHS_HZ) / 8000))
ANGLES = cython.declare(cython.float[128], 2 * np.pi * by_code(tables.MAME_FORMANTS_HZ) / 8000)
DECAYS = cython.declare(cython.float[4], np.pi * np.array(tables.BANDWIDTHS_HZ) / 8000)


@cython.final
@cython.cclass
class BothModels(Moves):
    kept: Lanes
    ended: Lanes
    start_pitch: cython.int

    def __init__(self, guide: Any, pitch_byte: int) -> None:
        Moves.__init__(self, guide)
        self.start_pitch = 2 * pitch_byte
        self.rewind()

    def render(self, rows: cython.short[:, :, ::1], samples: cython.int) -> Any:
        """Play on for that many samples, and give the sound by model, sample and lane. Tests listen through this.

        `rows` has each lane's next frames. In every lane, a frame must end with the last sample.
        """
        if rows.shape[0] != LANES or not 0 < rows.shape[1] <= SPAN or rows.shape[2] != COLUMNS or samples > MOST_REACH:
            raise ValueError("The rows or the count of samples do not fit the player.")
        drafts = cython.declare(Draft[LANES])
        overloads = cython.declare(cython.float[LANES])
        sound: cython.short[:, :, ::1] = np.zeros((2, PLANE // LANES, LANES), np.int16)
        lane: cython.Py_ssize_t
        for lane in range(LANES):
            drafts[lane].count = rows.shape[1]
            memcpy(
                drafts[lane].rows, cython.address(rows[lane, 0, 0]), rows.shape[1] * cython.sizeof(drafts[0].rows[0])
            )
        self.play(drafts, samples, cython.address(sound[0, 0, 0]), overloads)
        self.keep()
        return np.array(sound)[:, :samples]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        memset(cython.address(self.kept), 0, cython.sizeof(Lanes))
        lane: cython.Py_ssize_t
        for lane in range(LANES):
            self.kept.pitch[lane] = self.start_pitch
        self.at_start, self.is_sounding = True, False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self) -> cython.void:
        self.kept = self.ended
        memset(self.kept.next_row, 0, cython.sizeof(self.kept.next_row))
        self.at_start, self.is_sounding = False, self.kept.new[8][LANES] > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play(
        self,
        drafts: cython.pointer[cython.const[Draft]],
        samples: cython.int,
        sound: cython.p_short,
        overloads: cython.p_float,
    ) -> cython.void:
        state: Lanes = self.kept
        block: Block = cython.declare(Block)
        values = cython.declare(cython.float[BOTH])
        counts = cython.declare(cython.short[BOTH])
        over = cython.declare(cython.float[BOTH])
        zero: cython.float = 0
        one: cython.float = 1
        tiny: cython.float = 1e-6  # keeps a dying sound out of the slow subnormal numbers
        limit: cython.float = 0.97 * 8192
        widest: cython.float = 32000
        made: cython.Py_ssize_t = 0
        lane: cython.Py_ssize_t
        n: cython.Py_ssize_t
        for lane in range(BOTH):
            over[lane] = 0
        while made < samples:
            if made % STEP_SAMPLES == 0:
                for lane in range(LANES):
                    if state.at[lane] == state.length[lane]:
                        _take_row(cython.address(state), drafts + lane, lane)
            if made % BLOCK == 0:
                _glide(cython.address(state), cython.address(block))
            white: cython.float = WHITE[(state.samples_made + made) % NOISE_LENGTH]
            for lane in range(BOTH):
                phase: cython.float = state.phase[lane] + block.speed[lane]
                phase -= cython.cast(cython.int, phase)
                state.phase[lane] = phase
                value: cython.float = block.voice[lane] * (phase + phase - one) + block.noise[lane] * white + tiny
                for n in range(4):
                    value += (
                        block.first[n][lane] * state.memory[n][lane] - block.second[n][lane] * state.memory[4 + n][lane]
                    )
                    state.memory[4 + n][lane] = state.memory[n][lane]
                    state.memory[n][lane] = value
                values[lane] = value
            for lane in range(BOTH):
                over[lane] += one if values[lane] * values[lane] > limit * limit else zero
            for lane in range(BOTH):
                values[lane] = min(values[lane], widest)
            for lane in range(BOTH):
                values[lane] = max(values[lane], -widest)
            for lane in range(BOTH):
                counts[lane] = cython.cast(cython.int, values[lane])
            memcpy(sound + made * LANES, counts, 2 * LANES)
            memcpy(sound + PLANE + made * LANES, cython.address(counts[LANES]), 2 * LANES)
            made += 1
            if made % STEP_SAMPLES == 0:
                for lane in range(LANES):
                    state.pitch[lane] += state.change[lane]
        state.samples_made = (state.samples_made + made) % NOISE_LENGTH
        self.ended = state
        for lane in range(LANES):
            overloads[lane] = over[lane] + over[LANES + lane]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_row(
    lanes: cython.pointer[Lanes], draft: cython.pointer[cython.const[Draft]], lane: cython.Py_ssize_t
) -> cython.void:
    row: cython.p_const_short = draft.rows[min(lanes.next_row[lane], draft.count - 1)]
    mame: cython.Py_ssize_t = LANES + lane
    n: cython.Py_ssize_t
    for n in range(10):
        lanes.old[n][lane], lanes.old[n][mame] = lanes.new[n][lane], lanes.new[n][mame]
    for n in range(4):
        lanes.new[n][lane], lanes.new[n][mame] = COSINES[32 * n + row[FM1 + n]], ANGLES[32 * n + row[FM1 + n]]
        lanes.new[4 + n][lane], lanes.new[4 + n][mame] = RADII[row[BW1 + n]], DECAYS[row[BW1 + n]]
    lanes.is_noise[lane] = row[PI] == NOISE
    lanes.new[8][mame] = AMPLITUDES[row[AMPL]]
    lanes.new[9][lane] = AMPLITUDES[row[AMPL]] * lanes.is_noise[lane]
    lanes.new[8][lane] = AMPLITUDES[row[AMPL]] - lanes.new[9][lane]
    lanes.change[lane] = steered_change(cython.cast(cython.int, lanes.pitch[lane]), row)
    lanes.length[lane], lanes.at[lane] = STEP_SAMPLES << row[FD], 0
    lanes.next_row[lane] += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _glide(lanes: cython.pointer[Lanes], block: cython.pointer[Block]) -> cython.void:
    """Set the parameters for the next block. Every constant is cast, or the arithmetic would be in doubles."""
    shares = cython.declare(cython.float[BOTH])
    now = cython.declare(cython.float[320])
    lane: cython.Py_ssize_t
    n: cython.Py_ssize_t
    for lane in range(LANES):
        shares[lane] = _whole(_f(8) * lanes.at[lane] / lanes.length[lane]) * _f(0.125)
        shares[LANES + lane] = (lanes.at[lane] + _f(3.5)) / lanes.length[lane]
        lanes.at[lane] += _f(BLOCK)
    for n in range(10):
        for lane in range(BOTH):
            now[n * BOTH + lane] = lanes.old[n][lane] + shares[lane] * (lanes.new[n][lane] - lanes.old[n][lane])
    for n in range(4):
        for lane in range(LANES):
            radius: cython.float = now[(4 + n) * BOTH + lane]
            block.first[n][lane], block.second[n][lane] = radius * now[n * BOTH + lane], radius * radius
        for lane in range(LANES, BOTH):
            x: cython.float = now[n * BOTH + lane] * now[n * BOTH + lane]
            cosine: cython.float = _f(1) - x * (
                _f(1.0 / 2) - x * (_f(1.0 / 24) - x * (_f(1.0 / 720) - x * (_f(1.0 / 40320) - x * _f(1.0 / 3.84e6))))
            )
            x = now[(4 + n) * BOTH + lane]
            radius = _f(1) - x * (_f(1) - x * (_f(1.0 / 2) - x * _f(1.0 / 6.43)))
            block.first[n][lane] = _whole(_whole(_f(1024) * cosine) * _whole(_f(512) * radius) * _f(1.0 / 512)) * _f(
                1.0 / 512
            )
            block.second[n][lane] = _whole(_f(512) * radius * radius) * _f(1.0 / 512)
    for lane in range(LANES):
        block.voice[lane], block.noise[lane] = now[8 * BOTH + lane] * _f(4.096), now[9 * BOTH + lane] * _f(4.096)
        amplitude: cython.float = _whole(now[8 * BOTH + LANES + lane] * _f(1.0 / 32)) * _f(128)
        block.noise[LANES + lane] = amplitude * lanes.is_noise[lane]
        block.voice[LANES + lane] = amplitude - block.noise[LANES + lane]
        block.speed[lane] = lanes.pitch[lane] * _f(1.024 / 8000)
        within_step: cython.float = (lanes.at[lane] - _f(4.5)) * _f(1.0 / 64)
        block.speed[LANES + lane] = (lanes.pitch[lane] + lanes.change[lane] * (within_step - _whole(within_step))) * _f(
            1.0 / 8000
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _f(value: cython.float) -> cython.float:
    return value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _whole(value: cython.float) -> cython.float:
    return cython.cast(cython.int, value)


def steer(rows: WritableRows, pitch_byte: cython.int) -> None:
    """Set each voiced frame's PI from its aim, as the player did."""
    pitch: cython.int = 2 * pitch_byte
    number: cython.Py_ssize_t
    for number in range(rows.shape[0]):
        change: cython.int = steered_change(pitch, cython.address(rows[number, 0]))
        if rows[number, PI] != NOISE:
            rows[number, PI] = change & 31
        pitch += change * (1 << rows[number, FD])
