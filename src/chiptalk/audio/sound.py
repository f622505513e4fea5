"""The sound that a chip makes."""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.support.errors import OutputError, check_range
from chiptalk.support.seal import BLANK_SEAL, sealed

LOWEST_RATE, HIGHEST_RATE = 1_000, 384_000  # Hz
FULL_SCALE = 32768
PCM_TAG = 1  # marks a WAV file of whole numbers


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
    return sealed(_wav(sound) if container == "wav" else _flac(sound))


def _wav(sound: Sound) -> bytes:
    """The comment comes after the samples, so that they start at byte 44, as simple players expect."""
    layout = struct.pack("<HHIIHH", PCM_TAG, 1, sound.rate, 2 * sound.rate, 2, 16)
    comment = _chunk(b"ICMT", BLANK_SEAL.encode() + b"\0")
    samples = sound.samples.astype("<i2", copy=False).tobytes()
    chunks = [*_chunk(b"fmt ", layout), *_chunk(b"data", samples), *_chunk(b"LIST", b"INFO", *comment)]
    return b"".join(_chunk(b"RIFF", b"WAVE", *chunks))


def _chunk(name: bytes, *parts: bytes) -> list[bytes]:
    return [name, sum(map(len, parts)).to_bytes(4, "little"), *parts]


def _flac(sound: Sound) -> bytes:
    import soundfile

    content = io.BytesIO()
    try:
        with soundfile.SoundFile(content, "w", sound.rate, 1, "PCM_16", format="flac") as file:
            file.comment = BLANK_SEAL
            file.write(sound.samples)
    except soundfile.LibsndfileError:
        raise OutputError(f"A flac file cannot hold sound at {sound.rate:,} Hz. Give another --wav-rate.") from None
    return content.getvalue()
