"""A stream as rows to read. ADPCM has no frames of its own, so each row sums up 256 samples."""

from dataclasses import dataclass

import numpy as np

from chiptalk.chips.common.chip import Frame
from chiptalk.chips.oki.stream import Stream

FRAME_SAMPLES = 256
QUIET_COUNTS = 8  # from the lowest level to the highest


@dataclass(frozen=True)
class OkiFrame(Frame):
    lowest: int  # levels, from -2048 to 2047
    highest: int
    mean: int  # it wanders off when the codes were made for other arithmetic

    def cells(self) -> dict[str, str]:
        return super().cells() | {"lowest": str(self.lowest), "highest": str(self.highest), "mean": str(self.mean)}


def list_frames(streams: list[Stream], rate: float) -> list[Frame]:
    frames: list[Frame] = []
    made = 0
    for stream in streams:
        for played in stream.played():
            levels = played.levels // stream.arithmetic.scale
            starts = np.arange(0, len(levels), FRAME_SAMPLES)
            lengths = np.diff(starts, append=len(levels)).tolist()
            columns = (reduce.reduceat(levels, starts).tolist() for reduce in (np.minimum, np.maximum, np.add))
            for length, lowest, highest, total in zip(lengths, *columns, strict=True):
                kind, bits = "silent" if highest - lowest <= QUIET_COUNTS else "sound", length * stream.packing.width
                frames.append(OkiFrame(made / rate, length / rate, kind, bits, lowest, highest, round(total / length)))
                made += length
    return frames
