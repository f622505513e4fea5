"""Philips' speech files.

| length, 2 bytes, big-endian, with this header | a free byte | the starting pitch | frames of 4 bytes ... |
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Fault
from chiptalk.chips.mea8000.layout import FD, PI
from chiptalk.chips.mea8000.tables import FRAME_BYTES, PITCH_CHANGES, Rows, faded, pack, unpack
from chiptalk.support.errors import InputError

HEADER_BYTES = 4
END_MARK = 0xFFFF  # of an image's index
MOST_FRAMES = (0xFFFF - HEADER_BYTES) // FRAME_BYTES
MOST_BYTES, MOST_FILES = 8 << 20, 100_000  # over four hours at the highest bit rate
BARE = "If the data is bare frames, give --start-pitch."


@dataclass(frozen=True, eq=False)
class SpeechFile:
    pitch_byte: int
    rows: Rows
    offset: int = 0  # of its first frame in the data
    free_byte: int = 0  # as in Philips' example

    def sounded(self, ending: str) -> Rows:
        """The frames that are heard."""
        if ending == "dummy":
            return self.rows[:-1]
        return np.vstack([self.rows, faded(self.rows[-1:])]) if ending == "slow" else self.rows

    def pitches(self) -> NDArray[np.int64]:
        """The pitch register at the end of each frame, as if it had no limits."""
        return np.asarray(2 * self.pitch_byte + np.cumsum(np.take(PITCH_CHANGES, self.rows[:, PI]) << self.rows[:, FD]))


def read_files(data: bytes, start_pitch: int) -> tuple[list[SpeechFile], list[Fault]]:
    """Whatever can be played. With a `start_pitch` the data has no header."""
    if len(data) > MOST_BYTES:
        raise InputError(f"MEA8000 data may have at most {MOST_BYTES >> 20} MiB. Split it into parts.")
    files: list[SpeechFile] = []
    faults: list[Fault] = []
    frames = 0  # so far

    def take(pitch_byte: int, start: int, stop: int) -> None:
        nonlocal frames
        whole = stop - (stop - start) % FRAME_BYTES
        frames += (whole - start) // FRAME_BYTES
        if whole < stop:
            message = (
                f"The frame at offset {whole} has only {stop - whole} of its {FRAME_BYTES} bytes, and is left out."
            )
            faults.append(Fault("partial-frame", message, frames))
        files.append(SpeechFile(pitch_byte, unpack(data[start:whole]), start, data[start - 2] if start else 0))

    if start_pitch:
        take(start_pitch, 0, len(data))
        return files, faults
    if (starts := addresses_in(data)) and all(file_at(data, start, len(starts)) for start in starts):
        if sum(_length_at(data, start) for start in starts) > MOST_BYTES:
            raise InputError(f"The image's index names more than {MOST_BYTES >> 20} MiB of speech, which is the limit.")
        for start in starts:
            take(data[start + 3], start + HEADER_BYTES, start + _length_at(data, start))
        return files, faults
    at, end = 0, min(len(data.rstrip(b"\0")), len(data.rstrip(b"\xff"))) or len(data)  # an image may be padded
    while at < end:
        length, left = _length_at(data, at), len(data) - at
        if left < HEADER_BYTES:
            message = f"The header at offset {at} has only {left} of its {HEADER_BYTES} bytes."
            faults.append(Fault("header", message, frames))
            break
        if not HEADER_BYTES <= length <= left:
            cure = "The length before it may be too small." if files else BARE
            message = f"The header at offset {at} gives a length of {length} bytes, but there are {left}. {cure}"
            faults.append(Fault("header", message, frames))
            length = left
        take(data[at + 3], at + HEADER_BYTES, at + length)
        at += length
        if len(files) > MOST_FILES:
            raise InputError(f"MEA8000 data may hold at most {MOST_FILES:,} speech files. Split it into parts.")
    return files, faults


def addresses_in(image: bytes) -> list[int]:
    """A ROM image starts with its files' addresses, and then FF FF. Empty if there is no such mark."""
    words = np.frombuffer(image, ">u2", min(len(image), END_MARK) // 2)
    marks = np.flatnonzero(words == END_MARK)
    return list(words[: marks[0]].tolist()) if len(marks) else []


def file_at(image: bytes, start: int, addresses: int) -> range | None:
    """None unless a whole speech file lies there, beyond an index of so many addresses."""
    length = _length_at(image, start)
    is_whole = HEADER_BYTES < length <= len(image) - start and not length % FRAME_BYTES
    return range(start, start + length) if is_whole and start >= 2 * addresses + 2 else None


def _length_at(data: bytes, at: int) -> int:
    return int.from_bytes(data[at : at + 2], "big")


def write_files(files: Iterable[SpeechFile]) -> bytes:
    return b"".join(
        (HEADER_BYTES + FRAME_BYTES * len(file.rows)).to_bytes(2, "big")
        + bytes([file.free_byte, file.pitch_byte])
        + pack(file.rows)
        for file in files
    )
