"""Meeting a budget by putting a price on size.

A planner that lowers `loss + price x size` gives a smaller plan as the price rises, and each such plan is the best of
its size. So a budget is met by bisecting the price. This is the Lagrangian method of Y. Shoham and A. Gersho,
"Efficient bit allocation for an arbitrary set of quantizers", IEEE Transactions on ASSP 36(9), 1988.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from chiptalk.support.workers import stop_if_cancelled

Choice = TypeVar("Choice")


def bisect_price(
    best_at: Callable[[float], Choice], fits: Callable[[Choice], bool], low: float, high: float, steps: int
) -> tuple[Choice, float]:
    """The choice at the lowest price that is found to fit, and that price. If none fits, it is the one at `high`.

    Prices span many powers of ten, so each step halves the range of their logarithm.
    """
    fitting = None
    for _ in range(steps):
        stop_if_cancelled()
        price = math.sqrt(low * high)
        choice = best_at(price)
        if fits(choice):
            fitting, high = choice, price
        else:
            low = price
    return best_at(high) if fitting is None else fitting, high
