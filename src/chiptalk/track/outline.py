"""A Track that has only a length, for asking an encoder whether so much speech could fit before it is voiced."""

from collections.abc import Callable, Iterator

from chiptalk.audio.windows import Floats
from chiptalk.track.track import Track


class SoundNeeded(Exception):
    """The encoder accepted the length, and went on to ask for the sound."""


class Outline(Track):
    is_outline = True

    def __init__(self, seconds: float, label: str) -> None:
        self.seconds, self.label = seconds, label

    def waveform(self, rate: float) -> Floats:
        raise SoundNeeded

    def waveform_blocks(self, rate: float) -> Callable[[], Iterator[Floats]]:
        raise SoundNeeded
