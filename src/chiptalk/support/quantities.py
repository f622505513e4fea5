"""Numbers as people type them: 8000, 7.8k, 3.84 MHz."""

import re
from numbers import Real

from chiptalk.support.errors import OptionError, check_range

NUMBER = r"(-?(?:\d[\d_]*(?:\.\d*)?(?:e\d)?|\.\d+))\s*([km]?)"
MULTIPLIERS = {"": 1, "k": 1_000, "m": 1_000_000}


def quantity(name: str, given: object, low: float, high: float, unit: str, example: object = "8k") -> int | float:
    """Reads a number, or text such as "7.8k" or "3.84 MHz". The value must lie between `low` and `high`."""
    if isinstance(given, Real):
        value = given if isinstance(given, int) else float(given)  # an int may be too large for a float
    elif typed := re.fullmatch(rf"{NUMBER}(?:{unit.lower()})?", str(given).strip().lower()):
        value = round(float(typed[1].replace("_", "")) * MULTIPLIERS[typed[2]], 6)
    else:
        kind = "frequency" if unit == "Hz" else "value"
        raise OptionError(f"The {name} cannot be {given!r}: give a {kind} in {unit}, such as {example}.")
    check_range(name, value, low, high, unit)
    return whole_if_possible(value)


def whole_if_possible(value: float) -> int | float:
    return int(value) if float(value).is_integer() else value


def address_of(text: str) -> int:
    """Reads an address that is written in decimal, or as 0x8000, $8000, &8000 or 8000h."""
    found = re.fullmatch(r"(?i)\s*(?:([0-9]{1,9})|(?:0x|\$|&h?|#)([0-9a-f]{1,8})|([0-9a-f]{1,8})h)\s*", text)
    if not found:
        raise OptionError(f"{text!r} is not an address. Give one such as 32768 or 0x8000.")
    return int(found[1]) if found[1] else int(found[2] or found[3], 16)
