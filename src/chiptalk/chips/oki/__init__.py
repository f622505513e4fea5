"""Oki's ADPCM chips, and the VOX files of telephone systems."""

from chiptalk.chips.oki.capacity import PARTS
from chiptalk.chips.oki.variants import CHIPS

__all__ = ["CHIPS", "PARTS"]
