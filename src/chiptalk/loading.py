"""From a data file to Speech."""

from collections.abc import Mapping
from contextlib import suppress

from chiptalk.chips import chip_of_files, find_chip
from chiptalk.chips.chip import Chip
from chiptalk.chips.settings import Value
from chiptalk.errors import InputError, OptionError, warn
from chiptalk.files import PathLike, label_of, read_bytes
from chiptalk.formats.choosing import chosen_number
from chiptalk.formats.phrase import Contents
from chiptalk.formats.reading import read_content, read_file
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.machines import with_preset
from chiptalk.roms.records import Placing, placing_of
from chiptalk.roms.rom import indexes_of, phrases_in, recognised
from chiptalk.speech import Speech, name_of

MOST_WARNINGS = 5  # `rom list` gives them all
MOST_SPARE_BYTES = 16  # after the stream of a file that is one phrase, not counting padding


def load(
    path: PathLike,
    chip: str | None = None,
    *,
    machine: str | None = None,
    phrase: str | int | None = None,
    format: str | None = None,
    **settings: Value | None,
) -> list[Speech]:
    """The phrases in a data file, or on standard input for `-`. A ROM image gives one for each entry of its index.

    chip: may be left out if the machine or the file tells, as a .vox file or a list of allophones does.
    phrase: keep only the one with this name or number. Numbers count from 1, or in an image are the chip's own.
    format: such as "bin", "hex", "decimal", "c" or "asm", where the suffix and the content do not settle it.
    settings: the chip's own, such as `bit_order="reversed"`.
    """
    chip, settings = with_preset(machine, chip, settings)
    return list(load_numbered(path, chip, phrase=phrase, format=format, **settings).values())


def load_numbered(
    path: PathLike, chip: str | None, *, phrase: str | int | None, format: str | None, **settings: Value | None
) -> dict[int, Speech]:
    """As `load`, by the number that `phrase` would take."""
    return numbered(read_file(path, format, None if chip is None else find_chip(chip), settings), name_of(path), phrase)


def load_whole(
    path: PathLike, chip: str | None, format: str | None, settings: Mapping[str, Value | None]
) -> list[Speech]:
    """As `load`, but an image stays one run of bytes."""
    return phrases_of(read_file(path, format, None if chip is None else find_chip(chip), settings))


def load_placed(path: PathLike) -> tuple[list[Speech], Placing | None]:
    """As `load_whole` with no chip, and the addresses that the file gives its bytes."""
    content = read_bytes(path, LARGEST_FILE)
    phrases = phrases_of(read_content(content, label_of(path), None, None, {}))
    return phrases, None if phrases[0].data == content else placing_of(content)


def load_for_image(
    path: PathLike, chip: Chip, *, phrase: str | int | None = None, format: str | None = None, **settings: Value | None
) -> list[Speech]:
    """As `load`. What the chip cannot play is read as its suffix says, at the same rate: .vox has no phrase table."""
    phrases = list(load_numbered(path, chip.name, phrase=phrase, format=format, **settings).values())
    try:
        phrases[0].faults()
    except InputError as error:
        if (owner := chip_of_files(path)) in (None, chip.name):
            raise InputError(f"In {label_of(path)}: {error}") from None
        return list(load_numbered(path, owner, phrase=phrase, format=format, rate=phrases[0].rate).values())
    return phrases


def phrases_of(contents: Contents) -> list[Speech]:
    chip = contents.chip.name if contents.chip else None
    return [Speech(found.data, chip, name=found.name, **contents.settings) for found in contents.phrases]


def numbered(
    contents: Contents, stem: str | None, wanted: str | int | None, may_scan: bool = False
) -> dict[int, Speech]:
    """An image is taken apart. One whose index is doubtful or missing is, only if a later phrase is asked for.

    With `may_scan`, or for phrase 1, it is enough that the stream at its first byte stops far short of its end.
    """
    by_number = dict(enumerate(phrases_of(contents), 1))
    if len(by_number) == 1 and contents.chip and (wanted is not None or not contents.is_described):
        image, must_be_sure = by_number[1], not str(wanted).isdecimal() or str(wanted) == "1"
        found = recognised(image.data, contents.chip, contents.settings, None, must_be_sure)
        if not found and (may_scan or str(wanted) == "1") and _stops_short(image, contents.chip):
            with suppress(OptionError):  # too large to scan
                found = recognised(image.data, contents.chip, contents.settings, None, must_be_sure=False)
        if found:
            index, listing, _ = found
            if len(listing.entries) > 1 or not index.IS_NATIVE or str(wanted).isdecimal():
                by_number = phrases_in(index, listing, image.name or stem or "phrase")
            for fault in listing.faults[:MOST_WARNINGS]:
                warn(fault)
    if wanted is None:
        return by_number
    number = chosen_number({number: speech.name for number, speech in by_number.items()}, wanted)
    return {number: by_number[number]}


def _stops_short(speech: Speech, chip: Chip) -> bool:
    if not any(kind.IS_SEARCH for kind in indexes_of(chip)):
        return False
    played = sum(frame.bits for frame in speech.frames()) // 8
    return len(speech.data[played:].rstrip(b"\0\xff")) > MOST_SPARE_BYTES
