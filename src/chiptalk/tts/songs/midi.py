"""The tune and the lyrics of a MIDI or karaoke file, by way of mido."""

import io
import re
from collections import defaultdict
from dataclasses import replace

from chiptalk.support.errors import InputError, OptionError, listed
from chiptalk.tts.songs.lyrics import Lyrics, lyrics_of
from chiptalk.tts.songs.midi_bends import with_bends
from chiptalk.tts.songs.midi_clock import Clock, TimedTrack
from chiptalk.tts.songs.midi_lyrics import count_met, lyric_events, with_syllables
from chiptalk.tts.songs.notes import Note, name_of_key

DRUMS = 9  # the channel
TOGETHER_SECONDS = 0.035  # notes that start within this are a chord
MOST_LISTED = 16
OWN_LYRICS_BONUS = 0.1  # of two parts that fit about as well, the one in the lyrics' own track is the tune
Part = tuple[int, int]  # a track and a channel
CHORD_NOTES = {"highest": max, "lowest": min}
CHART_VOCALS = re.compile(r"PART VOCALS|(?:PART )?HARM[123]")  # the names of such tracks in a rhythm game's chart
CHART_KEYS = range(36, 85)  # there, the other keys mark phrases and tambourine beats


def is_midi(content: bytes) -> bool:
    return b"MThd" in content[:200]  # it may be wrapped, as in Windows' .rmi


def read_midi(content: bytes, label: str, track: str | int | None, chords: str | None) -> list[Note]:
    import mido

    if chords not in (None, *CHORD_NOTES):
        raise OptionError(f"A chord has no {chords!r} note: give {listed(CHORD_NOTES, 'or')}.")
    try:
        file = mido.MidiFile(file=io.BytesIO(content[content.find(b"MThd") :]), clip=True)
    except Exception as error:  # mido raises whatever its parser happens to
        raise InputError(f"{label} is a damaged MIDI file: {str(error) or 'it is cut short'}.") from None
    if file.ticks_per_beat <= 0:
        raise InputError(f"{label} is timed in SMPTE frames. Export it again with beats.")
    clock = Clock(file)
    tracks = [clock.timed(each) for each in file.tracks]
    names = [each.name.strip() for each in file.tracks]
    parts = _parts(tracks, names, clock)
    if not parts:
        raise InputError(f"{label} has no notes, other than drums.")
    events = lyric_events(tracks, parts.values())
    lyrics = [lyrics_of(each) for each in events]
    number, channel = _chosen(parts, names, lyrics, label, track)
    # Another track on the same channel may hold its controllers. If that has notes too, the bends are for those.
    controlling = [each for other, each in enumerate(tracks) if other == number or (other, channel) not in parts]
    messages = [message for each in controlling for message in each]
    notes = with_bends(_one_line(parts[number, channel], label, chords), messages, channel)
    words = _track_of_words(lyrics, number)
    return with_syllables(notes, events[words], bool(CHART_VOCALS.fullmatch(names[words])), label)


def _parts(tracks: list[TimedTrack], names: list[str], clock: Clock) -> dict[Part, list[Note]]:
    parts = defaultdict(list)
    for number, track in enumerate(tracks):
        is_chart = CHART_VOCALS.fullmatch(names[number])
        for channel, note in _notes(track):
            if channel != DRUMS and note.seconds > 0 and (note.key in CHART_KEYS or not is_chart):
                parts[number, channel].append(replace(note, beat_seconds=clock.beat_seconds(note.start)))
    return {part: sorted(notes, key=lambda note: note.start) for part, notes in sorted(parts.items())}


def _notes(track: TimedTrack) -> list[tuple[int, Note]]:
    """Gives each note with its channel. A note that is never released lasts to the end of the track."""
    sounding = defaultdict[tuple[int, int], list[Note]](list)
    ended = []
    for time, message in track:
        if message.type not in ("note_on", "note_off"):
            continue
        held = sounding[message.channel, message.note]
        if message.type == "note_on" and message.velocity:
            held.append(Note(time, 0, message.note, velocity=message.velocity))
        elif held:
            ended.append((message.channel, held.pop(0), time))
    ended += [(channel, note, track[-1][0]) for (channel, _), held in sounding.items() for note in held]
    return [(channel, replace(note, seconds=end - note.start)) for channel, note, end in ended]


def _track_of_words(lyrics: list[Lyrics], tune: int) -> int:
    """Chooses the tune's own track if it has lyrics, or else the track with the most lyrics."""
    return tune if lyrics[tune] else max(range(len(lyrics)), key=lambda track: len(lyrics[track]))


def _chosen(
    parts: dict[Part, list[Note]], names: list[str], lyrics: list[Lyrics], label: str, wanted: str | int | None
) -> Part:
    """Finds the part that the user asked for. By default, it is the part whose notes start with the syllables."""
    tracks = [track for track, _ in parts]
    spelt = {
        (track, channel): f"{track}:{channel + 1}" if tracks.count(track) > 1 else str(track)
        for track, channel in parts
    }
    choices = listed([f"{spelt[part]} ({names[part[0]][:30] or 'no name'})" for part in parts][:MOST_LISTED], "or")
    found = [
        part
        for part in parts
        if wanted is None or str(wanted).lower() in (spelt[part], str(part[0]), names[part[0]].lower())
    ]
    if not found:
        raise OptionError(f"{label} has no track {wanted!r} with notes. Give {choices}.")
    if len(found) > 1 and not any(lyrics):
        raise OptionError(f"{label} has several parts, and no lyrics to tell the tune by. Give --track {choices}.")

    def fit(part: Part) -> float:
        notes, times = parts[part], [time for time, _ in lyrics[_track_of_words(lyrics, part[0])]]
        met = count_met(times, notes)
        share_met = met / (len(times) + len(notes) - met)
        return share_met + OWN_LYRICS_BONUS if lyrics[part[0]] else share_met

    return max(found, key=fit)


def _one_line(notes: list[Note], label: str, chords: str | None) -> list[Note]:
    """Leaves one note at a time. A note that lasts into the next is cut short, and a doubled note counts once."""
    line = notes[:1]
    for note in notes[1:]:
        last = line[-1]
        if note.start - last.start >= min(TOGETHER_SECONDS, last.seconds):
            line[-1:] = replace(last, seconds=min(last.seconds, note.start - last.start)), note
        elif chords:
            line[-1] = CHORD_NOTES[chords](last, note, key=lambda each: each.key)
        elif note.key != last.key:
            raise InputError(
                f"{label} has a chord at {note.start:.2f} s, of {name_of_key(last.key)} and"
                f" {name_of_key(note.key)}. A chip sings one note at a time: choose another --track, or give"
                " --chords highest or --chords lowest."
            )
    return line
