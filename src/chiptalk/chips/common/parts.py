"""What only some chips can do. A chip has each part or has None in its place, and callers ask for the part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.columns import Column, Fields
from chiptalk.chips.common.settings import Options

if TYPE_CHECKING:  # these are slow to import, and decoding needs none of them
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track
    from chiptalk.tts.text.phones import Clause

ChipT = TypeVar("ChipT")
Samples = NDArray[np.int16]

STRAIGHT_WIRING = bytes(range(256))


@dataclass(frozen=True)
class Part(ABC, Generic[ChipT]):
    chip: ChipT  # with its settings


class Encoder(Part[ChipT]):
    SAYS_BY_RULE: ClassVar[bool] = False  # text and songs become phonemes with no search, so they take no effort
    HEADROOM_DB: ClassVar[float] = 0  # the most gain above the usual level that is worth asking for

    @abstractmethod
    def encode(self, track: Track, goal: Goal) -> tuple[bytes, ChipT]:
        """The bytes, and the chip to play them on. To meet the goal, it may change settings that were not given."""

    @property
    def pitches(self) -> NDArray[np.float64]:
        """Those that the chip can hold, in Hz. By default, every cent that the voice can make."""
        return np.geomspace(30, 2000, 7300)

    @property
    def word_level_db(self) -> float | None:
        """The level of words that join, which nearly every word can reach. None if the level cannot be set.

        It is the RMS of the chip's sound without its pauses, against full scale.
        """
        return None

    @property
    def mute_seconds(self) -> float:
        """For how long the chip makes no sound at the start of a phrase."""
        return 0

    def for_singing(self) -> ChipT:
        """The chip, with the settings that were not given changed to suit a song."""
        return self.chip

    def cheaper_chips(self) -> Sequence[ChipT]:
        """The chip as it is, and then with any settings that take fewer bytes on the same board."""
        return [self.chip]

    def in_place_of(self, source: object) -> ChipT:
        """The chip, with the settings that it keeps from another whose speech it takes over."""
        return self.chip

    def gain_for(self, source: object, samples: Samples) -> float | None:
        """The gain in dB for another chip's samples. With None, the encoder sets the level."""
        return None


class FrameTable(Part[ChipT]):
    """The data as a table of codes with a line for each frame, which a sheet holds."""

    @property
    @abstractmethod
    def columns(self) -> Sequence[Column]: ...

    @abstractmethod
    def unpack(self, data: bytes) -> list[Fields]: ...

    @abstractmethod
    def pack(self, frames: Sequence[Fields]) -> bytes: ...


class Phonemes(Part[ChipT]):
    """The fixed sounds of a chip that has names for them."""

    ALPHABETS: ClassVar[tuple[str, ...]]  # the sets of names that `--symbols` takes
    LISTS_ARE_NAMES: ClassVar[bool] = False  # its notation is a bare list of names, which may look like hex
    UNCLEAR_LANGUAGES: ClassVar[
        tuple[str, ...]
    ] = ()  # they lose two words in three, or more, in benchmarks/languages.py

    @property
    @abstractmethod
    def codes(self) -> Mapping[str, int]:
        """The byte for each name that a source file may use."""

    @abstractmethod
    def from_names(self, text: str, alphabet: str) -> bytes: ...

    @property
    def wiring(self) -> bytes:
        """For each byte of the data, what reaches the chip's pins. Some boards scramble their data lines."""
        return STRAIGHT_WIRING

    def behind_wiring(self) -> ChipT:
        """The chip as it would be set up to take the bytes that reach its pins."""
        return self.chip


class OwnVoice(Part[ChipT]):
    """Says text from its phones alone, in the one voice that the chip has."""

    @abstractmethod
    def say(self, clauses: Sequence[Clause]) -> bytes: ...


class Notation(Part[ChipT]):
    """A way to write the data as text that is the chip's own."""

    @abstractmethod
    def is_in(self, text: str) -> bool: ...

    @abstractmethod
    def read(self, text: str, label: str) -> list[tuple[str | None, bytes]]:
        """The name and the data of each phrase."""

    def write(self, data: bytes) -> str | None:
        """None if the notation is only read, or would not give the same bytes back."""
        return None


class Detector(Part[ChipT]):
    """Tells whether bytes of unknown origin are this chip's."""

    @property
    @abstractmethod
    def readings(self) -> Sequence[Options]:
        """The settings to try. Of the chips that share a data format, only one has any."""

    @abstractmethod
    def evidence(self, data: bytes) -> float:
        """In bits, as evidence.py describes, or NaN if nothing can be told."""


class StopFrames(Part[ChipT]):
    """For data that says where it ends, and so may have more bytes after that."""

    @abstractmethod
    def split(self, data: bytes) -> list[bytes]:
        """A part for each phrase, if more speech follows a stop frame. Together they are all the data."""

    @abstractmethod
    def played_bytes(self, data: bytes) -> int:
        """How far the chip reads before it stops."""

    @abstractmethod
    def removed(self, data: bytes) -> bytes:
        """Data that plays on where this would stop."""

    @abstractmethod
    def pieces(self, data: bytes, most_bytes: int) -> list[bytes]:
        """One phrase as several that are played in turn, for a player that takes no more than so many bytes."""


class Signals(Part[ChipT]):
    """Other places than its samples from which the chip's sound can be taken, such as an output pin."""

    NAMES: ClassVar[tuple[str, ...]]

    @abstractmethod
    def render(self, data: bytes, name: str) -> tuple[Samples, float]:
        """The signal, and its sample rate."""


class Tracer(Part[ChipT]):
    """Steps the core that `render` uses, a sample at a time, and reads its state. See docs/guides/emulators.md."""

    @abstractmethod
    def steps(self, data: bytes) -> Iterator[tuple[int, dict[str, float]]]:
        """Each sample of `render`, and the state just after it was made. Every state has the same names."""


class AnyChip(Protocol):
    """What an index and an editor need of any chip."""

    @property
    def sample_rate(self) -> float: ...

    @property
    def table(self) -> FrameTable[Any] | None: ...

    @property
    def detector(self) -> Detector[Any] | None: ...


AnyChipT = TypeVar("AnyChipT", bound=AnyChip)
