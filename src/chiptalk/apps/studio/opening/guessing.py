"""Which chip a dropped file is for, when it does not say."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from chiptalk.api.rom.image import indexes_of, recognised
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.evidence import is_clearly_more
from chiptalk.chips.ranking import LEAST_BITS, Reading, better_reading, evidence_for, ranked, readings
from chiptalk.support.errors import ChiptalkError

LARGEST_SCAN = 1 << 18  # bytes; a game's own ROM with TI speech in it is smaller


class Guess(NamedTuple):
    chip: Chip
    is_an_image: bool


def guessed(datas: Sequence[bytes], own: Chip) -> Guess:
    """A few bytes fit many chips by chance, so the project's own chip stays unless another does clearly better."""
    best = next(iter(ranked(datas)), None)
    image = _as_an_image(datas[0], own) if len(datas) == 1 else None
    if best is None:
        return Guess(image.chip, True) if image else Guess(own, False)
    if image and (
        is_clearly_more(image.bits, best.bits) or any(_has_an_index(datas[0], each.chip) for each in (best, image))
    ):
        return Guess(image.chip, True)
    bits = evidence_for(datas, own)
    could_be_own = best.chip.reads_like(own) or (bits > 0 and not is_clearly_more(best.bits, bits))
    chip = own if could_be_own and not better_reading(datas, own) else best.chip
    return Guess(chip, image is not None and image.chip.reads_like(chip))


def _has_an_index(data: bytes, chip: Chip) -> bool:
    """Then the whole is no evidence: a table of pointers can look like smooth speech."""
    with suppress(ChiptalkError):
        return recognised(data, chip, None, must_be_sure=True) is not None
    return False


def _as_an_image(data: bytes, own: Chip) -> Reading | None:
    """An index and code are not speech, so an image is judged by the phrases that are found in it."""
    found = []
    for chip in (own, *readings()):
        may_scan = len(data) <= LARGEST_SCAN and any(kind.IS_SEARCH for kind in indexes_of(chip))
        with suppress(ChiptalkError):
            if (image := recognised(data, chip, None, must_be_sure=not may_scan)) is None:
                continue
            phrases = [entry.data for entry in image.listing.entries]
            is_one_phrase = len(phrases) == 1 and not image.listing.is_sure and 2 * len(phrases[0]) > len(data)
            if not is_one_phrase and (bits := evidence_for(phrases, image.index.chip)) >= LEAST_BITS:
                found.append(Reading(chip, bits))
    best = max(found, key=lambda reading: reading.bits, default=None)
    return next((each for each in found if best and not is_clearly_more(best.bits, each.bits)), None)
