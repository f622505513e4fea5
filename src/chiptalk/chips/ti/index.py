"""What the indexes of TI data have in common: a pointer leads to a stream, which runs as far as its stop frame."""

from collections import Counter
from collections.abc import Sequence

from chiptalk.chips.common.indexes import LEAST_UNLISTED_BITS, LEAST_UNLISTED_BYTES, Entry, Index, Listing, as_number
from chiptalk.chips.ti.bitstream import Layout
from chiptalk.chips.ti.chip import TiChip
from chiptalk.chips.ti.engine import ERASED_ROM
from chiptalk.chips.ti.layout import ENERGY, STOP
from chiptalk.chips.ti.scanning import survey
from chiptalk.support.errors import OptionError

LONGEST_STREAM = 1 << 15
LEAST_GOOD_SHARE = 0.6  # of the pointers, for a damaged image to be recognised
POINTED_BYTES = 1 << 16  # as far as a pointer of 16 bits reaches
Built = tuple[bytes, list[tuple[int, range]]]


class TiIndex(Index[TiChip]):
    MIRRORS = True

    @property
    def layout(self) -> Layout:
        return self.chip.engine.layout

    def add(self, listing: Listing, image: bytes, number: int, pointer: int, start: int, name: str | None) -> None:
        """A stream runs as far as its stop frame."""
        label = f"Phrase {number}{f' ({name})' if name else ''}"
        if start >= len(image) or start in listing.reserved[0]:
            listing.faults.append(
                f"{label} points {'outside the image' if start >= len(image) else 'into the index'}, at 0x{start:X}."
            )
            return
        if (span := self.span_at(image, start)) is None:
            listing.faults.append(f"{label}, at 0x{start:X}, has no stop frame before the image ends.")
            return
        listing.entries.append(Entry(number, image[start : span.stop], (span,), pointer, name))

    def span_at(self, image: bytes, start: int) -> range | None:
        """None if no stop frame follows."""
        rows = self.layout.unpack(image[start : start + LONGEST_STREAM])[0]
        if STOP not in rows[-1:, ENERGY]:
            return None
        return range(start, start + -(-int(self.layout.field_bits(rows).sum()) // 8))

    def unlisted(self, image: bytes, listing: Listing) -> list[range]:
        streams = []
        for gap in listing.gaps(image[: 2 * POINTED_BYTES]):
            if len(gap) >= LEAST_UNLISTED_BYTES:
                # A pointer into the middle of a phrase loses its start, which has no stop frame of its own.
                found = survey(image[gap.start : gap.stop] + ERASED_ROM, self.layout)
                sure = (span for span in found.streams if found.scores[span.start] >= LEAST_UNLISTED_BITS)
                streams += [range(gap.start + span.start, min(gap.start + span.stop, gap.stop)) for span in sure]
        return streams

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at = entry.pointer or 0
        image[at : at + 2] = as_number(place.start)


def if_mostly_good(listing: Listing) -> Listing | None:
    good, bad = len(listing.entries), len(listing.faults)
    listing.note_overlaps()
    return listing if good and good >= LEAST_GOOD_SHARE * (good + bad) else None


def words_of(names: Sequence[str]) -> list[str]:
    words = [name.upper().replace("_", " ") for name in names]
    uses = Counter(words)
    for name, word in zip(names, words, strict=True):
        if not (word.isascii() and word.isprintable() and 0 < len(word) < 64) or uses[word] > 1:
            raise OptionError(
                f"This index stores each name, so {name!r} must be up to 63 ASCII letters, and unlike the others."
                " Rename that phrase."
            )
    return words
