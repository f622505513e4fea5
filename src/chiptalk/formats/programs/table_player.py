"""A 6502 or Z80 player, as source and as machine code. Both have this layout:

    the code, which begins with the call that says every phrase
    speech_count    a word: the number of phrases
    speech_table    a word for the address of each phrase, and one for the end of the last
    the phrases

Users need no assembler, since players/assembled.json has the code of every player that a preset can ask for.
tests/helpers/assemblers.py writes that file, and a test holds it equal to the sources.
"""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from chiptalk.formats.descriptions import write_description
from chiptalk.formats.phrase import Phrase, lower_case_names
from chiptalk.formats.programs.computer import Computer, check_fit, player_source
from chiptalk.formats.source.assembly_writer import SYNTAXES, write_assembly
from chiptalk.machines import Machine
from chiptalk.support.errors import OptionError
from chiptalk.support.seal import BLANK_SEAL

MOST_PHRASES = 255  # a phrase's number is passed in A
SYNTAXES_6502, SYNTAXES_Z80 = ("6502", "acme", "beebasm"), ("z80",)
# The 6502 sources are as ca65 and 64tass spell them. These patterns respell the code in a line.
RESPELLINGS = {
    "acme": {r"\.word": "!word", r"\basl a$": "asl", r":$": ""},
    "beebasm": {r"\.word": "EQUW", r"\$": "&", r"#<(\w+)": r"#LO(\1)", r"#>(\w+)": r"#HI(\1)", r"^(\w+):$": r".\1"},
}


@dataclass(frozen=True)
class Player:
    sources: tuple[str, ...]  # the files of players/ that make it up, in order
    settings: Mapping[str, int]  # the constants that its source begins with
    origin: int  # where its program loads
    top: int  # the first address that is not free

    @property
    def key(self) -> str:
        """Its name in assembled.json."""
        settings = (f"{name}={value}" for name, value in self.settings.items())
        return " ".join([self.sources[-1], f"origin={self.origin}", *settings])

    @property
    def code(self) -> bytes:
        return bytes.fromhex(json.loads(player_source("assembled.json"))[self.key])

    def code_source(self, format: str) -> str:
        syntax = SYNTAXES[format]
        numbers = {name: syntax.number.format(value) if value > 9 else value for name, value in self.settings.items()}
        constants = "".join(f"{syntax.equate.format(name, number)}\n" for name, number in numbers.items())
        parts = [
            "".join(f"{_respelled(line, format)}\n" for line in player_source(name).splitlines())
            for name in self.sources
        ]
        return "\n".join(filter(None, [constants, *parts]))


@dataclass(frozen=True)
class Program:
    """A player, and the phrases as it sends them."""

    player: Player
    phrases: Sequence[Phrase]

    def check(self, machine: Machine) -> None:
        if len(self.phrases) > MOST_PHRASES:
            raise OptionError(
                f"There are {len(self.phrases):,} phrases, and the player for {machine.name} takes {MOST_PHRASES}."
                " Share them among several files."
            )
        origin, top = self.player.origin, self.player.top
        check_fit(
            self._addresses()[-1] - origin, top - origin, machine, f"memory from 0x{origin:04X} to 0x{top - 1:04X}"
        )

    def machine_code(self) -> bytes:
        table = b"".join(word.to_bytes(2, "little") for word in (len(self.phrases), *self._addresses()))
        return self.player.code + table + b"".join(phrase.data for phrase in self.phrases)

    def source(self, format: str, machine: Machine) -> str:
        syntax, labels = SYNTAXES[format], lower_case_names(phrase.name for phrase in self.phrases)
        word = "        dw" if format in SYNTAXES_Z80 else "        .word"
        heading = [f"; A speech player, written by chiptalk: {machine.title}.", ""]
        numbers = [syntax.equate.format(f"say{label.removeprefix('sp')}", at) for at, label in enumerate(labels)]
        table = ["speech_count:", f"{word} {len(labels)}", "speech_table:"]
        table += [f"{word} {label}" for label in (*labels, "speech_data_end")]
        lines = [
            *(_respelled(line, format) for line in heading),
            *numbers,
            "",
            self.player.code_source(format),
            *(_respelled(line, format) for line in table),
            "",
            write_assembly([_described(phrase) for phrase in self.phrases], format)
            + syntax.label.format("speech_data_end"),
        ]
        return "\n".join([*lines, ""])

    def _addresses(self) -> list[int]:
        first = self.player.origin + len(self.player.code) + 2 * (len(self.phrases) + 2)
        return list(accumulate((len(phrase.data) for phrase in self.phrases), initial=first))


Linker = Callable[[Sequence[Phrase], Machine], Program]
Packer = Callable[[bytes, int], bytes]  # from machine code and its address to a file that loads it


def bare(code: bytes, origin: int) -> bytes:
    return code


def computer_with(link: Linker, syntaxes: Sequence[str], packers: Mapping[str, Packer]) -> Computer:
    def checked(phrases: Sequence[Phrase], machine: Machine) -> Program:
        program = link(phrases, machine)
        program.check(machine)
        return program

    def source(format: str, phrases: Sequence[Phrase], machine: Machine) -> str:
        return checked(phrases, machine).source(format, machine)

    def file(pack: Packer, phrases: Sequence[Phrase], machine: Machine) -> bytes:
        program = checked(phrases, machine)
        return pack(program.machine_code(), program.player.origin)

    return Computer(
        players={format: partial(source, format) for format in syntaxes},
        files={format: partial(file, pack) for format, pack in packers.items()},
    )


def with_seal_at_end(disc: bytes) -> bytes:
    """Memory is far smaller than a disc, so the last sector is always free."""
    return disc[: -len(BLANK_SEAL)] + BLANK_SEAL.encode()


def _described(phrase: Phrase) -> Phrase:
    return replace(phrase, comment=write_description(phrase.known_chip, len(phrase.data), phrase.seconds))


def _respelled(line: str, format: str) -> str:
    code, mark, remark = line.partition(";")
    respelled = code.rstrip()
    for pattern, replacement in RESPELLINGS.get(format, {}).items():
        respelled = re.sub(pattern, replacement, respelled)
    return f"{respelled.ljust(len(code))}{SYNTAXES[format].comment}{remark}" if mark else respelled
