# cython: language_level=3
"""The numbers that the kernels share with Python. layout.pxd defines them, and this file gives their types."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    ENERGY: int
    PITCH: int
    K1: int
    K5: int
    PARAMETERS: int
    REPEAT: int
    RATE: int
    SETTLES: int
    COLUMNS: int
    ABSENT: int
    SILENT: int
    STOP: int
    STAGES: int
    UNVOICED_STAGES: int
