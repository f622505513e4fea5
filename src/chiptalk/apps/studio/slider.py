"""The scale of Smaller-Better. Equal steps along it multiply the size by equal factors."""

import math

from chiptalk.apps.studio.pieces import Piece

SMALLEST, LARGEST = 0.2, 1.32  # times a phrase's natural size
NATURAL_SHARE = 0.85  # of the way along; a step of the page's slider


def size_at(share: float, natural: int) -> int | None:
    """None where the size is left to the encoder."""
    if math.isclose(share, NATURAL_SHARE, abs_tol=0.01):
        return None
    return max(round(natural * SMALLEST * (LARGEST / SMALLEST) ** share), 1)


def share_of(piece: Piece) -> float:
    if "size" not in piece.options or not piece.natural_size:
        return NATURAL_SHARE
    return math.log(piece.options["size"] / piece.natural_size / SMALLEST, LARGEST / SMALLEST)
