"""What a data file holds, and the names that are safe to give it in other files."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from chiptalk.chips.common.chip import Chip
from chiptalk.support.errors import OptionError

NO_CHIP = (
    "Speech data does not say which chip it is for. Name it, for example with --chip tms5220 or --chip talkie;"
    " `chiptalk inspect` ranks the likely ones."
)
NO_CHIP_FOR_SETTINGS = "Settings belong to a chip. Name it too, for example with --chip tms5220."
LONGEST_NAME = 60  # characters; C promises that 63 are significant
PREFIX = re.compile(r"sp(?:[a-z0-9]?_|(?=[A-Z0-9]))")  # Talkie's spZERO, sp2_ZERO and spt_ZERO, and our sp_zero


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
    chip: Chip | None = None  # with its settings
    is_described: bool = field(default=False, compare=False)  # its file names that chip
    is_ten_bit: bool = field(default=False, compare=False)  # each two bytes are one word of an Intellivision
    placing: Placing | None = field(default=None, compare=False)
    comment: str = field(default="", compare=False)  # ours, never the user's text; it is written above the bytes

    @property
    def known_chip(self) -> Chip:
        if self.chip is None:
            raise OptionError(NO_CHIP)
        return self.chip

    @property
    def seconds(self) -> float:
        return self.known_chip.sample_count(self.data) / self.known_chip.sample_rate

    @property
    def size(self) -> str:
        return "1 byte" if len(self.data) == 1 else f"{len(self.data)} bytes"

    def streams(self) -> list[bytes]:
        """Its data in parts, if the chip would stop before the end of the speech."""
        return self.chip.stop_frames.split(self.data) if self.chip and self.chip.stop_frames else [self.data]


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
