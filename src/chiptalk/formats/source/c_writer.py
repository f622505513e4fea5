"""C arrays that compile as they are in an Arduino sketch, with avr-gcc, and with any other C or C++ compiler."""

from collections.abc import Sequence

from chiptalk.formats.phrase import PREFIX, Phrase, made_unique, plain_name
from chiptalk.formats.text import BANNER, hex_lines

PREAMBLE = """\
#include <stdint.h>
#if defined(ARDUINO)
#include <Arduino.h>
#elif defined(__AVR__)
#include <avr/pgmspace.h>
#elif !defined(PROGMEM)
#define PROGMEM
#endif
"""


def array_name(name: str | None) -> str:
    """Names an array as Talkie does: spWORD. The prefix avoids keywords, and Arduino's names such as `tone`."""
    plain = plain_name(name)
    return plain if PREFIX.match(plain) else f"sp{plain.upper()}"


def write_c(phrases: Sequence[Phrase]) -> str:
    names = made_unique(array_name(phrase.name) for phrase in phrases)
    guard = f"CHIPTALK_{names[0]}"
    parts = [f"/* {BANNER} */\n#ifndef {guard}\n#define {guard}\n", PREAMBLE]
    for name, phrase in zip(names, phrases, strict=True):
        body = "".join(f"    {line}\n" for line in hex_lines(phrase.data))
        parts.append(f"/* {phrase.comment} */\nconst uint8_t {name}[] PROGMEM = {{\n{body}}};\n")
    return "\n".join([*parts, "#endif\n"])
