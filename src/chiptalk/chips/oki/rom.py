"""The MSM6295, whose data is a ROM image.

    address 8 p, for phrase p from 1 to 127:  | start, 3 bytes | stop, 3 bytes | 2 unused |

Addresses are big-endian, only their low 18 bits count, and the byte at the stop address is played.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from chiptalk.chips.common.chip import Chip, Fault
from chiptalk.chips.common.indexes import as_number, laid_end_to_end
from chiptalk.chips.common.settings import Settings
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.faults import evidence
from chiptalk.chips.oki.stream import Stream
from chiptalk.support.errors import listed

if TYPE_CHECKING:
    from chiptalk.chips.common.device import Device

ADDRESSES = 1 << 18
WINDOW = 1 << 16  # of an NMK112, which switches each quarter of the addresses by itself
ENTRY_BYTES, LAST_PHRASE = 8, 127
MOST_DOUBTFUL = 1  # entries, for each that can be played
LEAST_FOREIGN_RUN = 4  # entries
NO_TABLE = Fault(
    "no-table",
    "The data has no MSM6295 phrase table, so all of it is played as codes. If it is bare codes, play it with"
    " --chip vox, or give it a table with `chiptalk convert --chip vox --to-chip msm6295`.",
)


def addresses_in(entry: bytes) -> range:
    """Empty unless the start is below the stop, as in MAME."""
    start, stop = (int.from_bytes(entry[at : at + 3], "big") % ADDRESSES for at in (0, 3))
    return range(start, stop + 1) if start < stop else range(0)


def is_clean(entry: bytes) -> bool:
    """Whether the bits that the chip does not use are as a tool would leave them."""
    return entry[0] >> 2 == entry[3] >> 2 and entry[6:] in (b"\0\0", b"\xff\xff")


def is_unused(entry: bytes) -> bool:
    """Blank, erased, or with no bytes between its addresses."""
    return entry[:3] == entry[3:6]


class Table(NamedTuple):
    phrases: dict[int, range]  # the entries in use, some of which may point past a cut-short image
    bad: list[int]  # the entries that are in use, but that the chip cannot play


def phrase_table(image: bytes) -> Table:
    """It has no phrases if the image does not start with a table.

    The table ends early where the first phrase's codes begin. Bare codes would pass for a few entries by chance, so
    most of what is neither blank nor erased must look like one, with nothing in its unused address bits.
    """
    numbers = range(1, min(LAST_PHRASE + 1, len(image) // ENTRY_BYTES))
    entries = {number: image[ENTRY_BYTES * number : ENTRY_BYTES * (number + 1)] for number in numbers}
    least_end, foreign = _least_end(entries, len(image)), _foreign(entries)
    table, table_end, doubtful = Table({}, []), len(image), 0
    for number, entry in entries.items():
        entry_end, addresses = ENTRY_BYTES * (number + 1), addresses_in(entry)
        if entry_end > table_end:
            break
        if is_unused(entry) or number in foreign:
            continue
        is_past_the_table = addresses.start >= max(entry_end, least_end)
        if addresses and is_past_the_table and (is_clean(entry) or addresses.stop <= len(image)):
            table.phrases[number], table_end = addresses, min(table_end, addresses.start)
        else:
            table.bad.append(number)
        if not is_clean(entry):
            doubtful += 1
    if doubtful > MOST_DOUBTFUL * len(table.phrases) or all(at.start >= len(image) for at in table.phrases.values()):
        return Table({}, [])
    return table


def _least_end(entries: dict[int, bytes], size: int) -> int:
    """Two entries whose phrases lie end to end are no accident, so a pointer to a place before them is a bad one."""
    spans = {number: addresses_in(entry) for number, entry in entries.items() if is_clean(entry)}
    spans = {number: span for number, span in spans.items() if ENTRY_BYTES * number < span.start < span.stop <= size}
    stops = {span.stop for span in spans.values()}
    return max((ENTRY_BYTES * (number + 1) for number, span in spans.items() if span.start in stops), default=0)


def _foreign(entries: dict[int, bytes]) -> set[int]:
    """Long runs of other bytes after a good entry: a maker's name, or the codes of a phrase whose pointer is bad."""
    foreign, has_good_entry = set[int](), False
    for is_tidy, group in groupby(entries, lambda number: is_clean(entries[number])):
        run = list(group)
        if is_tidy:
            has_good_entry = has_good_entry or any(addresses_in(entries[number]) for number in run)
        elif not has_good_entry:
            if len(run) >= LEAST_FOREIGN_RUN:
                break
        elif len(run) >= LEAST_FOREIGN_RUN and not all(entries[at][0] < 4 and entries[at][3] < 4 for at in run):
            foreign.update(run)
    return foreign


@dataclass(frozen=True)
class RomChip(OkiChip):
    HEADER_BYTES = 2 * ENTRY_BYTES
    MOST_BYTES = ADDRESSES

    def streams(self, data: bytes, settings: Settings) -> list[Stream]:
        packing, arithmetic = self.packing(settings), self.arithmetic(settings)
        return [Stream(codes, packing, arithmetic) for codes in codes_in(data)]

    def holding(self, codes: bytes) -> bytes | None:
        return image_of(codes) if 2 <= len(codes) <= ADDRESSES - self.HEADER_BYTES else None

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        table = phrase_table(data)
        if not table.phrases:
            return [NO_TABLE]
        cut = [number for number, span in table.phrases.items() if span.stop > len(data)]
        return super().faults(data, settings) + table_faults(cut, table.bad)

    def evidence(self, data: bytes, settings: Settings) -> float:
        """The codes are as good as they would be bare, and the table is more."""
        if not (phrases := phrase_table(data).phrases):
            return -math.inf
        bare = evidence(Stream(data, self.packing(settings), self.arithmetic(settings)))
        return max(bare, super().evidence(data, settings), 0) + 8 * ENTRY_BYTES * len(phrases)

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


def codes_in(data: bytes) -> list[bytes]:
    """Those of each phrase. Data that has no table is taken as one phrase."""
    spans = [span for span in phrase_table(data).phrases.values() if span.start < len(data)]
    return [data[span.start : span.stop] for span in spans] or [data]


def table_faults(cut: Sequence[int], bad: Sequence[int]) -> list[Fault]:
    faults = []
    if cut:
        faults.append(Fault("cut-short", f"The image ends before phrase {listed(cut)} does. Is a part missing?"))
    if bad:
        faults.append(Fault("bad-entry", f"The table has bad addresses for phrase {listed(bad)}, which is left out."))
    return faults


def image_of(codes: bytes) -> bytes:
    """The shortest image that has them as phrase 1."""
    return bank_of([codes])


def bank_of(phrases: Sequence[bytes]) -> bytes:
    places = laid_end_to_end(ENTRY_BYTES * (len(phrases) + 1), phrases)
    return b"".join([bytes(ENTRY_BYTES), *(address_bytes(place) + bytes(2) for place in places), *phrases])


def address_bytes(place: range) -> bytes:
    return b"".join(as_number(address % ADDRESSES, 3, "big") for address in (place[0], place[-1]))
