"""Allophones as people type them."""

import re
from collections.abc import Mapping

from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES
from chiptalk.support.errors import InputError, suggestion

# A name without its digit stands for the variant that the data sheet uses most widely.
_SHORT = "KK1 NN1 TT2 RR1 DH1 DD2 UW2 YY1 HH1 BB2 GG1 ER1 PA3"
NAMES = CODES | {name[:-1]: CODES[name] for name in _SHORT.split()}
WORD = re.compile(r"[^\W_]+")
COMMENT = re.compile(r"(?:#|(?<!\w)//|(?<!\w);).*")
LABEL = re.compile(r"\s*+([\w.-]++(?: [\w.-]++){0,8})\s*+[:=]")
NAMES_IN_LINE = 16


def codes_of_names(text: str, names: Mapping[str, int] = NAMES, whose: str = "GI's") -> bytes:
    """In any case, and with spaces, commas, slashes, hyphens or the like between them."""
    codes = bytearray()
    for name in WORD.findall(text.upper()):
        if name not in names:
            near = suggestion(name[:20], CODES if names is NAMES else names, 3)
            raise InputError(f"{name[:20]!r} is not one of {whose} allophones.{near}")
        codes.append(names[name])
    if not codes:
        raise InputError("The text has no allophones to say.")
    return bytes(codes)


def holds_names(text: str) -> bool:
    """AA, AE and FF alone are more likely hex."""
    if text.lstrip().startswith('{"'):
        return False
    lines = (COMMENT.sub("", line) for line in text[:10_000].upper().split("\n"))
    words = [word for line in lines for word in WORD.findall(_unlabelled(line))]
    known = [word for word in words if word in NAMES]
    return 3 * len(known) >= 2 * len(words) and any(not re.fullmatch("[A-F]{2}", word) for word in known)


def _unlabelled(line: str) -> str:
    return line[label.end() :] if (label := LABEL.match(line)) else line


def read_names(text: str, label: str) -> list[tuple[str | None, bytes]]:
    """A line that begins with `name:` starts a phrase."""
    phrases: list[tuple[str | None, bytearray]] = [(None, bytearray())]
    for number, written in enumerate(text.split("\n"), 1):
        line = COMMENT.sub("", written)
        if name := LABEL.match(line):
            phrases.append((name[1], bytearray()))
            line = line[name.end() :]
        try:
            phrases[-1][1].extend(codes_of_names(line) if WORD.search(line) else b"")
        except InputError as error:
            raise InputError(f"Cannot read {label}, line {number}: {error}") from None
    return [(name, bytes(codes)) for name, codes in phrases if codes]


def write_names(codes: bytes) -> str:
    names = [ALLOPHONES[code].name for code in codes]
    return "".join(" ".join(names[at : at + NAMES_IN_LINE]) + "\n" for at in range(0, len(names), NAMES_IN_LINE))
