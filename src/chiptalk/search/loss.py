"""How far a chip's sound is from what it should say, on a scale that is the same for every chip."""

import numpy as np
import soxr

from chiptalk.audio.sound import Sound
from chiptalk.audio.windows import Floats
from chiptalk.search.target import Ear, Target

LOSS_RATE = 8000
EAR = Ear(bass_cut_hz=400, bands=20, floor_db=-45)
MOST_LAG_HOPS = 3  # a TI chip may start a frame late


def loss_of(wanted: Floats, sound: Sound) -> float:
    """The mean squared error in band loudness. Neither one's level counts."""
    heard = soxr.resample(sound.samples.astype(np.float32), sound.rate, LOSS_RATE)
    heard = np.pad(heard - heard.mean() if len(heard) else heard, (0, len(wanted) + MOST_LAG_HOPS * EAR.hop))
    aim, got = Target.of(wanted, LOSS_RATE, EAR), Target.of(heard, LOSS_RATE, EAR)
    errors = ((got.loudness[lag:][: len(aim.loudness)] - aim.loudness) * aim.weight for lag in range(MOST_LAG_HOPS + 1))
    return min(float(np.mean(error[:, 1:] ** 2)) for error in errors)
