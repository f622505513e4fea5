# cython: annotation_typing=False
"""The instruction set, under Joe Zbiciak's names.

    | operand, 4 bits | opcode, 4 bits | fields ... |

Bit 0 of each byte comes first, and every field is sent lowest bit first. Jump addresses and pages are mirrored.
Two mode bits change the fields: P makes them finer, and S adds the sixth stage.
"""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import cython

# Only mypy and ruff read this block. The values, for both C and Python, are in tables.pxd.
if not cython.compiled and TYPE_CHECKING:
    AM = PR = B0 = F0 = B3 = IA = IP = REGISTER_COUNT = STAGES = 0
    RTS = SETMODE = JSR = JMP = PAUSE = LOADALL = LOAD_2 = LOAD_4 = LOAD_C = LOAD_E = 0
    SETMSB_3 = SETMSB_5 = SETMSB_6 = SETMSB_A = DELTA_9 = DELTA_D = SET = TOP = ADD = 0
    SOUNDING = HALTED = STARVED = LOOPING = LOWEST_ADDRESS = BASE = FIFO_ADDRESS = END = 0
    HEAD_BITS = JUMP_BITS = WORD_BITS = FIFO_WORDS = NOISE_PERIOD = PAUSE_PERIOD = NOISE_TAPS = REAL_LIMIT = 0
    CODES = OP = LENGTH = 0

CYCLES_PER_SAMPLE, NOMINAL_RATE = 312, 10_000
REGISTERS = ("AM", "PR", "B0", "F0", "B1", "F1", "B2", "F2", "B3", "F3", "B4", "F4", "B5", "F5", "IA", "IP")
# fmt: off
OPCODES = (
    "RTS", "SETMODE", "LOAD_4", "LOAD_C", "LOAD_2", "SETMSB_A", "SETMSB_6", "LOAD_E",
    "LOADALL", "DELTA_9", "SETMSB_5", "DELTA_D", "SETMSB_3", "JSR", "JMP", "PAUSE",
)
# fmt: on
CONTROL = (RTS, SETMODE, JSR, JMP)
FINE, SIX_STAGES = 1, 2  # P and S in a mode, as they lie in SETMODE's top two bits
MODES = range(4)
MOST_REPEATS = 63
MAGNITUDES = (0, *range(9, 297, 8), *range(297, 425, 4), *range(425, 481, 2), *range(481, 512))

# For each stage, the width and shift of B, and then those of F. The first line is without P, and the second with it.
_LOADS = (
    ((3, 4, 5, 3), (3, 4, 5, 3), (3, 4, 5, 3), (4, 3, 6, 2), (7, 1, 6, 2), (8, 0, 8, 0)),
    ((6, 1, 6, 2), (6, 1, 6, 2), (6, 1, 6, 2), (6, 1, 7, 1), (8, 0, 8, 0), (8, 0, 8, 0)),
)
_DELTAS = (
    ((3, 4, 3, 3), (3, 4, 3, 3), (3, 4, 3, 3), (3, 3, 4, 2), (4, 1, 4, 2), (5, 0, 5, 0)),
    ((4, 1, 4, 2), (4, 1, 4, 2), (4, 1, 4, 2), (4, 1, 5, 1), (5, 0, 5, 0), (5, 0, 5, 0)),
)


class Field(NamedTuple):
    register: int
    width: int
    shift: int
    action: int  # SET, TOP or ADD

    def number(self, value: int) -> int:
        """The number that the field's bits stand for. It is signed in a delta."""
        if self.action == ADD and value >> (self.width - 1):
            return value - (1 << self.width)
        return value


@cache
def fields_of(opcode: int, mode: int, model: str = "mame") -> tuple[Field, ...]:
    """The fields of a frame, in the order in which they are read. Other instructions have none."""
    stages = range(6 if mode & SIX_STAGES else 5)
    first_three, rest = stages[:3], stages[3:]
    amplitude, pitch = Field(AM, 6, 2, SET), Field(PR, 8, 0, SET)
    glides = [Field(IA, 5, 0, SET), Field(IP, 5, 0, SET)]
    changes = [Field(AM, 4, 2, ADD), Field(PR, 5, 0, ADD)]
    if mode & SIX_STAGES:
        everything = [*range(REGISTER_COUNT)]
    elif model == "jzintv":
        everything = [*range(REGISTERS.index("B5")), IA, IP]
    else:
        everything = [*range(IA)]
    layouts = {
        LOADALL: [Field(register, 8, 0, SET) for register in everything],
        LOAD_C: [amplitude, pitch, *_filter_fields(stages, mode, SET)],
        LOAD_2: [amplitude, pitch, *_filter_fields(stages, mode, SET), *glides],
        LOAD_4: [amplitude, pitch, *_filter_fields(rest, mode, SET)],
        LOAD_E: [amplitude, pitch],
        SETMSB_A: [amplitude, *_filter_fields(first_three, mode, TOP)],
        SETMSB_5: [amplitude, pitch, *_filter_fields(first_three, mode, TOP)],
        SETMSB_3: [amplitude, pitch, *_filter_fields(first_three, mode, TOP), *glides],
        SETMSB_6: [amplitude, *_filter_fields(rest, mode, TOP)],
        DELTA_9: [*changes, *_filter_fields(stages, mode, ADD)],
        DELTA_D: [*changes, *_filter_fields(rest, mode, ADD)],
    }
    return tuple(layouts.get(opcode, ()))


def _filter_fields(stages: range, mode: int, action: int) -> list[Field]:
    sizes = _DELTAS if action == ADD else _LOADS
    fields = []
    for stage in stages:
        b_width, b_shift, f_width, f_shift = sizes[mode & FINE][stage]
        if action != TOP:
            fields.append(Field(B0 + 2 * stage, b_width, b_shift, action))
        fields.append(Field(F0 + 2 * stage, f_width, f_shift, action))
    return fields


@cache
def field_bits(opcode: int, mode: int, model: str = "mame") -> int:
    """The size of a frame without its head."""
    return sum(field.width for field in fields_of(opcode, mode, model))


def cleared_by(opcode: int, mode: int, model: str) -> int:
    """A bit for each register that the frame sets to 0 before it reads its fields."""
    unused_stage = 0 if mode & SIX_STAGES else 0b11 << REGISTERS.index("B5")
    if model == "jzintv":
        if opcode == LOAD_4 or (opcode == DELTA_D and not mode & FINE):
            first_three_stages = 0b111111 << B0
            return unused_stage | first_three_stages
        return unused_stage | 1 << AM if opcode == PAUSE else unused_stage
    if opcode in (LOADALL, LOAD_C, LOAD_2, LOAD_4, PAUSE):
        return 0xFFFF
    return unused_stage if opcode in (SETMSB_A, SETMSB_5, SETMSB_3, SETMSB_6) else 0


def coefficient(register: int) -> int:
    """In 512ths for B, and 256ths for F. The sign is the opposite of the byte's."""
    return -MAGNITUDES[register] if register < 128 else MAGNITUDES[-register & 127]


def amplitude_of(register: int) -> int:
    """AM has an exponent of three bits above a mantissa of five."""
    return (register & 31) << (register >> 5)


def mirrored(value: int, width: int) -> int:
    return int(f"{value:0{width}b}"[::-1], 2)
