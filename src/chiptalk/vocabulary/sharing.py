"""Sharing a budget so that the sum of the phrases' weighted losses is least.

Each phrase's loss is taken to follow a power of its size, fitted to two quick encodings. Sizes are rungs of a ladder
that does not depend on the other phrases, so that a change to one leaves most of the rest as they were.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

RUNG = 1.06
PROBED_SHARE = 0.55  # of the size that a phrase takes when it is left alone
USUAL_EXPONENT, TRUST = 0.6, 0.6  # a measured exponent is noisy, and is drawn towards the usual one
LOWEST_EXPONENT, HIGHEST_EXPONENT = 0.1, 2.0


@dataclass(frozen=True)
class Curve:
    least: int
    most: int
    size: int  # of one encoding
    loss: float  # its weighted loss
    exponent: float

    @classmethod
    def through(
        cls, least: int, most: int, small: tuple[int, float], large: tuple[int, float], weight: float
    ) -> "Curve":
        is_telling = large[0] > small[0] and min(small[1], large[1]) > 0
        measured = math.log(small[1] / large[1]) / math.log(large[0] / small[0]) if is_telling else USUAL_EXPONENT
        exponent = TRUST * min(max(measured, LOWEST_EXPONENT), HIGHEST_EXPONENT) + (1 - TRUST) * USUAL_EXPONENT
        return cls(min(least, most), most, small[0], weight * max(small[1], 1e-9), exponent)

    def gain(self, size: int, larger: int) -> float:
        """For each byte between the two."""
        losses = [self.loss * math.pow(each / self.size, -self.exponent) for each in (size, larger)]
        return (losses[0] - losses[1]) / (larger - size)

    def rung_above(self, size: int) -> int:
        return min(math.ceil(size * RUNG), self.most)


def shared(curves: Sequence[Curve], budget: int) -> list[int]:
    """From the least sizes up, each rung goes to the phrase that gains most by it."""
    sizes = [curve.least for curve in curves]
    spare = budget - sum(sizes)
    queue: list[tuple[float, int]] = []

    def offer(number: int) -> None:
        if (larger := curves[number].rung_above(sizes[number])) > sizes[number]:
            heapq.heappush(queue, (-curves[number].gain(sizes[number], larger), number))

    for number in range(len(curves)):
        offer(number)
    while queue:
        number = heapq.heappop(queue)[1]
        if (step := curves[number].rung_above(sizes[number]) - sizes[number]) <= spare:
            sizes[number], spare = sizes[number] + step, spare - step
            offer(number)
    return sizes
