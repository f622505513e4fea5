"""The syllables in a MIDI track, under the conventions of the programs that write them."""

import re

from chiptalk.plain_text import as_text

Lyrics = list[tuple[float, str]]  # each with its time; a final hyphen says that the word goes on

SPACES = re.compile(r"[/\\<>^\s\0]+")  # with the line and page breaks of karaoke files, and of Yamaha's
VERSE_NUMBER = re.compile(r"^\s*\d\d?\.\s*(?=\w)")


def lyrics_of(events: list[tuple[float, bytes]]) -> Lyrics:
    """Files mark where a word ends with a space or a new line, or else where it does not with a hyphen."""
    encoding = (
        "utf-8" if as_text(b"".join(text for _, text in events).decode("utf-8", "replace").encode()) else "cp1252"
    )
    texts = [
        (time, VERSE_NUMBER.sub(" ", SPACES.sub(" ", text.decode(encoding, "replace"))))
        for time, text in events
        if text[:1] not in b"@%{"
    ]
    if 5 * sum(" " in text.strip() for _, text in texts[1:]) < len(texts):
        while texts[1:] and " " in texts[0][1].strip() and not texts[0][1].endswith("-") and not texts[0][0]:
            del texts[0]  # a remark on the track, as abc2midi makes
    spaced = sum(text != text.strip() for _, text in texts)
    is_spaced = (2 if any(text.endswith("-") for _, text in texts) else 5) * spaced > len(texts)
    lyrics: Lyrics = []
    for (time, text), (_, after) in zip(texts, [*texts[1:], (0, " ")], strict=False):
        goes_on = text.strip().endswith("-") or after.strip()[:1] == "-" != after.strip()
        goes_on |= is_spaced and not text.endswith(" ") and not after.startswith(" ")
        if any(letter.isalnum() for letter in text):
            lyrics.append((time, text.strip(" -_") + "-" * goes_on))
    return lyrics


def first_verse(lyrics: Lyrics) -> Lyrics:
    """A score's export may put each verse's syllable on the same note."""
    firsts = list({time: (time, text) for time, text in reversed(lyrics)}.values())[::-1]
    return firsts if 1.5 * len(firsts) <= len(lyrics) else lyrics
