"""From the words under the notes to the phones of each syllable."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from chiptalk.support.errors import InputError
from chiptalk.tts.songs.notes import Note
from chiptalk.tts.text.languages import ENGLISH
from chiptalk.tts.text.phones import Clause, Word, is_vowel

BREATH_SECONDS = 0.25  # after so long a rest, a note with no syllable of its own is hummed
Reader = Callable[[str], list[Clause]]


class Sung(NamedTuple):
    phone: str
    sound: str  # as in Word.sounds


ARTICLE, SCHWA = "{AH1}", Sung("AH0", "\u0259")  # alone, "a" would be the letter
GLIDES = {  # those that give way most readily come first
    **{"IY": Sung("Y", "j"), "UW": Sung("W", "w"), "IH": Sung("Y", "j")},
    **{"UH": Sung("W", "w"), "AO": Sung("W", "w"), "EH": Sung("Y", "j")},
}
MUTE_E = re.compile(r"(?i)e(?:s|nt)?\W*$")


@dataclass(frozen=True)
class Syllable:
    phones: tuple[Sung, ...]  # one of them is a vowel; none at all for a hum
    notes: tuple[Note, ...]
    opens_word: bool = True
    language: str = ENGLISH

    @property
    def vowel(self) -> int:
        return next(at for at, each in enumerate(self.phones) if is_vowel(each.phone))


def with_lyrics(notes: Sequence[Note], lyrics: str, read: Reader) -> list[Note]:
    """Gives each note a syllable of the lyrics.

    Hyphens may split a word, and _ holds a syllable over another note. With empty lyrics, the tune is hummed.
    """
    syllables: list[str | None] = [] if lyrics.strip() else [None] * len(notes)
    for word in re.findall(r"\{[^{}]*\}|\S+", lyrics):
        if word == "_" or "-" in word.strip("-") or word.endswith("-"):
            syllables += [None] if word == "_" else re.findall(r"[^-]+-?", word)
        elif any(letter.isalnum() for letter in word):
            count = max(sum(is_vowel(each.phone) for each in _spoken(word, "", read)[0]), 1)
            syllables += [f"{word}-", *["-"] * (count - 2), ""] if count > 1 else [word]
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
    return [
        syllable
        for word, after in zip(words, [*words[1:], []], strict=True)
        for syllable in _of_word(
            word, after if after and after[0][0].start - word[-1][-1].end < BREATH_SECONDS else [], read
        )
    ]


def _spelling(written: list[list[Note]]) -> str:
    """Joins a word's syllables. A vowel that is repeated for each of its notes, as in Glo-o-o-ri-a, counts once."""
    parts = [(notes[0].syllable or "").removesuffix("-") for notes in written]
    return "".join(part for before, part in pairwise(["", *parts]) if not _repeats(before, part))


def _repeats(before: str, part: str) -> bool:
    return len(part) == 1 and part.lower() in "aeiou" and before.lower().endswith(part.lower())


def _spoken(text: str, following: str, read: Reader) -> tuple[list[Sung], str]:
    """Gives a word's phones and its language. In French, the next word decides whether its last consonant sounds."""
    clauses = read(ARTICLE if text == "a" and read(text)[0].language == ENGLISH else text)
    words, language = [word for clause in clauses for word in clause.words], clauses[0].language
    if language == "fr" and following[:1].isalpha():
        words = list(read(f"{text} {following}")[0].words[: len(words)]) if len(clauses) == 1 else words
    phones = [phone for word in words for phone in word.phones]
    return list(map(Sung, phones, Clause(tuple(words), ".").sounds)), language


def _of_word(written: list[list[Note]], following: list[list[Note]], read: Reader) -> list[Syllable]:
    """Shares a word's phones among its notes. The word may have more or fewer vowels than written syllables."""
    text, first = _spelling(written), written[0][0]
    try:
        phones, language = _spoken(text, _spelling(following), read) if re.search(r"[^\W_]", text) else ([], ENGLISH)
    except InputError as error:
        raise InputError(
            f'At {first.start:.2f} s in the song: {error} Give other words with --lyrics, or --lyrics "" to hum.'
        ) from None
    for at in range(len(written) - 1, 0, -1):
        if _repeats(*((notes[0].syllable or "").removesuffix("-") for notes in written[at - 1 : at + 1])):
            written[at - 1 : at + 1] = [written[at - 1] + written[at]]
    if language != ENGLISH:
        phones = _as_sung(phones, len(written), language == "fr" and bool(MUTE_E.search(text)))
    vowels = [at for at, each in enumerate(phones) if is_vowel(each.phone)]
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
    return [
        Syllable(tuple(phones[cuts[at] : cuts[at + 1]]), tuple(notes), not at, language)
        for at, notes in enumerate(written)
    ]


def _as_sung(phones: list[Sung], syllables: int, has_mute_e: bool) -> list[Sung]:
    """A French mute e sounds when it has a note. Of two vowels on one note, the weaker becomes a glide."""
    spare = sum(is_vowel(each.phone) for each in phones) - syllables
    if spare < 0 and has_mute_e:
        return [*phones, SCHWA]
    weak = [
        at
        for at, each in enumerate(phones)
        if each.phone[:-1] in GLIDES and each.phone[-1] != "1"
        if any(is_vowel(other.phone) for other in (*phones[max(at - 1, 0) : at], *phones[at + 1 : at + 2]))
    ]
    glides = sorted(weak, key=lambda at: list(GLIDES).index(phones[at].phone[:-1]))[: max(spare, 0)]
    return [GLIDES[each.phone[:-1]] if at in glides else each for at, each in enumerate(phones)]


def clause_of(syllables: Sequence[Syllable]) -> Clause:
    """Makes a clause of the syllables. As in singing, every vowel is stressed except a schwa."""
    words: list[list[Sung]] = []
    for syllable in syllables:
        if syllable.opens_word or not words:
            words.append([])
        words[-1] += syllable.phones
    return Clause(
        tuple(
            Word("", tuple(_stressed(each.phone) for each in word), sounds=tuple(each.sound for each in word))
            for word in words
        ),
        ",",
        language=syllables[0].language,
    )


def _stressed(phone: str) -> str:
    return phone[:-1] + "1" if is_vowel(phone) and phone not in ("AH0", "ER0") else phone
