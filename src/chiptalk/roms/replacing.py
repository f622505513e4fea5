"""Putting one phrase in the place of another, and touching nothing else."""

import re
from collections.abc import Iterator

import numpy as np

from chiptalk.chips.indexes import ERASED, Entry, Index, Listing
from chiptalk.errors import BudgetError

LEAST_FREE_RUN = 32  # bytes of 00 or FF; a shorter run may be part of something that we do not know


class Site:
    """The room that one entry has: its own bytes, as far as no other entry plays them, and free space."""

    def __init__(self, image: bytes, index: Index, listing: Listing, entry: Entry) -> None:
        self._image, self._index, self._entry = image, index, entry
        self._own, taken = np.zeros((2, len(image)), np.bool_)
        self._own[entry.spans[0].start : entry.spans[0].stop] = True
        others = (span for other in listing.entries if other is not entry for span in other.spans)
        for span in (*listing.reserved, *others):
            taken[max(span.start, 0) : max(span.stop, 0)] = True
        self._own &= ~taken
        self._usable = self._own.copy()
        untaken = np.where(taken | self._own, 1, np.frombuffer(image, np.uint8)).astype(np.uint8).tobytes()
        for run in re.finditer(rb"\xff+|\x00{%d,}" % LEAST_FREE_RUN, untaken):
            if len(run[0]) >= LEAST_FREE_RUN or run.end() == len(image) or self._own[run.start() - 1]:
                self._usable[run.start() : run.end()] = True

    def _holes(self) -> Iterator[range]:
        """The old place first, and then the others from the smallest up."""
        reach, old = self._index.reach(self._image, self._entry), self._entry.spans[0].start
        edges = reach.start + np.flatnonzero(
            np.diff(self._usable[reach.start : reach.stop], prepend=False, append=False)
        )
        runs = [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]
        yield from (range(old, run.stop) for run in runs if old in run)
        for run in sorted(runs, key=len):
            first = run.start + len(self._index.lead(self._entry))
            starts = (start for start in (first, first + 1) if self._index.can_start(self._image, self._entry, start))
            yield from (range(start, run.stop) for start in starts if start < run.stop)

    def _room_in(self, hole: range) -> int:
        """In bytes of a phrase's own file, which may have a header that the image does without."""
        header = len(self._entry.data) - len(self._index.stored(self._entry.data, hole.start))
        return min(len(hole), self._index.LONGEST_PHRASE or len(hole)) + header

    @property
    def room(self) -> int:
        return max(map(self._room_in, self._holes()), default=0)

    def filled(self, data: bytes) -> bytes:
        for hole in self._holes():
            stored = self._index.stored(data, hole.start)
            if len(stored) <= min(len(hole), self._index.LONGEST_PHRASE or len(hole)):
                return self._with(stored, hole.start)
        raise shortfall(len(data), self.room)

    def _with(self, stored: bytes, start: int) -> bytes:
        """What is left of the old phrase is erased, so that it can be used again."""
        erased = np.frombuffer(self._image, np.uint8).copy()
        erased[self._own] = ERASED
        image = bytearray(erased.tobytes())
        lead = b"" if start == self._entry.spans[0].start else self._index.lead(self._entry)
        image[start - len(lead) : start + len(stored)] = lead + stored
        self._index.point(image, self._entry, range(start, start + len(stored)))
        return bytes(image)


def shortfall(needed: int, room: int) -> BudgetError:
    return BudgetError(
        f"The new phrase takes {needed} bytes, and the image has room for {room}: it is {needed - room} bytes short."
        " Shorten this phrase or its neighbour.",
        needed,
    )
