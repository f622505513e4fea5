"""The player that the search listens to, against the exact core."""

import numpy as np
import pytest

from chiptalk.chips.ssi263.core import Core
from chiptalk.chips.ssi263.fit.player import CYCLES_PER_HEARD, GUESSES, TractPlayer
from chiptalk.chips.ssi263.rows import Registers, records_of
from chiptalk.chips.ssi263.tables import CODES, CYCLES_PER_SAMPLE
from chiptalk.search.distance import Distance
from chiptalk.search.lanes import WINDOW
from chiptalk.search.search import Search
from chiptalk.search.target import Ear, Target

RATE, FULL_SCALE, COLUMNS = 8000, 16384, 16
HALF_BAND = np.array([-1, 0, 9, 16, 9, 0, -1]) / 32
FILTERS = range(0xE0, 0xF0)


def heard_from_the_core(rows):
    """The core's sound at the player's rate, and at half its size as the player has it."""
    samples = np.empty(sum(row.cycles for row in rows) // CYCLES_PER_SAMPLE, np.int16)
    Core().play(records_of(rows), samples)
    at_twice_the_rate = samples.reshape(-1, CYCLES_PER_HEARD // CYCLES_PER_SAMPLE // 2).mean(axis=1)
    return np.convolve(at_twice_the_rate, HALF_BAND)[: len(at_twice_the_rate) : 2] / 2


def search_of(rows, guesses, sound):
    """Every row has the same guesses."""
    table = np.zeros((len(rows), COLUMNS), np.int16)
    table[:, : len(Registers._fields)] = rows
    target = Target.of((sound / FULL_SCALE).astype(np.float32), RATE, Ear(1e-3))
    player = TractPlayer(np.array([guesses], np.int16), FILTERS, False)
    return Search(player, Distance(target, target.level, FULL_SCALE, 1), table, table[-1:], len(rows))


@pytest.mark.parametrize("seed", range(3))
def test_the_search_hears_what_the_core_plays(seed):
    lowest = Registers(0, 0, 0, 0, 0, 0, rate=8, extension=0, filter=0xD8)
    highest = Registers(63, 3, 7, 31, 7, 15, rate=15, extension=15, filter=0xF4)
    table = np.random.default_rng(seed).integers(lowest, highest, (100, len(lowest)), endpoint=True)
    rows = [Registers(*row) for row in table.tolist()]
    expected = heard_from_the_core(rows)
    assert expected.std() > 100
    search = search_of(rows, [(0, 0, 0)], expected)
    for end in np.cumsum([row.cycles // CYCLES_PER_HEARD for row in rows]):
        search.run(np.array([], np.intc), 1, 0)
        heard = search.past[-min(end, WINDOW) :]
        assert (heard == heard[:, :1]).all()
        # The core and the player each drop a fraction, at different rates.
        np.testing.assert_allclose(heard[:, 0], expected[max(end - WINDOW, 0) : end], atol=1.5, rtol=0)


def test_each_lane_plays_its_own_guess():
    guesses = [(CODES[symbol], 12, filter) for symbol in ("E", "AH", "U", "ER", "SCH") for filter in (0xE4, 0xE9, 0xEC)]
    first_guess, following = Registers(CODES["E"], filter=0xE4), Registers(CODES["UH"])
    for phoneme, amplitude, filter in guesses:
        rows = [Registers(phoneme, amplitude=amplitude, filter=filter), following, following]
        search = search_of([first_guess, following, following], guesses, heard_from_the_core(rows))
        search.run(np.array([GUESSES], np.intc), 1, 0)
        assert Registers(*search.rows[0, : len(Registers._fields)]) == rows[0]
