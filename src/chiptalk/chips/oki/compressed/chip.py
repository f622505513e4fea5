"""The compressed format as an entry of the registry. It sounds as an MSM5205 does with the expanded codes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from chiptalk.chips.common.chip import Frame
from chiptalk.chips.common.evidence import JUDGED_BYTES
from chiptalk.chips.common.settings import Settings
from chiptalk.chips.oki.arithmetic import Arithmetic
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.compressed.blocks import SILENCE, read_blocks
from chiptalk.chips.oki.stream import Stream

if TYPE_CHECKING:
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track


@dataclass(frozen=True)
class BlockFrame(Frame):
    times: int
    period_samples: int

    def cells(self) -> dict[str, str]:
        repeated = self.kind == "repeat"
        return super().cells() | {"period": str(self.period_samples) * repeated, "times": str(self.times) * repeated}


@dataclass(frozen=True)
class CompressedChip(OkiChip):
    def arithmetic(self, settings: Settings) -> Arithmetic:
        return replace(super().arithmetic(settings), wraps=True)

    def streams(self, data: bytes, settings: Settings) -> list[Stream]:
        codes = bytearray()
        for block in read_blocks(data):
            codes += block.expanded().tobytes()
        return super().streams(self.packing(settings).pack(np.frombuffer(codes, np.uint8)), settings)

    def evidence(self, data: bytes, settings: Settings) -> float:
        """Any other data is refused at its signature."""
        next(iter(read_blocks(data)), None)
        return 8 * min(len(data), JUDGED_BYTES)

    def cheaper_settings(self, settings: Settings, fixed: Collection[str]) -> Sequence[Settings]:
        return [settings]

    def holding(self, codes: bytes) -> None:
        return None

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        frames: list[Frame] = []
        rate, made = self.sample_rate(settings), 0
        for block in read_blocks(data):
            kind = {1: "straight", SILENCE: "silent"}.get(block.times, "repeat")
            times, period = (block.times, block.length) if kind == "repeat" else (1, block.samples)
            frames.append(BlockFrame(made / rate, block.samples / rate, kind, 4 * block.nibbles, times, period))
            made += block.samples
        return frames

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.oki.compressed.encoder import encode

        return encode(self.arithmetic(settings), track, self.sample_rate(settings), goal), settings
