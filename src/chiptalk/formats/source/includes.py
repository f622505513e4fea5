"""The other files that a source names.

No speech is ever taken from them. A header that lies beside a source on disk is asked one thing alone: the values that
it gives to the chip's phoneme names, since a board may be wired in another order than the data sheet's.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from chiptalk.formats.source import arrays, assembly, dialects
from chiptalk.formats.source.names import WORD, Names, some_of
from chiptalk.formats.text import TextError
from chiptalk.support.errors import InputError
from chiptalk.support.plain_text import read_text

_LABEL = r"^[ \t]*+(?:\d++[ \t]*+)?(?:[.@\w]++:{0,2}[ \t]*+)??"
_FILE = r"""[ \t]*+["'<]?(?P<file>(?<=["'<])[^"'>\n]{1,200}|[^\s,;"'=(]{1,200})"""
TEXT_INCLUDE = re.compile(
    rf"(?im){_LABEL}(?:[.!]|#[ \t]*)?(?:include|source|src|copy|icl|put|use|get|from(?= \w+ import))\b{_FILE}"
)
BINARY_DIRECTIVE = re.compile(
    rf"""(?im){_LABEL}(?:asm[ \t]++)?(?P<word>
        (?:[.!]|\#[ \t]*)?(?:incbin|bincludex?|bcopy|includebin|inclbin|incraw|putbin|binfile)
      | [.!\#](?:binary|bin|insert|embed|inb|import[ \t]++(?:binary|c64))
      | (?:binary|insert|ins|file)(?=[ \t]++(?:["']|[\w/-]++\.\w{{1,4}}[ \t]*+(?:;|$)))  # also ordinary words
    )(?=[ \t"'<]){_FILE}""",
    re.VERBOSE,
)
BINARY_MACRO = re.compile(rf"(?P<word>INCBIN|include_bytes!)\((?:\w++,[ \t]*+){{0,2}}{_FILE}")  # in C and in Rust
INLINE_ASSEMBLY = re.compile(rf'"[ \t]*+(?P<word>\.incbin)[ \t]++\\{_FILE}')
INCLUDE_IN_BRACES = re.compile(rf"\{{\s*+(?P<word>#[ \t]*+include)\b{_FILE}")
MOST_HEADERS = 50
LARGEST_HEADER = 1 << 20  # bytes; a table of 64 names is far smaller


def binary_includes_notice(text: str) -> str | None:
    """If the source takes bytes from other files, gives a message that says so, to follow the source's name."""
    kinds = (BINARY_DIRECTIVE, BINARY_MACRO, INLINE_ASSEMBLY, INCLUDE_IN_BRACES)
    found = [each for kind in kinds for each in kind.finditer(text)]
    if not found:
        return None
    files = list(dict.fromkeys(each["file"].rstrip("\\") for each in found))
    which = "that file" if len(files) == 1 else "each of those files"
    return (
        f"takes data from {some_of(files)} with the binary include {found[0]['word'][:20]!r}, which is not followed."
        f" Give {which} to chiptalk itself, with --input-format bin if it is raw."
    )


def included_values(text: str, folder: Path, language: str | None, names: Names) -> dict[str, int]:
    """Gives the values that a source's headers define for the chip's phoneme names. The keys are in capitals."""
    values: dict[str, int] = {}
    for header in _headers_of(text, folder, language):
        wanted = {found[0] for found in WORD.finditer(header) if names.symbol_in(found[0])}
        if not wanted:
            continue
        with suppress(TextError):  # a header that cannot be read defines nothing
            if language == "asm":
                found = assembly.values_in(header, wanted)
            else:
                found = arrays.values_in(header, dialects.PYTHON if language == "python" else dialects.C, wanted)
            values |= {name.upper(): value for name, value in found.items() if 0 <= value <= 255}
    return values


def _headers_of(text: str, folder: Path, language: str | None) -> Iterator[str]:
    """Gives the text of each included header that exists, and of the headers that those include."""
    waiting, seen = [(text, folder)], set[Path]()
    while waiting:
        source, place = waiting.pop()
        for found in TEXT_INCLUDE.finditer(source):
            relative = Path(found["file"].replace("\\", "/") + (".py" if language == "python" else ""))
            if relative.anchor or len(seen) >= MOST_HEADERS:
                continue
            with suppress(OSError, ValueError, InputError):
                path = (place / relative).resolve()
                if path not in seen and path.is_file() and path.stat().st_size <= LARGEST_HEADER:
                    seen.add(path)
                    waiting.append((read_text(path), path.parent))
                    yield waiting[-1][0]
