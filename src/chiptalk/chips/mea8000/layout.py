# cython: language_level=3
"""The numbers that the kernels share with Python. layout.pxd defines them, and this file gives their types."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    FM1: int
    FM2: int
    FM3: int
    BW1: int
    BW2: int
    BW3: int
    BW4: int
    AMPL: int
    FD: int
    PI: int
    FIELDS: int
    AIM: int
    ENDING: int
    RESONATORS: int
    FREQUENCY: int
    BANDWIDTH: int
    VOICE_AMPLITUDE: int
    NOISE_AMPLITUDE: int
    PARAMETERS: int
    NOISE: int
    STEP_SAMPLES: int
    DURATIONS: int
    NOMINAL_RATE: int
    PITCH_LIMIT: int
