# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The synthesiser, sample by sample, in two models.

    sawtooth or noise --> x amplitude --> four resonators in cascade, with no gain term --> limit

`PhilipsCore` is our reading of the documents. `MameCore` equals MAME 0.251. Neither was compared with a chip, whose
noise, output gain and overload are unknown.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import Rows, Samples
from cython.cimports.chiptalk.chips.mea8000.layout import (
    AMPL,
    BW1,
    FD,
    FIELDS,
    FM1,
    NOISE,
    NOISE_LENGTH,
    PI,
    RESONATORS,
    SAWTOOTH_STEPS,
    STEP_SAMPLES,
    pitch_change,
)

from chiptalk.chips.mea8000 import tables


def _noise_table() -> list[int]:
    """MAME's, from -512 to 511."""
    seed: cython.uint = 0x9D14ABD7
    noise = []
    for _ in range(NOISE_LENGTH):
        seed = seed * cython.cast(cython.uint, 1664525) + cython.cast(cython.uint, 1013904223)
        noise.append(cython.cast(cython.int, seed >> 16 & 1023) - 512)
    return noise


def by_code(formants_hz: Any) -> Any:
    """32 entries for each resonator, so that any five bits may index them."""
    return np.concatenate([np.resize(table, 32) for table in formants_hz])


NOISE_TABLE = _noise_table()
WHITE = cython.declare(cython.int[8192], NOISE_TABLE)
AMPLITUDES = cython.declare(cython.int[16], tables.AMPLITUDES)
BANDWIDTHS_HZ = cython.declare(cython.int[4], tables.BANDWIDTHS_HZ)
COSINES = cython.declare(cython.double[128], 2 * np.cos(2 * np.pi * by_code(tables.FORMANTS_HZ) / 8000))
RADII = cython.declare(cython.double[4], np.exp(-np.pi * np.array(tables.BANDWIDTHS_HZ) / 8000))
MAME_HZ = cython.declare(cython.int[128], by_code(tables.MAME_FORMANTS_HZ))
MAME_COSINES = cython.declare(cython.int[3501], (1024 * np.cos(2 * np.pi * np.arange(3501) / 8000)).astype(int))
MAME_RADII = cython.declare(cython.int[727], (512 * np.exp(-np.pi * np.arange(727) / 8000)).astype(int))
MAME_SQUARES = cython.declare(cython.int[727], (512 * np.exp(-2 * np.pi * np.arange(727) / 8000)).astype(int))


@cython.cclass
class Core:
    """Plays one frame at a time, and can stop anywhere within it."""

    pitch = cython.declare(cython.int, visibility="readonly")
    length: cython.int
    at: cython.int
    is_first: cython.bint

    @property
    def left(self) -> int:
        """Samples of the frame that are still to come."""
        return self.length - self.at

    def start(self, pitch_byte: cython.int) -> None:
        """As when a silent chip is given a starting pitch."""
        self.pitch, self.is_first, self.length, self.at = 2 * (pitch_byte & 255), True, 0, 0

    def play(self, rows: Rows, samples: Samples) -> int:
        """Finish the present frame and go on with `rows`, for as long as `samples` has room. Gives the count made."""
        made: cython.Py_ssize_t = 0
        taken: cython.Py_ssize_t = 0
        count: cython.int
        if rows.shape[1] < FIELDS:
            raise ValueError("not rows of frames")
        with cython.nogil:
            while made < samples.shape[0] and (self.at < self.length or taken < rows.shape[0]):
                if self.at == self.length:
                    self.length, self.at = STEP_SAMPLES << (rows[taken, FD] & 3), 0
                    self.load(cython.address(rows[taken, 0]))
                    taken, self.is_first = taken + 1, False
                count = min(self.length - self.at, samples.shape[0] - made)
                self.sound(cython.address(samples[made]), count)
                made, self.at = made + count, self.at + count
        return made

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self, row: cython.p_const_short) -> cython.void:
        pass

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sound(self, samples: cython.p_short, count: cython.int) -> cython.void:
        pass


@cython.final
@cython.cclass
class PhilipsCore(Core):
    """A frame goes in eight equal steps of the filter's coefficients. The two sources fade into one another."""

    old: cython.double[10]  # twice the cosine of each resonator, each radius, and the amplitudes of voice and noise
    new: cython.double[10]
    memory: cython.double[8]
    change: cython.int
    phase: cython.int
    noise_at: cython.int

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self, row: cython.p_const_short) -> cython.void:
        n: cython.int
        for n in range(10):
            self.old[n] = self.new[n]
        for n in range(RESONATORS):
            self.new[n] = COSINES[32 * n + (row[FM1 + n] & 31)]
            self.new[4 + n] = RADII[row[BW1 + n] & 3]
        self.new[8] = self.new[9] = 0
        self.new[8 + (row[PI] == NOISE)] = AMPLITUDES[row[AMPL] & 15] / 1000.0
        self.change = pitch_change(row[PI] & 31)
        if self.is_first:
            for n in range(8):
                self.old[n], self.memory[n] = self.new[n], 0
            self.old[8] = self.old[9] = self.phase = self.noise_at = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sound(self, samples: cython.p_short, count: cython.int) -> cython.void:
        now = cython.declare(cython.double[10])
        now = self.old
        memory = cython.declare(cython.double[8])
        memory = self.memory
        at: cython.int
        n: cython.int
        for at in range(self.at, self.at + count):
            if at == self.at or not at & (self.length >> 3) - 1:
                for n in range(10):
                    now[n] = self.old[n] + (self.new[n] - self.old[n]) * (8 * at // self.length) / 8
                for n in range(8):  # numbers this small would be slow, and could never be heard
                    memory[n] = memory[n] if abs(memory[n]) > 1e-30 else 0
            self.phase += 2 * self.pitch
            self.phase -= SAWTOOTH_STEPS if self.phase >= SAWTOOTH_STEPS else 0
            value: cython.double = (
                now[8] * (2.0 * self.phase / SAWTOOTH_STEPS - 1) + now[9] * WHITE[self.noise_at] / 512
            )
            self.noise_at = (self.noise_at + 1) & NOISE_LENGTH - 1
            for n in range(RESONATORS):
                value += now[4 + n] * (now[n] * memory[n] - now[4 + n] * memory[4 + n])
                memory[4 + n] = memory[n]
                memory[n] = value
            value = max(-32768.0, min(8192 * value, 32767.0))
            samples[at - self.at] = (cython.cast(cython.int, value + 32768.5) & ~31) - 32768
            if at & STEP_SAMPLES - 1 == STEP_SAMPLES - 1:
                self.pitch = (self.pitch + self.change) & 511
        self.memory = memory


@cython.final
@cython.cclass
class MameCore(Core):
    """Everything glides in whole Hz at every sample. The source switches, and the first frame fades out."""

    old: cython.int[10]  # each frequency, each bandwidth, the amplitude and the pitch
    new: cython.int[10]
    memory: cython.int[8]
    phase: cython.int  # of both sources
    shift: cython.int
    is_noise: cython.bint

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self, row: cython.p_const_short) -> cython.void:
        n: cython.int
        for n in range(9):
            self.old[n] = self.new[n]
        for n in range(RESONATORS):
            self.new[n], self.new[4 + n] = MAME_HZ[32 * n + (row[FM1 + n] & 31)], BANDWIDTHS_HZ[row[BW1 + n] & 3]
        self.new[8] = AMPLITUDES[row[AMPL] & 15]
        self.old[9] = self.pitch
        self.new[9] = self.pitch = (self.pitch + pitch_change(row[PI] & 31) * (1 << (row[FD] & 3))) & 0xFFFF
        self.shift, self.is_noise = 6 + (row[FD] & 3), row[PI] == NOISE
        if self.is_first:
            for n in range(9):
                self.old[n] = self.new[n]
            self.new[8] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sound(self, samples: cython.p_short, count: cython.int) -> cython.void:
        now = cython.declare(cython.int[10])
        at: cython.int
        n: cython.int
        value: cython.int
        for at in range(self.at, self.at + count):
            for n in range(10):
                now[n] = self.old[n] + ((self.new[n] - self.old[n]) * at >> self.shift)
            self.phase = (self.phase + 1) % NOISE_LENGTH if self.is_noise else (self.phase + now[9]) % 8000
            value = (WHITE[self.phase] if self.is_noise else 1024 * self.phase // 8000 - 512) * (now[8] >> 5)
            for n in range(RESONATORS):
                one: cython.uint = MAME_COSINES[now[n]] * MAME_RADII[now[4 + n]] // 512
                two: cython.uint = MAME_SQUARES[now[4 + n]]
                feedback: cython.int = one * self.memory[n] - two * self.memory[4 + n]
                value = cython.cast(cython.uint, value) + feedback // 512
                self.memory[4 + n] = self.memory[n]
                self.memory[n] = value
            samples[at - self.at] = max(-32767, min(value, 32767))
