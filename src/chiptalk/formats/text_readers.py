"""From the text of a file to its phrases, whatever its language."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from chiptalk.chips import all_chips, find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Value, with_defaults
from chiptalk.formats import dumps, json_lists, records, sheets
from chiptalk.formats.descriptions import descriptions_in, with_origins
from chiptalk.formats.number_list import read_list, words_in
from chiptalk.formats.phrase import Contents, Origin, Phrase
from chiptalk.formats.source import arrays, assembly, assembly_lines, basic, c_files, dialects, includes
from chiptalk.formats.source.assembly_writer import SYNTAXES
from chiptalk.formats.source.names import Names
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX
from chiptalk.formats.text import TextError
from chiptalk.support.errors import InputError, OptionError, warn

Options = Mapping[str, Value | None]

DIALECTS = {"python": dialects.PYTHON, "script": dialects.SCRIPT, "lua": dialects.LUA, "pascal": dialects.PASCAL}
LANGUAGE_OF_SUFFIX = {
    **{suffix: "asm" if format in SYNTAXES else format for suffix, format in FORMAT_OF_SUFFIX.items()},
    **dict.fromkeys((".java", ".cs", ".hh", ".cxx"), "c"),
    **dict.fromkeys((".js", ".mjs", ".ts", ".rs", ".go", ".swift", ".kt"), "script"),
    **dict.fromkeys((".pas", ".pp"), "pascal"),
    ".lua": "lua",
    ".tsv": "csv",
}
A_C_ARRAY = re.compile(r"(?m)^(?![ \t]*[#;*]).{0,200}?(?:\w ?\[[^\[\]\n]{0,80}\][^\[\]\n]{0,80}\s?[={;]|> \w+ ?=? ?\{)")
AN_ASSIGNED_LIST = re.compile(r"(?m)^(?![ \t]*[#;*]).{0,200}?\w\]? ?= ?(?:new )?(?:[\w.]{1,30}\(|[\[({&]|b['\"])")
A_KEYWORD = re.compile(
    r"(?i)\b(?:rem|print|out|poke|let|for|end|org|rts|ret|equ|word|data|dw|fdb|void|class|enum|const)\b"
)
A_C_TYPE = re.compile(
    r"(?m)^[ \t]*#[ \t]*(?:include|pragma|define \w+\()|\b(?:uint8_t|unsigned char|PROGMEM|byte \w+(?=\[))\b"
)
A_FORTH_WORD = re.compile(r"(?m)^[ \t]*:[ \t]++\S++\s[^;]{1,2000}?\s;(?:\s|$)")
AN_ASSEMBLER_DIRECTIVE = re.compile(r"(?im)^\w*:?[ \t]++(?:equ|aorg|def|ref|even|bss|bcopy|incbin|copy)\b(?![ \t]*+FN)")
LONGEST_DOUBTFUL_LIST = 10_000  # characters; a longer list of allophones has more than AA, AE and FF


def contents_of(
    text: str, label: str, format: str | None, chip: Chip | None, settings: Options, folder: Path | None = None
) -> Contents:
    """`folder` is where the file lies on disk. Without it, no other file is looked at."""
    try:
        return _read(text, label, format, chip, settings, folder)
    except TextError as error:
        line = "" if error.offset is None else f", line {text.count(chr(10), 0, error.offset) + 1}"
        message = str(error) if str(error).endswith((".", "?")) else f"{error}."
        raise InputError(f"Cannot read {label}{line}: {message}") from None


def _read(
    text: str, label: str, format: str | None, chip: Chip | None, settings: Options, folder: Path | None
) -> Contents:
    expected = format or LANGUAGE_OF_SUFFIX.get(Path(label).suffix.lower())
    if format in (None, "csv") and (contents := _sheet(text, expected == "csv", chip, settings)):
        return contents
    if format == "csv":
        raise TextError("no row in it has the headings of a chip's frames")
    language = format or _language_of(text, expected)
    owners = [each for each in all_chips() if language in (None, "json") and each.holds_notation(text)]
    if chip and not owners and language is None and _lists_only_allophones(text, chip):
        owners = [chip]
    if owners:
        if chip not in (None, *owners):
            raise OptionError(
                f"{label} is in the notation of {owners[0].name}. Name no chip or machine, or use --to-chip."
            )
        chip = chip or owners[0]
        return _notation(text, label, chip, settings)

    namer = next(each for each in (chip, *all_chips()) if each and each.symbol_codes(each.resolve({})))
    codes = namer.symbol_codes(namer.resolve(settings if namer == chip else {}))
    included = partial(includes.included_values, text, folder, language) if folder else None
    names = Names(codes, text, included, is_chosen=namer == chip)
    is_tools_hex = (
        language is None and Path(label).suffix.lower() == ".lpc" and re.fullmatch(r"(?:\d\d,\s*+)++\d\d\s*", text)
    )
    phrases = _phrases_or_their_place(text, label, "hex" if is_tools_hex else language, names)
    if names.uses and chip and chip != namer:
        warn(f"{label} uses the names of {namer.name}, and is being read as {chip.name} data.")
    phrases = with_origins(phrases, descriptions_in(text), chip, label)
    if phrases[0].origin and all(phrase.origin for phrase in phrases):
        return Contents(phrases, phrases[0].origin.chip, settings)
    if chip is None and phrases[0].is_ten_bit:
        chip, settings = _ten_bit_reading(settings)
    return Contents(phrases, chip or (namer if names.uses else None), settings)


def _notation(text: str, label: str, chip: Chip, settings: Options) -> Contents:
    """Phonemes by name have no bytes until they are laid out, so the comments' sizes do not matter."""
    origins = [each.origin for each in descriptions_in(text) if each.origin and each.origin.chip == chip]
    origin = origins[0] if origins and all(each == origins[0] for each in origins) else None
    found = chip.from_notation(text, label, chip.resolve(with_defaults(settings, origin.settings if origin else {})))
    return Contents([Phrase(name, data, origin=origin) for name, data in found], chip, settings)


def _lists_only_allophones(text: str, chip: Chip) -> bool:
    """AA, AE and FF are also hex. As hex they are no codes of the chip that has those names."""
    if not chip.has_own_voice or len(text) > LONGEST_DOUBTFUL_LIST:
        return False
    words, codes = words_in(text), chip.symbol_codes(chip.resolve({}))
    return bool(words) and all(word.upper() in codes for word in words)


def _phrases_or_their_place(text: str, label: str, language: str | None, names: Names) -> list[Phrase]:
    """The phrases, with a word on any speech that lies in other files or in a notation that is not read."""
    is_source = language in (None, "asm", "basic", "c", "script")
    notice = includes.binary_includes_notice(text) if is_source else None
    try:
        phrases = _phrases(text, label, language, names)
    except TextError as error:
        if notice and (error.offset is None or language is None):
            raise TextError(f"it {notice}") from None
        if language is None and A_FORTH_WORD.search(text):
            raise TextError(
                "it is Forth, which is not read. Copy each word's allophones or codes into a text file,"
                " as a line such as `rain: RR1 EY NN1 PA4`, and give that"
            ) from None
        raise
    if notice:
        warn(f"{label} {notice}")
    return phrases


def _language_of(text: str, expected: str | None) -> str | None:
    """A suffix is believed where the content allows it, since lists get pasted into files of any name."""
    if records.holds_records(text):
        return "records"
    is_c = bool(A_C_ARRAY.search(text))
    signs = {
        "c": lambda: is_c and bool(A_C_TYPE.search(text)) and expected in (None, "c", "text", "hex"),
        "asm": lambda: assembly_lines.holds_assembly(text),
        "basic": lambda: basic.holds_basic(text) and not (expected != "basic" and AN_ASSEMBLER_DIRECTIVE.search(text)),
    }
    if expected == "json" or (expected in DIALECTS and "=" in text):
        return expected
    if expected == "c" and (is_c or A_C_TYPE.search(re.sub(r"//.*|/\*.*", "", text)) or AN_ASSIGNED_LIST.search(text)):
        return "c"
    for language in sorted(signs, key=lambda each: each != expected):
        if signs[language]():
            return language
    if expected in signs and A_KEYWORD.search(text):
        return expected
    if AN_ASSEMBLER_DIRECTIVE.search(text) and basic.holds_basic(text):  # the TI's assembler has DATA too
        return "asm"
    if dumps.holds_dump(text):
        return "dump"
    if is_c or AN_ASSIGNED_LIST.search(text):
        is_script = re.search(r"(?m)^\s*(?:pub |export )?(?:const|let|var|static) \w+ ?[:=]", text)
        return "script" if is_script else "c" if is_c or re.search(r"= ?\{\s*\d", text) else "python"
    return "json" if re.match(r'\s*(?:\{\s*"|\[\s*[\[{])', text) else None


def _phrases(text: str, label: str, language: str | None, names: Names) -> list[Phrase]:
    match language:
        case "c":
            return c_files.read_c(text, label, names)
        case "asm":
            return assembly.read_assembly(text, label, names)
        case "basic":
            return basic.read_basic(text, label, names)
        case "records":
            return records.read_records(text, label)
        case "dump":
            return dumps.read_dump(text)
        case "python" | "script" | "lua" | "pascal":
            return arrays.read_arrays(text, label, DIALECTS[language], names)
        case "json" | None if (document := json_lists.parsed_json(text, language == "json")) is not None:
            return json_lists.read_json(document, names)
        case "json" if '"' in text:
            return arrays.read_arrays(text, label, dialects.SCRIPT, names)
    return read_list(text, {"hex": 16, "decimal": 10}.get(language or ""))


def _sheet(text: str, is_expected: bool, chip: Chip | None, settings: Options) -> Contents | None:
    columns = {each.name: each.columns(each.resolve({})) for each in all_chips()}
    own = [chip.columns(chip.resolve(settings))] if chip else []
    sheet = sheets.sheet_in(text, [*own, *columns.values()], is_expected)
    if sheet is None:
        return None
    if chip is None and sheet.chip is None:
        raise TextError("it is a sheet of frames, but does not say whose. Name the chip with --chip")
    try:
        chip = chip or find_chip(sheet.chip or "")
    except OptionError as error:
        raise TextError(f"its chip column is wrong. {error}") from None
    stated = sheets.settings_in(sheet, chip)
    phrases = sheets.read_sheet(sheet, chip, chip.resolve(with_defaults(settings, stated)))
    if sheet.chip is None:
        return Contents(phrases, chip, with_defaults(settings, stated))
    return Contents([replace(phrase, origin=Origin(chip, stated)) for phrase in phrases], chip, settings)


def _ten_bit_reading(settings: Options) -> tuple[Chip, Options]:
    return next(
        (chip, {**settings, **reading})
        for chip in all_chips()
        for reading in chip.readings
        if chip.word_bits(chip.resolve(reading)) > 8
    )
