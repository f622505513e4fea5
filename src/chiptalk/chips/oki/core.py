# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The decoder that the whole family shares, and the greedy encoder, sample by sample.

    code:  | sign | b2 | b1 | b0 |      level += or -= the move for (step index, b2 b1 b0)

The state is a level and a step index. Both functions take it and give it back, so a stream can go through in blocks.
The tables come from arithmetic.py: for each step index and code, they have the signed move and the next index.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.common.views import Bytes, Ints, Reals
from cython.cimports.chiptalk.chips.oki.codes import CODES, INDICES, MAGNITUDE, SIGN, entry_of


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
    if len(levels) < len(codes) or not 0 <= index < INDICES:
        raise ValueError("no room for the levels, or no such step index")
    with cython.nogil:
        for at in range(codes.shape[0]):
            entry: cython.Py_ssize_t = entry_of(index, codes[at] % CODES)
            level += moves[entry]
            index = next_index[entry]
            if level < low or level > high:
                level = ((level - low) & (high - low)) + low if wraps else max(low, min(level, high))
                if not overflows:
                    first_overflow = at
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
    if len(codes) < len(targets) or not 0 <= index < INDICES or not low <= level <= high:
        raise ValueError("no room for the codes, or no such state")
    with cython.nogil:
        for at in range(targets.shape[0]):
            target: cython.float = targets[at] if targets[at] > low else low
            target = target if target < high else high
            code: cython.int = _nearest_code(_rounded(target) - level, quarter_steps[index]) & used_bits
            while not low <= level + moves[entry_of(index, code)] <= high:  # try a smaller move, or else the other way
                code = (code - 1) & used_bits if code & MAGNITUDE else code ^ SIGN
            level += moves[entry_of(index, code)]
            index = next_index[entry_of(index, code)]
            codes[at] = code
    return level, index


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rounded(level: cython.float) -> cython.int:
    """A cast rounds towards zero, so the level is first moved above zero. This is quicker than a call of `floorf`."""
    return cython.cast(cython.int, level + cython.cast(cython.float, 4096.5)) - 4096


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _nearest_code(error: cython.int, quarter_steps: cython.int) -> cython.int:
    """The magnitude counts the quarters of a step in the error. `quarter_steps` has 16 bits of fraction."""
    magnitude: cython.int = min((max(error, -error) * quarter_steps) >> 16, MAGNITUDE)
    return magnitude | ((error >> 31) & SIGN)  # the sign is as good as random, so a branch on it would be slow
