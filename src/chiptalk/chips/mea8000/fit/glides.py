# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The cost of every frame that could join two candidates, and the cheapest way through them.

A frame of 1, 2, 4 or 8 steps glides from a candidate at its start to a candidate at its end.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.mea8000.fit.glides import (
    COSINE,
    NOISE_POWER,
    PAIRS,
    PROBE_COLUMNS,
    SILENCE,
    VOICE_POWER,
    WANTED_LOUDNESS,
    WEIGHT,
    Losses,
    Parameters,
)
from cython.cimports.chiptalk.chips.mea8000.layout import (
    BANDWIDTH,
    DURATIONS,
    FREQUENCY,
    NOISE_AMPLITUDE,
    PARAMETERS,
    RESONATORS,
    VOICE_AMPLITUDE,
)
from cython.cimports.libc.math import sqrtf

if not cython.compiled:  # Only mypy and ruff read this. The value, for both C and Python, is in glides.pxd.
    CANDIDATES = 0


def glide_costs(
    values: cython.float[:, :, ::1], probes: cython.float[:, :, ::1], penalties: cython.float[:, ::1]
) -> Any:
    """The cost of each frame, by the step at which it ends, its FD and its pair of candidates.

    values: by step and candidate, the parameters as `PhilipsCore` keeps them.
    probes: by step and probe, the columns that glides.pxd names.
    penalties: by step, for voice and for noise.
    """
    steps: cython.Py_ssize_t = values.shape[0]
    sizes = (values.shape[1], values.shape[2], probes.shape[0], probes.shape[2], len(penalties))
    if sizes != (CANDIDATES, PARAMETERS, steps, PROBE_COLUMNS, steps):
        raise ValueError("The arrays do not fit the kernel.")
    result = np.zeros((steps, DURATIONS, PAIRS), np.float32)
    costs: cython.float[:, :, ::1] = result
    old: Parameters = cython.declare(Parameters)
    new: Parameters = cython.declare(Parameters)
    now: Parameters = cython.declare(Parameters)
    end: cython.Py_ssize_t
    fd: cython.Py_ssize_t
    step: cython.Py_ssize_t
    slot: cython.Py_ssize_t
    pair: cython.Py_ssize_t
    with cython.nogil:
        for end in range(steps):
            for fd in range(DURATIONS):
                start: cython.Py_ssize_t = end - (1 << fd)
                if start < 0:
                    break
                left: cython.p_float = cython.address(values[start, 0, 0])
                _set_ends(left, cython.address(values[end, 0, 0]), cython.address(old), cython.address(new))
                sums: cython.p_float = cython.address(costs[end, fd, 0])
                for step in range(start + 1, end + 1):
                    share: cython.float = cython.cast(cython.float, step - start) / (1 << fd)
                    for slot in range(PARAMETERS):
                        for pair in range(PAIRS):
                            now.of[slot][pair] = old.of[slot][pair] + share * (new.of[slot][pair] - old.of[slot][pair])
                    _add_errors(cython.address(now), cython.address(probes[step, 0, 0]), probes.shape[1], sums)
                    _add_penalties(cython.address(now), penalties[step, 0], penalties[step, 1], sums)
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_ends(
    left: cython.p_float, reached: cython.p_float, old: cython.pointer[Parameters], new: cython.pointer[Parameters]
) -> cython.void:
    """Set where each pair starts and ends, from the candidates of two steps. Silence takes the other end's filter."""
    slot: cython.Py_ssize_t
    first: cython.Py_ssize_t
    second: cython.Py_ssize_t
    for slot in range(PARAMETERS):
        is_filter: cython.bint = slot < VOICE_AMPLITUDE
        for first in range(CANDIDATES):
            for second in range(CANDIDATES):
                at_start: cython.float = left[first * PARAMETERS + slot]
                at_end: cython.float = reached[second * PARAMETERS + slot]
                old.of[slot][first * CANDIDATES + second] = at_end if is_filter and first == SILENCE else at_start
                new.of[slot][first * CANDIDATES + second] = at_start if is_filter and second == SILENCE else at_end


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_errors(
    now: cython.pointer[Parameters], probe: cython.p_float, probe_count: cython.Py_ssize_t, costs: cython.p_float
) -> cython.void:
    """Add the squared errors in loudness at one step's probes. Loudness is power raised to 3/16."""
    losses: Losses = cython.declare(Losses)
    powers = cython.declare(cython.float[PAIRS])
    sums = cython.declare(cython.float[PAIRS])  # a local copy, which no other array can overlap
    one: cython.float = 1
    n: cython.Py_ssize_t
    pair: cython.Py_ssize_t
    for n in range(RESONATORS):
        for pair in range(PAIRS):
            radius: cython.float = now.of[BANDWIDTH + n][pair]
            first: cython.float = now.of[FREQUENCY + n][pair] * radius  # the resonator's two coefficients
            second: cython.float = radius * radius
            losses.constant[n][pair] = (one - second) * (one - second) + first * first
            losses.linear[n][pair] = -(first + first) * (one + second)
            losses.square[n][pair] = (second + second) + (second + second)
    for pair in range(PAIRS):
        sums[pair] = costs[pair]
    for _ in range(probe_count):
        cosine: cython.float = probe[COSINE]
        for pair in range(PAIRS):
            loss: cython.float = one
            for n in range(RESONATORS):
                loss *= losses.constant[n][pair] + cosine * (losses.linear[n][pair] + cosine * losses.square[n][pair])
            voice: cython.float = now.of[VOICE_AMPLITUDE][pair] * now.of[VOICE_AMPLITUDE][pair]
            noise: cython.float = now.of[NOISE_AMPLITUDE][pair] * now.of[NOISE_AMPLITUDE][pair]
            powers[pair] = (probe[VOICE_POWER] * voice + probe[NOISE_POWER] * noise) / loss
        for pair in range(PAIRS):
            eighth_root: cython.float = sqrtf(sqrtf(sqrtf(powers[pair])))
            error: cython.float = (eighth_root * sqrtf(eighth_root) - probe[WANTED_LOUDNESS]) * probe[WEIGHT]
            sums[pair] += error * error
        probe += PROBE_COLUMNS
    for pair in range(PAIRS):
        costs[pair] = sums[pair]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_penalties(
    now: cython.pointer[Parameters], for_voice: cython.float, for_noise: cython.float, costs: cython.p_float
) -> cython.void:
    """Each source pays its penalty by its share of the power."""
    least_power: cython.double = 1e-9  # so that silence pays nothing, and does not divide by zero
    pair: cython.Py_ssize_t
    for pair in range(PAIRS):
        voice: cython.float = now.of[VOICE_AMPLITUDE][pair] * now.of[VOICE_AMPLITUDE][pair]
        noise: cython.float = now.of[NOISE_AMPLITUDE][pair] * now.of[NOISE_AMPLITUDE][pair]
        costs[pair] += (for_voice * voice + for_noise * noise) / (voice + noise + least_power)


def cheapest_path(costs: cython.float[:, :, ::1], price: cython.double, least_end: cython.Py_ssize_t) -> Any:
    """Find the cheapest frames from step 0 to `least_end` or soon after, by Viterbi's dynamic programming.

    Each frame costs `price` more, and the first and the last are silent. Gives for each frame the step at which it
    ends, its FD and its candidate.
    """
    steps: cython.Py_ssize_t = costs.shape[0]
    if costs.shape[1] != DURATIONS or costs.shape[2] != PAIRS or not 0 < least_end < steps:
        raise ValueError("The costs do not fit the kernel.")
    # By step and candidate: the cost of the cheapest way there, and its last frame's FD and starting candidate.
    totals: cython.double[:, ::1] = np.full((steps, CANDIDATES), np.inf)
    best_fd: cython.uchar[:, ::1] = np.zeros((steps, CANDIDATES), np.uint8)
    best_left: cython.uchar[:, ::1] = np.zeros((steps, CANDIDATES), np.uint8)
    end: cython.Py_ssize_t
    fd: cython.int
    left: cython.int
    reached: cython.int
    totals[0, SILENCE] = 0
    with cython.nogil:
        for end in range(1, steps):
            for fd in range(DURATIONS):
                start: cython.Py_ssize_t = end - (1 << fd)
                if start < 0:
                    break
                for left in range(CANDIDATES):
                    for reached in range(CANDIDATES if start > 0 else SILENCE + 1):
                        total: cython.double = totals[start, left] + costs[end, fd, left * CANDIDATES + reached] + price
                        if total < totals[end, reached]:
                            totals[end, reached], best_fd[end, reached], best_left[end, reached] = total, fd, left
    end, reached = least_end + np.argmin(totals[least_end:, SILENCE]), SILENCE
    path = []
    while end > 0:
        fd = best_fd[end, reached]
        path.append((end, fd, reached))
        reached = best_left[end, reached]
        end -= 1 << fd
    return np.array(path[::-1])
