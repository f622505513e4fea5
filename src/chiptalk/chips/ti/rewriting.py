"""New streams from old ones, code for code: repaired, cut into pieces, or for another variant's tables."""

from collections.abc import Sequence

import numpy as np

from chiptalk.chips.ti.bitstream import STARTING_BYTES, Rows
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.faults import strings_in
from chiptalk.chips.ti.layout import ABSENT, COLUMNS, ENERGY, PITCH, RATE, REPEAT, STOP
from chiptalk.chips.ti.overloads import without_overloads


def repaired(engine: Engine, data: bytes) -> bytes:
    """Whatever follows a stop frame stays."""
    if streams := strings_in(engine, data):
        rows = np.vstack([engine.layout.unpack(stream)[0] for stream in streams])
        data = engine.layout.pack(stopped(engine, rows[rows[:, ENERGY] != STOP])) if streams[1:] else streams[0]
    rows, rest = engine.layout.unpack(data)
    has_stop = STOP in rows[-1:, ENERGY]
    calm = without_overloads(engine, rows if has_stop else stopped(engine, rows))
    packed = engine.layout.pack(calm, rest if has_stop else None)
    return packed.ljust(STARTING_BYTES, b"\0") if engine.is_52xx else packed


def translated(engine: Engine, data: bytes, other: Engine) -> bytes | None:
    """Each code becomes the nearest that the other chip has. None if the frames cannot keep their lengths."""
    rows = engine.layout.unpack(data)[0]
    rows = rows.copy() if STOP in rows[-1:, ENERGY] else stopped(engine, rows)
    lengths = engine.lengths(rows)
    rows[:, RATE] = 4 - lengths // 50 if other.variable else ABSENT
    if engine.is_talkie or other.is_talkie or engine.rate != other.rate or (other.lengths(rows) != lengths).any():
        return None
    for column, (ours, theirs) in enumerate(zip(engine.tables.by_parameter, other.tables.by_parameter, strict=True)):
        if ours != theirs:
            nearest = np.array([*_nearest_codes(ours, theirs, column), ABSENT], np.int16)
            rows[:, column] = nearest[rows[:, column]]
    return other.layout.pack(without_overloads(other, rows)).ljust(STARTING_BYTES, b"\0")


def _nearest_codes(ours: Sequence[int], theirs: Sequence[int], column: int) -> list[int]:
    """Silence, noise and the stop keep their codes. Energy and pitch are compared as ratios."""
    if column not in (ENERGY, PITCH):
        return [int(np.abs(np.subtract(theirs, value)).argmin()) for value in ours]
    sounding = np.flatnonzero(theirs)
    logs = np.log(np.take(theirs, sounding))
    return [
        int(sounding[np.abs(logs - np.log(value)).argmin()]) if value else (STOP if code == STOP else 0)
        for code, value in enumerate(ours)
    ]


def pieces(engine: Engine, data: bytes, most_bytes: int) -> list[bytes]:
    """Each ends in a stop frame, and is cut at the quietest frame of its last third that sets a filter of its own."""
    rows, parts = engine.layout.unpack(data)[0], list[bytes]()
    rows = rows[rows[:, ENERGY] != STOP]
    while len(rows):
        count = int(
            np.searchsorted(np.cumsum(engine.layout.field_bits(rows[: 2 * most_bytes]).sum(1)), 8 * most_bytes - 6)
        )
        if count < len(rows):
            cuts = range(2 * count // 3 + 1, count + 1)
            count = min(cuts, key=lambda cut: (_borrows_filter(rows[cut:]), rows[cut - 1, ENERGY], -cut))
        parts.append(engine.layout.pack(stopped(engine, rows[:count])).ljust(STARTING_BYTES, b"\0"))
        rows = rows[count:]
    return parts


def _borrows_filter(rows: Rows) -> bool:
    return bool(next((row[REPEAT] for row in rows if row[ENERGY]), 0))


def stopped(engine: Engine, rows: Rows) -> Rows:
    stop = np.full((1, COLUMNS), ABSENT, np.int16)
    stop[0, ENERGY] = STOP
    stop[0, RATE] = 0 if engine.variable else ABSENT
    return np.vstack([rows, stop])
