"""From phrases to the text of a file, in any of the text formats."""

import json
from collections.abc import Sequence
from dataclasses import replace

from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Settings
from chiptalk.formats.dumps import write_dump
from chiptalk.formats.number_list import write_list
from chiptalk.formats.phrase import Phrase, lower_case_names, made_unique, plain_name
from chiptalk.formats.records import write_records
from chiptalk.formats.sheets import write_sheet
from chiptalk.formats.source.assembly_writer import SYNTAXES, write_assembly
from chiptalk.formats.source.basic_writer import write_basic, write_intybasic
from chiptalk.formats.source.c_writer import write_c
from chiptalk.formats.text import BANNER, hex_lines
from chiptalk.machines import Machine
from chiptalk.support.errors import OptionError
from chiptalk.support.seal import BLANK_SEAL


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
            return write_records(phrases[0].data, format, phrases[0].placing)
        case "dump":
            return write_dump(phrases[0].data)
        case "basic":
            if chip and machine and machine.program:
                phrases = _for_the_board(phrases, machine, chip, settings)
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
            return _notation(phrases, texts)
    return write_list(phrases)


def _notation(phrases: Sequence[Phrase], texts: Sequence[str | None]) -> str:
    parts = []
    for name, phrase, text in zip(made_unique(plain_name(each.name) for each in phrases), phrases, texts, strict=True):
        label = f"{name}:\n" if len(phrases) > 1 else ""
        parts.append(f"{label}# {phrase.comment}\n{text}")
    return "\n".join(parts) + f"# {BLANK_SEAL}\n"


def _for_the_board(phrases: Sequence[Phrase], machine: Machine, chip: Chip, settings: Settings) -> list[Phrase]:
    """With the bytes that the machine's program must send, since some boards scramble their data lines."""
    own = find_chip(machine.chip)
    if not own.parses_like(chip):
        raise OptionError(
            f"The BASIC program for {machine.name} would send this {chip.name} data to its own {own.name} as it is."
            f" Make the speech with --machine {machine.name} alone, or `convert` it with --to-machine {machine.name}."
        )
    wanted, wiring = chip.wiring(settings), own.wiring(own.resolve(machine.settings))
    if wanted == wiring:
        return list(phrases)
    table = bytes(wiring.index(code) for code in wanted)
    return [replace(phrase, data=phrase.data.translate(table)) for phrase in phrases]


def _pieces(phrase: Phrase, chip: Chip, settings: Settings, most_bytes: int) -> list[Phrase]:
    parts: list[bytes] = []
    for stream in chip.split(phrase.data, settings):
        parts += chip.pieces(stream, settings, most_bytes) if len(stream) > most_bytes else [stream]
    return [replace(phrase, data=part) for part in parts]


def _python(phrases: Sequence[Phrase]) -> str:
    parts = [f'"""{BANNER}"""\n']
    for name, phrase in zip(lower_case_names([phrase.name for phrase in phrases]), phrases, strict=True):
        body = "".join(f"    {line}\n" for line in hex_lines(phrase.data))
        parts.append(f"# {phrase.comment}\n{name} = bytes([\n{body}])\n")
    return "\n".join(parts)
