"""From phrases to the text of a file, in any of the text formats."""

import json
from collections.abc import Sequence
from dataclasses import replace

from chiptalk.chips.chip import Chip
from chiptalk.chips.settings import Settings
from chiptalk.errors import OptionError
from chiptalk.formats.dumps import write_dump
from chiptalk.formats.number_list import write_list
from chiptalk.formats.phrase import Phrase, lower_case_names, made_unique, plain_name
from chiptalk.formats.records import write_records
from chiptalk.formats.sheets import write_sheet
from chiptalk.formats.source.assembly_writer import SYNTAXES, write_assembly
from chiptalk.formats.source.basic_writer import write_basic, write_intybasic
from chiptalk.formats.source.c_writer import write_c
from chiptalk.formats.text import hex_lines
from chiptalk.machines import Machine


def text_of(
    phrases: Sequence[Phrase], format: str, chip: Chip | None, settings: Settings, machine: Machine | None
) -> str:
    if format in SYNTAXES:
        is_ten_bit = bool(chip and chip.word_bits(settings) > 8)
        return write_assembly([replace(phrase, is_ten_bit=is_ten_bit) for phrase in phrases], format)
    match format:
        case "c":
            return write_c(phrases)
        case "python":
            return _python(phrases)
        case "json":
            names = made_unique(phrase.name or "phrase" for phrase in phrases)
            lines = (f"  {json.dumps(name)}: {list(each.data)}" for name, each in zip(names, phrases, strict=True))
            return "{\n" + ",\n".join(lines) + "\n}\n"
        case "ihex" | "srec":
            return write_records(phrases[0].data, format == "ihex")
        case "dump":
            return write_dump(phrases[0].data)
        case "basic":
            if chip and machine and machine.longest_piece:
                phrases = [piece for each in phrases for piece in _pieces(each, chip, settings, machine.longest_piece)]
            return write_basic(phrases, machine)
        case "intybasic":
            return write_intybasic(phrases, chip.symbol_codes(settings) if chip else {})
        case "csv":
            if chip is None:
                raise OptionError("A sheet holds frames, which depend on the chip. Name it with --chip.")
            return write_sheet(phrases, chip, settings)
        case "text" if chip and all(texts := [chip.as_notation(phrase.data, settings) for phrase in phrases]):
            labels = [f"{name}:\n" * (len(phrases) > 1) for name in made_unique(plain_name(p.name) for p in phrases)]
            return "\n".join(f"{a}# {each.comment}\n{b}" for a, each, b in zip(labels, phrases, texts, strict=True))
    return write_list(phrases)


def _pieces(phrase: Phrase, chip: Chip, settings: Settings, most_bytes: int) -> list[Phrase]:
    parts = chip.pieces(phrase.data, settings, most_bytes) if len(phrase.data) > most_bytes else [phrase.data]
    return [replace(phrase, data=part) for part in parts]


def _python(phrases: Sequence[Phrase]) -> str:
    parts = ['"""Speech data, written by chiptalk."""\n']
    for name, phrase in zip(lower_case_names([phrase.name for phrase in phrases]), phrases, strict=True):
        body = "".join(f"    {line}\n" for line in hex_lines(phrase.data))
        parts.append(f"# {phrase.comment}\n{name} = bytes([\n{body}])\n")
    return "\n".join(parts)
