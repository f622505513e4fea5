"""The vocabulary file, of docs/reference/vocabularies.md. Every mistake in it is found before any phrase is encoded."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chiptalk.api.rom.image import index_named, index_on, indexes_of
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.indexes import Index
from chiptalk.chips.common.settings import Image
from chiptalk.machines import BOARD_SETTINGS, chip_to_make_for, find_machine
from chiptalk.support.errors import (
    InputError,
    OptionError,
    blamed_on,
    check_range,
    listed,
    suggestion,
)
from chiptalk.support.files import PathLike, label_of
from chiptalk.support.plain_text import read_text
from chiptalk.tts.voice.piper_names import files_of_voice, is_model_file, model_and_speaker

VERSION = 1
NUMBER = (int, float)
Kinds = Mapping[str, tuple[type, ...]]

FILE_KEYS: Kinds = {
    **dict.fromkeys(("version", "max_bytes", "pad_to", "split"), (int,)),
    **dict.fromkeys(("chip", "machine", "index"), (str,)),
    "phrase": (list,),
}
SOURCES = ("text", "recording", "score", "data", "hex")
EXISTING = ("data", "hex")  # the sources that are bytes already
PHRASE_KEYS: Kinds = {
    **dict.fromkeys(("name", *SOURCES, "format"), (str,)),
    "phrase": (str, int),
    **dict.fromkeys(("max_bytes", "size"), (int,)),
    "weight": NUMBER,
    "keep": (bool,),
}
SOUND_OPTIONS: Kinds = {
    **dict.fromkeys(("effort", "like"), (str,)),
    **dict.fromkeys(("bitrate", "speed", "pitch", "monotone", "gain"), NUMBER),
}
WORD_OPTIONS: Kinds = {**dict.fromkeys(("voice", "language"), (str,)), "lexicon": (dict, str)}
OPTIONS: Mapping[str, Kinds] = {  # by source
    "text": {**SOUND_OPTIONS, **WORD_OPTIONS, "symbols": (str,), "joins": (bool,)},
    "score": {
        **{key: SOUND_OPTIONS[key] for key in ("effort", "bitrate", "speed", "gain")},
        **WORD_OPTIONS,
        **dict.fromkeys(("lyrics", "chords"), (str,)),
        **{"track": (str, int), "transpose": (str, int), "vibrato": NUMBER, "lead": NUMBER, "trim": (bool,)},
    },
    "recording": {**SOUND_OPTIONS, "trim": (bool,)},
    "data": {},
    "hex": {},
}
ANY_OPTION: Kinds = {key: kinds for options in OPTIONS.values() for key, kinds in options.items()}
PATH_KEYS = ("recording", "score", "data", "lexicon", "like")
KIND_NAMES = {
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    bool: "true or false",
    list: "[[phrase]] tables",
}


@dataclass(frozen=True)
class Wanted:
    """One phrase of the file."""

    name: str
    source: str  # one of SOURCES
    value: str
    options: Mapping[str, Any]  # for `say`, `encode` or `load`, with the chip's settings among them
    weight: float = 1.0
    is_kept: bool = False  # it does not shrink to meet the budget
    max_bytes: int | None = None
    size: int | None = None  # the bytes that it may spend, in place of the encoder's own choice

    @property
    def files(self) -> list[str]:
        given = {self.source: self.value, **self.options}
        return [given[key] for key in _naming_files(given, PATH_KEYS)] + files_of_voice(given.get("voice", ""))


@dataclass(frozen=True)
class Vocabulary:
    label: str
    chip: Chip
    data_chip: Chip  # that `data` and `hex` are for, unless they name their own; the command line does not change it
    machine: str | None
    index: type[Index[Any]]
    phrases: list[Wanted]
    files: list[str]  # all that it names
    max_bytes: int | None
    pad_to: int | None
    split: int | None

    @property
    def budget(self) -> int:
        """The most bytes that the image may have."""
        return min(filter(None, (self.max_bytes, self.pad_to, self.index.MOST_BYTES)))


def read_vocabulary(path: PathLike, overrides: Mapping[str, Any]) -> Vocabulary:
    """`overrides` take the place of the file's own keys."""
    return vocabulary_of(table_in(read_text(path), label_of(path)), label_of(path), Path(path).parent, overrides)


def table_in(text: str, label: str) -> dict[str, Any]:
    try:
        top = tomllib.loads(text)
        _check_integers(top)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        hint = " In a path, write / in place of \\." if "scape" in str(error) or "hex value" in str(error) else ""
        raise InputError(f"Cannot read {label}, which is not valid TOML: {error}.{hint}") from None
    return top


def vocabulary_of(top: dict[str, Any], label: str, folder: Path | None, overrides: Mapping[str, Any]) -> Vocabulary:
    """`folder` is where the files that it names lie. Without one, it may name none."""
    given = {key: value for key, value in overrides.items() if value is not None}
    with blamed_on(label):
        if top.get("version", VERSION) != VERSION:
            raise InputError(f"The version is {top['version']!r}. This chiptalk reads version = {VERSION}.")
        # The file's settings, and any data in it, are for the chip that the file itself names.
        names_its_chip = "chip" in top or "machine" in top
        own_chip = _bare_chip(top if names_its_chip else top | given)
        _check_keys(top, {**FILE_KEYS, **ANY_OPTION}, own_chip)
        own = _with_paths(top, folder, own_chip)
        top = _overridden(own, given, own_chip)
        _check_keys(top, {**FILE_KEYS, **ANY_OPTION}, _bare_chip(top))
        chip = _chip_in(top)
        if chip.encoder and any(isinstance(entry, dict) and "score" in entry for entry in top.get("phrase", ())):
            chip = chip.encoder.for_singing()
        index = _index_for(top, chip)
        if names_its_chip and (own_chip.name != chip.name or "machine" in given):
            data_chip = index_on(_chip_in(own), _index_for(own, _chip_in(own))).chip
        else:
            data_chip = index_on(chip, index).chip
        for key in ("max_bytes", "pad_to", "split"):
            check_range(key, top.get(key, 1), 1, 1 << 28, "bytes")
        if not top.get("phrase"):
            raise InputError("There are no phrases. Begin each with a line [[phrase]].")
        if not index.MOST_PHRASES:
            raise OptionError(
                f'An image with the index {index.NAME} can be read and changed, but not built. Give index = "vm61002".'
            )
        if len(top["phrase"]) > index.MOST_PHRASES:
            raise InputError(
                f'The index {index.NAME} holds {index.MOST_PHRASES} phrases at most. Give index = "chiptalk".'
            )
    phrases: dict[str, Wanted] = {}
    for number, entry in enumerate(top["phrase"], 1):
        name = entry.get("name") if isinstance(entry, dict) else None
        with blamed_on(f"{label}, phrase {number}{f' ({name})' if name else ''}"):
            wanted = _wanted(entry, top, folder, own_chip, chip)
            if phrases.setdefault(wanted.name.casefold(), wanted) is not wanted:
                raise InputError(f"The name {wanted.name!r} is a duplicate of an earlier phrase's.")
    limits = (top.get(key) for key in ("max_bytes", "pad_to", "split"))
    files = [top[option.name] for option in chip.options if isinstance(option, Image) and option.name in top]
    files += [file for wanted in phrases.values() for file in wanted.files]
    files += [top[key] for key in _naming_files(top, ("lexicon", "like"))]
    return Vocabulary(label, chip, data_chip, top.get("machine"), index, list(phrases.values()), files, *limits)


def _bare_chip(top: Mapping[str, Any]) -> Chip:
    """Without the file's settings, which are not checked yet."""
    return chip_to_make_for(top.get("machine"), top.get("chip"), {})


def _chip_in(top: Mapping[str, Any]) -> Chip:
    settings = {name: top[name] for name in _bare_chip(top).settings if name in top}
    return chip_to_make_for(top.get("machine"), top.get("chip"), settings)


def _overridden(top: Mapping[str, Any], given: Mapping[str, Any], own_chip: Chip) -> dict[str, Any]:
    """A machine takes the place of the file's chip. Keys that were meant for another chip or machine are dropped."""
    dropped: set[str] = set()
    if "machine" in given:
        machine = find_machine(given["machine"])
        dropped = {"chip", *BOARD_SETTINGS, *machine.settings}
        if machine.index:
            dropped.add("index")
    chip = _bare_chip({key: top[key] for key in top if key not in dropped} | dict(given))
    if chip.name != own_chip.name:
        keeps_shared_settings = chip.family == own_chip.family and "machine" not in given
        dropped |= {name for name in own_chip.settings if not (keeps_shared_settings and name in chip.settings)}
        if str(top.get("index")).lower() not in [kind.NAME for kind in indexes_of(chip)]:
            dropped.add("index")
    return {key: top[key] for key in top if key not in dropped} | dict(given)


def _index_for(top: Mapping[str, Any], chip: Chip) -> type[Index[Any]]:
    """The one that is named, or else the machine's own, or else the chip's usual one."""
    if "index" in top:
        return index_named(chip, top["index"])
    machine = find_machine(top["machine"]) if "machine" in top else None
    suitable = [kind for kind in indexes_of(chip) if kind(chip).suits_the_chip]
    return next((kind for kind in suitable if machine and machine.index == kind.NAME), suitable[0])


def _check_integers(value: object) -> None:
    """TOML's have 64 bits, which tomllib does not check."""
    if isinstance(value, int) and value.bit_length() > 63:
        raise ValueError("a number is too large")
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _check_integers(item)


def _wanted(entry: object, top: Mapping[str, Any], folder: Path | None, data_chip: Chip, chip: Chip) -> Wanted:
    if not isinstance(entry, dict):
        raise InputError("It must be a table that begins with [[phrase]].")
    if entry.keys() & EXISTING:
        chip = data_chip
    elif chip.name != data_chip.name:
        foreign = {each.name for each in data_chip.options} - {each.name for each in chip.options}
        entry = {key: value for key, value in entry.items() if key not in foreign}
    _check_keys(entry, {**PHRASE_KEYS, **ANY_OPTION}, chip)
    sources = [key for key in SOURCES if key in entry]
    if len(sources) != 1:
        raise InputError(f"Give just one of {listed(SOURCES, 'or')}.")
    (source,), entry = sources, _with_paths(entry, folder, chip)
    settings = [each.name for each in chip.options if source in EXISTING or each.for_encoding]
    allowed = [*OPTIONS[source], *settings, *(("phrase", "format") if source == "data" else ())]
    for key in entry.keys() - {"name", source, "weight", "keep", "max_bytes", "size", *allowed}:
        is_setting = key in (setting.name for setting in chip.options)
        problem = "is the same for a whole image. Put it at the top" if is_setting else f"does not apply to {source}"
        raise InputError(f"{key} {problem}.")
    name = entry.get("name", Path(entry[source]).stem if source in PATH_KEYS else entry.get("text", "")).strip()
    if not name:
        raise InputError("It needs a name.")
    for key in ("max_bytes", "size"):
        check_range(key, entry.get(key, 1), 1, 1 << 28, "bytes")
    check_range("weight", entry.get("weight", 1), 0.001, 1000)
    options = {key: top[key] for key in OPTIONS[source] if key in top} | {
        key: entry[key] for key in allowed if key in entry
    }
    if chip.own_voice:  # it has no search to hurry, and the vocabulary may have been written for another chip
        options.pop("effort", None)
    is_kept = entry.get("keep", not OPTIONS[source])
    limits = entry.get("max_bytes"), entry.get("size")
    return Wanted(name, source, entry[source], options, entry.get("weight", 1), is_kept, *limits)


def _check_keys(table: Mapping[str, Any], kinds: Kinds, chip: Chip) -> None:
    known = {**dict.fromkeys((setting.name for setting in chip.options), (bool, int, float, str)), **kinds}
    for key, value in table.items():
        if key not in known:
            belongs = " It belongs at the top, before the first [[phrase]]." if key in FILE_KEYS else ""
            raise InputError(f"There is no key {key!r}.{belongs or suggestion(key, known)}")
        if type(value) not in known[key]:
            raise InputError(f"{key} must be {KIND_NAMES[known[key][-1]]}, and is {str(value)[:40]!r}.")


def _naming_files(table: Mapping[str, Any], keys: Iterable[str]) -> list[str]:
    """A lexicon may be a table of words, and not a file."""
    return [key for key in keys if key in table and not isinstance(table[key], dict)]


def _with_paths(table: Mapping[str, Any], folder: Path | None, chip: Chip) -> dict[str, Any]:
    """Relative to the vocabulary, with either kind of slash."""
    keys = [*PATH_KEYS, *(setting.name for setting in chip.options if isinstance(setting, Image))]
    model, speaker = model_and_speaker(str(table.get("voice")))
    if is_model_file(model):
        keys.append("voice")
        table = {**table, "voice": model}
    keys = _naming_files(table, keys)
    if folder is None:
        if keys:
            raise InputError("It names other files, which did not come with it. Open it with `chiptalk studio FILE`.")
        return dict(table)
    paths = {key: folder / str(table[key]).replace("\\", "/") for key in keys}
    for key, path in paths.items():
        try:
            path.stat()
        except (OSError, ValueError):
            raise InputError(f"There is no file {path}, which {key} names.") from None
    found = {key: str(path.absolute()) for key, path in paths.items()}
    if "voice" in found and speaker is not None:
        found["voice"] += f"#{speaker}"
    return {**table, **found}
