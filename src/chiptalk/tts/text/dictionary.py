"""CMUdict, searched where it lies. cmudict.txt has one sorted line for each word: the word, and then its phones."""

import mmap
from functools import cache
from pathlib import Path

from chiptalk.tts.text.phones import Phones

PATH = Path(__file__).with_name("cmudict.txt")


def look_up(word: str) -> Phones | None:
    """Gives the first pronunciation of a word, which must be in lower case."""
    lines, wanted = _lines(), word.encode()
    low, high = 0, len(lines)
    while low < high:
        start = lines.rfind(b"\n", 0, (low + high) // 2) + 1
        end = lines.find(b"\n", start) + 1
        found, *phones = lines[start:end].split()
        if found == wanted:
            return tuple(phone.decode() for phone in phones)
        low, high = (end, high) if found < wanted else (low, start)
    return None


@cache
def _lines() -> mmap.mmap:
    with PATH.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
