"""A phrase in the studio: its bytes, and what it was made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip

EXAMPLE_NAME, EXAMPLE_TEXT = "example", "Warning! The reactor is getting too hot."
LONGEST_NAME = 100

Kind = Literal["text", "recording", "data", "frames"]  # frames are put together from the palette


@dataclass(frozen=True)
class Stream:
    """Bytes in the store, with the chip that plays them."""

    chip_name: str
    settings: Mapping[str, Any]
    key: str
    size: int

    @cached_property
    def chip(self) -> Chip:
        return find_chip(self.chip_name).configure(self.settings)


NO_STREAM = Stream("", {}, "", 0)


@dataclass(frozen=True)
class Opened:
    """Where a phrase came from, so that it can be found when its file is opened again."""

    file: str
    name: str  # in that file
    digest: str  # of what the file had for it
    place: int = 0  # in the file's order
    lexicon: str = ""  # the key of the pronunciations that the file gave it


@dataclass(frozen=True)
class Piece:
    """It is stored as JSON. Each field that is said to be a key is one in the store."""

    name: str
    kind: Kind  # of its source
    id: int = 0  # it stays the same through every change
    stream: Stream = NO_STREAM

    # Its source.
    text: str = ""  # for a recording, its words
    recording: str = ""  # the key of 16-bit samples
    original: Stream | None = None  # data, as it came
    kept: tuple[float, float] | None = None  # the part of the source that is left after trimming, in seconds
    opened: Opened | None = None

    # How it is made from that.
    options: Mapping[str, Any] = field(default_factory=dict)  # by a vocabulary's keys, such as voice, gain and size
    like: str = ""  # the key of the file that the option `like` names
    lexicon: str = ""  # the key of the pronunciations that it was made with
    natural_size: int = 0  # without the option `size`; 0 if that is not known
    chosen_size: int | None = None  # the option `size` as the user gave it, before any budget changed it

    # Its edits.
    unedited: str = ""  # the key of its bytes as they were made or opened
    origins: str = ""  # the key of a list that has, for each frame, its place in the source in ms, and its bit rate
    rows: str = ""  # the key of its frames as the last edit left them, with what the bytes cannot hold
    is_remade: bool = False  # the user has given it another source or other options, which its file does not have

    # Its place in an opened image.
    number: int | None = None
    start: int | None = None  # where the user says that it starts, if that was a guess

    @property
    def is_edited(self) -> bool:
        return self.stream.key != self.unedited

    @property
    def has_the_users_work(self) -> bool:
        """That reading its file again would lose."""
        return self.is_edited or self.is_remade

    @property
    def is_example(self) -> bool:
        return (self.name, self.text) == (EXAMPLE_NAME, EXAMPLE_TEXT)

    def with_options(self, **changes: Any) -> Piece:
        """None takes an option away."""
        options = {**self.options, **changes}
        return replace(self, options={key: value for key, value in options.items() if value is not None})

    def with_chosen_size(self, size: int | None) -> Piece:
        return replace(self.with_options(size=size), chosen_size=size)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Piece:
        parts: dict[str, Any] = {
            "stream": Stream(**stored["stream"]),
            "original": Stream(**stored["original"]) if stored.get("original") else None,
            "opened": Opened(**stored["opened"]) if stored.get("opened") else None,
            "kept": tuple(stored["kept"]) if stored.get("kept") else None,
        }
        return cls(**{**stored, **parts})


def without_the_example(pieces: list[Piece]) -> list[Piece]:
    """The example counts only for as long as it is alone."""
    return [piece for piece in pieces if not piece.is_example] or pieces
