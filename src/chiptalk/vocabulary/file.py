"""The vocabulary file, which docs/roms.md describes. Every mistake in it is found before any phrase is encoded."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chiptalk.chips.chip import Chip
from chiptalk.chips.indexes import Index
from chiptalk.chips.settings import Image, Value, given_names
from chiptalk.errors import BudgetError, ChiptalkError, InputError, OptionError, check_range, listed, suggestion
from chiptalk.files import PathLike, label_of
from chiptalk.plain_text import read_text
from chiptalk.roms.rom import index_named, indexes_of
from chiptalk.speech import chip_to_make_for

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
    "max_bytes": (int,),
    "weight": NUMBER,
    "keep": (bool,),
}
SOUND_OPTIONS: Kinds = {"effort": (str,), **dict.fromkeys(("bitrate", "speed", "pitch", "monotone", "gain"), NUMBER)}
OPTIONS: Mapping[str, Kinds] = {  # by source
    "text": {**SOUND_OPTIONS, **dict.fromkeys(("voice", "lexicon", "symbols", "language"), (str,))},
    "score": {
        **{key: SOUND_OPTIONS[key] for key in ("effort", "bitrate", "speed", "gain")},
        **dict.fromkeys(("voice", "lexicon", "language", "lyrics", "chords"), (str,)),
        **{"track": (str, int), "transpose": (str, int), "vibrato": NUMBER, "trim": (bool,)},
    },
    "recording": {**SOUND_OPTIONS, "trim": (bool,)},
    "data": {},
    "hex": {},
}
ANY_OPTION: Kinds = {key: kinds for options in OPTIONS.values() for key, kinds in options.items()}
PATH_KEYS = ("recording", "score", "data", "lexicon")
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

    @property
    def files(self) -> list[str]:
        given = {self.source: self.value, **self.options}
        return [
            given[key]
            for key in (*PATH_KEYS, *["voice"] * given.get("voice", "").lower().endswith(".onnx"))
            if key in given
        ]


@dataclass(frozen=True)
class Vocabulary:
    label: str
    chip: Chip
    machine: str | None
    settings: Mapping[str, Value | None]  # as given
    index: type[Index]
    phrases: list[Wanted]
    max_bytes: int | None
    pad_to: int | None
    split: int | None


@contextmanager
def blamed_on(place: str) -> Iterator[None]:
    try:
        yield
    except BudgetError as error:
        raise BudgetError(f"In {place}: {error}", error.least_bytes) from None
    except ChiptalkError as error:
        raise type(error)(f"In {place}: {error}") if type(error) in (InputError, OptionError) else error from None


def read_vocabulary(path: PathLike, overrides: Mapping[str, Any], may_name_files: bool = True) -> Vocabulary:
    """`overrides` take the place of the file's own keys."""
    label, folder = label_of(path), Path(path).parent if may_name_files else None
    try:
        top = tomllib.loads(read_text(path))
        _check_integers(top)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        hint = " In a path, write / in place of \\." * ("scape" in str(error) or "hex value" in str(error))
        raise InputError(f"Cannot read {label}, which is not valid TOML: {error}.{hint}") from None
    top |= {key: value for key, value in overrides.items() if value is not None}
    with blamed_on(label):
        if top.get("version", VERSION) != VERSION:
            raise InputError(f"The version is {top['version']!r}. This chiptalk reads version = {VERSION}.")
        chip, _ = chip_to_make_for(top.get("machine"), top.get("chip"), {})
        if top.get("layout") in [kind.NAME for kind in indexes_of(chip)]:
            top["index"] = top.pop("layout")
        _check_keys(top, {**FILE_KEYS, **ANY_OPTION}, chip)
        top = _with_paths(top, folder, chip)
        own = {setting.name: top[setting.name] for setting in chip.settings if setting.name in top}
        chip, settings = chip_to_make_for(top.get("machine"), top.get("chip"), own)
        resolved = chip.resolve(settings)
        if any(isinstance(entry, dict) and "score" in entry for entry in top.get("phrase", ())):
            sung = chip.for_singing(resolved, given_names(settings))
            settings |= {name: value for name, value in sung.items() if value != resolved[name]}
        usual = next(kind for kind in indexes_of(chip) if kind.suits(resolved))
        index = index_named(chip, top["index"]) if "index" in top else usual
        for key in ("max_bytes", "pad_to", "split"):
            check_range(key, top.get(key, 1), 1, 1 << 28, "bytes")
        if not top.get("phrase"):
            raise InputError("There are no phrases. Begin each with a line [[phrase]].")
        if len(top["phrase"]) > index.MOST_PHRASES > 0:
            raise InputError(
                f'The index {index.NAME} holds {index.MOST_PHRASES} phrases at most. Give index = "chiptalk".'
            )
    phrases: dict[str, Wanted] = {}
    for number, entry in enumerate(top["phrase"], 1):
        name = entry.get("name") if isinstance(entry, dict) else None
        with blamed_on(f"{label}, phrase {number}{f' ({name})' if name else ''}"):
            wanted = _wanted(entry, top, folder, chip)
            if phrases.setdefault(wanted.name.casefold(), wanted) is not wanted:
                raise InputError(f"The name {wanted.name!r} is a duplicate of an earlier phrase's.")
    limits = (top.get(key) for key in ("max_bytes", "pad_to", "split"))
    return Vocabulary(label, chip, top.get("machine"), settings, index, list(phrases.values()), *limits)


def _check_integers(value: object) -> None:
    """TOML's have 64 bits, which tomllib does not check."""
    if isinstance(value, int) and value.bit_length() > 63:
        raise ValueError("a number is too large")
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _check_integers(item)


def _wanted(entry: object, top: Mapping[str, Any], folder: Path | None, chip: Chip) -> Wanted:
    if not isinstance(entry, dict):
        raise InputError("It must be a table that begins with [[phrase]].")
    _check_keys(entry, {**PHRASE_KEYS, **ANY_OPTION}, chip)
    sources = [key for key in SOURCES if key in entry]
    if len(sources) != 1:
        raise InputError(f"Give just one of {listed(SOURCES, 'or')}.")
    (source,), entry = sources, _with_paths(entry, folder, chip)
    settings = [each.name for each in chip.settings if source in EXISTING or each.for_encoding]
    allowed = [*OPTIONS[source], *settings, *(("phrase", "format") if source == "data" else ())]
    for key in entry.keys() - {"name", source, "weight", "keep", "max_bytes", *allowed}:
        is_setting = key in (setting.name for setting in chip.settings)
        problem = "is the same for a whole image. Put it at the top" if is_setting else f"does not apply to {source}"
        raise InputError(f"{key} {problem}.")
    name = entry.get("name", Path(entry[source]).stem if source in PATH_KEYS else entry.get("text", "")).strip()
    if not name:
        raise InputError("It needs a name.")
    check_range("max_bytes", entry.get("max_bytes", 1), 1, 1 << 28, "bytes")
    check_range("weight", entry.get("weight", 1), 0.001, 1000)
    options = {key: top[key] for key in OPTIONS[source] if key in top} | {
        key: entry[key] for key in allowed if key in entry
    }
    is_kept = entry.get("keep", not OPTIONS[source])
    return Wanted(name, source, entry[source], options, entry.get("weight", 1), is_kept, entry.get("max_bytes"))


def _check_keys(table: Mapping[str, Any], kinds: Kinds, chip: Chip) -> None:
    known = {**dict.fromkeys((setting.name for setting in chip.settings), (bool, int, float, str)), **kinds}
    for key, value in table.items():
        if key not in known:
            belongs = " It belongs at the top, before the first [[phrase]]." * (key in FILE_KEYS)
            raise InputError(f"There is no key {key!r}.{belongs or suggestion(key, known)}")
        if type(value) not in known[key]:
            raise InputError(f"{key} must be {KIND_NAMES[known[key][-1]]}, and is {str(value)[:40]!r}.")


def _with_paths(table: Mapping[str, Any], folder: Path | None, chip: Chip) -> dict[str, Any]:
    """Relative to the vocabulary, with either kind of slash."""
    keys = [*PATH_KEYS, *(setting.name for setting in chip.settings if isinstance(setting, Image))]
    keys += ["voice"] * str(table.get("voice")).lower().endswith(".onnx")
    if folder is None:
        if any(key in table for key in keys):
            raise InputError("It names other files, which did not come with it. Open it with `chiptalk studio FILE`.")
        return dict(table)
    paths = {key: folder / str(table[key]).replace("\\", "/") for key in keys if key in table}
    for key, path in paths.items():
        try:
            path.stat()
        except (OSError, ValueError):
            raise InputError(f"There is no file {path}, which {key} names.") from None
    return {**table, **{key: str(path.absolute()) for key, path in paths.items()}}
