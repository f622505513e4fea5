"""Which chip some data is likely to be for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from chiptalk.chips import all_chips
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.evidence import CLEARLY_MORE_BITS, is_clearly_more
from chiptalk.chips.common.settings import Settings
from chiptalk.support.errors import ChiptalkError

MOST_PHRASES = 12  # from all through a library
LEAST_BITS = 3  # less is chance


class Reading(NamedTuple):
    chip: Chip
    settings: Settings
    bits: float

    @property
    def options(self) -> str:
        return f"--chip {self.chip.name} {self.chip.spelled(self.settings)}".strip()

    @property
    def kin(self) -> list[str]:
        """The chips that would parse the data alike, and only colour its sound."""
        return [each.name for each in all_chips() if each != self.chip and self.chip.parses_like(each)]


def ranked(phrases: Sequence[bytes]) -> list[Reading]:
    """The likeliest first. Readings that do no better than chance are left out."""
    candidates = [(chip, chip.resolve(options)) for chip in all_chips() for options in chip.readings]
    readings = [Reading(chip, settings, _bits(phrases, chip, settings)) for chip, settings in candidates]
    return sorted((each for each in readings if each.bits >= LEAST_BITS), key=lambda reading: -reading.bits)


def better_reading(phrases: Sequence[bytes], chip: Chip, settings: Settings) -> Reading | None:
    """One that fits much better than the user's, if there is one."""
    own = _bits(phrases, chip, settings)
    if math.isnan(own) or own > CLEARLY_MORE_BITS:
        return None
    return next((best for best in ranked(phrases)[:1] if is_clearly_more(best.bits, own)), None)


def _bits(phrases: Sequence[bytes], chip: Chip, settings: Settings) -> float:
    try:
        return sum(chip.evidence(data, settings) for data in phrases[:: -(-len(phrases) // MOST_PHRASES)])
    except ChiptalkError:
        return -math.inf
