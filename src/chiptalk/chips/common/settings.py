"""A chip's settings: whatever decides its sound but is not in its bytes. Front ends build options from these."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from chiptalk.support.errors import OptionError, check_range, listed
from chiptalk.support.files import read_bytes
from chiptalk.support.quantities import quantity

Value = bool | int | float | str | bytes
Options = Mapping[str, Value | None]  # settings by name, as a user or a file gives them; None is not given

NO_OPTIONS: Options = MappingProxyType({})
LARGEST_IMAGE = 1 << 20
LAYOUT_HELP = "How the data is laid out. The chip's page of the manual describes each way."


@dataclass(frozen=True)
class Setting(ABC):
    name: str  # the keyword in Python; `--name` with hyphens on the command line
    help: str
    default: Value
    for_encoding: bool = field(default=False, kw_only=True)  # it shapes the bytes, and playing them does not need it

    @property
    def option(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    @property
    @abstractmethod
    def placeholder(self) -> str | None:
        """What stands for the value in help, or None if the option takes no value."""

    @abstractmethod
    def parse(self, given: object) -> Value:
        """Check a value from Python, or the same as a person types it."""

    def spelled(self, value: Value) -> str:
        """The words that give this value on the command line."""
        return self.option if self.placeholder is None else f"{self.option} {value!s}"


@dataclass(frozen=True)
class Switch(Setting):
    default: bool = False

    @property
    def placeholder(self) -> None:
        return None

    def parse(self, given: object) -> bool:
        given = {"true": True, "false": False}.get(str(given).lower(), given)
        if given not in (True, False):
            raise OptionError(f"The setting {self.name} is True or False, not {given!r}.")
        return bool(given)


@dataclass(frozen=True)
class Choice(Setting):
    choices: tuple[Value, ...]

    @property
    def placeholder(self) -> str:
        return "|".join(map(str, self.choices))

    def parse(self, given: object) -> Value:
        for choice in self.choices:
            if str(choice) == str(given).strip().lower():
                return choice
        raise OptionError(f"The {self.label} cannot be {given!r}: give {listed(self.choices, 'or')}.")


@dataclass(frozen=True)
class Frequency(Setting):
    lowest_hz: int
    highest_hz: int

    @property
    def placeholder(self) -> str:
        return "HZ"

    def parse(self, given: object) -> int | float:
        return quantity(self.label, given, self.lowest_hz, self.highest_hz, "Hz", self.default)


@dataclass(frozen=True)
class Count(Setting):
    lowest: int
    highest: int

    @property
    def placeholder(self) -> str:
        return "N"

    def parse(self, given: object) -> int:
        try:
            count = int(str(given), 16 if "x" in str(given).lower() else 10)
        except ValueError:
            raise OptionError(f"The {self.label} cannot be {given!r}: give a whole number.") from None
        check_range(self.label, count, self.lowest, self.highest)
        return count


@dataclass(frozen=True)
class Image(Setting):
    """A file's bytes, or none."""

    default: bytes = b""

    @property
    def placeholder(self) -> str:
        return "FILE"

    def parse(self, given: object) -> bytes:
        if isinstance(given, str | os.PathLike):
            return read_bytes(given, LARGEST_IMAGE)
        if not isinstance(given, bytes | bytearray | memoryview):
            raise OptionError(f"The {self.label} is a file's name or its bytes, not {type(given).__name__}.")
        return bytes(given)

    def spelled(self, value: Value) -> str:
        return f"{self.option} {self.placeholder}"


def given_names(options: Mapping[str, object]) -> list[str]:
    return [name for name, value in options.items() if value is not None]


def with_defaults(options: Options, defaults: Options) -> dict[str, Value | None]:
    """A clock or a rate among the options outranks both among the defaults."""
    given = set(given_names(options))
    if given & {"clock", "rate"}:
        given |= {"clock", "rate"}
    return {**options, **{name: value for name, value in defaults.items() if name not in given}}


def model_option(*models: str) -> Choice:
    """The first is the default."""
    return Choice("model", "Whose arithmetic to follow, where the sources disagree.", models[0], models)
