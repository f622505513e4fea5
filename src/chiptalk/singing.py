"""From a score to Speech."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from chiptalk.chips.chip import Chip
from chiptalk.chips.settings import Settings, Value, given_names
from chiptalk.errors import InputError, OptionError, check_range, warn
from chiptalk.files import PathLike, label_of, read_bytes
from chiptalk.fitting.goal import Effort, Goal
from chiptalk.plain_text import LARGEST_TEXT_FILE, as_text
from chiptalk.songs.keys import IN_TUNE_CENTS, Pitches, transposed
from chiptalk.songs.midi import is_midi, read_midi
from chiptalk.songs.notes import LONGEST_SECONDS, MOST_NOTES, Note
from chiptalk.songs.syllables import syllables_of, with_lyrics
from chiptalk.songs.text_score import read_text_score
from chiptalk.songs.voicing import sung
from chiptalk.speaker import Lexicon, Speaker
from chiptalk.speech import Speech, chip_to_make_for, encode_track, name_of
from chiptalk.text.phones import is_vowel
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.track import FASTEST, SLOWEST, TimedPhone, Track
from chiptalk.voice.presets import VOICES

WIDEST_VIBRATO = 200  # cents
SHORTEST_NOTE_SECONDS = 0.02


class Arrangement(NamedTuple):
    """The arguments of `sing` that say what to make of the score."""

    track: str | int | None = None
    chords: str | None = None
    lyrics: str | None = None
    transpose: int | str = 0
    vibrato: float = 0.0
    speed: float = 1.0
    trim: bool = False


def sing(
    score: PathLike,
    chip: str | None = None,
    *,
    machine: str | None = None,
    track: str | int | None = None,
    chords: str | None = None,
    lyrics: str | None = None,
    transpose: int | str = 0,
    vibrato: float = 0.0,
    speed: float = 1.0,
    trim: bool = False,
    voice: str = "default",
    lexicon: Lexicon = None,
    language: str | None = None,
    name: str | None = None,
    bitrate: float | None = None,
    max_bytes: int | None = None,
    effort: Effort = "normal",
    gain: float | None = None,
    progress: Callable[[float], None] | None = None,
    **settings: Value | None,
) -> Speech:
    """Make a chip sing a MIDI file or a text score. With no lyrics, it hums.

    track: of a MIDI file, by number from 0 or by name. By default, the one whose notes go with the lyrics.
    chords: "highest" or "lowest", for the note to sing. By default a chord is refused.
    lyrics: words in place of the score's own, with a syllable for each note; or "" to hum.
    transpose: in semitones, or "best" for the key that suits the chip's pitch steps.
    vibrato: its depth in cents.
    trim: leave out the rest before the first note.

    The other arguments are those of `say`.
    """
    target, settings = chip_to_make_for(machine, chip, settings)
    resolved = target.for_singing(target.resolve(settings), given_names(settings))
    goal, speaker = (
        Goal(bitrate, max_bytes, effort, gain, progress, given_names(settings)),
        Speaker(voice, lexicon, None, language),
    )
    if target.alphabets and (voice != "default" or effort != "normal"):
        raise OptionError(f"The {target.name} sings by rule, in its own voice. Leave out --voice and --effort.")
    song = song_track(
        score, target, resolved, speaker, Arrangement(track, chords, lyrics, transpose, vibrato, speed, trim)
    )
    speech = encode_track(song, target, resolved, goal, name or name_of(score))
    if (bitrate or max_bytes) and song.pitch_is_exact and not vibrato:
        _check_tuning(speech, song, target.pitches(resolved))
    return speech


def song_track(score: PathLike, chip: Chip, settings: Settings, speaker: Speaker, manner: Arrangement) -> Track:
    check_range("vibrato", manner.vibrato, 0, WIDEST_VIBRATO, "cents")
    check_range("speed", speed := manner.speed, SLOWEST, FASTEST)
    voice, pitches = VOICES.get(str(speaker.voice).lower()), chip.pitches(settings)
    if voice is None or voice.whispers or not voice.tune:
        raise OptionError(f"The voice {speaker.voice} cannot sing. Give default, high or low.")
    if len(pitches) == 1 and (manner.vibrato or manner.transpose):
        raise OptionError(f"The {chip.name} has only one pitch here. Leave out --transpose and --vibrato.")
    notes = [replace(note, start=note.start / speed, seconds=note.seconds / speed) for note in _notes_in(score, manner)]
    notes = [note for note in notes if note.seconds >= SHORTEST_NOTE_SECONDS or note.syllable]
    if not notes or len(notes) > MOST_NOTES or notes[-1].end > LONGEST_SECONDS:
        raise InputError(
            f"A song has 1 to {MOST_NOTES:,} notes, and lasts an hour at most. {label_of(score)} does not."
        )
    read = cache(speaker.clauses)
    notes = notes if manner.lyrics is None else with_lyrics(notes, manner.lyrics, read)
    notes = transposed(notes, manner.transpose, pitches, chip.name)
    song = sung(syllables_of(notes, read), manner.vibrato, voice.formants, manner.trim)
    song.pitch_is_exact = len(pitches) > 1
    return song


def _notes_in(score: PathLike, manner: Arrangement) -> list[Note]:
    content, label = read_bytes(score, LARGEST_TEXT_FILE), label_of(score)
    if is_midi(content):
        return read_midi(content, label, manner.track, manner.chords)
    if (text := as_text(content)) is None:
        raise InputError(f"{label} is neither a MIDI file nor a text score.")
    if manner.track is not None or manner.chords:
        raise OptionError("--track and --chords are for a MIDI file. A text score has one tune.")
    return read_text_score(text, label)


def _check_tuning(speech: Speech, song: Track, pitches: Pitches) -> None:
    """A small budget can leave the encoder too few frames to reach each note. The chip's own steps are allowed for."""
    misses = defaultdict[TimedPhone, list[float]](list)
    vowels = [phone for phone in song.phones if is_vowel(phone.phone)]
    for frame in speech.frames():
        middle = frame.start + frame.seconds / 2
        vowel = vowels[bisect(vowels, middle, key=lambda each: each.start) - 1]
        if (hz := getattr(frame, "pitch_hz", None)) and 0 < middle - vowel.start < vowel.seconds:
            wanted = song.pitch_hz[min(round(middle / STEP_SECONDS), len(song.pitch_hz) - 1)]
            cents = np.abs(1200 * np.log2(np.append(pitches, hz) / wanted))
            misses[vowel].append(cents[-1] * (cents[-1] > cents.min()))
    cents, at = max(((float(np.median(each)), vowel.start) for vowel, each in misses.items()), default=(0, 0))
    if cents > IN_TUNE_CENTS:
        warn(f"At this size some notes are out of tune, worst at {at:.2f} s by {cents:.0f} cents. Raise the budget.")
