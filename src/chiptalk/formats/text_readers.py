"""From the text of a file to its phrases, whatever its language."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from chiptalk.chips import all_chips, find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Options, with_defaults
from chiptalk.chips.ranking import readings
from chiptalk.formats import dumps, json_lists, records, sheets
from chiptalk.formats.descriptions import described_chips, descriptions_in
from chiptalk.formats.number_list import read_list, words_in
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source import arrays, assembly, assembly_lines, basic, c_files, dialects, includes
from chiptalk.formats.source.assembly_writer import SYNTAXES
from chiptalk.formats.source.names import Names
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX
from chiptalk.formats.text import TextError
from chiptalk.support.errors import InputError, OptionError, warn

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
ADDRESS_ZERO = re.compile(r"\s*0{4,8}\b")
LONGEST_DOUBTFUL_LIST = 10_000  # characters; a longer list of allophones has more than AA, AE and FF


def phrases_in_text(
    text: str, label: str, format: str | None, chip: Chip | None, options: Options, folder: Path | None = None
) -> list[Phrase]:
    """`folder` is where the file lies on disk. Without it, no other file is looked at."""
    try:
        return _read(text, label, format, chip, options, folder)
    except TextError as error:
        line = "" if error.offset is None else f", line {text.count(chr(10), 0, error.offset) + 1}"
        message = str(error) if str(error).endswith((".", "?")) else f"{error}."
        raise InputError(f"Cannot read {label}{line}: {message}") from None


def _read(
    text: str, label: str, format: str | None, chip: Chip | None, options: Options, folder: Path | None
) -> list[Phrase]:
    expected = format or LANGUAGE_OF_SUFFIX.get(Path(label).suffix.lower())
    if format in (None, "csv") and (sheet := _sheet(text, expected == "csv", chip, options)):
        return sheet
    if format == "csv":
        raise TextError("no row in it has the headings of a chip's frames")
    language = format or _language_of(text, expected)
    notations = {each.name: each.notation for each in all_chips() if each.notation and language in (None, "json")}
    owners = [name for name, notation in notations.items() if notation.is_in(text)]
    if chip and not owners and language is None and _lists_only_allophones(text, chip):
        owners = [chip.name]
    if owners:
        if chip and chip.name not in owners:
            raise OptionError(f"{label} is in the notation of {owners[0]}. Name no chip or machine, or use --to-chip.")
        return _notation(text, label, chip or find_chip(owners[0]), options)

    own = chip and chip.configure(options)
    phonemes = next(each.phonemes for each in (own, *all_chips()) if each and each.phonemes)
    included = partial(includes.included_values, text, folder, language) if folder else None
    names = Names(phonemes.codes, text, included, is_chosen=phonemes.chip == own)
    is_tools_hex = (
        language is None and Path(label).suffix.lower() == ".lpc" and re.fullmatch(r"(?:\d\d,\s*+)++\d\d\s*", text)
    )
    phrases = _phrases_or_their_place(text, label, "hex" if is_tools_hex else language, names)
    if names.uses and own and own != phonemes.chip:
        warn(f"{label} uses the names of {phonemes.chip.name}, and is being read as {own.name} data.")
    described = described_chips(descriptions_in(text), [len(phrase.data) for phrase in phrases], chip, label)
    if own is None and not all(described):
        if phrases[0].is_ten_bit:
            own = next(each for each in readings() if each.word_bits > 8).configure(options)
        elif names.uses:
            own = phonemes.chip.configure(options)
    configured = {each: each.configure(options) for each in set(described) if each}
    return [
        replace(phrase, chip=configured[stated] if stated else own, is_described=stated is not None)
        for phrase, stated in zip(phrases, described, strict=True)
    ]


def _notation(text: str, label: str, chip: Chip, options: Options) -> list[Phrase]:
    """Phonemes by name have no bytes until they are laid out, so the sizes in the comments do not matter."""
    stated = {each.chip for each in descriptions_in(text) if each.chip and each.chip.name == chip.name}
    is_described = len(stated) == 1
    chip = (stated.pop() if is_described else chip).configure(options)
    assert chip.notation
    return [Phrase(name, data, chip, is_described) for name, data in chip.notation.read(text, label)]


def _lists_only_allophones(text: str, chip: Chip) -> bool:
    """AA, AE and FF are also hex, but as hex they are too high to be any of the chip's codes."""
    if chip.phonemes is None or not chip.phonemes.LISTS_ARE_NAMES or len(text) > LONGEST_DOUBTFUL_LIST:
        return False
    words = words_in(text)
    return bool(words) and all(word.upper() in chip.phonemes.codes for word in words)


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
    if ADDRESS_ZERO.match(text) and dumps.holds_dump(text):  # before assembler, since the byte 0xDB looks like DB
        return "dump"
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


def _sheet(text: str, is_expected: bool, chip: Chip | None, options: Options) -> list[Phrase]:
    """Empty if the text is not a sheet."""
    tables = [each.table for each in (chip and chip.configure(options), *all_chips()) if each and each.table]
    sheet = sheets.sheet_in(text, [table.columns for table in tables], is_expected)
    if sheet is None:
        return []
    if chip is None and sheet.chip is None:
        raise TextError("it is a sheet of frames, but does not say whose. Name the chip with --chip")
    try:
        chip = chip or find_chip(sheet.chip or "")
    except OptionError as error:
        raise TextError(f"its chip column is wrong. {error}") from None
    return sheets.read_sheet(sheet, chip.configure(with_defaults(options, sheets.settings_in(sheet, chip))))
