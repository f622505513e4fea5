"""How the `rom` commands name and open an image."""

from pathlib import Path
from typing import Any

import click

from chiptalk.api.loading import read_data
from chiptalk.api.rom.image import Rom
from chiptalk.api.speech import phrase_of
from chiptalk.apps.cli.options import (
    A_FILE,
    expanded_patterns,
    layout_options,
    machine_option,
    setting_options,
    together,
)
from chiptalk.chips import chip_of_files, find_chip
from chiptalk.chips.common.settings import with_defaults
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX, SOUND_FORMATS
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.support.errors import InputError, listed, warn
from chiptalk.support.files import label_of, read_bytes

image_options = together(
    click.argument("images", metavar="IMAGE...", nargs=-1, required=True, type=A_FILE, callback=expanded_patterns),
    click.option("--chip", metavar="NAME", help="The chip that the image is for."),
    machine_option,
    layout_options,
    setting_options(),
)


def is_text(path: str) -> bool:
    return FORMAT_OF_SUFFIX.get(Path(path).suffix.lower(), "bin") not in ("bin", *SOUND_FORMATS)


def opened(images: tuple[str, ...], **options: Any) -> tuple[Rom, list[Phrase]]:
    """The image, and the part of it that each file holds."""
    parts = list(map(_part_in, images))
    options["chip"] = options["chip"] or chip_of_files(*images)
    own = parts[0].chip if parts[0].is_described else None
    if own and (options["chip"] is None or find_chip(options["chip"]).name == own.name):
        options = with_defaults(options, own.differences) | {"chip": own.name}
    try:
        image = Rom(b"".join(part.data for part in parts), **options)
    except InputError as error:
        raise InputError(f"In {listed(map(label_of, images))}: {error}") from None
    for fault in image.faults:
        warn(fault)
    return image, parts


def _part_in(path: str) -> Phrase:
    """Dumps have all manner of suffixes, such as .u3, and are raw unless theirs is a text format's."""
    if not is_text(path):
        return Phrase(None, read_bytes(path, LARGEST_FILE))
    first, *more = read_data(path)
    if more:
        raise InputError(
            f"{path} holds {1 + len(more)} arrays, and an image is one. Take it out with"
            f" `chiptalk convert {path} --phrase {first.name or 1} -o image.bin`."
        )
    return phrase_of(first)
