"""What every chip offers to the rest of chiptalk. Nothing outside a family's folder knows more than this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

from chiptalk.chips.common.bit_order import BitOrder
from chiptalk.chips.common.clock import Clocking
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.editor import Editor
from chiptalk.chips.common.indexes import Index
from chiptalk.chips.common.parts import (
    Detector,
    Encoder,
    FrameTable,
    Notation,
    OwnVoice,
    Phonemes,
    Samples,
    Signals,
    StopFrames,
    Tracer,
)
from chiptalk.chips.common.settings import Setting, Value
from chiptalk.support.errors import OptionError, listed


@dataclass(frozen=True)
class Frame:
    """One step of a phrase. Each family adds its own fields, in physical units."""

    start: float  # seconds
    seconds: float
    kind: str
    bits: int

    def cells(self) -> dict[str, str]:
        """The frame as a line of a table, by column heading."""
        return {"start ms": f"{1000 * self.start:.1f}", "kind": self.kind, "bits": str(self.bits)}


@dataclass(frozen=True)
class Fault:
    """Something in a phrase that would go wrong on the chip."""

    kind: str
    message: str
    frame: int | None = None  # where it first happens
    later_frames: tuple[int, ...] = ()  # where it begins again

    @classmethod
    def in_frames(cls, kind: str, message: str, frames: Iterable[int]) -> Fault:
        """Each run of those frames, which are in order, is one place."""
        first, *later = (frame for before, frame in pairwise([-2, *map(int, frames)]) if frame > before + 1)
        return cls(kind, message, first, tuple(later))

    def times(self, frames: Sequence[Frame], seconds: float) -> list[float]:
        """The start of each place, in a phrase of those frames and that length. A fault with no frame is at the end."""
        if self.frame is None or not frames:
            return [seconds]
        return [frames[frame].start if frame < len(frames) else seconds for frame in (self.frame, *self.later_frames)]


def by_kind(faults: Iterable[Fault]) -> list[Fault]:
    """The first fault of each kind, with the places of all."""
    firsts, places = dict[str, Fault](), dict[str, set[int]]()
    for fault in faults:
        firsts.setdefault(fault.kind, fault)
        if fault.frame is not None:
            places.setdefault(fault.kind, set()).update((fault.frame, *fault.later_frames))
    return [
        Fault.in_frames(kind, fault.message, sorted(places[kind])) if kind in places else fault
        for kind, fault in firsts.items()
    ]


@dataclass(frozen=True)
class Parts:
    """How to make each part that a chip has, from the chip. A maker gives None if the settings rule the part out."""

    encoder: Callable[[Any], Encoder[Any] | None] | None = None
    table: Callable[[Any], FrameTable[Any] | None] | None = None
    editor: Callable[[Any], Editor[Any] | None] | None = None
    phonemes: Callable[[Any], Phonemes[Any] | None] | None = None
    own_voice: Callable[[Any], OwnVoice[Any] | None] | None = None
    notation: Callable[[Any], Notation[Any] | None] | None = None
    detector: Callable[[Any], Detector[Any] | None] | None = None
    stop_frames: Callable[[Any], StopFrames[Any] | None] | None = None
    signals: Callable[[Any], Signals[Any] | None] | None = None
    tracer: Callable[[Any], Tracer[Any] | None] | None = None
    indexes: Sequence[type[Index[Any]]] = ()  # of its ROM images; the first is the usual one


@dataclass(frozen=True, kw_only=True)
class Chip(ABC):
    """A chip with its settings. The registry has each at its defaults, and `configure` gives others.

    A subclass has a typed field for each of its `options`, under the same name.
    """

    name: str
    family: str = field(compare=False)
    description: str = field(compare=False)
    aliases: tuple[str, ...] = field(default=(), compare=False)
    options: tuple[Setting, ...] = field(default=(), compare=False, repr=False)  # the settings that a user may give
    parts: Parts = field(default=Parts(), compare=False, repr=False)
    clocking: Clocking | None = field(default=None, compare=False, repr=False)
    data_format: str | None = field(default=None, compare=False)  # chips that share one read bytes alike
    suffix: str | None = field(default=None, compare=False)  # of files that hold only this chip's data
    is_distinct: bool = field(default=False, compare=False)  # it sounds quite unlike the first of its family
    source_ohms: int | None = field(default=None, compare=False)  # of its analogue output, where a document gives it
    given: frozenset[str] = field(default=frozenset(), compare=False)  # the settings that an encoder may not choose

    clock: float = 0  # Hz
    rate: float = 0  # samples a second
    bit_order: BitOrder = "chip"

    # Settings

    def configure(self, options: Mapping[str, object]) -> Self:
        """The chip with these settings checked and changed, and the others as they are. None counts as not given."""
        known = {option.name: option for option in self.options}
        given = {}
        for name, value in options.items():
            if value is None:
                continue
            if name not in known:
                others = f" It has {listed(option.option for option in self.options)}." if known else ""
                raise OptionError(f"The chip {self.name} has no setting {name.replace('_', '-')}.{others}")
            given[name] = known[name].parse(value)
        if not given:
            return self
        changes: dict[str, Any] = self._completed(dict(given))
        return replace(self, given=self.given.union(given), **changes)

    def _completed(self, given: dict[str, Value]) -> dict[str, Value]:
        """With the settings that follow from those given, such as a clock from a sample rate."""
        return self.clocking.completed(given, self.name) if self.clocking else given

    def at_defaults(self, *names: str) -> Self:
        """With the named settings back at their defaults, or with no names all of them."""
        defaults: dict[str, Any] = {each.name: each.default for each in self.options if each.name in names or not names}
        return replace(self, given=self.given.difference(defaults), **defaults)

    def for_playing(self) -> Self:
        """Without the settings that only shape new bytes."""
        shaping = [option.name for option in self.options if option.for_encoding]
        return self.at_defaults(*shaping) if shaping else self

    @cached_property
    def settings(self) -> Mapping[str, Value]:
        """All of them by name, to show or to store."""
        return {option.name: getattr(self, option.name) for option in self.options}

    @cached_property
    def differences(self) -> Mapping[str, Value]:
        """The fewest options that give these settings."""
        usual, given = self.at_defaults(), dict[str, Value]()
        for name, value in self.settings.items():
            with suppress(OptionError):  # those so far may make sense only together with this one
                if getattr(usual.configure(given), name) == value:
                    continue
            given[name] = value
        return given

    @property
    def spelled(self) -> str:
        """The same as they are typed on the command line."""
        given = self.differences
        return " ".join(option.spelled(given[option.name]) for option in self.options if option.name in given)

    def reads_like(self, other: Chip) -> bool:
        return (self.data_format or self.name) == (other.data_format or other.name)

    # Playing

    @property
    def sample_rate(self) -> float:
        return float(self.rate)

    @property
    def word_bits(self) -> int:
        """More than 8 if the data is big-endian words."""
        return 8

    @abstractmethod
    def render(self, data: bytes) -> Samples:
        """The samples that the chip makes of any bytes at all, from reset."""

    def sample_count(self, data: bytes) -> int:
        """How many samples `render` gives. A family may have a quicker way to tell."""
        return len(self.render(data))

    @abstractmethod
    def frames(self, data: bytes) -> list[Frame]: ...

    def faults(self, data: bytes) -> list[Fault]:
        return []

    def repaired(self, data: bytes) -> bytes:
        """With overload and a missing ending cured, by the least change."""
        return data

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        """The same phrase for another chip or other settings, if that can be had without fitting its sound again."""
        return data if target == self else None

    def known_as(self, data: bytes) -> str | None:
        """The name of a well-known ROM that the data is, or is played from."""
        return None

    def device(self, rom: bytes | None) -> Device:
        raise OptionError(f"chiptalk has no model of the {self.name} at its pins.")

    # Parts

    @cached_property
    def encoder(self) -> Encoder[Self] | None:
        return self.parts.encoder(self) if self.parts.encoder else None

    @cached_property
    def table(self) -> FrameTable[Self] | None:
        return self.parts.table(self) if self.parts.table else None

    @cached_property
    def editor(self) -> Editor[Any] | None:
        return self.parts.editor(self) if self.parts.editor and self.table else None

    @cached_property
    def phonemes(self) -> Phonemes[Self] | None:
        return self.parts.phonemes(self) if self.parts.phonemes else None

    @cached_property
    def own_voice(self) -> OwnVoice[Self] | None:
        return self.parts.own_voice(self) if self.parts.own_voice else None

    @cached_property
    def notation(self) -> Notation[Self] | None:
        return self.parts.notation(self) if self.parts.notation else None

    @cached_property
    def detector(self) -> Detector[Self] | None:
        return self.parts.detector(self) if self.parts.detector else None

    @cached_property
    def stop_frames(self) -> StopFrames[Self] | None:
        return self.parts.stop_frames(self) if self.parts.stop_frames else None

    @cached_property
    def signals(self) -> Signals[Self] | None:
        return self.parts.signals(self) if self.parts.signals else None

    @cached_property
    def tracer(self) -> Tracer[Self] | None:
        return self.parts.tracer(self) if self.parts.tracer else None
