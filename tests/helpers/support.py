"""Streams, signals and measurements that several tests share. Only the list of all chips comes from chiptalk."""

import os
import random
from pathlib import Path

import numpy as np
import pytest
import soxr

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "stored"
EXAMPLE = ROOT / "examples" / "dashwood.flac"
WORD = bytes.fromhex("a928c6c3c3133f")  # one voiced frame and a stop, for a 52xx

CHIPS_51XX = ["tms5100", "tmc0281d", "cd2801", "cd2802", "tms5110a", "m58817"]
CHIPS_52XX = ["tms5200", "cd2501ecd", "tms5220", "tms5220c"]
TI_CHIPS = [*CHIPS_51XX, *CHIPS_52XX, "talkie"]
OKI_CHIPS = ["msm5205", "msm5218", "msm6585", "msm6258", "msm6295", "vox"]
VARIATIONS = [
    *((chip, {}) for chip in TI_CHIPS),
    ("tms5100", {"slow": True}),
    *(("tms5220c", {"frame_rate": rate}) for rate in (1, 2, 3, "variable")),
]
OTHER_MODELS = [
    ("tms5220", {"model": "mame"}),
    ("tms5220c", {"model": "mame", "frame_rate": "variable"}),
    ("tms5100", {"model": "silicon"}),
    ("tms5100", {"model": "silicon", "slow": True}),
]
AWKWARD_NAMES = [
    "tone",
    "int",
    "2nd try",
    "*/ x /*",
    "Grüße",
    "语音",
    "a\nb",
    "",
    None,
    "word",
    "WORD",
    "../up",
    "=1+1",
    "r1",
    "word size",
    "x" * 300,
]


def lacking(what):
    """CI has everything, so a test that would be skipped there has gone wrong."""
    if os.environ.get("CHIPTALK_REQUIRE_ALL"):
        pytest.fail(f"CI lacks {what}")
    pytest.skip(f"needs {what}")


def variation_id(value):
    return "-".join(f"{key}={item}" for key, item in value.items()) if isinstance(value, dict) else value


def packed(bits):
    bits += "0" * (-len(bits) % 8)
    return bytes(int(bits[start : start + 8][::-1], 2) for start in range(0, len(bits), 8))


def mirrored(data):
    return bytes(int(f"{byte:08b}"[::-1], 2) for byte in data)


def random_stream(seed, chip, settings=None, frames=80):
    """Every kind of frame and then a stop. The first two thirds are moderate, and the rest use every code."""
    draw = random.Random(seed).random  # the one method whose sequence Python promises to keep
    pitch_bits = 5 if chip in CHIPS_51XX else 6
    variable = (settings or {}).get("frame_rate") == "variable"

    def field(width, low=0.0, high=1.0):
        return f"{int((low + (high - low) * draw()) * 2**width):0{width}b}"

    def frame_rate():
        bits = field(2)  # drawn in either case, since the pinned hashes depend on the sequence of draws
        return bits if variable else ""

    bits = ""
    for index in range(frames):
        wild = 3 * index >= 2 * frames
        bits += frame_rate()
        if draw() < 0.15:
            bits += "0000"
            continue
        repeat, pitch = draw() < 0.2, "0" * pitch_bits if draw() < 0.3 else field(pitch_bits)
        bits += field(4, 1 / 16, 15 / 16 if wild else 0.6) + str(int(repeat)) + pitch
        for width in (5, 5, 4, 4, 4, 4, 4, 3, 3, 3)[: 0 if repeat else 10 if "1" in pitch else 4]:
            bits += field(width) if wild else field(width, 0.35, 0.65)
    return packed(bits + frame_rate() + "1111")


def random_bytes(seed, count):
    draw = random.Random(seed).random
    return bytes(int(256 * draw()) for _ in range(count))


def snr_db(wanted, got):
    return 10 * np.log10(np.sum(wanted**2) / np.sum((wanted - got[: len(wanted)]) ** 2))


def vowel(pitch_hz, seconds=0.6, rate=16_000):
    """An /a/ whose pitch is a number, or glides between a pair."""
    hz = np.geomspace(*np.broadcast_to(pitch_hz, 2), round(seconds * rate))
    phase = 2 * np.pi * np.cumsum(hz) / rate
    wave = np.zeros(len(hz))
    for harmonic in range(1, int(3900 / hz.max()) + 1):
        f = harmonic * hz
        response = np.prod([1 / (1 - (f / centre) ** 2 + 1j * f * 110 / centre**2) for centre in (700, 1200, 2600)], 0)
        wave += (response * np.exp(1j * harmonic * phase)).real / harmonic
    fade = np.minimum(1, np.minimum(np.arange(len(hz)), np.arange(len(hz))[::-1]) / (0.02 * rate))
    return 0.5 * wave * fade / np.abs(wave).max()


def part(sound, start, stop):
    return sound.samples[round(start * sound.rate) : round(stop * sound.rate)].astype(float)


def is_pause(frame):
    """Silent, or the frame that settles a TI chip's filter."""
    return frame.kind == "silent" or [frame.codes.get(name) for name in ("energy", "k1", "k2", "k3")] == [1, 23, 9, 8]


def level_db(samples):
    return 20 * np.log10(max(np.std(samples), 1e-9))


def pitch_of(samples, rate):
    """The shortest lag at which the samples nearly repeat, once the formants have been flattened."""
    spectrum = np.abs(np.fft.rfft((samples - np.mean(samples)) * np.hanning(len(samples)), 8192))
    spectrum /= np.convolve(spectrum, np.hanning(1001), "same")
    spectrum[np.fft.rfftfreq(8192, 1 / rate) > 1500] = 0
    repeats = np.fft.irfft(spectrum**2, 4 * 8192)[60:700]
    peaks = np.flatnonzero((repeats[1:-1] > repeats[:-2]) & (repeats[1:-1] >= repeats[2:])) + 1
    return 4 * rate / (60 + peaks[repeats[peaks] > 0.9 * repeats[peaks].max()][0])


def likeness(recording, sound, delay=0.0):
    """How well the loudness in eight bands goes up and down together: 1 at best. The sound may start `delay` late."""
    envelopes = []
    for samples, rate in (recording, (part(sound, delay, 1e6), sound.rate)):
        wave = soxr.resample(samples, rate, 8000)
        pieces = np.lib.stride_tricks.sliding_window_view(wave, 256)[::80] * np.hanning(256)
        power = np.abs(np.fft.rfft(pieces)) ** 2
        envelopes.append(np.add.reduceat(power, [7, 12, 18, 26, 36, 50, 70, 96], axis=1) ** 0.25)
    one, other = (envelope[: min(map(len, envelopes))].T for envelope in envelopes)
    return np.mean([np.corrcoef(a, b)[0, 1] for a, b in zip(one, other, strict=True)])
