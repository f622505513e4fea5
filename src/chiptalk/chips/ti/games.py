"""TI speech inside a game's program: by the game's own table of pointers, or else by a scan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from chiptalk.chips.common.indexes import BLANK, Entry, Hints, Listing
from chiptalk.chips.ti.index import POINTED_BYTES, TiIndex
from chiptalk.chips.ti.scanning import LEAST_BYTES, streams_in, survey
from chiptalk.support.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.ti.pointers import Table

MOST_SCANNED_BYTES = 1 << 20
UNSENT = b"\0"  # at an end that the game does not send
SHARED_ENDS = "The game's table ends each phrase where the next one starts, so none can move or grow."
UNKNOWN_FIELDS = "The game keeps more about each phrase than its start, perhaps its length, so it cannot move or grow."


@dataclass(frozen=True)
class PointerTable(TiIndex):
    """A row of 16-bit addresses for each phrase: its start, and perhaps its end or its length."""

    NAME, MOST_BYTES, MOST_PHRASES, IS_A_GAMES = "pointers", POINTED_BYTES, 0, True
    KEEPS_MOVED_BYTES = True

    table: Table | None = None

    def fitted_to(self, image: bytes, hints: Hints) -> PointerTable | None:
        if not hints.is_named and (len(image) > POINTED_BYTES or self._is_one_stream(image)):
            return None
        from chiptalk.chips.ti.pointers import table_in

        _check_size(image)
        table = table_in(image, survey(image, self.layout), hints)
        return replace(self, table=table) if table else None

    def _is_one_stream(self, image: bytes) -> bool:
        span = self.span_at(image, 0)
        return len(image.rstrip(BLANK)) - (span.stop if span else 0) < LEAST_BYTES

    def read(self, image: bytes) -> Listing | None:
        if (table := self.table) is None:
            return None
        size = table.stride * (table.count - 1) + 2
        listing = Listing(reserved=[range(at, at + size) for at in (table.at, table.ends_at) if at is not None])
        for row in range(table.count):
            self._add_row(listing, image, table, row)
        listing.note_overlaps()
        return listing if listing.entries else None

    def _add_row(self, listing: Listing, image: bytes, table: Table, row: int) -> None:
        from chiptalk.chips.ti.pointers import LEAST_SLACK, MOST_SLACK

        number, pointer = row + 1, table.start_at(row)
        address = table.word(image, pointer)
        start = address - table.base
        if not 0 <= start < len(image) or start in listing.reserved[0]:
            listing.faults.append(f"Phrase {number} has the address 0x{address:X}, where the image has no speech.")
            return
        stream, own = self.span_at(image, start), _own_bytes(image, table, row, start)
        if stream is None or (own and own.stop - stream.stop < LEAST_SLACK):
            listing.faults.append(f"Phrase {number}, at 0x{start:X}, has no stop frame before its end.")
            stream = own
        elif own is not None:
            spare = image[stream.stop : own.stop]
            if not own or (len(spare) > MOST_SLACK and spare.strip(BLANK)):
                listing.faults.append(f"The end of phrase {number}, at 0x{start:X}, is far from its stop frame.")
                own = None
        if not stream:
            return
        is_guess = row in table.doubtful_rows
        if is_guess:
            listing.faults.append(f"The pointer of phrase {number} may be bad: 0x{start:X} is not like speech's start.")
        span = range(start, max(stream.stop, own.stop if own else 0))
        pinned_by = SHARED_ENDS if table.shares_ends else UNKNOWN_FIELDS if table.has_unknown_fields else None
        listing.entries.append(Entry(number, image[start : stream.stop], (span,), pointer, None, is_guess, pinned_by))

    def stored(self, data: bytes, start: int) -> bytes:
        """The stop frame must come before an end that the game does not send."""
        is_end_unsent = self.table and self.table.stores_end and not self.table.sends_end
        return data + UNSENT if is_end_unsent else data

    def banks(self, image: bytes, entry: Entry) -> Sequence[range]:
        """An end that is the address after the phrase must fit in 16 bits too."""
        assert self.table
        addresses = POINTED_BYTES if self.table.stores_end or self.table.ends_at is None else POINTED_BYTES - 1
        return [range(max(-self.table.base, 0), min(len(image), addresses - self.table.base))]

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        assert self.table
        table, row = self.table, entry.number - 1
        start_at, end_at = table.start_at(row), table.end_at(row)
        image[start_at : start_at + 2] = table.as_word(table.base + place.start)
        if end_at is not None:
            end = place.stop - 1 if table.stores_end else place.stop
            image[end_at : end_at + 2] = table.as_word(end - place.start if table.has_lengths else table.base + end)


def _own_bytes(image: bytes, table: Table, row: int, start: int) -> range | None:
    """As the table has them. None if it has no ends, and empty if this one is impossible."""
    if (end_at := table.end_at(row)) is None:
        return None
    end = table.word(image, end_at) + (start if table.has_lengths else -table.base)
    stop = end + 1 if table.stores_end else end
    return range(start, stop if stop <= len(image) else start)


class Scan(TiIndex):
    """No index at all: the streams are found by how much they look like speech."""

    NAME, MOST_BYTES, MOST_PHRASES = "none", MOST_SCANNED_BYTES, 0
    IS_SEARCH = IS_A_GAMES = True

    def read(self, image: bytes) -> Listing | None:
        _check_size(image)
        entries = [
            Entry(number, image[span.start : span.stop], (span,), None, is_guess=True)
            for number, span in enumerate(streams_in(image, self.layout), 1)
        ]
        return Listing(entries, is_sure=False) if entries else None

    def unlisted(self, image: bytes, listing: Listing) -> list[range]:
        return []

    def entry_at(self, image: bytes, number: int, start: int) -> Entry:
        if not 0 <= start < len(image) or (span := self.span_at(image, start)) is None:
            raise OptionError(f"No stream with a stop frame starts at the offset 0x{start:X} of the image.")
        return Entry(number, image[start : span.stop], (span,), None)

    def can_start(self, image: bytes, entry: Entry, start: int) -> bool:
        """Whatever points to it is unknown, so it cannot move."""
        return start == entry.spans[0].start

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        pass


def _check_size(image: bytes) -> None:
    if len(image) > MOST_SCANNED_BYTES:
        raise OptionError(f"The image has no index, and scanning stops at {MOST_SCANNED_BYTES >> 20} MiB. Split it.")
