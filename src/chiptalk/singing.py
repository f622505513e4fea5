"""From a score to Speech."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from chiptalk.chips.chip import Chip
from chiptalk.chips.settings import Settings, Value, given_names
from chiptalk.errors import InputError, OptionError, check_range
from chiptalk.files import PathLike, label_of, read_bytes
from chiptalk.fitting.goal import Effort, Goal
from chiptalk.plain_text import LARGEST_TEXT_FILE, as_text
from chiptalk.songs.keys import transposed
from chiptalk.songs.midi import read_midi
from chiptalk.songs.notes import LONGEST_SECONDS, MOST_NOTES, Note
from chiptalk.songs.syllables import syllables_of, with_lyrics
from chiptalk.songs.text_score import read_text_score
from chiptalk.songs.voicing import sung
from chiptalk.speaker import Lexicon, Speaker
from chiptalk.speech import Speech, chip_to_make_for, encode_track, name_of
from chiptalk.track.track import FASTEST, SLOWEST, Track
from chiptalk.voice.presets import VOICES

WIDEST_VIBRATO = 200  # cents
SHORTEST_NOTE_SECONDS = 0.02


def sing(
    score: PathLike,
    chip: str | None = None,
    *,
    machine: str | None = None,
    track: str | int | None = None,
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
    lyrics: words in place of the score's own, with a syllable for each note.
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
    song = song_track(score, target, resolved, speaker, track, lyrics, transpose, vibrato, speed, trim)
    return encode_track(song, target, resolved, goal, name or name_of(score))


def song_track(
    score: PathLike,
    chip: Chip,
    settings: Settings,
    speaker: Speaker,
    track: str | int | None = None,
    lyrics: str | None = None,
    transpose: int | str = 0,
    vibrato: float = 0.0,
    speed: float = 1.0,
    trim: bool = False,
) -> Track:
    check_range("vibrato", vibrato, 0, WIDEST_VIBRATO, "cents")
    check_range("speed", speed, SLOWEST, FASTEST)
    voice, pitches = VOICES.get(str(speaker.voice).lower()), chip.pitches(settings)
    if voice is None or voice.whispers or not voice.tune:
        raise OptionError(f"The voice {speaker.voice} cannot sing. Give default, high or low.")
    if len(pitches) == 1 and (vibrato or transpose):
        raise OptionError(f"The {chip.name} has only one pitch here. Leave out --transpose and --vibrato.")
    notes = [replace(note, start=note.start / speed, seconds=note.seconds / speed) for note in _notes_in(score, track)]
    notes = [note for note in notes if note.seconds >= SHORTEST_NOTE_SECONDS or note.syllable]
    if not notes or len(notes) > MOST_NOTES or notes[-1].end > LONGEST_SECONDS:
        raise InputError(
            f"A song has 1 to {MOST_NOTES:,} notes, and lasts an hour at most. {label_of(score)} does not."
        )
    read = cache(speaker.clauses)
    notes = transposed(notes if lyrics is None else with_lyrics(notes, lyrics, read), transpose, pitches, chip.name)
    song = sung(syllables_of(notes, read), vibrato, voice.formants, trim)
    song.pitch_is_exact = len(pitches) > 1
    return song


def _notes_in(score: PathLike, track: str | int | None) -> list[Note]:
    content, label = read_bytes(score, LARGEST_TEXT_FILE), label_of(score)
    if b"MThd" in content[:200]:  # it may be wrapped, as in Windows' .rmi
        return read_midi(content, label, track)
    if (text := as_text(content)) is None:
        raise InputError(f"{label} is neither a MIDI file nor a text score.")
    if track is not None:
        raise OptionError("--track is for a MIDI file. A text score has one tune.")
    return read_text_score(text, label)
