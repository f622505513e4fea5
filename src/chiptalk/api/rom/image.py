"""An image, with its index recognised."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from chiptalk.api.rom.admitting import stopped
from chiptalk.api.speech import Speech, converted, speech_of
from chiptalk.chips.common.bit_order import MIRRORED
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.indexes import Entry, Hints, Index, Listing, OwnIndex
from chiptalk.chips.common.settings import Value
from chiptalk.chips.ranking import evidence_for
from chiptalk.formats.choosing import chosen_number
from chiptalk.formats.phrase import Phrase
from chiptalk.machines import chip_to_make_for
from chiptalk.support.errors import InputError, OptionError, listed, warn
from chiptalk.support.quantities import address_of

if TYPE_CHECKING:
    from chiptalk.api.rom.replacing import Site
    from chiptalk.api.rom.space import Free

POINTERS = "pointers"  # the index that `table` and `base` describe
MOST_NAMED_PLACES = 4


@dataclass(frozen=True)
class Recognised:
    index: Index[Chip]
    listing: Listing
    is_mirrored: bool


class Rom:
    """A ROM image and its phrases. It never changes.

    index: the name of its layout. By default each is tried, in both bit orders unless `bit_order` is given.
    table: the address, or the offset, of a game's own table of pointers to TI data.
    base: the address at which that game's CPU sees the image's first byte.
    """

    def __init__(
        self,
        data: bytes,
        chip: str | None = None,
        *,
        machine: str | None = None,
        index: str | None = None,
        table: Value | None = None,
        base: Value | None = None,
        **settings: Value | None,
    ) -> None:
        if chip is None and machine is None:
            raise OptionError("An image does not say which chip it is for. Name it with --chip or --machine.")
        self._open(bytes(memoryview(data)), chip_to_make_for(machine, chip, settings), index, table, base)

    def _open(self, data: bytes, chip: Chip, index: str | None, table: Value | None, base: Value | None) -> None:
        table, base = _address("table", table), _address("base", base)
        if table is not None or base is not None:
            index = _for_a_table(chip, index)
        found = recognised(data, chip, index, must_be_sure=False, table=table, base=base)
        if found is None:
            raise InputError(_nothing_found(chip, index, table))
        self._data, self._index, self._listing, self._is_mirrored = data, found.index, found.listing, found.is_mirrored
        self._is_doubtful = index is None and not self._listing.is_sure and not self._index.IS_SEARCH

    @property
    def data(self) -> bytes:
        return self._data

    @property
    def chip(self) -> str:
        return self._index.chip.name

    @property
    def index(self) -> str:
        """The name of its layout; "none" if the phrases were found by scanning."""
        return self._index.NAME

    @property
    def bit_order(self) -> str:
        """Of the image. Its phrases are given in the chip's order."""
        return "reversed" if self._is_mirrored else "chip"

    @property
    def faults(self) -> list[str]:
        """Pointers that loop, overlap or leave the image, and speech that no pointer leads to."""
        return list(self._listing.faults)

    @cached_property
    def phrases(self) -> Mapping[int, Speech]:
        """By the number that the chip or its host knows each by."""
        return MappingProxyType(phrases_in(self._index, self._listing))

    @cached_property
    def offsets(self) -> Mapping[int, int]:
        return MappingProxyType({entry.number: entry.spans[0].start for entry in self._listing.entries})

    @cached_property
    def sizes(self) -> Mapping[int, int]:
        """The bytes that each phrase has in the image. As a file, it may have a header too."""
        return MappingProxyType({entry.number: entry.size for entry in self._listing.entries})

    @cached_property
    def phrom_words(self) -> Mapping[int, tuple[int, int]]:
        """For a BBC Micro's image, each phrase's PHROM and its word number there. Other images have none."""
        words = {entry.number: self._index.phrom_word(entry.number) for entry in self._listing.entries}
        return MappingProxyType({number: (each.phrom, each.word) for number, each in words.items() if each})

    def room(self, phrase: str | int, *, free: Free = ()) -> int:
        """The most bytes that could take that phrase's place. `free` is as for `replaced`."""
        return self._site(self._entry(phrase), free).room

    def has_guessed_start(self, phrase: str | int) -> bool:
        """If so, the phrase can be replaced only after `starting_at`."""
        return self._entry(phrase).is_guess

    def starting_at(self, phrase: str | int, offset: int) -> Rom:
        """The same image, with the true start of a phrase that was found by scanning."""
        old = self._entry(phrase)
        if offset == old.spans[0].start:
            return self._with_entry(self._in_chip_order, replace(old, is_guess=False))
        new = self._index.entry_at(self._in_chip_order, old.number, offset)
        if new.spans[0].stop <= old.spans[0].start or old.spans[0].stop <= offset:
            raise OptionError(
                f"The stream at 0x{offset:X} is no part of phrase {old.number}, which was found at"
                f" 0x{old.spans[0].start:X} and has {len(old.data)} bytes."
            )
        return self._with_entry(self._in_chip_order, new)

    def replaced(self, phrase: str | int, speech: Speech, *, free: Free = ()) -> Rom:
        """An image of the same size, with the new phrase in the old one's place or else in its bank's padding.

        free: a range of offsets that the game does not use, or several. The phrase may go there too.
        """
        entry, index = self._entry(phrase), self._index
        site = self._site(entry, free)
        data = stopped(converted(speech, index.chip), "The phrase").data if speech.chip else speech.data
        image = site.filled(data)
        if index.IS_SEARCH:
            changed = self._with_entry(image, index.entry_at(image, entry.number, entry.spans[0].start))
            warn("If the game keeps this phrase's length, or a checksum of its ROM, that needs mending too.")
        else:
            changed = self._read_again(image)
            if index.IS_A_GAMES:
                warn("If the game keeps a checksum of this ROM, that needs mending too, or its self-test will fail.")
        return changed

    def repaired(self) -> Rom:
        """The image with its index mended, where a fault says that it can be. No other byte changes."""
        return self._read_again(self._index.repaired(self._in_chip_order))

    def _site(self, entry: Entry, free: Free) -> Site:
        from chiptalk.api.rom.replacing import Site

        start = f"0x{entry.spans[0].start:X}"
        if self._is_doubtful:
            raise OptionError(
                f"The image may have the index {self.index}, but that is a guess, and a wrong one would damage it."
                f" If it is right, give --index {self.index}."
            )
        if entry.is_guess and self._index.IS_SEARCH:
            raise OptionError(
                f"Phrase {entry.number} was found by scanning, so its start is a guess, and the bytes before the speech"
                f" may be the game's own. Give the true start with --offset (the guess is {start}), or the address of"
                " the game's table of pointers with --table."
            )
        if entry.is_guess:
            raise OptionError(
                f"The pointer of phrase {entry.number} may be bad, since {start} is not like the start of speech."
                f" If it is right, give --offset {start}."
            )
        return Site(self._in_chip_order, self._index, self._listing, entry, free)

    def _with_entry(self, image: bytes, new: Entry) -> Rom:
        entries = [new if entry.number == new.number else entry for entry in self._listing.entries]
        return self._changed(image, replace(self._listing, entries=entries))

    def _read_again(self, image: bytes) -> Rom:
        if (listing := self._index.read(image)) is None:
            raise InputError(f"After that change, the image would have no phrases in its index {self.index}.")
        _note_unlisted(self._index, image, listing)
        return self._changed(image, listing)

    def _changed(self, image: bytes, listing: Listing) -> Rom:
        """With the same index, for an image that is given in the chip's bit order."""
        other = Rom.__new__(Rom)
        other._data = image.translate(MIRRORED) if self._is_mirrored else image
        other._index, other._listing, other._is_mirrored = self._index, listing, self._is_mirrored
        other._is_doubtful = self._is_doubtful
        return other

    @property
    def _in_chip_order(self) -> bytes:
        return self._data.translate(MIRRORED) if self._is_mirrored else self._data

    def _entry(self, phrase: str | int) -> Entry:
        entries = {entry.number: entry for entry in self._listing.entries}
        return entries[chosen_number({number: entry.name for number, entry in entries.items()}, phrase)]

    def __repr__(self) -> str:
        return (
            f"<Rom for {self.chip}: {len(self._data)} bytes, {len(self._listing.entries)} phrases, index {self.index}>"
        )


def rom_of(data: bytes, chip: Chip, index: str | None, table: Value | None = None, base: Value | None = None) -> Rom:
    """As `Rom`, for a chip that has its settings already."""
    rom = Rom.__new__(Rom)
    rom._open(data, chip, index, table, base)
    return rom


def _address(name: str, given: Value | None) -> int | None:
    if isinstance(given, str):
        return address_of(given)
    if given is None or (isinstance(given, int) and 0 <= given < 1 << 32):
        return given
    raise OptionError(f"The {name} cannot be {given!r}. Give an address, such as 0x4000.")


def _for_a_table(chip: Chip, index: str | None) -> str:
    if POINTERS not in [kind.NAME for kind in indexes_of(chip)]:
        raise OptionError(f"--table and --base are for a game's pointers to TI data, and not for {chip.name}.")
    if index is not None and str(index).lower() != POINTERS:
        raise OptionError(f"--table and --base are for the index {POINTERS}. Leave out --index {index}.")
    return POINTERS


def _nothing_found(chip: Chip, index: str | None, table: int | None) -> str:
    if index is not None and index.lower() == POINTERS:
        place = "in the image" if table is None else f"at 0x{table:X}"
        return (
            f"No table of pointers to {chip.name} speech was found {place}. Give its address with --table, and the"
            " address of the image's first byte with --base. Or give --index none, to scan for the speech."
        )
    kinds = [kind.NAME for kind in indexes_of(chip)] if index is None else [index]
    return f"No phrases of {chip.name} were found in the image, with the index {listed(kinds, 'or')}."


def indexes_of(chip: Chip) -> list[type[Index[Any]]]:
    """The first is the default. Those of games, which have no signature, come later, and a search comes last."""
    kinds: list[type[Index[Any]]] = [*chip.parts.indexes, OwnIndex]
    return sorted(kinds, key=lambda kind: (kind.IS_SEARCH, kind.IS_A_GAMES))


def index_named(chip: Chip, name: str) -> type[Index[Any]]:
    by_name = {kind.NAME: kind for kind in indexes_of(chip)}
    if str(name).lower() not in by_name:
        raise OptionError(f"The chip {chip.name} has no index {name!r}: give {listed(by_name, 'or')}.")
    return by_name[name.lower()]


def index_on(chip: Chip, kind: type[Index[Any]]) -> Index[Chip]:
    """Where the whole image may be mirrored, the bit order is the image's and not the phrases'."""
    return kind(chip.at_defaults("bit_order") if kind.MIRRORS else chip)


def recognised(
    image: bytes, chip: Chip, name: str | None, must_be_sure: bool, *, table: int | None = None, base: int | None = None
) -> Recognised | None:
    """By the index of that name, or else by the first that is sure, or else by the one that explains the most."""
    kinds = indexes_of(chip) if name is None else [index_named(chip, name)]
    hints, doubtful, best = Hints(name is not None, table, base), list[Recognised](), None
    for kind in (kind for kind in kinds if not (must_be_sure and kind.IS_SEARCH)):
        found = []
        for is_mirrored in _mirrorings(chip) if kind.MIRRORS else [False]:
            ordered = image.translate(MIRRORED) if is_mirrored else image
            index = index_on(chip, kind).fitted_to(ordered, hints)
            if index and (listing := index.read(ordered)):
                found.append(Recognised(index, listing, is_mirrored))
        if sure := [each for each in found if each.listing.is_sure]:
            best = max(sure, key=lambda each: len(each.listing.entries) - len(each.listing.faults))
            break
        doubtful += found
    if best is None and not must_be_sure:
        best = max(doubtful, key=_speech_explained, default=None)
    if best:
        _note_unlisted(best.index, image.translate(MIRRORED) if best.is_mirrored else image, best.listing)
    return best


def _mirrorings(chip: Chip) -> list[bool]:
    """Both bit orders are tried, unless one was given."""
    if "bit_order" in chip.given and chip.bit_order != "auto":
        return [chip.bit_order == "reversed"]
    return [False, True]


def _note_unlisted(index: Index[Chip], image: bytes, listing: Listing) -> None:
    """A bad pointer can look like a good one, and then only the speech that it has lost gives it away."""
    if spans := index.unlisted(image, listing):
        places = [f"0x{span.start:X}" for span in spans[:MOST_NAMED_PLACES]]
        if len(spans) > MOST_NAMED_PLACES:
            places.append(f"{len(spans) - MOST_NAMED_PLACES} more places")
        can_scan = any(kind.IS_SEARCH for kind in indexes_of(index.chip))
        listing.faults.append(
            f"No entry leads to {sum(map(len, spans))} bytes that may be speech, at {listed(places)}, so they are left"
            f" out.{' `chiptalk rom list --index none` finds them.' if can_scan else ''}"
        )


def _speech_explained(found: Recognised) -> float:
    """In bits of evidence. Pointers count double, so an index that finds as much speech as a scan does is preferred.

    Code may pass for a table, but what its entries lead to then counts against it.
    """
    return sum(
        evidence_for([entry.data], found.index.chip) * (1 if entry.pointer is None else 2)
        for entry in found.listing.entries
    )


def phrases_in(index: Index[Chip], listing: Listing, stem: str | None = None) -> dict[int, Speech]:
    """Those that the index gives no name are called after `stem` and their number."""
    chip = index.chip.for_playing()
    return {
        entry.number: speech_of(Phrase(entry.name or (stem and f"{stem}_{entry.number}"), entry.data, chip))
        for entry in listing.entries
    }
