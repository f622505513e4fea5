"""An image, with its index recognised."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType

from chiptalk.chips import find_chip
from chiptalk.chips.chip import Chip
from chiptalk.chips.indexes import MIRRORED, Entry, Index, Listing, OwnIndex
from chiptalk.chips.settings import Settings, Value
from chiptalk.errors import InputError, OptionError, listed
from chiptalk.formats.choosing import chosen_number
from chiptalk.machines import with_preset
from chiptalk.speech import Speech


class Rom:
    """A ROM image and its phrases. It never changes.

    index: the name of its layout. By default each is tried, in both bit orders unless `bit_order` is given.
    """

    def __init__(
        self,
        data: bytes,
        chip: str | None = None,
        *,
        machine: str | None = None,
        index: str | None = None,
        **settings: Value | None,
    ) -> None:
        chip, settings = with_preset(machine, chip, settings)
        if chip is None:
            raise OptionError("An image does not say which chip it is for. Name it with --chip or --machine.")
        self._data, self._options = bytes(memoryview(data)), settings
        found = recognised(self._data, find_chip(chip), settings, index, must_be_sure=False)
        if found is None:
            kinds = [each.NAME for each in indexes_of(find_chip(chip)) if index in (None, each.NAME)]
            raise InputError(f"No phrases of {chip} were found in the image, with the index {listed(kinds, 'or')}.")
        self._index, self._listing, self._is_mirrored = found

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
        """Pointers that loop, overlap or leave the image."""
        return list(self._listing.faults)

    @cached_property
    def phrases(self) -> Mapping[int, Speech]:
        """By the number that the chip or its host knows each by."""
        return MappingProxyType(phrases_in(self._index, self._listing))

    @cached_property
    def offsets(self) -> Mapping[int, int]:
        return MappingProxyType({entry.number: entry.spans[0].start for entry in self._listing.entries})

    def room(self, phrase: str | int) -> int:
        """The most bytes that could take that phrase's place."""
        from chiptalk.roms.replacing import Site

        return Site(self._in_chip_order, self._index, self._listing, self._entry(phrase)).room

    def starting_at(self, phrase: str | int, offset: int) -> Rom:
        """The same image, with the true start of a phrase that was found by scanning."""
        old = self._entry(phrase)
        new = self._index.entry_at(self._in_chip_order, old.number, offset)
        if new.spans[0].stop <= old.spans[0].start or old.spans[0].stop <= offset:
            raise OptionError(
                f"The stream at 0x{offset:X} is no part of phrase {old.number}, which was found at"
                f" 0x{old.spans[0].start:X} and has {len(old.data)} bytes."
            )
        other = Rom.__new__(Rom)
        other._data, other._options = self._data, self._options
        other._index, other._is_mirrored = self._index, self._is_mirrored
        other._listing = replace(
            self._listing, entries=[new if each is old else each for each in self._listing.entries]
        )
        return other

    def replaced(self, phrase: str | int, speech: Speech) -> Rom:
        """An image of the same size, with the new phrase in the old one's place or else in free space."""
        from chiptalk.roms.admitting import stopped
        from chiptalk.roms.replacing import Site

        entry, index = self._entry(phrase), self._index
        data = stopped(speech.convert(self.chip, **index.settings), "The phrase").data if speech.chip else speech.data
        image = Site(self._in_chip_order, index, self._listing, entry).filled(data)
        options = self._options | ({"bit_order": self.bit_order} if index.MIRRORS else {})
        return Rom(
            image.translate(MIRRORED) if self._is_mirrored else image,
            self.chip,
            machine=None,
            index=self.index,
            **options,
        )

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


def indexes_of(chip: Chip) -> list[type[Index]]:
    """The first is the default, and a search comes last."""
    kinds: list[type[Index]] = [*chip.indexes, OwnIndex]
    return sorted(kinds, key=lambda kind: kind.IS_SEARCH)


def index_named(chip: Chip, name: str) -> type[Index]:
    by_name = {kind.NAME: kind for kind in indexes_of(chip)}
    if str(name).lower() not in by_name:
        raise OptionError(f"The chip {chip.name} has no index {name!r}: give {listed(by_name, 'or')}.")
    return by_name[name.lower()]


def phrase_settings(chip: Chip, kind: type[Index], options: Mapping[str, Value | None]) -> Settings:
    """Where the whole image may be mirrored, the bit order is the image's and not the phrases'."""
    return chip.resolve({**options, "bit_order": None} if kind.MIRRORS else options)


def recognised(
    image: bytes, chip: Chip, options: Mapping[str, Value | None], name: str | None, must_be_sure: bool
) -> tuple[Index, Listing, bool] | None:
    """The index, what it holds, and whether the image is mirrored."""
    order = chip.resolve(options).get("bit_order") if options.get("bit_order") else "auto"
    kinds = indexes_of(chip) if name is None else [index_named(chip, name)]
    doubtful = []
    for kind in (kind for kind in kinds if not (must_be_sure and kind.IS_SEARCH)):
        index = kind(chip, phrase_settings(chip, kind, options))
        orders = {"chip": [False], "reversed": [True]}.get(str(order), [False, True]) if kind.MIRRORS else [False]
        listings = [(index.read(image.translate(MIRRORED) if flipped else image), flipped) for flipped in orders]
        found = [(index, listing, flipped) for listing, flipped in listings if listing]
        if sure := [each for each in found if each[1].is_sure]:
            return max(sure, key=lambda each: len(each[1].entries) - len(each[1].faults))
        doubtful += found
    return None if must_be_sure else max(doubtful, key=lambda each: _covered(each[1]), default=None)


def _covered(listing: Listing) -> int:
    """An index that accounts for as much as a scan does is the likelier."""
    return sum(len(entry.spans[0]) * (1 if entry.pointer is None else 2) for entry in listing.entries)


def phrases_in(index: Index, listing: Listing, stem: str | None = None) -> dict[int, Speech]:
    """Those that the index gives no name are called after `stem` and their number."""
    settings = index.chip.for_playing(index.settings)
    return {
        entry.number: Speech(
            entry.data, index.chip.name, name=entry.name or (stem and f"{stem}_{entry.number}"), **settings
        )
        for entry in listing.entries
    }
