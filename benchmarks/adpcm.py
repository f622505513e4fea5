"""Oki ADPCM against its targets, and against libsndfile in the same run."""

import io
import os
import tempfile
from pathlib import Path

import numpy as np
import soundfile
import soxr
from measuring import CHIPTALK, CORES, RECORDINGS, SECONDS, best_time, finish, peak_megabytes, report

import chiptalk

RATE = 8000
VOX = {"samplerate": RATE, "subtype": "VOX_ADPCM", "format": "RAW"}


def at_80_percent(path: Path) -> np.ndarray:
    wave = soxr.resample(*soundfile.read(path), RATE)
    return np.rint(0.8 * 32768 * wave / np.abs(wave).max()).astype(np.int16)[: len(wave) // 2 * 2]


def encoded_by_libsndfile(samples: np.ndarray) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, samples, **VOX)
    return file.getvalue()


def decoded_by_libsndfile(data: bytes) -> np.ndarray:
    return soundfile.read(io.BytesIO(data), dtype="int16", channels=1, **VOX)[0]


def mean_snr_db(originals: list[np.ndarray], copies: list[np.ndarray]) -> float:
    pairs = [(one.astype(float), two[: len(one)]) for one, two in zip(originals, copies, strict=True)]
    return float(np.mean([10 * np.log10(np.sum(one**2) / np.sum((one - two) ** 2)) for one, two in pairs]))


def cleanness(clips: list[np.ndarray]) -> None:
    copies = [decoded_by_libsndfile(encoded_by_libsndfile(clip)) for clip in clips]
    report("libsndfile: mean SNR", mean_snr_db(clips, copies), "dB")
    for effort, bits in (("fast", 4), ("normal", 4), ("best", 4), ("normal", 3)):
        phrases = []

        def encode(effort: str = effort, bits: int = bits, phrases: list = phrases) -> None:
            phrases[:] = [chiptalk.encode((clip, RATE), "msm5205", effort=effort, bits=bits) for clip in clips]

        took, is_default = best_time(encode), (effort, bits) == ("normal", 4)
        copies = [speech.render().samples for speech in phrases]
        report(f"msm5205, {bits} bits, {effort}: mean SNR", mean_snr_db(clips, copies), "dB", 23.5 * is_default)
        report(f"msm5205, {bits} bits, {effort}: encode", SECONDS / took, "times real time", 40 * is_default)
    took = best_time(lambda: [chiptalk.encode((clip, RATE), "msm5205-compressed") for clip in clips], 1)
    report("msm5205-compressed: encode", SECONDS / took, "times real time")


def against_libsndfile(samples: np.ndarray, what: str, least: float) -> None:
    data = encoded_by_libsndfile(samples)
    for work, theirs, ours in (
        (
            "greedy encode",
            lambda: encoded_by_libsndfile(samples),
            lambda: chiptalk.encode((samples, RATE), "vox", effort="fast"),
        ),
        ("decode", lambda: decoded_by_libsndfile(data), lambda: chiptalk.Speech(data, "vox").render()),
    ):
        report(f"{work} {what}", best_time(theirs, 9) / best_time(ours, 9), "times libsndfile's speed", least)


def an_hour(speech: np.ndarray, folder: Path) -> None:
    with soundfile.SoundFile(folder / "long.wav", "w", 48_000, 2) as file:
        for second in np.resize(speech, (3600, RATE)):
            file.write(second.repeat(12).reshape(-1, 2))
    for rate, effort in ((8000, "normal"), (16000, "fast")):
        chip = ("--chip", "msm5205", "--rate", str(rate))
        peak = peak_megabytes(
            CHIPTALK, "encode", folder / "long.wav", *chip, "--effort", effort, "-o", folder / "a.bin"
        )
        report(f"an hour of 48 kHz stereo to {rate} Hz: memory", peak, "MB", most=500)
        peak = peak_megabytes(CHIPTALK, "decode", folder / "a.bin", *chip, "-o", folder / "a.wav")
        report(f"decode an hour at {rate} Hz: memory", peak, "MB", most=500)


if __name__ == "__main__":
    os.sched_setaffinity(0, CORES[:1])
    clips = [at_80_percent(path) for path in RECORDINGS]
    cleanness(clips)
    against_libsndfile(np.resize(np.concatenate(clips), 60 * RATE), "a minute", 1)
    against_libsndfile(clips[0], f"{len(clips[0]) / RATE:.0f} seconds", 1)
    with tempfile.TemporaryDirectory() as name:
        an_hour(np.concatenate(clips), Path(name))
    finish()
