"""What phones and browsers record, and the sound of videos, through PyAV.

PyAV is the extra `media`. Its wheels take over 100 MB once installed, and hold x264 and x265, which are under the GPL.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any, BinaryIO

import numpy as np

from chiptalk.audio.decoder import BLOCK_SAMPLES, Block, Decoder, not_a_recording
from chiptalk.audio.parts import CUT_SHORT, DAMAGED, Part, PartFile, mp4_parts
from chiptalk.support.errors import InputError
from chiptalk.support.extras import missing_extra
from chiptalk.support.workers import stop_if_cancelled

TIMED_FORMATS = ("mov", "matroska")  # FFmpeg only estimates how long the others are
SLACK_SECONDS = 0.15  # an encoder's delay and padding, which a stated length may or may not count
AMR_FRAME_SECONDS = 0.02
AMR_PAUSE_BYTES = 6  # a frame of up to this size stands for a pause, and FFmpeg's decoder refuses it
LONGEST_LOST_SECONDS = 1  # that one bad packet may stand for


class FfmpegDecoder(Decoder):
    def __init__(self, file: BinaryIO, demuxer: str, description: str, label: str) -> None:
        super().__init__(label)
        try:
            import av
        except ImportError:
            raise missing_extra("media", f"{label} is {description}, and reading it") from None
        self._av: Any = av
        self._demuxer = demuxer
        if (first := next(self._packet_blocks(file), None)) is None:
            raise not_a_recording(label, "no sound was found in it")
        self.rate, self.channels = first.rate, first.samples.shape[1]

    def blocks(self, file: BinaryIO) -> Iterator[Block]:
        for (rate, _), run in groupby(self._packet_blocks(file), lambda block: (block.rate, block.samples.shape[1])):
            waiting, count = [], 0
            for block in run:
                waiting.append(block.samples)
                count += len(block.samples)
                if count >= BLOCK_SAMPLES:
                    yield Block(np.concatenate(waiting), rate)
                    waiting, count = [], 0
            if count:
                yield Block(np.concatenate(waiting), rate)

    def _packet_blocks(self, file: BinaryIO) -> Iterator[Block]:
        size = file.seek(0, io.SEEK_END)
        for part in mp4_parts(file, 0, size) if self._demuxer == "mov" else [Part(0, size)]:
            yield from self._part_blocks(PartFile(file, part))

    def _part_blocks(self, file: PartFile) -> Iterator[Block]:
        with self._opened(file) as container:
            # An iPhone's video may also have a track of spatial sound, for which there is no decoder.
            stream = next((each for each in container.streams.audio if each.codec_context), None)
            if stream is None:
                raise InputError(f"{self.label} has no sound track that can be read. Give a file that has sound.")
            decoded_seconds = last_time = 0.0
            sound_times: list[float] = []  # where the sound track starts and ends
            for packet in container.demux():
                stop_if_cancelled()
                is_sound = packet.stream.index == stream.index
                if packet.pts is not None:
                    start = float(packet.pts * packet.time_base)
                    end = start + float((packet.duration or 0) * packet.time_base)
                    last_time = max(last_time, end)
                    if is_sound:
                        sound_times = [sound_times[0] if sound_times else max(start, 0), end]
                if is_sound:
                    for block in self._decoded(packet, stream.codec_context):
                        decoded_seconds += len(block.samples) / block.rate
                        yield block
            if self._demuxer in TIMED_FORMATS and sound_times:
                if last_time < (container.duration or 0) / self._av.time_base - SLACK_SECONDS:
                    self.fault = CUT_SHORT
                elif decoded_seconds < sound_times[1] - sound_times[0] - SLACK_SECONDS:
                    self.fault = DAMAGED

    def _decoded(self, packet: Any, codec: Any) -> list[Block]:
        """A packet that cannot be decoded becomes silence, so that the rest keeps its time."""
        if codec.name.startswith("amr") and 0 < packet.size <= AMR_PAUSE_BYTES:
            return _silence(AMR_FRAME_SECONDS, codec)
        if packet.is_corrupt:
            self.fault = DAMAGED
        try:
            return [_block_of(frame) for frame in packet.decode() if frame.samples]
        except self._av.FFmpegError:
            self.fault = DAMAGED
            return _silence(min(float((packet.duration or 0) * (packet.time_base or 0)), LONGEST_LOST_SECONDS), codec)

    @contextmanager
    def _opened(self, file: PartFile) -> Iterator[Any]:
        """FFmpeg is told the format and is allowed no protocol, so no playlist can lead it to another file or a URL."""
        try:
            with self._av.open(
                file, "r", self._demuxer, container_options={"protocol_whitelist": "none"}, metadata_errors="replace"
            ) as container:
                yield container
        except self._av.FFmpegError as error:
            raise not_a_recording(self.label, str(error.strerror)) from None


def _silence(seconds: float, codec: Any) -> list[Block]:
    count, channels = round(seconds * codec.sample_rate), codec.layout.nb_channels
    return [Block(np.zeros((count, channels)), codec.sample_rate)] if count and channels else []


def _block_of(frame: Any) -> Block:
    array = frame.to_ndarray()
    samples = (array.T if frame.format.is_planar else array.reshape(frame.samples, -1)).astype(np.float64)
    if array.dtype.kind != "f":
        samples /= 2 ** (8 * array.itemsize - 1)
    if array.dtype.kind == "u":
        samples -= 1
    return Block(samples, frame.sample_rate)
