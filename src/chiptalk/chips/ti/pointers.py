"""Finding a game's own table of pointers to its speech.

A scan tells where streams may start, and where each one stops. A table is a run of evenly spaced 16-bit words that
lead to such starts, once the address of the image's first byte is taken off them. Beside each start, or in a second
table, there may be the phrase's end or its length. Each match is worth as many bits as it is unlikely by chance, and
a table is believed only if it has clearly more bits than the search itself could turn up.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.indexes import MIRRORED, Hints, as_number, number_at
from chiptalk.chips.ti.scanning import LEAST_BYTES, Survey

Ints = NDArray[np.int64]
ADDRESSES, PAGE, WORD = 1 << 16, 1 << 8, 2
STRIDES = (2, 4, 3, 5, 6, 8)  # bytes from one phrase's pointer to the next one's
MOST_ROWS, MOST_BAD_ROWS = 512, 2  # on each side of a row that matches; and one after another within a table
SEED_ROWS, MOST_SEEDS = 4, 6  # the rows by which a place is first judged, and the places that are then looked into
LEAST_SEED_BITS = 18  # more than one start alone is worth
WIDEST_MISS, MOST_MISSED_BITS = 64, 20  # how far the scan's start may be from the true one: in bytes, in evidence
LEAST_SPEECH_BITS = 8
# A table's end is often a few bytes past the stop frame. One phrase of Star Wars ends two bytes before it.
LEAST_SLACK, MOST_SLACK = -4, 32
END_BITS, BAD_ROW_BITS = 9, 3  # what an end that is just at the stop frame is worth, and what a useless row costs
# Words that go on rising for some rows beyond a table may be any list of offsets, in which a match is far likelier.
RISING_ROWS, WIDEST_RISE, RISING_START_BITS, RISING_END_BITS = 3, 1024, 8, 4
MARGIN_BITS, HINTED_MARGIN_BITS = 14, 3
RARE_TABLES = 16  # how much less likely are rows of another size, or an image that starts below address 0
LEAST_FAR_ROWS, LEAST_FAR_END_BITS = 3, 6  # for a second table, which may lie anywhere, to be believed
ENOUGH_STREAMS = 6  # a table that leads to fewer must lead to half of all that there are


@dataclass(frozen=True)
class Table:
    at: int  # the offset of its first start
    count: int
    stride: int
    order: Literal["big", "little"]
    is_mirrored: bool  # its bits lie in the other order than those of the speech
    base: int  # the address of the image's first byte
    ends_at: int | None = None  # the offset of its first end or length
    has_lengths: bool = False
    stores_end: bool = False  # an end is the address of the phrase's last byte, and not of the byte after it
    sends_end: bool = False  # and the game sends that byte to the chip, as Star Wars does not
    has_unknown_fields: bool = False
    doubtful_rows: frozenset[int] = frozenset()  # whose pointers lead to nothing like speech

    @property
    def shares_ends(self) -> bool:
        """Whether each phrase's end is the very word that starts the next one."""
        return self.stride == WORD and self.ends_at == self.at + WORD and self.count != 1

    def start_at(self, row: int) -> int:
        return self.at + self.stride * row

    def end_at(self, row: int) -> int | None:
        return None if self.ends_at is None else self.ends_at + self.stride * row

    def word(self, image: bytes, at: int) -> int:
        stored = image[at : at + WORD]
        return number_at(stored.translate(MIRRORED) if self.is_mirrored else stored, 0, WORD, self.order)

    def as_word(self, value: int) -> bytes:
        stored = as_number(value, WORD, self.order)
        return stored.translate(MIRRORED) if self.is_mirrored else stored


class _Found(NamedTuple):
    bits: float
    table: Table


def table_in(image: bytes, scan: Survey, hints: Hints) -> Table | None:
    if len(image) < 2 * WORD or not (scan.streams or hints.table is not None):
        return None
    starts = _Starts(scan)
    orders: tuple[Literal["big", "little"], ...] = ("big", "little")
    searches = [_Search(image, starts, hints, *way) for way in product(orders, (False, True))]
    found = [(each, search) for search in searches for each in search.tables()]
    if not found:
        return None
    best, search = max(found, key=lambda each: each[0].bits)
    is_hinted = hints.is_named or hints.table is not None
    if best.bits < (HINTED_MARGIN_BITS if is_hinted else MARGIN_BITS):
        return None
    return search.completed(best.table)


class _Starts:
    """What it is worth if a pointer leads to each byte. The arrays have one more item, for all that lies outside."""

    def __init__(self, scan: Survey) -> None:
        self.size, self.found = len(scan.stops), np.array([span.start for span in scan.streams], np.int64)
        self.stops, scores = np.append(scan.stops, 0).astype(np.int64), np.append(scan.scores, -np.inf)
        self.is_speech = (scores >= LEAST_SPEECH_BITS) & (self.stops - np.arange(self.size + 1) >= LEAST_BYTES)
        self.has_stop = scores > -ADDRESSES
        missed = np.full(self.size + 1, np.inf)
        for span in scan.streams:
            near = np.arange(max(span.start - WIDEST_MISS, 0), min(span.start + WIDEST_MISS, span.stop))
            near = near[(self.stops[near] == span.stop) & self.is_speech[near]]
            missed[near] = np.abs(scores[span.start] - scores[near])
        self.likely = np.flatnonzero(missed <= MOST_MISSED_BITS)
        as_good = np.searchsorted(np.sort(missed[self.likely]), missed[self.likely], side="right")
        self.bits = np.zeros(self.size + 1)
        self.bits[self.likely] = np.maximum(np.log2(ADDRESSES / np.maximum(as_good, 1)), 1)

    def inside(self, offsets: Ints) -> Ints:
        return np.where((offsets >= 0) & (offsets < self.size), offsets, self.size)

    def end_bits(self, starts: Ints, ends: Ints) -> NDArray[np.float64]:
        slack = ends - self.stops[starts]
        is_near = self.is_speech[starts] & (slack >= LEAST_SLACK) & (slack <= MOST_SLACK)
        return np.where(is_near, END_BITS - np.log2(2 * np.abs(slack + 0.5)), 0)


class _Search:
    """For tables of one byte order and one bit order."""

    def __init__(
        self, image: bytes, starts: _Starts, hints: Hints, order: Literal["big", "little"], is_mirrored: bool
    ) -> None:
        self._image, self._starts, self._hints = image, starts, hints
        self._blank = Table(0, 0, WORD, order, is_mirrored, 0)
        stored = np.frombuffer(image.translate(MIRRORED) if is_mirrored else image, np.uint8).astype(np.int64)
        high, low = (stored[:-1], stored[1:]) if order == "big" else (stored[1:], stored[:-1])
        self._words = np.append(high << 8 | low, -4 * ADDRESSES)  # the last stands for all that lie outside

    def _at(self, offsets: Ints) -> Ints:
        outside = len(self._words) - 1
        return self._words[np.where((offsets >= 0) & (offsets < outside), offsets, outside)]

    def tables(self) -> Iterator[_Found]:
        places, bases = self._seeds()
        for stride in STRIDES:
            bits = self._seed_bits(places, bases, stride)
            best = np.argsort(-bits, kind="stable")[: MOST_SEEDS * len(STRIDES)]
            if self._hints.table is None:
                best = best[bits[best] >= LEAST_SEED_BITS]
            seeds = dict.fromkeys(zip(places[best].tolist(), bases[best].tolist(), strict=True))
            for at, base in list(seeds)[:MOST_SEEDS]:
                yield from filter(None, self._tables_about(replace(self._blank, at=at, stride=stride, base=base)))

    def _tables_about(self, seed: Table) -> Iterator[_Found | None]:
        """With starts alone, and with each place that an end or a length may have."""
        yield (plain := self._grown(seed))
        if plain and plain.bits > -MARGIN_BITS and (paired := self._with_second_table(plain.table)):
            yield self._grown(paired)
        if seed.stride == WORD or seed.stride >= 2 * WORD:
            yield self._grown(replace(seed, ends_at=seed.at + WORD))
        if seed.stride >= 2 * WORD:
            for side in (WORD, -WORD):
                yield self._grown(replace(seed, ends_at=seed.at + side, has_lengths=True))

    def _seeds(self) -> tuple[Ints, Ints]:
        """Places at which a table may have a row, and the base address that each would mean."""
        starts, words, table, base = self._starts, self._words[:-1], self._hints.table, self._hints.base
        every = np.arange(len(words))
        if table is not None and base is not None:
            place = table - base if 0 <= table - base < len(words) else table
            return np.array([place]), np.array([base])
        if table is not None:  # it may be the CPU's address, or an offset
            rows = self._at(table + np.array([0, *STRIDES]))
            bases = np.unique(rows[:, None] - starts.likely)
            return np.append(every, np.full(len(bases), table)), np.append(table - every, bases)
        if base is not None:
            places = np.flatnonzero(starts.bits[starts.inside(words - base)])
            return places, np.full(len(places), base)
        varied = every[(words != self._at(every + WORD)) & (words != self._at(every + 2 * WORD))]
        words, likely = words[varied], starts.likely
        best = likely[np.argsort(-starts.bits[likely], kind="stable")[: 2 * len(starts.found)]]
        # The image starts on a page; or a row is as long as a stream; or two rows are as far apart as two streams.
        tests = [(words % PAGE, best % PAGE, best)]
        lengths = self._at(varied + WORD) - words
        tests += [(lengths, starts.stops[likely] - likely + slack, likely) for slack in (-1, 0)]
        tests += [(self._at(varied + stride) - words, np.diff(starts.found), starts.found) for stride in STRIDES]
        all_places, all_bases = [], []
        for values, wanted, offsets in tests:
            which_value, which_wanted = _equal_pairs(values, wanted)
            all_places.append(varied[which_value])
            all_bases.append(words[which_value] - offsets[which_wanted])
        return np.concatenate(all_places), np.concatenate(all_bases)

    def _seed_bits(self, places: Ints, bases: Ints, stride: int) -> NDArray[np.float64]:
        starts, bits, earlier = self._starts, np.zeros(len(places)), list[Ints]()
        for row in range(SEED_ROWS):
            offsets = starts.inside(self._at(places + row * stride) - bases)
            hit = np.flatnonzero(starts.is_speech[offsets])
            for each in earlier:
                hit = hit[starts.stops[each[hit]] != starts.stops[offsets[hit]]]
            beside = self._at(places[hit] + row * stride + WORD)
            as_end, as_length = (starts.end_bits(offsets[hit], beside + by) for by in (-bases[hit], offsets[hit]))
            bits[hit] += starts.bits[offsets[hit]] + np.maximum(as_end, as_length)
            earlier.append(offsets)
        return bits - np.where(bases % PAGE, math.log2(PAGE), 0)

    def _rows(self, table: Table, rows: Ints) -> tuple[Ints, Ints]:
        """The offsets at which those rows start and end. A table with no ends gives ends that match nothing."""
        offsets = self._starts.inside(self._at(table.at + table.stride * rows) - table.base)
        if table.ends_at is None:
            return offsets, np.full(len(rows), -ADDRESSES)
        beside = self._at(table.ends_at + table.stride * rows)
        return offsets, beside + offsets if table.has_lengths else beside - table.base

    def _grown(self, seed: Table) -> _Found | None:
        """The table that has the seed's row, with its bits of evidence beyond what the search costs."""
        starts, is_given = self._starts, self._hints.table is not None
        first_row = 0 if is_given else -MOST_ROWS
        offsets, ends = self._rows(seed, np.arange(first_row, MOST_ROWS))
        start_bits, end_bits = starts.bits[offsets], starts.end_bits(offsets, ends)
        matches = start_bits > 0 if seed.ends_at is None or seed.stride == WORD else end_bits > 0
        run = _run_about(np.flatnonzero(matches), -first_row)
        if seed.stride == WORD or seed.ends_at is None:
            run = self._without_strays(run, offsets)
        if not run or (seed.shares_ends and not end_bits[run[-1]]):
            return None
        if seed.shares_ends and len(run) > 1:
            end_bits[: run[-1]] = 0  # these words have been counted already, as starts
        elif seed.ends_at == seed.at + WORD and not seed.has_lengths and self._skips_streams(offsets[run], ends[run]):
            return None
        rows = range(0 if is_given else run[0], run[-1] + 1)
        by_stream = {int(starts.stops[offsets[row]]): start_bits[row] + end_bits[row] for row in run}
        shift = seed.stride * (rows.start + first_row)
        table = replace(seed, at=seed.at + shift, count=len(rows))
        if seed.ends_at is not None:
            table = replace(table, ends_at=seed.ends_at + shift)
        if any(offsets[row] < table.start_at(table.count) and table.at < starts.stops[offsets[row]] for row in run):
            return None
        if not is_given and len(by_stream) < max(min(ENOUGH_STREAMS, len(starts.found) / 2), 2):
            return None
        if table.stride == WORD and 3 * np.count_nonzero(np.diff(offsets[run]) == 0) >= len(run):
            return None  # these are starts and ends in turn
        bits = sum(by_stream.values()) - BAD_ROW_BITS * (len(rows) - len(by_stream))
        if not is_given and self._goes_on_rising(table):
            bits -= RISING_START_BITS * (len(by_stream) - 1) + RISING_END_BITS * np.count_nonzero(end_bits[run])
        return _Found(bits - self._search_bits(table), table)

    def _skips_streams(self, offsets: Ints, ends: Ints) -> bool:
        """Whether most of the ends start streams that no row leads to. The words are then all starts."""
        is_skipped = (self._starts.bits[self._starts.inside(ends)] > 0) & ~np.isin(
            self._starts.stops[self._starts.inside(ends)], self._starts.stops[offsets]
        )
        return bool(2 * np.count_nonzero(is_skipped) > max(len(ends), 2))

    def _goes_on_rising(self, table: Table) -> bool:
        before, after = np.arange(-RISING_ROWS, 1), table.count - 1 + np.arange(RISING_ROWS + 1)
        rises = (np.diff(self._at(table.at + table.stride * rows)) for rows in (before, after))
        return any(((rise > 0) & (rise < WIDEST_RISE)).all() for rise in rises)

    def _without_strays(self, run: list[int], offsets: Ints) -> list[int]:
        """With no end to vouch for it, a word beside the table may lead into one of its streams by chance."""
        stops = self._starts.stops
        for edge in (0, -1):
            while len(run) > 1:
                start, inner = offsets[run[edge]], offsets[run[1:] if edge == 0 else run[:-1]]
                if start in inner or stops[start] not in stops[inner]:
                    break
                run.pop(edge)
        return run

    def _search_bits(self, table: Table) -> float:
        """The logarithm of how many tables like this one the search could have come upon."""
        ways = 4 * len(STRIDES)
        if self._hints.table is None:
            ways *= len(self._words)
        if table.ends_at is not None and abs(table.ends_at - table.at) > WORD:
            ways *= len(self._words)
        if table.stride not in (WORD, 2 * WORD) or table.base < 0:
            ways *= RARE_TABLES
        if self._hints.base is None:
            if table.base % PAGE and (table.ends_at is None or table.shares_ends):
                ways *= PAGE  # some base makes a few rows of almost any list of rising numbers fit
            ways *= ADDRESSES if table.base % PAGE else ADDRESSES // PAGE
        return math.log2(ways)

    def completed(self, table: Table) -> Table:
        """With what its ends mean, and which rows are in doubt."""
        starts, rows = self._starts, np.arange(table.count)
        offsets, ends = self._rows(table, rows)
        slack, is_ended = ends - starts.stops[offsets], starts.end_bits(offsets, ends) > 0
        is_snug = starts.has_stop[offsets] & (np.abs(slack) <= -LEAST_SLACK)
        follows = np.isin(offsets, ends[is_ended]) | np.isin(offsets, ends[is_ended] + 1)
        is_sure = (starts.bits[offsets] > 0) | is_ended | (is_snug & follows)
        table = replace(table, doubtful_rows=frozenset(np.flatnonzero(~is_sure).tolist()))
        if table.ends_at is None:
            lengths = starts.stops[offsets] - offsets
            has_byte_lengths = lengths.max() < PAGE and lengths.min() > 0 and bytes(lengths.tolist()) in self._image
            return replace(table, has_unknown_fields=table.stride > WORD or bool(has_byte_lengths))
        short = np.count_nonzero(slack[is_ended] == -1)
        meets, stops_before = (np.count_nonzero(np.isin(ends[is_ended] + step, offsets)) for step in (0, 1))
        sends_end = bool(2 * short > np.count_nonzero(is_ended))
        return replace(table, sends_end=sends_end, stores_end=sends_end or bool(stops_before > meets))

    def _with_second_table(self, table: Table) -> Table | None:
        """With the ends or lengths that lie elsewhere, if there are any."""
        offsets = self._rows(table, np.arange(table.count))[0]
        good = np.flatnonzero(self._starts.bits[offsets])
        for has_lengths in (False, True) if len(good) >= LEAST_FAR_ROWS else ():
            places = np.delete(np.arange(len(self._words)), table.at + table.stride * np.arange(table.count))
            for row in good.tolist():
                beside = self._at(places + table.stride * row)
                ends = beside + offsets[row] if has_lengths else beside - table.base
                places = places[self._starts.end_bits(np.full(len(places), offsets[row]), ends) >= LEAST_FAR_END_BITS]
            if len(places):
                return replace(table, ends_at=int(places[0]), has_lengths=has_lengths)
        return None


def _equal_pairs(values: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The indexes of every pair of a value and a wanted one that are equal."""
    order = np.argsort(wanted)
    first, beyond = (np.searchsorted(wanted[order], values + step) for step in (0, 1))
    counts = beyond - first
    which_value = np.repeat(np.arange(len(values)), counts)
    within = np.arange(len(which_value)) - np.repeat(np.cumsum(counts) - counts, counts)
    return which_value, order[first[which_value] + within]


def _run_about(rows: Ints, middle: int) -> list[int]:
    """Those of the rows that hang together with the middle one, with few rows missing between them."""
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > MOST_BAD_ROWS + 1) + 1):
        if len(run) and run[0] - MOST_BAD_ROWS <= middle <= run[-1]:
            return list(run.tolist())
    return []
