"""The Track of a recording."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from chiptalk.audio.recording import Recording
from chiptalk.audio.windows import Floats, windows
from chiptalk.track import envelope, pitch
from chiptalk.track.clicks import without_clicks
from chiptalk.track.grid import STEP_SECONDS, step_centres, step_count
from chiptalk.track.noise import without_noise
from chiptalk.track.track import Track

MOST_HELD_SAMPLES = 1 << 23  # 32 MB
TRIM_RATE = 16000
TRIM_DB = -40  # against the loudest step
TRIM_MARGIN_SECONDS = 0.025  # keeps the weak start of an F or an H


class RecordedTrack(Track):
    """A Track whose waveform is a recording. It is analysed only when, and only as far as, an encoder asks."""

    has_own_level = True

    def __init__(self, recording: Recording, trim: bool = False) -> None:
        self._recording, self._start_seconds = recording, 0.0
        self.seconds, self.label = recording.seconds, recording.label
        if trim:
            self._trim()

    @cached_property
    def _source(self) -> tuple[Floats, Floats]:  # type: ignore[override]
        return pitch.track_pitch(self.clean_waveform(pitch.ANALYSIS_RATE), step_count(self.seconds))

    @cached_property
    def _envelope_db(self) -> Floats:  # type: ignore[override]
        return envelope.measure_envelope(self.clean_waveform(envelope.ANALYSIS_RATE), self.pitch_hz, self.voicing)

    def waveform(self, rate: float) -> Floats:
        return self._kept_part(self._recording.read(rate), rate)

    def waveform_blocks(self, rate: float) -> Callable[[], Iterator[Floats]]:
        def blocks() -> Iterator[Floats]:
            skipped, left = round(self._start_seconds * rate), max(1, round(self.seconds * rate))
            for block in self._recording.read_in_blocks(rate):
                kept = block[skipped : skipped + left]
                skipped, left = max(skipped - len(block), 0), left - len(kept)
                yield kept
            yield np.zeros(left, np.float32)

        if self.seconds * rate > MOST_HELD_SAMPLES:
            return blocks
        held = list(blocks())
        return lambda: iter(held)

    def clean_waveform(self, rate: float) -> Floats:
        return self._kept_part(without_noise(without_clicks(self._recording.read(rate), rate), rate), rate)

    def _kept_part(self, wave: Floats, rate: float) -> Floats:
        start = min(round(self._start_seconds * rate), len(wave) - 1)
        return wave[start : start + max(1, round(self.seconds * rate))]

    def _trim(self) -> None:
        """Leave out the silence at both ends."""
        wave = self.clean_waveform(TRIM_RATE)
        centres = step_centres(step_count(self.seconds), TRIM_RATE)
        length = round(2 * STEP_SECONDS * TRIM_RATE)
        level = np.concatenate([pieces.std(axis=1, dtype=np.float64) for _, pieces in windows(wave, centres, length)])
        sounding = np.flatnonzero(level > level.max() * 10 ** (TRIM_DB / 20)) * STEP_SECONDS
        if len(sounding):
            self._start_seconds = max(sounding[0] - TRIM_MARGIN_SECONDS, 0)
            self.seconds = min(sounding[-1] + TRIM_MARGIN_SECONDS, self.seconds) - self._start_seconds
