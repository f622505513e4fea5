"""Two toy chips: the least that a family must have to play data, and the least to make it too."""

from dataclasses import dataclass

import numpy as np

from chiptalk.chips.common.chip import Chip, Frame, Parts
from chiptalk.chips.common.parts import Encoder
from chiptalk.chips.common.settings import Switch

RATE = 8000


@dataclass(frozen=True, kw_only=True)
class Player(Chip):
    """Each byte is a signed sample."""

    def render(self, data):
        return 256 * np.frombuffer(data, np.int8).astype(np.int16)

    def frames(self, data):
        return [Frame(0, len(data) / self.rate, "samples", 8 * len(data))]


@dataclass(frozen=True, kw_only=True)
class Toy(Chip):
    """Each bit is a sample."""

    invert: bool = False

    def render(self, data):
        bits = np.unpackbits(np.frombuffer(data, np.uint8))
        return np.where(bits != self.invert, 8000, -8000).astype(np.int16)

    def frames(self, data):
        return [Frame(0, 8 * len(data) / self.rate, "bits", 8 * len(data))]


class ToyEncoder(Encoder):
    def encode(self, track, goal):
        samples = round(track.seconds * self.chip.rate)
        goal.most_bytes(track.seconds, -(-samples // 8), track.label)  # refuses a budget that is too small
        return np.packbits((track.waveform(self.chip.rate) > 0) != self.chip.invert).tobytes(), self.chip


CHIPS = [
    Toy(
        name="toy",
        family="Toy",
        description="One bit a sample",
        options=(Switch("invert", "A 1 is low."),),
        parts=Parts(encoder=ToyEncoder),
        rate=RATE,
    ),
    Player(name="toy-player", family="Toy", description="It only decodes", rate=RATE),
]
