"""Lists of bytes in JSON: bare, under a key, or as `inspect --json` prints them."""

import json
import math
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
        value = _without_export_habits(value)
        numbers = [names.value(item) if isinstance(item, str) and item in names else _number(item) for item in value]
        wide = [number for number in numbers if number is not None and not 0 <= number <= 255]
        if None in numbers:
            _refuse_slip(value, numbers, name)
            for inner in value:
                yield from _phrases(inner, name, depth + 1, names)
        elif not wide:
            yield Phrase(name, bytes(number or 0 for number in numbers))
        elif not depth or 4 * len(wide) < len(numbers):
            raise TextError(f"{quoted(str(wide[0]))} in {name or 'the list'} does not fit in a byte")


def _without_export_habits(items: list[object]) -> list[object]:
    """Some programs write 169 as 169.0 or as "169". Strings of two digits alone could be hex, and are left so."""
    floats = [item for item in items if isinstance(item, float) and item.is_integer()]
    if len(floats) == len(items) > 2 and max(floats) > 1:
        return [int(item) for item in floats]
    strings = [item for item in items if isinstance(item, str) and re.fullmatch("[0-9]{1,3}", item)]
    if len(strings) == len(items) > 2 and any(len(item) != 2 for item in strings):
        return [int(item) for item in strings]
    return items


def _refuse_slip(items: list[object], numbers: list[int | None], name: str | None) -> None:
    """A list of bytes with a gap in it must not be passed over. One with lists or fractions in it is something else."""
    others = [item for item, number in zip(items, numbers, strict=True) if number is None]
    is_other_data = any(
        isinstance(item, list | dict) or (isinstance(item, float) and math.isfinite(item)) for item in others
    )
    byte_count = sum(number is not None and 0 <= number <= 255 for number in numbers)
    if not is_other_data and byte_count > 2 * len(others):
        raise TextError(f"{quoted(json.dumps(others[0]))} in {name or 'the list'} is not a byte")


def _number(item: object) -> int | None:
    if isinstance(item, str) and item[:2].lower() == "0x" and item[2:].isascii() and len(item) < 12:
        try:
            return int(item, 16)
        except ValueError:
            return None
    return item if type(item) is int else None
