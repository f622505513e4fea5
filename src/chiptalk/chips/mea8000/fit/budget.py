"""How many speech files a recording takes, and how many frames each may have."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.chips.mea8000.files import MOST_FRAMES
from chiptalk.chips.mea8000.fit.guess import LONGEST_STEPS
from chiptalk.chips.mea8000.layout import STEP_SAMPLES
from chiptalk.chips.mea8000.tables import FRAME_BYTES
from chiptalk.search.goal import Goal
from chiptalk.track.track import Track

USUAL_BITRATE, SHORT_PHRASE_BYTES = 1800, 32  # the ceiling when the user sets none, and what it never goes below
LONGEST_FRAME = LONGEST_STEPS * STEP_SAMPLES
LONGEST_FILE_STEPS = 40_000  # five minutes, which bounds the memory
FILE_SHARE = 0.98  # of the frames that a file can hold, which leaves room for rounding


class Part(NamedTuple):
    """The stretch of the wave that one speech file holds."""

    samples: range
    fewest_frames: int
    most_frames: int


def parts_of(track: Track, wave: Floats, rate: float, goal: Goal, has_dummy: bool, is_bare: bool) -> list[Part]:
    """Each part gets the fewest frames that cover it, and a share of the rest of the budget by its length."""
    usual_bytes = max(USUAL_BITRATE * track.seconds / 8, SHORT_PHRASE_BYTES)
    allowed_bytes = goal.most_bytes(track.seconds, 0, "") or usual_bytes
    frames_a_step = min(allowed_bytes / FRAME_BYTES / len(wave) * STEP_SAMPLES, 1)
    parts = _split_at_pauses(wave, int(min(LONGEST_FILE_STEPS, FILE_SHARE * MOST_FRAMES / frames_a_step)))
    dummies = 1 if has_dummy else 0
    # In frames, since a header is as large as one. Bare parts are joined into one stream that has no header.
    extra = dummies if is_bare else (1 + dummies) * len(parts)
    fewest = [math.ceil(len(part) / LONGEST_FRAME) for part in parts]
    ceiling = goal.most_bytes(track.seconds, FRAME_BYTES * (sum(fewest) + extra), track.label)
    spare = int((ceiling or usual_bytes) // FRAME_BYTES) - extra - sum(fewest)
    return [
        Part(part, least, min(least + max(spare, 0) * len(part) // len(wave), MOST_FRAMES - 1))
        for part, least in zip(parts, fewest, strict=True)
    ]


def _split_at_pauses(wave: Floats, most_steps: int) -> list[range]:
    """Cut each part at the last quietest moment of its second half, after a whole number of the longest frames."""
    cuts, most_frames = [0], most_steps // LONGEST_STEPS
    while len(wave) - cuts[-1] > most_frames * LONGEST_FRAME:
        levels = wave[cuts[-1] : cuts[-1] + most_frames * LONGEST_FRAME].reshape(most_frames, -1).std(axis=1)
        with_neighbours = (levels[:-2] + levels[1:-1] + levels[2:])[most_frames // 2 :]
        quietest_frame = most_frames - 2 - int(np.argmin(with_neighbours[::-1]))
        cuts.append(cuts[-1] + quietest_frame * LONGEST_FRAME)
    return [range(start, stop) for start, stop in pairwise([*cuts, len(wave)])]
