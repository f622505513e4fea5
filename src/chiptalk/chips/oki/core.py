# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The decoder that the whole family shares, and the greedy encoder, sample by sample.

    code:  | sign | b2 | b1 | b0 |      level += or -= the move for (step index, b2 b1 b0)

The state is a level and a step index. Both functions take it and give it back, so a stream can go through in blocks.
The tables come from arithmetic.py: entry 16 x index + code has the signed move, and the next index.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.common.views import Bytes, Ints, Reals

LAST_INDEX = cython.declare(cython.int, 48)
SIGN = cython.declare(cython.int, 8)


def decode(
    codes: Bytes,
    levels: cython.int[::1],
    arithmetic: Any,
    level: cython.int,
    index: cython.int,
) -> tuple[int, int, int, int]:
    """Fill `levels`. Gives the level and the index after the last code, the count of overflows, and the first one."""
    moves: Ints = arithmetic.moves
    next_index: Bytes = arithmetic.next_index
    low: cython.int = arithmetic.low
    high: cython.int = arithmetic.high
    wraps: cython.bint = arithmetic.wraps
    overflows: cython.Py_ssize_t = 0
    first_overflow: cython.Py_ssize_t = -1
    at: cython.Py_ssize_t
    entry: cython.int
    if len(levels) < len(codes) or not 0 <= index <= LAST_INDEX:
        raise ValueError("no room for the levels, or no such step index")
    with cython.nogil:
        for at in range(codes.shape[0]):
            entry = 16 * index + (codes[at] & 15)
            level += moves[entry]
            index = next_index[entry]
            if level < low or level > high:
                level = ((level - low) & (high - low)) + low if wraps else max(low, min(level, high))
                first_overflow = first_overflow if overflows else at
                overflows += 1
            levels[at] = level
    return level, index, overflows, first_overflow


def encode_greedily(
    targets: Reals,
    codes: cython.uchar[::1],
    arithmetic: Any,
    low: cython.int,
    high: cython.int,
    level: cython.int,
    index: cython.int,
) -> tuple[int, int]:
    """Fill `codes` with those that land nearest to each target without leaving low..high. Gives the state after."""
    moves: Ints = arithmetic.moves
    next_index: Bytes = arithmetic.next_index
    quarter_steps: Ints = arithmetic.quarter_steps
    used_bits: cython.int = arithmetic.used_bits
    at: cython.Py_ssize_t
    target: cython.float
    error: cython.int
    code: cython.int
    if len(codes) < len(targets) or not 0 <= index <= LAST_INDEX or not low <= level <= high:
        raise ValueError("no room for the codes, or no such state")
    with cython.nogil:
        for at in range(targets.shape[0]):
            target = targets[at] if targets[at] > low else low
            target = target if target < high else high
            error = cython.cast(cython.int, target + cython.cast(cython.float, 4096.5)) - 4096 - level
            code = (min(7, (max(error, -error) * quarter_steps[index]) >> 16) | ((error >> 31) & SIGN)) & used_bits
            while not low <= level + moves[16 * index + code] <= high:
                code = (code - 1) & used_bits if code & 7 else code ^ SIGN  # a smaller move, or else the other way
            level += moves[16 * index + code]
            index = next_index[16 * index + code]
            codes[at] = code
    return level, index
