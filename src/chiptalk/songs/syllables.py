"""From the words under the notes to the phones of each syllable."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from chiptalk.errors import InputError
from chiptalk.songs.notes import Note
from chiptalk.text.phones import Clause, Phones, Word, is_vowel

BREATH_SECONDS = 0.25  # after so long a rest, a note with no syllable of its own is hummed
Reader = Callable[[str], list[Clause]]


@dataclass(frozen=True)
class Syllable:
    phones: Phones  # one of them is a vowel; none at all for a hum
    notes: tuple[Note, ...]
    opens_word: bool = True

    @property
    def vowel(self) -> int:
        return next(at for at, phone in enumerate(self.phones) if is_vowel(phone))


def with_lyrics(notes: Sequence[Note], lyrics: str, read: Reader) -> list[Note]:
    """A syllable for each note, from plain words. Hyphens may part them, and _ carries one on."""
    syllables: list[str | None] = []
    for word in re.findall(r"\{[^{}]*\}|\S+", lyrics):
        if word == "_" or "-" in word.strip("-") or word.endswith("-"):
            syllables += [None] if word == "_" else re.findall(r"[^-]+-?", word)
        elif any(letter.isalnum() for letter in word):
            count = max(sum(map(is_vowel, _phones(word, read))), 1)
            syllables += [word + "-" * (count > 1), *["-"] * (count - 2), *[""] * (count > 1)]
    if len(syllables) != len(notes):
        few = len(syllables) < len(notes)
        cure = "Write _ for a note that carries on the syllable before." if few else "Leave some out."
        raise InputError(
            f"The lyrics have too {'few' if few else 'many'} syllables: {len(syllables)}, for {len(notes)} notes."
            f" {cure}"
        )
    return [replace(note, syllable=syllable) for note, syllable in zip(notes, syllables, strict=True)]


def syllables_of(notes: Sequence[Note], read: Reader) -> list[Syllable]:
    words: list[list[list[Note]]] = []  # by word, written syllable and note
    goes_on = False
    for number, note in enumerate(notes):
        is_carried_on = (
            words and words[-1][0][0].syllable is not None and note.start - notes[number - 1].end < BREATH_SECONDS
        )
        if note.syllable is None and (is_carried_on or goes_on):
            words[-1][-1].append(note)
            continue
        if goes_on:
            words[-1].append([note])
        else:
            words.append([[note]])
        goes_on = (note.syllable or "").endswith("-")
    return [syllable for word in words for syllable in _of_word(word, read)]


def _phones(text: str, read: Reader) -> Phones:
    return tuple(phone for clause in read(text) for word in clause.words for phone in word.phones)


def _of_word(written: list[list[Note]], read: Reader) -> list[Syllable]:
    """The word may have more vowels than it was given syllables, or fewer."""
    text = "".join((notes[0].syllable or "").removesuffix("-") for notes in written)
    phones = _phones(text, read) if any(letter.isalnum() for letter in text) else ()
    vowels = [at for at, phone in enumerate(phones) if is_vowel(phone)]
    if not vowels:
        return [Syllable((), (note,)) for notes in written for note in notes]
    while len(written) > len(vowels):  # as in ev-e-ry, or fi-re
        at = max(len(written) - 3, 0)
        written[at : at + 2] = [written[at] + written[at + 1]]
    while len(written) < len(vowels):
        at = max(range(len(written)), key=lambda place: (len(written[place]), written[place][0].seconds))
        first, *rest = written[at]
        half = replace(first, seconds=first.seconds / 2)
        written[at : at + 1] = [[first], rest] if rest else [[half], [replace(half, start=half.end)]]
    cuts = [0, *(max(after - 1, before + 1) for before, after in pairwise(vowels)), len(phones)]
    return [Syllable(phones[cuts[at] : cuts[at + 1]], tuple(notes), not at) for at, notes in enumerate(written)]


def clause_of(syllables: Sequence[Syllable]) -> Clause:
    """Every vowel is stressed, as in singing, but for a schwa."""
    words: list[Phones] = []
    for syllable in syllables:
        phones = tuple(
            phone[:-1] + "1" if is_vowel(phone) and phone not in ("AH0", "ER0") else phone for phone in syllable.phones
        )
        words[len(words) - (not syllable.opens_word) :] = [
            (() if syllable.opens_word or not words else words[-1]) + phones
        ]
    return Clause(tuple(Word("", phones) for phones in words), ",")
