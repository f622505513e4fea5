"""The user's own pronunciations: a word and then its phones on each line, as in CMUdict or a sheet."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from chiptalk.support.errors import InputError
from chiptalk.support.files import PathLike, label_of
from chiptalk.tts.text.documents import read_plain_text
from chiptalk.tts.text.lexicon_lines import Written, plain_entries, sheet_entries
from chiptalk.tts.text.phones import Phones, with_s
from chiptalk.tts.text.symbols import words_of_phones

Lexicon = Mapping[str, list[Phones]]  # by the word as `key_of` gives it; one entry may be several spoken words

WHOLE_WORD = re.compile(r"[^\s\"\u201c\u201d(),;:?!<>\[\]]+")
BARE_WORD = re.compile(r"\w(?:.*[\w+#])?")
WORD_PART = re.compile(r"\w+(?:['\u2019]\w+)*")


def key_of(word: str) -> str:
    """Gives the word in lower case, without accents, and with a plain apostrophe."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word)).replace("\u2019", "'").strip().lower()


def find_entries(text: str, lexicon: Lexicon) -> Iterator[tuple[int, int, str, list[Phones]]]:
    """Gives the start, end, name and phones of each lexicon word in the text, even if quoted, hyphenated or plural."""
    for whole in WHOLE_WORD.finditer(text) if lexicon else ():
        candidates = [[whole], BARE_WORD.finditer(text, *whole.span()), WORD_PART.finditer(text, *whole.span())]
        for candidate in candidates:
            if entries := [(*found.span(), *entry) for found in candidate if (entry := _look_up(found[0], lexicon))]:
                yield from entries
                break


def _look_up(written: str, lexicon: Lexicon) -> tuple[str, list[Phones]] | None:
    key = key_of(written)
    if key in lexicon:
        return key, lexicon[key]
    is_plural = key.endswith("'s") or (written.endswith("s") and not written[-2:-1].islower())  # GIFs, but not "as"
    words = lexicon.get(key[:-1].removesuffix("'")) if is_plural and key != "as" else None
    return (key, [*words[:-1], with_s(words[-1])]) if words else None


def read_lexicon(source: PathLike | Mapping[str, str]) -> Lexicon:
    if isinstance(source, Mapping):
        return dict(_entry(str(word), str(phones), "the lexicon") for word, phones in source.items())
    text, label = read_plain_text(source), label_of(source)
    try:
        return _lexicon_of(plain_entries(text), label)
    except InputError:  # some line is not an entry, as in a sheet that has a title or more columns
        entries = sheet_entries(text, label)
        if entries is None:
            raise
    return _lexicon_of(entries, label)


def _lexicon_of(entries: Iterable[Written], label: str) -> Lexicon:
    return dict(_entry(word, phones, f"{label}, line {line}") for line, word, phones in entries)


def _entry(word: str, phones: str, place: str) -> tuple[str, list[Phones]]:
    try:
        words = words_of_phones(re.sub("[,;]", " ", phones))
    except InputError as error:
        raise InputError(f"In {place}: {error} An entry is one word and then its phones.") from None
    if not words or not re.search(r"\w", word) or " " in word.strip():
        raise InputError(f"In {place}: {word[:40]!r} needs to be one word, followed by its phones.")
    return key_of(word), words
