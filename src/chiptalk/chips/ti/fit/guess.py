"""The first guess at each frame, by linear prediction, and penalties that keep the search near the voice's pitch."""

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, excerpt, hann, power_spectra, windows
from chiptalk.chips.ti.bitstream import COLUMNS, ENERGY, K1, K5, PARAMETERS, PITCH, RATE, STOP, Rows
from chiptalk.chips.ti.engine import Engine
from chiptalk.search.penalties import source_penalties
from chiptalk.search.ranges import pitch_within
from chiptalk.search.target import WINDOW, Target, band_powers
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS, between_rows
from chiptalk.track.track import Track

# Where a frame is heard, after its end and as shares of its length: a chip reaches the filter as the frame ends and
# then drifts away, and it keeps the voicing for the whole of the next frame. Talkie plays the frame within its time.
FILTER_DELAY, VOICING_DELAY, TALKIE_DELAY = 0.15, 0.5, -0.5

CHIRP_FLOOR = 1e-3  # against its strongest band; the filter does not try to fill deeper dips
WHITE_NOISE = 6e-5  # added to the autocorrelation, with a Gaussian lag window, so that no resonance is too sharp
LAG_WINDOW = 0.03  # radians a sample
TALKIE_HISS = 10 ** (-37 / 10)  # against the loud level: its rounding noise, which a sharper filter would only amplify
COMPRESSION = 1 / 8  # energies are matched on this power of the band powers
PROBE_LEVEL = 0.08  # low enough that few frames clip when the guess is played to find its peaks
PEAK_SHARE = 0.94  # of full scale, for a guessed frame

# In proportion to a frame's loudness.
NOISE_FOR_VOICE_PENALTY, VOICE_FOR_NOISE_PENALTY = 0.08, 0.02
PITCH_PENALTY = 1.2  # for each octave squared
FREE_BEND = 1 / 18  # octaves; beyond this the penalty rises steeply, or the tune would give way to the spectrum
FORBIDDEN_PENALTY = 1e12


class Guide:
    """For a frame that ends at each multiple of `step`: a voiced and a noise frame, and each pitch's penalty."""

    def __init__(
        self, engine: Engine, track: Track, wave: Floats, target: Target, frames: int, lead_in: int = 0
    ) -> None:
        """The wave and its target start `lead_in` samples before the track."""
        self._engine, self._target = engine, target
        self.step = engine.shortest_frame
        self._stride = engine.usual_frame // self.step
        ends = self.step * np.arange(1, frames * self._stride + 1)
        filter_delay, voicing_delay = (TALKIE_DELAY,) * 2 if engine.is_talkie else (FILTER_DELAY, VOICING_DELAY)
        centres = ends + round(filter_delay * engine.usual_frame)
        samples_per_step = engine.rate * STEP_SECONDS
        voicing = between_rows(track.voicing, (ends - lead_in + voicing_delay * engine.usual_frame) / samples_per_step)
        self._voiced = voicing > 0.5

        code_hz = engine.rate / np.array(engine.tables.pitch[1:], np.float32)
        pitch_hz = between_rows(
            pitch_within(track, code_hz.min(), code_hz.max()), (centres - lead_in) / samples_per_step
        )
        misses = np.abs(np.log2(code_hz / pitch_hz[:, None]))
        nearest = misses.argmin(axis=1)
        misses -= misses.min(axis=1, keepdims=True)

        self._rows = np.zeros((2, len(ends), COLUMNS), np.int16)
        self.voiced_rows, self.noise_rows = self._rows
        self.voiced_rows[:, PITCH], self._rows[..., RATE] = 1 + nearest, engine.rate_code
        self._energies = np.empty((2, len(ends)), np.float32)  # for a level of 1
        presence = self._predict(wave, centres, engine.rate / code_hz[nearest])[:, None]

        as_voice, as_noise = np.hsplit(source_penalties(voicing, VOICE_FOR_NOISE_PENALTY, NOISE_FOR_VOICE_PENALTY), 2)
        bent = PITCH_PENALTY * misses**2 * (1 + (misses / FREE_BEND) ** 2)
        self.pitch_penalties = np.hstack([as_noise, as_voice + bent]) * presence
        if track.pitch_is_exact:
            self.pitch_penalties[:, 1:][(misses > 0) | (voicing[:, None] == 0)] = FORBIDDEN_PENALTY

    def headroom(self) -> tuple[Floats, Floats]:
        """For each frame: its power, and the level of the whole phrase at which it would reach the chip's limit."""
        engine, size = self._engine, self._engine.usual_frame
        stop_if_cancelled()
        rows = self.rows_at(PROBE_LEVEL)
        samples = engine.play(np.vstack([rows, rows[-1]]))[0]
        stop_if_cancelled()
        start = size // 2 * engine.lag_frames
        heard = excerpt(samples, start, start + len(rows) * size).reshape(-1, size)
        by_peak = PROBE_LEVEL * 32768 / np.maximum(np.abs(heard).max(axis=1), 1)
        by_energy = max(engine.tables.energy) / np.maximum(self._chosen(self._energies), 1e-3)
        stop_if_cancelled()
        return heard.var(axis=1), np.minimum(by_peak, by_energy)

    def rows_at(self, level: float, highest_levels: Floats | None = None) -> Rows:
        """Set every energy code for that level, and give the guess at the whole phrase."""
        levels = (
            level if highest_levels is None else np.minimum(level, PEAK_SHARE * highest_levels.repeat(self._stride))
        )
        table = np.maximum(self._engine.tables.energy[:STOP], 0.1)
        self._rows[..., ENERGY] = np.searchsorted(np.sqrt(table[1:] * table[:-1]), self._energies * levels)
        return self._chosen(self._rows)

    def _chosen(self, both: np.ndarray) -> np.ndarray:
        """The voiced or the noise entry, for each frame of the usual length."""
        ends = np.arange(self._stride - 1, len(self._voiced), self._stride)
        chosen: np.ndarray = both[np.where(self._voiced[ends], 0, 1), ends]
        return chosen

    def _predict(self, wave: Floats, centres: NDArray[np.int64], periods: Floats) -> Floats:
        """Fill in the K codes and the energies. Gives what silence would cost in each frame."""
        engine, target, shapes = self._engine, self._target, self._target.shapes[1:]
        pulse_gain, noise_gain = engine.excitation_gains
        chirp = power_spectra(np.array(engine.tables.chirp, np.float32) * pulse_gain, WINDOW)
        smooth = np.convolve(np.pad(chirp, 8, "reflect"), hann(18)[1:], "valid")
        colour = smooth / smooth.max() + CHIRP_FLOOR
        presence = np.empty(len(centres), np.float32)
        for block, pieces in windows(wave, centres, WINDOW):
            power = power_spectra(pieces * (target.window / np.float32(target.level))) * target.tilt
            power[:, :2] = power[:, 2:3]
            bands = band_powers(power, shapes)
            presence[block] = (((bands + target.floor) ** COMPRESSION - target.floor**COMPRESSION) ** 2).sum(axis=1)
            wanted = bands**COMPRESSION
            power += np.float32(TALKIE_HISS * engine.is_talkie * np.sum(target.window**2))
            kinds = (
                (power / colour, chirp / periods[block, None], PARAMETERS),
                (power, np.full_like(chirp, noise_gain**2), K5),
            )
            for kind, (shape, source, end) in enumerate(kinds):
                polynomial = self._fit_filter(self._rows[kind, block], shape, end - K1)
                response = source * np.sum(target.window**2) / power_spectra(polynomial, WINDOW)
                unit = band_powers(response, shapes) ** COMPRESSION
                self._energies[kind, block] = ((unit * wanted).sum(axis=1) / (unit * unit).sum(axis=1)) ** (
                    0.5 / COMPRESSION
                )
        return presence

    def _fit_filter(self, rows: Rows, power: Floats, order: int) -> Floats:
        """Set the K codes a stage at a time, each allowing for the rounding of those before. Gives the denominator."""
        tables, lags = self._engine.tables, np.arange(order + 1)
        correlation = np.fft.irfft(power.astype(np.float64))[:, : order + 1] * np.exp(-0.5 * (LAG_WINDOW * lags) ** 2)
        correlation[:, 0] = correlation[:, 0] * (1 + WHITE_NOISE) + 1e-20
        matrix = correlation[:, np.abs(np.subtract.outer(lags, lags))]
        polynomial = np.zeros((len(rows), order + 1))
        polynomial[:, 0] = 1
        for stage, (table, units) in enumerate(zip(tables.k, tables.k_units, strict=True)):
            values = np.array(table) / units
            if stage >= order:
                rows[:, K1 + stage] = np.abs(values).argmin()
                continue
            forward = polynomial[:, : stage + 2]
            backward = forward[:, ::-1].copy()
            weighted = np.einsum("fij,fj->fi", matrix[:, : stage + 2, : stage + 2], forward)
            ideal = -(weighted * backward).sum(axis=1) / (weighted * forward).sum(axis=1)
            rows[:, K1 + stage] = np.searchsorted((values[1:] + values[:-1]) / 2, ideal)
            forward += values[rows[:, K1 + stage], None] * backward
        return polynomial.astype(np.float32)
