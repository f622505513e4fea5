"""The Intellivision with the Intellivoice: a cartridge of 8K big-endian words at $5000.

| header | players/intellivision-program.asm | players/intellivision.asm | each phrase's list, 0 | lists and chunks |
"""

import struct
from collections.abc import Sequence
from dataclasses import replace

from chiptalk.chips.sp0256.chip import Sp0256
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.programs.board_chip import board_chip
from chiptalk.formats.programs.computer import Computer, check_fit, player_source
from chiptalk.formats.source.intellivoice import Chunked, chunked, write_decles, write_voices
from chiptalk.machines import Machine

ORIGIN, CARTRIDGE_WORDS = 0x5000, 0x2000
LARGEST_SEGMENT = 0x4000  # words, from $C000: no longer run of addresses is free for a cartridge
# The system reads each address in the header from two words, low byte first.
HEADER = (
    *(0x200, 0x022),  # moving objects' pictures, which are unused. As code, this is a branch to speech_main.
    *(0x0D, 0x50),  # an empty table of processes
    *(0x1C, 0x50),  # speech_boot
    *(0x0D, 0x50),  # the background's pictures
    *(0x0F, 0x50),  # which of those to load: none
    *(0x14, 0x50),  # the date and title
    0x3C0,  # run the code after the title, with no key clicks
    *(0, 0, 1, 1, 1, 1, 1),  # the border, the colour stack mode and five colours
    *(82, *b"SPEECH", 0),  # the Intellivoice's year
)
# The two sources, assembled at $501C. A test disassembles these bytes and compares them with the sources.
CODE = bytes.fromhex(
    "000302BE02F000040150002402200001027500040150003601D20090000401500043000A02BB509A00D302980080022C000B02B7"
    "02B804000240008101C00240035C0240035E00340240035F00AF027500040150004E0004015000540080022C000502B702BC509A"
    "00C402A00240035C0281035E0284035D02800081005C0202003B0201000900890204000602A00240008100110220000F0241035E"
    "0244035D028000800080020300240280035F00800204000501C00240035F020000180089020C00170284035C00A40204001502A0"
    "0080020400080244035C008402A10244035F022000360240035C02B800050240008002B8000100AF01C000AF"
)
PROCEDURES = """
' Set #speech_number to a phrase's number, from 0.
' VOICE.PLAYING falls to 0 when the chip has been sent the whole phrase, a moment before it falls silent.
' INCLUDE this file where the program cannot run into it, such as at its end.

' Says the phrase and waits.
speech_say: PROCEDURE
\tGOSUB speech_start
\tWAIT: WAIT ' VOICE.PLAYING is 0 for a frame as a phrase leaves the queue
\tWHILE VOICE.PLAYING: WAIT: WEND
\tEND

' Adds the phrase to the queue and returns. IntyBASIC feeds the chip at every frame.
speech_start: PROCEDURE
{choices}\tEND
"""


def _words_in(phrase: Chunked) -> int:
    """Each chunk has a pointer and a count, and the list has its 0."""
    return sum(2 + len(words) for words in phrase.chunks.values()) + 1


def _fitting(phrases: Sequence[Phrase], machine: Machine, room: int, place: str) -> list[Chunked]:
    phrases = [replace(phrase, chip=board_chip(phrase, machine, Sp0256)) for phrase in phrases]
    parts = chunked(phrases, must_end_silent=True)
    words = len(HEADER) + len(parts) + 1 + sum(map(_words_in, parts))
    check_fit(len(CODE) + 2 * words, 2 * room, machine, place)
    return parts


def write_player(phrases: Sequence[Phrase], machine: Machine) -> str:
    parts = _fitting(phrases, machine, LARGEST_SEGMENT, "the largest part of a cartridge")
    table = ["speech_table:", *(f"        DECLE   {part.list_label}" for part in parts), ""]
    return "\n".join([player_source("intellivision.asm"), *table, write_decles(parts)])


def write_procedures(phrases: Sequence[Phrase], machine: Machine) -> str:
    parts = _fitting(phrases, machine, LARGEST_SEGMENT, "the largest part of a cartridge")
    choices = "".join(f"\tIF #speech_number = {at} THEN VOICE PLAY {part.label}\n" for at, part in enumerate(parts))
    return write_voices(parts, PROCEDURES.format(choices=choices))


def write_cartridge(phrases: Sequence[Phrase], machine: Machine) -> bytes:
    parts = _fitting(phrases, machine, CARTRIDGE_WORDS, "a cartridge")
    start = ORIGIN + len(HEADER) + len(CODE) // 2 + len(parts) + 1
    table, speech = list[int](), list[int]()
    for part in parts:
        table.append(start + len(speech))
        chunks: list[int] = []
        for words in part.chunks.values():
            speech.append(table[-1] + len(part.chunks) + 1 + len(chunks))
            chunks += [len(words), *words]
        speech += [0, *chunks]
    return (_packed(HEADER) + CODE + _packed([*table, 0, *speech])).ljust(2 * CARTRIDGE_WORDS, b"\0")


def _packed(words: Sequence[int]) -> bytes:
    return struct.pack(f">{len(words)}H", *words)


COMPUTER = Computer(players={"cp1610": write_player, "intybasic": write_procedures}, files={"program": write_cartridge})
