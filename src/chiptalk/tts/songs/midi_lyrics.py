"""Which of a MIDI file's texts are its lyrics, and which note each syllable goes with."""

import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import replace

from chiptalk.support.errors import warn
from chiptalk.tts.songs.lyrics import Lyric, Lyrics, decoded, first_verse, lyrics_of, without_credits
from chiptalk.tts.songs.midi_clock import TimedTrack
from chiptalk.tts.songs.notes import Note

NEAR_SECONDS = 0.08  # a syllable is with a note that starts within this
EARLY_SECONDS = 0.5  # by which a karaoke file may show a syllable ahead of its note
ASTRAY_SECONDS = 1.0  # text that is so far from any note is not meant to be sung
LONGEST_CREDITS = 40  # syllables
KARAOKE_MARK = re.compile(r"[/\\]\w")


def lyric_events(tracks: Sequence[TimedTrack], tunes: Iterable[list[Note]]) -> list[Lyrics]:
    """Gives each track's lyrics. Karaoke files keep them in text events, where other files have only remarks."""
    lyrics, texts = _events(tracks, "lyrics"), _events(tracks, "text")
    tunes = list(tunes)
    texts = [events if _are_lyrics(events, tunes) else [] for events in texts]
    most_lyrics, most_texts = (max(len(lyrics_of(events)) for events in kind) for kind in (lyrics, texts))
    if most_lyrics > 2 or (most_lyrics and 4 * most_lyrics > most_texts):  # fewer may be a credit and no more
        return lyrics
    return texts


def _events(tracks: Sequence[TimedTrack], kind: str) -> list[Lyrics]:
    found = [[(time, message) for time, message in track if message.type == kind] for track in tracks]
    # mido gives each byte as the character of the same number.
    texts = iter(decoded([message.text.encode("latin-1") for track in found for _, message in track]))
    return [[Lyric(time, next(texts)) for time, _ in track] for track in found]


def _are_lyrics(events: Lyrics, tunes: list[list[Note]]) -> bool:
    """One or two texts are lyrics only if they have karaoke's marks, or fit a tune that is as short as they are."""
    times = sorted({lyric.time for lyric in lyrics_of(events)})
    if len(times) > 2 or any(KARAOKE_MARK.match(event.text) for event in events):
        return True
    is_marked = any(event.text != event.text.strip(" -") for event in events)
    return len(times) == 2 and any(count_met(times, notes) == 2 and (is_marked or len(notes) <= 3) for notes in tunes)


def count_met(times: Iterable[float], notes: list[Note]) -> int:
    """Counts the times at which a note starts."""
    starts = [note.start for note in notes]
    return sum(abs(starts[_nearest(starts, time)] - time) <= NEAR_SECONDS for time in times)


def _nearest(starts: list[float], time: float) -> int:
    after = bisect(starts, time)
    return min((at for at in (after - 1, after) if 0 <= at < len(starts)), key=lambda at: abs(starts[at] - time))


def with_syllables(notes: list[Note], events: Lyrics, is_chart: bool, label: str) -> list[Note]:
    starts, notes = [note.start for note in notes], list(notes)
    lyrics = list(dict.fromkeys(_from_first_note(events, notes, is_chart, label)))  # some files give each twice
    verse = first_verse(lyrics)
    if len(verse) < len(lyrics):
        warn(f"{label} has several verses on the same notes, and the first is sung. Give another with --lyrics.")
    astray = []
    for time, syllable in verse:
        at, sounding = _nearest(starts, time), notes[max(bisect(starts, time) - 1, 0)]
        if abs(starts[at] - time) > ASTRAY_SECONDS and time > sounding.end + EARLY_SECONDS:
            astray.append(Lyric(time, syllable))
        else:
            notes[at] = replace(notes[at], syllable=f"{notes[at].syllable or ''} {syllable}".strip().replace("- ", ""))
    if astray:
        warn(
            f"{label} has text where the tune has no note, first {astray[0].text[:30]!r} at {astray[0].time:.2f} s."
            " It is left out."
        )
    trailing = next((count for count, note in enumerate(reversed(notes)) if note.syllable), 0)
    if trailing > 2:
        warn(f"{label} has too few syllables: its last {trailing} notes have none, and carry on the one before.")
    return notes


def _from_first_note(events: Lyrics, notes: list[Note], is_chart: bool, label: str) -> Lyrics:
    """Gives the lyrics from the tune's first note on. Files often show a title and credits before it."""
    first, everything = notes[0], lyrics_of(events, is_chart)
    latest = first.start + min(NEAR_SECONDS, first.seconds / 2)
    in_time = [lyric for lyric in everything if first.start - EARLY_SECONDS <= lyric.time <= latest]
    earliest = first.start
    if in_time:
        at = _nearest([lyric.time for lyric in in_time], first.start)
        while at and in_time[at - 1].text.endswith("-"):  # back to the start of its word
            at -= 1
        earliest = min(in_time[at].time, first.start)
    lyrics = lyrics_of(without_credits(events, earliest, latest), is_chart)
    if len(everything) - len(lyrics) > LONGEST_CREDITS or (everything and not lyrics):
        warn(
            f"{label} has lyrics before the tune's first note at {first.start:.2f} s, which are left out. If they"
            " belong to another part, choose it with --track."
        )
    return lyrics
