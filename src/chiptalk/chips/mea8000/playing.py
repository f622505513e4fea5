"""From speech files to the filter's samples, and on through the DAC."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.sound import Sound
from chiptalk.chips.mea8000.core import MameCore, PhilipsCore
from chiptalk.chips.mea8000.files import SpeechFile
from chiptalk.chips.mea8000.tables import lengths
from chiptalk.support.errors import InputError

CORES = {"philips": PhilipsCore, "mame": MameCore}
MOST_SAMPLES = 1 << 27  # four and a half hours
OVERSAMPLING = 8
PASSED, STOPPED = 0.45, 0.55  # of the sample rate: where the correcting filter starts to cut, and where it has done
CORRECTION_TAPS = 512


def file_lengths(files: Sequence[SpeechFile], ending: str) -> list[int]:
    counts = [int(lengths(file.sounded(ending)).sum()) for file in files]
    if sum(counts) > MOST_SAMPLES:
        raise InputError(f"The data would play for more than the limit of {MOST_SAMPLES:,} samples. Split it.")
    return counts


def play(files: Sequence[SpeechFile], model: str, ending: str) -> NDArray[np.int16]:
    core, samples, made = CORES[model](), np.empty(sum(file_lengths(files, ending)), np.int16), 0
    for file in files:
        core.start(file.pitch_byte)
        made += core.play(file.sounded(ending), samples[made:])
    return samples


def through_dac(files: Sequence[SpeechFile], model: str, ending: str) -> NDArray[np.int16]:
    """Eight points from each sample to the next, and so one sample late. The chip keeps eight bits, and MAME all."""
    samples = play(files, model, ending).astype(np.int32)
    ends = np.cumsum([count for count in file_lengths(files, ending) if count], dtype=np.int64)
    before = np.append(np.int32(0), samples)[:-1]
    points = np.empty((len(samples), OVERSAMPLING), np.int16)
    for point in range(OVERSAMPLING):
        rise = point * (samples - before)
        if model == "mame":
            points[:, point] = before + np.sign(rise) * (abs(rise) // OVERSAMPLING)
        else:
            points[:, point] = (before + rise // OVERSAMPLING) & ~0xFF
    if model == "mame":
        points[ends - 1, -1] = 0
    return points.ravel()


def corrected(dac: NDArray[np.int16]) -> NDArray[np.int16]:
    """Philips' filter as it is specified: it undoes the droop of the interpolation, and cuts off above."""
    from chiptalk.audio.analogue.output import filtered

    def gain(share_of_rate: NDArray[np.float64]) -> NDArray[np.float64]:
        passing = np.cos(np.pi / 2 * np.clip((share_of_rate - PASSED) / (STOPPED - PASSED), 0, 1)) ** 2
        return np.asarray(passing / np.sinc(np.minimum(share_of_rate, STOPPED)) ** 2)

    return filtered(Sound(dac, OVERSAMPLING), gain, 0, CORRECTION_TAPS).samples
