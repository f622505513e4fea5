"""Text as editors save it, in any usual encoding."""

import re

from chiptalk.support.errors import InputError
from chiptalk.support.files import PathLike, label_of, read_bytes

LARGEST_TEXT_FILE = 16 << 20

# With more code pages to choose from, a short text such as "It costs £5" is often given the wrong one.
# A file in another code page keeps all its ASCII, which is what source code and lists of data need.
ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp932")
TERMINAL_COLOURS = re.compile(rb"\x1b\[[\d;]*m")
PADDING = b"\x1a\0"  # DOS and CP/M fill the last block of a file with these
INVISIBLE = re.compile("[\ufeff\u200b]")  # as pasted from web pages


def read_text(path: PathLike) -> str:
    """Reads a text file, or standard input for `-`."""
    text = as_text(read_bytes(path, LARGEST_TEXT_FILE))
    if text is None:
        raise InputError(f"{label_of(path)} is not plain text. Save it as text, in UTF-8.")
    return text


def as_text(content: bytes) -> str | None:
    """Decodes the bytes, and makes line ends and spaces plain. Gives None if the bytes are not text."""
    import chardet

    content = TERMINAL_COLOURS.sub(b"", content)
    if b"\0" not in content.rstrip(PADDING):  # in UTF-16 and UTF-32 a last zero is part of a character
        content = content.rstrip(PADDING)
    found = chardet.detect(content, max_bytes=LARGEST_TEXT_FILE, include_encodings=ENCODINGS)
    if found["encoding"] is None:
        return None
    text = content.decode(found["encoding"], "replace").rstrip(PADDING.decode())
    text = re.sub("\r{0,2}\n|\r", "\n", text)
    return INVISIBLE.sub("", text).replace("\xa0", " ")
