"""The pulse-width output. No document at hand gives its pattern, so the four pulses in each sample are a guess."""

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.sound import Sound
from chiptalk.chips.sp0256.tables import CYCLES_PER_SAMPLE

SIGNALS = ("pwm", "pwm-filtered")
PULSES, POINTS = 4, 8  # in a sample, and in a pulse
FILTERED_POINTS = 4  # in a sample
CUTOFF_HZ = 5000
HIGH = 16384  # the pin swings between this and its negative


def pulses(samples: NDArray[np.int16], full_scale: int) -> NDArray[np.int16]:
    """Each point is the mean of the pin over its time. The pin is high for a whole number of clock cycles."""
    share = np.clip((samples.astype(np.float32) / full_scale + 1) / 2, 0, 1)
    cycles = np.rint(share * CYCLES_PER_SAMPLE).astype(np.int16)
    points = np.empty((len(samples), PULSES, POINTS), np.int16)
    for pulse in range(PULSES):
        width = (cycles + pulse) // PULSES * (PULSES * POINTS / CYCLES_PER_SAMPLE)
        points[:, pulse] = np.rint(HIGH * (2 * np.clip(width[:, None] - np.arange(POINTS), 0, 1) - 1))
    return points.ravel()


def smoothed(points: NDArray[np.int16], rate: float) -> NDArray[np.int16]:
    """Through the two-pole Butterworth filter of Robert Harvey's board, and without the carrier, which nobody hears."""
    from chiptalk.audio.analogue.output import filtered
    from chiptalk.audio.analogue.prototypes import response

    sound = filtered(Sound(points, round(rate * PULSES * POINTS)), lambda hz: response(CUTOFF_HZ, 0.5**0.5, hz), 0.002)
    return sound.resampled(round(rate * FILTERED_POINTS)).samples
