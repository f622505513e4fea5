"""The player that the search listens to, against the exact cores. Every lane has a random phrase of its own."""

from types import SimpleNamespace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chiptalk.chips.mea8000.files import SpeechFile
from chiptalk.chips.mea8000.fit.player import BothModels, steer
from chiptalk.chips.mea8000.layout import AIM, AMPL, BW1, BW4, FD, FM1, FM2, FM3, NOISE, PI, STEP_SAMPLES
from chiptalk.chips.mea8000.playing import play

LANES, COLUMNS = 16, 16
PITCH_BYTE = 61
GROUPS = 3  # each of four frames, one of every length, so that all lanes end a group together
GROUP_SAMPLES = (1 + 2 + 4 + 8) * STEP_SAMPLES
COUNTS_PER_UNIT = {"philips": 2, "mame": 4}  # of each core's output, for one unit of the player's
NO_GUIDE = SimpleNamespace(
    candidates=np.zeros((1, 1, COLUMNS), np.int16),
    source_penalties=np.zeros((1, 2), np.float32),
    pitch=np.ones(1, np.float32),
    voiced_presence=np.zeros(1, np.float32),
    pitch_is_exact=False,
)


def exact_sound(rows, model):
    steered = rows.copy()
    steer(steered, PITCH_BYTE)
    return play([SpeechFile(PITCH_BYTE, steered)], model, "stop") / COUNTS_PER_UNIT[model]


def random_phrase(random, noise_share=0, pitch_spread=0, filter_moves=False):
    """Like every phrase in the search, it starts with a silent frame. It is loud, but clips under neither model."""
    count = 4 * GROUPS
    filters = count if filter_moves else 1
    while True:
        rows = np.zeros((count, COLUMNS), np.int16)
        rows[:, [FM1, FM2, FM3]] = random.integers(0, [32, 32, 8], (filters, 3))
        rows[:, BW1 : BW4 + 1] = random.integers(0, 4, (filters, 4))
        rows[1:, AMPL] = random.integers(0, 16, count - 1)
        rows[:, FD] = np.concatenate([random.permutation(4) for _ in range(GROUPS)])
        rows[:, PI] = np.where(random.random(count) < noise_share, NOISE, 0)
        rows[:, AIM] = 2 * PITCH_BYTE + random.integers(-pitch_spread, pitch_spread + 1, count)
        if all(1000 < np.abs(exact_sound(rows, model)).max() < 8000 for model in COUNTS_PER_UNIT):
            return rows


def both_sounds(model, **kind_of_phrase):
    """The player's sound and the core's, by lane and sample."""
    random = np.random.default_rng(8000)
    phrases = np.array([random_phrase(random, **kind_of_phrase) for _ in range(LANES)])
    player = BothModels(NO_GUIDE, PITCH_BYTE)
    groups = [player.render(group.copy(), GROUP_SAMPLES) for group in np.split(phrases, GROUPS, axis=1)]
    heard = np.concatenate(groups, axis=1)[list(COUNTS_PER_UNIT).index(model)]
    return heard.T.astype(float), np.array([exact_sound(rows, model) for rows in phrases])


def error_db(heard, exact):
    """For each lane."""
    return 10 * np.log10(np.sum((heard - exact) ** 2, axis=1) / np.sum(exact**2, axis=1))


def short_spectra(sound):
    windows = sliding_window_view(sound, 256, axis=1)[:, ::64]
    return np.abs(np.fft.rfft(windows * np.hanning(256))).reshape(LANES, -1)


def test_the_philips_model_differs_only_by_the_last_rounding():
    heard, exact = both_sounds("philips", noise_share=0.3, pitch_spread=40, filter_moves=True)
    # The core rounds down to a multiple of 16 units, and the player cuts off a fraction of one.
    is_equal = np.all((heard - exact >= -2) & (heard - exact <= 17), axis=1)
    # Where the sawtooth ends exactly on a sample, the player's rounded phase may start it again one sample late.
    assert np.count_nonzero(is_equal) >= LANES - 2
    assert error_db(heard, exact).max() < -15


def test_the_mame_model_has_the_waveform_of_a_voice():
    """The player leaves out the rounding of MAME's samples, so the two are close and not equal."""
    errors = error_db(*both_sounds("mame"))
    assert np.median(errors) < -22
    assert errors.max() < -15


def test_the_mame_model_has_the_waveform_of_noise():
    heard, exact = both_sounds("mame", noise_share=1)
    # MAME reads the table of noise one entry ahead of the player.
    errors = error_db(heard[:, 1:], exact[:, :-1])
    assert np.median(errors) < -26
    assert errors.max() < -18


def test_the_mame_model_follows_a_moving_filter():
    """The player moves the filter once in eight samples, which shows in glides as wild as these."""
    assert np.median(error_db(*both_sounds("mame", filter_moves=True))) < -10


def test_the_mame_model_follows_a_moving_pitch():
    """MAME rounds a gliding pitch down to whole Hz, so its pulses slowly fall behind. Spectra show that less."""
    heard, exact = both_sounds("mame", pitch_spread=40)
    assert np.median(error_db(short_spectra(heard), short_spectra(exact))) < -11
