"""The MSM6295's table of phrases.

    address 8 p, for phrase p from 1 to 127:  | start, 3 bytes | stop, 3 bytes | 2 unused |

Addresses are big-endian, only their low 18 bits count, and the byte at the stop address is played.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from chiptalk.chips.common.chip import Fault
from chiptalk.chips.common.indexes import as_number, laid_end_to_end
from chiptalk.support.errors import listed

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
