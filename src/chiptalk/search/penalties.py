"""What it costs to leave the speaker's voicing or pitch. The bands of the distance are too wide to notice either.

Every penalty is in proportion to a step's presence, which is the error that silence would make there.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats
from chiptalk.search.lanes import FREE_BENDS_IN_OCTAVE

VOICE_IN_WHISPER = 1e3  # so high that a whisper gets no voiced frame
FREE_BEND = 1 / FREE_BENDS_IN_OCTAVE  # octaves; with no steep rise beyond it, the tune would give way to the spectrum


def is_voiced(voicing: Floats) -> NDArray[np.bool_]:
    return voicing > 0.5


def voiced_presence(voicing: Floats, presence: Floats) -> Floats:
    """What a penalty for pitch is in proportion to: there is none where the speaker has no pitch."""
    return np.where(is_voiced(voicing), presence, 0)


@dataclass(frozen=True)
class Penalties:
    """The weights that suit a chip."""

    noise_for_voice: float
    voice_for_noise: float
    pitch: float  # for each octave squared

    def for_source(self, voicing: Floats, is_whisper: bool = False) -> Floats:
        """Two columns for each step: the penalty for a voiced frame, and that for a noise frame."""
        leaning = 2 * voicing - 1  # from -1, surely noise, to 1, surely voice
        as_voice = self.voice_for_noise * np.maximum(-leaning, 0)
        if is_whisper:
            as_voice += VOICE_IN_WHISPER
        return np.column_stack([as_voice, self.noise_for_voice * np.maximum(leaning, 0)])

    def for_pitch_error(self, squared_octaves: Floats) -> Floats:
        """For the part of the speaker's tune that one frame cannot follow."""
        return self.pitch * squared_octaves

    def for_bend(self, octaves: Floats) -> Floats:
        """For choosing a pitch that is so far from the speaker's."""
        penalty: Floats = self.for_pitch_error(octaves**2) * (1 + (octaves / FREE_BEND) ** 2)
        return penalty
