# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The Talkie library, which reads the TMS5220's frames. It equals version 1.4.0 on an 8-bit AVR."""

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.chiptalk.chips.common.views import Samples
from cython.cimports.chiptalk.chips.ti.core import Core, wrap
from cython.cimports.chiptalk.chips.ti.layout import (
    CHIRP_LENGTH,
    ENERGY,
    FRAME_SAMPLES,
    K1,
    K_SHIFT,
    MOST_CODES,
    PARAMETERS,
    PITCH,
    STAGES,
    STOP,
    TALKIE_FINE_STAGES,
    TALKIE_K_SHIFT,
    TALKIE_LIMIT,
    next_talkie_noise,
    parameters_carried,
)


@cython.final
@cython.cclass
class TalkieCore(Core):
    """A frame takes effect at once, with no interpolation. Noise frames leave K5..K10 filtering."""

    clamps: cython.bint  # the library of 2011 holds the output within ten bits, before it is fed back

    if TYPE_CHECKING:  # the field is in core.pxd
        pitch_counter: int

    def __init__(self, tables: Any, clamps: bool) -> None:
        Core.__init__(self, tables)
        self.noise, self.clamps = 1, clamps

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play_frame(self, row: cython.p_const_short, out: Samples, made: cython.Py_ssize_t) -> cython.Py_ssize_t:
        parameter: cython.int
        for parameter in range(parameters_carried(row)):
            self.current[parameter] = self.table[parameter][row[parameter] & (MOST_CODES - 1)]
        if row[ENERGY] == STOP:
            for parameter in range(K1, PARAMETERS):
                self.current[parameter] = 0
        end: cython.Py_ssize_t = min(made + FRAME_SAMPLES, out.shape[0])
        index: cython.Py_ssize_t
        for index in range(made, end):
            out[index] = self.next_sample()
        return end

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def next_sample(self) -> cython.short:
        forward: cython.int
        if self.current[PITCH]:
            self.pitch_counter = self.pitch_counter + 1 if self.pitch_counter + 1 < self.current[PITCH] else 0
            forward = (self.chirp[min(self.pitch_counter, CHIRP_LENGTH - 1)] * self.current[ENERGY]) >> 8
        else:
            self.noise = next_talkie_noise(self.noise)
            forward = self.current[ENERGY] if self.noise & 1 else -self.current[ENERGY]
        stage: cython.int
        for stage in range(STAGES - 1, -1, -1):
            forward = wrap(forward - self.product(stage, self.delay[stage]), 16)
            if stage == 0 and self.clamps:
                self.wrapped |= not -TALKIE_LIMIT <= forward < TALKIE_LIMIT
                forward = min(max(forward, -TALKIE_LIMIT), TALKIE_LIMIT - 1)
            if stage < STAGES - 1:
                self.delay[stage + 1] = wrap(self.delay[stage] + self.product(stage, forward), 16)
        self.delay[0] = forward
        self.wrapped |= not -TALKIE_LIMIT <= forward < TALKIE_LIMIT
        return wrap(forward >> 2, 8) * 256

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def product(self, stage: cython.int, value: cython.int) -> cython.int:
        """The value times a stage's K. For K3..K10 an AVR does this in 16 bits, so the product may wrap."""
        whole: cython.int = self.current[K1 + stage] * value
        if stage < TALKIE_FINE_STAGES:
            return whole >> K_SHIFT
        self.wrapped |= whole != wrap(whole, 16)
        return wrap(whole, 16) >> TALKIE_K_SHIFT
