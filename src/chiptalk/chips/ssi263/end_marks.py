"""The byte 0xFF, at which Mockingboard programs stop sending. It stays in the data, and never reaches the chip.

The same byte is also the phoneme LB at its shortest, and a value of the other registers. Its place tells which it is.
"""

import re

from chiptalk.chips.ssi263.rows import RECORD_BYTES

END_MARK = b"\xff"
MARKS_AFTER_PAUSE = re.compile(rb"(?<=[\x00\x40\x80\xc0])(\xff++)")  # PA, at any of its four lengths
MARKS = re.compile(rb"(\xff++)")
RECORDS_AND_MARKS = re.compile(rb"((?:[^\xff].{4})*+)(\xff*+)", re.DOTALL)


def marked_phrases(data: bytes, row_bytes: int) -> list[tuple[bytes, bytes]]:
    """The data in pieces: the bytes of each phrase, and the end marks that follow it."""
    if END_MARK not in data:
        return [(data, b"")]
    return _marked_records(data) if row_bytes == RECORD_BYTES else _marked_phonemes(data)


def _marked_phonemes(data: bytes) -> list[tuple[bytes, bytes]]:
    """Data that ends with the mark is for a program that stops at every one. Otherwise a mark follows a pause."""
    parts = (MARKS if data.endswith(END_MARK) else MARKS_AFTER_PAUSE).split(data)
    pieces = zip(parts[::2], [*parts[1::2], b""], strict=True)
    return [(speech, marks) for speech, marks in pieces if speech or marks]


def _marked_records(data: bytes) -> list[tuple[bytes, bytes]]:
    """A mark lies where a record would begin, and leaves only whole records on both sides of it."""
    pieces, at = list[tuple[bytes, bytes]](), 0
    while (found := RECORDS_AND_MARKS.match(data, at)) and found[0]:
        pieces.append((found[1], found[2]))
        at = found.end()
    if at == len(data) and (pieces[-1][1] or len(data) % RECORD_BYTES):
        return pieces
    whole = len(data) - len(data) % RECORD_BYTES
    return [(data, b"")] if data[whole:].strip(END_MARK) else [(data[:whole], data[whole:])]
