"""One phrase of a vocabulary, encoded at whatever size is asked for."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from chiptalk.api.loading import load_for_image
from chiptalk.api.rom.admitting import admitted
from chiptalk.api.rom.vocabulary.cache import Cache, digest
from chiptalk.api.rom.vocabulary.file import EXISTING, Vocabulary, Wanted, blamed_on
from chiptalk.api.singing import Arrangement, song_track
from chiptalk.api.speaker import Speaker, length_check
from chiptalk.api.speech import Speech, encode_track, recording_of
from chiptalk.chips.common.settings import Settings, with_defaults
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.search.goal import Goal
from chiptalk.search.loss import LOSS_RATE, loss_of
from chiptalk.support.errors import BudgetError, InputError, collected_warnings
from chiptalk.support.files import read_bytes
from chiptalk.support.workers import Progress
from chiptalk.track.recorded import RecordedTrack
from chiptalk.track.track import Prosody, Track


class Take(NamedTuple):
    data: bytes
    seconds: float
    loss: float
    warnings: list[str]


class Takes:
    """`settings` are the image's, which a budget may have made cheaper than the vocabulary's."""

    def __init__(self, wanted: Wanted, vocabulary: Vocabulary, settings: Settings, cache: Cache) -> None:
        self.wanted, self._chip, self._cache = wanted, vocabulary.chip, cache
        self._place = f"{vocabulary.label}, phrase {wanted.name}"
        self._data_chip, self._data_settings = vocabulary.data_chip, vocabulary.data_settings
        names = [setting.name for setting in (self._data_chip if wanted.source in EXISTING else self._chip).settings]
        self._options = {key: value for key, value in wanted.options.items() if key not in names}
        self._own = {key: value for key, value in wanted.options.items() if key in names}
        self._image_settings = settings

    @cached_property
    def _identity(self) -> str:
        contents = {path: hashlib.sha256(read_bytes(path, LARGEST_FILE)).hexdigest() for path in self.wanted.files}
        given = {self.wanted.source: self.wanted.value, **self.wanted.options}
        settings = [self._data_chip.name, dict(self._data_settings), dict(self._image_settings)]
        return digest([self._chip.name, settings, {k: contents.get(v, v) for k, v in given.items()}])

    def at(self, most_bytes: int | None, progress: Progress, is_probe: bool = False) -> Take:
        """A probe is quick, and only shows about how large the phrase would be."""

        def make() -> list[Any]:
            with collected_warnings() as warnings:
                speech = self._encoded(most_bytes, progress, is_probe)
            loss = 0.0 if self._given else loss_of(self._track.clean_waveform(LOSS_RATE), speech.render())
            warnings += self._as_read[1] if self.wanted.source in EXISTING else []
            return [speech.data.hex(), max(speech.seconds, 0.01), loss, warnings]

        with blamed_on(self._place):
            is_probe = is_probe and self.wanted.options.get("effort") != "fast"
            data, *rest = self._cache.get([self._identity, most_bytes, is_probe, self.wanted.is_kept], make)
        return Take(bytes.fromhex(data), *rest)

    def least_bytes(self) -> int:
        def find() -> int:
            try:
                with collected_warnings():
                    return len(self._encoded(1, lambda _: None, True).data)
            except BudgetError as error:
                return error.least_bytes

        with blamed_on(self._place):
            return int(self._cache.get([self._identity, "least", self.wanted.is_kept], find))

    def _encoded(self, most_bytes: int | None, progress: Progress, is_probe: bool) -> Speech:
        get = self._options.get
        if self._given or (self._existing and len(self._existing.data) <= (most_bytes or 1 << 32)):
            speech = self._given or self._existing
            assert speech
            if len(speech.data) > (most_bytes or len(speech.data)):
                raise BudgetError(
                    f"It takes {len(speech.data)} bytes, and there is room for {most_bytes}.", len(speech.data)
                )
            return speech
        settings = self._image_settings if self._existing else self._chip.resolve(self._own, self._image_settings)
        goal = Goal(get("bitrate"), most_bytes, get("effort", "normal"), get("gain"), progress, list(settings))
        can_hurry = is_probe and not self._chip.has_own_voice
        return encode_track(self._track, self._chip, settings, replace(goal, effort="fast") if can_hurry else goal)

    @cached_property
    def _given(self) -> Speech | None:
        """Bytes that are what they are, whatever the budget."""
        if self.wanted.source != "text":
            return self._existing if self.wanted.is_kept or self._chip.has_own_voice else None
        get = self._options.get
        prosody, goal = self._prosody, Goal(effort=get("effort", "normal"), gain=get("gain"))
        return self._speaker.in_own_voice(self.wanted.value, self._chip, self._image_settings, prosody, goal)

    @cached_property
    def _existing(self) -> Speech | None:
        if self.wanted.source not in EXISTING:
            return None
        return self._as_read[0].convert(self._chip.name, **self._chip.for_playing(self._image_settings))

    @cached_property
    def _as_read(self) -> tuple[Speech, list[str]]:
        """With the warnings about it, which every take repeats."""
        chip = self._data_chip
        settings = chip.for_playing(chip.resolve(self._data_settings))
        with collected_warnings() as warnings:
            if self.wanted.source == "hex":
                label = "Its hex"
                speech = Speech(self._hex_bytes(), chip.name, name=None, **with_defaults(self._own, settings))
                if len(streams := chip.split(speech.data, speech.settings)) > 1:
                    raise InputError(f"Its hex holds {len(streams)} phrases. Give each a [[phrase]] of its own.")
            else:
                label, get = Path(self.wanted.value).name, self._options.get
                speech, *more = load_for_image(
                    self.wanted.value, chip, settings, self._own, get("phrase"), get("format")
                )
                if more:
                    raise InputError(
                        f'Its data holds {1 + len(more)} phrases. Choose one, as with phrase = "{speech.name or 1}".'
                    )
            return admitted(speech, label, 'bit_order = "{}" in its [[phrase]]'), warnings

    def _hex_bytes(self) -> bytes:
        with suppress(ValueError):
            if data := bytes.fromhex(self.wanted.value):
                return data
        raise InputError("Its hex is not pairs of hex digits.")

    @property
    def _prosody(self) -> Prosody:
        return Prosody(**self._picked("speed", "pitch", "monotone"))

    @property
    def _speaker(self) -> Speaker:
        return Speaker(**self._picked("voice", "lexicon", "symbols", "language"))

    def _picked(self, *keys: str) -> dict[str, Any]:
        return {key: self._options[key] for key in keys if key in self._options}

    @cached_property
    def _track(self) -> Track:
        if self.wanted.source == "text":
            check = length_check(self._chip, self._image_settings, Goal())
            return self._speaker.track(self.wanted.value, self._prosody, check)[0]
        if self.wanted.source == "score":
            manner = Arrangement(**self._picked(*Arrangement._fields))
            return song_track(self.wanted.value, self._chip, self._image_settings, self._speaker, manner)
        recording = recording_of(self._as_read[0].render() if self._existing else self.wanted.value)
        return RecordedTrack(recording, self._options.get("trim", False)).spoken_with(self._prosody)
