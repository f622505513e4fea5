"""A phrase in the studio: its bytes, what it was made from, and how to make it again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from chiptalk.api.request import Request
from chiptalk.api.saying import said
from chiptalk.api.speech import Speech, encode_track
from chiptalk.apps.studio.store import Store
from chiptalk.audio.recording import Recording
from chiptalk.audio.sound import Sound
from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Editor
from chiptalk.chips.common.settings import Image
from chiptalk.machines import chip_to_make_for
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, OptionError, check_range
from chiptalk.support.workers import Progress
from chiptalk.track.recorded import RecordedTrack
from chiptalk.track.track import Prosody, Track
from chiptalk.tts.speaker import Speaker
from chiptalk.tts.voice.presets import find_voice

LONGEST_SECONDS = 600
SOURCE_RATE = 32_000  # at which recordings are kept
LARGEST_SHARE = 1.3  # of a phrase's natural size, at the top of the slider


@dataclass(frozen=True)
class Piece:
    """It is stored as JSON. `data`, `recording` and `origins` are keys in the store."""

    name: str
    kind: str  # of its source: text, recording or data
    chip: str
    machine: str | None = None
    given: Mapping[str, Any] = field(default_factory=dict)  # the settings that the user chose
    settings: Mapping[str, Any] = field(default_factory=dict)  # those that play it
    data: str = ""
    data_bytes: int = 0
    text: str = ""
    voice: str = "default"
    language: str = "en"
    recording: str = ""  # 16-bit samples at SOURCE_RATE; for data, its sound as it came
    speed: float = 1.0
    pitch: float = 0.0
    gain: float | None = None
    kept: tuple[float, float] | None = None  # the part of the source that is left after trimming, in seconds
    size: float | None = None  # where the slider stands, from 0 to 1; None for the natural size
    natural_bytes: int = 0
    origins: str = ""  # for each frame: its place in the source in ms, and the bit rate that it was fitted at


class Workshop:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.piece = lru_cache(4096)(lambda key: Piece(**store.get_json(key)))
        self._whole_track = lru_cache(4)(self._make_track)

    def keep(self, piece: Piece) -> str:
        return self.store.put_json(asdict(piece))

    def speech(self, piece: Piece) -> Speech:
        return Speech(self.store.get(piece.data), piece.chip, name=piece.name, **piece.settings)

    def holding(self, piece: Piece, speech: Speech) -> Piece:
        _check_length(speech.seconds)
        settings = {name: value for name, value in speech.settings.items() if not isinstance(value, bytes)}
        return replace(
            piece,
            chip=str(speech.chip),
            settings=settings,
            data=self.store.put(speech.data),
            data_bytes=len(speech.data),
        )

    def keep_recording(self, recording: Recording) -> str:
        _check_length(recording.seconds)
        wave = recording.read(SOURCE_RATE)
        return self.store.put(np.rint(wave * 32767 / max(np.abs(wave).max(), 1)).astype("<i2").tobytes())

    def of_data(self, speech: Speech, machine: str | None = None) -> Piece:
        """Its sound is kept as the source only when that is first needed."""
        piece = self.holding(Piece(speech.name or "phrase", "data", str(speech.chip), machine), speech)
        return replace(
            piece,
            given=dict(find_chip(piece.chip).configure(piece.settings).differences),
            natural_bytes=len(speech.data),
        )

    def with_source(self, piece: Piece) -> Piece:
        if piece.kind != "data" or piece.recording:
            return piece
        sound = self.speech(piece).render()
        return replace(piece, recording=self.keep_recording(recording_of(sound)))

    def track(self, piece: Piece) -> Track:
        piece = self.with_source(piece)
        track = self._whole_track(piece.text, piece.voice, piece.language, piece.recording, piece.speed, piece.pitch)
        return excerpt_of(track, *piece.kept) if piece.kept else track

    def _make_track(self, text: str, voice: str, language: str, recording: str, speed: float, pitch: float) -> Track:
        if not recording:
            return Speaker(voice, language=language).track(text, Prosody(speed, pitch), _check_length)[0]
        samples = np.frombuffer(self.store.get(recording), "<i2")
        return RecordedTrack(Recording.from_samples(samples, SOURCE_RATE)).spoken_with(Prosody(speed, pitch))

    def made(self, piece: Piece, progress: Progress) -> Piece:
        """Encoded afresh from its source."""
        piece = replace(self.with_source(piece), origins="")
        find_voice(piece.voice)  # one of our own, and never a file
        if piece.size is None or not piece.natural_bytes:
            speech = self.encoded(piece, Goal(progress=progress))
            piece = replace(self.holding(piece, speech), natural_bytes=len(speech.data))
        if piece.size is None:
            return piece
        check_range("size", piece.size, 0, 1)
        try:
            least = len(self.encoded(piece, Goal(max_bytes=1)).data)
        except BudgetError as error:
            least = error.least_bytes
        most = max(LARGEST_SHARE * piece.natural_bytes, least)
        goal = Goal(max_bytes=round(least * (most / least) ** piece.size), progress=progress)
        return self.holding(piece, self.encoded(piece, goal))

    def encoded(self, piece: Piece, goal: Goal, track: Track | None = None) -> Speech:
        chip = chip_for(piece)
        if not chip.own_voice:
            return encode_track(track or self.track(piece), chip, replace(goal, gain=piece.gain))
        if piece.kind == "text":
            return said(piece.text, chip, Request(Speaker(language=piece.language)))
        return encode_track(track or self.track(piece), chip, goal)

    def editor(self, piece: Piece) -> Editor[Any] | None:
        return find_chip(piece.chip).configure(piece.settings).editor

    def rows(self, piece: Piece, editor: Editor[Any]) -> list[Fields]:
        """Each also has its `origin` and `bitrate`, which go wherever the row does."""
        speech = self.speech(piece)
        codes, origins = editor.unpack(speech.data), self.store.get_json(piece.origins) if piece.origins else []
        if len(origins) < len(codes):
            bitrate = round(speech.bitrate)
            origins = [*origins, *([round(1000 * frame.start), bitrate] for frame in speech.frames()[len(origins) :])]
        rows = zip(codes, origins, strict=False)
        return [row | {"origin": origin, "bitrate": bitrate} for row, (origin, bitrate) in rows]

    def with_rows(self, piece: Piece, editor: Editor[Any], rows: list[Fields]) -> Piece:
        if not rows:
            raise OptionError("A phrase needs at least one frame. To be rid of it all, remove the phrase.")
        origins = self.store.put_json([[row["origin"], row["bitrate"]] for row in rows])
        speech = Speech(editor.pack(rows), piece.chip, name=None, **piece.settings)
        return replace(self.holding(self.with_source(piece), speech), origins=origins)


def chip_for(piece: Piece) -> Chip:
    """The page may not name a file for the server to read."""
    if any(isinstance(option, Image) and option.name in piece.given for option in find_chip(piece.chip).options):
        raise OptionError("The studio plays a chip's own ROM. For another, use the command line.")
    return chip_to_make_for(piece.machine, piece.chip, piece.given)


def recording_of(sound: Sound) -> Recording:
    return Recording.from_samples(sound.samples if len(sound.samples) else np.zeros(1), sound.rate)


def excerpt_of(track: Track, start: float, stop: float) -> Track:
    wave = track.waveform(SOURCE_RATE)[round(start * SOURCE_RATE) : round(stop * SOURCE_RATE)]
    excerpt = RecordedTrack(Recording.from_samples(wave, SOURCE_RATE, track.label))
    excerpt.has_own_level = track.has_own_level
    return excerpt


def _check_length(seconds: float) -> None:
    if seconds > LONGEST_SECONDS:
        raise OptionError(f"The studio takes phrases of up to {LONGEST_SECONDS // 60} minutes. Use the command line.")
