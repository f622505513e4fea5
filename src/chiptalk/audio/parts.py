"""Where the sound lies in a file.

libsndfile believes a file's first header and stops where that says. But files are joined end to end, downloads break
off, and a recorder that loses power leaves its header unfinished. So each part is found here, and is then decoded as a
file of its own.
"""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from chiptalk.support.workers import stop_if_cancelled

CUT_SHORT = "is shorter than its header says"
RUNS_ON = "is longer than its header says"
NO_END = "has no proper end, so it may have been cut short"
DAMAGED = "is damaged, and some of its sound is lost"
TORN = "is damaged: a stretch in the middle is not sound"  # a file with this fault is refused

UNKNOWN_LENGTH = 0x7F000000  # programs that write to a pipe claim about 2 or 4 GB
TAG_SIGNATURES = (b"ID3", b"TAG", b"APETAGEX", b"LYRICS")
CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")
MOST_STRAY_BYTES = 64  # after a WAV file's last sample
SEARCHED_BYTES = 1 << 20  # at a time
FLAC_STARTS = (b"fLaC\x00\x00\x00\x22", b"fLaC\x80\x00\x00\x22")  # the signature and the header of STREAMINFO
MP4_BOX = struct.Struct(">I4sQ")  # its length, its name, and its length if the first is 1
OGG_HEADER_BYTES = 27
OGG_FIRST_PAGE, OGG_LAST_PAGE = 2, 4  # flags

# Other formats whose header states the file's size. The numbers in these fields add up to that size.
SIZE_FIELDS = {b"FORM": ">4xI", b"RIFX": ">4xI", b"RF64": "<20xQ", b"riff": "<16xQ", b".snd": ">4xII"}


class Part(NamedTuple):
    start: int
    stop: int
    fault: str | None = None  # completes a sentence that starts with the file's name
    header: bytes = b""  # goes before the bytes from `start` to `stop`


class PartFile(io.RawIOBase):
    """A part, as a file of its own."""

    def __init__(self, file: BinaryIO, part: Part) -> None:
        self._file, self._part, self._position = file, part, 0
        self._size = len(part.header) + part.stop - part.start

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}
        self._position = max(origins[whence] + offset, 0)
        return self._position

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        count = max(min(len(buffer), self._size - self._position), 0)
        content = self._part.header[self._position : self._position + count]
        offset = self._part.start + max(self._position - len(self._part.header), 0)
        content += bytes_at(self._file, offset, count - len(content))
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)


def bytes_at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)


def wav_parts(file: BinaryIO, start: int, size: int) -> Iterator[Part]:
    """A WAV file is a row of named chunks. Other bytes after the samples count as samples."""
    while True:
        stop_if_cancelled()
        if (found := _data_chunk(file, start, size)) is None:
            yield Part(start, size)
            return
        samples_start, stated = found
        samples_stop = samples_start + stated
        if samples_stop > size:
            yield Part(start, size, CUT_SHORT if stated < UNKNOWN_LENGTH else None)
            return
        if not _is_end_of_samples(file, samples_stop, size):
            header = bytearray(bytes_at(file, start, samples_start - start))
            header[4:8] = struct.pack("<I", min(size - start - 8, 0xFFFFFFFF))
            header[-4:] = struct.pack("<I", min(size - samples_start, 0xFFFFFFFF))
            yield Part(samples_start, size, RUNS_ON, bytes(header))
            return
        (riff_size,) = struct.unpack("<I", bytes_at(file, start + 4, 4))
        stop = max(start + 8 + riff_size, samples_stop)
        if not (following := re.match(rb"\0?(RIFF)....WAVE", bytes_at(file, stop, 13), re.DOTALL)):
            yield Part(start, size)
            return
        yield Part(start, stop)
        start = stop + following.start(1)


def _data_chunk(file: BinaryIO, start: int, size: int) -> tuple[int, int] | None:
    """Where the samples start, and how many bytes the header gives them."""
    offset = start + 12
    while offset + 8 <= size:
        name, stated = struct.unpack("<4sI", bytes_at(file, offset, 8))
        if name == b"data":
            return offset + 8, stated
        if not CHUNK_NAME.match(name):
            break
        offset += 8 + stated + stated % 2
    return None


def _is_end_of_samples(file: BinaryIO, offset: int, size: int) -> bool:
    rest = bytes_at(file, offset, SEARCHED_BYTES)
    is_padding = len(rest) < SEARCHED_BYTES and not rest.strip(rest[:1])
    if len(rest) <= MOST_STRAY_BYTES or is_padding:
        return True
    for following in (rest, rest[1:]):  # a chunk of odd size should be padded, but is not always
        if following.startswith((*TAG_SIGNATURES, b"LIST", b"RIFF")):
            return True
        if CHUNK_NAME.match(following) and int.from_bytes(following[4:8], "little") <= size - offset:
            return True
    return False


def ogg_parts(file: BinaryIO, start: int, size: int) -> Iterator[Part]:
    """An Ogg file is a row of pages, whose flags mark the first and the last of each stream (RFC 3533)."""
    offset, flags, fault = start, OGG_FIRST_PAGE, None
    while offset + OGG_HEADER_BYTES <= size:
        stop_if_cancelled()
        header = bytes_at(file, offset, OGG_HEADER_BYTES)
        if not header.startswith(b"OggS"):
            if not flags & OGG_LAST_PAGE:
                fault = DAMAGED
            offset = _find(file, (b"OggS",), offset, size)
            continue
        if header[5] & OGG_FIRST_PAGE and not flags & OGG_FIRST_PAGE:
            yield Part(start, offset, fault)
            start, fault = offset, None
        flags, segment_count = header[5], header[26]
        offset += OGG_HEADER_BYTES + segment_count + sum(file.read(segment_count))
    if offset > size or not flags & OGG_LAST_PAGE:
        fault = NO_END
    yield Part(start, size, fault)


def flac_parts(file: BinaryIO, start: int, size: int) -> Iterator[Part]:
    while start < size:
        stop = _find(file, FLAC_STARTS, start + 1, size)
        yield Part(start, stop)
        start = stop


def mp4_parts(file: BinaryIO, start: int, size: int) -> Iterator[Part]:
    """An MP4 file is a row of boxes, of which the first is `ftyp` (ISO/IEC 14496-12)."""
    offset = start
    while offset + MP4_BOX.size <= size:
        stop_if_cancelled()
        length, name, long_length = MP4_BOX.unpack(bytes_at(file, offset, MP4_BOX.size))
        if name == b"ftyp" and offset > start:
            yield Part(start, offset)
            start = offset
        length = long_length if length == 1 else length
        if length < 8:  # the box runs to the end of the file, or is damaged
            break
        offset += length
    yield Part(start, size)


def only_part(file: BinaryIO, start: int, size: int) -> Iterator[Part]:
    """The whole file as one part, for the formats that nobody joins."""
    header, fault = bytes_at(file, start, 32).ljust(32, b"\0"), None
    if layout := SIZE_FIELDS.get(header[:4]):
        stated = sum(struct.unpack_from(layout, header))
        if size - start < stated < UNKNOWN_LENGTH:
            fault = CUT_SHORT
    yield Part(start, size, fault)


def _find(file: BinaryIO, signatures: tuple[bytes, ...], offset: int, size: int) -> int:
    """Where the next of the signatures is, or else the end of the file."""
    for block_start in range(offset, size, SEARCHED_BYTES):
        stop_if_cancelled()
        block = bytes_at(file, block_start, SEARCHED_BYTES + max(map(len, signatures)))
        if places := [block.find(signature) for signature in signatures if signature in block]:
            return block_start + min(places)
    return size
