"""Instructions as objects, and as the bits that the sequencer reads."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from chiptalk.chips.sp0256.tables import BASE, HEAD_BITS, JMP, RTS, SETMODE, WORD_BITS, fields_of, mirrored

REMEMBERED_FRAMES = 1 << 14  # the studio packs a whole phrase after each edit, and most frames are as they were


class FrameCode(NamedTuple):
    opcode: int
    mode: int
    repeats: int
    values: tuple[int, ...]  # of its fields, unsigned


def bits_of(value: int, width: int) -> str:
    """The bits as text, in the order in which the chip reads them."""
    return f"{value:0{width}b}"[::-1]


def value_of(bits: str) -> int:
    return int(bits[::-1] or "0", 2)


def as_bits(data: bytes) -> str:
    return bits_of(int.from_bytes(data, "little"), 8 * len(data)) if data else ""


def as_bytes(bits: str) -> bytes:
    return value_of(bits).to_bytes(-(-len(bits) // 8), "little")


def head(opcode: int, operand: int) -> str:
    return bits_of(operand | opcode << 4, HEAD_BITS)


def jump(opcode: int, target: int) -> str:
    """The bits of a JMP or JSR. They do not hold the target's page, which SETPAGE gives."""
    return head(opcode, mirrored(target >> 8 & 15, 4)) + bits_of(mirrored(target & 255, 8), 8)


def set_page(address: int) -> str:
    """The bits of a SETPAGE to the page of that address."""
    return head(RTS, mirrored(address >> 12 & 15, 4))


def jump_target(bits: str, page: int) -> int:
    return page << 12 | int(bits[:4] + bits[8:16], 2)


@lru_cache(REMEMBERED_FRAMES)
def frame_bits(frame: FrameCode) -> str:
    """The frame's own bits, without any SETMODE that must come before it."""
    fields = zip(frame.values, fields_of(frame.opcode, frame.mode) if frame.repeats else (), strict=True)
    return head(frame.opcode, frame.repeats & 15) + "".join(bits_of(value, field.width) for value, field in fields)


def frame_values(bits: str, start: int, opcode: int, mode: int) -> tuple[int, ...]:
    """The values of the fields of the frame whose first bit is `bits[start]`."""
    values, at = [], start + HEAD_BITS
    for field in fields_of(opcode, mode):
        values.append(value_of(bits[at : at + field.width]))
        at += field.width
    return tuple(values)


def entry_bits(frames: Iterable[FrameCode]) -> str:
    """One entry that has no jumps, and so can lie anywhere. It does not rely on the mode that it finds."""
    parts, mode = [], None
    for frame in frames:
        if frame.repeats > 15 or (frame.mode != mode and frame.values):
            mode = frame.mode
            parts.append(head(SETMODE, mode << 2 | frame.repeats >> 4))
        parts.append(frame_bits(frame))
    return "".join([*parts, head(RTS, 0)])


def image_of(entries: list[str]) -> bytes:
    """A table of jumps, and then the entries. They must all start within the first 2 KB."""
    table, code = "", b""
    for bits in entries:
        table += jump(JMP, BASE + 2 * len(entries) + len(code))
        code += as_bytes(bits)
    return as_bytes(table) + code


def as_words(bits: str) -> bytes:
    """Ten bits in each big-endian word of sixteen, as an Intellivision's ROM files have them."""
    return b"".join(value_of(bits[at : at + WORD_BITS]).to_bytes(2, "big") for at in range(0, len(bits), WORD_BITS))


def from_words(data: bytes) -> str:
    words = (int.from_bytes(data[at : at + 2], "big") for at in range(0, len(data) - 1, 2))
    return "".join(bits_of(word % (1 << WORD_BITS), WORD_BITS) for word in words)
