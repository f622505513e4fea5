# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The sound of one set of registers, sample by sample.

    sixteen registers --> one pulse, or noise --> six two-pole stages --> clamp

`mame` equals MAME 0.251, and `jzintv` equals jzIntv. `unrounded` is `mame` with no rounding in the filter.
Not modelled: the real chip's noise periods of 65 samples.
"""

import cython
from cython.cimports.chiptalk.chips.sp0256.synthesiser import BLOCK, WEIGHTS, Synthesiser
from cython.cimports.chiptalk.chips.sp0256.tables import (
    AM,
    B0,
    IA,
    IP,
    NOISE_PERIOD,
    NOISE_TAPS,
    PR,
    REAL_LIMIT,
    STAGES,
)

from chiptalk.chips.sp0256 import tables

COEFFICIENTS = cython.declare(cython.int[256], [tables.coefficient(register) for register in range(256)])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def sound(synth: cython.pointer[Synthesiser], samples: cython.p_short, room: cython.int) -> cython.int:
    """Make up to `room` samples of one period, and return their count. With no `samples`, they are only counted."""
    inputs = cython.declare(cython.int[BLOCK])
    first: cython.int = 0
    if not synth.samples_left:
        inputs[0], first = _begin_period(synth), 1
    count: cython.int = min(room, synth.samples_left)
    at: cython.int
    if samples:
        for at in range(first, count):
            inputs[at] = 0 if synth.registers[PR] else _noise_sample(synth)
        if synth.is_jzintv and synth.registers[PR]:  # its noise runs on while the voice sounds
            for _ in range(first, count):
                _noise_sample(synth)
        if synth.is_unrounded:
            _filter_exactly(synth, inputs, samples, count)
        else:
            _filter_rounding(synth, inputs, samples, count)
    synth.samples_left -= count
    if not (synth.samples_left or synth.periods_left or synth.is_idling):  # the frame has ended
        if synth.is_jzintv or not synth.registers[PR]:
            _noise_sample(synth)
        _glide(synth)
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _begin_period(synth: cython.pointer[Synthesiser]) -> cython.int:
    """Returns the period's first input, which is the pulse if it is voiced."""
    pitch: cython.int = synth.registers[PR]
    first_input: cython.int = _amplitude(synth) if pitch else _noise_sample(synth)
    synth.samples_left = pitch if pitch else NOISE_PERIOD
    synth.periods_left -= 1
    if not synth.is_jzintv:
        forget(synth)
        _glide(synth)
        if synth.registers[PR]:
            synth.samples_left += 1
    elif pitch:
        _noise_sample(synth)
    return first_input


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter_rounding(
    synth: cython.pointer[Synthesiser], inputs: cython.p_int, samples: cython.p_short, count: cython.int
) -> cython.void:
    weights = cython.declare(cython.int[WEIGHTS])
    past = cython.declare(cython.int[WEIGHTS])
    n: cython.int
    at: cython.int
    for n in range(WEIGHTS):
        weights[n], past[n] = COEFFICIENTS[synth.registers[B0 + n]], synth.memories[n]
    for at in range(count):
        value: cython.int = inputs[at]
        wrapped: cython.int = 0
        for n in range(STAGES):
            value += (weights[2 * n] * past[2 * n] >> 9) + (weights[2 * n + 1] * past[2 * n + 1] >> 8)
            wrapped |= value + 32768  # sets a bit above the sixteenth if the value does not fit
            value = cython.cast(cython.short, value)
            past[2 * n] = past[2 * n + 1]
            past[2 * n + 1] = value
        if wrapped >> 16 or abs(value) > REAL_LIMIT:
            synth.overloads += 1
        if synth.is_jzintv:  # eight bits
            samples[at] = 256 * max(-128, min(value >> 4, 127))
        else:  # fourteen bits
            samples[at] = 4 * max(-8192, min(value, 8191))
    synth.memories = past


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter_exactly(
    synth: cython.pointer[Synthesiser], inputs: cython.p_int, samples: cython.p_short, count: cython.int
) -> cython.void:
    weights = cython.declare(cython.double[WEIGHTS])
    past = cython.declare(cython.double[WEIGHTS])
    n: cython.int
    at: cython.int
    for n in range(WEIGHTS):
        weights[n] = COEFFICIENTS[synth.registers[B0 + n]] / (256.0 if n & 1 else 512.0)
        past[n] = synth.exact_memories[n]
    for at in range(count):
        value: cython.double = inputs[at]
        for n in range(STAGES):
            value += weights[2 * n] * past[2 * n] + weights[2 * n + 1] * past[2 * n + 1]
            past[2 * n] = past[2 * n + 1]
            past[2 * n + 1] = value
        if abs(value) > REAL_LIMIT:
            synth.overloads += 1
        # The cast drops the fraction. On a positive number with a half added, that rounds to the nearest.
        samples[at] = cython.cast(cython.int, 4 * max(-8192.0, min(value, 8191.0)) + 32768.5) - 32768
    synth.exact_memories = past


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def forget(synth: cython.pointer[Synthesiser]) -> cython.void:
    n: cython.int
    for n in range(WEIGHTS):
        synth.memories[n], synth.exact_memories[n] = 0, 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _glide(synth: cython.pointer[Synthesiser]) -> cython.void:
    synth.registers[AM] = (synth.registers[AM] + synth.registers[IA]) & 255
    synth.registers[PR] = (synth.registers[PR] + synth.registers[IP]) & 255


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _amplitude(synth: cython.pointer[Synthesiser]) -> cython.int:
    return (synth.registers[AM] & 31) << (synth.registers[AM] >> 5)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _noise_sample(synth: cython.pointer[Synthesiser]) -> cython.int:
    bit: cython.int = synth.noise & 1
    synth.noise = (synth.noise >> 1) ^ (NOISE_TAPS if bit else 0)
    is_positive: cython.bint = bit != synth.is_jzintv  # jzIntv's noise is upside down
    return _amplitude(synth) if is_positive else -_amplitude(synth)
