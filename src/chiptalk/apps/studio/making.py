"""Makes a phrase from its source, by the same steps as `rom build` takes for the same keys."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from chiptalk.api.encoding import encoded, style_of_recordings
from chiptalk.api.matching.reference import Reference, reference_of
from chiptalk.api.matching.style import Style
from chiptalk.api.request import Request
from chiptalk.api.saying import in_fixed_voice, style_for
from chiptalk.api.speech import Speech, chip_of, encoder_of, speech_of
from chiptalk.api.vocabulary.cache import digest
from chiptalk.api.vocabulary.file import OPTIONS
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.workshop import SOURCE_RATE, Workshop, check_length
from chiptalk.audio.recording import Recording
from chiptalk.audio.sound import Sound
from chiptalk.chips.common.chip import Chip
from chiptalk.formats.phrase import Phrase, file_stem
from chiptalk.search.goal import Goal
from chiptalk.support.errors import collected_warnings
from chiptalk.support.workers import Progress
from chiptalk.track.recorded import RecordedTrack
from chiptalk.track.track import Prosody, Track
from chiptalk.tts.speaker import Speaker
from chiptalk.tts.text.phones import Clause
from chiptalk.tts.voice.presets import VOICES

REMEMBERED_TRACKS, REMEMBERED_TEXTS = 4, 256
VOICE_OPTIONS = ("voice", "pitch", "monotone", "like")
LEVEL_OPTIONS = ("gain", "effort")
SIZE_OPTIONS = ("size", "bitrate", "max_bytes")


class Source(NamedTuple):
    """All that a phrase's Track depends on. Equal identities give equal Tracks."""

    identity: str
    piece: Piece
    chip: Chip

    def __hash__(self) -> int:
        return hash(self.identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self.identity == other.identity


class Maker:
    def __init__(self, workshop: Workshop) -> None:
        self.workshop = workshop
        self._track = lru_cache(REMEMBERED_TRACKS)(self._make_track)
        self._clauses = lru_cache(REMEMBERED_TEXTS)(self._read)
        self._reference = lru_cache(REMEMBERED_TRACKS)(self._measure)
        self._results: dict[str, str] = {}  # the key of the bytes that each recipe was seen to give

    def made(self, piece: Piece, chip: Chip, progress: Progress) -> Piece:
        """Afresh from its source. Data keeps its codes wherever the chip can play them."""
        options = options_for(piece, chip)
        if piece.original and not piece.kept and not options.keys() & {"size", "gain"}:
            source = self.workshop.played(piece.original)
            if (data := chip_of(source).recoded(source.data, chip)) is not None:
                return self._holding(piece, speech_of(Phrase(None, data, chip.for_playing())))
        goal = replace(Request.of(options).goal, max_bytes=options.get("size"), progress=progress)
        speech = self.encoded(piece, chip, goal)
        if len(speech.data) > options.get("max_bytes", len(speech.data)):
            speech = self.encoded(piece, chip, replace(goal, max_bytes=options["max_bytes"]))
        return self.noted(self._holding(piece, speech), chip)

    def _holding(self, piece: Piece, speech: Speech) -> Piece:
        piece = self.workshop.as_made(piece, speech)
        return piece if "size" in piece.options else replace(piece, natural_size=len(speech.data))

    def encoded(self, piece: Piece, chip: Chip, goal: Goal, track: Track | None = None) -> Speech:
        chip = replace(chip, given=frozenset(chip.settings))  # one phrase may not choose settings of its own
        if (
            piece.kind == "text"
            and not piece.kept
            and (speech := in_fixed_voice(piece.text, chip, self._request(piece, chip)))
        ):
            return speech
        if piece.original and goal.gain is None:
            source = self.workshop.played(piece.original)
            goal = replace(goal, gain=encoder_of(chip).gain_for(chip_of(source), source.render().samples))
        return encoded(track or self.track(piece, chip), chip, goal, None, self._style(piece, chip))

    def noted(self, piece: Piece, chip: Chip) -> Piece:
        """Remembers that its text and options give these very bytes."""
        if piece.kind == "text":
            self._results[self._recipe(piece, chip)] = piece.stream.key
        return piece

    def would_be_made_again(self, piece: Piece, chip: Chip, progress: Progress) -> bool:
        """Work from an earlier run may have been made by another chiptalk, so it is made once more to find out."""
        with collected_warnings():
            if self._recipe(piece, chip) not in self._results:
                self.made(piece, chip, progress)
            return self._results[self._recipe(piece, chip)] == piece.stream.key

    def _recipe(self, piece: Piece, chip: Chip) -> str:
        words = self.clauses(piece) if takes_a_lexicon(piece) else None
        return digest([piece.text, words, piece.kept, options_for(piece, chip), piece.like, chip.name, chip.settings])

    def clauses(self, piece: Piece) -> list[Clause]:
        return self._clauses(piece.text, piece.options.get("language"), piece.lexicon)

    def _read(self, text: str, language: str | None, lexicon: str) -> list[Clause]:
        with collected_warnings():
            return Speaker(lexicon=self.workshop.lexicon(lexicon) or None, language=language).clauses(text)

    def track(self, piece: Piece, chip: Chip) -> Track:
        if piece.kept and has_words(piece, chip):  # they are the words of the part that is left
            from chiptalk.tts.alignment.aligning import aligned

            return aligned(self.audible_track(piece, chip), piece.text, self._request(piece, chip).speaker, Prosody())
        track = self._track(Source(source_identity(piece, chip), piece, chip))
        return excerpt_of(track, *piece.kept) if piece.kept else track

    def audible_track(self, piece: Piece, chip: Chip) -> Track:
        """A recording with its words gives a Track that has no sound of its own."""
        return self.track(replace(piece, text="") if piece.kind == "recording" else piece, chip)

    def _make_track(self, source: Source) -> Track:
        _, piece, chip = source
        request = self._request(piece, chip)
        if piece.kind == "text":
            style = None if chip.own_voice else self._style(piece, chip)
            if style:
                return style.said(piece.text, chip, replace(request, goal=Goal()))[0]
            return request.speaker.track(piece.text, request.prosody, check_length)[0]
        if piece.original:
            return RecordedTrack(recording_of(self.workshop.played(piece.original).render()))
        track = RecordedTrack(self.workshop.recording(piece.recording), piece.options.get("trim", False))
        if not has_words(piece, chip):
            return track.spoken_with(request.prosody)
        from chiptalk.tts.alignment.aligning import aligned

        return aligned(track, piece.text, request.speaker, request.prosody)

    def _request(self, piece: Piece, chip: Chip) -> Request:
        options = options_for(piece, chip)
        return replace(Request.of(options), speaker=self._speaker(piece, options))

    def _speaker(self, piece: Piece, options: Mapping[str, Any]) -> Speaker:
        lexicon = self.workshop.lexicon(piece.lexicon) if takes_a_lexicon(piece) else {}
        return replace(Request.of(options).speaker, lexicon=lexicon or None)

    def _style(self, piece: Piece, chip: Chip) -> Style | None:
        options = options_for(piece, chip)
        like = self.reference(options["like"], piece.like, chip) if "like" in options else None
        if piece.kind == "text":
            return style_for(chip, self._request(piece, chip), like, options.get("joins", False))
        return style_of_recordings(chip, like)

    def reference(self, name: str, key: str, chip: Chip) -> Reference:
        return self._reference(name, key, chip.for_playing())

    def _measure(self, name: str, key: str, chip: Chip) -> Reference:
        with tempfile.TemporaryDirectory() as folder:
            return reference_of(self.like_as_a_file(name, key, Path(folder)), chip)

    def like_as_a_file(self, name: str, key: str, folder: Path) -> Path:
        """Under its own name, which says what format it is in."""
        path = folder / key[:16] / file_stem(PureWindowsPath(name).name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(self.workshop.store.get(key))
        return path


def options_for(piece: Piece, chip: Chip) -> dict[str, Any]:
    """Those that the chip can follow. The phrase keeps the others, for another chip."""
    idle = set(idle_options(chip)) if piece.kind == "text" else set()
    if has_one_voice(chip):
        idle |= {*VOICE_OPTIONS, *LEVEL_OPTIONS}
    if not can_resize(piece, chip):
        idle |= {"size", "bitrate"}
    known = {*OPTIONS["text"], *OPTIONS["recording"], *SIZE_OPTIONS, "weight", "keep"}
    return {key: value for key, value in piece.options.items() if key in known and key not in idle}


def idle_options(chip: Chip) -> tuple[str, ...]:
    """The options of a text that would change nothing on this chip."""
    if chip.own_voice:
        return (*VOICE_OPTIONS, *LEVEL_OPTIONS, "speed")
    if has_one_voice(chip):
        return (*VOICE_OPTIONS, *LEVEL_OPTIONS)
    return ("effort",) if chip.encoder and chip.encoder.SAYS_BY_RULE else ()


def has_one_voice(chip: Chip) -> bool:
    return bool(chip.own_voice) or (chip.encoder is not None and len(chip.encoder.pitches) == 1)


def has_words(piece: Piece, chip: Chip) -> bool:
    return piece.kind == "recording" and bool(piece.text) and chip.phonemes is not None


def can_resize(piece: Piece, chip: Chip) -> bool:
    """Words that become bare phonemes take no budget. A lower rate is for all phrases or none."""
    if chip.encoder is None or (has_one_voice(chip) and piece.text):
        return False
    return not shrinks_by_its_rate(chip)


def shrinks_by_its_rate(chip: Chip) -> bool:
    return chip.encoder is not None and len(encoder_of(chip.at_defaults()).cheaper_chips()) > 1


def takes_a_lexicon(piece: Piece) -> bool:
    """A Piper voice finds its own phones."""
    is_ours = str(piece.options.get("voice", "default")).lower() in VOICES
    return bool(piece.text) and is_ours and "symbols" not in piece.options


def source_identity(piece: Piece, chip: Chip) -> str:
    """It leaves out trimming."""
    options = {
        key: value for key, value in options_for(piece, chip).items() if key not in (*SIZE_OPTIONS, *LEVEL_OPTIONS)
    }
    is_styled = piece.kind == "text" and ("like" in options or options.get("joins"))
    text = piece.text if piece.kind == "text" or has_words(piece, chip) else ""
    sound = piece.original or piece.recording
    return digest([text, text and piece.lexicon, sound, options, piece.like, is_styled and (chip.name, chip.settings)])


def recording_of(sound: Sound) -> Recording:
    return Recording.from_samples(sound.samples if len(sound.samples) else [0.0], sound.rate, "the phrase")


def excerpt_of(track: Track, start: float, stop: float) -> Track:
    wave = track.waveform(SOURCE_RATE)[round(start * SOURCE_RATE) : round(stop * SOURCE_RATE)]
    excerpt = RecordedTrack(Recording.from_samples(wave, SOURCE_RATE, track.label))
    excerpt.has_own_level = track.has_own_level
    return excerpt
