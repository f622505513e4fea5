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

from chiptalk.chips.common.bit_order import MIRRORED
from chiptalk.chips.common.indexes import Hints, as_number, number_at
from chiptalk.chips.ti.scanning import LEAST_BYTES, Survey

Ints = NDArray[np.int64]
ByteOrder = Literal["big", "little"]
BYTE_ORDERS: tuple[ByteOrder, ...] = ("big", "little")
ADDRESSES, PAGE, WORD = 1 << 16, 1 << 8, 2
STRIDES = (2, 4, 3, 5, 6, 8)  # bytes from one phrase's pointer to the next one's

# A seed is a place at which a table may have a row. The best seeds are grown into tables.
SEED_ROWS = 4  # the rows by which a seed is judged
LEAST_SEED_BITS = 18  # more than one start alone is worth
MOST_SEEDS = 6  # for each stride
MOST_ROWS = 512  # on each side of a seed
MOST_BAD_ROWS = 2  # one after another within a table

# The scan may put a stream's start a little away from the true one.
WIDEST_MISS = 64  # bytes
MOST_MISSED_BITS = 20  # of the scan's evidence
TIED_BITS = 0.15  # starts that differ only by a byte of silence are equally good
LEAST_SPEECH_BITS = 8  # of the scan's evidence, for bytes to count as speech at all

# Slack is the bytes from a phrase's stop frame to the end that the table gives. One phrase of Star Wars has -2.
LEAST_SLACK, MOST_SLACK = -4, 32
END_BITS = 9  # what an end with no slack is worth
BAD_ROW_BITS = 3  # what a row that leads to no new stream costs

# Words that go on rising beyond a table may be any list of offsets. A match in such a list is worth fewer bits.
RISING_ROWS, WIDEST_RISE = 3, 1024
RISING_START_BITS, RISING_END_BITS = 8, 4

MARGIN_BITS = 14  # by which a table must beat chance
HINTED_MARGIN_BITS = 3  # the same, if the user has said that there is a table
RARE_TABLES = 16  # how much less likely an unusual stride is, or an image that starts below address 0
ENOUGH_STREAMS = 6  # a table that leads to fewer must lead to half of the image's streams

# A second table, of ends or lengths, may lie anywhere. It needs this many rows, each worth this many bits.
LEAST_FAR_ROWS, LEAST_FAR_END_BITS = 3, 6


@dataclass(frozen=True)
class Table:
    at: int  # the offset of its first start
    count: int
    stride: int
    order: ByteOrder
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
    searches = [
        _Search(image, starts, hints, order, mirrored) for order, mirrored in product(BYTE_ORDERS, (False, True))
    ]
    found = [(each, search) for search in searches for each in search.tables()]
    if not found:
        return None
    best, search = max(found, key=lambda each: each[0].bits)
    is_hinted = hints.is_named or hints.table is not None
    if best.bits < (HINTED_MARGIN_BITS if is_hinted else MARGIN_BITS):
        return None
    return search.completed(best.table)


class _Starts:
    """For each byte of the image: how many bits of evidence a pointer to it gives, and where its stream stops.

    Each array has one more item, which stands for every offset outside the image.
    """

    def __init__(self, scan: Survey) -> None:
        self.size, self.found = len(scan.stops), np.array([span.start for span in scan.streams], np.int64)
        self.stops, scores = np.append(scan.stops, 0).astype(np.int64), np.append(scan.scores, -np.inf)
        self.is_speech = (scores >= LEAST_SPEECH_BITS) & (self.stops - np.arange(self.size + 1) >= LEAST_BYTES)
        self.has_stop = scores > -ADDRESSES
        missed = np.full(self.size + 1, np.inf)  # how far a start's score is from that of the start the scan chose
        for span in scan.streams:
            near = np.arange(max(span.start - WIDEST_MISS, 0), min(span.start + WIDEST_MISS, span.stop))
            near = near[(self.stops[near] == span.stop) & self.is_speech[near]]
            missed[near] = np.maximum(np.abs(scores[span.start] - scores[near]) - TIED_BITS, 0)
        self.likely = np.flatnonzero(missed <= MOST_MISSED_BITS)
        # A start is worth more, the fewer starts there are that are as good.
        as_good = np.searchsorted(np.sort(missed[self.likely]), missed[self.likely], side="right")
        self.bits = np.zeros(self.size + 1)
        self.bits[self.likely] = np.maximum(np.log2(ADDRESSES / np.maximum(as_good, 1)), 1)

    def inside(self, offsets: Ints) -> Ints:
        return np.where((offsets >= 0) & (offsets < self.size), offsets, self.size)

    def end_bits(self, starts: Ints, ends: Ints) -> NDArray[np.float64]:
        """The evidence of each end. It loses a bit each time that the slack doubles."""
        slack = ends - self.stops[starts]
        is_near = self.is_speech[starts] & (slack >= LEAST_SLACK) & (slack <= MOST_SLACK)
        return np.where(is_near, END_BITS - np.log2(2 * np.abs(slack + 0.5)), 0)


class _Search:
    """The search for tables of one byte order and one bit order."""

    def __init__(self, image: bytes, starts: _Starts, hints: Hints, order: ByteOrder, is_mirrored: bool) -> None:
        self._image, self._starts, self._hints = image, starts, hints
        self._blank = Table(0, 0, WORD, order, is_mirrored, 0)
        stored = np.frombuffer(image.translate(MIRRORED) if is_mirrored else image, np.uint8).astype(np.int64)
        high, low = (stored[:-1], stored[1:]) if order == "big" else (stored[1:], stored[:-1])
        self._words = np.append(high << 8 | low, -4 * ADDRESSES)  # the last is for offsets outside, and matches nothing

    def _words_at(self, offsets: Ints) -> Ints:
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
        """Grow the seed as a table of starts alone, and then with an end or a length in each possible place."""
        plain = self._grown(seed)
        yield plain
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
            rows = self._words_at(table + np.array([0, *STRIDES]))
            bases = np.unique(rows[:, None] - starts.likely)
            return np.append(every, np.full(len(bases), table)), np.append(table - every, bases)
        if base is not None:
            places = np.flatnonzero(starts.bits[starts.inside(words - base)])
            return places, np.full(len(places), base)
        return self._seeds_without_hints()

    def _seeds_without_hints(self) -> tuple[Ints, Ints]:
        starts, words = self._starts, self._words[:-1]
        every = np.arange(len(words))
        varied = every[(words != self._words_at(every + WORD)) & (words != self._words_at(every + 2 * WORD))]
        words, likely = words[varied], starts.likely
        best = likely[np.argsort(-starts.bits[likely], kind="stable")[: 2 * len(starts.found)]]
        # The image starts on a page; or a row is as long as a stream; or two rows are as far apart as two streams.
        tests = [(words % PAGE, best % PAGE, best)]
        lengths = self._words_at(varied + WORD) - words
        tests += [(lengths, starts.stops[likely] - likely + slack, likely) for slack in (-1, 0)]
        tests += [(self._words_at(varied + stride) - words, np.diff(starts.found), starts.found) for stride in STRIDES]
        all_places, all_bases = [], []
        for values, wanted, offsets in tests:
            which_value, which_wanted = _equal_pairs(values, wanted)
            all_places.append(varied[which_value])
            all_bases.append(words[which_value] - offsets[which_wanted])
        return np.concatenate(all_places), np.concatenate(all_bases)

    def _seed_bits(self, places: Ints, bases: Ints, stride: int) -> NDArray[np.float64]:
        """The evidence of each seed's first rows. Each stream counts once."""
        starts, bits = self._starts, np.zeros(len(places))
        earlier: list[Ints] = []
        for row in range(SEED_ROWS):
            offsets = starts.inside(self._words_at(places + row * stride) - bases)
            hit = np.flatnonzero(starts.is_speech[offsets])
            for each in earlier:
                hit = hit[starts.stops[each[hit]] != starts.stops[offsets[hit]]]
            beside = self._words_at(places[hit] + row * stride + WORD)
            as_end = starts.end_bits(offsets[hit], beside - bases[hit])
            as_length = starts.end_bits(offsets[hit], beside + offsets[hit])
            bits[hit] += starts.bits[offsets[hit]] + np.maximum(as_end, as_length)
            earlier.append(offsets)
        return bits - np.where(bases % PAGE, math.log2(PAGE), 0)

    def _rows(self, table: Table, rows: Ints) -> tuple[Ints, Ints]:
        """The offsets at which those rows start and end. A table with no ends gives ends that match nothing."""
        offsets = self._starts.inside(self._words_at(table.at + table.stride * rows) - table.base)
        if table.ends_at is None:
            return offsets, np.full(len(rows), -ADDRESSES)
        beside = self._words_at(table.ends_at + table.stride * rows)
        return offsets, beside + offsets if table.has_lengths else beside - table.base

    def _grown(self, seed: Table) -> _Found | None:
        """Grow the seed's row into a table, and give its evidence less the bits that chance could explain."""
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
        if not self._is_plausible(table, offsets[run], len(by_stream)):
            return None
        bits = sum(by_stream.values()) - BAD_ROW_BITS * (len(rows) - len(by_stream))
        if not is_given and self._goes_on_rising(table):
            bits -= RISING_START_BITS * (len(by_stream) - 1) + RISING_END_BITS * np.count_nonzero(end_bits[run])
        return _Found(bits - self._search_bits(table), table)

    def _is_plausible(self, table: Table, offsets: Ints, stream_count: int) -> bool:
        """`offsets` has the starts of the rows that match."""
        starts = self._starts
        overlaps_speech = np.any((offsets < table.start_at(table.count)) & (table.at < starts.stops[offsets]))
        least_streams = max(min(ENOUGH_STREAMS, len(starts.found) / 2), 2)
        is_too_small = self._hints.table is None and stream_count < least_streams
        # If a third of the words repeat the one before, they are starts and ends in turn.
        has_ends_between = table.stride == WORD and 3 * np.count_nonzero(np.diff(offsets) == 0) >= len(offsets)
        return not (overlaps_speech or is_too_small or has_ends_between)

    def _skips_streams(self, offsets: Ints, ends: Ints) -> bool:
        """Whether most of the ends start streams that no row leads to. The words are then all starts."""
        starts, ends = self._starts, self._starts.inside(ends)
        is_skipped = (starts.bits[ends] > 0) & ~np.isin(starts.stops[ends], starts.stops[offsets])
        return bool(2 * np.count_nonzero(is_skipped) > max(len(ends), 2))

    def _goes_on_rising(self, table: Table) -> bool:
        before, after = np.arange(-RISING_ROWS, 1), table.count - 1 + np.arange(RISING_ROWS + 1)
        rises = (np.diff(self._words_at(table.at + table.stride * rows)) for rows in (before, after))
        return any(((rise > 0) & (rise < WIDEST_RISE)).all() for rise in rises)

    def _without_strays(self, run: list[int], offsets: Ints) -> list[int]:
        """Drop a first or last row that leads into another row's stream. A word beside a table may do so by chance."""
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
        ways = 4 * len(STRIDES)  # two byte orders and two bit orders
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
        """Add to the table what its ends mean, and which of its rows are in doubt."""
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
        sends_end = bool(2 * np.count_nonzero(slack[is_ended] == -1) > np.count_nonzero(is_ended))
        meets = np.count_nonzero(np.isin(ends[is_ended], offsets))  # ends that are the start of another phrase
        stops_before = np.count_nonzero(np.isin(ends[is_ended] + 1, offsets))
        return replace(table, sends_end=sends_end, stores_end=sends_end or bool(stops_before > meets))

    def _with_second_table(self, table: Table) -> Table | None:
        """Add to the table the ends or lengths that lie elsewhere. Gives None if there are none."""
        offsets = self._rows(table, np.arange(table.count))[0]
        good = np.flatnonzero(self._starts.bits[offsets])
        if len(good) < LEAST_FAR_ROWS:
            return None
        for has_lengths in (False, True):
            places = np.delete(np.arange(len(self._words)), table.at + table.stride * np.arange(table.count))
            for row in good.tolist():
                beside = self._words_at(places + table.stride * row)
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
    """The run of rows around `middle` in which no more than MOST_BAD_ROWS are missing at a time."""
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > MOST_BAD_ROWS + 1) + 1):
        if len(run) and run[0] - MOST_BAD_ROWS <= middle <= run[-1]:
            return list(run.tolist())
    return []
