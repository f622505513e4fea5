"""Intel HEX and Motorola's S-records, by way of bincopy."""

import re
from typing import Any

from chiptalk.errors import warn
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.text import LINE_BYTES, MOST_BYTES, TextError, quoted

A_RECORD = re.compile(r"\s*+(?:(?:[#;]|//).*+\s++)*+(:[0-9a-f]{10}|S\d[0-9a-f]{8})", re.IGNORECASE)
ERASED = b"\xff"


def holds_records(text: str) -> bool:
    return bool(A_RECORD.match(text))


def read_records(text: str, label: str) -> list[Phrase]:
    """From the lowest address. Gaps read as an erased EPROM does."""
    image, is_intel, has_end = parsed_records(text)
    if is_intel and not has_end:
        warn(f"{label} has no end record. Was it cut short?")
    return [Phrase(None, bytes(image.as_binary(padding=ERASED)))]


def parsed_records(text: str) -> tuple[Any, bool, bool]:
    """bincopy's image, whether it is Intel's kind, and whether it has Intel's end record."""
    import bincopy

    lines = {found.start(): found[1].upper() for found in re.finditer(r"(?m)^[ \t]*+(?![#;]|//)(\S.*)", text)}
    ends = [at for at, line in lines.items() if line.startswith(":00000001")]
    lines = {at: line for at, line in lines.items() if not ends or at <= ends[0]}
    is_intel = next(iter(lines.values()), ":").startswith(":")
    image = bincopy.BinFile()
    try:
        (image.add_ihex if is_intel else image.add_srec)("\n".join(lines.values()))
    except (bincopy.Error, ValueError, IndexError):
        for at, line in lines.items():
            try:
                (bincopy.unpack_ihex if is_intel else bincopy.unpack_srec)(line.strip())
            except (bincopy.Error, ValueError, IndexError) as error:
                problem = "has the wrong checksum" if "crc" in str(error) else "is malformed or cut short"
                raise TextError(f"the record {quoted(line)} {problem}. Get a fresh copy of the file", at) from None
        raise TextError("its records overlap, or are of an unknown type") from None
    if image.minimum_address is None:
        raise TextError("its records hold no data")
    if image.maximum_address - image.minimum_address > MOST_BYTES:
        raise TextError(f"its addresses span more than the limit of {MOST_BYTES >> 20} MiB")
    return image, is_intel, any(line[7:9] == "01" for line in lines.values())


def write_records(data: bytes, is_intel: bool) -> str:
    import bincopy

    image = bincopy.BinFile()
    image.add_binary(data)
    if is_intel:
        return str(image.as_ihex(LINE_BYTES, 16 if len(data) <= 1 << 16 else 32))
    image.header, image.execution_start_address = "speech", 0
    return str(image.as_srec(LINE_BYTES, 16 if len(data) <= 1 << 16 else 32))
