"""Frames as rows of registers. Each is packed by the instruction that it names, or the shortest that will do."""

from collections.abc import Sequence
from functools import cache, lru_cache

from chiptalk.chips.common.columns import Column, FieldError, Fields, code_in
from chiptalk.chips.sp0256.microcode import REMEMBERED_FRAMES, FrameCode, entry_bits, image_of
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.tables import (
    ADD,
    AM,
    CONTROL,
    HEAD_BITS,
    IA,
    IP,
    MODES,
    MOST_REPEATS,
    NOISE_PERIOD,
    OPCODES,
    PAUSE,
    PR,
    REGISTERS,
    TOP,
    amplitude_of,
    cleared_by,
    field_bits,
    fields_of,
)

NAMES = [register.lower() for register in REGISTERS]
COLUMNS = [
    Column("instruction", len(OPCODES) - 1, OPCODES, is_optional=True),
    Column("mode", 3, is_optional=True),
    Column("repeats", MOST_REPEATS),
    *(Column(name, 255) for name in NAMES),
]
PAUSE_ROW = dict.fromkeys(NAMES, 0) | {"instruction": PAUSE, "repeats": 1, "pr": NOISE_PERIOD}


def named_rows(program: Program) -> list[Fields]:
    rows = []
    program.survey()
    for _, core in program.entries():
        while core.next_frame():
            head = {"instruction": core.opcode, "mode": core.mode, "repeats": core.repeats}
            rows.append(head | dict(zip(NAMES, core.registers, strict=True)))
            core.skip_frame()
    return rows


def frame_codes(rows: Sequence[Fields]) -> list[FrameCode]:
    frames: list[FrameCode] = []
    before, mode = [0] * len(NAMES), 0
    for number, row in enumerate(rows):
        wanted, repeats = [code_in(rows, number, name) for name in NAMES], code_in(rows, number, "repeats")
        if not repeats:
            raise FieldError(number, "repeats is 0. To leave the frame out, delete its row")
        choices = _by_size(mode)
        if "instruction" in row and row["instruction"] not in CONTROL:
            choices = [(row["instruction"], row.get("mode", mode)), *choices]
        opcode, mode, values = next(  # LOADALL can set any registers, so there is always one
            (*choice, values)
            for choice in choices
            if (values := _values(*choice, tuple(before), tuple(wanted))) is not None
        )
        frames.append(FrameCode(opcode, mode, repeats, values))
        before = wanted
        for register, glide in ((AM, IA), (PR, IP)):  # once in each period, and once more after the last
            before[register] = (before[register] + (repeats + 1) * before[glide]) % 256
    return frames


@cache
def _by_size(present_mode: int) -> list[tuple[int, int]]:
    """Every frame's opcode in every mode, from the shortest up. A change of mode costs a SETMODE."""

    def size(choice: tuple[int, int]) -> int:
        opcode, mode = choice
        return field_bits(opcode, mode) + (0 if mode == present_mode else HEAD_BITS)

    return sorted(
        ((opcode, mode) for opcode in range(len(OPCODES)) if opcode not in CONTROL for mode in MODES), key=size
    )


@lru_cache(REMEMBERED_FRAMES)
def _values(opcode: int, mode: int, before: tuple[int, ...], wanted: tuple[int, ...]) -> tuple[int, ...] | None:
    """The fields with which the instruction turns the one set of registers into the other, if it can."""
    cleared = cleared_by(opcode, mode, "mame")
    registers = [0 if cleared >> register & 1 else value for register, value in enumerate(before)]
    if opcode == PAUSE:
        registers[PR] = NOISE_PERIOD
    values = []
    for field in fields_of(opcode, mode):
        register, width, shift, action = field
        old = registers[register]
        if action == ADD:
            change = (wanted[register] - old) % 256
            value = (change >> shift) % (1 << width)
            if change >= 128:  # a fall, which needs the sign bit
                value |= 1 << (width - 1)
            registers[register] = (old + (field.number(value) << shift)) % 256
        else:
            value = (wanted[register] >> shift) % (1 << width)
            kept = old % (1 << shift) if action == TOP else 0
            registers[register] = (value << shift) + kept
        values.append(value)
    return tuple(values) if tuple(registers) == wanted else None


def repaired_rows(rows: list[Fields]) -> list[Fields]:
    """End with a pause, and turn down each frame that overloads. No frame's sound rings on into the next."""
    if not rows or amplitude_of(rows[-1]["am"]) or rows[-1]["ia"]:
        rows.append(PAUSE_ROW)
    while loud := Program(image_of([entry_bits(frame_codes(rows))]), bytes(1), "mame").overloaded_frames():
        for number in loud:
            amplitude = _quieter(rows[number]["am"])
            rows[number] = rows[number] | {"am": amplitude, "ia": rows[number]["ia"] if amplitude else 0}
    return rows


def _quieter(amplitude: int) -> int:
    """The next AM down that every instruction can load."""
    lower = [code for code in range(0, 256, 4) if amplitude_of(code) < amplitude_of(amplitude)]
    return max(lower, key=amplitude_of, default=0)
