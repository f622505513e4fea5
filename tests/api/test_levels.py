"""What sets the level: the speech and not a click, and on text a gain against the usual level."""

import numpy as np
import pytest
from support import level_db, part

import chiptalk
from chiptalk import encode, say

RATE = 16_000
FAMILIES = ["tms5220", "talkie", "sp0256", "mea8000", "ssi263", "msm5205", "msm5205-compressed"]
TIMES = np.arange(RATE // 2) / RATE
NOISE = np.random.default_rng(0).normal(0, 0.3, len(TIMES))


def struck(hz, seconds):
    return np.sin(2 * np.pi * hz * TIMES) * np.exp(-TIMES / seconds)


CLICKS = {
    "tick": np.ones(2),
    "knock": struck(400, 0.015),
    "bump": struck(60, 0.04),
    "clap": NOISE * np.exp(-TIMES / 0.02),
}
SNARE = (NOISE + 0.5 * struck(220, 1)) * np.exp(-TIMES / 0.05)
DRUMS = {
    "snare": SNARE,
    "bell": struck(560, 0.01) + 0.3 * struck(560, 0.3),
    "fill": np.concatenate([SNARE, 0.4 * struck(240, 0.12), 0.3 * struck(240, 0.12), struck(55, 0.08)]),
    "rim in a room": np.pad(struck(400, 0.015), len(TIMES)) + np.tile(NOISE, 3) / 100,
}


@pytest.fixture(scope="module")
def quiet(spoken):
    """The speech starts after half a second."""
    return np.pad(spoken[0] / np.abs(spoken[0]).max() / 12, RATE // 2)


def with_click(wave, click, *places):
    wave = wave.copy()
    for seconds in places:
        wave[round(seconds * RATE) :][: len(click)] += 0.9 * click / np.abs(click).max()
    return wave


def speech_db(speech):
    return level_db(part(speech.render(), 0.5, 2))


@pytest.mark.parametrize("chip", FAMILIES)
def test_a_click_does_not_set_the_level(quiet, chip):
    clean, clicked = (encode((x, RATE), chip, effort="fast") for x in (quiet, with_click(quiet, CLICKS["tick"], 0.1)))
    assert speech_db(clicked) == pytest.approx(speech_db(clean), abs=1)
    assert clicked.faults() == []


@pytest.mark.parametrize("name", CLICKS)
@pytest.mark.parametrize("places", [(0,), (0.1, 1.2, 1.7)])
def test_nor_do_a_few_knocks_or_bumps(quiet, name, places):
    clean, clicked = (
        encode((x, RATE), "msm5205", effort="fast") for x in (quiet, with_click(quiet, CLICKS[name], *places))
    )
    assert speech_db(clicked) > speech_db(clean) - 1.5


@pytest.mark.parametrize("name", CLICKS)
def test_trim_and_noise_removal_pass_over_a_click(quiet, name):
    noisy = quiet + np.random.default_rng(1).normal(0, quiet.std() / 10, len(quiet))
    clean, clicked = (
        encode((x, RATE), trim=True, effort="fast") for x in (noisy, with_click(noisy, CLICKS[name], 0.1))
    )
    assert clicked.seconds == pytest.approx(clean.seconds, abs=0.1)


@pytest.mark.parametrize("name", DRUMS)
def test_a_drum_keeps_its_attack(name):
    wave = DRUMS[name] / np.abs(DRUMS[name]).max()
    automatic, fixed = (
        encode((wave, RATE), "vox", rate=RATE, effort="fast", gain=gain) for gain in (None, 20 * np.log10(0.8))
    )
    assert level_db(automatic.render().samples) == pytest.approx(level_db(fixed.render().samples), abs=0.1)


@pytest.mark.filterwarnings("ignore:At this gain")
@pytest.mark.parametrize("chip", FAMILIES)
def test_gain_on_text_is_against_the_usual_level(chip):
    effort = "normal" if chip == "ssi263" else "fast"
    usual, *others = (say("Use the fork", chip, gain=gain, effort=effort) for gain in (None, 0, -6, 6, 20))
    same, quieter, *louder = (level_db(each.render().samples) - level_db(usual.render().samples) for each in others)
    assert (others[0].data, same) == (usual.data, 0)
    assert quieter == pytest.approx(-6, abs=1)
    assert min(louder) >= 0


@pytest.mark.filterwarnings("ignore:.*pitch steps")
def test_gain_on_a_song(tmp_path):
    (tmp_path / "song.txt").write_text("C3 la\nE3 la\n")
    usual, quieter = (chiptalk.sing(tmp_path / "song.txt", effort="fast", gain=gain).render() for gain in (None, -6))
    assert level_db(quieter.samples) - level_db(usual.samples) == pytest.approx(-6, abs=1)


def test_gain_on_a_recording_is_against_its_own_level_at_any_speed(quiet):
    plain, faster = (encode((quiet, RATE), "msm5205", gain=0, speed=speed, effort="fast") for speed in (1, 1.1))
    assert level_db(plain.render().samples) == pytest.approx(level_db(quiet * 32768), abs=1)
    assert level_db(faster.render().samples) == pytest.approx(level_db(plain.render().samples), abs=2)
