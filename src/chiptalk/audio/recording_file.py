"""A sound file, read in blocks. Its first bytes choose the one decoder that reads it."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soxr
from numpy.typing import NDArray

from chiptalk.audio.decoder import Decoder
from chiptalk.audio.ffmpeg_decoder import FfmpegDecoder
from chiptalk.audio.mp3_parts import ID3_HEADER_BYTES, id3_bytes
from chiptalk.audio.parts import bytes_at
from chiptalk.audio.sound import HIGHEST_RATE, LOWEST_RATE
from chiptalk.support.errors import InputError
from chiptalk.support.files import STANDARD_STREAM, PathLike, label_of, read_bytes, unreadable
from chiptalk.support.platforms import IN_BROWSER

LARGEST_HELD_BYTES = 1 << 30  # what comes through a pipe must be held in memory
HEAD_BYTES = 64

# By their signatures: FFmpeg's name for each format that libsndfile does not read, and what users call it.
FFMPEG_FORMATS = {
    rb"....ftyp|\0\0\0.(wide|free|skip)|....(moov|mdat)": ("mov", "an M4A, MP4, MOV or 3GP file"),
    rb"\x1a\x45\xdf\xa3": ("matroska", "a WebM or Matroska file"),
    rb"#!AMR": ("amr", "an AMR file"),
    rb"\xff[\xf0\xf1\xf8\xf9]": ("aac", "an AAC file"),
    rb"caff.{24}(aac.|opus)": ("caf", "a compressed CAF file"),
    rb"OggS.{24}(\x7fFLAC|Speex|\x80theora|fishead)": ("ogg", "an Ogg file with FLAC, Speex or video"),
    rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11": ("asf", "a Windows Media file"),
    rb"RIFF....AVI ": ("avi", "an AVI file"),
}


class RecordingFile:
    def __init__(self, path: PathLike, content: bytes | None = None) -> None:
        self._path, self.label = path, label_of(path)
        try:
            on_disk = not content and path != STANDARD_STREAM and Path(path).is_file() and Path(path).stat().st_size > 0
        except OSError as error:
            raise unreadable(path, error) from None
        self._held = None if on_disk else content or read_bytes(path, LARGEST_HELD_BYTES)
        with self._opened() as file:
            self.decoder = _decoder_for(file, self.label)

    def blocks(self) -> Iterator[NDArray[np.float64]]:
        """From the start, at the decoder's rate. Each block is samples by channels."""
        rate, channels = self.decoder.rate, self.decoder.channels
        with self._opened() as file:
            for own_rate, run in groupby(self.decoder.blocks(file), lambda block: block.rate):
                blocks = (_with_channels(block.samples, channels) for block in run)
                if own_rate == rate:
                    yield from blocks
                else:
                    check_recorded_rate(own_rate, self.label)
                    yield from filter(len, _resampled(blocks, own_rate, rate, channels))

    @contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        try:
            with io.BytesIO(self._held) if self._held else Path(self._path).open("rb") as file:
                yield file
        except OSError as error:
            raise unreadable(self._path, error) from None


def check_recorded_rate(rate: float, label: str) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise InputError(f"{label} has a rate of {rate:,} Hz, outside {LOWEST_RATE:,} to {HIGHEST_RATE:,} Hz.")


def _decoder_for(file: BinaryIO, label: str) -> Decoder:
    start = 0
    while tag_bytes := id3_bytes(bytes_at(file, start, ID3_HEADER_BYTES)):
        start += tag_bytes
    if IN_BROWSER:
        from chiptalk.audio.pcm_decoder import PcmDecoder

        return PcmDecoder(file, start, label)
    head = bytes_at(file, start, HEAD_BYTES)
    for signature, (demuxer, description) in FFMPEG_FORMATS.items():
        if re.match(signature, head, re.DOTALL):
            return FfmpegDecoder(file, demuxer, description, label)
    from chiptalk.audio.sndfile_decoder import SndfileDecoder

    return SndfileDecoder(file, start, label)


def _with_channels(samples: NDArray[np.float64], channels: int) -> NDArray[np.float64]:
    if samples.shape[1] == channels:
        return samples
    return np.repeat(samples.mean(axis=1, keepdims=True), channels, axis=1)


def _resampled(
    blocks: Iterator[NDArray[np.float64]], own_rate: int, rate: int, channels: int
) -> Iterator[NDArray[np.float64]]:
    resampler = soxr.ResampleStream(own_rate, rate, channels, "float64")
    for block in blocks:
        yield resampler.resample_chunk(block)
    yield resampler.resample_chunk(np.zeros((0, channels)), last=True)
