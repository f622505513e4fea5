"""The indexes of MSM6295 images: one for each way in which boards switch banks, and the choice among them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar

from chiptalk.chips.common.evidence import JUDGED_BYTES
from chiptalk.chips.common.indexes import (
    BLANK,
    ERASED,
    LEAST_UNLISTED_BITS,
    Entry,
    Hints,
    Index,
    Listing,
    laid_end_to_end,
    number_at,
)
from chiptalk.chips.oki import boards
from chiptalk.chips.oki.boards import NUMBERS, PAGE_ENTRIES, TABLE_BYTES, TableEntry, Tables
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.faults import evidence
from chiptalk.chips.oki.placing import SLACK, Codes, Place, chosen_places
from chiptalk.chips.oki.rom import (
    ADDRESSES,
    ENTRY_BYTES,
    LAST_PHRASE,
    WINDOW,
    bank_of,
    codes_in,
    image_of,
    table_faults,
)

MOST_GUESSED_BYTES = 256 * WINDOW  # as far as an NMK112 reaches
CLEARLY_BETTER = 1.05
LEAST_UNLISTED_BYTES = 128
SHARED = "Several banks use its entry of the table, so it can neither move nor grow."
UNPLACED = "The image does not show which bank its entry is meant for, so it can neither move nor grow."


@dataclass(frozen=True)
class BankEntry(Entry):
    banks: tuple[range, ...] = ()
    pointers: tuple[int, ...] = ()  # its entry of the table, and the copies of that


class BoardIndex(Index[OkiChip]):
    """A real board's layout, which is read and changed, but not built."""

    MOST_BYTES, MOST_PHRASES, IS_A_GAMES, SILENCE = 1 << 26, 0, True, b"\x08"

    def tables(self, image: bytes) -> Tables:
        raise NotImplementedError

    def fitted_to(self, image: bytes, hints: Hints) -> Index[OkiChip] | None:
        """Unless it is named, PhraseTable chooses among all the layouts."""
        return self if hints.is_named else None

    def read(self, image: bytes) -> Listing | None:
        tables = self.tables(image)
        rows = [replace(row, places=_within(row.places, len(image))) for row in tables.rows]
        entries, cut = dict[object, BankEntry](), [row.number for row in rows if not row.places]
        files = dict[tuple[range, ...], bytes]()  # so that entries that play the same bytes share one copy
        for row, places, pinned_by in _placed(image, [row for row in rows if row.places]):
            for place in places:
                if place.spans[-1].stop > len(image):
                    cut.append(place.number)
                spans = tuple(range(span.start, min(span.stop, len(image))) for span in place.spans)
                if spans not in files:
                    files[spans] = image_of(b"".join(image[span.start : span.stop] for span in spans))
                banks = tuple(range(bank.start, min(bank.stop, len(image))) for bank in place.banks)
                pointers = tuple(row.pointers) if len(places) == 1 else (place.pointer,)
                entry = BankEntry(place.number, files[spans], spans, place.pointer, banks=banks, pointers=pointers)
                entry = replace(entry, pinned_by=pinned_by, keeps_length=place.is_switched)
                if (twin := entries.get(key := self.identity(place))) is not None:
                    entry = replace(twin, pointers=twin.pointers + pointers)
                entries[key] = entry
        listing = Listing(_with_own_numbers(list(entries.values())), tables.reserved + tables.unread)
        listing.faults += [
            f"The {-(-len(bank) >> 10)} KiB from 0x{bank.start:X} have no table of their own, and are passed over."
            " If the board switches them in under another table, name its layout with --index."
            for bank in tables.unread
        ]
        listing.faults += [fault.message for fault in table_faults(sorted(cut), tables.bad)]
        listing.note_overlaps()
        return listing if listing.entries else None

    def identity(self, place: Place) -> object:
        """What two places have in common if they are one phrase."""
        return place

    def may_be_speech(self, stored: bytes) -> bool:
        codes = stored.strip(BLANK)[:JUDGED_BYTES]
        if len(codes) < LEAST_UNLISTED_BYTES:
            return False
        (stream,) = self.chip.streams(image_of(codes))
        return evidence(stream) >= LEAST_UNLISTED_BITS

    def stored(self, data: bytes, start: int) -> bytes:
        """The chip passes over a phrase of one byte."""
        return b"".join(codes_in(data)).ljust(2, self.SILENCE)

    def banks(self, image: bytes, entry: Entry) -> Sequence[range]:
        assert isinstance(entry, BankEntry)
        return entry.banks

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        """Each copy of the entry keeps its window, and the bits that the chip does not use."""
        assert isinstance(entry, BankEntry)
        moved_by = _position(entry.banks, place.start) - _position(entry.banks, entry.spans[0].start)
        for at in entry.pointers:
            start = number_at(image, at, 3, "big") % ADDRESSES + moved_by
            for field, address in ((at, start), (at + 3, start + len(place) - 1)):
                unused_bits = number_at(image, field, 3, "big") // ADDRESSES * ADDRESSES
                image[field : field + 3] = (unused_bits + address % ADDRESSES).to_bytes(3, "big")


def _position(banks: Sequence[range], offset: int) -> int:
    """Counted through the banks, one after another."""
    which = next(at for at, bank in enumerate(banks) if offset in bank)
    return sum(len(bank) for bank in banks[:which]) + offset - banks[which].start


def _within(places: Sequence[Place], size: int) -> list[Place]:
    return [place for place in places if place.spans[0].start + 1 < size and place.spans[-1].start < size]


def _placed(image: bytes, rows: list[TableEntry]) -> list[tuple[TableEntry, list[Place], str | None]]:
    """Each row with the places that it is meant for, and why its addresses must stay, if they must."""
    if all(len(row.places) == 1 for row in rows):
        return [(row, row.places, None) for row in rows]
    codes, placed = Codes(image), list[tuple[TableEntry, list[Place], str | None]]()
    chosen = chosen_places(codes, [row.places for row in rows])[0]
    meanings = [tuple(place.spans for place in places) for places in chosen]
    alike, seen = Counter(meanings), Counter[object]()
    for row, places, meaning in zip(rows, chosen, meanings, strict=True):
        if len(row.places) == 1:
            placed.append((row, row.places, None))
        elif not places:
            placed.append((row, [max(row.places, key=codes.worth)], UNPLACED))
        elif alike[meaning] == len(places) > 1:  # as many equal entries as banks, so each bank is likely to have one
            placed.append((row, [places[seen[meaning]]], UNPLACED))
            seen[meaning] += 1
        else:
            placed.append((row, places, SHARED if len(places) > 1 and places[0].is_switched else None))
    return placed


def _with_own_numbers(entries: list[BankEntry]) -> list[Entry]:
    """Two tables of an NMK112 may lead to one bank by one number. The later phrase is then counted after all."""
    by_number, clashing = dict[int, Entry](), []
    for entry in entries:
        if by_number.setdefault(entry.number, entry) is not entry:
            clashing.append(entry)
    first_spare = (max(by_number, default=0) // NUMBERS + 1) * NUMBERS
    renumbered = [replace(entry, number=number) for number, entry in enumerate(clashing, first_spare)]
    return [*(by_number[number] for number in sorted(by_number)), *renumbered]


class PhraseTable(BoardIndex):
    """A larger image is banks of 256 KiB, each with a table of its own."""

    NAME, MOST_PHRASES, IS_NATIVE, IS_A_GAMES = "msm6295", 256 * LAST_PHRASE, True, False
    FIXED_OVERHEAD, PHRASE_OVERHEAD = ENTRY_BYTES, -ENTRY_BYTES

    def tables(self, image: bytes) -> Tables:
        return boards.plain(image)

    def fitted_to(self, image: bytes, hints: Hints) -> Index[OkiChip] | None:
        if hints.is_named or not WINDOW < len(image) <= MOST_GUESSED_BYTES:
            return self
        by_bank = boards.nmk112_tables(image)
        if any(bank % boards.WINDOWS for bank in by_bank):
            return (PagedNmk112 if boards.is_paged(by_bank) else UnpagedNmk112)(self.chip)
        plain = self.tables(image)
        if not plain.unread and not _has_rivals(plain):
            return self
        codes = Codes(image)
        best: BoardIndex = self
        most = chosen_places(codes, [_within(row.places, len(image)) for row in plain.rows])[1] * CLEARLY_BETTER
        for kind in (Fixed128K, Fixed192K, Fixed224K, UnpagedNmk112):
            index = kind(self.chip)
            worth = _worth_if_credible(codes, index.tables(image), len(image))
            # An NMK112 can do all that a fixed part can, so it would fit no worse even where there is none.
            if worth > (most * CLEARLY_BETTER if kind is UnpagedNmk112 and best is not self else most):
                best, most = index, worth
        return best

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> tuple[bytes, list[tuple[int, range]]]:
        banks: list[list[bytes]] = [[]]
        for codes in (self.stored(data, 0) for data in phrases):
            size = sum(ENTRY_BYTES + len(each) for each in [b"", *banks[-1], codes])
            if len(banks[-1]) == LAST_PHRASE or size > ADDRESSES:
                banks.append([])
            banks[-1].append(codes)
        places = [
            (number * NUMBERS + phrase, place)
            for number, bank in enumerate(banks)
            for phrase, place in enumerate(laid_end_to_end(number * ADDRESSES + ENTRY_BYTES * (len(bank) + 1), bank), 1)
        ]
        *full, last = map(bank_of, banks)
        return b"".join([*(bank.ljust(ADDRESSES, bytes([ERASED])) for bank in full), last]), places


def _has_rivals(plain: Tables) -> bool:
    """Whether different phrases start together at the foot of a window, as those of different banks do."""
    starts = Counter(span.start for span in {row.places[0].spans[0] for row in plain.rows})
    return any(count > 1 and start >= WINDOW and start % WINDOW <= TABLE_BYTES for start, count in starts.items())


def _worth_if_credible(codes: Codes, tables: Tables, size: int) -> int:
    """Zero unless something shows that banks are switched so. A plain image may merely have lost a table."""
    rows = [_within(row.places, size) for row in tables.rows]
    chosen, worth = chosen_places(codes, rows)
    switched = [row for row in tables.rows if row.places[0].is_switched]
    firsts = [row.places[0] for row in switched]
    crosses = any(len(place.banks) > 1 for place in firsts)
    is_at_foot = any(0 <= place.spans[0].start - place.banks[0].start <= TABLE_BYTES for place in firsts)
    addresses = sorted({row.addresses for row in switched}, key=lambda span: span.start)
    overlap = any(one.stop - SLACK > other.start for one, other in pairwise(addresses))
    if not (overlap or (is_at_foot and not crosses)):
        return 0
    # Entries that fit nowhere count against the layout, and so does a phrase that runs out of the fixed part.
    unplaced = sum(len(places[0].spans[-1]) for places, kept in zip(rows, chosen, strict=True) if places and not kept)
    return worth - unplaced // 2 - (TABLE_BYTES if crosses else 0)


class FixedPart(BoardIndex):
    FIXED_BYTES: ClassVar[int]

    def tables(self, image: bytes) -> Tables:
        return boards.with_fixed_part(image, self.FIXED_BYTES)


class Fixed128K(FixedPart):
    NAME, FIXED_BYTES = "fixed-128k", 128 << 10


class Fixed192K(FixedPart):
    NAME, FIXED_BYTES = "fixed-192k", 192 << 10


class Fixed224K(FixedPart):
    NAME, FIXED_BYTES = "fixed-224k", 224 << 10


class Fixed64K(FixedPart):
    """Unless it is named, such an image is read as an unpaged NMK112's, which gives the same sounds."""

    NAME, FIXED_BYTES = "fixed-64k", 64 << 10


class PagedNmk112(BoardIndex):
    NAME = "nmk112"

    def tables(self, image: bytes) -> Tables:
        return boards.nmk112(image, paged=True)

    def identity(self, place: Place) -> object:
        """A bank that may go in any window repeats its entries in each quarter of its table."""
        return place.spans, place.number % PAGE_ENTRIES


class UnpagedNmk112(BoardIndex):
    NAME = "nmk112-unpaged"

    def tables(self, image: bytes) -> Tables:
        return boards.nmk112(image, paged=False)


INDEXES = (PhraseTable, PagedNmk112, UnpagedNmk112, Fixed64K, Fixed128K, Fixed192K, Fixed224K)
