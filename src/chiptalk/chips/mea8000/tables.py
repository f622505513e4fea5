"""A frame and what its codes mean, from Philips' Technical Publication 101.

Four bytes, read as one big-endian word:

    | BW1 2 | BW2 2 | BW3 2 | BW4 2 | FM3 3 | FM2 5 | FM1 5 | AMPL 4 | FD 2 | PI 5 |

A frame says where the parameters arrive at its end. Frequencies are for 8000 samples a second.
"""

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.mea8000.layout import AMPL, FD, NOISE, PI, STEP_SAMPLES

Rows = NDArray[np.int16]  # a row of codes for each frame, with the columns of layout.pxd

CYCLES_PER_SAMPLE = 480
FRAME_BYTES = 4

# By column: each field's name, its place in the word, and its highest code.
FIELD_NAMES = ("fm1", "fm2", "fm3", "bw1", "bw2", "bw3", "bw4", "ampl", "fd", "pi")
SHIFTS = np.array([11, 16, 21, 30, 28, 26, 24, 7, 5, 0], np.uint32)
MASKS = np.array([31, 31, 7, 3, 3, 3, 3, 15, 3, 31], np.uint32)

PITCH_CHANGES = (*range(16), 0, *range(-15, 0))  # by PI code
PITCH_FACTOR = 1.024  # Hz for each unit of the pitch register
AMPLITUDES = (0, 8, 11, 16, 22, 31, 44, 62, 88, 125, 177, 250, 354, 500, 707, 1000)  # thousandths
BANDWIDTHS_HZ = (726, 309, 125, 50)
# fmt: off
FORMANTS_HZ = (
    (150, 162, 174, 188, 202, 217, 233, 250, 267, 286, 305, 325, 346, 368, 391, 415,
     440, 466, 494, 523, 554, 587, 622, 659, 698, 740, 784, 830, 880, 932, 988, 1047),
    (440, 466, 494, 523, 554, 587, 622, 659, 698, 740, 784, 830, 880, 932, 988, 1047,
     1110, 1179, 1254, 1337, 1428, 1528, 1639, 1761, 1897, 2047, 2214, 2400, 2609, 2842, 3105, 3400),
    (1179, 1337, 1528, 1761, 2047, 2400, 2842, 3400),
    (3500,),
)
# fmt: on
# MAME's table differs in one entry.
MAME_FORMANTS_HZ = tuple(tuple(1100 if hz == 1110 else hz for hz in table) for table in FORMANTS_HZ)


def unpack(frames: bytes) -> Rows:
    return np.array(np.frombuffer(frames, ">u4")[:, None] >> SHIFTS & MASKS, np.int16)


def pack(rows: Rows) -> bytes:
    return bytes((rows[:, : len(SHIFTS)].astype(np.uint32) << SHIFTS).sum(axis=1).astype(">u4"))


def lengths(rows: Rows) -> NDArray[np.int64]:
    """The length of each frame, in samples."""
    return STEP_SAMPLES << rows[:, FD].astype(np.int64)


def held(row: Rows) -> Rows:
    """The frame as the chip repeats it when the next is late: at the pitch that it reached."""
    repeat = row.copy()
    repeat[..., PI] = np.where(row[..., PI] == NOISE, NOISE, 0)
    return repeat


def faded(row: Rows) -> Rows:
    """The frame as SLOW STOP repeats it, fading to silence. It also serves as Philips' dummy frame."""
    repeat = held(row)
    repeat[..., AMPL] = 0
    return repeat
