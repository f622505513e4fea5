"""How codes lie in bytes.

    nibbles, high first:  | a a a a | b b b b |           a 3-bit code is the top three bits of its nibble
    tight, high first:    | a a a b b b c c | c d d d e e e f | f f g g g h h h |

With low first, the first code is in the lowest bits of the first byte.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chiptalk.chips.oki.arithmetic import Codes

BLOCK_CODES = 1 << 16  # a multiple of every group


@dataclass(frozen=True)
class Packing:
    low_first: bool = False
    tight: bool = False

    @property
    def width(self) -> int:
        """The bits that each code takes up."""
        return 3 if self.tight else 4

    @property
    def group(self) -> int:
        """The fewest codes that fill whole bytes."""
        return 8 if self.tight else 2

    def count(self, size: int) -> int:
        """The codes in so many bytes."""
        return 8 * size // self.width

    def blocks(self, data: bytes) -> Iterator[Codes]:
        step = BLOCK_CODES * self.width // 8
        for start in range(0, len(data), step):
            yield self.unpack(data[start : start + step])

    def unpack(self, data: bytes) -> Codes:
        raw = np.frombuffer(data, np.uint8)
        if self.tight:
            bits = np.unpackbits(raw, count=3 * self.count(len(data)), bitorder="little" if self.low_first else "big")
            return np.packbits(bits.reshape(-1, 3)[:, :: -1 if self.low_first else 1], axis=1).ravel() // np.uint8(16)
        codes = np.empty((len(raw), 2), np.uint8)
        codes[:, int(self.low_first)], codes[:, int(not self.low_first)] = raw >> 4, raw & 15
        return codes.ravel()

    def pack(self, codes: Codes) -> bytes:
        """Whole groups, or the last byte is filled with zeros."""
        return b"".join(self._packed(codes[start : start + BLOCK_CODES]) for start in range(0, len(codes), BLOCK_CODES))

    def _packed(self, codes: Codes) -> bytes:
        if self.tight:
            bits = np.unpackbits(codes[:, None] * np.uint8(16), axis=1, count=3)[:, :: -1 if self.low_first else 1]
            return np.packbits(bits, bitorder="little" if self.low_first else "big").tobytes()
        pairs = np.frombuffer(codes.tobytes() + bytes(len(codes) % 2), "<u2")  # the first code is the low byte
        return np.asarray(pairs | pairs >> 4 if self.low_first else pairs << 4 | pairs >> 8, np.uint8).tobytes()
