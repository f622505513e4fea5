"""WAV files that hold Oki's ADPCM codes, high nibble first. libsndfile neither reads nor writes them."""

import struct
from itertools import pairwise

from chiptalk.support.errors import InputError, warn
from chiptalk.support.seal import BLANK_SEAL, sealed

OKI_TAG, DIALOGIC_TAG = 0x0010, 0x0017  # the same codes under two names
FORMAT = struct.Struct("<HHIIHH")  # tag, channels, samples a second, bytes a second, block size, bits in a sample
CHUNK = struct.Struct("<4sI")
HEAD_BYTES = 1 << 16  # the format chunk lies within so many
MOST_CHUNKS = 1000


def is_oki_wav(head: bytes) -> bool:
    start, size = _chunks(head).get(b"fmt ", (0, 0))
    return size >= FORMAT.size and int.from_bytes(head[start : start + 2], "little") in (OKI_TAG, DIALOGIC_TAG)


def read_oki_wav(content: bytes, label: str) -> list[tuple[bytes, int]]:
    """The codes, and their rate in Hz, for each of the files that may have been joined end to end."""
    starts = [0]
    while True:
        following = starts[-1] + CHUNK.size + CHUNK.unpack_from(content, starts[-1])[1]
        if not is_oki_wav(content[following : following + HEAD_BYTES]):
            return [_codes_and_rate(content[start:stop], label) for start, stop in pairwise([*starts, len(content)])]
        starts.append(following)


def _codes_and_rate(content: bytes, label: str) -> tuple[bytes, int]:
    chunks = _chunks(content)
    start, size = chunks.get(b"data", (len(content), 0))
    if start >= len(content):
        raise InputError(f"{label} is an Oki WAV file with no codes in it.")
    _, channels, rate, _, _, bits = FORMAT.unpack_from(content.ljust(HEAD_BYTES), chunks[b"fmt "][0])
    if channels != 1 or bits == 3:
        raise InputError(f"{label} has {channels} channels of {bits}-bit codes. Only one of 4-bit codes can be read.")
    if size in (0, 0xFFFFFFFF):  # a program that wrote to a pipe did not know it
        size = len(content) - start
    if start + size > len(content):
        warn(f"{label} is shorter than its header says; using the {len(content) - start} bytes that are there.")
    return content[start : start + size], rate


def write_oki_wav(codes: bytes, rate: int) -> bytes:
    comment = BLANK_SEAL.encode() + b"\0"
    chunks = {
        b"fmt ": FORMAT.pack(OKI_TAG, 1, rate, rate // 2, 1, 4) + struct.pack("<HH", 2, 0),  # and no pole
        b"fact": struct.pack("<I", 2 * len(codes)),
        b"data": codes,
        b"LIST": b"INFO" + CHUNK.pack(b"ICMT", len(comment)) + comment,
    }
    body = b"".join(CHUNK.pack(name, len(chunk)) + chunk + bytes(len(chunk) % 2) for name, chunk in chunks.items())
    return sealed(CHUNK.pack(b"RIFF", 4 + len(body)) + b"WAVE" + body)


def _chunks(content: bytes) -> dict[bytes, tuple[int, int]]:
    """Where each chunk's content starts, and its size."""
    chunks: dict[bytes, tuple[int, int]] = {}
    at = 12 if content[:4] == b"RIFF" and content[8:12] == b"WAVE" else len(content)
    for _ in range(MOST_CHUNKS):
        if at + CHUNK.size > len(content):
            break
        name, size = CHUNK.unpack_from(content, at)
        chunks.setdefault(name, (at + CHUNK.size, size))
        at += CHUNK.size + size + size % 2
    return chunks
