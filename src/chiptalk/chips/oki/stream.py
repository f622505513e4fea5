"""One phrase's codes, with all that it takes to play them."""

from collections.abc import Iterator
from dataclasses import dataclass

from chiptalk.chips.oki.arithmetic import Arithmetic, Played
from chiptalk.chips.oki.packing import Packing


@dataclass(frozen=True)
class Stream:
    data: bytes
    packing: Packing
    arithmetic: Arithmetic

    @property
    def count(self) -> int:
        return self.packing.count(len(self.data))

    def played(self) -> Iterator[Played]:
        """From reset, a block at a time."""
        state = self.arithmetic.start
        for codes in self.packing.blocks(self.data):
            played = self.arithmetic.play(codes, state)
            state = played.state
            yield played

    def moves_like(self, other: "Stream") -> bool:
        """Whether the two go through the same levels, each counted from where it starts."""
        ours, theirs = self.arithmetic, other.arithmetic
        return all(
            (one.levels // ours.scale - ours.start_level == two.levels // theirs.scale - theirs.start_level).all()
            for one, two in zip(self.played(), other.played(), strict=True)
        )

    def repacked(self, packing: Packing) -> bytes:
        if packing == self.packing:
            return self.data
        return b"".join(packing.pack(codes) for codes in self.packing.blocks(self.data))
