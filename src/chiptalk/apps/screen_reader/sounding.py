"""Text to a chip's sound with the least wait: a little is encoded at a time, and the first piece is the shortest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from chiptalk.api.request import Request
from chiptalk.api.saying import said
from chiptalk.api.speech import encode_track, encoder_of
from chiptalk.audio.sound import Sound
from chiptalk.audio.windows import Floats, excerpt
from chiptalk.chips import find_chip
from chiptalk.search.goal import Goal
from chiptalk.track.grid import SILENT_DB, STEP_SECONDS
from chiptalk.track.track import Prosody, Track
from chiptalk.tts.speaker import Speaker
from chiptalk.tts.voice.clarity import level_of

RATE = 24_000  # of every voice, so that the server need not reopen its sound card
STEP_SAMPLES = round(RATE * STEP_SECONDS)
FIRST_STEPS, GROWTH, MOST_STEPS = 22, 2.5, 300
MARGIN_STEPS, MUTE_STEPS = 6, 3  # heard by the encoder on either side of a piece; the first of them are silenced
FADE_SAMPLES = 96
LOUDNESS = 1.3  # against the voice's own level
QUIET = 0.004
FASTEST = 3.8  # practised listeners want more than `say` offers


@dataclass(frozen=True)
class Manner:
    chip: str
    voice: str = "default"
    language: str | None = None
    speed: float = 1.0
    pitch: float = 0.0  # semitones


def pieces_of(text: str, manner: Manner, check: Callable[[], None]) -> Iterator[Floats]:
    """Sound at RATE, with full scale at 1. `check` is called often, and raises if the sound is no longer wanted."""
    chip = find_chip(manner.chip)
    encoder = encoder_of(chip)
    if chip.own_voice:
        speech = said(text, chip, Request(Speaker(language=manner.language)))
        yield _hurried(speech.render(), float(encoder.pitches[0]), manner)
        return
    goal = Goal(effort="fast", progress=lambda _: check())
    speaker = Speaker(manner.voice, language=manner.language, fastest=FASTEST)
    for track in speaker.tracks(text, Prosody(manner.speed, manner.pitch))[0]:
        if encoder.SAYS_BY_RULE:  # rules make the whole clause at once
            yield _at_level(_floats(encode_track(track, chip, goal).render()), track)
            continue
        tail = np.zeros(FADE_SAMPLES, np.float32)
        for start, stop in _cuts(track):
            check()
            part = _part_of(track, start - MARGIN_STEPS, stop + MARGIN_STEPS)
            wave = _at_level(_floats(encode_track(part, chip, goal).render()), part)
            wave = excerpt(
                wave, MARGIN_STEPS * STEP_SAMPLES, (MARGIN_STEPS + stop - start) * STEP_SAMPLES + FADE_SAMPLES
            ).copy()
            fade = np.linspace(0, 1, FADE_SAMPLES, dtype=np.float32)
            wave[:FADE_SAMPLES], tail = fade * wave[:FADE_SAMPLES] + (1 - fade) * tail, wave[-FADE_SAMPLES:]
            yield wave[:-FADE_SAMPLES]


def _cuts(track: Track) -> Iterator[tuple[int, int]]:
    """From the first sound on, each at the quietest moment near where it is due."""
    level_db, end = level_of(track.envelope_db).ravel(), len(track.pitch_hz)
    start, steps = int(np.argmax(level_db > level_db.max() - 45)), FIRST_STEPS
    while start < end:
        earliest = start + 3 * steps // 4
        stop = (
            end if start + 1.3 * steps >= end else earliest + int(level_db[earliest : start + 5 * steps // 4].argmin())
        )
        yield start, stop
        start, steps = stop, min(round(steps * GROWTH), MOST_STEPS)


def _part_of(track: Track, start: int, stop: int) -> Track:
    """It opens in silence, or an encoder would delay it to give the chip time to start."""
    steps = np.clip(np.arange(start, stop + 1), 0, len(track.pitch_hz) - 1)
    envelope_db = track.envelope_db[steps]
    envelope_db[: max(MUTE_STEPS + 1, -start)] = SILENT_DB
    return Track(
        (stop - start) * STEP_SECONDS,
        track.pitch_hz[steps],
        track.voicing[steps],
        envelope_db,
        track.label,
        (),
        track.pitch_is_exact,
    )


def _floats(sound: Sound) -> Floats:
    wave = sound.resampled(RATE).samples / np.float32(32768)
    return np.asarray(wave - wave.mean() if len(wave) else wave, np.float32)


def _at_level(wave: Floats, track: Track) -> Floats:
    """An encoder makes each piece as loud as it can. This puts them back in proportion."""
    wanted = float(np.sqrt(np.mean(10 ** (level_of(track.envelope_db) / 10))))
    return np.asarray(
        wave * min(LOUDNESS * wanted / (wave.std() + 1e-6), 0.95 / (np.abs(wave).max() + 1e-6)), np.float32
    )


def _hurried(sound: Sound, pitch_hz: float, manner: Manner) -> Floats:
    """A chip of one pitch and pace is retuned by its clock, and hurried by leaving out whole periods."""
    period, factor = round(sound.rate / pitch_hz), 2 ** (manner.pitch / 12)
    periods = np.pad(sound.samples, (0, -len(sound.samples) % period)).reshape(-1, period)
    kept = periods[np.arange(0, len(periods) - 0.5, manner.speed / factor).astype(np.intp)].ravel()
    wave = _floats(Sound(kept, round(sound.rate * factor)))
    wave *= 0.6 / max(np.abs(wave).max(), QUIET)
    return wave[int(np.argmax(np.abs(wave) > 5 * QUIET)) :]
