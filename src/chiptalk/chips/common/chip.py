"""What every chip offers to the rest of chiptalk. Nothing outside a family's folder knows more than this."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.settings import Setting, Settings, Value
from chiptalk.support.errors import OptionError, listed

if TYPE_CHECKING:
    from chiptalk.chips.common.columns import Column, Fields
    from chiptalk.chips.common.device import Device
    from chiptalk.chips.common.editor import Editor
    from chiptalk.chips.common.indexes import Index
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track
    from chiptalk.tts.text.phones import Clause


@dataclass(frozen=True)
class Frame:
    """One step of a phrase. Each family adds its own fields, in physical units."""

    start: float  # seconds
    seconds: float
    kind: str
    bits: int

    def cells(self) -> dict[str, str]:
        """The frame as a row of a table, by column heading."""
        return {"start ms": f"{1000 * self.start:.1f}", "kind": self.kind, "bits": str(self.bits)}


@dataclass(frozen=True)
class Fault:
    """Something in a phrase that would go wrong on the chip."""

    kind: str
    message: str
    frame: int | None = None  # where it first happens


@dataclass(frozen=True)
class Chip(ABC):
    """One entry of the registry. Methods take complete settings, as `resolve` gives them."""

    name: str
    family: str
    description: str
    aliases: tuple[str, ...]
    settings: tuple[Setting, ...]
    suffix: str | None = field(default=None, kw_only=True)  # of files that only this chip's data goes by
    signals: tuple[str, ...] = field(default=(), kw_only=True)  # other ways to render it, for `signal`
    alphabets: tuple[str, ...] = field(default=(), kw_only=True)  # in which its own phonemes are named
    has_own_voice: bool = field(default=False, kw_only=True)  # it says text from phones alone, with no Track
    # The options to try on data of unknown origin. Of chips that parse alike, only one has any.
    readings: tuple[Settings, ...] = field(default=(), kw_only=True, compare=False)
    indexes: tuple[type[Index], ...] = field(default=(), kw_only=True)  # of its ROM images; the first is the default
    is_distinct: bool = field(default=False, kw_only=True)  # it sounds quite unlike the first of its family
    source_ohms: int | None = field(default=None, kw_only=True)  # of its analogue output, where a document gives it

    def resolve(self, options: Mapping[str, object], defaults: Settings | None = None) -> dict[str, Value]:
        """Check the options, and fill in the rest from `defaults` or the chip's own. None counts as not given."""
        known = {setting.name: setting for setting in self.settings}
        given = {}
        for name, value in options.items():
            if value is None:
                continue
            if name not in known:
                raise OptionError(
                    f"The chip {self.name} has no setting {name.replace('_', '-')}."
                    f" It has {listed(setting.option for setting in self.settings)}."
                )
            given[name] = known[name].parse(value)
        return {name: setting.default for name, setting in known.items()} | dict(defaults or {}) | self.reconcile(given)

    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        """Work out the settings that follow from those given, such as a clock from a sample rate."""
        return given

    def spelled(self, settings: Settings) -> str:
        """The fewest command-line options that give these settings."""
        given = self.differences(settings)
        return " ".join(setting.spelled(given[setting.name]) for setting in self.settings if setting.name in given)

    def differences(self, settings: Settings) -> dict[str, Value]:
        """The fewest options that give these settings."""
        given: dict[str, Value] = {}
        for setting in self.settings:
            with suppress(OptionError):  # those so far may make sense only together with this one
                if setting.name not in settings or self.resolve(given)[setting.name] == settings[setting.name]:
                    continue
            given[setting.name] = settings[setting.name]
        return given

    def for_playing(self, settings: Settings) -> dict[str, Value]:
        """The settings, with those that only shape the bytes back at their defaults."""
        return dict(settings) | {setting.name: setting.default for setting in self.settings if setting.for_encoding}

    @abstractmethod
    def sample_rate(self, settings: Settings) -> float: ...

    @abstractmethod
    def render(self, data: bytes, settings: Settings) -> NDArray[np.int16]:
        """The samples that the chip makes of any bytes at all, from reset."""

    @abstractmethod
    def sample_count(self, data: bytes, settings: Settings) -> int:
        """How many samples `render` would give."""

    @abstractmethod
    def frames(self, data: bytes, settings: Settings) -> list[Frame]: ...

    @abstractmethod
    def faults(self, data: bytes, settings: Settings) -> list[Fault]: ...

    @abstractmethod
    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        """The bytes, and the settings to play them with: an encoder may choose some to meet the goal."""

    def pitches(self, settings: Settings) -> NDArray[np.float64]:
        """Those that it can hold, in Hz. By default, every cent that the voice can make."""
        return np.geomspace(30, 2000, 7300)

    def for_singing(self, settings: Settings, fixed: Collection[str]) -> Settings:
        """With any that are not `fixed` changed to suit a song."""
        return settings

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """The same phrase for another chip or other settings, if that can be had without fitting its sound again."""
        return data if (other, other_settings) == (self, settings) else None

    @abstractmethod
    def repaired(self, data: bytes, settings: Settings) -> bytes:
        """With overload and a missing ending cured, by the least change."""

    def split(self, data: bytes, settings: Settings) -> list[bytes]:
        """The data as several phrases, if more speech follows the place where the chip would stop."""
        return [data]

    def played_bytes(self, data: bytes, settings: Settings) -> int:
        """How far the chip reads before it stops."""
        return len(data)

    def without_stops(self, data: bytes, settings: Settings) -> bytes:
        """Data that plays on where this would stop."""
        raise OptionError(f"The chip {self.name} has no stop frames to play through. Leave out --through-stops.")

    def pieces(self, data: bytes, settings: Settings, most_bytes: int) -> list[bytes]:
        """The phrase as several that are played in turn, for a player that takes no more than so many bytes."""
        raise OptionError(f"The machine's program takes {most_bytes} bytes at most, and the phrase has {len(data)}.")

    def columns(self, settings: Settings) -> Sequence[Column]:
        """The codes of a frame. There are none if the data is not made of frames."""
        return ()

    def rows(self, data: bytes, settings: Settings) -> list[Fields]:
        """The codes of each of `frames`."""
        raise NotImplementedError

    def from_rows(self, rows: Sequence[Fields], settings: Settings) -> bytes:
        raise NotImplementedError

    def editor(self, settings: Settings) -> Editor | None:
        """None if the data has no frames to edit."""
        return None

    def parses_like(self, other: Chip) -> bool:
        return other == self

    def evidence(self, data: bytes, settings: Settings) -> float:
        """In bits, as evidence.py describes; NaN if nothing can be told."""
        return math.nan

    def word_bits(self, settings: Settings) -> int:
        """More than 8 if the data is big-endian words."""
        return 8

    def symbol_codes(self, settings: Settings) -> Mapping[str, int]:
        """The byte for each of its phonemes' names, which a source file may use."""
        return {}

    def inherited(self, source: Chip, settings: Settings) -> Settings:
        """The settings to start from, for a phrase that comes from another chip."""
        return {}

    def conversion_gain(self, other: Chip, samples: NDArray[np.int16]) -> float | None:
        """The gain in dB at which the other chip should take this one's samples. None leaves it to the encoder."""
        return None

    @abstractmethod
    def device(self, settings: Settings, rom: bytes | None) -> Device: ...

    def signal(self, data: bytes, settings: Settings, name: str) -> tuple[NDArray[np.int16], float]:
        """One of `signals`, and its sample rate."""
        raise NotImplementedError

    def known_as(self, data: bytes, settings: Settings) -> str | None:
        """The name of a well-known ROM that the data is, or is played from."""
        return None

    def from_symbols(self, text: str, alphabet: str, settings: Settings) -> bytes:
        """The data for phonemes that are named in one of `alphabets`."""
        raise NotImplementedError

    def from_clauses(self, clauses: Sequence[Clause], settings: Settings) -> bytes:
        """For a chip that `has_own_voice`: the data that says these words."""
        raise NotImplementedError

    def holds_notation(self, text: str) -> bool:
        """Whether a file is in a notation of the chip's own."""
        return False

    def from_notation(self, text: str, label: str, settings: Settings) -> list[tuple[str | None, bytes]]:
        """The name and the data of each phrase in such a file."""
        raise NotImplementedError

    def as_notation(self, data: bytes, settings: Settings) -> str | None:
        return None

    def cheaper_settings(self, settings: Settings, fixed: Collection[str]) -> Sequence[Settings]:
        """These, and then any that take fewer bytes on the same board and leave the `fixed` ones alone."""
        return [settings]

    def wiring(self, settings: Settings) -> bytes:
        """What reaches the chip's pins for each byte of its data."""
        return bytes(range(256))

    def oki_codes(self, data: bytes, settings: Settings) -> bytes:
        """The phrase as a WAV file with Oki's format tag holds it."""
        raise OptionError(f"An Oki WAV file holds Oki's ADPCM, which {self.name} does not play. Give --chip vox.")

    def from_oki_codes(self, codes: bytes, settings: Settings) -> bytes:
        """The data for what such a file holds."""
        raise OptionError(f"The file holds Oki's ADPCM, which {self.name} does not play. Leave out --chip.")

    def tone(self, settings: Settings, volts: float, seconds: float) -> bytes:
        """A test tone from the chip's data book."""
        raise OptionError(f"The test tones are from Oki's data book, and {self.name} does not play them.")
