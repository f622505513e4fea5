"""The least that a family of chips must have."""

from dataclasses import dataclass

import numpy as np

from chiptalk.chips.common.chip import Chip, Frame
from chiptalk.chips.common.settings import Switch
from chiptalk.support.errors import OptionError

RATE = 8000


@dataclass(frozen=True)
class ToyChip(Chip):
    def sample_rate(self, settings):
        return RATE

    def render(self, data, settings):
        bits = np.unpackbits(np.frombuffer(data, np.uint8))
        return np.where(bits != settings["invert"], 8000, -8000).astype(np.int16)

    def sample_count(self, data, settings):
        return 8 * len(data)

    def frames(self, data, settings):
        return [Frame(0, 8 * len(data) / RATE, "bits", 8 * len(data))]

    def faults(self, data, settings):
        return []

    def encode(self, track, settings, goal):
        return np.packbits((track.waveform(RATE) > 0) != settings["invert"]).tobytes(), settings

    def repaired(self, data, settings):
        return data

    def device(self, settings, rom):
        raise OptionError("The toy has no pins.")


CHIPS = [ToyChip("toy", "Toy", "One bit a sample", (), (Switch("invert", "A 1 is low."),))]
