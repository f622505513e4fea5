"""Which chip some data is likely to be for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from chiptalk.chips import all_chips
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.evidence import CLEARLY_MORE_BITS, is_clearly_more
from chiptalk.support.errors import ChiptalkError

MOST_PHRASES = 12  # from all through a library
LEAST_BITS = 3  # less is chance


class Reading(NamedTuple):
    chip: Chip
    bits: float

    @property
    def options(self) -> str:
        return f"--chip {self.chip.name} {self.chip.spelled}".strip()

    @property
    def kin(self) -> list[str]:
        """The chips that would parse the data alike, and only colour its sound."""
        return [each.name for each in all_chips() if each.name != self.chip.name and self.chip.reads_like(each)]


def readings() -> list[Chip]:
    """A chip for each way in which bytes can be read."""
    return [chip.configure(options) for chip in all_chips() if chip.detector for options in chip.detector.readings]


def ranked(phrases: Sequence[bytes]) -> list[Reading]:
    """The likeliest first. Readings that do no better than chance are left out."""
    scored = [Reading(chip, evidence_for(phrases, chip)) for chip in readings()]
    return sorted((each for each in scored if each.bits >= LEAST_BITS), key=lambda reading: -reading.bits)


def better_reading(phrases: Sequence[bytes], chip: Chip) -> Reading | None:
    """One that fits much better than the user's, if there is one."""
    own = evidence_for(phrases, chip)
    if math.isnan(own) or own > CLEARLY_MORE_BITS:
        return None
    return next((best for best in ranked(phrases)[:1] if is_clearly_more(best.bits, own)), None)


def evidence_for(phrases: Sequence[bytes], chip: Chip) -> float:
    if chip.detector is None:
        return math.nan
    try:
        return sum(chip.detector.evidence(data) for data in phrases[:: -(-len(phrases) // MOST_PHRASES)])
    except ChiptalkError:
        return -math.inf
