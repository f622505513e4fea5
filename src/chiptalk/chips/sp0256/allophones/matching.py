"""The string of allophones whose sound is nearest to a recording's, by dynamic programming over their fixed lengths."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, hann, mel_spaced, power_spectra, windows
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, PAUSES, PITCH_REGISTER
from chiptalk.chips.sp0256.tables import NOMINAL_RATE
from chiptalk.search.goal import Goal
from chiptalk.search.price import bisect_price
from chiptalk.support.errors import warn
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.track import Track

HOP = (PITCH_REGISTER + 1) // 4  # samples: every voiced allophone is a whole number of them
WINDOW, BANDS = 2 * (PITCH_REGISTER + 1), 14
LOWEST_HZ, HIGHEST_HZ = 150, 4600  # of the bands
EXPONENT = 0.14  # from power to loudness
FLOOR = 1e-5  # against the mean power
SOUNDING = 1e-3  # a step below this share of the highest power counts as silence
LEVEL_SHARE = 0.5  # an allophone's level is fixed, so a difference in level counts for less than one in shape
COLOUR_SHARE = 0.7  # so much of the difference between the speaker's mean spectrum and the chip's is taken out
USUAL_PRICE, HIGHEST_PRICE, PRICE_STEPS = 0.05, 1e5, 16  # of an allophone


def nearest_codes(track: Track, rate: float, sounds: Sequence[NDArray[np.int16]], goal: Goal) -> bytes:
    """`sounds` has each allophone as the ROM plays it. The codes end with a pause."""
    wave = track.clean_waveform(rate)
    fewest = math.ceil(len(wave) / ALLOPHONES[PAUSES[-1]].samples) + 2
    most_bytes = goal.most_bytes(track.seconds, fewest, track.label) or math.inf
    if not wave.any():
        warn(f"{track.label} is silent, so the allophones are only pauses.")
    costs, lengths = _match_costs(wave, sounds, goal)

    def codes_at(price: float) -> bytes:
        return _cheapest(costs, lengths, price)

    codes = codes_at(USUAL_PRICE)
    if len(codes) > most_bytes:
        codes, _ = bisect_price(
            codes_at, lambda codes: len(codes) <= most_bytes, USUAL_PRICE, HIGHEST_PRICE, PRICE_STEPS
        )
    return codes


def _match_costs(wave: Floats, sounds: Sequence[NDArray[np.int16]], goal: Goal) -> tuple[Floats, NDArray[np.int64]]:
    """The squared error of each allophone by the step at which it would start, and the length of each in steps."""
    powers, spoken = [_band_powers(sound.astype(np.float32)) for sound in sounds], _band_powers(wave)
    chip_mean, spoken_mean = _sounding_mean(np.vstack(powers)), _sounding_mean(spoken)
    spoken *= (chip_mean / spoken_mean) ** COLOUR_SHARE
    spoken *= chip_mean.sum() / _sounding_mean(spoken).sum()
    templates = [_loudness(power / chip_mean.sum()) for power in powers]
    lengths = np.array([len(template) for template in templates])
    heard = np.pad(_loudness(spoken / chip_mean.sum()), ((0, lengths.max()), (0, 0)))

    costs = np.empty((len(spoken), len(templates)), np.float32)
    energy = np.concatenate([[0], np.cumsum(np.sum(heard**2, axis=1), dtype=np.float64)])
    for code, template in enumerate(templates):
        match = np.einsum("sbt,tb->s", sliding_window_view(heard, len(template), axis=0)[: len(spoken)], template)
        heard_energy = (energy[len(template) :] - energy[: -len(template)])[: len(spoken)]
        costs[:, code] = heard_energy - 2 * match + np.sum(template**2)
        goal.report((code + 1) / len(templates))
    return costs, lengths


def _cheapest(costs: Floats, lengths: NDArray[np.int64], price: float) -> bytes:
    steps = len(costs)
    totals, firsts = np.zeros(steps + lengths.max()), np.zeros(steps, np.uint8)  # from each step to the end
    for step in range(steps - 1, -1, -1):
        stop_if_cancelled()
        options = costs[step] + totals[step + lengths]
        firsts[step] = best = options.argmin()
        totals[step] = options[best] + price
    path, step = bytearray(), 0
    while step < steps:
        path.append(firsts[step])
        step += lengths[firsts[step]]
    if path[-1] not in PAUSES:
        path.append(PAUSES[0])
    return bytes(path)


def _band_powers(wave: Floats) -> Floats:
    edges = np.ceil(mel_spaced(LOWEST_HZ, HIGHEST_HZ, BANDS + 1) * WINDOW / NOMINAL_RATE).astype(int)
    centres = HOP // 2 + HOP * np.arange(max(round(len(wave) / HOP), 1))
    blocks = windows(wave, centres, WINDOW)
    return np.vstack(
        [np.add.reduceat(power_spectra(pieces * hann(WINDOW)), edges, axis=1)[:, :-1] for _, pieces in blocks]
    )


def _sounding_mean(power: Floats) -> Floats:
    total = power.sum(axis=1)
    return np.asarray((power[total >= SOUNDING * total.max()] ** 0.5).mean(axis=0) ** 2 + 1e-20)


def _loudness(power: Floats) -> Floats:
    loudness = (power + FLOOR) ** EXPONENT - FLOOR**EXPONENT
    return np.asarray(loudness - (1 - LEVEL_SHARE) * loudness.mean(axis=1, keepdims=True), np.float32)
