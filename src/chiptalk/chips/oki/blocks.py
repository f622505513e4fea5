"""The format of compressed ADPCM, version 1. examples/expand_adpcm.c reads it too.

After the bytes "CK" and the version come nibbles, the high one of each byte first:

    | times | lead | length - 1, two nibbles | `lead` codes | `length` codes |   ... and a `times` of 0 to end

The lead is played once. It brings the decoder to where the rest should start.

    times 1         the rest is played once
    times 2 to 14   the rest is played over and over, until the block with its lead has `times` x `length` samples
    times 15        no codes follow the lead, and there are 8 x `length` samples of silence

The decoder is never reset: the encoder has played every repeat, and allowed for it.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from chiptalk.chips.oki.arithmetic import Codes, idle
from chiptalk.chips.oki.packing import Packing
from chiptalk.support.errors import InputError

SIGNATURE, VERSION = b"CK", 1
OPENING = SIGNATURE + bytes([VERSION])
END, ONCE, MOST_TIMES, SILENCE = 0, 1, 14, 15  # values of `times`
HEADER_NIBBLES = 4
LONGEST_LEAD, LONGEST = 15, 256  # codes in the lead, and after it
SILENCE_UNIT = 8  # samples
FIXED_NIBBLES = 2 * len(OPENING) + 1  # the signature, the version and the end mark
MOST_SAMPLES = 1 << 27  # four and a half hours at 8 kHz


class Block(NamedTuple):
    times: int
    lead: Codes
    length: int
    codes: Codes  # none in a silence

    @property
    def nibbles(self) -> int:
        return HEADER_NIBBLES + len(self.lead) + len(self.codes)

    @property
    def samples(self) -> int:
        if self.times == ONCE:
            return len(self.lead) + self.length
        if self.times == SILENCE:
            return len(self.lead) + self.length * SILENCE_UNIT
        return self.times * self.length

    def expanded(self) -> Codes:
        rest = idle(2) if self.times == SILENCE else self.codes
        return np.concatenate([self.lead, np.resize(rest, self.samples - len(self.lead))])


def straight(codes: Codes) -> Iterator[Block]:
    """Blocks that play the codes once."""
    for start in range(0, len(codes), LONGEST_LEAD + LONGEST):
        piece = codes[start : start + LONGEST_LEAD + LONGEST]
        yield Block(ONCE, piece[:-LONGEST], len(piece[-LONGEST:]), piece[-LONGEST:])


def write_blocks(blocks: Iterable[Block]) -> bytes:
    nibbles = bytearray()
    for block in blocks:
        nibbles += bytes([block.times, len(block.lead), *divmod(block.length - 1, 16)])
        nibbles += block.lead.tobytes() + block.codes.tobytes()
    return OPENING + Packing().pack(np.frombuffer(nibbles + bytes([END]), np.uint8))


def read_blocks(data: bytes) -> Iterator[Block]:
    if not data.startswith(SIGNATURE) or len(data) == len(SIGNATURE):
        raise InputError("The data is not compressed ADPCM from chiptalk. For plain codes, give --chip msm5205.")
    if (version := data[len(SIGNATURE)]) != VERSION:
        raise InputError(
            f"The data is version {version} of compressed ADPCM. This chiptalk reads {VERSION}: upgrade it."
        )
    nibbles = Packing().unpack(data)
    at, samples = 2 * len(OPENING), 0
    while at + HEADER_NIBBLES <= len(nibbles):
        if nibbles[at] == END:
            following = at // 2 + 1
            if not data.startswith(OPENING, following):
                break
            at = 2 * (following + len(OPENING))  # files were joined end to end
            continue
        times, lead, high, low = nibbles[at : at + HEADER_NIBBLES].tolist()
        length, start = 16 * high + low + 1, at + HEADER_NIBBLES + lead
        at = start if times == SILENCE else start + length
        if at >= len(nibbles):
            break
        block = Block(times, nibbles[start - lead : start], length, nibbles[start:at])
        if times not in (ONCE, SILENCE) and lead > length:
            raise InputError(
                f"The compressed data is damaged near byte {start // 2}: a lead is longer than its period."
            )
        if (samples := samples + block.samples) > MOST_SAMPLES:
            raise InputError(f"The compressed data expands to more than the limit of {MOST_SAMPLES:,} samples.")
        yield block
    if at >= len(nibbles) or nibbles[at] != END:
        raise InputError("The compressed data stops before its end mark. Is a part missing?")
