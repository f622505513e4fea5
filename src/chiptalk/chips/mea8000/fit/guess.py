"""The first guess at a speech file, and the penalties that keep the search near the speaker's pitch and voicing."""

import math

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, moving_mean
from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.fit import formants
from chiptalk.chips.mea8000.fit.formants import BINS, EXPONENT, PROBE_EDGES_HZ, Spectra
from chiptalk.chips.mea8000.fit.glides import CANDIDATES, cheapest_path, glide_costs
from chiptalk.chips.mea8000.layout import (
    AIM,
    AMPL,
    BANDWIDTH,
    BW1,
    DURATIONS,
    FD,
    FIELDS,
    FM1,
    FREQUENCY,
    NOISE,
    NOISE_AMPLITUDE,
    NOMINAL_RATE,
    PARAMETERS,
    PI,
    STEP_SAMPLES,
    VOICE_AMPLITUDE,
)
from chiptalk.chips.mea8000.tables import Rows
from chiptalk.search.lanes import COLUMNS
from chiptalk.search.penalties import Penalties, is_voiced, voiced_presence
from chiptalk.search.price import bisect_price
from chiptalk.search.target import NEIGHBOURHOOD_SECONDS, TYPICAL_AMPLITUDE, Ear, Target
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import ENVELOPE_HZ, STEP_SECONDS, between_rows
from chiptalk.track.track import Track

LONGEST_STEPS = 8  # in one frame
LOWEST_PITCH, HIGHEST_PITCH = 30, 490  # of the register: well inside its range, whatever the rounding
OUTPUT_GAIN = 8192  # the chip's counts for a source of full amplitude
GLIDE_BLOCK_STEPS = 2000
SILENCE = 0  # the number of the silent candidate

PENALTIES = Penalties(noise_for_voice=0.15, voice_for_noise=0.02, pitch=3.0)
LOWEST_PRICE, HIGHEST_PRICE, PRICE_STEPS = 1e-5, 1e5, 24  # of a frame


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
        envelope_db[self.steps + 1 :] = -300  # silence, after the end
        voiced = is_voiced(voicing)
        spectra = _spectra(envelope_db, self.pitch * tables.PITCH_FACTOR, voiced, scale, target.level, level, ear)
        self.presence = np.sum((spectra.wanted * spectra.weight) ** 2, axis=1)
        self.source_penalties = PENALTIES.for_source(voicing, track.is_whisper) * self.presence[:, None]
        self.voiced_presence = voiced_presence(voicing, self.presence)

        found = formants.candidates(spectra, voiced)
        self.candidates = np.zeros((*found.shape[:2], COLUMNS), np.int16)
        self.candidates[..., :FIELDS], self.candidates[..., AIM] = found, np.rint(self.pitch)[:, None]
        probes = np.stack(
            [np.cos(np.pi * spectra.bins / BINS), spectra.wanted, spectra.weight, *spectra.sources], axis=2
        )
        self._costs = _glide_costs(_values(found), probes.astype(np.float32, order="C"), self.source_penalties)
        self._costs += self._bend_costs()[:, :, None]

    def plan(self, most_frames: int, least_price: float) -> tuple[Rows, float]:
        """The best frames of at most that count, and the price of a frame at which they are the best."""
        end = min(self.steps, most_frames * LONGEST_STEPS)

        def path_at(price: float) -> NDArray[np.int64]:
            return np.asarray(cheapest_path(self._costs, price, end))

        price = max(least_price, LOWEST_PRICE)
        path = path_at(price)
        if len(path) > most_frames:
            path, price = bisect_price(
                path_at, lambda path: len(path) <= most_frames, price, HIGHEST_PRICE, PRICE_STEPS
            )
        return self._rows(path), price

    def _rows(self, path: NDArray[np.int64]) -> Rows:
        """A silent frame has the filter of the sound beside it, and the source that it fades from."""
        ends, codes, chosen = path.T
        rows: Rows = self.candidates[ends, chosen]
        rows[:, FD] = codes
        for number in np.flatnonzero(chosen == SILENCE).tolist():
            if number > 0 and chosen[number - 1] != SILENCE:
                rows[number, :AMPL], rows[number, PI] = rows[number - 1, :AMPL], rows[number - 1, PI]
            elif number + 1 < len(rows):
                rows[number, :AMPL] = rows[number + 1, :AMPL]
        return rows

    def _bend_costs(self) -> Floats:
        """What it costs that a frame's pitch is a straight line, by the step at which the frame ends and its FD."""
        costs = np.zeros((len(self.pitch), DURATIONS), np.float32)
        for code in range(1, DURATIONS):
            length = 1 << code
            for step in range(1, length):
                inside = slice(step, step - length)
                line = self.pitch[:-length] + step / length * (self.pitch[length:] - self.pitch[:-length])
                squared_octaves = np.log2(line / self.pitch[inside]) ** 2
                costs[length:, code] += PENALTIES.for_pitch_error(squared_octaves) * self.voiced_presence[inside]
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
    """Probe the envelope. Powers are relative to the square of the loud level, as in the search's target."""
    centres, widths = (PROBE_EDGES_HZ[1:] + PROBE_EDGES_HZ[:-1]) / 2, np.diff(PROBE_EDGES_HZ)
    spacing = pitch_hz[:, None]
    harmonics = np.clip(np.rint(centres / spacing), 1, (NOMINAL_RATE / 2 - 50) // spacing) * spacing
    hz = np.where(voiced[:, None], harmonics, centres)

    # Read the envelope at those frequencies, between its two nearest points.
    points = np.interp(hz * scale, ENVELOPE_HZ, np.arange(len(ENVELOPE_HZ)))
    below = np.minimum(points.astype(np.intp), len(ENVELOPE_HZ) - 2)
    low, high = np.take_along_axis(envelope_db, below, 1), np.take_along_axis(envelope_db, below + 1, 1)
    density = 10 ** ((low + (points - below) * (high - low)) / 10) * scale / ENVELOPE_HZ[-1] / wave_level**2
    power = (density * widths * hz**2 / (hz**2 + (ear.bass_cut_hz / scale) ** 2)).astype(np.float32)
    nearby = moving_mean(
        np.sqrt(power + 10 ** (ear.floor_db / 10)), round(NEIGHBOURHOOD_SECONDS * NOMINAL_RATE / STEP_SAMPLES / 2)
    )
    # A sampled sawtooth's harmonics fall as 1 / sin, and the noise has a third of the power of its peak.
    sawtooth = 2 * spacing / (NOMINAL_RATE * np.sin(np.pi * hz / NOMINAL_RATE)) ** 2
    sources = np.stack([sawtooth, np.full_like(hz, 2 / (3 * NOMINAL_RATE))]) * widths * (OUTPUT_GAIN / level) ** 2
    return Spectra(
        np.rint(hz * 2 * BINS / NOMINAL_RATE).astype(np.intp),
        power**EXPONENT,
        ((nearby / TYPICAL_AMPLITUDE) ** -ear.weak_band_exponent).astype(np.float32),
        sources.astype(np.float32),
    )


def _glide_costs(values: Floats, probes: Floats, penalties: Floats) -> Floats:
    """Run the kernel on a block at a time, so that Ctrl-C is heeded. A frame may start in the block before."""
    costs = np.empty((len(values), DURATIONS, CANDIDATES**2), np.float32)
    for first in range(0, len(values), GLIDE_BLOCK_STEPS):
        stop_if_cancelled()
        seen = slice(max(first - LONGEST_STEPS, 0), first + GLIDE_BLOCK_STEPS)
        costs[first : seen.stop] = glide_costs(values[seen], probes[seen], penalties[seen])[first - seen.start :]
    return costs


def _values(rows: Rows) -> Floats:
    """What the codes stand for: four doubled cosines, four radii, and the amplitudes of the voice and the noise."""
    values = np.zeros((*rows.shape[:2], PARAMETERS), np.float32)
    for n, table in enumerate(tables.FORMANTS_HZ):
        formant_hz = np.take(table, rows[..., FM1 + n], mode="clip")  # the fourth formant has only one value
        bandwidth_hz = np.take(tables.BANDWIDTHS_HZ, rows[..., BW1 + n])
        values[..., FREQUENCY + n] = 2 * np.cos(2 * np.pi * formant_hz / NOMINAL_RATE)
        values[..., BANDWIDTH + n] = np.exp(-np.pi * bandwidth_hz / NOMINAL_RATE)
    amplitude = np.take(tables.AMPLITUDES, rows[..., AMPL]) / 1000
    is_noise = rows[..., PI] == NOISE
    values[..., VOICE_AMPLITUDE] = np.where(is_noise, 0, amplitude)
    values[..., NOISE_AMPLITUDE] = np.where(is_noise, amplitude, 0)
    return values
