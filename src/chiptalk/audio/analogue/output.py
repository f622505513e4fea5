"""The sound on the board: the DAC's staircase, and that staircase through a filter."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.sound import Sound, within_full_scale

LEAST_RATE = 48_000  # Hz; holds all the images that can be heard
EARLY_TAPS = 64  # room for the ringing that cutting off at half the rate puts before each step
BLOCK = 1 << 16

Response = Callable[[NDArray[np.float64]], NDArray[np.complex128] | NDArray[np.float64]]


def staircase(samples: NDArray[np.int16], rate: float) -> Sound:
    """Each sample is held for its whole period."""
    hold = math.ceil(LEAST_RATE / rate)
    return Sound(np.repeat(samples, hold), round(hold * rate))


def filtered(sound: Sound, response: Response, settling_seconds: float, early_taps: int = EARLY_TAPS) -> Sound:
    """The held samples through an analogue filter, which has that complex gain at each frequency."""
    taps = 1 << math.ceil(math.log2(2 * early_taps + settling_seconds * sound.rate))
    hz = np.linspace(0, sound.rate / 2, taps // 2 + 1)
    impulse = np.roll(np.fft.irfft(response(hz) * np.sinc(hz / sound.rate)), early_taps)
    size = max(BLOCK, 2 * taps)
    spectrum, step = np.fft.rfft(impulse, size), size - taps
    wave = np.zeros(len(sound.samples) + size, np.float32)
    for start in range(0, len(sound.samples), step):
        wave[start : start + size] += np.fft.irfft(np.fft.rfft(sound.samples[start : start + step], size) * spectrum)
    return Sound(within_full_scale(wave[early_taps : early_taps + len(sound.samples)]), sound.rate)
