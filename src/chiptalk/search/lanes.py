# cython: language_level=3
"""The numbers that the search shares with Python. lanes.pxd defines them, and this file gives their types."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    COLUMNS: int
    WINDOW: int
    FREE_BENDS_IN_OCTAVE: int
