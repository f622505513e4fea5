"""The sound that a chip makes."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.support.errors import OutputError, check_range
from chiptalk.support.seal import BLANK_SEAL, sealed

LOWEST_RATE, HIGHEST_RATE = 1_000, 384_000  # Hz
FULL_SCALE = 32768


@dataclass(frozen=True, eq=False)
class Sound:
    """Mono 16-bit samples, and their rate in Hz."""

    samples: NDArray[np.int16]
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def resampled(self, rate: int) -> "Sound":
        """The same sound at another rate. It is turned down only if peaks between the old samples would clip."""
        check_rate(rate)
        if rate == self.rate:
            return self
        import soxr

        return Sound(within_full_scale(soxr.resample(self.samples.astype(np.float32), self.rate, rate)), int(rate))


def within_full_scale(wave: NDArray[np.float32]) -> NDArray[np.int16]:
    """Rounded, and turned down if it would clip. The wave itself is changed."""
    wave *= (FULL_SCALE - 1) / max(FULL_SCALE - 1, wave.max(initial=0), -wave.min(initial=0))
    return np.rint(wave, out=wave).astype(np.int16)


def check_rate(rate: int) -> None:
    check_range("sample rate", rate, LOWEST_RATE, HIGHEST_RATE, "Hz")


def joined(sounds: Sequence[Sound]) -> Sound:
    """One after another with nothing between, at the rate of the first."""
    rate = sounds[0].rate
    return (
        sounds[0] if len(sounds) == 1 else Sound(np.concatenate([one.resampled(rate).samples for one in sounds]), rate)
    )


def sound_file(sound: Sound, container: str) -> bytes:
    """The bytes of a `wav` or `flac` file, with our seal as its comment."""
    import soundfile

    content = io.BytesIO()
    try:
        with soundfile.SoundFile(content, "w", sound.rate, 1, "PCM_16", format=container) as file:
            if container == "flac":
                file.comment = BLANK_SEAL
            file.write(sound.samples)
            if container == "wav":  # after the samples, so that they start at byte 44, as simple players expect
                file.comment = BLANK_SEAL
    except soundfile.LibsndfileError:
        raise OutputError(
            f"A {container} file cannot hold sound at {sound.rate:,} Hz. Give another --wav-rate."
        ) from None
    return sealed(content.getvalue())
