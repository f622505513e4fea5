"""WAV, FLAC, Ogg, MP3, AIFF and the older formats of sound editors, through libsndfile."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import BinaryIO

import soundfile

from chiptalk.audio.decoder import BLOCK_SAMPLES, Block, Decoder, not_a_recording
from chiptalk.audio.mp3_parts import mp3_parts
from chiptalk.audio.parts import CUT_SHORT, TORN, Part, PartFile, bytes_at, flac_parts, ogg_parts, only_part, wav_parts
from chiptalk.support.errors import InputError

DITHER_LEVELS = {"PCM_U8": 1 / 128, "PCM_S8": 1 / 128, "PCM_16": 1 / 32768}  # "silence" wobbles by one step
UNKNOWN_SAMPLES = 1 << 62  # libsndfile gives more than this if the file does not say
MOST_PARTS = 10_000
PART_FINDERS = {rb"RIFF....WAVE": wav_parts, rb"OggS": ogg_parts, rb"fLaC": flac_parts, rb"\xff": mp3_parts}


class _StreamedFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """If it could, soundfile would seek after every read. That fails in FLAC that was written to a pipe."""
        return False


class SndfileDecoder(Decoder):
    def __init__(self, file: BinaryIO, start: int, label: str) -> None:
        """`start` is where the file goes on after any ID3 tags."""
        super().__init__(label)
        self._size, head = file.seek(0, io.SEEK_END), bytes_at(file, start, 12)
        usual = mp3_parts if start else only_part
        find = next((find for form, find in PART_FINDERS.items() if re.match(form, head, re.DOTALL)), usual)
        parts = list(islice(find(file, start, self._size), MOST_PARTS + 1))
        if len(parts) > MOST_PARTS:
            raise InputError(f"{label} is joined from more than {MOST_PARTS:,} parts. Export it again as one.")
        if any(part.fault == TORN for part in parts):
            raise InputError(f"{label} {TORN}. Get a whole copy, or export it again from a sound editor.")
        self.fault = next((part.fault for part in parts if part.fault), None)
        self._parts = [part for part in parts if part.stop > part.start]
        if not self._parts:
            raise not_a_recording(label, "no sound was found in it")
        for part in self._parts:
            with self._opened(file, part) as sound:
                # Akai's format is marked by only two bytes, and a chip's data can start with the same two.
                if sound.format == "MPC2K" and not label.lower().endswith(".snd"):
                    raise not_a_recording(label, "Format not recognised")
                self.rate, self.channels = max(self.rate, sound.samplerate), max(self.channels, sound.channels)
                self.dither = max(self.dither, DITHER_LEVELS.get(sound.subtype, 0.0))

    def blocks(self, file: BinaryIO) -> Iterator[Block]:
        for part in self._parts:
            with self._opened(file, part) as sound:
                count = 0
                while len(samples := sound.read(BLOCK_SAMPLES, always_2d=True)):
                    count += len(samples)
                    yield Block(samples, sound.samplerate)
                if sound.format in ("FLAC", "OGG") and count < sound.frames < UNKNOWN_SAMPLES:
                    self.fault = self.fault or CUT_SHORT

    @contextmanager
    def _opened(self, file: BinaryIO, part: Part) -> Iterator[soundfile.SoundFile]:
        """libsndfile gets no name, so that the content decides the format and the suffix does not."""
        source: PartFile | int = PartFile(file, part)
        is_whole = (part.start, part.stop, part.header) == (0, self._size, b"")
        # A descriptor is quicker. On Windows, libsndfile may have another C runtime, and then cannot use Python's.
        if is_whole and isinstance(file, io.BufferedReader) and sys.platform != "win32":
            file.raw.seek(0)
            source = file.fileno()
        try:
            with _StreamedFile(source, closefd=False) as sound:
                yield sound
        except soundfile.LibsndfileError as error:
            raise not_a_recording(self.label, error.error_string.removeprefix("Error : ").rstrip(".")) from None
