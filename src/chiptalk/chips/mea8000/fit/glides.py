# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The cost of every frame that could join two candidates, and the cheapest way through them.

A frame of 1, 2, 4 or 8 steps glides from one of 8 candidates to one of 8. The 64 pairs are lanes for vector code.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import sqrtf


def glide_costs(
    values: cython.float[:, :, ::1], probes: cython.float[:, :, ::1], penalties: cython.float[:, ::1]
) -> Any:
    """By the step at which the frame ends, its FD, and 8 x the candidate that it leaves + the one that it reaches.

    values: by step and candidate: twice the cosine of each resonator, each radius, and the amplitudes of voice and
        noise. Candidate 0 is silence, and has whichever filter is at the other end.
    probes: by step and probe: the cosine of the frequency, the wanted loudness, its weight, and each source's power.
    penalties: by step: for voice, and for noise.
    """
    steps: cython.Py_ssize_t = values.shape[0]
    if (values.shape[1], values.shape[2], probes.shape[0], probes.shape[2], len(penalties)) != (8, 10, steps, 5, steps):
        raise ValueError("the arrays do not fit the kernel")
    result = np.zeros((steps, 4, 64), np.float32)
    costs: cython.float[:, :, ::1] = result
    old = cython.declare(cython.float[640])
    new = cython.declare(cython.float[640])
    now = cython.declare(cython.float[640])
    end: cython.Py_ssize_t
    fd: cython.Py_ssize_t
    pair: cython.Py_ssize_t
    n: cython.Py_ssize_t
    step: cython.Py_ssize_t
    share: cython.float
    with cython.nogil:
        for end in range(steps):
            for fd in range(4):
                start: cython.Py_ssize_t = end - (1 << fd)
                if start < 0:
                    break
                for n in range(10):
                    for pair in range(64):
                        old[64 * n + pair] = (
                            values[start, pair >> 3, n] if pair >> 3 or n > 7 else values[end, pair & 7, n]
                        )
                        new[64 * n + pair] = (
                            values[end, pair & 7, n] if pair & 7 or n > 7 else values[start, pair >> 3, n]
                        )
                for step in range(start + 1, end + 1):
                    share = cython.cast(cython.float, step - start) / (1 << fd)
                    for n in range(640):
                        now[n] = old[n] + share * (new[n] - old[n])
                    _add_costs(
                        now, cython.address(probes[step, 0, 0]), probes.shape[1], cython.address(costs[end, fd, 0])
                    )
                    for pair in range(64):
                        voice: cython.float = now[512 + pair] * now[512 + pair]
                        noise: cython.float = now[576 + pair] * now[576 + pair]
                        costs[end, fd, pair] += (penalties[step, 0] * voice + penalties[step, 1] * noise) / (
                            voice + noise + 1e-9
                        )
    return result


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_costs(
    now: cython.p_float, probes: cython.p_float, count: cython.Py_ssize_t, costs: cython.p_float
) -> cython.void:
    terms = cython.declare(cython.float[896])  # a resonator's loss in power is a + b cos + c cos^2; then the sources
    losses = cython.declare(cython.float[64])
    sums = cython.declare(cython.float[64])
    one: cython.float = 1
    n: cython.Py_ssize_t
    pair: cython.Py_ssize_t
    for pair in range(256):
        first: cython.float = now[pair] * now[256 + pair]
        second: cython.float = now[256 + pair] * now[256 + pair]
        terms[pair] = (one - second) * (one - second) + first * first
        terms[256 + pair] = -(first + first) * (one + second)
        terms[512 + pair] = (second + second) + (second + second)
    for pair in range(128):
        terms[768 + pair] = now[512 + pair] * now[512 + pair]
    for pair in range(64):
        sums[pair] = costs[pair]
    for _ in range(count):
        cosine: cython.float = probes[0]
        wanted: cython.float = probes[1]
        weight: cython.float = probes[2]
        voice: cython.float = probes[3]
        noise: cython.float = probes[4]
        for pair in range(64):
            losses[pair] = one
            for n in range(4):
                losses[pair] *= terms[64 * n + pair] + cosine * (
                    terms[256 + 64 * n + pair] + cosine * terms[512 + 64 * n + pair]
                )
        for pair in range(64):
            eighth_root: cython.float = sqrtf(
                sqrtf(sqrtf((voice * terms[768 + pair] + noise * terms[832 + pair]) / losses[pair]))
            )
            error: cython.float = (eighth_root * sqrtf(eighth_root) - wanted) * weight
            sums[pair] += error * error
        probes += 5
    for pair in range(64):
        costs[pair] = sums[pair]


def cheapest_path(costs: cython.float[:, :, ::1], price: cython.double, least_end: cython.Py_ssize_t) -> Any:
    """Frames from step 0 to `least_end` or soon after, the first and the last silent, at that price for each.

    Gives for each frame the step at which it ends, its FD and its candidate.
    """
    steps: cython.Py_ssize_t = costs.shape[0]
    if costs.shape[1] != 4 or costs.shape[2] != 64 or not 0 < least_end < steps:
        raise ValueError("the costs do not fit the kernel")
    totals: cython.double[:, ::1] = np.full((steps, 8), np.inf)
    ways: cython.short[:, ::1] = np.zeros((steps, 8), np.int16)
    end: cython.Py_ssize_t
    fd: cython.int
    pair: cython.int
    totals[0, 0] = 0
    with cython.nogil:
        for end in range(1, steps):
            for fd in range(4):
                start: cython.Py_ssize_t = end - (1 << fd)
                for pair in range(64 if start > 0 else 1 if start == 0 else 0):
                    total: cython.double = totals[start, pair >> 3] + costs[end, fd, pair] + price
                    if total < totals[end, pair & 7]:
                        totals[end, pair & 7], ways[end, pair & 7] = total, 8 * fd + (pair >> 3)
    end = least_end + np.argmin(totals[least_end:, 0])
    path, pair = [], 0
    while end > 0:
        path.append((end, ways[end, pair] >> 3, pair))
        end, pair = end - (1 << (ways[end, pair] >> 3)), ways[end, pair] & 7
    return np.array(path[::-1])
