"""The instruction set, under Joe Zbiciak's names.

    | operand, 4 bits | opcode, 4 bits | fields ... |

Bit 0 of each byte comes first, and every field is sent lowest bit first. Jump addresses and pages are mirrored.
Two mode bits change the fields: P makes them finer, and S adds the sixth stage.
"""

from functools import cache
from typing import NamedTuple

CYCLES_PER_SAMPLE, NOMINAL_RATE = 312, 10_000
BASE, FIFO_ADDRESS, END = 0x1000, 0x1800, 0x10000  # an image is loaded at BASE
REGISTERS = ("AM", "PR", "B0", "F0", "B1", "F1", "B2", "F2", "B3", "F3", "B4", "F4", "B5", "F5", "IA", "IP")
AM, PR, B0, F0, IA, IP = 0, 1, 2, 3, 14, 15

# fmt: off
OPCODES = (
    "RTS", "SETMODE", "LOAD_4", "LOAD_C", "LOAD_2", "SETMSB_A", "SETMSB_6", "LOAD_E",
    "LOADALL", "DELTA_9", "SETMSB_5", "DELTA_D", "SETMSB_3", "JSR", "JMP", "PAUSE",
)
# fmt: on
RTS, SETMODE, LOAD_4, LOAD_C, LOAD_2, SETMSB_A, SETMSB_6, LOAD_E = range(8)  # RTS with an operand is SETPAGE
LOADALL, DELTA_9, SETMSB_5, DELTA_D, SETMSB_3, JSR, JMP, PAUSE = range(8, 16)
CONTROL = (RTS, SETMODE, JSR, JMP)
FINE, SIX_STAGES = 1, 2  # P and S in a mode, as they lie in SETMODE's top two bits
MOST_REPEATS, NOISE_PERIOD, PAUSE_PERIOD = 63, 64, 65
REAL_LIMIT = 2047  # of the filter's output, beyond which the one capture of a chip and jzIntv both clip

MAGNITUDES = (0, *range(9, 297, 8), *range(297, 425, 4), *range(425, 481, 2), *range(481, 512))
SET, TOP, ADD = range(3)

# The width and the shift of B and of F in each stage, without and with P.
_LOADS = (
    ((3, 4, 5, 3),) * 3 + ((4, 3, 6, 2), (7, 1, 6, 2), (8, 0, 8, 0)),
    ((6, 1, 6, 2),) * 3 + ((6, 1, 7, 1), (8, 0, 8, 0), (8, 0, 8, 0)),
)
_DELTAS = (
    ((3, 4, 3, 3),) * 3 + ((3, 3, 4, 2), (4, 1, 4, 2), (5, 0, 5, 0)),
    ((4, 1, 4, 2),) * 3 + ((4, 1, 5, 1), (5, 0, 5, 0), (5, 0, 5, 0)),
)


class Field(NamedTuple):
    register: int
    width: int
    shift: int
    action: int  # SET the register, set its TOP bits, or ADD a signed value


@cache
def fields_of(opcode: int, mode: int, model: str = "mame") -> tuple[Field, ...]:
    stages = 6 if mode & SIX_STAGES else 5

    def filter_fields(first: int, end: int, action: int) -> list[Field]:
        sizes = (_DELTAS if action == ADD else _LOADS)[mode & FINE]
        both = [
            Field(B0 + 2 * stage + is_f, *sizes[stage][2 * is_f : 2 * is_f + 2], action)  # type: ignore[call-arg]
            for stage in range(first, end)
            for is_f in (0, 1)
        ]
        return both[1::2] if action == TOP else both

    amplitude, pitch, glides = Field(AM, 6, 2, SET), Field(PR, 8, 0, SET), [Field(IA, 5, 0, SET), Field(IP, 5, 0, SET)]
    changes = [Field(AM, 4, 2, ADD), Field(PR, 5, 0, ADD)]
    everything = range(16) if stages == 6 else [*range(12), IA, IP] if model == "jzintv" else range(14)
    layouts = {
        LOADALL: [Field(register, 8, 0, SET) for register in everything],
        LOAD_C: [amplitude, pitch, *filter_fields(0, stages, SET)],
        LOAD_2: [amplitude, pitch, *filter_fields(0, stages, SET), *glides],
        LOAD_4: [amplitude, pitch, *filter_fields(3, stages, SET)],
        LOAD_E: [amplitude, pitch],
        SETMSB_A: [amplitude, *filter_fields(0, 3, TOP)],
        SETMSB_5: [amplitude, pitch, *filter_fields(0, 3, TOP)],
        SETMSB_3: [amplitude, pitch, *filter_fields(0, 3, TOP), *glides],
        SETMSB_6: [amplitude, *filter_fields(3, stages, TOP)],
        DELTA_9: [*changes, *filter_fields(0, stages, ADD)],
        DELTA_D: [*changes, *filter_fields(3, stages, ADD)],
    }
    return tuple(layouts.get(opcode, ()))


def cleared_by(opcode: int, mode: int, model: str) -> int:
    """A bit for each register that the frame sets to 0 before it reads its fields."""
    sixth_stage = 0 if mode & SIX_STAGES else 0b11 << 12
    if model == "jzintv":
        drops_three = opcode == LOAD_4 or (opcode == DELTA_D and not mode & FINE)
        return sixth_stage | 0b11111100 * drops_three | (opcode == PAUSE)
    if opcode in (LOADALL, LOAD_C, LOAD_2, LOAD_4, PAUSE):
        return 0xFFFF
    return sixth_stage if opcode in (SETMSB_A, SETMSB_5, SETMSB_3, SETMSB_6) else 0


def coefficient(register: int) -> int:
    """In 512ths for B, and 256ths for F. The sign is the opposite of the byte's."""
    return -MAGNITUDES[register] if register < 128 else MAGNITUDES[-register & 127]


def amplitude_of(register: int) -> int:
    return (register & 31) << (register >> 5)


def mirrored(value: int, width: int) -> int:
    return int(f"{value:0{width}b}"[::-1], 2)
