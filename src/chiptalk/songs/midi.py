"""The tune and the lyrics of a MIDI or karaoke file, by way of mido."""

import io
from bisect import bisect
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate
from typing import Any

from chiptalk.errors import InputError, OptionError, listed, warn
from chiptalk.songs.lyrics import Lyrics, first_verse, lyrics_of
from chiptalk.songs.notes import Note, name_of_key

DRUMS = 9  # the channel
TOGETHER_SECONDS = 0.035  # notes that start within this are a chord
NEAR_SECONDS = 0.08  # a syllable is with a note that starts within this
USUAL_TEMPO = 500_000  # microseconds a beat
MOST_LISTED = 16
Part = tuple[int, int]  # a track and a channel
CHORD_NOTES = {"highest": max, "lowest": min}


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
    timed = [list(zip(accumulate(message.time for message in each), each, strict=True)) for each in file.tracks]
    seconds = _Clock(timed, file.ticks_per_beat)
    parts = _parts(timed, seconds)
    if not parts:
        raise InputError(f"{label} has no notes, other than drums.")
    lyrics = [_lyrics(events, seconds, "lyrics") for events in timed]
    if not any(lyrics):  # karaoke files have theirs as plain text, where others have only a remark or two
        lyrics = [
            found if len({time for time, _ in found}) > 2 else []
            for found in (_lyrics(events, seconds, "text") for events in timed)
        ]
    part = _chosen(parts, [each.name for each in file.tracks], lyrics, label, track)
    return _with_lyrics(_one_line(parts[part], label, chords), lyrics[part[0]] or max(lyrics, key=len), label)


class _Clock:
    """From ticks to seconds, through every change of tempo in any track."""

    def __init__(self, timed: list[list[tuple[int, Any]]], ticks_per_beat: int) -> None:
        changes = [(tick, message.tempo) for events in timed for tick, message in events if message.type == "set_tempo"]
        self._ticks, self._starts, self._paces = [0], [0.0], [USUAL_TEMPO / 1e6 / ticks_per_beat]
        for tick, tempo in sorted(changes, key=lambda change: change[0]):
            self._starts.append(self(tick))
            self._ticks.append(tick)
            self._paces.append(tempo / 1e6 / ticks_per_beat)

    def __call__(self, tick: int) -> float:
        at = bisect(self._ticks, tick) - 1
        return self._starts[at] + (tick - self._ticks[at]) * self._paces[at]


def _parts(timed: list[list[tuple[int, Any]]], seconds: _Clock) -> dict[Part, list[Note]]:
    parts = defaultdict(list)
    for number, events in enumerate(timed):
        sounding = defaultdict[tuple[int, int], list[int]](list)
        ends = []
        for tick, message in events:
            if message.type == "note_on" and message.velocity:
                sounding[message.channel, message.note].append(tick)
            elif message.type in ("note_on", "note_off") and sounding[message.channel, message.note]:
                ends.append((message.channel, message.note, sounding[message.channel, message.note].pop(0), tick))
        ends += [(*note, start, events[-1][0]) for note, starts in sounding.items() for start in starts]
        for channel, key, start, end in ends:
            if channel != DRUMS and seconds(end) > seconds(start):
                parts[number, channel].append(Note(seconds(start), seconds(end) - seconds(start), key))
    return {part: sorted(notes, key=lambda note: note.start) for part, notes in sorted(parts.items())}


def _lyrics(events: list[tuple[int, Any]], seconds: _Clock, kind: str) -> Lyrics:
    return lyrics_of([(seconds(tick), each.text.encode("latin-1")) for tick, each in events if each.type == kind])


def _chosen(
    parts: dict[Part, list[Note]], names: list[str], lyrics: list[Lyrics], label: str, wanted: str | int | None
) -> Part:
    """By default, the one whose notes start with the syllables."""
    tracks = [track for track, _ in parts]
    spelt = {part: str(part[0]) + f":{part[1] + 1}" * (tracks.count(part[0]) > 1) for part in parts}
    choices = listed(
        [f"{spelt[part]} ({names[part[0]].strip()[:30] or 'no name'})" for part in parts][:MOST_LISTED], "or"
    )
    found = [
        part
        for part in parts
        if wanted is None or str(wanted).lower() in (spelt[part], str(part[0]), names[part[0]].strip().lower())
    ]
    if not found:
        raise OptionError(f"{label} has no track {wanted!r} with notes. Give {choices}.")
    if len(found) > 1 and not any(lyrics):
        raise OptionError(f"{label} has several parts, and no lyrics to tell the tune by. Give --track {choices}.")

    def fit(part: Part) -> float:
        notes, times = parts[part], [time for time, _ in lyrics[part[0]] or max(lyrics, key=len)]
        starts = [note.start for note in notes]
        met = sum(abs(starts[_nearest(starts, time)] - time) <= NEAR_SECONDS for time in times)
        return met / (len(times) + len(notes) - met) + bool(lyrics[part[0]]) / 10

    return max(found, key=fit)


def _nearest(starts: list[float], time: float) -> int:
    after = bisect(starts, time)
    return min((at for at in (after - 1, after) if 0 <= at < len(starts)), key=lambda at: abs(starts[at] - time))


def _one_line(notes: list[Note], label: str, chords: str | None) -> list[Note]:
    """A note that lasts into the next is only legato. The same note twice over is only a doubling."""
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


def _with_lyrics(notes: list[Note], lyrics: Lyrics, label: str) -> list[Note]:
    starts, notes = [note.start for note in notes], list(notes)
    if len(verse := first_verse(lyrics)) < len(lyrics):
        warn(f"{label} has several verses on the same notes, and the first is sung. Give another with --lyrics.")
    for time, syllable in verse:
        at = _nearest(starts, time)
        notes[at] = replace(notes[at], syllable=f"{notes[at].syllable or ''} {syllable}".strip().replace("- ", ""))
    trailing = next((count for count, note in enumerate(reversed(notes)) if note.syllable), 0)
    if trailing > 2:
        warn(f"{label} has too few syllables: its last {trailing} notes have none, and carry on the one before.")
    return notes
