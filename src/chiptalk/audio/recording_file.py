"""Sound files, read in blocks, with the gaps in libsndfile filled."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from chiptalk.errors import InputError
from chiptalk.files import STANDARD_STREAM, PathLike, label_of, read_bytes, unreadable

BLOCK_SAMPLES = 1 << 16
LARGEST_HELD_BYTES = 1 << 30  # what comes through a pipe must be held in memory
DITHER_LEVELS = {"PCM_U8": 1 / 128, "PCM_S8": 1 / 128, "PCM_16": 1 / 32768}  # "silence" wobbles by one step
UNKNOWN_LENGTH = 0x7FF00000  # programs that write to a pipe claim about 2 or 4 GB
MP3_PADDING = 4 * 1152  # samples that one decoder may trim and another keep


class _StreamedFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Otherwise soundfile seeks after every read, which fails in FLAC that was written to a pipe."""
        return False


def _nameless(stream: BinaryIO) -> int | io.FileIO:
    """On Windows, libsndfile may have another C runtime than Python's, and then cannot use Python's descriptors."""
    return io.FileIO(stream.fileno(), closefd=False) if sys.platform == "win32" else stream.fileno()


class RecordingFile:
    def __init__(self, path: PathLike, content: bytes | None = None) -> None:
        self._path, self.label = path, label_of(path)
        try:
            on_disk = not content and path != STANDARD_STREAM and Path(path).is_file() and Path(path).stat().st_size > 0
        except OSError as error:
            raise unreadable(path, error) from None
        self._held = None if on_disk else content or read_bytes(path, LARGEST_HELD_BYTES)
        with self._opened() as file:
            self.rate: int = file.samplerate
            self.dither = DITHER_LEVELS.get(file.subtype, 0.0)
            self._channels = file.channels
            claim = re.search(r"^\s*(?:data|SSND) : (\d+) \(should be (\d+)\)", file.extra_info, re.MULTILINE)
            self.is_cut_short = bool(on_disk and claim and int(claim[2]) < int(claim[1]) < UNKNOWN_LENGTH)
            self._is_misjudged_mp3 = file.subtype == "MPEG_LAYER_III" and self._mp3_length() > file.frames + MP3_PADDING

    def blocks(self) -> Iterator[NDArray[np.float64]]:
        """From the start. Each block is samples by channels."""
        if self._is_misjudged_mp3:
            import miniaudio

            for samples in miniaudio.stream_memory(
                self._held, miniaudio.SampleFormat.FLOAT32, self._channels, self.rate
            ):
                yield np.array(samples, np.float64).reshape(-1, self._channels)
            return
        with self._opened() as file:
            while len(block := file.read(BLOCK_SAMPLES, always_2d=True)):
                yield block

    def _mp3_length(self) -> int:
        """libsndfile guesses the length of an MP3 that does not state it, and stops there. miniaudio counts."""
        import miniaudio

        self._held = self._held or read_bytes(self._path, LARGEST_HELD_BYTES)
        try:
            return int(miniaudio.mp3_get_info(self._held).num_frames)
        except miniaudio.MiniaudioError:
            return 0

    @contextmanager
    def _opened(self) -> Iterator[soundfile.SoundFile]:
        try:
            # A nameless file object, so that the content decides the format and the suffix does not.
            with (
                io.BytesIO(self._held) if self._held else Path(self._path).open("rb") as stream,
                _StreamedFile(stream if self._held else _nameless(stream), closefd=False) as file,
            ):
                yield file
        except OSError as error:
            raise unreadable(self._path, error) from None
        except soundfile.LibsndfileError as error:
            cause = error.error_string.removeprefix("Error : ").rstrip(".")
            raise InputError(
                f"{self.label} is damaged, or is not a recording ({cause}). Give a WAV, FLAC, Ogg, MP3 or AIFF file."
            ) from None
