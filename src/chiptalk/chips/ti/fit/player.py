# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The cores of core.py again, for LANES candidates at once in 16-bit vector arithmetic. Tests hold the two equal."""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.ti.fit.moves import Moves
from cython.cimports.chiptalk.chips.ti.fit.player import Lanes
from cython.cimports.chiptalk.chips.ti.layout import (
    CHIRP_LENGTH,
    ENERGY,
    FRAME_SAMPLES,
    K1,
    K5,
    PARAMETERS,
    PERIOD_SAMPLES,
    PITCH,
    RATE,
    SILENT,
    STAGES,
    STOP,
    interpolation_shift,
    next_chip_noise,
    next_talkie_noise,
    parameters_carried,
)
from cython.cimports.chiptalk.search.lanes import LANES, Draft
from cython.cimports.libc.string import memset

FULL_SCALE = 2048  # of the sound that the players give

# A repeat frame that comes before any filter would use whatever the last phrase left. It counts as so many overloads.
BORROWED_FILTER = cython.declare(cython.short, 1000)
NOISE_AFTER = cython.declare(cython.ushort[0x2000], [next_chip_noise(noise) for noise in range(0x2000)])


@cython.cclass
class LanePlayer(Moves):
    kept: Lanes
    ended: Lanes

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self) -> cython.void:
        self.kept = self.ended
        memset(self.kept.next_row, 0, cython.sizeof(self.kept.next_row))
        memset(self.kept.overload, 0, cython.sizeof(self.kept.overload))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def finish(self, lanes: cython.pointer[Lanes], overloads: cython.p_float) -> cython.void:
        self.ended = lanes[0]
        lane: cython.Py_ssize_t
        for lane in range(LANES):
            overloads[lane] = lanes.overload[lane]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_row(
        self, lanes: cython.pointer[Lanes], drafts: cython.pointer[cython.const[Draft]], lane: cython.Py_ssize_t
    ) -> cython.p_const_short:
        """Set a lane's targets from its next row."""
        row: cython.p_const_short = drafts[lane].rows[min(lanes.next_row[lane], drafts[lane].count - 1)]
        lanes.next_row[lane] += 1
        parameter: cython.Py_ssize_t
        for parameter in range(parameters_carried(row)):
            lanes.target[parameter][lane] = self.table[parameter][row[parameter]]
        lanes.parameters_set[lane] = max(lanes.parameters_set[lane], parameters_carried(row))
        if parameters_carried(row) == K1 and lanes.parameters_set[lane] < (PARAMETERS if row[PITCH] else K5):
            lanes.overload[lane] += BORROWED_FILTER
        return row


@cython.final
@cython.cclass
class ChipPlayer(LanePlayer):
    is_52xx: cython.bint
    parameter_at = cython.declare(cython.int[38])  # which is updated on each sample of a period, or -1

    def __init__(self, engine: Any, guide: Any) -> None:
        Moves.__init__(self, engine, guide)
        self.is_52xx = engine.is_52xx
        spacing = 2 if self.period_samples == PERIOD_SAMPLES else 3
        self.parameter_at = [tick // spacing if tick % spacing == spacing - 1 else -1 for tick in range(38)]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        lanes: cython.pointer[Lanes] = cython.address(self.kept)
        memset(lanes, 0, cython.sizeof(Lanes))
        lane: cython.Py_ssize_t
        parameter: cython.Py_ssize_t
        for lane in range(LANES):
            lanes.noise[lane], lanes.was_unvoiced[lane], lanes.was_silent[lane] = 0x1FFF, -1, True
            for parameter in range(K1, PARAMETERS):
                code: cython.int = self.highest[parameter] if self.is_52xx and parameter >= K5 else 0
                lanes.target[parameter][lane] = self.table[parameter][code]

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
        state: Lanes = self.kept  # a local copy, which the compiler knows that `sound` cannot overlap
        lanes: cython.pointer[Lanes] = cython.address(state)
        noise: cython.uint = state.noise[0]
        tick: cython.int = 0
        sample: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        for sample in range(samples):
            if tick == 0:
                for lane in range(LANES):
                    glides: cython.bint = state.period[lane] == 0 or not state.inhibit[lane]
                    state.eighths[lane] = 8 >> interpolation_shift(state.period[lane]) if glides else 0
            if self.parameter_at[tick] >= 0:
                _interpolate(lanes, self.parameter_at[tick])
            for lane in range(LANES):
                state.excitation[lane] = self.chirp[min(state.pitch_counter[lane], CHIRP_LENGTH - 1)]
            _chip_sample(lanes, -64 if noise & 1 else 64, sound + sample * LANES)
            noise = NOISE_AFTER[noise]
            tick += 1
            if tick == self.period_samples:
                tick = 0
                for lane in range(LANES):
                    self.end_period(lanes, drafts, lane)
        state.noise[0] = noise
        self.finish(lanes, overloads)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def end_period(
        self, lanes: cython.pointer[Lanes], drafts: cython.pointer[cython.const[Draft]], lane: cython.Py_ssize_t
    ) -> cython.void:
        if lanes.period[lane] == 0:
            row: cython.p_const_short = self.take_row(lanes, drafts, lane)
            silent: cython.bint = row[ENERGY] == SILENT
            was_unvoiced: cython.bint = lanes.was_unvoiced[lane] != 0
            lanes.unmuted[0][lane] = -1
            lanes.unmuted[1][lane] = 0 if parameters_carried(row) > PITCH and row[PITCH] == 0 else -1
            lanes.inhibit[lane] = (
                (lanes.target[PITCH][lane] == 0) != was_unvoiced
                or (lanes.was_silent[lane] and not silent)
                or (self.is_52xx and was_unvoiced and silent)
            )
            lanes.silent[lane], lanes.period[lane] = silent, 1 + 2 * row[RATE]
        elif lanes.period[lane] == 7:
            lanes.was_silent[lane], lanes.period[lane] = lanes.silent[lane], 0
            lanes.was_unvoiced[lane] = -1 if lanes.target[PITCH][lane] == 0 else 0
            if lanes.inhibit[lane]:
                lanes.running[lane] = lanes.pitch_counter[lane] = 0
        else:
            lanes.period[lane] += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _interpolate(lanes: cython.pointer[Lanes], parameter: cython.Py_ssize_t) -> cython.void:
    lane: cython.Py_ssize_t
    for lane in range(LANES):
        way: cython.short = (lanes.target[parameter][lane] - lanes.current[parameter][lane]) * lanes.eighths[lane]
        moved: cython.short = lanes.current[parameter][lane] + (way >> 3)
        lanes.current[parameter][lane] = moved & lanes.unmuted[1 if parameter >= K5 else 0][lane]
    if parameter == ENERGY:
        for lane in range(LANES):
            lanes.running[lane] = -1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _chip_sample(lanes: cython.pointer[Lanes], noise: cython.short, out: cython.p_short) -> cython.void:
    lane: cython.Py_ssize_t
    stage: cython.Py_ssize_t
    for lane in range(LANES):
        unvoiced: cython.short = lanes.was_unvoiced[lane]
        forward: cython.short = lanes.late_energy[lane] * ((noise & unvoiced) | (lanes.excitation[lane] & ~unvoiced))
        forward >>= 3
        forward -= _times_k(lanes.current[PARAMETERS - 1][lane], lanes.delay[STAGES - 1][lane])
        for stage in range(STAGES - 2, -1, -1):
            forward -= _times_k(lanes.current[K1 + stage][lane], lanes.delay[stage][lane])
            lanes.delay[stage + 1][lane] = lanes.delay[stage][lane] + _times_k(lanes.current[K1 + stage][lane], forward)
        lanes.delay[0][lane] = forward
        lanes.late_energy[lane] = lanes.current[ENERGY][lane]
        count: cython.short = lanes.pitch_counter[lane] + 1
        lanes.pitch_counter[lane] = count & lanes.running[lane] & (-1 if count < lanes.current[PITCH][lane] else 0)

        level: cython.short = cython.cast(cython.short, forward * 2) >> 1
        lanes.overload[lane] += (cython.cast(cython.short, level + 2048) & ~4095) != 0
        out[lane] = level & ~15


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _times_k(k: cython.short, value: cython.short) -> cython.short:
    """(k * value) >> 9 as the high half of a 16-bit product. Doubling `value` also wraps it at 15 bits."""
    return _high_half(k * 64, value * 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _high_half(one: cython.short, other: cython.short) -> cython.short:
    return (cython.cast(cython.int, one) * other) >> 16


@cython.final
@cython.cclass
class TalkiePlayer(LanePlayer):
    """Equal to the core as long as the filter stays within 15 bits, which is far beyond an overload."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        memset(cython.address(self.kept), 0, cython.sizeof(Lanes))
        lane: cython.Py_ssize_t
        for lane in range(LANES):
            self.kept.noise[lane] = 1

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
        lanes: cython.pointer[Lanes] = cython.address(state)
        sample: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        parameter: cython.Py_ssize_t
        for sample in range(samples):
            if sample % FRAME_SAMPLES == 0:
                for lane in range(LANES):
                    if self.take_row(lanes, drafts, lane)[ENERGY] == STOP:
                        for parameter in range(K1, PARAMETERS):
                            state.target[parameter][lane] = 0
            _step_talkie_sources(lanes)
            for lane in range(LANES):
                state.excitation[lane] = self.chirp[min(state.pitch_counter[lane], CHIRP_LENGTH - 1)]
            _talkie_sample(lanes, sound + sample * LANES)
        self.finish(lanes, overloads)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _step_talkie_sources(lanes: cython.pointer[Lanes]) -> cython.void:
    lane: cython.Py_ssize_t
    for lane in range(LANES):
        voiced: cython.short = -1 if lanes.target[PITCH][lane] else 0
        count: cython.short = lanes.pitch_counter[lane] + 1
        count &= -1 if count < lanes.target[PITCH][lane] else 0
        lanes.pitch_counter[lane] = (count & voiced) | (lanes.pitch_counter[lane] & ~voiced)
        lanes.noise[lane] = (lanes.noise[lane] & voiced) | (next_talkie_noise(lanes.noise[lane]) & ~voiced)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _talkie_sample(lanes: cython.pointer[Lanes], out: cython.p_short) -> cython.void:
    lane: cython.Py_ssize_t
    stage: cython.Py_ssize_t
    for lane in range(LANES):
        energy: cython.short = lanes.target[ENERGY][lane]
        pulse: cython.short = cython.cast(cython.short, lanes.excitation[lane] * energy) >> 8
        hiss: cython.short = energy if lanes.noise[lane] & 1 else -energy
        forward: cython.short = pulse if lanes.target[PITCH][lane] else hiss
        wrapped: cython.short = 0
        for stage in range(STAGES - 1, 1, -1):
            k: cython.short = lanes.target[K1 + stage][lane]
            low: cython.short = k * lanes.delay[stage][lane]
            wrapped |= _high_half(k, lanes.delay[stage][lane]) ^ (low >> 15)
            forward -= low >> 7
            if stage < STAGES - 1:
                low = k * forward
                wrapped |= _high_half(k, forward) ^ (low >> 15)
                lanes.delay[stage + 1][lane] = lanes.delay[stage][lane] + (low >> 7)
        for stage in range(1, -1, -1):
            forward -= _times_k(lanes.target[K1 + stage][lane], lanes.delay[stage][lane])
            lanes.delay[stage + 1][lane] = lanes.delay[stage][lane] + _times_k(lanes.target[K1 + stage][lane], forward)
        lanes.delay[0][lane] = forward
        wrapped |= cython.cast(cython.short, forward + 512) & ~1023
        lanes.overload[lane] += wrapped != 0
        out[lane] = (forward >> 2) * 16
