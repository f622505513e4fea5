"""How well some bytes fit a chip: the bits that a simple model of its speech saves on them, against random bytes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

JUDGED_BYTES = 2048  # from the start, so that every chip is judged on the same
JUMP_SHARE = 0.3  # of codes that owe nothing to the one before
STEPS_IN_RANGE = 10  # the usual move is about this share of a code's range
CLEARLY_MORE_BITS = 30


def smoothness_bits(codes: NDArray[np.integer], sizes: Sequence[int]) -> float:
    """In speech, each column stays near its last value. `sizes` count each one's codes, and -1 marks an absent one."""
    columns = zip(codes.T.astype(np.int64), sizes, strict=True)
    return float(sum(step_bits(np.diff(column[column >= 0]), size).sum() for column, size in columns))


def step_bits(steps: NDArray[np.signedinteger], size: int) -> NDArray[np.float32]:
    ratio = np.exp(-min(STEPS_IN_RANGE / size, 1.2))
    near = (1 - ratio) / (1 + ratio) * ratio ** np.arange(size)
    return np.asarray(np.log2(JUMP_SHARE + (1 - JUMP_SHARE) * size * near).astype(np.float32)[np.abs(steps)])


def is_clearly_more(bits: float, than: float) -> bool:
    return bits > 2 * max(than, 0) + CLEARLY_MORE_BITS
