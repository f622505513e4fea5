"""The string of allophones whose sound is nearest to a recording's, by dynamic programming over their fixed lengths."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, hann, mel_spaced, power_spectra, windows
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, PAUSES, PITCH_REGISTER
from chiptalk.search.goal import Goal
from chiptalk.support.errors import warn
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.track import Track

HOP = (PITCH_REGISTER + 1) // 4  # samples: every voiced allophone is a whole number of them
WINDOW, BANDS = 2 * (PITCH_REGISTER + 1), 14
EXPONENT, FLOOR = 0.14, 1e-5  # from power to loudness, and against the mean power
LEVEL_SHARE = 0.5  # an allophone's level is fixed, so a difference in level counts for less than one in shape
COLOUR_SHARE = (
    0.7  # of the difference between the speaker's mean spectrum and the chip's, which is put down to the voice
)
USUAL_PRICE = 0.05
PRICES, PRICE_STEPS = (0.05, 1e5), 16


def nearest_codes(track: Track, rate: float, sounds: Sequence[NDArray[np.int16]], goal: Goal) -> bytes:
    """`sounds` has each allophone as the ROM plays it. The codes end with a pause."""
    wave = track.clean_waveform(rate)
    fewest = math.ceil(len(wave) / ALLOPHONES[PAUSES[-1]].samples) + 2
    most_bytes = goal.most_bytes(track.seconds, fewest, track.label) or math.inf
    if not wave.any():
        warn(f"{track.label} is silent, so the allophones are only pauses.")
    powers, spoken = [_band_powers(sound.astype(np.float32)) for sound in sounds], _band_powers(wave)
    chip_mean, spoken_mean = _sounding_mean(np.vstack(powers)), _sounding_mean(spoken)
    spoken *= (chip_mean / spoken_mean) ** COLOUR_SHARE
    spoken *= chip_mean.sum() / _sounding_mean(spoken).sum()
    templates = [_loudness(power / chip_mean.sum()) for power in powers]
    lengths = np.array([len(template) for template in templates])
    heard = np.pad(_loudness(spoken / chip_mean.sum()), ((0, lengths.max()), (0, 0)))

    costs = np.empty((len(spoken), len(templates)), np.float32)  # by the step at which each would start
    energy = np.concatenate([[0], np.cumsum(np.sum(heard**2, axis=1), dtype=np.float64)])
    for code, template in enumerate(templates):
        match = np.einsum("sbt,tb->s", sliding_window_view(heard, len(template), axis=0)[: len(spoken)], template)
        costs[:, code] = (
            (energy[len(template) :] - energy[: -len(template)])[: len(spoken)] - 2 * match + np.sum(template**2)
        )
        goal.report((code + 1) / len(templates))
    if len(codes := _cheapest(costs, lengths, USUAL_PRICE)) <= most_bytes:
        return codes
    cheap, dear = PRICES
    for _ in range(PRICE_STEPS):
        price = math.sqrt(cheap * dear)
        cheap, dear = (price, dear) if len(_cheapest(costs, lengths, price)) > most_bytes else (cheap, price)
    return _cheapest(costs, lengths, dear)


def _cheapest(costs: Floats, lengths: NDArray[np.int64], price: float) -> bytes:
    steps, codes = len(costs), np.arange(len(lengths))
    totals, firsts = np.zeros(steps + lengths.max()), np.zeros(steps, np.uint8)  # from each step to the end
    for step in range(steps - 1, -1, -1):
        stop_if_cancelled()
        options = costs[step] + totals[step + lengths]
        firsts[step] = best = codes[options.argmin()]
        totals[step] = options[best] + price
    path, step = bytearray(), 0
    while step < steps:
        path.append(firsts[step])
        step += lengths[firsts[step]]
    return bytes(path) + bytes([PAUSES[0]] * (path[-1] not in PAUSES))


def _band_powers(wave: Floats) -> Floats:
    edges = np.ceil(mel_spaced(150, 4600, BANDS + 1) * WINDOW / 10_000).astype(int)
    centres = HOP // 2 + HOP * np.arange(max(round(len(wave) / HOP), 1))
    blocks = windows(wave, centres, WINDOW)
    return np.vstack(
        [np.add.reduceat(power_spectra(pieces * hann(WINDOW)), edges, axis=1)[:, :-1] for _, pieces in blocks]
    )


def _sounding_mean(power: Floats) -> Floats:
    total = power.sum(axis=1)
    return np.asarray((power[total >= 1e-3 * total.max()] ** 0.5).mean(axis=0) ** 2 + 1e-20)


def _loudness(power: Floats) -> Floats:
    loudness = (power + FLOOR) ** EXPONENT - FLOOR**EXPONENT
    return np.asarray(loudness - (1 - LEVEL_SHARE) * loudness.mean(axis=1, keepdims=True), np.float32)
