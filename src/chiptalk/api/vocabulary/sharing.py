"""Sharing a budget so that the sum of the phrases' weighted losses is least.

An encoder's loss falls steeply and then levels off, unevenly, so no formula would do. Each phrase is really encoded at
a few sizes, and the best set of those is chosen. The sizes are rungs of a ladder of bit rates that does not depend on
the other phrases, so that a change to one finds the rest in the cache.
"""

import math
from collections.abc import Sequence

import numpy as np

RUNG = 1.14
WEIGHT_POWER = 0.35  # a phrase's size should go about as this power of its weight
WELL_USED = 0.97  # of a budget that binds
MOST_UNITS = 8192  # in which the choice counts a large budget


def ladder(seconds: float, least: int, most: int) -> list[int]:
    """Sizes in bytes, from the least to the most."""
    steps = range(math.ceil(math.log(least / seconds, RUNG)), math.ceil(math.log(most / seconds, RUNG)))
    return sorted({least, max(most, least), *(round(seconds * RUNG**step) for step in steps)})


def first_rungs(
    ladders: Sequence[list[int]], seconds: Sequence[float], weights: Sequence[float], budget: int
) -> list[int]:
    """The highest that fit at one bit rate for all, but for their weights."""

    def rungs_at(rate: float) -> list[int]:
        wanted = (rate * length * weight**WEIGHT_POWER for length, weight in zip(seconds, weights, strict=True))
        return [
            max(int(np.searchsorted(sizes, size, "right")) - 1, 0) for sizes, size in zip(ladders, wanted, strict=True)
        ]

    low, high = 1e-3, 1e9
    while high > 1.001 * low:
        rate = math.sqrt(low * high)
        fits = sum(sizes[rung] for sizes, rung in zip(ladders, rungs_at(rate), strict=True)) <= budget
        low, high = (rate, high) if fits else (low, rate)
    return rungs_at(low)


def best_choice(offers: Sequence[Sequence[tuple[int, float]]], budget: int) -> list[int] | None:
    """One (size, loss) for each phrase, by its place in the offers. A choice that uses the budget well comes first."""
    smallest = [min(size for size, _ in offer) for offer in offers]
    spare = budget - sum(smallest)
    if spare < 0:
        return None
    unit = spare // MOST_UNITS + 1
    losses, steps = np.append(0, np.full(spare // unit, np.inf)), []  # the least loss for each total
    for offer, least in zip(offers, smallest, strict=True):
        extras = [-(-(size - least) // unit) for size, _ in offer]
        tried = np.full((len(offer), len(losses)), np.inf)
        for row, extra, (_, loss) in zip(tried, extras, offer, strict=True):
            row[extra:] = losses[: max(len(losses) - extra, 0)] + loss
        losses = tried.min(axis=0)
        steps.append((tried.argmin(axis=0).astype(np.uint8), extras))
    enough = min(
        max(math.ceil((WELL_USED * budget - sum(smallest)) / unit), 0), int(np.flatnonzero(losses < np.inf)[-1])
    )
    total, choice = enough + int(losses[enough:].argmin()), []
    for places, extras in reversed(steps):
        choice.append(int(places[total]))
        total -= extras[choice[-1]]
    return choice[::-1]
