"""Lists of bytes in JSON: bare, under a key, or as `inspect --json` prints them."""

import json
import re
from collections.abc import Iterator

from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source.names import Names
from chiptalk.formats.source.tokens import DEEPEST
from chiptalk.formats.text import TextError, quoted

NAME_KEYS = ("name", "word", "label", "text")
DATA_KEYS = ("data", "bytes", "hex", "lpc", "codes", "allophones")  # beside a name, these are not themselves the name


def parsed_json(text: str, is_expected: bool) -> object:
    """None if the text is not JSON and need not be."""
    try:
        return json.loads(text) if text.lstrip()[:1] in ("[", "{") or is_expected else None
    except json.JSONDecodeError as error:
        if is_expected and "0x" not in text:
            raise TextError(f"it is not valid JSON: {error.msg.lower()}", error.pos) from None
        return None
    except (RecursionError, ValueError):
        raise TextError(f"it nests deeper than the limit of {DEEPEST}, or has a number that is far too long") from None


def read_json(document: object, names: Names) -> list[Phrase]:
    phrases = list(_phrases(document, None, 0, names))
    if not phrases:
        raise TextError("there is no list of bytes in it")
    return phrases


def _phrases(value: object, name: str | None, depth: int, names: Names) -> Iterator[Phrase]:
    if depth > DEEPEST:
        raise TextError(f"it nests deeper than the limit of {DEEPEST}")
    if isinstance(value, dict):
        own = next((value[key] for key in NAME_KEYS if isinstance(value.get(key), str)), None)
        name = own or name
        if isinstance(value.get("hex"), str):
            try:
                yield Phrase(name, bytes.fromhex(value["hex"]))
            except ValueError:
                raise TextError(f"{quoted(value['hex'])} is not pairs of hex digits") from None
            return
        for key, inner in value.items():
            is_data = key in DATA_KEYS and (depth or own) and name
            yield from _phrases(inner, name if is_data or key == "phrases" else key, depth + 1, names)
    elif isinstance(value, str) and name and re.fullmatch(r"(?i)(?=.*[a-f])(?:[0-9a-f]{2}[ ,]?){4,}+", value):
        yield Phrase(name, bytes.fromhex(value.replace(",", "")))
    elif isinstance(value, list) and value:
        numbers = [names.value(item) if isinstance(item, str) and item in names else _number(item) for item in value]
        wide = [number for number in numbers if number is not None and not 0 <= number <= 255]
        if None in numbers:
            for inner in value:
                yield from _phrases(inner, name, depth + 1, names)
        elif not wide:
            yield Phrase(name, bytes(number or 0 for number in numbers))
        elif not depth or 4 * len(wide) < len(numbers):
            raise TextError(f"{quoted(str(wide[0]))} in {name or 'the list'} does not fit in a byte")


def _number(item: object) -> int | None:
    if isinstance(item, str) and item[:2].lower() == "0x" and item[2:].isascii() and len(item) < 12:
        try:
            return int(item, 16)
        except ValueError:
            return None
    return item if type(item) is int else None
