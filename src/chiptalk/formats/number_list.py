"""Bare lists of bytes, as other encoders print them and people paste them: `09,d4`, `0x09 0xD4`, `(9, 212)`.

A line may begin with `name:`, which starts a phrase. Comments begin with `#`, `//`, `/*`, or a lone `;`.
"""

import re
from collections.abc import Sequence

from chiptalk.formats.phrase import Phrase, made_unique, plain_name
from chiptalk.formats.text import TextError, hex_lines, quoted

TOKEN = re.compile(
    r"""(?:\#(?![0-9a-fA-F]{2}[ \t]*(?:,|$))|//|(?<![^\s,]);(?=.*[^\s;])(?!.*;)|;(?=[ \t]*[g-zG-Z]))[^\n]*
      | /\*(?s:.*?)(?:\*/|\Z)
      | ^[ \t]*(?P<label>[^\W\d][\w.-]{0,200}(?:[ ][^\W\d]\w{0,40}){0,8})[ \t]*:(?![0-9a-fA-F]{2}:)
      | (?P<word>\#?[^\s,;()\[\]{}"'\#]+?)(?=/[/*]|[\s,;()\[\]{}"'\#]|\Z)""",
    re.VERBOSE | re.MULTILINE,
)
MARKED_HEX = re.compile(r"(?:0x|\$|&h?|>|#)([0-9a-f]+)|([0-9a-f]+)h", re.IGNORECASE)
MARKED_BINARY = re.compile(r"(?:0b(?=[01]{8})|%)([01]{1,8})", re.IGNORECASE)
BARE_NUMBER = re.compile(r"[0-9a-fA-F]+")
JOINED_PAIRS = re.compile(r"(?i)(?<![\w:-])[0-9a-f]{2}(?:[-:][0-9a-f]{2}){2,}+(?!\w)")  # a9-28-06
SHORTEST_RUN = 6  # digits without separators; anything shorter is more likely an address or a slip


def read_list(text: str, base: int | None = None) -> list[Phrase]:
    """`base` is that of numbers with no prefix. Without it, the numbers themselves must show which it is."""
    text = text.replace("\\x", " $") if text.count("\\x") > 1 else text
    text = JOINED_PAIRS.sub(lambda found: re.sub("[-:]", " ", found[0]), text)
    tokens = [token for token in TOKEN.finditer(text) if token.lastgroup]
    words = [token for token in tokens if token["word"] and not MARKED_BINARY.fullmatch(token[0])]
    _check_alike(words)
    base = base or _base_of([token["word"] for token in words])
    phrases: list[tuple[str | None, bytearray]] = [(None, bytearray())]
    for token in tokens:
        if token["label"]:
            phrases.append((token["label"], bytearray()))
        else:
            phrases[-1][1].extend(_bytes_of(token["word"], base, token.start()))
    if not any(data for _, data in phrases):
        raise TextError("there are no bytes in it")
    return [Phrase(name, bytes(data)) for name, data in phrases if data]


def words_in(text: str) -> list[str]:
    """The items of a list, without its labels and comments."""
    return [token["word"] for token in TOKEN.finditer(text) if token["word"]]


def _check_alike(words: list[re.Match[str]]) -> None:
    """An assembler's DB, or the address in a dump, would pass for hex. It shows by being spelt unlike the rest."""
    bare = [token for token in words if BARE_NUMBER.fullmatch(token[0])]
    odd = [token for token in bare if not token[0].isdigit()] if len(bare) < len(words) else []
    if odd and any(MARKED_HEX.fullmatch(token[0]) for token in words):
        raise TextError(
            f"{quoted(odd[0][0])} is not written like the other numbers. Leave only the bytes", odd[0].start()
        )
    runs = [token for token in bare if len(token[0]) >= SHORTEST_RUN]
    if runs and sum(len(token[0]) <= 2 for token in bare) > len(runs):
        raise TextError(f"{quoted(runs[0][0])} looks like an address. Leave only the bytes", runs[0].start())


def _base_of(words: list[str]) -> int:
    bare = [word for word in words if BARE_NUMBER.fullmatch(word)]
    if bare and all(re.fullmatch("[01]{8}", word) for word in bare):
        raise TextError("its numbers could be binary or hex. Put 0b before each, or give --input-format hex")
    if not all(word.isdigit() and len(word) < SHORTEST_RUN for word in bare):
        return 16
    is_unpadded = any(len(word) == 1 for word in bare) and not any(word[0] == "0" and word[1:] for word in bare)
    if is_unpadded or any(len(word) > 2 for word in bare) or all(int(word) < 10 for word in bare):  # hex comes in pairs
        return 10
    for word in words:  # a file that is no list at all should be told so, and not asked about its base
        if not BARE_NUMBER.fullmatch(word) and not MARKED_HEX.fullmatch(word):
            return 16
    raise TextError("its numbers could be hex or decimal. Say which, with --input-format hex or --input-format decimal")


def _bytes_of(word: str, base: int, offset: int) -> bytes:
    if binary := MARKED_BINARY.fullmatch(word):
        return bytes([int(binary[1], 2)])
    if marked := MARKED_HEX.fullmatch(word):
        digits, base = marked[1] or marked[2], 16
    elif BARE_NUMBER.fullmatch(word) and (base == 16 or word.isdigit()):
        digits = word
        if base == 16 and len(word) >= SHORTEST_RUN and len(word) % 2 == 0:
            return bytes.fromhex(word)
    else:
        raise TextError(
            f"{quoted(word)} is not a byte. If the file is not a list, name its language with --input-format", offset
        )
    if len(digits) > (2 if word == digits and base == 16 else 4) or int(digits, base) > 255:
        raise TextError(
            f"{quoted(word)} is too big for a byte{' in hex' if word == digits and base == 16 else ''}", offset
        )
    return bytes([int(digits, base)])


def write_list(phrases: Sequence[Phrase]) -> str:
    """One phrase is a bare list, ready to paste between braces. Several have labels."""
    lists = ["\n".join(hex_lines(phrase.data)).removesuffix(",") + "\n" for phrase in phrases]
    if len(phrases) == 1:
        return lists[0]
    labels = made_unique(re.sub(r"^(?=\d)", "_", plain_name(phrase.name)) for phrase in phrases)
    return "\n".join(f"{label}:\n{lines}" for label, lines in zip(labels, lists, strict=True))
