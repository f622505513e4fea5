"""Each sound that the page plays, with its picture."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from chiptalk.apps.studio.making import Maker, recording_of
from chiptalk.apps.studio.pieces import Piece
from chiptalk.audio.recording import Recording
from chiptalk.audio.sound import FULL_SCALE
from chiptalk.support.errors import collected_warnings
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.pictures import COLUMNS_A_STEP, FLOOR_DB, picture_of

PLAYING_RATE = 32_000  # we resample, because browsers do it poorly
TOP_HZ = 5000


def sound_and_picture(maker: Maker, piece: Piece, is_source: bool) -> bytes:
    """The length of a JSON header in four bytes; the header; and then the arrays that it counts, end to end."""
    with collected_warnings():
        speech, chip, extras = maker.workshop.speech(piece), piece.stream.chip, dict[str, Any]()
        if is_source:
            recording = Recording.from_samples(maker.audible_track(piece, chip).waveform(PLAYING_RATE), PLAYING_RATE)
            extras["phones"] = [phone._asdict() for phone in maker.track(piece, chip).phones]
        else:
            recording = recording_of(speech.render())
    picture, wave = picture_of(recording, TOP_HZ, with_pitch=is_source), recording.read(PLAYING_RATE)
    peak = max(float(np.abs(wave).max()), 1e-4)
    gain = (FULL_SCALE - 1) * (0.7 / peak if is_source else min(1, 1 / peak))
    arrays = {"samples": (wave * gain).astype("<i2"), "peaks": (picture.peaks * gain).clip(-32767, 32767).astype("<i2")}
    if not is_source and not chip.editor:
        arrays["error"], extras["snr"] = _error(
            maker.audible_track(piece, chip).waveform(speech.rate), speech.render().samples, len(picture.peaks)
        )
    arrays["spectra"] = np.rint(255 - 255 * picture.spectra_db / FLOOR_DB).astype(np.uint8)
    header = {
        "seconds": picture.seconds,
        "rate": PLAYING_RATE,
        "peak": max(peak * gain / FULL_SCALE, 0.05),
        "topHz": TOP_HZ,
        "bins": picture.spectra_db.shape[1],
        "columnSeconds": STEP_SECONDS / COLUMNS_A_STEP,
        "stepSeconds": STEP_SECONDS,
        "pitch": [None if math.isnan(hz) else round(hz, 1) for hz in picture.pitch_hz.tolist()],
        "level": picture.level_db.round(1).tolist(),
        "counts": {name: array.size for name, array in arrays.items()},
        **extras,
    }
    return _framed(header, arrays)


def _error(wanted: np.ndarray, samples: np.ndarray, count: int) -> tuple[np.ndarray, float]:
    """The peaks of what a chip that copies the waveform gets wrong, and the ratio of signal to that in dB."""
    got, aim = samples[: len(wanted)].astype(np.float64), wanted[: len(samples)].astype(np.float64)
    aim *= np.sum(aim * got) / max(np.sum(aim * aim), 1e-12)
    error = np.append(got - aim, np.zeros(max(len(samples) - len(got), 1)))
    starts = np.linspace(0, len(error) - 1, count, endpoint=False).astype(np.intp)
    peaks = np.column_stack([reduce.reduceat(error, starts) for reduce in (np.minimum, np.maximum)])
    return peaks.clip(-32767, 32767).astype("<i2"), 10 * math.log10((np.sum(aim**2) + 1) / (np.sum(error**2) + 1))


def _framed(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> bytes:
    text = json.dumps(header).encode()
    text += b" " * (len(text) % 2)
    return b"".join([len(text).to_bytes(4, "little"), text, *(array.tobytes() for array in arrays.values())])
