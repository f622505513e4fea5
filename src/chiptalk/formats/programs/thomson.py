"""What the Thomson TO and MO share: a program for their MEA8000 extension, which runs at any address.

| players/thomson-program.a09 | players/thomson.a09 | count | each phrase's start and end | the phrases |
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from chiptalk.chips.mea8000.chip import Mea8000
from chiptalk.chips.mea8000.files import MOST_FRAMES, write_files
from chiptalk.formats.phrase import Phrase, lower_case_names
from chiptalk.formats.programs.board_chip import as_sent, board_chip
from chiptalk.formats.programs.computer import Computer, check_fit, player_source
from chiptalk.formats.programs.thomson_tape import TapeKind, write_tape
from chiptalk.formats.source.assembly_writer import write_assembly
from chiptalk.machines import Machine
from chiptalk.support.errors import OptionError

# The two sources, assembled, with pp for the page of the ports. A test disassembles this and compares it with them.
CODE = (
    "3476108E00001F208D0B312110AC8D008926F335F68D058D2F26FC3958495849308D0078308BEC02338BEF8D006AEC84308B861E"
    "B7ppFFEC84338BEF8D0057A603B7ppFE30042047AE8D00482741B6ppFF2A3CAC8D003F2226270CC604A680B7ppFE5A26F82028EC"
    "1CB7ppFEF7ppFEEC1E84F8C41FB7ppFEF7ppFE30012010301FAC8D001326AB861AB7ppFF8E0000AF8D000139000000000000"
)
ENTRY_BYTES = 4


def _sent(phrase: Phrase, machine: Machine) -> Phrase:
    """Speech files with true headers, which hold the frames that are heard. The player adds its own dummy frame."""
    chip = board_chip(phrase, machine, Mea8000)
    files = [replace(file, rows=file.sounded(chip.ending)) for file in chip.playable(phrase.data)]
    files = [file for file in files if len(file.rows)]
    if not files:
        raise OptionError(f"{phrase.name or 'The phrase'} has no frames, so there is nothing for a player to say.")
    if (longest := max(len(file.rows) for file in files)) > MOST_FRAMES:
        raise OptionError(f"A speech file has {longest:,} frames, and its header can count {MOST_FRAMES:,}. Say less.")
    return as_sent(phrase, chip.at_defaults("ending", "start_pitch"), write_files(files))


@dataclass(frozen=True)
class Thomson:
    port_page: int  # the high byte of the chip's two addresses
    origin: int  # of the bare program
    tape_origin: int  # clear of BASIC's own memory
    ram_end: int
    tape: TapeKind

    @property
    def code(self) -> bytes:
        return bytes.fromhex(CODE.replace("pp", f"{self.port_page:02X}"))

    @property
    def computer(self) -> Computer:
        return Computer(players={"6809": self.player}, files={"program": self.program, "k7": self.k7})

    def _fitting(self, phrases: Sequence[Phrase], machine: Machine, origin: int) -> list[Phrase]:
        phrases = [_sent(phrase, machine) for phrase in phrases]
        size = len(self.code) + 2 + sum(ENTRY_BYTES + len(phrase.data) for phrase in phrases)
        check_fit(size, self.ram_end - origin, machine, f"the memory from ${origin:04X}")
        return phrases

    def player(self, phrases: Sequence[Phrase], machine: Machine) -> str:
        phrases = self._fitting(phrases, machine, self.origin)
        lines = [f"speech_data equ ${self.port_page:02X}FE", "", player_source("thomson.a09")]
        lines += [f"speech_count fdb {len(phrases)}", "speech_table"]
        for number, label in enumerate(lower_case_names([phrase.name for phrase in phrases])):
            start = f"{label}-speech_table-{ENTRY_BYTES * number}"
            lines.append(f"        fdb  {start},{start}+{len(phrases[number].data)}")
        return "\n".join([*lines, "", write_assembly(phrases, "6809")])

    def program(self, phrases: Sequence[Phrase], machine: Machine) -> bytes:
        return self._linked(self._fitting(phrases, machine, self.origin))

    def k7(self, phrases: Sequence[Phrase], machine: Machine) -> bytes:
        return write_tape(self.tape, self._linked(self._fitting(phrases, machine, self.tape_origin)), self.tape_origin)

    def _linked(self, phrases: Sequence[Phrase]) -> bytes:
        bounds = accumulate((len(phrase.data) for phrase in phrases), initial=ENTRY_BYTES * len(phrases))
        table = b"".join(
            struct.pack(">HH", start - ENTRY_BYTES * number, end - ENTRY_BYTES * number)  # from the entry itself
            for number, (start, end) in enumerate(pairwise(bounds))
        )
        return self.code + struct.pack(">H", len(phrases)) + table + b"".join(phrase.data for phrase in phrases)
