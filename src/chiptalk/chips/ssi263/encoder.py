"""From a recording to rows: what the SSI 263 supplies to the search's driver.

The lengths of the rows are settled first. The guess then compares each row with every phoneme's steady spectrum.
"""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.sound import Sound
from chiptalk.audio.windows import Floats, power_spectra, windows
from chiptalk.chips.ssi263.core import Core
from chiptalk.chips.ssi263.fit.player import CYCLES_PER_HEARD, GUESSES, OTHERS, TractPlayer
from chiptalk.chips.ssi263.rows import PAUSE, Registers, records_of, with_length, with_pitch
from chiptalk.chips.ssi263.tables import CYCLES_PER_SAMPLE, FRAME_CYCLES, PHONEMES
from chiptalk.search.driver import Fitter, Guess, Rows, Tuning, fit_phrase, warn_of_silence
from chiptalk.search.fit import Plan
from chiptalk.search.goal import Goal
from chiptalk.search.lanes import COLUMNS, WINDOW
from chiptalk.search.ranges import limited_level
from chiptalk.search.search import TUNE
from chiptalk.search.target import Ear, Target, band_powers, loudness_of
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.track import Track

# A whole row has five bytes. A bare row has one, so only its phoneme and its duration can change.
USUAL_BITRATE, USUAL_BARE_BITRATE = 1000, 149  # the ceiling when the user sets none
SHORT_PHRASE_ROWS = 6  # that ceiling is never lower than this
LENGTHS, BARE_LENGTHS = (*range(6, 33, 2), *range(36, 65, 4)), (12, 18, 24)  # of rows, in units of 4096 cycles
BARE_FRAME_UNITS = 6  # a bare row lasts four such frames, less its duration code
UNIT_SAMPLES = FRAME_CYCLES // CYCLES_PER_HEARD
FULL_SCALE = 16384  # of the player's samples
LOUD_LEVEL = 0.11  # the RMS of the loud parts, as a share of that
EAR = Ear(bass_cut_hz=700, hop=80, bands=26, floor_db=-48, weak_band_exponent=0.3)
QUIET_DB = -42  # against the loud level: a row below this is a pause
PLAIN_DB = -25  # a last row above this is plainly heard, so the closing pause may not replace it
FILTER_HZ = (18_000, 21_000, 24_500)  # the filter clocks that the guess tries; the search may go a little beyond
HIGHEST_FILTER = 0xFC
GUESSED_AMPLITUDES, FULL_AMPLITUDE = (1, 2, 3, 4, 6, 8, 11, 15), 15
FASTEST = 7  # the code for the quickest articulation, and for the quickest glide in pitch
GUESSES_KEPT = 15  # for each row
HEARD_AT = 0.95  # of a row's length: the chip reaches the row's sound only near its end
STEADY = [code for code, each in enumerate(PHONEMES) if not set(each.flags) & set("ch")]  # those that can be held
PLANS = {
    "fast": Plan([], (), [(GUESSES,)]),
    "normal": Plan([], (), [(GUESSES, OTHERS, TUNE)] * 2),
    "best": Plan([], (), [(GUESSES, OTHERS, TUNE, TUNE)] * 5),
}
TUNING = Tuning(EAR, PLANS, FULL_SCALE)


class Slot(NamedTuple):
    """The place of one row in time."""

    pause: Registers  # a pause of the row's length
    has_sound: bool  # if so, the search puts a phoneme in place of the pause


def encode(track: Track, clock: float, goal: Goal, row_bytes: int) -> list[Registers]:
    """The rows end with a pause."""
    if track.is_outline:
        longest_row = max(BARE_LENGTHS if row_bytes == 1 else LENGTHS) * UNIT_SAMPLES
        fewest_rows = int(track.seconds * (clock / CYCLES_PER_HEARD) / longest_row)
        goal.most_bytes(track.seconds, row_bytes * fewest_rows, track.label)
    fitter = RowFitter(track, goal, clock, row_bytes)
    rows = fit_phrase(fitter, goal.report)
    if all(row.phoneme == PAUSE for row in rows):
        warn_of_silence(track, fitter.wave, "the rows are only pauses")
    return rows


class RowFitter(Fitter[list[Registers]]):
    def __init__(self, track: Track, goal: Goal, clock: float, row_bytes: int) -> None:
        rate = clock / CYCLES_PER_HEARD
        super().__init__(track, goal, track.clean_waveform(rate), rate, TUNING)
        self.clock, self.row_bytes, self.is_bare = clock, row_bytes, row_bytes == 1
        if self.is_bare:
            self.filters = [Registers(PAUSE).filter]
        else:
            self.filters = [min(256 - round(clock / (2 * hz)), HIGHEST_FILTER) for hz in FILTER_HZ]

    def choose_level(self, target: Target) -> float:
        return limited_level(self.track, target.level, LOUD_LEVEL, self.goal.gain, 1)

    def first_guess(self, target: Target, level: float) -> Guess | None:
        slots = self._slots(target)
        if not any(slot.has_sound for slot in slots):
            return None
        lengths = np.array([slot.pause.cycles // CYCLES_PER_HEARD for slot in slots])
        heard_at = np.cumsum(lengths) - np.rint((1 - HEARD_AT) * lengths).astype(int)
        steps = np.arange(len(self.track.pitch_hz))
        pitch_hz = np.interp(heard_at / self.rate / STEP_SECONDS, steps, self.track.pitch_hz)
        guesses = self._nearest_phonemes(target, level, heard_at, float(np.median(pitch_hz)))

        rows = np.zeros((len(slots), COLUMNS), np.int16)
        for number, (row, has_sound) in enumerate(slots):
            if not self.is_bare:
                row = with_pitch(row, self.clock / pitch_hz[number])
                row = row._replace(articulation=FASTEST, slope=FASTEST, filter=self.filters[1])
            place = (-1, 0)  # tells the player that this pause stays
            if has_sound:
                phoneme, amplitude, filter_code = guesses[number, 0]
                row, place = row._replace(phoneme=phoneme, amplitude=amplitude, filter=filter_code), divmod(number, 256)
            rows[number, : len(row) + len(place)] = *row, *place
        player = TractPlayer(guesses, range(self.filters[0] - 1, self.filters[-1] + 2), self.is_bare)
        # The count of rows is settled, so the player charges no bits, and any budget and price above 0 will do.
        return Guess(player, rows, closing_rows=rows[-1:], most_rows=len(rows), most_bits=1, least_price=1e-9)

    def cure(self, rows: Rows) -> list[Registers]:
        """The player is the exact core, so there is nothing to mend."""
        return [Registers(*row[: len(Registers._fields)]) for row in rows.tolist()]

    def silence(self, target: Target) -> list[Registers]:
        return [slot.pause for slot in self._slots(target)]

    def _slots(self, target: Target) -> list[Slot]:
        """The layout with the shortest rows that fits the budget."""
        lengths, bitrate = (BARE_LENGTHS, USUAL_BARE_BITRATE) if self.is_bare else (LENGTHS, USUAL_BITRATE)
        layouts = [_lay_out(self.wave, target.level, units, self.is_bare) for units in lengths]
        ceiling = self.goal.most_bytes(self.track.seconds, self.row_bytes * min(map(len, layouts)), self.track.label)
        usual_bytes = max(bitrate * self.track.seconds / 8, SHORT_PHRASE_ROWS * self.row_bytes)
        most_rows = (ceiling or usual_bytes) // self.row_bytes
        return next((layout for layout in layouts if len(layout) <= most_rows), layouts[-1])

    def _nearest_phonemes(
        self, target: Target, level: float, centres: NDArray[np.int64], usual_hz: float
    ) -> NDArray[np.int16]:
        """For the sound at each centre, the best guesses in order. Each is a phoneme, an amplitude and a filter."""
        usual = Registers(PAUSE) if self.is_bare else with_pitch(Registers(PAUSE), self.clock / usual_hz)
        amplitudes = np.array([usual.amplitude] if self.is_bare else GUESSED_AMPLITUDES)
        options = [(phoneme, code) for code in self.filters for phoneme in STEADY]
        steady = np.array([_steady_power(usual._replace(phoneme=each, filter=code), target) for each, code in options])
        powers = steady[:, None] * (amplitudes[:, None] / FULL_AMPLITUDE / (level * FULL_SCALE)) ** 2
        templates = loudness_of((powers.reshape(-1, steady.shape[1]) + target.floor).astype(np.float32))[:, 1:]
        guesses = np.zeros((len(centres), GUESSES_KEPT, 3), np.int16)
        for block, _ in windows(self.wave, centres, 2):  # only for its blocks, which bound the memory
            moments = np.minimum(np.rint(centres[block] / target.hop).astype(int), len(target.loudness) - 1)
            wanted, weight = target.loudness[moments, 1:], target.weight[moments, 1:] ** 2
            # The weighted squared error, less the part that is the same for every template.
            costs = np.einsum("rb,ob->ro", weight, templates**2)
            costs -= 2 * np.einsum("rb,ob->ro", weight * wanted, templates)
            costs = costs.reshape(len(moments), len(options), len(amplitudes))
            ranked = costs.min(axis=2).argsort(axis=1, kind="stable")[:, :GUESSES_KEPT]
            chosen = np.array(options)[ranked]
            best_amplitudes = amplitudes[np.take_along_axis(costs.argmin(axis=2), ranked, axis=1)]
            guesses[block] = np.stack([chosen[..., 0], best_amplitudes, chosen[..., 1]], axis=2)
        return guesses


def _lay_out(wave: Floats, loud_level: float, units: int, is_bare: bool) -> list[Slot]:
    """Slots that are `units` long where there is sound, and fewer, longer ones where there is none."""
    stop_if_cancelled()
    size = units * UNIT_SAMPLES
    count = math.ceil(len(wave) / size)
    padded = np.pad(wave, (0, (count + 1) * size - len(wave)))
    levels = padded[size // 2 :][: count * size].reshape(count, size).std(axis=1)  # a row is heard half a row late
    sounding = levels > loud_level * 10 ** (QUIET_DB / 20)
    # The last row is a pause. It takes the place of a weak sound, and follows one that is plainly heard.
    ends_loud = levels[-1] > loud_level * 10 ** (PLAIN_DB / 20)
    sounding[-1] = ends_loud
    lengths = BARE_LENGTHS if is_bare else LENGTHS

    slots: list[Slot] = []
    for has_sound, run in groupby(sounding.tolist()):
        left = units * len(list(run))
        while left:
            if has_sound or (slots and slots[-1].has_sound):
                length = units  # the first row of a pause is short too, since the sound before it goes on into it
            elif left <= min(32, max(lengths)):
                length = left
            else:
                length = min(left // 4 * 4, max(lengths))  # a row of more than 32 units is a multiple of 4
            slots.append(Slot(_pause(length, is_bare), has_sound))
            left -= length
    if ends_loud:
        slots.append(Slot(_pause(min(lengths), is_bare), False))
    return slots


def _pause(units: int, is_bare: bool) -> Registers:
    if is_bare:
        return Registers(PAUSE, duration=4 - units // BARE_FRAME_UNITS)
    return with_length(Registers(PAUSE), units, durations=(2, 0))


def _steady_power(row: Registers, target: Target) -> Floats:
    """The power of a held phoneme in each of the target's bands, at full amplitude."""
    rows = [row._replace(amplitude=FULL_AMPLITUDE, articulation=FASTEST, rate=0xD)] * 3
    samples = np.empty(sum(each.cycles for each in rows) // CYCLES_PER_SAMPLE, np.int16)
    Core().play(records_of(rows), samples)
    # The player hears one sample in eight, at half the core's scale. Only the ratio of the two rates matters.
    heard = Sound(samples, 8 * 8000).resampled(8000).samples.astype(np.float32)
    heard /= 2
    (_, pieces), *_ = windows(heard, np.arange(len(heard) // 2, len(heard) - WINDOW // 2, WINDOW // 4), WINDOW)
    return np.asarray(band_powers(power_spectra(pieces * target.window), target.shapes).mean(axis=0))
