"""The comment that we write above each phrase in a source file, which names its chip and settings.

version 2:  chiptalk 2: chip=msm5205 rate=16000 bytes=4480 seconds=0.56
version 1:  msm5205, 0.56 s, 4480 bytes, 64000 bit/s; play with --rate 16000

Settings that are not named have their defaults.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Image, Settings
from chiptalk.formats.phrase import Origin, Phrase
from chiptalk.formats.text import TextError
from chiptalk.support.errors import OptionError, warn

VERSION = 2
A_DESCRIPTION = re.compile(
    r"""(?mx) ^[ \t]*+ (?: /\* | // | [#;*\\] ) [ ]
    (?: chiptalk [ ] (?P<version>\d{1,3}) : (?P<fields> (?:[ ]\w++=[^\s*]++){1,30} )
      | (?P<chip>[a-z][\w-]{1,30}) (?:[ ]with[ ][^,\n]{1,40})? , [ ][\d.]+[ ]s, [ ](?P<bytes>\d{1,9})[ ]bytes?,
        [ ]\d+[ ]bit/s (?: ;[ ]play[ ]with[ ] (?P<options>[^*\n]{1,300}) )?
    )"""
)


class Description(NamedTuple):
    origin: Origin | None  # None if playing the phrase needs a file that the comment cannot name
    size: int


def write_description(chip: Chip, settings: Settings, size: int, seconds: float) -> str:
    named = {name: "FILE" if isinstance(value, bytes) else value for name, value in chip.differences(settings).items()}
    fields = {"chip": chip.name, **named, "bytes": size, "seconds": f"{seconds:.2f}"}
    return f"chiptalk {VERSION}: " + " ".join(f"{name}={value!s}" for name, value in fields.items())


def descriptions_in(text: str) -> list[Description]:
    descriptions = []
    for found in A_DESCRIPTION.finditer(text):
        if int(found["version"] or 1) > VERSION:
            raise TextError(f"its comment is of version {found['version']}. Upgrade chiptalk to read it", found.start())
        fields = dict(re.findall(r"(\w+)=(\S+)", found["fields"])) if found["fields"] else _fields_of_version_1(found)
        size = fields.pop("bytes", "")
        fields.pop("seconds", None)
        try:
            origin = _origin(find_chip(fields.pop("chip", "")), fields)
        except OptionError as error:
            if not found["version"]:
                continue  # version 1 is plain words, which may be somebody else's
            raise TextError(f"the comment that names its chip is wrong. {error}", found.start()) from None
        descriptions.append(Description(origin, int(size) if re.fullmatch("[0-9]{1,9}", size) else 0))
    return descriptions


def _fields_of_version_1(found: re.Match[str]) -> dict[str, str]:
    options = re.findall(r"--([\w-]+)(?: (?!--)(\S+))?", found["options"] or "")
    return {"chip": found["chip"], "bytes": found["bytes"]} | {
        name.replace("-", "_"): value or "true" for name, value in options
    }


def _origin(chip: Chip, settings: Mapping[str, str]) -> Origin | None:
    if any(isinstance(setting, Image) and setting.name in settings for setting in chip.settings):
        return None
    chip.resolve(settings)
    return Origin(chip, settings)


def with_origins(
    phrases: Sequence[Phrase], descriptions: Sequence[Description], chip: Chip | None, label: str
) -> list[Phrase]:
    """Each phrase with what its comment says, unless the user has named another chip."""
    origins = _origins_of(descriptions, [len(phrase.data) for phrase in phrases], chip)
    if chip is not None:
        if others := [each.origin.chip.name for each in descriptions if each.origin and each.origin.chip != chip]:
            warn(f"{label} says that it is for {others[0]}, and is being read as {chip.name} data.")
        origins = [origin if origin and origin.chip == chip else None for origin in origins]
    return [replace(phrase, origin=origin) for phrase, origin in zip(phrases, origins, strict=True)]


def _origins_of(descriptions: Sequence[Description], sizes: Sequence[int], chip: Chip | None) -> list[Origin | None]:
    """A comment belongs to the next phrase of its size.

    If a phrase has changed in size, its bytes may now be another chip's, so its comment counts only where the user
    names the same chip.
    """
    origins: list[Origin | None] = []
    waiting = list(reversed(descriptions))
    for number, size in enumerate(sizes):
        if len(descriptions) == len(sizes):
            origin, stated_size = descriptions[number]
            is_confirmed = origin is not None and origin.chip == chip
            origins.append(origin if size == stated_size or is_confirmed else None)
        elif waiting and waiting[-1].size == size:
            origins.append(waiting.pop().origin)
        else:
            origins.append(None)
    # Phrases may have been added or removed. If all the comments agree, they stand for the whole file.
    first = descriptions[0].origin if descriptions else None
    if first and first.chip == chip and all(each.origin == first for each in descriptions):
        return [first] * len(sizes)
    return origins
