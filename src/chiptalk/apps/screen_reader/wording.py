"""From what a screen reader sends to text that `say` can read: letters, keys, punctuation and capitals."""

import html
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from chiptalk.support.errors import ChiptalkError
from chiptalk.tts.text.initialisms import LETTER_NAMES
from chiptalk.tts.text.languages import A_SOUND, ENGLISH, LANGUAGES, has_espeak, transcribed

_SOME = {"#": "number sign", "$": "dollar", "%": "percent", "&": "and", "*": "star", "+": "plus", "/": "slash"}
_SOME |= {"<": "less than", "=": "equals", ">": "greater than", "@": "at", "\\": "backslash", "^": "caret"}
_SOME |= {"_": "underscore", "|": "bar", "~": "tilde", "`": "backtick"}
_MOST = _SOME | {"(": "left paren", ")": "right paren", "[": "left bracket", "]": "right bracket", "{": "left brace"}
_MOST |= {"}": "right brace", '"': "quote", ":": "colon", ";": "semicolon", "-": "dash"}
_MOST |= {"\u201c": "left quote", "\u201d": "right quote", "\u2013": "dash", "\u2014": "dash", "\u2022": "bullet"}
_ALL = _MOST | {".": "dot", ",": "comma", "?": "question mark", "!": "exclamation mark", "'": "apostrophe"}
_ALL |= {"\u2018": "left tick", "\u2019": "apostrophe", "\u2026": "ellipsis"}
PUNCTUATION = {"some": _SOME, "most": _MOST, "all": _ALL}
CHARACTERS = _ALL | {" ": "space", "\t": "tab", "\n": "new line", "\xa0": "space"}
CAPITAL = {None: "capital", "fr": "majuscule", "de": "gro\u00df", "it": "maiuscola", "es": "may\u00fascula"}
KEYS = {"ctrl": "control", "kp": "keypad", "num": "number", "next": "page down", "prior": "page up"}
TAG = re.compile(r"<(?:mark\s+name=[\"']([^\"'<>]*)[\"'])?[^<>]*>")
NO_ABBREVIATION = "".join(rf"(?<!\b[A-Z][a-z]{{{letters}}})" for letters in range(4))  # such as Dr. or Sept.
A_PICTURE_OR_SCRIPT = re.compile(
    r"[^\W\d_\0-\u024f\u1e00-\u1eff]+(?:\s+[^\W\d_\0-\u024f]+)*|([\u2190-\u2bff\U0001f000-\U0001faff])\1*"
)
PASSAGE = re.compile(rf"(?s).{{1,200}}?(?:(?:{NO_ABBREVIATION}\.|[,;:?!])\s++|\Z)" r"|.{1,200}(?:\s|\Z)|.{200}")


class Passage(NamedTuple):
    text: str
    marks: list[tuple[float, str]]  # each with the share of the passage that lies before it
    is_capital: bool = False  # a letter that is to be said in a higher voice


def passages_of(kind: str, message: str, settings: Mapping[str, str]) -> list[Passage]:
    """`kind` is the module's command: SPEAK, CHAR, KEY or SOUND_ICON."""
    if kind != "SPEAK":
        if kind == "CHAR" and len(message) == 1:
            return [_character(message, settings)]
        parts = [message] if len(message) == 1 else re.split("[_-](?=.)", message)
        return [_character(part, settings) if len(part) == 1 else Passage(KEYS.get(part, part), []) for part in parts]
    text, marks = "", list[tuple[int, str]]()
    pieces = TAG.split(message)
    for piece, mark in zip(pieces[::2], [*pieces[1::2], None], strict=True):
        text += html.unescape(piece)
        marks += [(len(text), mark)] if mark else []
    if settings.get("spelling_mode") == "on" or len(text.strip()) == 1:
        letters = [_character(letter, settings) for letter in text.strip()]
        return [*letters, Passage("", [(1, mark) for _, mark in marks])]
    passages, marks = [], marks[::-1]
    for found in PASSAGE.finditer(text or " "):
        own = []
        while marks and marks[-1][0] <= found.end():
            at, mark = marks.pop()
            own.append(((at - found.start()) / len(found[0]), mark))
        passages.append(Passage(_as_words(found[0], settings), own))
    return passages


def _character(letter: str, settings: Mapping[str, str]) -> Passage:
    manner, language = settings.get("cap_let_recogn", "none") if letter.isupper() else "none", language_of(settings)
    if letter.upper() in LETTER_NAMES and not language:
        name = "{" + " ".join(LETTER_NAMES[letter.upper()]) + "}"
    elif letter.isalnum() and (letter.isascii() or language):
        name = letter
    else:
        name = _name_of(letter, language)
    return Passage(f"{CAPITAL[language]} {name}" if manner == "spell" else name, [], manner == "icon")


def language_of(settings: Mapping[str, str]) -> str | None:
    """None for English, which also stands in for any that we lack."""
    code = settings.get("language", "")[:2].lower()
    return code if code in LANGUAGES and code != ENGLISH and has_espeak() else None


@lru_cache(1024)
def _name_of(mark: str, language: str | None) -> str:
    """eSpeak NG knows the names in its own languages."""
    with suppress(ChiptalkError):
        if language and (ipa := transcribed(mark, language, names_marks=True).strip()):
            return "{" + "".join(re.findall(rf"{A_SOUND.pattern}| ", ipa)) + "}"
    name = CHARACTERS.get(mark) or unicodedata.name(mark, f"character {ord(mark)}").lower()
    return re.sub(r"^latin \w+ letter ", "", name)


def _as_words(text: str, settings: Mapping[str, str]) -> str:
    """Our own marks for phones, pauses and emphasis mean nothing on a screen. What cannot be read is named."""
    names, language = PUNCTUATION.get(settings.get("punctuation_mode", "none"), {}), language_of(settings)

    def spoken(found: re.Match[str]) -> str:
        mark = found[0]
        if mark not in names:
            return mark.strip("[]{}*") or " "
        pause = mark if mark in ".,?!" else ""
        return f" {_name_of(mark, language)}{pause} "

    def named(found: re.Match[str]) -> str:
        name = unicodedata.name(found[0][0], "unknown").lower()
        return f" {name if found[1] else name.split()[0] + ' text'} "

    if settings.get("cap_let_recogn") == "spell":
        text = "".join(
            f" {CAPITAL[language]} " * (letter.isupper() and not before.isupper()) + letter
            for before, letter in pairwise(f" {text}")
        )
    return re.sub(r"[^\w\s]|_", spoken, A_PICTURE_OR_SCRIPT.sub(named, text))
