"""How the `rom` commands name and open an image."""

from pathlib import Path
from typing import Any, NamedTuple

import click

from chiptalk.chips import chip_of_files
from chiptalk.cli.options import (
    A_FILE,
    machine_option,
    setting_options,
    together,
)
from chiptalk.errors import InputError, listed, warn
from chiptalk.files import label_of, read_bytes
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX, SOUND_FORMATS
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.loading import load_placed
from chiptalk.roms.records import Placing
from chiptalk.roms.rom import Rom

INDEX_HELP = "The layout: vm61002, ti99, acorn, speak-and-spell, philips, sp0256, msm6295 or chiptalk."
BOARDS_HELP = "Games have pointers, nmk112, nmk112-unpaged, fixed-64k, fixed-128k, fixed-192k or fixed-224k."

image_options = together(
    click.argument("images", metavar="IMAGE...", nargs=-1, required=True, type=A_FILE),
    click.option("--chip", metavar="NAME", help="The chip that the image is for."),
    machine_option,
    click.option(
        "--index",
        metavar="NAME",
        help=f"{INDEX_HELP} {BOARDS_HELP} none scans for TI streams. By default each is tried.",
    ),
    click.option("--table", metavar="ADDRESS", help="Where a game's own table of pointers to TI data lies."),
    click.option("--base", metavar="ADDRESS", help="Where that game's CPU sees the image's first byte."),
    setting_options(),
)


class Part(NamedTuple):
    """One file of an image."""

    path: str
    data: bytes
    placing: Placing | None


def is_text(path: str) -> bool:
    return FORMAT_OF_SUFFIX.get(Path(path).suffix.lower(), "bin") not in ("bin", *SOUND_FORMATS)


def opened(images: tuple[str, ...], **options: Any) -> tuple[Rom, list[Part]]:
    parts = list(map(_part_in, images))
    options["chip"] = options["chip"] or chip_of_files(*images)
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
        return Part(path, read_bytes(path, LARGEST_FILE), None)
    (first, *more), placing = load_placed(path)
    if more:
        raise InputError(
            f"{path} holds {1 + len(more)} arrays, and an image is one. Take it out with"
            f" `chiptalk convert {path} --phrase {first.name or 1} -o image.bin`."
        )
    return Part(path, first.data, placing)
