"""The mark by which we know a file as our own output, which nobody has changed since.

A writer puts BLANK_SEAL wherever its format has room for a remark. `sealed` then fills in the file's CRC-32.
"""

import re
import zlib

PREFIX = "chiptalk-check-"
DIGITS = 8
BLANK_SEAL = PREFIX + "0" * DIGITS
A_SEAL = re.compile(f"(?:{PREFIX}|{PREFIX.upper()})([0-9A-F]{{{DIGITS}}})".encode())
BLOCK_BYTES = 1 << 20

# A picture's own checksums cover its metadata, so it carries no seal. It only names its maker.
PICTURE_MAKER = "Drawn by chiptalk"


def sealed(content: bytes) -> bytes:
    """Fills in the content's seal. Content that has no seal is returned as it is."""
    seal = A_SEAL.search(content)
    if seal is None:
        return content
    view = memoryview(content)
    return b"".join([view[: seal.start(1)], _checksum(content, seal), view[seal.end(1) :]])


def has_intact_seal(content: bytes) -> bool:
    seal = A_SEAL.search(content)
    return seal is not None and seal[1] == _checksum(content, seal)


def _checksum(content: bytes, seal: re.Match[bytes]) -> bytes:
    """Gives the CRC-32 of all but the seal's digits. It skips carriage returns, which Git may add or remove."""
    crc = 0
    for start, stop in ((0, seal.start(1)), (seal.end(1), len(content))):
        for at in range(start, stop, BLOCK_BYTES):
            crc = zlib.crc32(content[at : min(at + BLOCK_BYTES, stop)].replace(b"\r", b""), crc)
    return f"{crc:0{DIGITS}X}".encode()
