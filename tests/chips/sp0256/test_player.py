"""The player that the search listens to, against the exact core."""

import numpy as np
import pytest
from support import vowel

from chiptalk.audio.recording import Recording
from chiptalk.chips.sp0256 import tables
from chiptalk.chips.sp0256.fit.codebook import LENGTH, OP, Codebook
from chiptalk.chips.sp0256.fit.guess import Guide
from chiptalk.chips.sp0256.fit.player import FULL_SCALE, BothModels
from chiptalk.chips.sp0256.microcode import entry_bits, image_of
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.tables import AM, B0, DELTA_9, DELTA_D, LOAD_4, LOAD_C, LOAD_E, PAUSE, PR, SETMSB_5, SETMSB_A
from chiptalk.search.distance import Distance
from chiptalk.search.lanes import WINDOW
from chiptalk.search.search import Search
from chiptalk.search.target import Ear, Target
from chiptalk.track.recorded import RecordedTrack

LANES, SPAN, RATE = 16, 14, 10_000
MODELS = ("mame", "unrounded")
# The core rounds `unrounded` to the nearest step, from doubles. The player cuts the fraction off, from floats.
TOLERANCES = {"mame": 0, "unrounded": 1}
OPCODES = (PAUSE, LOAD_C, LOAD_4, LOAD_E, SETMSB_5, SETMSB_A, DELTA_9, DELTA_D)

pytestmark = pytest.mark.parametrize("mode", [tables.SIX_STAGES, tables.SIX_STAGES | tables.FINE])


def player_and_distance(codebook):
    track = RecordedTrack(Recording.from_samples(vowel(120), 16_000))
    wave = track.waveform(RATE)
    target = Target.of(wave, RATE, Ear(300))
    guide = Guide(track, wave, RATE, target, 500, codebook.stages)
    return BothModels(guide, codebook), Distance(target, 0.2, FULL_SCALE, 1)


def random_rows(random, codebook, count):
    """They are quiet enough not to overload, and keep the rules that the search's moves keep."""
    rows = np.zeros((count, LENGTH + 1), np.int16)
    rows[:, AM] = random.integers(1, 8, count)
    rows[:, PR] = np.where(random.random(count) < 0.3, 0, random.integers(30, 200, count))
    rows[:, B0:OP] = random.uniform(codebook.lows[B0:], codebook.highs[B0:], (count, OP - B0)) * ([0.5, 0.25] * 6)
    rows[:, OP] = random.choice(OPCODES, count)
    rows[:, LENGTH] = random.integers(200, 500, count)
    for number, row in enumerate(rows):
        if row[OP] in (PAUSE, LOAD_4, LOAD_C):
            continue
        before = rows[number - 1]
        if number == 0 or before[OP] == PAUSE or (before[PR] > 0) != (row[PR] > 0):
            row[OP] = LOAD_C
        elif row[OP] == DELTA_D and before[OP] not in (LOAD_4, DELTA_D):
            row[OP] = LOAD_4
    return rows


def program_of(rows, player, codebook, model):
    settled = rows.copy()
    player.settle(settled)
    return Program(image_of([entry_bits(codebook.frames(settled))]), bytes(1), model)


def test_the_search_hears_what_the_core_plays(mode):
    codebook = Codebook(mode)
    player, distance = player_and_distance(codebook)
    rows = random_rows(np.random.default_rng(1), codebook, 200)
    assert set(rows[:, OP]) == set(OPCODES)
    expected = program_of(rows, player, codebook, "mame").render()
    search = Search(player, distance, rows, rows[-1:], len(rows), second_weight=1)
    for end in np.cumsum(rows[:, LENGTH]):
        search.run(np.array([], np.intc), 1, 0)
        heard = search.past[-min(end, WINDOW) :]
        assert (heard == expected[max(end - WINDOW, 0) : end, None]).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(4))
def test_each_lane_plays_its_own_rows_after_the_settled_ones(mode, model, seed):
    codebook, random = Codebook(mode), np.random.default_rng(seed)
    player, distance = player_and_distance(codebook)
    settled = random_rows(random, codebook, 3)
    Search(player, distance, settled, settled[-1:], 3, second_weight=1).run(np.array([], np.intc), 3, 0)
    drafts = np.array([random_rows(random, codebook, SPAN) for _ in range(LANES)])
    sound, overloads = player.audition(drafts)
    assert not overloads.any()
    for draft, heard in zip(drafts, sound[MODELS.index(model)].T, strict=True):
        samples = program_of(np.vstack([settled, draft]), player, codebook, model).render()
        expected = samples[settled[:, LENGTH].sum() :][: len(heard)]
        assert expected.any()
        np.testing.assert_allclose(heard, expected, atol=TOLERANCES[model], rtol=0)


def test_a_lane_counts_overloads_only_if_the_core_does(mode):
    codebook = Codebook(mode)
    player, _ = player_and_distance(codebook)
    drafts = np.tile(random_rows(np.random.default_rng(2), codebook, 1), (LANES, SPAN, 1))
    drafts[:, :, [PR, OP]] = 90, LOAD_C
    drafts[:, :, AM] = codebook.highs[AM] - np.arange(LANES)[:, None]
    expected = [
        any(program_of(draft, player, codebook, model).overloaded_frames() for model in MODELS) for draft in drafts
    ]
    assert set(expected) == {False, True}
    assert (player.audition(drafts)[1] > 0).tolist() == expected
