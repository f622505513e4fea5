"""What a data file holds, and the names that are safe to give it in other files."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Settings, Value

LONGEST_NAME = 60  # characters; C promises that 63 are significant
PREFIX = re.compile(r"sp(?:[a-z0-9]?_|(?=[A-Z0-9]))")  # Talkie's spZERO, sp2_ZERO and spt_ZERO, and our sp_zero


@dataclass(frozen=True)
class Origin:
    """The chip and settings that a file names for a phrase."""

    chip: Chip
    settings: Settings


@dataclass(frozen=True)
class Placing:
    """Where the bytes of an Intel HEX or S-record file lie."""

    format: str  # ihex or srec
    spans: tuple[range, ...]  # of addresses, in order
    entry: int | None  # where execution starts

    @property
    def base(self) -> int:
        return self.spans[0].start


@dataclass(frozen=True)
class Phrase:
    name: str | None
    data: bytes
    comment: str = ""  # ours, never the user's text: written above the bytes where the format allows
    is_ten_bit: bool = False  # each two bytes are one word of an Intellivision
    origin: Origin | None = None
    placing: Placing | None = None


@dataclass(frozen=True)
class Contents:
    """The chip and settings are the user's, or else those that the file shows. A phrase's origin gives the rest."""

    phrases: list[Phrase]
    chip: Chip | None
    settings: Mapping[str, Value | None]

    @property
    def is_described(self) -> bool:
        return all(phrase.origin for phrase in self.phrases)


def bare_name(name: str) -> str:
    return name[prefix.end() :] if (prefix := PREFIX.match(name)) else name


def lower_case_names(names: Iterable[str | None]) -> list[str]:
    """The prefix keeps clear of every language's keywords, mnemonics and registers."""
    return made_unique(f"sp_{bare_name(plain_name(name)).lower()}" for name in names)


def plain_name(name: str | None) -> str:
    """ASCII letters, digits and underscores alone."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name or "") if not unicodedata.combining(c))
    return (re.sub(r"[^A-Za-z0-9_]+", "_", letters) if re.search("[A-Za-z0-9]", letters) else "phrase")[:LONGEST_NAME]


def file_stem(name: str | None) -> str:
    """The name as it is, less whatever could leave a folder, hide a file or upset Windows."""
    stem = re.sub(r"[^\w\- .+]+", "_", name or "").strip(" .").encode()[:200].decode(errors="ignore") or "phrase"
    return f"_{stem}" if re.match(r"(?i)-|(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem) else stem


def made_unique(names: Iterable[str]) -> list[str]:
    """Number the repeats, ignoring case: word, word_2, word_3. A name that occurs first is never changed."""
    names = list(names)
    taken = {name.casefold() for name in names}
    last_number: dict[str, int] = {}
    unique = []
    for name in names:
        key = name.casefold()
        if key not in last_number:
            last_number[key] = 1
            unique.append(name)
            continue
        while f"{key}_{last_number[key] + 1}" in taken:
            last_number[key] += 1
        last_number[key] += 1
        taken.add(f"{key}_{last_number[key]}")
        unique.append(f"{name}_{last_number[key]}")
    return unique
