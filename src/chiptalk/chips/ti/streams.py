"""Data that goes on after a stop frame: more streams, or only stray bytes, as most of Talkie's arrays have."""

import math
import re
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chiptalk.chips.common.evidence import smoothness_bits
from chiptalk.chips.ti.bitstream import MOST_FRAMES, STARTING_BYTES, Rows
from chiptalk.chips.ti.core import unpack_rows
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.faults import strings_in
from chiptalk.chips.ti.layout import ENERGY, PARAMETERS, SILENT, STOP
from chiptalk.chips.ti.rewriting import stopped
from chiptalk.chips.ti.scanning import streams_in
from chiptalk.support.errors import warn

SHORTEST_STREAM = 6  # bytes: fewer hold no voiced frame
MOST_STRAY_BYTES = 10  # the longest run that follows a word in Talkie's vocabularies
LEAST_BITS = 12  # of evidence, for a stream that starts where another ends
STRAY_BITS = 6  # of evidence, which a later start must gain before bytes are taken for stray ones
SCANNED_BYTES = 1 << 15  # the most that may lie between two streams, other than erased bytes
ERASED_RUN = re.compile(rb"\xff*+")


class _Stream(NamedTuple):
    start: int
    end: int  # the offset of the byte after its last frame
    rows: Rows


def split_at_stops(engine: Engine, data: bytes) -> list[bytes]:
    """A part for each stream. No byte is lost: whatever is not speech stays with the stream before it."""
    if strings_in(engine, data):  # those are a fault, with a cure of its own
        return [data]
    stream, starts = _stream_at(engine, data, 0), [0]
    while len(data) - stream.end >= SHORTEST_STREAM and (following := _following(engine, data, stream)):
        starts += [each.start for each in following]
        stream = following[-1]
    return [data[start:stop] for start, stop in pairwise([*starts, len(data)])]


def first_stream_bytes(engine: Engine, data: bytes) -> int:
    if strings_in(engine, data):  # what follows is more of them, as their fault says
        return len(data)
    stream = _stream_at(engine, data, 0)
    return stream.end if STOP in stream.rows[-1:, ENERGY] else len(data)


def _following(engine: Engine, data: bytes, stream: _Stream) -> list[_Stream]:
    """The stream that follows this one directly, or else those that a scan finds further on."""
    start = _after_padding(data, stream)
    direct = _stream_at(engine, data, start)
    if _evidence(engine, direct) >= LEAST_BITS or _fits_exactly(engine, data, direct):
        # Read from a stray byte, the frames are wrong at first, but often fall into step and reach the same stop.
        later = (_stream_at(engine, data, at) for at in range(start + 1, min(start + MOST_STRAY_BYTES + 1, direct.end)))
        best = max((each for each in later if each.end == direct.end), key=partial(_evidence, engine), default=direct)
        return [best if _evidence(engine, best) > _evidence(engine, direct) + STRAY_BITS else direct]
    stretch = data[start : start + SCANNED_BYTES]
    if len(stretch.strip(b"\0")) <= MOST_STRAY_BYTES:
        return []
    return [_stream_at(engine, data, start + span.start) for span in streams_in(stretch, engine.layout)]


def _fits_exactly(engine: Engine, data: bytes, stream: _Stream) -> bool:
    """A short or rough word gives little evidence. It counts if it stops just where the data ends or speech begins."""
    if stream.end - stream.start <= MOST_STRAY_BYTES or STOP not in stream.rows[-1:, ENERGY]:
        return False
    after = _after_padding(data, stream)
    is_last = len(data) - after < SCANNED_BYTES and not data[after:].strip(b"\0")
    is_followed = _evidence(engine, _stream_at(engine, data, after)) >= LEAST_BITS
    return (is_last or is_followed) and _evidence(engine, stream) > 0


def _after_padding(data: bytes, stream: _Stream) -> int:
    """Zeros are padding only after a stream that is too short for the chip. Others are the next one's silent frames."""
    at = stream.end
    while at < min(len(data), stream.start + STARTING_BYTES) and data[at] == 0:
        at += 1
    erased = ERASED_RUN.match(data, at)
    return erased.end() if erased else at


def _stream_at(engine: Engine, data: bytes, start: int) -> _Stream:
    rows, bits = unpack_rows(memoryview(data)[start:], engine.layout.widths, MOST_FRAMES)
    return _Stream(start, start + math.ceil(bits / 8), rows)


def _evidence(engine: Engine, stream: _Stream) -> float:
    """In bits, as chips/evidence.py describes."""
    sizes = [len(table) for table in engine.tables.by_parameter]
    return smoothness_bits(_sounding(stream.rows)[:, :PARAMETERS], sizes)


def _sounding(rows: Rows) -> Rows:
    sounding: Rows = rows[(rows[:, ENERGY] != STOP) & (rows[:, ENERGY] != SILENT)]
    return sounding


def without_stops(engine: Engine, data: bytes) -> bytes:
    """One stream that plays all the data. Each stop frame becomes a silent one, and the next byte is read on from."""
    parts, frames, at = list[Rows](), 0, 0
    while frames < MOST_FRAMES - 1 and at < len(data):
        _, end, rows = _stream_at(engine, data, at)
        parts.append(rows)
        frames += len(rows)
        at = end if STOP in rows[-1:, ENERGY] else len(data)
    rows = np.vstack(parts)
    if len(rows) >= MOST_FRAMES - 1:
        warn(f"The data has more than {MOST_FRAMES:,} frames. The rest is left out.")
    rows = rows[: MOST_FRAMES - 1]
    rows[rows[:, ENERGY] == STOP, ENERGY] = SILENT
    return engine.layout.pack(stopped(engine, rows)).ljust(STARTING_BYTES, b"\0")
