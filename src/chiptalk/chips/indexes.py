"""The ways in which a ROM image says where its phrases lie. Each family has its own in its rom.py."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

from chiptalk.chips.settings import Settings
from chiptalk.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.chip import Chip

ERASED = 0xFF
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))  # for bytes.translate


@dataclass(frozen=True)
class Entry:
    number: int  # that the chip or its host knows it by
    data: bytes  # as a file of this one phrase would hold it
    spans: tuple[range, ...]  # the bytes of the image that it plays; the first is where it starts
    pointer: int | None  # where its address lies
    name: str | None = None


@dataclass
class Listing:
    """What an index was found to hold."""

    entries: list[Entry] = field(default_factory=list)
    reserved: list[range] = field(default_factory=list)  # the index's own bytes
    faults: list[str] = field(default_factory=list)
    is_sure: bool = True  # one phrase's bytes could not pass for it

    def note_overlaps(self) -> None:
        """Entries that start together are only aliases."""
        by_start = sorted({entry.spans[0].start: entry for entry in self.entries}.items())
        for (_, one), (start, other) in pairwise(by_start):
            if start in one.spans[0]:
                self.faults.append(f"Phrases {one.number} and {other.number} overlap at 0x{start:X}.")


@dataclass(frozen=True)
class Index:
    """Images are in the chip's bit order here. `chip` plays the phrases with `settings`."""

    NAME: ClassVar[str]
    MOST_BYTES: ClassVar[int]
    MOST_PHRASES: ClassVar[int]
    LONGEST_PHRASE: ClassVar[int | None] = None
    MIRRORS: ClassVar[bool] = False  # its images go round in both bit orders
    USUAL_ORDER: ClassVar[str] = "chip"
    IS_NATIVE: ClassVar[bool] = False  # the chip's data is itself such an image
    IS_SEARCH: ClassVar[bool] = False  # it is no index, but a search for phrases
    PHRASE_OVERHEAD: ClassVar[int] = 2  # what each phrase adds to the image, beyond the size of a file of it
    FIXED_OVERHEAD: ClassVar[int] = 2

    chip: Chip
    settings: Settings

    @classmethod
    def suits(cls, settings: Settings) -> bool:
        """Whether it can hold data of those settings."""
        return True

    def overhead(self, names: Sequence[str]) -> int:
        """Not counting any pages or banks."""
        return self.FIXED_OVERHEAD + self.PHRASE_OVERHEAD * len(names)

    def lead(self, entry: Entry) -> bytes:
        """What must lie just before the phrase."""
        return b""

    def read(self, image: bytes) -> Listing | None:
        """None if the image is not of this kind."""
        raise NotImplementedError

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> tuple[bytes, list[tuple[int, range]]]:
        """The image, and each phrase's number and place."""
        raise OptionError(f"An image with the index {self.NAME} can be read and changed, but not built.")

    def entry_at(self, image: bytes, number: int, start: int) -> Entry:
        """For a search, whose starts are guesses: the phrase that starts there."""
        raise OptionError(f"The index {self.NAME} says where each phrase starts, so it takes no offset.")

    def stored(self, data: bytes, start: int) -> bytes:
        """A phrase as it lies at that offset."""
        return data

    def reach(self, image: bytes, entry: Entry) -> range:
        """Where the entry could be made to lie."""
        return range(min(len(image), self.MOST_BYTES))

    def can_start(self, image: bytes, entry: Entry, start: int) -> bool:
        return True

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        """Make the index say that the entry lies there."""
        raise NotImplementedError


def laid_end_to_end(start: int, phrases: Sequence[bytes]) -> list[range]:
    places = []
    for data in phrases:
        places.append(range(start, start := start + len(data)))
    return places


def number_at(image: bytes | bytearray, at: int, size: int = 2, order: str = "little") -> int:
    return int.from_bytes(image[at : at + size], "big" if order == "big" else "little")


def as_number(value: int, size: int = 2, order: str = "little") -> bytes:
    """It wraps, so that an image which is too large can still be measured."""
    return (value % (1 << 8 * size)).to_bytes(size, "big" if order == "big" else "little")


class OwnIndex(Index):
    """For any chip. All numbers are little-endian.

    | "CT" | version | W, the width of an address | count, 2 bytes | for each phrase: start and length, W bytes each |
    """

    NAME, MOST_BYTES, MOST_PHRASES = "chiptalk", 1 << 28, 0xFFFF
    SIGNATURE, VERSION, HEADER_BYTES = b"CT", 1, 6
    FIXED_OVERHEAD, PHRASE_OVERHEAD = HEADER_BYTES, 4

    def read(self, image: bytes) -> Listing | None:
        width, count = number_at(image, 3, 1), number_at(image, 4)
        end = self.HEADER_BYTES + 2 * width * count
        if not image.startswith(self.SIGNATURE) or width not in (2, 4) or not count or end > len(image):
            return None
        if image[2] != self.VERSION:
            if image[2] < 8 and number_at(image, self.HEADER_BYTES, width) == end:
                raise OptionError(f"The image's index is of version {image[2]}. Upgrade chiptalk to read it.")
            return None
        listing = Listing(reserved=[range(end)])
        for number, at in enumerate(range(self.HEADER_BYTES, end, 2 * width), 1):
            start, size = number_at(image, at, width), number_at(image, at + width, width)
            if size and end <= start <= len(image) - size:
                listing.entries.append(Entry(number, image[start : start + size], (range(start, start + size),), at))
            else:
                listing.faults.append(f"Phrase {number} lies outside the image, at 0x{start:X}.")
        listing.note_overlaps()
        return listing if listing.entries else None

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> tuple[bytes, list[tuple[int, range]]]:
        width = 2 if self.HEADER_BYTES + sum(4 + len(data) for data in phrases) <= 0xFFFF else 4
        places = laid_end_to_end(self.HEADER_BYTES + 2 * width * len(phrases), phrases)
        table = (as_number(place.start, width) + as_number(len(place), width) for place in places)
        header = self.SIGNATURE + bytes([self.VERSION, width]) + as_number(len(phrases))
        return b"".join([header, *table, *phrases]), list(enumerate(places, 1))

    def reach(self, image: bytes, entry: Entry) -> range:
        return range(min(len(image), (1 << 8 * image[3]) - 1))

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at, width = entry.pointer or 0, image[3]
        image[at : at + 2 * width] = as_number(place.start, width) + as_number(len(place), width)
