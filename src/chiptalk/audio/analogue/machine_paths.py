"""What lies between a chip's DAC and a machine's loudspeaker, where one low-pass filter cannot describe it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.analogue.prototypes import response

BUTTERWORTH_Q = math.sqrt(0.5)


@dataclass(frozen=True)
class AudioPath:
    """A first-order high-pass, and then second-order Butterworth low-passes."""

    high_pass_hz: float
    low_passes_hz: tuple[float, ...]

    def response(self, hz: NDArray[np.float64]) -> NDArray[np.complex128]:
        """The complex gain at those frequencies."""
        gain: NDArray[np.complex128] = 1 - response(self.high_pass_hz, None, hz)
        for cutoff_hz in self.low_passes_hz:
            gain *= response(cutoff_hz, BUTTERWORTH_Q, hz)
        return gain

    @property
    def settling_seconds(self) -> float:
        """Until the high-pass, which is the slowest, is 100 dB down."""
        return math.log(1e5) / (2 * math.pi * self.high_pass_hz)


# As Simon Inns calculated it from the Model B's circuit, in his Speak5220 project.
AUDIO_PATHS = {"bbc-micro": AudioPath(279, (6950, 6950))}
