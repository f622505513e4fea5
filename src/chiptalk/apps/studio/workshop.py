"""Keeps phrases in the store, and takes them out again as Speech or as rows of frames."""

import json
import zlib
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import numpy as np

from chiptalk.api.speech import Speech, chip_of, speech_of
from chiptalk.apps.studio.pieces import Piece, Stream
from chiptalk.apps.studio.project import MOST_PHRASES, Project, plain_settings
from chiptalk.apps.studio.store import Store
from chiptalk.audio.recording import Recording
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Editor
from chiptalk.formats.phrase import Phrase
from chiptalk.support.errors import InputError, OptionError

LONGEST_SECONDS = 600
SOURCE_RATE = 32_000  # at which recordings are kept


class Workshop:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.piece = lru_cache(3 * MOST_PHRASES)(self._read_piece)

    def _read_piece(self, key: str) -> Piece:
        stored = self.store.get_json(key)
        if not isinstance(stored, dict) or "stream" not in stored:
            raise InputError("That is not a phrase. Reload the page.")
        return Piece.from_json(stored)

    def pieces(self, project: Project) -> list[Piece]:
        return [self.piece(key) for key in project.phrases]

    def keep(self, piece: Piece) -> str:
        return self.store.put_json(asdict(piece))

    def keep_recording(self, recording: Recording) -> str:
        check_length(recording.seconds)
        wave = recording.read(SOURCE_RATE)
        return self.store.put(np.rint(wave * 32767 / max(np.abs(wave).max(), 1)).astype("<i2").tobytes())

    def recording(self, key: str) -> Recording:
        return Recording.from_samples(np.frombuffer(self.store.get(key), "<i2"), SOURCE_RATE, "the recording")

    def lexicon(self, key: str) -> dict[str, str]:
        return dict(self.store.get_json(key)) if key else {}

    def keep_lexicon(self, words: dict[str, str]) -> str:
        return self.store.put_json(words) if words else ""

    # Bytes

    def stream_of(self, speech: Speech) -> Stream:
        check_length(speech.seconds)
        chip = chip_of(speech)
        return Stream(chip.name, plain_settings(chip), self.store.put(speech.data), len(speech.data))

    def played(self, stream: Stream, name: str | None = None) -> Speech:
        return speech_of(Phrase(name, self.store.get(stream.key), stream.chip))

    def speech(self, piece: Piece) -> Speech:
        return self.played(piece.stream, piece.name)

    def as_made(self, piece: Piece, speech: Speech) -> Piece:
        """With new bytes, and no edits."""
        stream = self.stream_of(speech)
        return replace(piece, stream=stream, unedited=stream.key, origins="", rows="")

    def of_data(self, speech: Speech, name: str) -> Piece:
        if not speech.frames():
            raise InputError(f"There is no speech in {name}, when it is read as data for the {speech.chip}.")
        piece = self.as_made(Piece(name, "data", natural_size=len(speech.data)), speech)
        return replace(piece, original=piece.stream)

    def as_edited(self, piece: Piece, speech: Speech) -> Piece:
        """With new bytes, whose frames stand where the old ones did. Frames from the palette are their own source."""
        stream = self.stream_of(speech)
        if piece.kind == "frames":
            return replace(piece, stream=stream, original=stream, unedited=stream.key, origins="", rows="")
        return replace(piece, stream=stream, rows="")

    # Frames

    def origins(self, piece: Piece, speech: Speech) -> list[tuple[int, int]]:
        """For each frame, where it came from in the source in ms, and the bit rate that it was fitted at."""
        origins = self.store.get_json(piece.origins) if piece.origins else []
        bitrate, later = round(speech.bitrate), speech.frames()[len(origins) :]
        if origins:  # a closing frame that an edit has added
            return [*origins, *[origins[-1]] * len(later)]
        return [(round(1000 * frame.start), bitrate) for frame in later]

    def rows(self, piece: Piece, editor: Editor[Any]) -> list[Fields]:
        """Each also has its `origin` and `bitrate`, which go wherever the row does."""
        speech = self.speech(piece)
        remembered = json.loads(zlib.decompress(self.store.get(piece.rows))) if piece.rows else []
        rows = [*remembered, *editor.unpack(speech.data)[len(remembered) :]]
        return [
            row | {"origin": origin, "bitrate": bitrate}
            for row, (origin, bitrate) in zip(rows, self.origins(piece, speech), strict=False)
        ]

    def with_rows(self, piece: Piece, editor: Editor[Any], rows: list[Fields]) -> Piece:
        if not rows:
            raise OptionError("A phrase needs at least one frame. To be rid of it all, remove the phrase.")
        origins = self.store.put_json([[row["origin"], row["bitrate"]] for row in rows])
        edited = self.as_edited(
            replace(piece, origins=origins), speech_of(Phrase(None, editor.pack(rows), editor.chip))
        )
        return replace(edited, rows=self.store.put(zlib.compress(json.dumps(rows).encode(), 1)))


def check_length(seconds: float) -> None:
    if seconds > LONGEST_SECONDS:
        raise OptionError(f"The studio takes phrases of up to {LONGEST_SECONDS // 60} minutes. Use the command line.")
