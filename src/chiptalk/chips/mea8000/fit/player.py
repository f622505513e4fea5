# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The two cores of core.py again, for LANES candidates at once in single precision. Tests hold them close.

The `philips` model lacks only the core's last rounding. The `mame` model glides once in eight samples and does not
round its samples. It uses the same noise as `philips`: a real chip's is unknown, so no fit should depend on it.

The phrase must start with a silent frame, because the special rules for a first frame are left out.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import WritableRows
from cython.cimports.chiptalk.chips.mea8000.fit.moves import Moves
from cython.cimports.chiptalk.chips.mea8000.fit.player import BLOCK_SAMPLES, BOTH, MAME, Block, Lanes
from cython.cimports.chiptalk.chips.mea8000.layout import (
    AMPL,
    BANDWIDTH,
    BW1,
    FD,
    FM1,
    FORMANT_CODES,
    FREQUENCY,
    GLIDE_STAIRS,
    MAME_AMPLITUDE_SHIFT,
    MAME_ONE,
    NOISE,
    NOISE_AMPLITUDE,
    NOISE_LENGTH,
    NOISE_PEAK,
    NOMINAL_RATE,
    PARAMETERS,
    PI,
    PI_CODES,
    RESONATORS,
    STEP_SAMPLES,
    VOICE_AMPLITUDE,
    steered_change,
)
from cython.cimports.chiptalk.search.lanes import COLUMNS, LANES, MOST_REACH, PLANE, SPAN, Draft
from cython.cimports.libc.string import memcpy, memset

from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.core import NOISE_TABLE, angles, by_code

# In the sound that the player gives. MAME clips at this level, and `philips` at twice as much.
FULL_SCALE = 8192
OVERLOAD_LEVEL = cython.declare(cython.float, 0.97 * FULL_SCALE)  # leaves a margin, since the player is not exact
HIGHEST_SAMPLE = cython.declare(cython.float, 32000)  # fits in 16 bits
TINY = cython.declare(cython.float, 1e-6)  # is added to each sample, to keep it out of the slow subnormal numbers

# The peak of a source, for one unit of each model's amplitude.
PHILIPS_GAIN = cython.declare(cython.float, FULL_SCALE / 2 / 1000)
MAME_GAIN = cython.declare(cython.float, FULL_SCALE * MAME_ONE / 32768)
# Cycles in each sample, for one unit of the pitch register.
PHILIPS_PHASE_STEP = cython.declare(cython.float, tables.PITCH_FACTOR / NOMINAL_RATE)
MAME_PHASE_STEP = cython.declare(cython.float, 1.0 / NOMINAL_RATE)
BLOCK_MIDDLE = cython.declare(cython.float, (BLOCK_SAMPLES - 1) / 2.0)

WHITE = cython.declare(cython.float[NOISE_LENGTH], np.array(NOISE_TABLE) / NOISE_PEAK)
AMPLITUDES = cython.declare(cython.float[16], tables.AMPLITUDES)
TWICE_COSINES = cython.declare(cython.float[128], 2 * np.cos(angles(by_code(tables.FORMANTS_HZ))))
RADII = cython.declare(cython.float[4], np.exp(-angles(tables.BANDWIDTHS_HZ) / 2))
MAME_ANGLES = cython.declare(cython.float[128], angles(by_code(tables.MAME_FORMANTS_HZ)))
MAME_DECAYS = cython.declare(cython.float[4], angles(tables.BANDWIDTHS_HZ) / 2)


@cython.final
@cython.cclass
class BothModels(Moves):
    kept: Lanes  # the state at the start of the frame that is being fitted
    ended: Lanes  # the state in which the last `play` ended
    start_pitch: cython.int

    def __init__(self, guide: Any, pitch_byte: int) -> None:
        Moves.__init__(self, guide)
        self.start_pitch = 2 * pitch_byte
        self.rewind()

    def render(self, rows: cython.short[:, :, ::1], samples: cython.int) -> Any:
        """Play on for that many samples, and give the sound by model, sample and lane. The tests use this.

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
            memcpy(drafts[lane].rows, cython.address(rows[lane, 0, 0]), rows.shape[1] * rows.strides[1])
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
        self.at_start, self.is_sounding = False, self.kept.new[VOICE_AMPLITUDE][MAME] > 0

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
        state: Lanes = self.kept  # a local copy, so that the compiler knows that `sound` cannot overlap it
        lanes: cython.pointer[Lanes] = cython.address(state)
        block: Block = cython.declare(Block)
        values = cython.declare(cython.float[BOTH])
        overloaded = cython.declare(cython.float[BOTH])  # counts of samples
        memset(overloaded, 0, cython.sizeof(overloaded))
        sample: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        for sample in range(samples):
            if sample % STEP_SAMPLES == 0:
                for lane in range(LANES):
                    if state.at[lane] == state.length[lane]:
                        _take_row(lanes, drafts + lane, lane)
            if sample % BLOCK_SAMPLES == 0:
                _start_block(lanes, cython.address(block))
            _next_values(lanes, cython.address(block), WHITE[(state.noise_at + sample) % NOISE_LENGTH], values)
            for lane in range(BOTH):
                is_over: cython.bint = values[lane] * values[lane] > OVERLOAD_LEVEL * OVERLOAD_LEVEL
                overloaded[lane] += _float(1) if is_over else _float(0)
            _store(values, sound + sample * LANES)
            if (sample + 1) % STEP_SAMPLES == 0:
                for lane in range(LANES):
                    state.pitch[lane] += state.pitch_change[lane]
        state.noise_at = (state.noise_at + max(samples, 0)) % NOISE_LENGTH
        self.ended = state
        for lane in range(LANES):
            overloads[lane] = overloaded[lane] + overloaded[MAME + lane]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_values(
    lanes: cython.pointer[Lanes], block: cython.pointer[Block], white: cython.float, values: cython.p_float
) -> cython.void:
    """Run the sources and the resonators for one sample."""
    lane: cython.Py_ssize_t
    n: cython.Py_ssize_t
    for lane in range(BOTH):
        phase: cython.float = lanes.phase[lane] + block.phase_step[lane]
        phase -= _whole(phase)
        lanes.phase[lane] = phase
        sawtooth: cython.float = phase + phase - _float(1)
        value: cython.float = block.voice_gain[lane] * sawtooth + block.noise_gain[lane] * white + TINY
        for n in range(RESONATORS):
            value += block.first[n][lane] * lanes.last[n][lane] - block.second[n][lane] * lanes.before_last[n][lane]
            lanes.before_last[n][lane] = lanes.last[n][lane]
            lanes.last[n][lane] = value
        values[lane] = value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _store(values: cython.p_float, sound: cython.p_short) -> cython.void:
    """Write one sample of each model in 16 bits. Each operation has its own loop, so that it becomes vector code."""
    lane: cython.Py_ssize_t
    for lane in range(BOTH):
        values[lane] = min(values[lane], HIGHEST_SAMPLE)
    for lane in range(BOTH):
        values[lane] = max(values[lane], -HIGHEST_SAMPLE)
    for lane in range(LANES):
        sound[lane] = cython.cast(cython.int, values[lane])
        sound[PLANE + lane] = cython.cast(cython.int, values[MAME + lane])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_row(
    lanes: cython.pointer[Lanes], draft: cython.pointer[cython.const[Draft]], lane: cython.Py_ssize_t
) -> cython.void:
    """Start a lane's next frame. A draft's last row goes on for ever."""
    row: cython.p_const_short = draft.rows[min(lanes.next_row[lane], draft.count - 1)]
    lanes.next_row[lane] += 1
    n: cython.Py_ssize_t
    for n in range(PARAMETERS):
        lanes.old[n][lane] = lanes.new[n][lane]
        lanes.old[n][MAME + lane] = lanes.new[n][MAME + lane]
    for n in range(RESONATORS):
        formant: cython.int = FORMANT_CODES * n + row[FM1 + n]
        lanes.new[FREQUENCY + n][lane] = TWICE_COSINES[formant]
        lanes.new[BANDWIDTH + n][lane] = RADII[row[BW1 + n]]
        lanes.new[FREQUENCY + n][MAME + lane] = MAME_ANGLES[formant]
        lanes.new[BANDWIDTH + n][MAME + lane] = MAME_DECAYS[row[BW1 + n]]
    amplitude: cython.float = AMPLITUDES[row[AMPL]]
    is_noise: cython.bint = row[PI] == NOISE
    lanes.new[VOICE_AMPLITUDE][lane] = 0 if is_noise else amplitude
    lanes.new[NOISE_AMPLITUDE][lane] = amplitude if is_noise else 0
    lanes.new[VOICE_AMPLITUDE][MAME + lane] = amplitude
    lanes.is_noise[lane] = is_noise
    lanes.pitch_change[lane] = steered_change(cython.cast(cython.int, lanes.pitch[lane]), row)
    lanes.length[lane], lanes.at[lane] = STEP_SAMPLES << row[FD], 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _start_block(lanes: cython.pointer[Lanes], block: cython.pointer[Block]) -> cython.void:
    """Glide the parameters to the next block. `philips` climbs stairs, and `mame` is taken at the block's middle."""
    shares = cython.declare(cython.float[BOTH])  # of the way through the frame
    lane: cython.Py_ssize_t
    n: cython.Py_ssize_t
    for lane in range(LANES):
        shares[lane] = _whole(_float(GLIDE_STAIRS) * lanes.at[lane] / lanes.length[lane]) / _float(GLIDE_STAIRS)
        shares[MAME + lane] = (lanes.at[lane] + BLOCK_MIDDLE) / lanes.length[lane]
    for n in range(PARAMETERS):
        for lane in range(BOTH):
            block.now[n][lane] = lanes.old[n][lane] + shares[lane] * (lanes.new[n][lane] - lanes.old[n][lane])
    _set_philips_coefficients(lanes, block)
    _set_mame_coefficients(lanes, block)
    for lane in range(LANES):
        lanes.at[lane] += _float(BLOCK_SAMPLES)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_philips_coefficients(lanes: cython.pointer[Lanes], block: cython.pointer[Block]) -> cython.void:
    lane: cython.Py_ssize_t
    n: cython.Py_ssize_t
    for n in range(RESONATORS):
        for lane in range(LANES):
            radius: cython.float = block.now[BANDWIDTH + n][lane]
            block.first[n][lane] = radius * block.now[FREQUENCY + n][lane]
            block.second[n][lane] = radius * radius
    for lane in range(LANES):
        block.voice_gain[lane] = block.now[VOICE_AMPLITUDE][lane] * PHILIPS_GAIN
        block.noise_gain[lane] = block.now[NOISE_AMPLITUDE][lane] * PHILIPS_GAIN
        block.phase_step[lane] = lanes.pitch[lane] * PHILIPS_PHASE_STEP


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_mame_coefficients(lanes: cython.pointer[Lanes], block: cython.pointer[Block]) -> cython.void:
    """The coefficients and the amplitude are cut to whole numbers where MAME cuts them, for that changes the sound."""
    unit: cython.float = MAME_ONE
    lane: cython.Py_ssize_t
    n: cython.Py_ssize_t
    for n in range(RESONATORS):
        for lane in range(MAME, BOTH):
            twice_cosine: cython.float = _whole(_float(2) * unit * _cosine(block.now[FREQUENCY + n][lane]))
            radius: cython.float = _radius(block.now[BANDWIDTH + n][lane])
            block.first[n][lane] = _whole(twice_cosine * _whole(unit * radius) / unit) / unit
            block.second[n][lane] = _whole(unit * radius * radius) / unit
    for lane in range(LANES):
        amplitude: cython.float = _whole(block.now[VOICE_AMPLITUDE][MAME + lane] / _float(1 << MAME_AMPLITUDE_SHIFT))
        gain: cython.float = amplitude * MAME_GAIN
        block.noise_gain[MAME + lane] = gain * lanes.is_noise[lane]  # a product and no branch, to keep it vector code
        block.voice_gain[MAME + lane] = gain - block.noise_gain[MAME + lane]
        steps: cython.float = (lanes.at[lane] + BLOCK_MIDDLE) / _float(STEP_SAMPLES)
        pitch: cython.float = lanes.pitch[lane] + lanes.pitch_change[lane] * (steps - _whole(steps))
        block.phase_step[MAME + lane] = pitch * MAME_PHASE_STEP


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _cosine(angle: cython.float) -> cython.float:
    """Taylor's series, by Horner's rule. A table or a call of cosf() would not become vector code."""
    last_divisor: cython.double = 3.84e6  # in place of 10!, to make up for the missing terms at the highest formant
    square: cython.float = angle * angle
    series: cython.float = _float(1.0 / 40320) - square * _float(1.0 / last_divisor)
    series = _float(1.0 / 720) - square * series
    series = _float(1.0 / 24) - square * series
    series = _float(1.0 / 2) - square * series
    return _float(1) - square * series


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _radius(decay: cython.float) -> cython.float:
    """exp(-decay) by Taylor's series."""
    last_divisor: cython.double = 6.43  # in place of 3!, to make up for the missing terms at the widest bandwidth
    return _float(1) - decay * (_float(1) - decay * (_float(1.0 / 2) - decay * _float(1.0 / last_divisor)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _float(value: cython.float) -> cython.float:
    """A constant in single precision. A bare one would turn the arithmetic around it into doubles."""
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
            rows[number, PI] = change & (PI_CODES - 1)
        pitch += change * (1 << rows[number, FD])
