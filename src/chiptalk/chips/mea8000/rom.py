"""Philips' ROM image: a big-endian address for each speech file, then FF FF, and then the files."""

from collections.abc import Sequence

from chiptalk.chips.common.indexes import Entry, Index, Listing, as_number, laid_end_to_end, number_at
from chiptalk.chips.mea8000.chip import Mea8000
from chiptalk.chips.mea8000.files import END_MARK, addresses_in, file_at
from chiptalk.support.errors import OptionError


class Philips(Index[Mea8000]):
    NAME, MOST_BYTES, MOST_PHRASES, IS_NATIVE = "philips", 0xFFFF, 4000, True

    @property
    def suits_the_chip(self) -> bool:
        return not self.chip.start_pitch

    def read(self, image: bytes) -> Listing | None:
        starts = addresses_in(image)
        if not self.suits_the_chip or len(starts) > self.MOST_PHRASES:
            return None
        listing = Listing(reserved=[range(2 * len(starts) + 2)])
        for number, start in enumerate(starts, 1):
            if span := file_at(image, start, len(starts)):
                listing.entries.append(Entry(number, image[start : span.stop], (span,), 2 * number - 2))
            else:
                listing.faults.append(f"Phrase {number}, at 0x{start:X}, lies outside the image or has no speech file.")
        is_mostly_good = len(listing.entries) >= max(len(listing.faults), 1)
        listing.note_overlaps()
        return listing if is_mostly_good else None

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> tuple[bytes, list[tuple[int, range]]]:
        places = laid_end_to_end(2 * len(phrases) + 2, [self.stored(data, 0) for data in phrases])
        table = (as_number(start, 2, "big") for start in [*(place.start for place in places), END_MARK])
        return b"".join([*table, *phrases]), list(enumerate(places, 1))

    def stored(self, data: bytes, start: int) -> bytes:
        if self.chip.start_pitch or number_at(data, 0, 2, "big") != len(data):
            raise OptionError(
                'An entry of Philips\' index is one whole speech file. For other data, give index = "chiptalk".'
            )
        return data

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at = entry.pointer or 0
        image[at : at + 2] = as_number(place.start, 2, "big")
