"""Rows as the user's guide writes them, all in hexadecimal:

Pho.D T In-S A R E FF
EH1.1 5 09-2 C D 8 E9

A line that says END stands for an end mark. Among the rows, it is None.
"""

import re
from collections.abc import Iterable

from chiptalk.chips.ssi263.rows import PAUSE, Registers, nominal
from chiptalk.chips.ssi263.tables import CODES, OTHER_SPELLINGS, PHONEMES
from chiptalk.support.errors import InputError, suggestion

HEADING = "Pho.D T In-S A R E FF"
HIGHEST = {"D": 3, "T": 7, "In": 0x1F, "S": 7, "A": 0xF, "R": 0xF, "E": 0xF, "FF": 0xFF}
DASHES = "\\-\u2010-\u2015\u2212"
A_ROW = re.compile(
    rf"^[ \t]*:?[A-Z]+\d?[ \t]*\.[ \t]*\w[ \t,]+\w+[ \t,]+\w+[ \t]*[{DASHES}]", re.IGNORECASE | re.MULTILINE
)
END_LINE = "END"
LABEL = re.compile(r"(\w+):")


def holds_rows(text: str) -> bool:
    return bool(A_ROW.search(text))


def read_rows(text: str, label: str) -> list[tuple[str | None, list[Registers | None]]]:
    """Each phrase, with its name if a line such as `hello:` comes before it."""
    phrases: list[tuple[str | None, list[Registers | None]]] = [(None, [])]
    for number, written in enumerate(text.splitlines(), 1):
        line = re.split("#|;|//", written, maxsplit=1)[0].strip()
        if name := LABEL.fullmatch(line):
            phrases.append((name[1], []))
        elif line.upper() == END_LINE:
            phrases[-1][1].append(None)
        elif line and not line.upper().startswith("PHO"):
            try:
                phrases[-1][1].append(_row(re.findall(rf"[^\s.,{DASHES}]+", line)))
            except InputError as error:
                raise InputError(f"Cannot read {label}, line {number}: {error}") from None
    return [phrase for phrase in phrases if phrase[1]]


def write_rows(rows: Iterable[Registers | None]) -> str:
    lines = [f"# {HEADING}"]
    for row in rows:
        if row is None:
            lines.append(END_LINE)
            continue
        code, duration, t, inflection, slope, a, r, e, ff = row
        phoneme = f"{PHONEMES[code].symbol}.{duration}"
        lines.append(f"{phoneme:7} {t} {inflection:02X}-{slope} {a:X} {r:X} {e:X} {ff:02X}")
    return "\n".join([*lines, ""])


def rows_of_names(text: str) -> list[Registers]:
    """Such as `HF EH1.1 LF O`, with nominal registers. A pause follows, or the last would sound for ever."""
    rows = []
    for name, duration in re.findall(r"(:?[^\W_]+)(?:\s*\.(\w+))?", text):
        rows.append(nominal(_code(name) + 64 * _field("D", duration or "0")))
    if not rows:
        raise InputError("The text has no phonemes to say.")
    return rows if rows[-1].phoneme == PAUSE else [*rows, nominal(PAUSE)]


def _row(words: list[str]) -> Registers:
    if len(words) != 1 + len(HIGHEST):
        raise InputError(f"a row has {1 + len(HIGHEST)} fields, {HEADING}, and this has {len(words)}.")
    return Registers(_code(words[0]), *(_field(name, word) for name, word in zip(HIGHEST, words[1:], strict=True)))


def _code(name: str) -> int:
    symbol = OTHER_SPELLINGS.get(name.upper(), name.upper())
    if symbol not in CODES:
        raise InputError(f"{name[:20]!r} is not one of the SSI 263's phonemes.{suggestion(symbol[:20], CODES, 3)}")
    return CODES[symbol]


def _field(name: str, word: str) -> int:
    if not re.fullmatch("[0-9A-Fa-f]{1,2}", word) or int(word, 16) > HIGHEST[name]:
        raise InputError(f"the field {name} is {word[:20]!r}, and must be hexadecimal from 0 to {HIGHEST[name]:X}.")
    return int(word, 16)
