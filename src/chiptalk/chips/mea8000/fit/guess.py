"""The first guess at a speech file, and the penalties that keep the search near the speaker's pitch and voicing."""

import math

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, moving_mean
from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.fit import formants
from chiptalk.chips.mea8000.fit.formants import BINS, EXPONENT, PROBE_EDGES_HZ, Spectra
from chiptalk.chips.mea8000.fit.glides import cheapest_path, glide_costs
from chiptalk.chips.mea8000.tables import AMPL, BW1, FD, FM1, NOISE, NOMINAL_RATE, PI, STEP_SAMPLES, Rows
from chiptalk.search import target as aim
from chiptalk.search.penalties import source_penalties
from chiptalk.search.target import Ear, Target
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import ENVELOPE_HZ, STEP_SECONDS, between_rows
from chiptalk.track.track import Track

AIM, COLUMNS = PI + 1, 16  # as in layout.pxd and lanes.pxd
LONGEST_STEPS = 8
LOWEST_PITCH, HIGHEST_PITCH = 30, 490  # of the register: well inside its range, whatever the rounding
OUTPUT_GAIN = 8192
GLIDE_BLOCK_STEPS = 2000

# In proportion to a step's loudness.
NOISE_FOR_VOICE_PENALTY, VOICE_FOR_NOISE_PENALTY = 0.15, 0.02
BENT_PITCH_PENALTY = 3.0  # for each octave squared, by which a frame's straight line misses the speaker's tune
PRICES, PRICE_STEPS = (1e-5, 1e5), 24


class Guide:
    """Arrays by step, for a stretch of a track. Step n is the moment after n x 64 samples."""

    def __init__(
        self, track: Track, pitch_hz: Floats, samples: range, rate: float, target: Target, level: float, ear: Ear
    ) -> None:
        """`level` is the RMS that the loud parts should have, in the chip's counts."""
        self.steps = max(1, math.ceil(len(samples) / STEP_SAMPLES))
        at = (samples.start + STEP_SAMPLES * np.arange(self.steps + LONGEST_STEPS)) / (rate * STEP_SECONDS)
        scale, voicing = rate / NOMINAL_RATE, between_rows(track.voicing, at)
        self.pitch = np.clip(
            between_rows(pitch_hz, at) / np.float32(scale * tables.PITCH_FACTOR), LOWEST_PITCH, HIGHEST_PITCH
        )
        self.pitch_is_exact = track.pitch_is_exact
        envelope_db = between_rows(track.envelope_db, at)
        envelope_db[self.steps + 1 :] = -300
        spectra = _spectra(
            envelope_db, self.pitch * tables.PITCH_FACTOR, voicing > 0.5, scale, target.level, level, ear
        )
        self.presence = np.sum((spectra.wanted * spectra.weight) ** 2, axis=1)
        penalties = source_penalties(voicing, VOICE_FOR_NOISE_PENALTY, NOISE_FOR_VOICE_PENALTY, not track.is_whisper)
        self.source_penalties = penalties * self.presence[:, None]
        self.voiced_presence = self.presence * (voicing > 0.5)

        found = formants.candidates(spectra, voicing > 0.5)
        self.candidates = np.zeros((*found.shape[:2], COLUMNS), np.int16)
        self.candidates[..., :AIM], self.candidates[..., AIM] = found, np.rint(self.pitch)[:, None]
        probes = np.stack(
            [np.cos(np.pi * spectra.bins / BINS), spectra.wanted, spectra.weight, *spectra.sources], axis=2
        )
        self._costs = _glide_costs(_values(found), probes.astype(np.float32, order="C"), self.source_penalties)
        self._costs += self._bend_costs()[:, :, None]

    def plan(self, most_frames: int, least_price: float) -> tuple[Rows, float]:
        """The best frames of at most that count, and the price of a frame at which they are the best."""
        end = min(self.steps, most_frames * LONGEST_STEPS)
        cheap, dear = max(least_price, PRICES[0]), PRICES[1]
        if len(path := cheapest_path(self._costs, cheap, end)) <= most_frames:
            return self._rows(path), cheap
        for _ in range(PRICE_STEPS):
            stop_if_cancelled()
            price = math.sqrt(cheap * dear)
            cheap, dear = (price, dear) if len(cheapest_path(self._costs, price, end)) > most_frames else (cheap, price)
        return self._rows(cheapest_path(self._costs, dear, end)), dear

    def _rows(self, path: NDArray[np.int64]) -> Rows:
        """A silent frame has the filter of the sound beside it, and the source that it fades from."""
        ends, codes, chosen = path.T
        rows: Rows = self.candidates[ends, chosen]
        rows[:, FD] = codes
        for number in np.flatnonzero(chosen == 0).tolist():
            if number and chosen[number - 1]:
                rows[number, :AMPL], rows[number, PI] = rows[number - 1, :AMPL], rows[number - 1, PI]
            elif number + 1 < len(rows):
                rows[number, :AMPL] = rows[number + 1, :AMPL]
        return rows

    def _bend_costs(self) -> Floats:
        """By the step at which a frame ends, and its FD."""
        costs = np.zeros((len(self.pitch), 4), np.float32)
        for code in range(1, 4):
            length = 1 << code
            for step in range(1, length):
                inside = slice(step, step - length)
                line = self.pitch[:-length] + step / length * (self.pitch[length:] - self.pitch[:-length])
                costs[length:, code] += (
                    BENT_PITCH_PENALTY * np.log2(line / self.pitch[inside]) ** 2 * self.voiced_presence[inside]
                )
        return costs


def _spectra(
    envelope_db: Floats,
    pitch_hz: Floats,
    voiced: NDArray[np.bool_],
    scale: float,
    wave_level: float,
    level: float,
    ear: Ear,
) -> Spectra:
    """Powers are against the square of the loud level, as the search's target has them."""
    centres, widths = (PROBE_EDGES_HZ[1:] + PROBE_EDGES_HZ[:-1]) / 2, np.diff(PROBE_EDGES_HZ)
    spacing = pitch_hz[:, None]
    harmonics = np.clip(np.rint(centres / spacing), 1, (NOMINAL_RATE / 2 - 50) // spacing) * spacing
    hz = np.where(voiced[:, None], harmonics, centres)
    points = np.interp(hz * scale, ENVELOPE_HZ, np.arange(len(ENVELOPE_HZ)))
    below = np.minimum(points.astype(np.intp), len(ENVELOPE_HZ) - 2)
    low, high = np.take_along_axis(envelope_db, below, 1), np.take_along_axis(envelope_db, below + 1, 1)
    density = 10 ** ((low + (points - below) * (high - low)) / 10) * scale / ENVELOPE_HZ[-1] / wave_level**2
    power = (density * widths * hz**2 / (hz**2 + (ear.bass_cut_hz / scale) ** 2)).astype(np.float32)
    nearby = moving_mean(
        np.sqrt(power + 10 ** (ear.floor_db / 10)), round(aim.NEIGHBOURHOOD_SECONDS * NOMINAL_RATE / STEP_SAMPLES / 2)
    )
    # A sampled sawtooth's harmonics fall as 1 / sin, and the noise has a third of the power of its peak.
    sawtooth = 2 * spacing / (NOMINAL_RATE * np.sin(np.pi * hz / NOMINAL_RATE)) ** 2
    sources = np.stack([sawtooth, np.full_like(hz, 2 / (3 * NOMINAL_RATE))]) * widths * (OUTPUT_GAIN / level) ** 2
    return Spectra(
        np.rint(hz * 2 * BINS / NOMINAL_RATE).astype(np.intp),
        power**EXPONENT,
        ((nearby / aim.TYPICAL_AMPLITUDE) ** -ear.weak_band_exponent).astype(np.float32),
        sources.astype(np.float32),
    )


def _glide_costs(values: Floats, probes: Floats, penalties: Floats) -> Floats:
    """The kernel's, a block at a time so that Ctrl-C is heeded. A frame may start in the block before."""
    costs = np.empty((len(values), 4, 64), np.float32)
    for first in range(0, len(values), GLIDE_BLOCK_STEPS):
        stop_if_cancelled()
        seen = slice(max(first - LONGEST_STEPS, 0), first + GLIDE_BLOCK_STEPS)
        costs[first : seen.stop] = glide_costs(values[seen], probes[seen], penalties[seen])[first - seen.start :]
    return costs


def _values(rows: Rows) -> Floats:
    values = np.zeros((*rows.shape[:2], 10), np.float32)
    for n, table in enumerate(tables.FORMANTS_HZ):
        values[..., n] = 2 * np.cos(2 * np.pi * np.take(table, rows[..., FM1 + n], mode="clip") / NOMINAL_RATE)
        values[..., 4 + n] = np.exp(-np.pi * np.take(tables.BANDWIDTHS_HZ, rows[..., BW1 + n]) / NOMINAL_RATE)
    amplitude = np.take(tables.AMPLITUDES, rows[..., AMPL]) / 1000
    values[..., 8], values[..., 9] = amplitude * (rows[..., PI] != NOISE), amplitude * (rows[..., PI] == NOISE)
    return values
