"""Philips' ROM image: a big-endian address for each speech file, then FF FF, and then the files."""

from collections.abc import Sequence

from chiptalk.chips.indexes import Entry, Index, Listing, as_number, laid_end_to_end, number_at
from chiptalk.chips.mea8000.files import HEADER_BYTES
from chiptalk.chips.mea8000.tables import FRAME_BYTES
from chiptalk.chips.settings import Settings
from chiptalk.errors import OptionError

END_MARK = 0xFFFF


class Philips(Index):
    NAME, MOST_BYTES, MOST_PHRASES, IS_NATIVE = "philips", 0xFFFF, 4000, True

    @classmethod
    def suits(cls, settings: Settings) -> bool:
        return not settings["start_pitch"]

    def read(self, image: bytes) -> Listing | None:
        starts: list[int] = []
        for at in range(0, min(len(image), 2 * self.MOST_PHRASES + 2), 2):
            starts.append(number_at(image, at, 2, "big"))
            if starts[-1] == END_MARK:
                break
        if not self.suits(self.settings) or starts[-1:] != [END_MARK]:
            return None
        listing = Listing(reserved=[range(2 * len(starts))])
        for number, start in enumerate(starts[:-1], 1):
            span = range(start, start + number_at(image, start, 2, "big"))
            if (
                2 * len(starts) <= start
                and len(span) > HEADER_BYTES
                and span.stop <= len(image)
                and not len(span) % FRAME_BYTES
            ):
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
        if self.settings["start_pitch"] or number_at(data, 0, 2, "big") != len(data):
            raise OptionError(
                'An entry of Philips\' index is one whole speech file. For other data, give index = "chiptalk".'
            )
        return data

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at = entry.pointer or 0
        image[at : at + 2] = as_number(place.start, 2, "big")
