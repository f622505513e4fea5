"""Gives damaged copies of a file to its reader. Only chiptalk's own errors may come out.

CHIPTALK_FUZZ multiplies the number of cases, and CHIPTALK_FUZZ_SEED chooses others. Tests use the fixture `fuzz`.
"""

import io
import os
import random
import re

import pytest

from chiptalk import ChiptalkError

TIMES = float(os.environ.get("CHIPTALK_FUZZ", "1"))
SEED = os.environ.get("CHIPTALK_FUZZ_SEED", "0")


TOKEN = re.compile(rb"\w+|\s+|.", re.DOTALL)
NUMBER = re.compile(rb"\d+")
NUMBERS = [
    *(str(number) for number in (0, -1, 255, 256, 65536, 2**31, 2**64, 10**30, 10**400)),
    *("9" * 5000, "0x" + "f" * 5000, "1e999", "nan", "inf", "0.0", "1/0", "1<<99999", "08", "0x", "1_", "."),
    *("\u00b2", "\u0663", "\u2460", "\u00bd"),  # digits to some of Python's tests, and not to others
]
TOKENS = [
    *NUMBERS,
    *"()[]{}<>\"'`\\/*#;:,=$%&@!?+-~^|_\t\r\n\0",
    *(
        "",
        '""',
        "/*",
        "*/",
        "//",
        "\\x",
        "\\u0000",
        "\\ud800",
        "\\777",
        "null",
        "true",
        "[]",
        "{}",
        "(" * 1200,
        "[" * 1200,
    ),
    *("\u00df", "\u0130", "\u017f", "\u212a", "\ufb01", "\u0301", "\u2028", "\x85", "\U0001f600", "\u8bed", "x" * 5000),
]
FIELDS = [b"\0", b"\xff", b"\x80", b"\0\0", b"\xff\xff", b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f"]


def mutated(seed, draw):
    """One to four changes. Text is changed mostly by the token, so that the damage gets past the first checks."""
    is_text = b"\0" not in seed and seed.decode(errors="ignore").encode() == seed
    for _ in range(draw.choice((1, 1, 2, 4))):
        by_token = is_text and draw.random() < 0.9
        parts = (TOKEN.findall(seed) if by_token else [bytes([byte]) for byte in seed]) or [b""]
        at = draw.randrange(len(parts) if by_token or draw.random() < 0.5 else min(len(parts), 64))  # in a header
        span = slice(at, at + draw.choice((1, 1, 2, 8, 40)))
        new = draw.choice(TOKENS).encode() if by_token else draw.choice([*FIELDS, draw.randbytes(1), draw.randbytes(2)])
        match draw.randrange(10):
            case 0:
                del parts[span]
            case 1:
                parts = parts[:at] if draw.random() < 0.7 else parts[at:]
            case 2:
                parts[span] *= draw.choice((2, 3, 30)) if len(seed) < 5000 else 1
            case 3:
                parts.insert(at, new)
            case 4:
                parts[at] = draw.choice(parts)
            case 5 | 6 | 7 if by_token and (numbers := list(NUMBER.finditer(seed))):
                found = draw.choice(numbers)
                parts = [seed[: found.start()], draw.choice(NUMBERS).encode(), seed[found.end() :]]
            case _:
                parts[at : at + (1 if by_token else len(new))] = [new]
        seed = b"".join(parts)
    return seed


def run_cases(test_name, folder, reader, seed, name="data", cases=40):
    """Gives `reader` the path of the seed, which it must accept, and then of each damaged copy."""
    draw, path = random.Random(f"{SEED} {test_name} {name}"), folder / name
    path.write_bytes(seed)
    reader(path)
    faults = {}
    for number in range(round(cases * TIMES)):
        path.write_bytes(mutated(seed, draw))
        try:
            reader(path)
        except ChiptalkError:
            pass
        except Exception:
            fault = pytest.ExceptionInfo.from_current()
            place = f"{fault.traceback[-1].path}:{fault.traceback[-1].lineno + 1}"
            if place not in faults:
                faults[place] = f"{place}: {fault.exconly()[:100]}, for {path.rename(f'{path}.{number}')}"
    assert not faults, "\n".join(faults.values())


def text_of(path):
    return path.read_bytes().decode(errors="surrogateescape")  # as in a command's arguments


def written(speech, format):
    file = io.BytesIO()
    speech.save(file, format=format)
    return file.getvalue()
