"""How boards let an MSM6295 reach more than its 256 KiB, and so where each entry of a table may lead in the image.

    plain        All 256 KiB are switched at once, so each bank has a table of its own.
    fixed part   The lowest addresses, with the table, stay put, and the rest show one bank of many. MAME fixes
                 128 KiB in `kickgoal`, 192 KiB in `gaelco` and 224 KiB in `pokechmp`.
    NMK112       Each window of 64 KiB shows any bank of that size. If the table is paged, its bytes 0x100 k to
                 0x100 k + 0xFF come from the same offset of window k's bank. Otherwise all are window 0's bank's.

Phrase p of bank b has the number 128 b + p. A phrase that runs on into the next window is taken to go on in the next
bank, since a dump does not say which banks the game switches in together.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from chiptalk.chips.common.indexes import BLANK
from chiptalk.chips.oki.placing import Place
from chiptalk.chips.oki.rom import (
    ADDRESSES,
    ENTRY_BYTES,
    LAST_PHRASE,
    WINDOW,
    Table,
    addresses_in,
    is_clean,
    is_unused,
    phrase_table,
)

NUMBERS = LAST_PHRASE + 1  # that each bank takes up
TABLE_BYTES = ENTRY_BYTES * NUMBERS
WINDOWS = ADDRESSES // WINDOW
PAGE_ENTRIES = NUMBERS // WINDOWS


@dataclass
class TableEntry:
    """One entry of a table. It has several pointers if the table is repeated."""

    number: int
    addresses: range
    places: list[Place]  # that it may mean; none if all lie beyond the image
    pointers: list[int]


@dataclass
class Tables:
    rows: list[TableEntry] = field(default_factory=list)
    reserved: list[range] = field(default_factory=list)
    bad: list[int] = field(default_factory=list)  # the numbers of entries that cannot be played
    unread: list[range] = field(default_factory=list)  # banks that hold something, but that no table serves

    def note(self, table: Table, base: int, first_number: int) -> None:
        is_short = any(span.start < TABLE_BYTES for span in table.phrases.values())
        size = ENTRY_BYTES * (max([*table.phrases, *table.bad]) + 1) if is_short else TABLE_BYTES
        self.reserved.append(range(base, base + size))
        self.bad += [first_number + phrase for phrase in table.bad]


def _banks_over(span: range, size: int) -> tuple[range, ...]:
    return tuple(range(at, at + size) for at in range(span.start // size * size, span.stop, size))


def _moved(span: range, by: int) -> range:
    return range(span.start + by, span.stop + by)


def plain_tables(image: bytes) -> dict[int, Table]:
    """By their offsets."""
    tables = {base: phrase_table(image[base : base + ADDRESSES]) for base in range(0, len(image), ADDRESSES)}
    return {base: table for base, table in tables.items() if table.phrases}


def unread_banks(image: bytes, bases: Iterable[int]) -> list[range]:
    banks = (range(base, min(base + ADDRESSES, len(image))) for base in bases)
    return [bank for bank in banks if image[bank.start : bank.stop].strip(BLANK)]


def plain(image: bytes) -> Tables:
    """Where a bank has no table, the board may switch smaller parts. So each phrase then keeps to its 64 KiB."""
    by_base = plain_tables(image)
    tables = Tables(unread=unread_banks(image, (at for at in range(0, len(image), ADDRESSES) if at not in by_base)))
    for base, table in by_base.items():
        first_number = base // ADDRESSES * NUMBERS
        tables.note(table, base, first_number)
        for phrase, addresses in table.phrases.items():
            span, pointer = _moved(addresses, base), base + ENTRY_BYTES * phrase
            banks = _banks_over(span, WINDOW if tables.unread else ADDRESSES)
            place = Place(first_number + phrase, (span,), banks, pointer)
            tables.rows.append(TableEntry(place.number, addresses, [place], [pointer]))
    return tables


def with_fixed_part(image: bytes, fixed_bytes: int) -> Tables:
    """The banks follow the fixed part. A later table starts another such set, as on boards that have two."""
    by_base, bank_bytes = plain_tables(image), ADDRESSES - fixed_bytes
    tables = Tables(unread=unread_banks(image, range(0, min(by_base, default=0), ADDRESSES)))
    for (base, table), end in zip(by_base.items(), [*list(by_base)[1:], len(image)], strict=False):
        fixed, first_number = range(base, base + fixed_bytes), _bank_number(base, bank_bytes) * NUMBERS
        banks = [range(at, min(at + bank_bytes, end)) for at in range(fixed.stop, end, bank_bytes)]
        tables.note(table, base, first_number)
        for phrase, addresses in table.phrases.items():
            span, pointer = _moved(addresses, base), base + ENTRY_BYTES * phrase
            places = [Place(first_number + phrase, (span,), (fixed,), pointer)]
            if span.stop > fixed.stop and banks:
                places = [_switched(phrase, span, fixed, bank, bank_bytes, pointer) for bank in banks]
            tables.rows.append(TableEntry(first_number + phrase, addresses, places, [pointer]))
    return tables


def _bank_number(offset: int, bank_bytes: int) -> int:
    return -(-offset // bank_bytes)


def _switched(phrase: int, span: range, fixed: range, bank: range, bank_bytes: int, pointer: int) -> Place:
    number = _bank_number(bank.start, bank_bytes) * NUMBERS + phrase
    in_bank = _moved(range(max(span.start, fixed.stop), span.stop), bank.start - fixed.stop)
    if span.start >= fixed.stop:
        return Place(number, (in_bank,), (bank,), pointer, is_switched=True)
    return Place(number, (range(span.start, fixed.stop), in_bank), (fixed, bank), pointer, is_switched=True)


def nmk112_tables(image: bytes) -> dict[int, Table]:
    """By the number of the bank that each lies in. A bank may have only the quarter that its window needs."""
    tables = {}
    for bank in range(-(-len(image) // WINDOW)):
        table = Table({}, [])
        for first in range(0, NUMBERS, PAGE_ENTRIES):
            page = _page(image, bank * WINDOW, range(max(first, 1), first + PAGE_ENTRIES))
            if len(page.phrases) >= len(page.bad):
                table.phrases.update(page.phrases)
                table.bad.extend(page.bad)
        if not table.phrases:  # a short table, with codes straight after it
            table = phrase_table(image[bank * WINDOW : (bank + 1) * WINDOW]) if bank % WINDOWS == 0 else table
        if table.phrases:
            tables[bank] = table
    return tables


def _page(image: bytes, base: int, phrases: range) -> Table:
    """Silence looks like unused entries, and quiet codes now and then like a good one. So silence counts as bad."""
    page = Table({}, [])
    for phrase in phrases:
        entry = image[base + ENTRY_BYTES * phrase : base + ENTRY_BYTES * (phrase + 1)]
        if len(entry) < ENTRY_BYTES or (is_unused(entry) and (is_clean(entry) or not entry[:6].strip(BLANK))):
            continue
        addresses = addresses_in(entry)
        if addresses and addresses.start > ENTRY_BYTES * phrase and (is_clean(entry) or entry[0] <= entry[3] < 4):
            page.phrases[phrase] = addresses
        else:
            page.bad.append(phrase)
    return page


def is_paged(by_bank: dict[int, Table]) -> bool:
    """In a paged table, phrases 32 k to 32 k + 31 lie in window k."""
    if any(min(table.phrases) >= PAGE_ENTRIES for table in by_bank.values()):
        return True
    entries = [(phrase, table) for table in by_bank.values() for phrase in table.phrases]
    astray = [phrase for phrase, table in entries if _own_phrase(phrase, table) is None]
    return 4 * len(astray) <= len(entries) and (not astray or max(phrase for phrase, _ in entries) >= PAGE_ENTRIES)


def _own_phrase(phrase: int, table: Table) -> int | None:
    """The entry in the quarter of this one's window that has its addresses: itself, or the one that it repeats."""
    addresses = table.phrases[phrase]
    own = addresses.start // WINDOW * PAGE_ENTRIES + phrase % PAGE_ENTRIES
    return own if table.phrases.get(own) == addresses else None


def nmk112(image: bytes, paged: bool) -> Tables:
    by_bank, tables = nmk112_tables(image), Tables()
    holders = defaultdict[tuple[int, range], list[int]](list)
    for bank, table in by_bank.items():
        tables.note(table, bank * WINDOW, bank * NUMBERS)
        for phrase, addresses in table.phrases.items():
            holders[phrase, addresses].append(bank)
    served = _served_banks(by_bank, -(-len(image) // WINDOW))
    for (phrase, addresses), banks in holders.items():
        window, places = addresses.start // WINDOW, dict[int, Place]()
        for holder in banks:
            if paged:
                is_own = _own_phrase(phrase, by_bank[holder]) is not None
                targets = [holder if is_own else max(holder + window - phrase // PAGE_ENTRIES, 0)]
            elif window == 0:
                targets = [holder]
            else:
                targets = served[holder] or [holder if len(banks) > 1 else holder + window]
            for target in targets:
                span = _moved(addresses, (target - window) * WINDOW)
                number, pointer = target * NUMBERS + phrase, holder * WINDOW + ENTRY_BYTES * phrase
                is_switched = not paged and window > 0
                places.setdefault(target, Place(number, (span,), _banks_over(span, WINDOW), pointer, is_switched))
        pointers = [bank * WINDOW + ENTRY_BYTES * phrase for bank in banks]
        tables.rows.append(TableEntry(banks[0] * NUMBERS + phrase, addresses, list(places.values()), pointers))
    return tables


def _served_banks(by_bank: dict[int, Table], count: int) -> dict[int, list[int]]:
    """For each bank that has a table: the next run of banks that have none."""
    served, run = {}, list[int]()
    for bank in reversed(range(count)):
        if bank in by_bank:
            served[bank] = run
        elif bank + 1 in by_bank:
            run = [bank]
        else:
            run = [bank, *run]
    return served
