"""The rows whose sound is nearest to a recording: a guess from each phoneme's steady spectrum, and then the search."""

import math
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.sound import Sound
from chiptalk.audio.windows import Floats, power_spectra, windows
from chiptalk.chips.ssi263.core import Core
from chiptalk.chips.ssi263.fit.player import CYCLES_PER_HEARD, GUESSES, OTHERS, TractPlayer
from chiptalk.chips.ssi263.rows import PAUSE, Registers, nominal, records_of, with_length, with_pitch
from chiptalk.chips.ssi263.tables import CYCLES_PER_SAMPLE, FRAME_CYCLES, PHONEMES
from chiptalk.search.distance import Distance
from chiptalk.search.fit import Plan, fit
from chiptalk.search.goal import Goal
from chiptalk.search.ranges import limited_level
from chiptalk.search.search import TUNE, Search
from chiptalk.search.target import WINDOW, Ear, Target, band_powers, loudness_of
from chiptalk.support.errors import warn
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.track import Track

USUAL_BITRATES, SHORT_PHRASE_ROWS = {5: 1000, 1: 149}, 6  # by the bytes in a row: the ceiling when the user sets none
LENGTHS = {5: (*range(6, 33, 2), *range(36, 65, 4)), 1: (12, 18, 24)}  # that rows may have, in units of 4096 cycles
UNIT_SAMPLES = FRAME_CYCLES // CYCLES_PER_HEARD
FULL_SCALE, LOUD_LEVEL = 16384, 0.11  # of the player's sound, and the RMS of the loud parts against that
EAR = Ear(bass_cut_hz=700, hop=80, bands=26, floor_db=-48, weak_band_exponent=0.3)
QUIET_DB = -42  # against the loud level: a row below this is a pause
PLAIN_DB = -25
FILTER_HZ = (18_000, 21_000, 24_500)  # that the guess tries; the search may go a little beyond
GUESSES_KEPT = 15
HEARD_AT = 0.95  # of a row's length: it has arrived only by its end
STEADY = [code for code, each in enumerate(PHONEMES) if not set(each.flags) & set("ch")]
PLANS = {
    "fast": Plan([], (), [(GUESSES,)]),
    "normal": Plan([], (), [(GUESSES, OTHERS, TUNE)] * 2),
    "best": Plan([], (), [(GUESSES, OTHERS, TUNE, TUNE)] * 5),
}


def encode(track: Track, clock: float, goal: Goal, row_bytes: int) -> list[Registers]:
    """They end with a pause. With rows of one byte, only the phoneme and its duration change."""
    rate, is_bare = clock / CYCLES_PER_HEARD, row_bytes == 1
    if track.is_outline:
        longest_row = max(LENGTHS[row_bytes]) * UNIT_SAMPLES
        goal.most_bytes(track.seconds, row_bytes * int(track.seconds * rate / longest_row), track.label)
    wave = track.clean_waveform(rate)
    target = Target.of(wave, rate, EAR)
    layouts = [_lay_out(wave, target.level, units, is_bare) for units in LENGTHS[row_bytes]]
    ceiling = goal.most_bytes(track.seconds, row_bytes * min(map(len, layouts)), track.label)
    most_rows = (
        ceiling or max(USUAL_BITRATES[row_bytes] * track.seconds / 8, SHORT_PHRASE_ROWS * row_bytes)
    ) // row_bytes
    layout = next((each for each in layouts if len(each) <= most_rows), layouts[-1])
    if not any(sounds for _, sounds in layout):
        warn(f"{track.label} is silent, so the rows are only pauses.")
        return [row for row, _ in layout]

    lengths = np.array([row.cycles // CYCLES_PER_HEARD for row, _ in layout])
    heard_at = np.cumsum(lengths) - np.rint((1 - HEARD_AT) * lengths).astype(int)
    pitch_hz = np.interp(heard_at / rate / STEP_SECONDS, np.arange(len(track.pitch_hz)), track.pitch_hz)
    filters = [Registers(0).filter] if is_bare else [min(256 - round(clock / (2 * hz)), 0xFC) for hz in FILTER_HZ]
    level = limited_level(track, target.level, LOUD_LEVEL, goal.gain, 1)
    usual = Registers(0) if is_bare else with_pitch(Registers(0), clock / float(np.median(pitch_hz)))
    guesses = _guesses(wave, heard_at, target, level, usual, filters, is_bare)

    rows = np.zeros((len(layout), 16), np.int16)
    for place, (row, sounds) in enumerate(layout):
        if not is_bare:
            row = with_pitch(row, clock / pitch_hz[place])._replace(articulation=7, slope=7, filter=filters[1])
        if sounds:
            row = row._replace(**dict(zip(("phoneme", "amplitude", "filter"), guesses[place, 0], strict=True)))
        rows[place, :11] = *row, *(divmod(place, 256) if sounds else (-1, 0))
    player = TractPlayer(guesses, range(filters[0] - 1, filters[-1] + 2), is_bare)
    search = Search(player, Distance(target, level, FULL_SCALE, 1.0), rows, rows[-1:], len(rows))
    fit(search, PLANS[goal.effort], 1, 1e-9, goal.report)
    fitted = [Registers(*row[:9]) for row in search.rows.tolist()]
    goal.report(1.0)
    return fitted


def _lay_out(wave: Floats, loud_level: float, units: int, is_bare: bool) -> list[tuple[Registers, bool]]:
    """Pauses of that length where there is sound, and fewer, longer ones where there is none. Each says which it is."""
    stop_if_cancelled()
    size = units * UNIT_SAMPLES
    count = math.ceil(len(wave) / size)
    levels = (
        np.pad(wave, (0, (count + 1) * size - len(wave)))[size // 2 :][: count * size].reshape(count, size).std(axis=1)
    )
    sounding = levels > loud_level * 10 ** (QUIET_DB / 20)
    # The last row is a pause. It takes the place of a weak sound, and follows one that is plainly heard.
    ends_loud = levels[-1] > loud_level * 10 ** (PLAIN_DB / 20)
    sounding[-1] = ends_loud
    longest = 24 if is_bare else 64

    def pause(length: int) -> Registers:
        return nominal(PAUSE + 64 * (4 - length // 6)) if is_bare else with_length(Registers(PAUSE), length, (2, 0))

    layout: list[tuple[Registers, bool]] = []
    for sounds, run in groupby(sounding.tolist()):
        left = units * len(list(run))
        while left:  # the first row of a pause is short, since the sound before it goes on for part of it
            is_short = sounds or (layout and layout[-1][1])
            length = units if is_short else left if left <= min(32, longest) else min(left // 4 * 4, longest)
            layout.append((pause(length), sounds))
            left -= length
    if ends_loud:
        layout.append((pause(min(LENGTHS[1 if is_bare else 5])), False))
    return layout


def _guesses(
    wave: Floats,
    centres: NDArray[np.int64],
    target: Target,
    level: float,
    usual: Registers,
    filters: list[int],
    is_bare: bool,
) -> NDArray[np.int16]:
    """By row and rank: a phoneme, A and FF."""
    options = [(code, filter) for filter in filters for code in STEADY]
    steady = np.array([_steady_power(usual._replace(phoneme=code, filter=filter), target) for code, filter in options])
    amplitudes = np.array([Registers(0).amplitude] if is_bare else [1, 2, 3, 4, 6, 8, 11, 15])
    powers = steady[:, None] * (amplitudes[:, None] / 15 / (level * FULL_SCALE)) ** 2
    templates = loudness_of((powers.reshape(-1, steady.shape[1]) + target.floor).astype(np.float32))[:, 1:]
    guesses = np.zeros((len(centres), GUESSES_KEPT, 3), np.int16)
    for block, _ in windows(wave, centres, 2):
        moments = np.minimum(np.rint(centres[block] / target.hop).astype(int), len(target.loudness) - 1)
        wanted, weight = target.loudness[moments, 1:], target.weight[moments, 1:] ** 2
        costs = np.einsum("rb,ob->ro", weight, templates**2) - 2 * np.einsum("rb,ob->ro", weight * wanted, templates)
        costs = costs.reshape(len(moments), len(options), -1)
        ranked = costs.min(axis=2).argsort(axis=1, kind="stable")[:, :GUESSES_KEPT]
        guesses[block, :, ::2] = np.array(options)[ranked]
        guesses[block, :, 1] = amplitudes[np.take_along_axis(costs.argmin(axis=2), ranked, axis=1)]
    return guesses


def _steady_power(row: Registers, target: Target) -> Floats:
    """In the target's bands, at full amplitude and on the player's scale."""
    rows = [row._replace(amplitude=15, articulation=7, rate=0xD)] * 3
    samples = np.empty(sum(each.cycles for each in rows) // CYCLES_PER_SAMPLE, np.int16)
    Core().play(records_of(rows), samples)
    heard = Sound(samples, 8 * 8000).resampled(8000).samples.astype(np.float32)
    heard /= 2
    (_, pieces), *_ = windows(heard, np.arange(len(heard) // 2, len(heard) - WINDOW // 2, WINDOW // 4), WINDOW)
    return np.asarray(band_powers(power_spectra(pieces * target.window), target.shapes).mean(axis=0))
