"""WAV files of whole numbers, through Python's own `wave`. It serves in a browser, which decodes all else itself."""

import io
import wave
from collections.abc import Iterator
from typing import BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.decoder import BLOCK_SAMPLES, Block, Decoder, not_a_recording
from chiptalk.audio.parts import Part, PartFile, wav_parts

DITHER_LEVELS = {1: 1 / 128, 2: 1 / 32768}  # by the bytes in a sample; "silence" wobbles by one step
WIDEST_BYTES = 4


class PcmDecoder(Decoder):
    def __init__(self, file: BinaryIO, start: int, label: str) -> None:
        super().__init__(label)
        self._parts = list(wav_parts(file, start, file.seek(0, io.SEEK_END)))
        self.fault = next((part.fault for part in self._parts if part.fault), None)
        for part in self._parts:
            sound = self._opened(file, part)
            self.rate, self.channels = max(self.rate, sound.getframerate()), max(self.channels, sound.getnchannels())
            self.dither = max(self.dither, DITHER_LEVELS.get(sound.getsampwidth(), 0.0))

    def blocks(self, file: BinaryIO) -> Iterator[Block]:
        for part in self._parts:
            sound = self._opened(file, part)
            width, channels = sound.getsampwidth(), sound.getnchannels()
            while len(samples := _samples(sound.readframes(BLOCK_SAMPLES), width, channels)):
                yield Block(samples, sound.getframerate())

    def _opened(self, file: BinaryIO, part: Part) -> wave.Wave_read:
        try:
            sound = wave.Wave_read(cast(BinaryIO, PartFile(file, part)))
        except (wave.Error, EOFError, RuntimeError) as error:  # the last is for a chunk that overruns the file
            raise not_a_recording(self.label, str(error) or "its header is cut short") from None
        if sound.getsampwidth() > WIDEST_BYTES:
            raise not_a_recording(self.label, "its samples are too wide")
        return sound


def _samples(content: bytes, width: int, channels: int) -> NDArray[np.float64]:
    """Each sample is put in the top of a 32-bit number. Only samples of one byte are unsigned."""
    count = len(content) // (width * channels) * channels
    widened = np.zeros((count, WIDEST_BYTES), np.uint8)
    widened[:, -width:] = np.frombuffer(content, np.uint8, count * width).reshape(count, width)
    if width == 1:
        widened[:, -1] ^= 0x80
    return widened.view("<i4").reshape(-1, channels).astype(np.float64) / 2**31
