"""Small convolutional networks in NumPy, for the learnt parts. training/layers.py is the same in PyTorch."""

import threading
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Values = NDArray[np.float32]  # positions by channels

NORM_EPSILON = 1e-5

_POOLS = ThreadpoolController()
_LIMITING = threading.Lock()  # a limit holds for the whole process


class Network:
    """Named weights, stored as float16 in an .npz file."""

    def __init__(self, path: Path) -> None:
        with np.load(path) as stored:
            self.weights: dict[str, Values] = {name: stored[name].astype(np.float32) for name in stored.files}

    def linear(self, name: str, values: Values) -> Values:
        """Applies a linear layer, on one thread. BLAS rounds differently on several, which would change the bytes."""
        with _LIMITING, _POOLS.limit(limits=1, user_api="blas"):
            return values @ self.weights[f"{name}.weight"].T + self.weights[f"{name}.bias"]

    def head(self, name: str, values: Values) -> Values:
        return self.linear(name, _normalised(values))

    def stack(self, name: str, values: Values, dilations: Sequence[int]) -> Values:
        """Applies residual blocks, each of which normalises, convolves over positions, rectifies and mixes."""
        for index, dilation in enumerate(dilations):
            taps = self.weights[f"{name}.{index}.spread.weight"].shape[1] // values.shape[1]
            padded = np.pad(_normalised(values), ((taps // 2 * dilation,) * 2, (0, 0)))
            shifted = np.hstack([padded[tap * dilation : tap * dilation + len(values)] for tap in range(taps)])
            values = values + self.linear(
                f"{name}.{index}.mix", np.maximum(self.linear(f"{name}.{index}.spread", shifted), 0)
            )
        return values


@cache
def load_network(path: Path) -> Network:
    return Network(path)


def _normalised(values: Values) -> Values:
    normalised: Values = values / np.sqrt(np.mean(values * values, axis=1, keepdims=True) + np.float32(NORM_EPSILON))
    return normalised
