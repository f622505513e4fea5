"""The first guess at each frame, by linear prediction, and penalties that keep the search near the voice's pitch."""

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, excerpt, hann, power_spectra, windows
from chiptalk.chips.ti.bitstream import Rows
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.layout import COLUMNS, ENERGY, K1, K5, PARAMETERS, PITCH, RATE, STOP
from chiptalk.search import lpc
from chiptalk.search.lanes import WINDOW
from chiptalk.search.penalties import Penalties, is_voiced
from chiptalk.search.ranges import pitch_within
from chiptalk.search.target import Target, band_powers
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS, between_rows
from chiptalk.track.track import Track

# How long after its end a frame is heard, as a share of its length. A chip reaches the filter as the frame ends, and
# keeps the voicing for the whole of the next frame. Talkie plays a frame at once, so it is heard before its end.
FILTER_DELAY, VOICING_DELAY, TALKIE_DELAY = 0.15, 0.5, -0.5

CHIRP_FLOOR = 1e-3  # against its strongest band; the filter does not try to fill deeper dips
LAG_WINDOW, WHITE_NOISE = 0.03, 6e-5  # see lpc.autocorrelation
TALKIE_HISS = 10 ** (-37 / 10)  # against the loud level: its rounding noise, which a sharper filter would only amplify
COMPRESSION = 1 / 8  # energies are matched on this power of the band powers
PROBE_LEVEL = 0.08  # low enough that few frames clip when the guess is played to find its peaks
PEAK_SHARE = 0.94  # of full scale, for a guessed frame

PENALTIES = Penalties(noise_for_voice=0.08, voice_for_noise=0.02, pitch=1.2)
FORBIDDEN_PENALTY = 1e12  # for leaving a pitch that the user asked for
VOICED, NOISE = 0, 1  # the two guesses at each frame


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
        self._voiced = is_voiced(voicing)

        code_hz = engine.pitches_hz.astype(np.float32)
        pitch_hz = between_rows(
            pitch_within(track, code_hz.min(), code_hz.max()), (centres - lead_in) / samples_per_step
        )
        # By frame and pitch code: how many octaves further from the speaker's pitch it is than the nearest code.
        misses = np.abs(np.log2(code_hz / pitch_hz[:, None]))
        nearest = misses.argmin(axis=1)
        misses -= misses.min(axis=1, keepdims=True)

        self._rows = np.zeros((2, len(ends), COLUMNS), np.int16)
        self.voiced_rows, self.noise_rows = self._rows
        self.voiced_rows[:, PITCH], self._rows[..., RATE] = 1 + nearest, engine.rate_code
        self._energies = np.empty((2, len(ends)), np.float32)  # for a level of 1
        presence = self._predict(wave, centres, engine.rate / code_hz[nearest])[:, None]

        as_voice, as_noise = np.hsplit(PENALTIES.for_source(voicing), 2)
        self.pitch_penalties = np.hstack([as_noise, as_voice + PENALTIES.for_bend(misses)]) * presence  # by pitch code
        if track.pitch_is_exact:
            self.pitch_penalties[:, 1:][(misses > 0) | (voicing[:, None] == 0)] = FORBIDDEN_PENALTY

    def headroom(self) -> tuple[Floats, Floats]:
        """For each frame: its power, and the level of the whole phrase at which it would reach the chip's limit."""
        engine, size = self._engine, self._engine.usual_frame
        stop_if_cancelled()
        rows = self.rows_at(PROBE_LEVEL)
        samples = engine.play(np.vstack([rows, rows[-1]])).samples
        stop_if_cancelled()
        start = size // 2 * engine.lag_frames
        heard = excerpt(samples, start, start + len(rows) * size).reshape(-1, size)
        by_peak = PROBE_LEVEL * 32768 / np.maximum(np.abs(heard).max(axis=1), 1)
        by_energy = max(engine.tables.energy) / np.maximum(self._chosen(self._energies), 1e-3)
        stop_if_cancelled()
        return heard.var(axis=1), np.minimum(by_peak, by_energy)

    def rows_at(self, level: float, highest_levels: Floats | None = None) -> Rows:
        """Set every energy code for that level, and give the guess at the whole phrase."""
        levels: float | Floats = level
        if highest_levels is not None:
            levels = np.minimum(level, PEAK_SHARE * highest_levels.repeat(self._stride))
        table = np.maximum(self._engine.tables.energy[:STOP], 0.1)
        self._rows[..., ENERGY] = np.searchsorted(np.sqrt(table[1:] * table[:-1]), self._energies * levels)
        return self._chosen(self._rows)

    def _chosen(self, both: np.ndarray) -> np.ndarray:
        """The voiced or the noise entry, for each frame of the usual length."""
        ends = np.arange(self._stride - 1, len(self._voiced), self._stride)
        chosen: np.ndarray = both[np.where(self._voiced[ends], VOICED, NOISE), ends]
        return chosen

    def _predict(self, wave: Floats, centres: NDArray[np.int64], periods: Floats) -> Floats:
        """Fill in the K codes and the energies. Gives what silence would cost in each frame."""
        engine, target, shapes = self._engine, self._target, self._target.shapes[1:]
        pulse_gain, noise_gain = engine.excitation_gains
        chirp = power_spectra(np.array(engine.tables.chirp, np.float32) * pulse_gain, WINDOW)
        smooth = np.convolve(np.pad(chirp, 8, "reflect"), hann(18)[1:], "valid")
        colour = (
            smooth / smooth.max() + CHIRP_FLOOR
        )  # the chirp gives this much of the spectrum, and the filter the rest
        hiss = np.full_like(chirp, noise_gain**2)
        presence = np.empty(len(centres), np.float32)
        for block, pieces in windows(wave, centres, WINDOW):
            power = power_spectra(pieces * (target.window / np.float32(target.level))) * target.tilt
            power[:, :2] = power[:, 2:3]  # the filter should not spend poles on the dip at 0 Hz
            bands = band_powers(power, shapes)
            presence[block] = (((bands + target.floor) ** COMPRESSION - target.floor**COMPRESSION) ** 2).sum(axis=1)
            wanted = bands**COMPRESSION
            if engine.is_talkie:
                power += np.float32(TALKIE_HISS * np.sum(target.window**2))
            for kind, shape, source, order in (
                (VOICED, power / colour, chirp / periods[block, None], PARAMETERS - K1),
                (NOISE, power, hiss, K5 - K1),
            ):
                polynomial = self._fit_filter(self._rows[kind, block], shape, order)
                response = source * np.sum(target.window**2) / power_spectra(polynomial, WINDOW)
                at_unit_energy = band_powers(response, shapes) ** COMPRESSION
                best_scale = (at_unit_energy * wanted).sum(axis=1) / (at_unit_energy * at_unit_energy).sum(axis=1)
                self._energies[kind, block] = best_scale ** (0.5 / COMPRESSION)
        return presence

    def _fit_filter(self, rows: Rows, power: Floats, order: int) -> Floats:
        """Set the K codes of the rows. Those beyond `order` are set nearest to 0. Gives the filters' polynomials."""
        tables = self._engine.tables
        values = [np.array(table) / units for table, units in zip(tables.k, tables.k_units, strict=True)]
        correlation = lpc.autocorrelation(power, order, LAG_WINDOW, WHITE_NOISE)
        rows[:, K1 : K1 + order], polynomials = lpc.quantised_lattice(correlation, values[:order])
        rows[:, K1 + order : PARAMETERS] = [np.abs(unused).argmin() for unused in values[order:]]
        return polynomials.astype(np.float32)
