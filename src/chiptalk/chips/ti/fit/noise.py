"""The noise that the search plays in unvoiced frames."""

from functools import cache

import numpy as np

PEAK, ROUND_SAMPLES = 64, 8191


@cache
def chip_noise(register: int) -> list[int]:
    """What a chip makes, from that value of its 13-bit register. It takes 20 steps in each sample."""
    bits = _feedback_bits(register, taps=(12, 3, 2, 0), count=ROUND_SAMPLES)
    return [-PEAK if bits[20 * sample % ROUND_SAMPLES] else PEAK for sample in range(ROUND_SAMPLES)]


@cache
def even_noise() -> list[int]:
    """A stand-in for noise whose sequence cannot be known.

    A maximum-length sequence has a flat spectrum, and this one is so short that every window of the search holds all
    of it. So the search hears what any noise gives on average, and has no chance peaks to fit.
    """
    bits = np.resize(_feedback_bits(1, taps=(6, 5), count=127), ROUND_SAMPLES)
    return [-PEAK if bit else PEAK for bit in bits]


def _feedback_bits(register: int, taps: tuple[int, ...], count: int) -> list[int]:
    """Bit 0 of a shift register before each step."""
    bits, mask, tapped = [], (2 << max(taps)) - 1, sum(1 << tap for tap in taps)
    for _ in range(count):
        bits.append(register & 1)
        register = (register << 1 | (register & tapped).bit_count() & 1) & mask
    return bits
