"""Which bank an entry of an MSM6295's table is meant for. Only the game's program knows, so the codes must tell.

A bank's phrases lie one after another, begin and end in silence, and stop where its padding starts. So of all the
places that the entries could mean, those are chosen that cover the most codes with the cleanest edges.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

PADDING = re.compile(rb"\x00{16,}|\xff{16,}")
EDGE_BYTES = 16  # that are looked at on each side of an edge
QUIET_SIZE = 0.8  # the mean size of a code in silence is below this, and in sound it is about 2
LARGEST_CODE, ATTACK_CODES = 7, 3  # a sound that starts loud needs so many of the largest codes at once
EDGE_WORTH, MOST_PADDING_COST = 64, 192  # in bytes of codes covered
SLACK = 2  # bytes: some tools make a phrase stop on the next one's first byte


@dataclass(frozen=True)
class Place:
    """What one entry plays while certain banks are switched in."""

    number: int  # of the phrase, as we list it
    spans: tuple[range, ...]  # of the image; the last lies in the bank that is switched
    banks: tuple[range, ...]  # all of the image that the spans lie in, in the order of the chip's addresses
    pointer: int  # the offset of the entry
    is_switched: bool = False  # other banks take turns at these addresses, under the same entry


class Codes:
    """An image, and how well a place fits the sound in it."""

    def __init__(self, image: bytes) -> None:
        self._image = image
        self._runs = [range(*found.span()) for found in PADDING.finditer(image)]
        self._starts = [run.start for run in self._runs]
        self._totals = [0, *accumulate(len(run) for run in self._runs)]

    def _padding_before(self, at: int) -> int:
        count = bisect_right(self._starts, at)
        return self._totals[count] - max(self._runs[count - 1].stop - at, 0) if count else 0

    def count(self, span: range) -> int:
        """Its bytes that are in the image, and are not padding."""
        span = range(span.start, min(span.stop, len(self._image)))
        return len(span) - self._padding_before(span.stop) + self._padding_before(span.start) if span else 0

    def _is_padding(self, at: int) -> bool:
        return not self.count(range(at, at + 1))

    def _is_quiet_or_new(self, at: int) -> bool:
        before, after = _sizes(self._image[max(at - EDGE_BYTES, 0) : at]), _sizes(self._image[at : at + EDGE_BYTES])
        is_quiet = any(0 < sum(side) + 1 <= QUIET_SIZE * len(side) for side in (before, after))
        return is_quiet or after[: 2 * ATTACK_CODES].count(LARGEST_CODE) >= ATTACK_CODES

    def edges(self, place: Place) -> tuple[int, int]:
        """For its start and its end: above zero if a phrase is likely to have one there, and below if it is not."""
        start, stop = place.spans[0].start, place.spans[-1].stop
        if self._is_padding(start + SLACK):
            at_start = -1
        else:
            at_start = 1 if self._is_padding(start - 1) or self._is_quiet_or_new(start) else -1
        if self._is_padding(stop - 1 - SLACK):
            return at_start, 0
        if self._is_padding(stop + SLACK):
            return at_start, 2
        return at_start, 1 if self._is_quiet_or_new(stop) else -1

    def worth(self, place: Place) -> int:
        span = place.spans[-1]
        if (count := self.count(span)) <= SLACK:
            return 0
        padding = min(len(span) - count, MOST_PADDING_COST)
        return max(count - padding + EDGE_WORTH * sum(self.edges(place)), 1)


def _sizes(data: bytes) -> list[int]:
    return [code & LARGEST_CODE for byte in data for code in (byte >> 4, byte)]


def chosen_places(codes: Codes, entries: Sequence[Sequence[Place]]) -> tuple[list[list[Place]], int]:
    """Of each entry's possible places, those that it is meant for, which may be none. And how well they all fit."""
    worths = {place.spans[-1]: codes.worth(place) for places in entries for place in places}
    spans = sorted((span for span, worth in worths.items() if worth), key=lambda span: span.stop)
    stops = [span.stop for span in spans]
    # Weighted interval scheduling: best[n] is the most that the first n spans are worth, if none may overlap.
    earlier = [min(bisect_right(stops, span.start + SLACK), at) for at, span in enumerate(spans)]
    best = [0]
    for span, before in zip(spans, earlier, strict=True):
        best.append(max(best[-1], best[before] + worths[span]))
    chosen, count = set[range](), len(spans)
    while count:
        if best[count] > best[count - 1]:
            chosen.add(spans[count - 1])
            count = earlier[count - 1]
        else:
            count -= 1
    return [[place for place in places if place.spans[-1] in chosen] for places in entries], best[-1]
