"""From what a screen reader sends to text that `say` can read: letters, keys, punctuation and capitals."""

import html
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from chiptalk.text.initialisms import LETTER_NAMES

_SOME = {"#": "number sign", "$": "dollar", "%": "percent", "&": "and", "*": "star", "+": "plus", "/": "slash"}
_SOME |= {"<": "less than", "=": "equals", ">": "greater than", "@": "at", "\\": "backslash", "^": "caret"}
_SOME |= {"_": "underscore", "|": "bar", "~": "tilde", "`": "backtick"}
_MOST = _SOME | {"(": "left paren", ")": "right paren", "[": "left bracket", "]": "right bracket", "{": "left brace"}
_MOST |= {"}": "right brace", '"': "quote", ":": "colon", ";": "semicolon", "-": "dash"}
_ALL = _MOST | {".": "dot", ",": "comma", "?": "question mark", "!": "exclamation mark", "'": "apostrophe"}
PUNCTUATION = {"some": _SOME, "most": _MOST, "all": _ALL}
CHARACTERS = _ALL | {" ": "space", "\t": "tab", "\n": "new line", "\xa0": "space"}
KEYS = {"ctrl": "control", "kp": "keypad", "num": "number", "next": "page down", "prior": "page up"}
TAG = re.compile(r"<(?:mark\s+name=[\"']([^\"'<>]*)[\"'])?[^<>]*>")
PASSAGE = re.compile(r"(?s).{1,200}?(?:[.,;:?!]\s++|\Z)|.{1,200}(?:\s|\Z)|.{200}")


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
    manner = settings.get("cap_let_recogn", "none") if letter.isupper() else "none"
    if letter.upper() in LETTER_NAMES and settings.get("language", "en")[:2] not in ("fr", "de", "it", "es"):
        name = "{" + " ".join(LETTER_NAMES[letter.upper()]) + "}"
    elif letter.isascii() and letter.isalnum():
        name = letter
    else:
        name = CHARACTERS.get(letter) or re.sub(
            r"^latin \w+ letter ", "", unicodedata.name(letter, f"character {ord(letter)}").lower()
        )
    return Passage(f"capital {name}" if manner == "spell" else name, [], manner == "icon")


def _as_words(text: str, settings: Mapping[str, str]) -> str:
    """Our own marks for phones, pauses and emphasis mean nothing on a screen."""
    names = PUNCTUATION.get(settings.get("punctuation_mode", "none"), {})
    if settings.get("cap_let_recogn") == "spell":
        text = re.sub(r"\b(?=[A-Z])", "capital ", text)
    text = re.sub(
        r"[^\w\s]|_",
        lambda mark: f" {names[mark[0]]}{mark[0] * (mark[0] in '.,?!')} " if mark[0] in names else mark[0],
        text,
    )
    return re.sub(r"[\[\]{}*]", " ", text)
