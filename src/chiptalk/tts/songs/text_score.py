"""A score as text: `tempo 120`, and then notes such as `F#3:1.5`, each with its syllable."""

import re
from collections.abc import Iterator
from dataclasses import replace

from chiptalk.support.errors import InputError
from chiptalk.tts.songs.notes import A_NAME, Note, key_of

VERSION = 1  # which a score that states none has
A_VERSION = re.compile(r"(?i)\s*version[\s=:]*(\d{1,9})\s*(?:#.*)?")
USUAL_TEMPO, SLOWEST, FASTEST = 120, 10, 1000
BEATS = r"\d{1,4}(?:[.,]\d{1,6})?(?:/[1-9]\d{0,2})?|\.\d{1,6}"
WORD = re.compile(r"(?<!\S)#.*|\{[^{}\n]*\}-?|[^\s|]+")
A_NOTE = re.compile(rf"(?P<name>{A_NAME}|r|R|rest(?=:))(?::(?P<beats>\S*))?")
A_SLIP = re.compile(r"[A-Za-z][#b]?-?\d.*|[A-Ga-g][#b]?:.*")
CARRIES_ON = ("_", "-", "~")


def holds_score(text: str) -> bool:
    return bool(re.search(rf"(?m)^[ \t]*(?:tempo \d|{A_NAME}:\d\S* .*{A_NAME})", text))


def read_text_score(text: str, label: str) -> list[Note]:
    notes: list[Note] = []
    lines: list[int] = []
    now, beat = 0.0, 60 / USUAL_TEMPO
    for line, name, beats, syllables in _items(text, label):
        place = f"Cannot read {label}, line {line}"
        count = _number(beats or "1", place)
        if name == "tempo":
            if not SLOWEST <= count <= FASTEST:
                raise InputError(f"{place}: give a tempo from {SLOWEST} to {FASTEST} beats a minute.")
            beat = 60 / count
        is_note = name[0] not in "rRt"
        if len(syllables) > (1 if is_note else 0):
            raise InputError(f"{place}: the syllable {syllables[-1]!r} has no note of its own.")
        if is_note:
            notes.append(Note(now, count * beat, key_of(name), syllables[0] if syllables else None, beat_seconds=beat))
            lines.append(line)
        if name != "tempo":
            now += count * beat
    wordless = [line for line, note in zip(lines, notes, strict=True) if note.syllable is None]
    if 0 < len(wordless) < len(notes):
        raise InputError(
            f"There are too few syllables in {label}: {len(wordless)} of the notes have none, first in line"
            f" {wordless[0]}. Write _ after a note that carries on the syllable before."
        )
    return [replace(note, syllable=None) if note.syllable in CARRIES_ON else note for note in notes]


def _items(text: str, label: str) -> Iterator[tuple[int, str, str, list[str]]]:
    """Gives each note, rest or tempo as its line, its name, its number as written, and the words after it."""
    for number, line in enumerate(text.split("\n"), 1):
        items: list[tuple[str, str, list[str]]] = []
        if stated := A_VERSION.fullmatch(line):
            if stated[1] != str(VERSION):
                raise InputError(f"{label} is a score of version {stated[1]}, and this chiptalk reads {VERSION}.")
            continue
        for word in (word for word in WORD.findall(line) if word[0] != "#"):
            if note := A_NOTE.fullmatch(word):
                items.append((note["name"], note["beats"] or "", []))
            elif not items and word.lower().rstrip(":") in ("tempo", "rest"):
                items.append((word.lower().rstrip(":"), "", []))
            elif items and not items[-1][1] and not items[-1][2] and (word == "=" or re.fullmatch(BEATS, word)):
                items[-1] = items[-1][0], word.strip("="), []
            elif items and not A_SLIP.fullmatch(word):
                items[-1][2].append(word)
            else:
                chord = " A chip sings one note at a time." if re.match(rf"{A_NAME}[+,/]", word) else ""
                raise InputError(
                    f"Cannot read {label}, line {number}: {word[:20]!r} is not a note such as F#3:1.5.{chord}"
                )
        yield from ((number, *item) for item in items)


def _number(text: str, place: str) -> float:
    whole, _, divisor = text.replace(",", ".").partition("/")
    if not re.fullmatch(BEATS, text) or not float(whole):
        raise InputError(f"{place}: {text[:20]!r} is not a number of beats such as 2, 0.5 or 1/3.")
    return float(whole) / int(divisor or 1)
