"""What a decoder of recordings offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.support.errors import InputError

BLOCK_SAMPLES = 1 << 16


class Block(NamedTuple):
    samples: NDArray[np.float64]  # samples by channels, with full scale at 1
    rate: int


class Decoder(ABC):
    """The parts of a joined file may differ. `rate` and `channels` are what they should all be brought to."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.rate = self.channels = 0
        self.dither = 0.0  # the level up to which a sample counts as silence
        self.fault: str | None = None  # what is wrong with the file; it is known once all the blocks have been read

    @abstractmethod
    def blocks(self, file: BinaryIO) -> Iterator[Block]:
        """All the sound, from the start."""


def not_a_recording(label: str, cause: str) -> InputError:
    return InputError(
        f"{label} is damaged, or is not a recording ({cause}). Give a WAV, FLAC, Ogg, MP3, AIFF or M4A file."
    )
