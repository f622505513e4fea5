"""The compressed format as a chip. It sounds as an MSM5205 does with the expanded codes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from chiptalk.chips.common.chip import Frame
from chiptalk.chips.oki.blocks import SILENCE, read_blocks
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.stream import Stream


@dataclass(frozen=True)
class BlockFrame(Frame):
    times: int
    period_samples: int

    def cells(self) -> dict[str, str]:
        if self.kind == "repeat":
            return super().cells() | {"period": str(self.period_samples), "times": str(self.times)}
        return super().cells() | {"period": "", "times": ""}


@dataclass(frozen=True, kw_only=True)
class CompressedChip(OkiChip):
    overflow: Literal["wrap", "clamp"] = "wrap"

    def streams(self, data: bytes) -> list[Stream]:
        codes = bytearray()
        for block in read_blocks(data):
            codes += block.expanded().tobytes()
        return super().streams(self.code_packing.pack(np.frombuffer(codes, np.uint8)))

    def holding(self, codes: bytes) -> None:
        return None

    def frames(self, data: bytes) -> list[Frame]:
        frames: list[Frame] = []
        rate, made = self.sample_rate, 0
        for block in read_blocks(data):
            kind = {1: "straight", SILENCE: "silent"}.get(block.times, "repeat")
            times, period = (block.times, block.length) if kind == "repeat" else (1, block.samples)
            frames.append(BlockFrame(made / rate, block.samples / rate, kind, 4 * block.nibbles, times, period))
            made += block.samples
        return frames
