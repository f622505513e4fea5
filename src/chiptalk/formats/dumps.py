"""Hex dumps, as xxd, hexdump, od and the monitors of home computers print them. Addresses are not data."""

import re
from itertools import pairwise
from typing import NamedTuple

from chiptalk.formats.phrase import Phrase
from chiptalk.formats.text import LINE_BYTES, MOST_BYTES, TextError, quoted

LINE = re.compile(
    r"[ \t]*+(?:>C:|\.:|[*>$]|0x|[0-9a-f]{4}:(?=[0-9a-f]{4}\s))?(?P<address>[0-9a-f]{2,16})h?"
    r"(?:(?P<mark>[:-])[ \t]*+|[ \t]++|$)(?P<rest>.*)",
    re.IGNORECASE,
)
GROUP = re.compile(r"(?<!\S)(?:[0-9a-f]{2}){1,4}(?!\S)|\S+", re.IGNORECASE)
A_COMMENT = re.compile(  # or a heading, as of PowerShell's Format-Hex
    r"\s*(?:[#;]|//|offset\b|path:|label:|---|$|[$%] |\*\w+\.\w+$)|\s{4,}00 01 02 03 [ \w]{29,37} 0F\s*$", re.IGNORECASE
)
LONGEST_LINE = 2000


class _Line(NamedTuple):
    address: str
    groups: list[str]
    at: int
    follows_repeats: bool  # a * before it stands for copies of the last line


def _bare(text: str) -> str:
    """With spaces in place of the prefixes and commas of a line such as `C000: $A9,$28`."""
    return re.sub(
        r"(?im)^([\w$]++:)((?:[ ,]++(?:0x|\$)?[0-9a-f]{2})++),?$",
        lambda found: found[1] + re.sub(r"0[xX]|[$,]", lambda mark: " " * len(mark[0]), found[2]),
        text,
    )


def holds_dump(text: str) -> bool:
    """Its first lines each start with an address, which is marked or is longer than the bytes after it."""
    lines = [line for line in _bare(text[:4000]).split("\n") if not A_COMMENT.match(line)][:2]
    found = [LINE.fullmatch(line) for line in lines]
    if not found or not (first := found[0]) or not (found[-1] or lines[-1].strip() == "*"):
        return False
    address, group = first["address"], re.match(r"(?i)[0-9a-f]*+(?=\s|$)", first["rest"])
    if not group or not group[0] or len(group[0]) % 2:
        return False
    if (first["mark"] == "-" and len(address) < 4) or (first["mark"] == ":" and len(address) < 3 and not found[1:]):
        return False
    is_numbered = any(digit.isdigit() for digit in address) and (address[0].isdigit() or len(address) >= 4)
    return is_numbered and (bool(first["mark"]) or len(address) > max(len(group[0]), 3))


def read_dump(text: str) -> list[Phrase]:
    lines, at, repeats = [], 0, False
    for line in _bare(text).split("\n"):
        if len(line) > LONGEST_LINE:
            raise TextError(f"a line of a dump may have {LONGEST_LINE} characters at most", at)
        if not A_COMMENT.match(line) and (found := LINE.fullmatch(line)):
            lines.append(_Line(found["address"], _groups(found["rest"], at), at, repeats))
        elif line.strip() != "*" and not A_COMMENT.match(line):
            raise TextError(f"{quoted(line.strip())} is not a line of a dump", at)
        at, repeats = at + len(line) + 1, line.strip() == "*"
    # With no options, hexdump and od print little-endian words, after an address with no colon.
    is_swapped = bool(re.match(r"\s*[0-9a-f]{6,7} [0-9a-f]{4}\s", text))
    if re.match(r"\s*[0-7]{7} [0-7]{6}\s", text):
        raise TextError("it is a dump in octal words. Make it again with od -A x -t x1, or give the file itself")
    rows = [b"".join(bytes.fromhex(each)[:: -1 if is_swapped else 1] for each in line.groups) for line in lines]
    errors = []
    for base in (16, 8, 10):
        try:
            data = _joined(lines, rows, base)
            if len(lines[0].address) == 5 and all(group.isdigit() for line in lines for group in line.groups):
                raise TextError("its addresses look decimal, and so may its bytes. Leave only the bytes")
            return [Phrase(None, data)]
        except TextError as error:
            errors.append(error)
        except ValueError:
            continue
    raise errors[0]


def _groups(rest: str, at: int) -> list[str]:
    """The hex, without the column that shows the same bytes as text."""
    rest = re.sub(r"(?i)(?<= [0-9a-f]{2})-(?=[0-9a-f]{2} )", " ", rest)  # DEBUG's mark in the middle
    groups: list[str] = []
    for found in GROUP.finditer(rest):
        is_hex = re.fullmatch(r"(?i)(?:[0-9a-f]{2})+", found[0]) and len(found[0]) <= len((groups or found)[0])
        is_apart = rest[: found.start()].endswith("  ")
        if groups and ((is_apart and _shows(rest[found.start() :], "".join(groups))) or not is_hex):
            if not is_hex and not is_apart and found[0][0] not in "|;>" and len(rest) - found.start() > len(groups) + 1:
                raise TextError(f"{quoted(found[0])} is not a byte", at)
            break
        if not is_hex:
            raise TextError(f"{quoted(found[0])} is not a byte", at)
        groups.append(found[0])
    return groups


def _shows(column: str, digits: str) -> bool:
    data, column = bytes.fromhex(digits).strip(b" "), column.rstrip()
    return len(column) == len(data) and all(
        byte == ord(shown) or not 32 <= byte < 127 for byte, shown in zip(data, column, strict=True)
    )


def _joined(lines: list[_Line], rows: list[bytes], base: int) -> bytes:
    start, data = int(lines[0].address, base), bytearray(rows[0])
    for (before, _), (row, line) in pairwise(zip(rows, lines, strict=True)):
        gap = int(line.address, base) - start - len(data)
        if line.follows_repeats and before and 0 < gap <= MOST_BYTES - len(data) and not gap % len(before):
            data += before * (gap // len(before))
        elif gap == -1 and not row:  # a last word that holds only one byte
            del data[-1]
        elif gap:
            raise TextError(
                f"the address {line.address} does not follow from the line before. Is one missing?", line.at
            )
        data += row
    return bytes(data)


def write_dump(data: bytes) -> str:
    """As xxd -g1 does, without the text."""
    return "".join(f"{at:08x}: {data[at : at + LINE_BYTES].hex(' ')}\n" for at in range(0, len(data), LINE_BYTES))
