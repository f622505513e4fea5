"""The bitstream, parsed and packed without loss.

Bytes are consumed from bit 0 to bit 7, each field has its most significant bit first, and frames are not aligned.

    field      rate*  energy  repeat  pitch   K1 K2  K3 K4  K5 K6 K7  K8 K9 K10
    bits         2      4       1     5 or 6   5  5   4  4   4  4  4   3  3  3
    silent       x      0
    stop         x      15
    repeat       x      x       1       x
    unvoiced     x      x       0       0      x  x   x  x
    voiced       x      x       0       x      x  x   x  x   x  x  x   x  x  x

    * only in the TMS5220C's variable mode
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.ti.core import unpack_rows
from chiptalk.chips.ti.layout import COLUMNS, ENERGY, K1, K5, PARAMETERS, PITCH, RATE, REPEAT, SILENT, STOP

Rows = NDArray[np.int16]  # a row of codes for each frame, with the columns of layout.pxd

STREAM_ORDER = (RATE, ENERGY, REPEAT, PITCH, *range(K1, PARAMETERS))
ENERGY_BITS, REPEAT_BITS = 4, 1
K_BITS = (5, 5, 4, 4, 4, 4, 4, 3, 3, 3)
WIDEST_FIELD_BITS = 6
STARTING_BYTES = 9  # a 52xx does not speak until its FIFO holds this many
MOST_FRAMES = 600_000  # over four hours of 25 ms frames; a file of zeros would otherwise fill the memory with silence


@dataclass(frozen=True)
class Layout:
    """The widths of the fields that differ between chips."""

    pitch_bits: int
    rate_bits: int = 0

    @property
    def widths(self) -> NDArray[np.int16]:
        """Each column's size in bits."""
        widths = np.zeros(COLUMNS, np.int16)
        widths[[RATE, ENERGY, REPEAT, PITCH]] = self.rate_bits, ENERGY_BITS, REPEAT_BITS, self.pitch_bits
        widths[K1:PARAMETERS] = K_BITS
        return widths

    def unpack(self, data: bytes) -> tuple[Rows, NDArray[np.uint8]]:
        """The whole frames up to and including the first stop frame, and the bits that are left after them."""
        rows, used = unpack_rows(data, self.widths, MOST_FRAMES)
        return rows, np.unpackbits(np.frombuffer(data, np.uint8, offset=used // 8), bitorder="little")[used % 8 :]

    def field_bits(self, rows: Rows) -> NDArray[np.int16]:
        """The size of each field of each frame: 0 where that kind of frame does not carry it."""
        sounding = (rows[:, ENERGY] != SILENT) & (rows[:, ENERGY] != STOP)
        has_filter = sounding & (rows[:, REPEAT] == 0)
        carried = np.ones(rows.shape, np.bool_)
        carried[:, [REPEAT, PITCH]] = sounding[:, None]
        carried[:, K1:K5] = has_filter[:, None]
        carried[:, K5:PARAMETERS] = (has_filter & (rows[:, PITCH] != 0))[:, None]
        return np.where(carried, self.widths, np.int16(0))

    def pack(self, rows: Rows, rest: NDArray[np.uint8] | None = None) -> bytes:
        """The inverse of `unpack`. The last byte is filled with zeros."""
        places = np.arange(WIDEST_FIELD_BITS - 1, -1, -1, dtype=np.int16)
        bits = ((rows[:, STREAM_ORDER, None] >> places) & 1).astype(np.uint8)
        stream = bits[places < self.field_bits(rows)[:, STREAM_ORDER, None]]
        return np.packbits(stream if rest is None else np.concatenate([stream, rest]), bitorder="little").tobytes()


def fields_to_read(row: Rows, layout: Layout) -> Iterator[tuple[int, int]]:
    """The column and width of each field of a frame. Which comes next depends on what the caller has filled in."""
    widths = layout.widths.tolist()
    for column in STREAM_ORDER:
        if (
            (column == REPEAT and row[ENERGY] in (SILENT, STOP))
            or (column == K1 and row[REPEAT])
            or (column == K5 and row[PITCH] == 0)
        ):
            return
        if widths[column]:
            yield column, widths[column]


def kind_of(row: list[int]) -> str:
    if row[ENERGY] in (SILENT, STOP):
        return "silent" if row[ENERGY] == SILENT else "stop"
    if row[REPEAT]:
        return "repeat"
    return "voiced" if row[PITCH] else "unvoiced"
