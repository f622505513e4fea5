"""The MSM6295, whose data is a ROM image.

    address 8 p, for phrase p from 1 to 127:  | start, 3 bytes | stop, 3 bytes | 2 unused |

Addresses are big-endian, only their low 18 bits count, and the byte at the stop address is played.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from chiptalk.chips.chip import Chip, Fault
from chiptalk.chips.indexes import ERASED, Entry, Index, Listing, as_number, laid_end_to_end
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.faults import evidence
from chiptalk.chips.oki.stream import Stream
from chiptalk.chips.settings import Settings
from chiptalk.errors import InputError, listed

if TYPE_CHECKING:
    from chiptalk.chips.device import Device

ADDRESSES = 1 << 18
ENTRY_BYTES, LAST_PHRASE = 8, 127
MOST_DOUBTFUL = 1  # entries, for each that can be played


def addresses_in(entry: bytes) -> range:
    """Empty unless the start is below the stop, as in MAME."""
    start, stop = (int.from_bytes(entry[at : at + 3], "big") % ADDRESSES for at in (0, 3))
    return range(start, stop + 1) if start < stop else range(0)


def phrase_table(image: bytes) -> dict[int, range]:
    """The entries in use, some of which may point past a cut-short image.

    The table ends early where the first phrase's codes begin. Bare codes would pass for a few entries by chance, so
    most of what is neither blank nor erased must look like one, with nothing in its unused address bits.
    """
    table, table_end, doubtful = {}, len(image), 0
    for number in range(1, LAST_PHRASE + 1):
        entry_end = ENTRY_BYTES * (number + 1)
        if entry_end > table_end:
            break
        entry = image[entry_end - ENTRY_BYTES : entry_end]
        addresses, is_clean = (
            addresses_in(entry),
            entry[0] >> 2 == entry[3] >> 2 and entry[6:] in (b"\0\0", b"\xff\xff"),
        )
        if addresses and entry_end <= addresses.start and (is_clean or addresses.stop <= len(image)):
            table[number], table_end = addresses, min(table_end, addresses.start)
        doubtful += not is_clean and len(set(entry)) > 1
    if doubtful > MOST_DOUBTFUL * len(table) or all(span.start >= len(image) for span in table.values()):
        table = {}
    if not table:
        raise InputError(
            "The data has no MSM6295 phrase table. If it is bare codes, play it with --chip vox, or give it a table"
            " with `chiptalk convert --chip vox --to-chip msm6295`."
        )
    return table


@dataclass(frozen=True)
class RomChip(OkiChip):
    HEADER_BYTES = 2 * ENTRY_BYTES
    MOST_BYTES = ADDRESSES

    def streams(self, data: bytes, settings: Settings) -> list[Stream]:
        packing, arithmetic = self.packing(settings), self.arithmetic(settings)
        spans = [span for span in phrase_table(data).values() if span.start < len(data)]
        return [Stream(data[span.start : span.stop], packing, arithmetic) for span in spans]

    def holding(self, codes: bytes) -> bytes | None:
        return _image_of(codes) if 2 <= len(codes) <= ADDRESSES - self.HEADER_BYTES else None

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        return super().faults(data, settings) + _cut_short(phrase_table(data), data)

    def evidence(self, data: bytes, settings: Settings) -> float:
        """The codes are as good as they would be bare, and the table is more."""
        bare = evidence(Stream(data, self.packing(settings), self.arithmetic(settings)))
        return max(bare, super().evidence(data, settings), 0) + 8 * ENTRY_BYTES * len(phrase_table(data))

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """An image that is only to be padded keeps its table."""
        if other == self and self.for_playing(other_settings) == dict(settings):
            return self.padded(data, other_settings)
        return super().recode(data, settings, other, other_settings)

    def finished(self, speech: bytes, settings: Settings) -> bytes | None:
        """The padding lies beyond the phrase, or its voice would stay busy."""
        image = self.holding(speech.ljust(2, b"\x08"))
        return image and self.padded(image, settings)

    def padded(self, image: bytes, settings: Settings) -> bytes:
        return image + b"\x08" * (-len(image) % int(settings["pad"]))

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.oki.voices import Msm6295

        clock = float(settings["clock"])
        arithmetic = self.arithmetic(settings)
        return Msm6295(arithmetic, clock, round(clock / self.sample_rate(settings)), rom or b"")


def _cut_short(table: dict[int, range], image: bytes) -> list[Fault]:
    cut = [number for number, span in table.items() if span.stop > len(image)]
    return [Fault("cut-short", f"The image ends before phrase {listed(cut)} does. Is a part missing?")] if cut else []


def _image_of(codes: bytes) -> bytes:
    """The shortest image that has them as phrase 1."""
    return _bank_of([codes])


def _bank_of(phrases: Sequence[bytes]) -> bytes:
    places = laid_end_to_end(ENTRY_BYTES * (len(phrases) + 1), phrases)
    return b"".join([bytes(ENTRY_BYTES), *(_addresses_of(place) + bytes(2) for place in places), *phrases])


def _addresses_of(place: range) -> bytes:
    return b"".join(as_number(address % ADDRESSES, 3, "big") for address in (place[0], place[-1]))


class PhraseTable(Index):
    """A larger image is banks of 256 KiB, each with a table of its own. Phrase p of bank b has the number 128 b + p."""

    NAME, MOST_BYTES, MOST_PHRASES, IS_NATIVE = "msm6295", 1 << 26, 256 * LAST_PHRASE, True
    FIXED_OVERHEAD, PHRASE_OVERHEAD = ENTRY_BYTES, -ENTRY_BYTES

    def read(self, image: bytes) -> Listing | None:
        listing = Listing()
        for base in range(0, len(image), ADDRESSES):
            try:
                table = phrase_table(bank := image[base : base + ADDRESSES])
            except InputError:
                if not base:
                    return None
                listing.faults.append(f"The 256 KiB from 0x{base:X} have no table of their own, and are passed over.")
                listing.reserved.append(range(base, base + ADDRESSES))
                continue
            first = min(ENTRY_BYTES * (LAST_PHRASE + 1), *(span.start for span in table.values()))
            listing.reserved.append(range(base, base + first))
            listing.faults += [fault.message for fault in _cut_short(table, bank)]
            for phrase, span in table.items():
                if len(codes := bank[span.start : span.stop]) > 1:
                    number, place = (
                        base // ADDRESSES * (LAST_PHRASE + 1) + phrase,
                        range(base + span.start, base + span.start + len(codes)),
                    )
                    listing.entries.append(Entry(number, _image_of(codes), (place,), base + ENTRY_BYTES * phrase))
        listing.note_overlaps()
        return listing if listing.entries else None

    def build(self, names: Sequence[str], phrases: Sequence[bytes]) -> tuple[bytes, list[tuple[int, range]]]:
        banks: list[list[bytes]] = [[]]
        for codes in (self.stored(data, 0) for data in phrases):
            size = sum(ENTRY_BYTES + len(each) for each in [b"", *banks[-1], codes])
            if len(banks[-1]) == LAST_PHRASE or size > ADDRESSES:
                banks.append([])
            banks[-1].append(codes)
        places = [
            (number * (LAST_PHRASE + 1) + phrase, place)
            for number, bank in enumerate(banks)
            for phrase, place in enumerate(laid_end_to_end(number * ADDRESSES + ENTRY_BYTES * (len(bank) + 1), bank), 1)
        ]
        *full, last = map(_bank_of, banks)
        return b"".join([*(bank.ljust(ADDRESSES, bytes([ERASED])) for bank in full), last]), places

    def stored(self, data: bytes, start: int) -> bytes:
        return b"".join(data[span.start : span.stop] for span in phrase_table(data).values())

    def reach(self, image: bytes, entry: Entry) -> range:
        base = entry.spans[0].start // ADDRESSES * ADDRESSES
        return range(base, min(base + ADDRESSES, len(image)))

    def point(self, image: bytearray, entry: Entry, place: range) -> None:
        at = entry.pointer or 0
        image[at : at + 6] = _addresses_of(place)
