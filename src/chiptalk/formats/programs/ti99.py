"""The TI-99/4A with its Speech Synthesizer: a cartridge of 8 KiB, bare or packed for MAME.

| header | players/ti99-program.a99 | players/ti99.a99 | count | each phrase's start and end | the phrases |
"""

import io
import re
import struct
import zipfile
from collections.abc import Sequence
from itertools import accumulate, pairwise

from chiptalk.chips.ti.bitstream import STARTING_BYTES
from chiptalk.chips.ti.chip import TiChip
from chiptalk.chips.ti.faults import HEADER_FAULT, strings_in
from chiptalk.chips.ti.layout import ENERGY, STOP
from chiptalk.chips.ti.streams import first_stream_bytes, split_at_stops, without_stops
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.programs.board_chip import as_sent, board_chip
from chiptalk.formats.programs.computer import Computer, check_fit, player_source
from chiptalk.formats.source.assembly_writer import SYNTAXES, symbols_for, write_assembly
from chiptalk.machines import Machine
from chiptalk.support.errors import OptionError
from chiptalk.support.seal import BLANK_SEAL

ORIGIN, CARTRIDGE_BYTES = 0x6000, 0x2000
LARGEST_RAM = 0x6000  # the upper part of the memory expansion, which is the most that a player can lie in
# The mark AA and a version, and at 6006 the address of the menu's entry: no next entry, the code's address and a name.
HEADER = bytes.fromhex("AA01 0100 0000 6010 0000 0000 0000 0000  0000 601C") + b"\x06SPEECH\0"
# The two sources, assembled at 601C. A test disassembles these bytes and compares them with the sources.
CODE = bytes.fromhex(
    "03000000C18B04C5C04506A060340585880560D016F90456C10B06A0604206A0606016FD04540A21022160D2C8018332020160C0"
    "02028320CCB10282833016FCC8018334C0CBC0608334132906A08320C0A08332D02083301114C042132004E0833202007060D800"
    "940002010008060116FE0A8016F8C072C8128336020200101007C082160C02404000130902020008880183361304D83194000602"
    "16F9C80183340453D820900083301000100010001000045B"
)
LAYOUT = """<?xml version="1.0" encoding="utf-8"?>
<romset version="1.0">
  <resources><rom id="rom" file="speechc.bin"/></resources>
  <configuration><pcb type="standard"><socket id="rom_socket" uses="rom"/></pcb></configuration>
</romset>
"""


def _sent(phrase: Phrase, machine: Machine) -> Phrase:
    """One stream that stops, and is long enough to start. The chip would take any bytes after it for commands."""
    chip = board_chip(phrase, machine, TiChip)
    engine, data = chip.engine, chip.ordered(phrase.data)
    if strings_in(engine, data):
        raise OptionError(HEADER_FAULT.message)
    streams = [stream[: first_stream_bytes(engine, stream)] for stream in split_at_stops(engine, data)]
    if len(streams) > 1 or STOP not in engine.layout.unpack(data)[0][-1:, ENERGY]:
        data = without_stops(engine, b"".join(streams))
    else:
        data = streams[0].ljust(STARTING_BYTES, b"\0")
    return as_sent(phrase, chip.at_defaults("bit_order"), data)


def _size(phrases: Sequence[Phrase]) -> int:
    return len(HEADER + CODE) + 2 + sum(4 + len(phrase.data) for phrase in phrases)


def write_player(phrases: Sequence[Phrase], machine: Machine) -> str:
    phrases, source = [_sent(phrase, machine) for phrase in phrases], player_source("ti99.a99")
    check_fit(_size(phrases), LARGEST_RAM, machine, "the memory expansion")
    taken = [*re.findall(r"(?m)^\w+", source), "SPCNT", "SPTABL"]
    labels = symbols_for([*taken, *(phrase.name for phrase in phrases)], SYNTAXES["tms9900"])[len(taken) :]
    table = ["* How many phrases there are, and their starts and ends."]
    table += [f"SPCNT  DATA {len(phrases)}", "SPTABL EQU  $"]
    table += [f"       DATA {label},{label}+{len(each.data)}" for label, each in zip(labels, phrases, strict=True)]
    return "\n".join([f"{source}*", *table, "*", write_assembly(phrases, "tms9900", taken)])


def write_cartridge(phrases: Sequence[Phrase], machine: Machine) -> bytes:
    phrases = [_sent(phrase, machine) for phrase in phrases]
    check_fit(_size(phrases), CARTRIDGE_BYTES, machine, "a cartridge")
    speech = b"".join(phrase.data for phrase in phrases)
    bounds = accumulate((len(phrase.data) for phrase in phrases), initial=ORIGIN + _size(phrases) - len(speech))
    table = struct.pack(">H", len(phrases)) + b"".join(struct.pack(">HH", *pair) for pair in pairwise(bounds))
    return (HEADER + CODE + table + speech).ljust(CARTRIDGE_BYTES, b"\0")


def write_rpk(phrases: Sequence[Phrase], machine: Machine) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.comment = BLANK_SEAL.encode()  # which none of the archive's own checksums covers
        for name, content in (("layout.xml", LAYOUT.encode()), ("speechc.bin", write_cartridge(phrases, machine))):
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system, entry.external_attr = 3, 0o644 << 16  # as on Unix, wherever it is written
            archive.writestr(entry, content)
    return packed.getvalue()


COMPUTER = Computer(players={"tms9900": write_player}, files={"program": write_cartridge, "rpk": write_rpk})
