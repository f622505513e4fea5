"""A project as it stands at one step of its history: its target, its phrases, and how they become an image."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from chiptalk.chips import DEFAULT_CHIP, find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Image
from chiptalk.machines import chip_to_make_for
from chiptalk.support.errors import OptionError

MOST_PHRASES = 5000


@dataclass(frozen=True)
class Target:
    """The machine or chip that every phrase is for."""

    chip_name: str = DEFAULT_CHIP
    machine: str | None = None
    given: Mapping[str, Any] = field(default_factory=dict)  # the settings that are not the machine's or the chip's own

    @cached_property
    def chip(self) -> Chip:
        """The page may not name a file for the server to read."""
        if any(isinstance(option, Image) and option.name in self.given for option in find_chip(self.chip_name).options):
            raise OptionError("The studio plays a chip's own ROM. For another, use the command line.")
        return chip_to_make_for(self.machine, self.chip_name, self.given)

    @cached_property
    def playing_chip(self) -> Chip:
        return self.chip.for_playing()

    @classmethod
    def of(cls, chip: Chip, machine: str | None) -> Target:
        """With the fewest settings that give that chip: a rate that follows from the clock is left out."""
        given: dict[str, Any] = {}
        for name, value in plain_settings(chip).items():
            with suppress(OptionError):  # those so far may make sense only together with this one
                if chip_to_make_for(machine, chip.name, given).settings[name] == value:
                    continue
            given[name] = value
        return cls(chip.name, machine, given)


@dataclass(frozen=True)
class OpenedImage:
    """A ROM image whose phrases are in the project. It is kept as it came, and patched only for export."""

    name: str  # of its file
    content: str  # the key of that file
    chip_name: str
    given: Mapping[str, Any]  # the settings that it is read by
    index: str | None = None  # as `rom replace` takes these
    table: str | None = None
    base: str | None = None
    free: str = ""  # ranges of offsets, such as "0x3000-0x37FF, 0x3F00-0x3FFF"


@dataclass(frozen=True)
class Project:
    """It is stored as JSON. `phrases`, `lexicon` and the values of `likes` are keys in the store."""

    phrases: tuple[str, ...] = ()
    target: Target = field(default_factory=Target)
    is_target_chosen: bool = False  # by the user, and not by a file or by default
    budget: int | None = None
    layout: Mapping[str, Any] = field(default_factory=dict)  # a vocabulary's index, bit_order, pad_to and split
    image: OpenedImage | None = None
    lexicon: str = ""  # the user's pronunciations
    likes: Mapping[str, str] = field(default_factory=dict)  # files that new speech can be made to sound like, by name
    opened: str | None = None  # the digest of the file and options that the studio was last started with
    command: str | None = None  # the digest of those options alone
    named_files: Mapping[str, str] = field(default_factory=dict)  # the digest of each that it names, by its path
    file_targets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # each vocabulary's chip and settings
    file_limits: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # and its budget and layout
    last_id: int = 0  # of a phrase
    step: str = ""  # what was done to reach this state, as Undo names it
    touched: int = 0  # the id of the phrase that it was done to

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Project:
        parts: dict[str, Any] = {
            "phrases": tuple(stored["phrases"]),
            "target": Target(**stored["target"]),
            "image": OpenedImage(**stored["image"]) if stored.get("image") else None,
        }
        return cls(**{**stored, **parts})


def plain_settings(chip: Chip) -> dict[str, Any]:
    """All but a ROM's bytes."""
    return {name: value for name, value in chip.settings.items() if not isinstance(value, bytes)}
