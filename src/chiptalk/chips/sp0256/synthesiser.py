# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The sound of one set of registers, sample by sample.

    sixteen registers --> one pulse, or noise --> six two-pole stages --> clamp

`mame` equals MAME 0.251, and `jzintv` equals jzIntv. `unrounded` is `mame` with no rounding in the filter.
Not modelled: the real chip's noise periods of 65 samples.
"""

import cython
from cython.cimports.chiptalk.chips.sp0256.layout import AM, B0, IA, IP, NOISE_PERIOD, PR, REAL_LIMIT
from cython.cimports.chiptalk.chips.sp0256.synthesiser import Synthesiser

from chiptalk.chips.sp0256 import tables

COEFFICIENTS = cython.declare(cython.int[256], [tables.coefficient(register) for register in range(256)])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def sound(synth: cython.pointer[Synthesiser], samples: cython.p_short, room: cython.int) -> cython.int:
    """Up to `room` samples of one period. With no `samples`, they are only counted."""
    inputs = cython.declare(cython.int[256])
    first: cython.int = 0
    if not synth.samples_left:
        pitch: cython.int = synth.registers[PR]
        inputs[0], first = _amplitude(synth) if pitch else _noise_sample(synth), 1
        if synth.is_jzintv and pitch:
            _noise_sample(synth)
        elif not synth.is_jzintv:
            forget(synth)
            _glide(synth)
        synth.samples_left = (pitch if pitch else NOISE_PERIOD) + (synth.registers[PR] > 0 and not synth.is_jzintv)
        synth.periods_left -= 1
    count: cython.int = min(room, synth.samples_left)
    at: cython.int
    if samples:
        for at in range(first, count):
            inputs[at] = 0 if synth.registers[PR] else _noise_sample(synth)
        for _ in range(first, count if synth.is_jzintv and synth.registers[PR] else 0):
            _noise_sample(synth)
        if synth.is_unrounded:
            _filter_exactly(synth, inputs, samples, count)
        else:
            _filter_rounding(synth, inputs, samples, count)
    synth.samples_left -= count
    if not (synth.samples_left or synth.periods_left or synth.is_idling):
        if synth.is_jzintv or not synth.registers[PR]:
            _noise_sample(synth)
        _glide(synth)
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter_rounding(
    synth: cython.pointer[Synthesiser], inputs: cython.p_int, samples: cython.p_short, count: cython.int
) -> cython.void:
    weights = cython.declare(cython.int[12])
    past = cython.declare(cython.int[12])
    n: cython.int
    at: cython.int
    for n in range(12):
        weights[n], past[n] = COEFFICIENTS[synth.registers[B0 + n]], synth.memories[n]
    for at in range(count):
        value: cython.int = inputs[at]
        wrapped: cython.int = 0
        for n in range(6):
            value += (weights[2 * n] * past[2 * n] >> 9) + (weights[2 * n + 1] * past[2 * n + 1] >> 8)
            wrapped |= value + 32768
            value = cython.cast(cython.short, value)
            past[2 * n] = past[2 * n + 1]
            past[2 * n + 1] = value
        synth.overloads += (wrapped >> 16 != 0) | (abs(value) > REAL_LIMIT)
        samples[at] = 256 * max(-128, min(value >> 4, 127)) if synth.is_jzintv else 4 * max(-8192, min(value, 8191))
    synth.memories = past


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter_exactly(
    synth: cython.pointer[Synthesiser], inputs: cython.p_int, samples: cython.p_short, count: cython.int
) -> cython.void:
    weights = cython.declare(cython.double[12])
    past = cython.declare(cython.double[12])
    n: cython.int
    at: cython.int
    for n in range(12):
        weights[n] = COEFFICIENTS[synth.registers[B0 + n]] / (256.0 if n & 1 else 512.0)
        past[n] = synth.exact_memories[n]
    for at in range(count):
        value: cython.double = inputs[at]
        for n in range(6):
            value += weights[2 * n] * past[2 * n] + weights[2 * n + 1] * past[2 * n + 1]
            past[2 * n] = past[2 * n + 1]
            past[2 * n + 1] = value
        synth.overloads += abs(value) > REAL_LIMIT
        samples[at] = cython.cast(cython.int, 4 * max(-8192.0, min(value, 8191.0)) + 32768.5) - 32768
    synth.exact_memories = past


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def forget(synth: cython.pointer[Synthesiser]) -> cython.void:
    n: cython.int
    for n in range(12):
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
    synth.noise = synth.noise >> 1 ^ bit * 0x4001
    return _amplitude(synth) if bit != synth.is_jzintv else -_amplitude(synth)
