"""Makes the free allophone ROM from our own voice, with our own encoder.

    python -m training.allophones

The specification is the table of lengths, shapes and levels in chiptalk.chips.sp0256.allophones.table. Each allophone
is cut from a few words that the voice says, and their spectra are averaged, so that it suits any neighbour.
"""

import re
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from chiptalk.audio.windows import excerpt
from chiptalk.chips.sp0256 import encoder
from chiptalk.chips.sp0256.allophones import table
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES, PAUSES, PITCH_REGISTER, Allophone
from chiptalk.chips.sp0256.fit.codebook import Codebook
from chiptalk.chips.sp0256.fit.guess import Guide
from chiptalk.chips.sp0256.fit.player import FULL_SCALE
from chiptalk.chips.sp0256.microcode import FrameCode, as_bytes, entry_bits, image_of
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.tables import (
    LENGTH,
    LOAD_C,
    NOISE_PERIOD,
    NOMINAL_RATE,
    OP,
    PAUSE,
    PAUSE_PERIOD,
    PR,
    SIX_STAGES,
)
from chiptalk.search.driver import fit_phrase
from chiptalk.search.goal import Goal
from chiptalk.search.target import Target
from chiptalk.track.grid import ENVELOPE_HZ, SILENT_DB, STEP_SECONDS, between_rows
from chiptalk.track.track import Prosody, Track
from chiptalk.tts.speaker import Speaker
from chiptalk.tts.voice.clarity import level_of
from chiptalk.tts.voice.presets import find_voice
from chiptalk.tts.voice.speaking import clause_tracks

ROM = Path(table.__file__).with_name("free-al2.rom")
ROM_BYTES = 2048
AA_RMS = 235  # in the filter's counts
PERIODS = {"S": PAUSE_PERIOD, "N": NOISE_PERIOD, "V": PITCH_REGISTER + 1}
CODEBOOK = Codebook(SIX_STAGES)
TUNING = replace(encoder.TUNING, ear=replace(encoder.EAR, bass_cut_hz=700))
AMPLE_BITS = 10**6  # for one allophone, whose size is left to the price of a bit
LEVELLING = 0.7  # the share of a vowel's change in level that is taken out
EDGE_SAMPLES = 400  # of a steady sound, made beyond each end and then cut off

# The words that each is cut from, with the stretch that is wanted in brackets. Then for each part of its shape that
# sounds, where that starts and ends as shares of the stretch, and how many frames it has. The shares were read off
# spectrograms: the voice's sound comes some 50 ms before the times of its phones.
RECIPES = {
    "OY": ("T [OY1] Z, B [OY1] D, HH [OY1] S T", "0 0.62 6"),
    "AY": ("HH [AY1] D, T [AY1] Z, S [AY1] T", "-0.05 0.68 6"),
    "EY": ("HH [EY1] Z, T [EY1] S T, D [EY1] Z", "-0.2 0.4 5"),
    "AW": ("HH [AW1] S, [AW1] T, D [AW1] T", "-0.15 0.45 6"),
    "OW": ("HH [OW1] P, T [OW1] Z, B [OW1] T", "-0.12 0.4 4"),
    "IY": ("HH [IY1] D, S [IY1] Z, T [IY1] TH", "0 0.35 2"),
    "UW2": ("HH [UW1] Z, F [UW1] D, B [UW1] T", "0 0.55 3"),
    "UW1": ("HH [UW1] Z, T [UW1] B, S [UW1] P", "0.05 0.35 1"),
    "EH": ("HH [EH1] D, S [EH1] T, P [EH1] K", "0 0.3 1"),
    "IH": ("HH [IH1] D, S [IH1] T, P [IH1] K", "0 0.3 1"),
    "AX": ("HH [AH1] T, S [AH1] CH, D [AH1] Z", "-0.05 0.2 1"),
    "AO": ("T [AO1] K, S [AO1] T, K [AO1] Z", "0.05 0.35 1"),
    "AA": ("HH [AA1] T, S [AA1] K, P [AA1] T", "0 0.35 1"),
    "AE": ("HH [AE1] T, S [AE1] D, P [AE1] K", "0 0.3 1"),
    "UH": ("HH [UH1] D, P [UH1] T, B [UH1] K", "-0.15 0.15 1"),
    "ER1": ("HH [ER1] D, S [ER1] V, B [ER1] D", "0.05 0.5 2"),
    "ER2": ("HH [ER1] D, S [ER1] V, B [ER1] D", "-0.05 0.55 3"),
    "XR": ("HH [EH1 R] Z, CH [EH1 R] Z, P [EH1 R] D", "-0.1 0.55 6"),
    "OR": ("S T [AO1 R] Z, F [AO1 R] D, K [AO1 R] D", "-0.05 0.6 6"),
    "AR": ("HH [AA1 R] D, S T [AA1 R] Z, P [AA1 R] T", "-0.1 0.55 5"),
    "YR": ("HH [IY1 R] Z, T [IY1 R] Z, F [IY1 R] D", "0 0.6 6"),
    "EL": ("S AE1 D [AH0 L] Z, T EY1 B [AH0 L] Z", "-0.1 0.35 2"),
    "LL": ("AH0 [L] AA1 T, AH0 [L] EH1 T, AH0 [L] IY1 T", "-0.1 0.5 3"),
    "WW": ("AH0 [W] EY1, AH0 [W] AA1 CH, AH0 [W] IH1 DH", "-0.3 0.5 5"),
    "WH": ("HH [W] EH1 N, HH [W] IH1 CH", "-0.4 -0.05 1 | 0.2 0.45 2"),
    "RR1": ("AH0 [R] EH1 S T, AH0 [R] AY1 T, AH0 [R] OW1 D", "-0.3 0.5 4"),
    "RR2": ("B [R] EH1 D, G [R] AE1 S, D [R] IY1 M", "0.05 0.6 3"),
    "YY1": ("AH0 [Y] UW1 Z, F [Y] UW1 Z, AH0 [Y] EH1 S", "0 0.45 2"),
    "YY2": ("AH0 [Y] EH1 S, AH0 [Y] AA1 R D, AH0 [Y] UW1 TH", "-0.15 0.65 3"),
    "MM": ("AH0 [M] AA1 B, AH0 [M] EH1 T, AH0 [M] IY1 T", "-0.35 0.42 3"),
    "NN1": ("TH IH1 [N] AH0, T EH1 [N] AH0, S AH1 [N] IY0", "-0.65 -0.25 2"),
    "NN2": ("AH0 [N] OW1 T, AH0 [N] EH1 T, AH0 [N] AY1 T", "-0.3 0.62 4"),
    "NG": ("S IH1 [NG] ER0, S AE1 [NG] K, L AO1 [NG] ER0", "-0.65 0 3"),
    "VV": ("AH0 [V] EH1 S T, AH0 [V] AA1 T, AH0 [V] IY1 L", "-0.2 0.33 3"),
    "DH1": ("AH0 [DH] EH1 N, AH0 [DH] AE1 T, AH0 [DH] IH1 S", "-0.08 0.4 4"),
    "DH2": ("M AH1 [DH] ER0, W EH1 [DH] ER0, B R IY1 [DH] IH0 NG", "-0.6 0.3 4"),
    "ZZ": ("AH0 [Z] UW1 M, AH0 [Z] IY1 L, AH0 [Z] OW1 N", "-0.25 0 1 | 0.1 0.5 1 | 0.55 0.68 1"),
    "ZH": ("M EH1 [ZH] ER0, V IH1 [ZH] AH0 N", "-0.6 -0.3 1 | -0.3 0.3 1"),
    "JH": ("AH0 [JH] AH1 JH, AH0 [JH] EH1 T, AH0 [JH] OW1 K", "0.02 0.2 1 | 0.12 0.5 3"),
    "SS": ("AH0 [S] EH1 T, AH0 [S] AA1 K, AH0 [S] IY1 T", "0.05 0.4 1"),
    "SH": ("AH0 [SH] IH1 P, AH0 [SH] AA1 P, AH0 [SH] EH1 D", "-0.3 0.55 3"),
    "FF": ("AH0 [F] EH1 D, AH0 [F] AA1 R, AH0 [F] IY1 T", "0 0.4 1"),
    "TH": ("AH0 [TH] IH1 N, AH0 [TH] AO1 T, AH0 [TH] AE1 NG K", "-0.05 0.35 1"),
    "HH1": ("AH0 [HH] IY1 T, AH0 [HH] EH1 D, AH0 [HH] AE1 T", "-0.1 0.3 1"),
    "HH2": ("AH0 [HH] OW1 P, AH0 [HH] UH1 K, AH0 [HH] AO1 L", "-0.05 0.35 1 | 0.45 0.6 1"),
    "PP": ("AH0 [P] AA1 T, AH0 [P] EH1 T, AH0 [P] IH1 T", "-0.05 0.4 3"),
    "TT1": ("AH0 [T] AA1 P, AH0 [T] EH1 S T, AH0 [T] IH1 P", "-0.1 0.15 2"),
    "TT2": ("AH0 [T] UW1 L, AH0 [T] EH1 S T, AH0 [T] IH1 P", "-0.1 0.2 2"),
    "KK1": ("AH0 [K] AE1 T, AH0 [K] IY1 P, AH0 [K] EY1 S", "-0.1 0.35 3"),
    "KK2": ("AH0 [K] AH1 T, AH0 [K] EH1 P T", "-0.12 0.05 1"),
    "KK3": ("AH0 [K] OW1 T, AH0 [K] UH1 K, AH0 [K] AO1 L", "-0.08 0.3 2"),
    "CH": ("AH0 [CH] EH1 K, AH0 [CH] AA1 P, AH0 [CH] IH1 P", "-0.02 0.55 3"),
    "BB1": ("AH0 [B] EH1 T, AH0 [B] AH1 T, AH0 [B] IH1 T", "0.15 0.5 3"),
    "BB2": ("AH0 [B] EH1 T, AH0 [B] AH1 T, AH0 [B] IH1 T", "0.25 0.3 1 | 0.3 0.5 2"),
    "DD1": ("HH EH1 [D] AH0 D, AE1 [D] AH0 D", "-0.4 0.25 3"),
    "DD2": ("AH0 [D] UW1 Z, AH0 [D] EH1 T, AH0 [D] AA1 T", "-0.08 0.05 1 | 0.1 0.3 2"),
    "GG1": ("AH0 [G] EH1 T, AH0 [G] IH1 V, AH0 [G] EY1 T", "-0.06 0.08 1 | 0.12 0.3 2"),
    "GG2": ("AH0 [G] OW1 T, AH0 [G] UH1 D, AH0 [G] AH1 N", "-0.06 0.08 1 | 0.12 0.28 1"),
    "GG3": ("AH0 [G] AA1 T, AH0 [G] AE1 P, AH0 [G] ER1 L", "-0.06 0.08 1 | 0.12 0.3 2"),
}


def envelope_of(words: str, shares: np.ndarray) -> np.ndarray:
    """The mean over the words, at those shares of the bracketed stretch."""
    envelopes = []
    for word in words.split(","):
        first, last = len(word[: word.index("[")].split()), len(word[: word.index("]")].split()) - 1
        clauses = Speaker().clauses("{" + word.replace("[", "").replace("]", "") + "}")
        (track,) = clause_tracks(clauses, find_voice("default"), Prosody())
        start, end = track.phones[first].start, track.phones[last].start + track.phones[last].seconds
        envelopes.append(between_rows(track.envelope_db, (start + shares * (end - start)) / STEP_SECONDS))
    mean = np.mean(envelopes, axis=0)
    if re.search(r"\[[^]]*\d", words):  # the stretch has a vowel, whose level falls as a word's does at a full stop
        return mean - LEVELLING * (level_of(mean) - level_of(mean).max())
    return mean


def periods_of(allophone: Allophone) -> list[int]:
    """The count of periods in each part of its shape. The longest part is adjusted to give the right total length."""
    counts = [max(round(10 * ms / PERIODS[kind]), 1) for kind, ms in allophone.shape]
    sizes = [PERIODS[kind] for kind, _ in allophone.shape]
    longest = int(np.argmax(counts))
    counts[longest] += round((allophone.samples - np.dot(counts, sizes)) / sizes[longest])
    return counts


def wanted(allophone: Allophone) -> tuple[np.ndarray, Track, np.ndarray]:
    """The wave in the filter's counts, its Track, and rows for the search."""
    words, recipe = RECIPES[allophone.name]
    parts = iter(recipe.split("|"))
    waves, voicing, rows = [], [], []
    for (kind, _), count in zip(allophone.shape, periods_of(allophone), strict=True):
        samples = count * PERIODS[kind]
        voicing.append(np.full(samples, kind == "V", np.float32))
        if kind == "S":
            waves.append(np.zeros(samples, np.float32))
            rows += [(PAUSE, 0, PAUSE_PERIOD * min(15, count - done)) for done in range(0, count, 15)]
            continue
        start, end, frames = map(float, next(parts).split())
        cuts = np.unique(np.rint(np.linspace(0, count, max(int(frames), -(-samples // Guide.longest)) + 1)))
        rows += [(LOAD_C, kind == "V", PERIODS[kind] * (two - one)) for one, two in pairwise(cuts)]
        at = np.arange(-EDGE_SAMPLES, samples + EDGE_SAMPLES + 200, NOMINAL_RATE * STEP_SECONDS) / samples
        envelope_db = envelope_of(words, start + (end - start) * np.clip(at, 0, 1)).astype(np.float32)
        part = monotone(np.full(len(at), kind == "V", np.float32), envelope_db)
        waves.append(excerpt(part.waveform(NOMINAL_RATE), EDGE_SAMPLES, EDGE_SAMPLES + samples))
    wave, steps = np.concatenate(waves), np.concatenate(voicing)[:: round(NOMINAL_RATE * STEP_SECONDS)]
    plan = np.zeros((len(rows), LENGTH + 1), np.int16)
    plan[:, [OP, PR, LENGTH]] = rows
    return wave, monotone(steps, np.full((len(steps), len(ENVELOPE_HZ)), SILENT_DB, np.float32)), plan


def monotone(voicing: np.ndarray, envelope_db: np.ndarray) -> Track:
    pitch_hz = np.full(len(voicing), NOMINAL_RATE / PERIODS["V"], np.float32)
    return Track((len(voicing) - 1) * STEP_SECONDS, pitch_hz, voicing, envelope_db, "an allophone", pitch_is_exact=True)


def sounding_rms(samples: np.ndarray) -> float:
    sounding = np.trim_zeros(samples.astype(float))
    return float(np.sqrt(np.mean(sounding**2)))


class AllophoneFitter(encoder.EntryFitter):
    """The encoder's fitter, but with the level and the shape that the table gives."""

    def __init__(self, track: Track, wave: np.ndarray, rows: np.ndarray, level: float, price: float) -> None:
        super().__init__(track, Goal(effort="best"), wave, NOMINAL_RATE, CODEBOOK, AMPLE_BITS)
        self.tuning, self.rows, self.level, self.least_price = TUNING, rows, level, price

    def choose_level(self, target: Target) -> float:
        return self.level

    def lay_out(self) -> np.ndarray:
        self.guide.shape_is_fixed = True
        return self.rows.copy()


def frames_of(allophone: Allophone, price: float) -> list[FrameCode]:
    if CODES[allophone.name] in PAUSES:
        return [FrameCode(PAUSE, 0, allophone.samples // PAUSE_PERIOD, ())]
    wave, track, rows = wanted(allophone)
    rms = AA_RMS * 10 ** (allophone.level_db / 20)
    level = rms * encoder.SAMPLE_UNITS / FULL_SCALE
    attempts = []
    for _ in range(3):  # the search's ear and the table's RMS differ, so the level is corrected
        frames = fit_phrase(AllophoneFitter(track, wave, rows, level, price), lambda _: None)
        got = (
            sounding_rms(Program(image_of([entry_bits(frames)]), bytes(1), "unrounded").render()) / encoder.SAMPLE_UNITS
        )
        attempts.append((abs(np.log(rms / got)), frames))
        level *= min(rms / got, 2)
    return min(attempts)[1]


def build(price: float = 1e-4) -> bytes:
    """The price of a bit rises until the image fits."""
    entries = [entry_bits(frames_of(allophone, price)) for allophone in ALLOPHONES]
    size = 2 * len(entries) + sum(len(as_bytes(entry)) for entry in entries)
    print(f"At a price of {price:.2g} it takes {size} bytes.", file=sys.stderr)
    return image_of(entries).ljust(ROM_BYTES, b"\0") if size <= ROM_BYTES else build(2 * price)


if __name__ == "__main__":
    ROM.write_bytes(build())
