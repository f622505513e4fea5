"""From a data file to Speech."""

from chiptalk.chips import all_chips, chip_of_files, find_chip
from chiptalk.chips.settings import Value, given_names
from chiptalk.errors import OptionError, listed
from chiptalk.files import PathLike, label_of
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.reading import choose_phrase, read_phrases
from chiptalk.speech import OKI_WAV_CHIP, Speech, name_of

MOST_LISTED = 20


def load(
    path: PathLike,
    chip: str | None = None,
    *,
    phrase: str | int | None = None,
    format: str | None = None,
    **settings: Value | None,
) -> list[Speech]:
    """The phrases in a data file, or on standard input for `-`. A ROM image gives one for each entry of its table.

    chip: may be left out if the file tells, as a .vox file does.
    phrase: keep only the one with this name or number. Numbers count from 1, or in an image are the chip's own.
    format: "bin", "hex", "decimal" or "c", where the suffix and the content do not settle it.
    settings: the chip's own, such as `bit_order="reversed"`.
    """
    return list(load_numbered(path, chip, phrase=phrase, format=format, **settings).values())


def load_numbered(
    path: PathLike, chip: str | None, *, phrase: str | int | None, format: str | None, **settings: Value | None
) -> dict[int, Speech]:
    """As `load`, by the number that `phrase` would take."""
    phrases, chip = _read(path, chip, format, settings)
    if len(phrases) == 1 and (image := _speech_of(phrases[0], path, chip, settings)).chip:
        parts = find_chip(image.chip).parts(image.data, image.settings)
        if len(parts) > 1 or (parts and str(phrase).isdecimal()):
            return _from_image(image, parts, image.name or name_of(path), phrase)
    wanted = None if phrase is None else choose_phrase(phrases, phrase)
    return {
        number: _speech_of(found, path, chip, settings)
        for number, found in enumerate(phrases, 1)
        if wanted is None or found is wanted
    }


def _from_image(
    image: Speech, parts: dict[int, bytes], name: str | None, phrase: str | int | None
) -> dict[int, Speech]:
    stem = f"{name}_" if name else ""
    chosen = {
        number: Speech(data, image.chip, name=f"{stem}{number}", **image.settings)
        for number, data in parts.items()
        if phrase is None or str(phrase).removeprefix(stem) == str(number)
    }
    if not chosen:
        numbers = listed(parts) if len(parts) <= MOST_LISTED else f"{len(parts)}; `chiptalk inspect` lists them"
        raise OptionError(f"There is no phrase {phrase!r} in the image's table, which has {numbers}.")
    return chosen


def load_whole(path: PathLike, chip: str | None, format: str | None, settings: dict[str, Value | None]) -> list[Speech]:
    """As `load`, but an image stays one run of bytes."""
    phrases, chip = _read(path, chip, format, settings)
    return [_speech_of(found, path, chip, settings) for found in phrases]


def _read(
    path: PathLike, chip: str | None, format: str | None, settings: dict[str, Value | None]
) -> tuple[list[Phrase], str | None]:
    """The phrases and the chip. A chip's own notation tells which it is."""
    phrases = read_phrases(path, format, lambda text: any(each.holds_notation(text) for each in all_chips()))
    if (text := phrases[0].notation) is None:
        return phrases, chip
    owner = next(each for each in all_chips() if each.holds_notation(text))
    if chip is not None and find_chip(chip) != owner:
        raise OptionError(
            f"{label_of(path)} is in the notation of {owner.name}. Leave out --chip, or convert it with --to-chip."
        )
    found = owner.from_notation(text, label_of(path), owner.resolve(settings))
    return [Phrase(name, data) for name, data in found], owner.name


def _speech_of(found: Phrase, path: PathLike, chip: str | None, settings: dict[str, Value | None]) -> Speech:
    if found.oki_rate is None:
        return Speech(found.data, chip_of_files(path) if chip is None else chip, name=found.name, **settings)
    wanted = find_chip(OKI_WAV_CHIP if chip is None else chip)
    if not {"rate", "clock"} & set(given_names(settings)):
        settings = settings | {"rate": found.oki_rate}
    return Speech(wanted.from_oki_codes(found.data, wanted.resolve(settings)), wanted.name, name=found.name, **settings)
