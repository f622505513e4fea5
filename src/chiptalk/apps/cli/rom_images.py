"""How the `rom` commands name and open an image."""

from pathlib import Path
from typing import Any, NamedTuple

import click

from chiptalk.api.loading import read_data
from chiptalk.api.rom.image import Rom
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
from chiptalk.formats.phrase import Origin, Placing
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


class Part(NamedTuple):
    """One file of an image."""

    path: str
    data: bytes
    placing: Placing | None = None
    origin: Origin | None = None


def is_text(path: str) -> bool:
    return FORMAT_OF_SUFFIX.get(Path(path).suffix.lower(), "bin") not in ("bin", *SOUND_FORMATS)


def opened(images: tuple[str, ...], **options: Any) -> tuple[Rom, list[Part]]:
    parts = list(map(_part_in, images))
    options["chip"] = options["chip"] or chip_of_files(*images)
    origin = parts[0].origin
    if origin and (options["chip"] is None or find_chip(options["chip"]) == origin.chip):
        options = with_defaults(options, origin.settings) | {"chip": origin.chip.name}
    try:
        image = Rom(b"".join(part.data for part in parts), **options)
    except InputError as error:
        raise InputError(f"In {listed(map(label_of, images))}: {error}") from None
    for fault in image.faults:
        warn(fault)
    return image, parts


def _part_in(path: str) -> Part:
    """Dumps have all manner of suffixes, such as .u3, and are raw unless theirs is a text format's."""
    if not is_text(path):
        return Part(path, read_bytes(path, LARGEST_FILE))
    first, *more = read_data(path, None, None, None, {}).phrases
    if more:
        raise InputError(
            f"{path} holds {1 + len(more)} arrays, and an image is one. Take it out with"
            f" `chiptalk convert {path} --phrase {first.name or 1} -o image.bin`."
        )
    return Part(path, first.data, first.placing, first.origin)
