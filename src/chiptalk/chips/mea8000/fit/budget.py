"""How many speech files a recording takes, and how many frames each may have."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.chips.mea8000.files import MOST_FRAMES
from chiptalk.chips.mea8000.fit.guess import LONGEST_STEPS
from chiptalk.chips.mea8000.tables import FRAME_BYTES, STEP_SAMPLES
from chiptalk.search.goal import Goal
from chiptalk.track.track import Track

USUAL_BITRATE, SHORT_PHRASE_BYTES = 1800, 32  # the ceiling when the user sets none, and what it never goes below
LONGEST_FRAME = LONGEST_STEPS * STEP_SAMPLES
LONGEST_FILE_STEPS = 40_000  # five minutes, which bounds the memory


class Part(NamedTuple):
    samples: range
    fewest_frames: int
    most_frames: int


def parts_of(track: Track, wave: Floats, rate: float, goal: Goal, has_dummy: bool, is_bare: bool) -> list[Part]:
    """The frames that are spare are shared out by length."""
    usual_bytes = max(USUAL_BITRATE * track.seconds / 8, SHORT_PHRASE_BYTES)
    allowed_bytes = goal.most_bytes(track.seconds, 0, "") or usual_bytes
    frames_a_step = min(allowed_bytes / FRAME_BYTES / len(wave) * STEP_SAMPLES, 1)
    parts = _split_at_pauses(wave, int(min(LONGEST_FILE_STEPS, 0.98 * MOST_FRAMES / frames_a_step)))
    extra = (has_dummy + (not is_bare)) * (1 if is_bare else len(parts))  # in frames
    fewest = [math.ceil(len(part) / LONGEST_FRAME) for part in parts]
    ceiling = goal.most_bytes(track.seconds, FRAME_BYTES * (sum(fewest) + extra), track.label)
    spare = int((ceiling or usual_bytes) // FRAME_BYTES) - extra - sum(fewest)
    return [
        Part(part, least, min(least + max(spare, 0) * len(part) // len(wave), MOST_FRAMES - 1))
        for part, least in zip(parts, fewest, strict=True)
    ]


def _split_at_pauses(wave: Floats, most_steps: int) -> list[range]:
    """Each part but the last is whole longest frames, and ends at the quietest moment of its second half."""
    cuts, most_frames = [0], most_steps // LONGEST_STEPS
    while len(wave) - cuts[-1] > most_frames * LONGEST_FRAME:
        frames = wave[cuts[-1] : cuts[-1] + most_frames * LONGEST_FRAME].reshape(most_frames, -1).std(axis=1)
        around = (frames[:-2] + frames[1:-1] + frames[2:])[most_frames // 2 :]
        cuts.append(cuts[-1] + (most_frames - 1 - int(np.argmin(around[::-1]))) * LONGEST_FRAME - LONGEST_FRAME)
    return [range(start, stop) for start, stop in pairwise([*cuts, len(wave)])]
