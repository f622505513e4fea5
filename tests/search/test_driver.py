"""What the driver does for every family that uses the search."""

import numpy as np
import pytest
from support import vowel

import chiptalk
from chiptalk import ChiptalkWarning

RATE = 16_000
CHIPS = ["tms5220", "mea8000", "sp0256", "ssi263"]


@pytest.mark.parametrize("chip", CHIPS)
def test_silence_gets_a_warning_and_keeps_its_length(chip):
    with pytest.warns(ChiptalkWarning, match="is silent"):
        speech = chiptalk.encode((np.zeros(RATE), RATE), chip)
    assert speech.seconds == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("chip", ["tms5220", "mea8000"])
def test_a_sound_that_the_gain_takes_away_is_not_called_silent(chip):
    with pytest.warns(ChiptalkWarning, match="is too quiet"):
        chiptalk.encode((vowel(120), RATE), chip, gain=-120)


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("loudness", [0, 1])
def test_progress_ends_at_one(chip, loudness):
    shares = []
    chiptalk.encode((loudness * vowel(120), RATE), chip, effort="fast", progress=shares.append)
    assert min(shares) >= 0
    assert np.max(shares) == shares[-1] == 1
