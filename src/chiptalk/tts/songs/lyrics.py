"""The syllables in a MIDI track, under the conventions of the programs that write them.

The MMA's RP-017 ends a word with a space. Soft Karaoke starts one with a space, and a line with / or a backslash.
Yamaha writes ^ for a space. Notation programs and the charts of rhythm games put a hyphen where a word goes on.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from chiptalk.support.errors import InputError
from chiptalk.support.plain_text import as_text


class Lyric(NamedTuple):
    time: float  # seconds
    text: str  # in a finished syllable, a final hyphen says that the word goes on


Lyrics = list[Lyric]

UNREADABLE = "\ufffd"
NEW_LINE = "\t"  # stands for a line end within an event, since line ends part the events while they are decoded
NOT_SUNG = re.compile(r"[@%{]|\s*\[[^\]]*\]\s*$|\Z")  # headings, chords, tags, [Chorus], and empty events
LINE_BREAK = r"[/\\<\t]"
SPACES = re.compile(r"[/\\<>^\s]+")
VERSE_NUMBER = re.compile(r"^\s*\d\d?\.\s*(?=\w)")
HELD_WORD = re.compile(r"(?<=\S) +[-_]+ *$")  # as in "bring -": the dash draws the word out, and does not join it
SURE_CHART_MARK = re.compile(r"\+[-$]?|.*[^\W\d_][-'.,!?]?[#=][#^$]?")
CHART_MARKS = re.compile(r"</?\w[^<>]*>|[#*+^/]|(?<!\d)[$%](?!\d)")  # for spoken notes, slides and the display
CHART_SPACES = re.compile("[_\xa7]")  # two words on one note
KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa]")
OTHER_WORDS = 'Give words in Latin letters with --lyrics, or --lyrics "" to hum.'


def decoded(events: Sequence[bytes]) -> list[str]:
    """Decodes all the events together, since one syllable is too short to show its encoding."""
    lines = [re.sub(rb"[\x00-\x08\x0b-\x1f]", b" ", re.sub(rb"[\r\n]", NEW_LINE.encode(), each)) for each in events]
    texts = (as_text(b"\n".join(lines)) or "").split("\n")
    if len(texts) != len(events):
        return [UNREADABLE] * len(events)
    return texts


def lyrics_of(events: Lyrics, is_chart: bool = False) -> Lyrics:
    """Gives the syllables of the events.

    Some files end each word with a space or a new line. Others put a hyphen where a word goes on.
    """
    events = [event for event in events if not NOT_SUNG.match(event.text)]
    texts = [event.text for event in events]
    if is_chart or _has_chart_marks(texts):
        texts = [_without_chart_marks(text) for text in texts]
    texts = [VERSE_NUMBER.sub(" ", SPACES.sub(" ", text)) for text in texts]
    is_spaced = _is_spaced(texts)
    words = [at for at, text in enumerate(texts) if _is_word(text)]
    lyrics = []
    for at, following in zip(words, [*words[1:], len(texts)], strict=False):
        syllable = HELD_WORD.sub("", texts[at]).strip(" -_").replace("=", "-")
        if following < len(texts) and _goes_on(texts[at], texts[at + 1 : following], texts[following], is_spaced):
            syllable += "-"
        lyrics.append(Lyric(events[at].time, syllable))
    return lyrics


def _is_word(text: str) -> bool:
    return any(letter.isalnum() or letter == UNREADABLE for letter in text)


def _has_chart_marks(texts: list[str]) -> bool:
    """Tells whether the lyrics have a rhythm game's marks.

    Yamaha also uses ^, for a space. Its files are known by their marks for lines and pages.
    """
    if any(SURE_CHART_MARK.fullmatch(text.strip()) for text in texts):
        return True
    whole = "".join(texts)
    return bool(re.search(r"[\^*$%\xa7]", whole)) and not re.search(r"[/\\<>]", whole)


def _without_chart_marks(text: str) -> str:
    """Removes a rhythm game's marks. A final = stands for a real hyphen, as in half-way, so its word goes on."""
    plain = CHART_SPACES.sub(" ", CHART_MARKS.sub("", text))
    return re.sub(r"= *$", "=-", plain)


def _is_spaced(texts: list[str]) -> bool:
    """Tells whether the file ends its words with spaces. If it has hyphens too, most syllables must have a space."""
    held = sum(bool(HELD_WORD.search(text)) for text in texts)
    others = [text for text in texts if not HELD_WORD.search(text)]
    spaced = sum(text != text.strip() for text in others)
    if any(text.endswith("-") and _is_word(text) for text in others):
        return 2 * spaced > len(others)
    return 5 * spaced > len(texts) or 2 * held > len(texts)


def _goes_on(text: str, between: list[str], following: str, is_spaced: bool) -> bool:
    """Tells whether the word goes on into the following syllable. `between` holds any wordless events before that."""
    if HELD_WORD.search(text):
        return False
    if text.rstrip().endswith("-") or following.lstrip().startswith("-"):
        return True
    has_space = text.endswith(" ") or " " in "".join(between) or following.startswith(" ")
    return is_spaced and not has_space


def without_credits(events: Lyrics, earliest: float, latest: float) -> Lyrics:
    """Drops the title and the credits that come before the first syllable.

    That syllable lies between `earliest` and `latest`. If a line of text ends between those times, it comes after
    that line.
    """
    events = [event for event in events if event.time >= earliest]
    opening = [at for at, event in enumerate(events) if event.time <= latest and _is_sung(event.text)]
    first = 0
    for before, at in pairwise(opening):
        marks = events[before].text[-1] + "".join(event.text for event in events[before + 1 : at]) + events[at].text[0]
        is_remark = " " in events[before].text.strip() and not events[before].text.endswith("-")
        if re.search(LINE_BREAK, marks) or is_remark:
            first = at
    return events[first:]


def _is_sung(text: str) -> bool:
    return _is_word(text) and not NOT_SUNG.match(text)


def first_verse(lyrics: Lyrics) -> Lyrics:
    """Keeps only the first verse. A notation program may put a syllable of every verse on the same note."""
    counts = Counter(lyric.time for lyric in lyrics)
    if 2 * sum(count > 1 for count in counts.values()) < len(counts):
        return lyrics
    firsts: dict[float, Lyric] = {}
    for lyric in lyrics:
        firsts.setdefault(lyric.time, lyric)
    return list(firsts.values())


def check_alphabet(syllables: Sequence[str], label: str) -> None:
    """Refuses lyrics in other alphabets. In an old code page, they look like a run of accented letters and signs."""
    letters = re.sub(r"\{[^{}]*\}|[\s-]", "", "".join(syllables))
    if KANA.search(letters):
        raise InputError(f"The lyrics of {label} are Japanese, which chiptalk cannot sing. {OTHER_WORDS}")
    foreign = sum(not letter.isascii() for letter in letters)
    if foreign > 3 and 3 * foreign > 2 * len(letters):
        raise InputError(f"The lyrics of {label} are not in the Latin alphabet, so they cannot be sung. {OTHER_WORDS}")
