"""A Track that sings."""

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.track import Track


class SungTrack(Track):
    is_sung = True
    lead_seconds: float  # of the start, before the score's own beginning or, if it was trimmed, its first note
    gains: Floats  # at each step, from 1 for the loudest note; the envelope already has them

    def gain_at(self, seconds: float) -> float:
        """Gives the note's gain at that time.

        A chip that sings by rule needs it, since it does not follow the envelope.
        """
        return float(self.gains[np.clip(round(seconds / STEP_SECONDS), 0, len(self.gains) - 1)])
