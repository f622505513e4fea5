"""The indexes of TI's speech ROMs: the VM61002's, the TI-99/4A's, Acorn's and the Speak & Spell's."""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING, cast

from chiptalk.chips.indexes import MIRRORED, Entry, Index, Listing, as_number, laid_end_to_end, number_at
from chiptalk.chips.ti.frames import ENERGY, STOP, Layout
from chiptalk.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.ti.chip import TiChip

LONGEST_STREAM = 1 << 15
LEAST_GOOD_SHARE = 0.6  # of the pointers, for a damaged image to be recognised
Built = tuple[bytes, list[tuple[int, range]]]


class TiIndex(Index):
    MIRRORS = True

    @property
    def layout(self) -> Layout:
        return cast("TiChip", self.chip).engine(self.settings).layout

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

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at = entry.pointer or 0
        image[at : at + 2] = as_number(place.start)


def _if_mostly_good(listing: Listing) -> Listing | None:
    good, bad = len(listing.entries), len(listing.faults)
    listing.note_overlaps()
    return listing if good and good >= LEAST_GOOD_SHARE * (good + bad) else None


class Vm61002(TiIndex):
    """| 0 | the number of words | a little-endian address for each |"""

    NAME, MOST_BYTES, MOST_PHRASES = "vm61002", 1 << 16, 255

    def read(self, image: bytes) -> Listing | None:
        end = 2 + 2 * number_at(image, 1, 1)
        if image[:1] != b"\0" or end >= len(image):
            return None
        listing = Listing(reserved=[range(end)])
        for at in range(2, end, 2):
            self.add(listing, image, at // 2, at, number_at(image, at), None)
        is_snug = any(entry.spans[0].start == end for entry in listing.entries)
        found = _if_mostly_good(listing) or (listing if is_snug and 2 * len(listing.entries) >= end // 2 - 1 else None)
        listing.is_sure = is_snug or (len(listing.entries) >= 4 and not listing.faults)
        return found

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> Built:
        places = laid_end_to_end(2 + 2 * len(phrases), phrases)
        table = (as_number(place.start) for place in places)
        return b"".join([bytes([0, len(phrases)]), *table, *phrases]), list(enumerate(places, 1))


class Ti99(TiIndex):
    """A search tree from address 1, after 0xAA. Its bytes read as below when the image is mirrored, as it usually is.

    | n | the word, n bytes | lesser child | greater child | 0 | the speech | its length, 1 byte |, all big-endian
    """

    NAME, MOST_BYTES, MOST_PHRASES, LONGEST_PHRASE, USUAL_ORDER = "ti99", 1 << 15, 2000, 255, "reversed"
    SIGNATURE, NODE_BYTES = 0xAA, 9

    def read(self, image: bytes) -> Listing | None:
        tree = image[: 1 << 16].translate(MIRRORED)
        if number_at(tree, 0, 1) != self.SIGNATURE:
            return None
        listing = Listing(reserved=[range(1)])
        for number, (word, links) in enumerate(sorted(self._nodes(tree, listing)), 1):
            self.add(listing, image, number, links + 5, number_at(tree, links + 5, 2, "big"), word)
        listing.is_sure = len(listing.entries) > 1 or any(
            each.spans[0].start == listing.reserved[1].stop for each in listing.entries
        )
        listing.note_overlaps()
        return listing if listing.entries else None

    def overhead(self, names: Sequence[str]) -> int:
        return 1 + sum(len(name) + self.NODE_BYTES for name in names)

    def _nodes(self, tree: bytes, listing: Listing) -> Iterator[tuple[str, int]]:
        waiting, seen = [1], set[int]()
        while waiting:
            at = waiting.pop()
            links = at + 1 + number_at(tree, at, 1)
            word = tree[at + 1 : links].decode("latin-1")
            if at in seen:
                listing.faults.append(f"The tree loops: two links lead to {word!r} at 0x{at:X}.")
            elif links + 8 > len(tree) or not (word and word.isascii() and word.isprintable()):
                listing.faults.append(
                    f"A link of the tree leads {'outside the image' if at >= len(tree) else 'to no word'}, at 0x{at:X}."
                )
            else:
                seen.add(at)
                listing.reserved.append(range(at, links + 8))
                waiting += filter(None, (number_at(tree, links + side, 2, "big") for side in (0, 2)))
                yield word, links

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> Built:
        words = [word.encode() for word in _words_of(names)]
        in_order = sorted(range(len(words)), key=words.__getitem__)
        places = laid_end_to_end(1 + sum(len(word) + self.NODE_BYTES for word in words), phrases)
        tree = bytearray([self.SIGNATURE])

        def plant(part: list[int]) -> int:
            if not part:
                return 0
            at, middle = len(tree), len(part) // 2
            word, place = words[part[middle]], places[part[middle]]
            tree.extend(
                bytes([len(word)]) + word + bytes(5) + as_number(place.start, 2, "big") + as_number(len(place), 1)
            )
            links = at + 1 + len(word)
            children = [plant(side) for side in (part[:middle], part[middle + 1 :])]
            tree[links : links + 4] = b"".join(as_number(child, 2, "big") for child in children)
            return at

        plant(in_order)
        numbers = {index: number for number, index in enumerate(in_order, 1)}
        return b"".join([tree.translate(MIRRORED), *phrases]), [(numbers[at], place) for at, place in enumerate(places)]

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at = entry.pointer or 0
        image[at : at + 3] = (as_number(place.start, 2, "big") + bytes([len(place)])).translate(MIRRORED)


class Acorn(TiIndex):
    """A BBC Micro's PHROM. Entry w has its address at 2w: 32 to 126 stand for ASCII, and the words follow.

    The header's strings and counts are mirrored. So is each word's name, which runs backwards from its speech.
    """

    NAME, MOST_BYTES, MOST_PHRASES = "acorn", 1 << 14, 1000
    SIGNATURE, COUNTS_AT, FIRST_ENTRY, CHARACTERS = b"\x00\xff", 0x3A, 32, 95
    STRINGS = b"(C)\0Speech\0" + b"1.00\0"
    NAME_END, ONLY_STOP = b"\xff", b"\xff"

    def read(self, image: bytes) -> Listing | None:
        counts = image[self.COUNTS_AT : self.COUNTS_AT + 4].translate(MIRRORED)
        first, end = self.FIRST_ENTRY + number_at(counts, 0), self.FIRST_ENTRY + number_at(counts, 2)
        if (
            not image.startswith(self.SIGNATURE)
            or not first < end <= min(len(image), self.MOST_BYTES) // 2
            or first > 256
        ):
            return None
        listing = Listing(reserved=[range(2 * end)])
        for number in range(first, end):
            start = number_at(image, 2 * number)
            letters = image[max(start - 255, 0) : start][::-1].translate(MIRRORED)
            length = next((count for count, byte in enumerate(letters) if byte & 1), 0)
            listing.reserved.append(range(start - length - 1, start))
            self.add(
                listing,
                image,
                number,
                2 * number,
                start,
                bytes(byte // 2 for byte in letters[:length]).decode() or None,
            )
        starts = {entry.spans[0].start for entry in listing.entries}
        others = {number_at(image, 2 * number) for number in range(self.FIRST_ENTRY, first)} - starts
        listing.reserved += [range(start, start + 1) for start in others]
        return _if_mostly_good(listing)

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> Built:
        """A character says the word of that name, or else nothing."""
        words, first = _words_of(names), self.FIRST_ENTRY + self.CHARACTERS
        body, places, table_end = bytearray(self.ONLY_STOP), list[range](), 2 * (first + len(phrases))
        for word, data in zip(words, phrases, strict=True):
            body += self._label(word) + data
            places.append(range(table_end + len(body) - len(data), table_end + len(body)))
        by_word = {word: place.start for word, place in zip(words, places, strict=True)}
        starts = [by_word.get(chr(code).upper(), table_end) for code in range(self.FIRST_ENTRY, first)]
        counts = as_number(self.CHARACTERS) + as_number(self.CHARACTERS + len(phrases))
        header = self.SIGNATURE + (self.STRINGS.ljust(self.COUNTS_AT - 2, b"\0") + counts + bytes(2)).translate(
            MIRRORED
        )
        table = map(as_number, [*starts, *by_word.values()])
        return b"".join([header, *table, body]), list(enumerate(places, first))

    def overhead(self, names: Sequence[str]) -> int:
        return len(self.build(names, [b""] * len(names))[0])

    def _label(self, word: str) -> bytes:
        return self.NAME_END + bytes(2 * ord(letter) for letter in reversed(word)).translate(MIRRORED)

    def lead(self, entry: Entry) -> bytes:
        return self._label(entry.name or "")

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        """The characters that stood for the word go with it."""
        super().point(image, entry, place)
        for at in range(2 * self.FIRST_ENTRY, 2 * (self.FIRST_ENTRY + self.CHARACTERS), 2):
            if number_at(image, at) == entry.spans[0].start:
                image[at : at + 2] = as_number(place.start)


class SpeakAndSpell(TiIndex):
    """As BrerDawg's ti_lpc describes it; not checked on an image. A * marks an entry that points to a pointer."""

    NAME, MOST_BYTES, MOST_PHRASES = "speak-and-spell", 1 << 15, 0
    FIRST_POINTER, LISTS, LAST_LETTER, LONGEST_WORD = 0x0C, 4, 0x40, 8
    FIXED = (
        *ascii_uppercase,
        "beep",
        *map(str, range(11)),
        *(f"praise {number}" for number in range(1, 5)),
        *("*wrong", "*that is incorrect", "*spell", "*now spell", "*next spell", "*now try", "*try"),
        *("say it", "I win", "you win", "*here is your score", "perfect score"),
        *(f"tune {number}" for number in range(1, 5)),
    )

    def read(self, image: bytes) -> Listing | None:
        end = self.FIRST_POINTER + 2 * len(self.FIXED)
        lists = [number_at(image, self.LISTS + 2 * number) for number in range(self.LISTS)]
        letters = {number_at(image, self.FIRST_POINTER + 2 * number) for number in range(26)}
        if len(letters) < 24 or not all(end <= address < min(len(image), self.MOST_BYTES) for address in letters):
            return None
        listing = Listing(reserved=[range(end)])
        records = [record for number in range(self.LISTS) for record in self._words(image, lists, number, listing)]
        fixed = zip(self.FIXED, range(self.FIRST_POINTER, end, 2), strict=True)
        for number, (name, at) in enumerate([*fixed, *records], 1):
            at = number_at(image, at) if name.startswith("*") else at
            listing.reserved.append(range(at, at + 2))
            self.add(listing, image, number, at, number_at(image, at), name.removeprefix("*"))
        return _if_mostly_good(listing)

    def _words(self, image: bytes, lists: list[int], number: int, listing: Listing) -> Iterator[tuple[str, int]]:
        """Sources disagree on whether a list's size counts bytes or words. The gap between the first two tells."""
        size = image[number] * (1 if lists[1] - lists[0] == image[0] else 2)
        for at in range(lists[number], min(lists[number] + size, len(image) - 1), 2):
            record = number_at(image, at)
            letters = image[record : record + self.LONGEST_WORD]
            length = next((count for count, byte in enumerate(letters, 1) if byte & self.LAST_LETTER), 0)
            if not length or any(byte & 63 > 26 for byte in letters[:length]):
                listing.faults.append(f"List {number + 1} leads to no word, at 0x{record:X}.")
                return
            listing.reserved += [range(at, at + 2), range(record, record + length)]
            yield "".join((ascii_uppercase + "'")[byte & 63] for byte in letters[:length]), record + length


class Scan(TiIndex):
    """No index at all: the streams are found by how much they look like speech."""

    NAME, MOST_BYTES, MOST_PHRASES = "none", 1 << 20, 0
    IS_SEARCH = True

    def read(self, image: bytes) -> Listing | None:
        from chiptalk.chips.ti.scanning import streams_in

        if len(image) > self.MOST_BYTES:
            raise OptionError(f"The image has no index, and scanning stops at {self.MOST_BYTES >> 20} MiB. Split it.")
        spans = streams_in(image, self.layout)
        entries = [Entry(number, image[span.start : span.stop], (span,), None) for number, span in enumerate(spans, 1)]
        return Listing(entries, is_sure=False) if entries else None

    def entry_at(self, image: bytes, number: int, start: int) -> Entry:
        if not 0 <= start < len(image) or (span := self.span_at(image, start)) is None:
            raise OptionError(f"No stream with a stop frame starts at the offset 0x{start:X} of the image.")
        return Entry(number, image[start : span.stop], (span,), None)

    def can_start(self, image: bytes, entry: Entry, start: int) -> bool:
        """Whatever points to it is unknown, so it cannot move."""
        return start == entry.spans[0].start

    def reach(self, image: bytes, entry: Entry) -> range:
        return range(entry.spans[0].start, len(image))

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        pass


def _words_of(names: Sequence[str]) -> list[str]:
    words = [name.upper().replace("_", " ") for name in names]
    for name, word in zip(names, words, strict=True):
        if not (word.isascii() and word.isprintable() and 0 < len(word) < 64) or words.count(word) > 1:
            raise OptionError(
                f"This index stores each name, so {name!r} must be up to 63 ASCII letters, and unlike the others."
            )
    return words


INDEXES = (Vm61002, Ti99, Acorn, SpeakAndSpell, Scan)
