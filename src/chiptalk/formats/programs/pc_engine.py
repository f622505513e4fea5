"""The PC Engine's CD unit: a player, and a HuCard that uses it.

bank 0:      | players/pc-engine-program.s | players/pc-engine.s | count | total | table | ... | vectors |
from bank 1: | the phrases, as they lie in the ADPCM memory | ... | seal |
"""

import math
import struct
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from chiptalk.chips.oki.chip import OkiChip
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.programs.board_chip import RATE_TOLERANCE, as_sent, conversion_advice
from chiptalk.formats.programs.computer import Computer, player_source
from chiptalk.formats.source.assembly_writer import write_assembly
from chiptalk.machines import Machine
from chiptalk.support.errors import OptionError
from chiptalk.support.seal import BLANK_SEAL

ORIGIN, BANK_BYTES = 0xE000, 0x2000
CARD_BYTES = 0x40000  # as a System Card, in whose place Mednafen can then run it
ADPCM_BYTES = 0x10000
LAST_END = 0xFFFE  # MAME never finishes a phrase that ends later, so a full memory loses its last four samples
MOST_PHRASES = 256
RATES = [32_087.5 / (16 - code) for code in range(16)]  # by the value at $180E
SWAPPED_NIBBLES = bytes((byte << 4 | byte >> 4) & 255 for byte in range(256))
# The two sources, assembled at $E000. A test assembles them again with ca65.
CODE = bytes.fromhex(
    "78D4D8A9FF5301A9F85302A2FF9A9C0218A9012024E062482086E0681ACDF8E0D0F580FEAA430448A9808D0D189C0D189C08189C"
    "0918A9038D0D183A8D0D189C0D18ADFAE085F8ADFBE085F964EEA000A940291F094085EF8A5304E8B1EE8D0A18AD0C182904D0F9"
    "A5F8D002C6F93A85F805F9F00DC8D0E4E6EFA5EFC960D0DC80D068530460208FE020E4E0D0FB609C0D1864EFA2030A26EFCAD0FA"
    "69FC85EEA5EF69E085EFAD0C182908D0F9C220D7E0A9088D0D18AD0A18AD0C1830FB9C0D1820D7E0A9108D0D189C0D18B1EE8D0E"
    "18A9608D0D1860B1EE8D0818C8B1EE8D0918C860AD0D182920F00CAD0C1829014901D0039C0D1860"
)


def _rate_code(chip: OkiChip, machine: Machine) -> int:
    code = min(range(len(RATES)), key=lambda code: abs(RATES[code] - chip.sample_rate))
    if not math.isclose(RATES[code], chip.sample_rate, rel_tol=RATE_TOLERANCE):
        raise OptionError(
            f"The speech is at {chip.sample_rate:.0f} Hz, and the nearest rate on {machine.name} is"
            f" {RATES[code]:.0f} Hz. {conversion_advice(machine)}"
        )
    return code


def _sent(phrase: Phrase, machine: Machine) -> tuple[Phrase, int]:
    """The codes with the high nibble first, and the code of their rate."""
    chip = phrase.chip or machine.chip_for()
    if not isinstance(chip, OkiChip) or chip.bits != 4:
        raise OptionError(f"{machine.name} plays only codes of four bits. {conversion_advice(machine)}")
    if chip.overflow == "clamp" and any(
        fault.kind == "wrap" for fault in replace(chip, overflow="wrap").faults(phrase.data)
    ):
        raise OptionError(
            f"The speech is for a decoder that clamps, and would wrap with a loud crack on {machine.name}."
            f" {conversion_advice(machine)}"
        )
    data = phrase.data.translate(SWAPPED_NIBBLES) if chip.nibble_order == "low" else phrase.data
    return as_sent(phrase, chip.at_defaults("nibble_order"), data), _rate_code(chip, machine)


def _laid_out(phrases: Sequence[Phrase], machine: Machine) -> tuple[list[Phrase], list[tuple[int, ...]]]:
    """The phrases, and the rows of words that the player reads: the count and the total, and then each entry."""
    total = sum(len(phrase.data) for phrase in phrases)
    if total > ADPCM_BYTES:
        raise OptionError(
            f"The speech takes {total:,} bytes, and the ADPCM memory on {machine.name} has room for {ADPCM_BYTES:,}."
            " Say less, or give a lower --rate such as 8022."
        )
    if len(phrases) > MOST_PHRASES:
        raise OptionError(f"There are {len(phrases):,} phrases, and this player takes at most {MOST_PHRASES}.")
    sent = [_sent(phrase, machine) for phrase in phrases]
    starts = accumulate((len(phrase.data) for phrase in phrases), initial=0)
    entries = [
        (min(start, LAST_END), max(min(len(phrase.data), LAST_END - start), 0), rate, 0)
        for start, (phrase, rate) in zip(starts, sent, strict=False)
    ]
    return [phrase for phrase, _ in sent], [(len(phrases),), (total % ADPCM_BYTES,), *entries]


def write_player(phrases: Sequence[Phrase], machine: Machine) -> str:
    phrases, rows = _laid_out(phrases, machine)
    count, total, *entries = (f"        .word {','.join(map(str, row))}" for row in rows)
    lines = [player_source("pc-engine.s"), "speech_count:", count]
    lines += ["speech_total:                   ; bytes, where 0 stands for 65,536", total]
    lines += ["speech_table:                   ; address in the ADPCM memory, length, rate, spare", *entries, ""]
    lines += [
        "        .rodata                 ; longer speech needs a segment of its own",
        "speech_bytes:",
    ]
    return "\n".join([*lines, write_assembly(phrases, "6502")])


def write_card(phrases: Sequence[Phrase], machine: Machine) -> bytes:
    phrases, rows = _laid_out(phrases, machine)
    table = b"".join(struct.pack(f"<{len(row)}H", *row) for row in rows)
    first_bank = (CODE + table).ljust(BANK_BYTES - 2, b"\xff") + struct.pack("<H", ORIGIN)  # the reset vector
    card = first_bank + b"".join(phrase.data for phrase in phrases)
    return card.ljust(CARD_BYTES - len(BLANK_SEAL), b"\xff") + BLANK_SEAL.encode()


COMPUTER = Computer(players={"6502": write_player}, files={"program": write_card})
