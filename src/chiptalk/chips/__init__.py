"""The registry of chips. A new family is a new folder, and one entry in FAMILIES."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from chiptalk.chips import mea8000, oki, sp0256, ssi263, ti
from chiptalk.chips.common.chip import Chip
from chiptalk.support.errors import OptionError, suggestion
from chiptalk.support.files import PathLike

FAMILIES: list[Sequence[Chip]] = [ti.CHIPS, sp0256.CHIPS, mea8000.CHIPS, ssi263.CHIPS, oki.CHIPS]
DEFAULT_CHIP = "tms5220"  # where a recording goes in; data never gets a default, since it does not say whose it is


def all_chips() -> list[Chip]:
    """Each with its default settings."""
    return [_at_defaults(chip) for family in FAMILIES for chip in family]


@cache
def _at_defaults(chip: Chip) -> Chip:
    return chip.at_defaults()


def find_chip(name: str) -> Chip:
    """The chip of that name or alias, however it is capitalised and punctuated."""
    if chip := _by_plain_name().get(_plain(str(name))):
        return chip
    if (part := _plain(str(name))) in (each.name for each in oki.PARTS):
        raise OptionError(f"The {part}'s data format is unknown. `chiptalk capacity {part}` says what would fit in it.")
    near = suggestion(str(name), (spelling for chip in all_chips() for spelling in (chip.name, *chip.aliases)))
    raise OptionError(f"There is no chip {name!r}.{near} `chiptalk chips` lists them all.")


def chip_of_files(*paths: PathLike) -> str | None:
    """The chip that a file's suffix stands for, if there is one."""
    suffixes = {Path(path).suffix.lower() for path in paths}
    return next((chip.name for chip in all_chips() if chip.suffix in suffixes), None)


@cache
def _by_plain_name() -> dict[str, Chip]:
    return {_plain(spelling): chip for chip in all_chips() for spelling in (chip.name, *chip.aliases)}


def _plain(name: str) -> str:
    """Without punctuation, and with the letter O as the zero that it is so often typed for."""
    return re.sub(r"[\W_]", "", name.lower()).replace("o", "0")
