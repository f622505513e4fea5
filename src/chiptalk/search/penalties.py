"""What it costs to leave the speaker's voicing. The bands are too wide to tell a buzz from a hiss by themselves."""

import numpy as np

from chiptalk.audio.windows import Floats

FORBIDDEN = 1e3  # against a step's loudness


def source_penalties(voicing: Floats, for_voice: float, for_noise: float, may_voice: bool = True) -> Floats:
    """Steps by two, as shares of their loudness: for voice where there was noise, and for noise in place of voice."""
    leaning = 2 * voicing - 1
    as_voice = for_voice * np.maximum(-leaning, 0) + FORBIDDEN * (not may_voice)
    return np.column_stack([as_voice, for_noise * np.maximum(leaning, 0)])
