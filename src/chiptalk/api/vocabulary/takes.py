"""One phrase of a vocabulary, encoded at whatever size is asked for."""

import hashlib
import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from chiptalk.api.encoding import recorded_track
from chiptalk.api.length import length_check
from chiptalk.api.loading import load_for_image
from chiptalk.api.matching.reference import reference_of
from chiptalk.api.matching.style import Style, joining_style, recording_style, text_style
from chiptalk.api.request import Request
from chiptalk.api.rom.admitting import admitted
from chiptalk.api.saying import check_can_match, in_fixed_voice
from chiptalk.api.singing import Arrangement, song_track
from chiptalk.api.speech import Speech, converted, speech_of
from chiptalk.api.vocabulary.cache import Cache, digest
from chiptalk.api.vocabulary.file import EXISTING, Vocabulary, Wanted
from chiptalk.chips.common.chip import Chip
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.search.goal import Goal
from chiptalk.search.loss import LOSS_RATE, loss_of
from chiptalk.support.errors import BudgetError, InputError, blamed_on, collected_warnings
from chiptalk.support.files import read_bytes
from chiptalk.support.workers import Progress
from chiptalk.track.track import Track


class Take(NamedTuple):
    data: bytes
    seconds: float
    loss: float
    warnings: list[str]
    most_bytes: int | None  # that it was asked for


class Takes:
    """`chip` has the image's settings, which a budget may have made cheaper than the vocabulary's."""

    def __init__(self, wanted: Wanted, vocabulary: Vocabulary, chip: Chip, cache: Cache) -> None:
        self.wanted, self._cache, self._data_chip = wanted, cache, vocabulary.data_chip
        self._chip = replace(chip, given=frozenset(chip.settings))  # one phrase may not choose settings of its own
        self._place = f"{vocabulary.label}, phrase {wanted.name}"
        names = (self._data_chip if wanted.source in EXISTING else chip).settings
        self._own_settings = {key: value for key, value in wanted.options.items() if key in names}
        with blamed_on(self._place):
            self.style = self._find_style()  # now, before the threads start, so that a file is measured only once

    def _find_style(self) -> Style:
        is_text, like = self.wanted.source == "text", self.wanted.options.get("like")
        if like is None:
            return joining_style(self._chip) if is_text and self._joins else Style(None)
        check_can_match(self._chip, self._request.speaker)
        reference = reference_of(like, self._data_chip)
        if is_text:
            return text_style(reference, self._chip, self._request.speaker)
        return recording_style(reference, self._chip)

    @property
    def _joins(self) -> bool:
        return bool(self.wanted.options.get("joins", True)) or "like" in self.wanted.options

    @cached_property
    def _request(self) -> Request:
        options = self.wanted.options
        if self.wanted.source == "score":  # its speed is the tempo, which is no part of the prosody
            options = {key: options[key] for key in options if key != "speed"}
        return Request.of(options)

    @cached_property
    def _identity(self) -> str:
        contents = {path: hashlib.sha256(read_bytes(path, LARGEST_FILE)).hexdigest() for path in self.wanted.files}
        given = {self.wanted.source: self.wanted.value, **self.wanted.options}
        chips = [[chip.name, chip.settings] for chip in (self._chip, self._data_chip)]
        return digest([chips, {key: contents.get(str(value), value) for key, value in given.items()}])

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
            question = [self._identity, most_bytes, is_probe, self.wanted.is_kept]
            data, seconds, loss, messages = self._cache.get(question, make)
        return Take(bytes.fromhex(data), seconds, loss, messages, most_bytes)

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
        if speech := self._given:
            if len(speech.data) > (most_bytes or math.inf):
                message = f"It takes {len(speech.data)} bytes, and there is room for {most_bytes}."
                raise BudgetError(message, len(speech.data))
            return speech
        if self._existing and len(self._existing.data) <= (most_bytes or math.inf):
            return self._existing
        goal = replace(self._request.goal, max_bytes=most_bytes, progress=progress)
        if is_probe and not self._chip.own_voice:
            goal = replace(goal, effort="fast")
        return self.style.encoded(self._track, self._chip.configure({} if self._existing else self._own_settings), goal)

    @cached_property
    def _given(self) -> Speech | None:
        """Bytes that are what they are, whatever the budget."""
        if self.wanted.source == "text":
            return in_fixed_voice(self.wanted.value, self._chip, self._request)
        return self._existing if self.wanted.is_kept or self._chip.own_voice else None

    @cached_property
    def _existing(self) -> Speech | None:
        return converted(self._as_read[0], self._chip.for_playing()) if self.wanted.source in EXISTING else None

    @cached_property
    def _as_read(self) -> tuple[Speech, list[str]]:
        """With the warnings about it, which every take repeats."""
        chip, value, get = self._data_chip.for_playing(), self.wanted.value, self.wanted.options.get
        with collected_warnings() as warnings:
            if self.wanted.source == "hex":
                label, phrase = "Its hex", Phrase(None, self._hex_bytes(), chip.configure(self._own_settings))
                if len(streams := phrase.streams()) > 1:
                    raise InputError(f"Its hex holds {len(streams)} phrases. Give each a [[phrase]] of its own.")
                speech = speech_of(phrase)
            else:
                label = Path(value).name
                speech, *more = load_for_image(value, chip, self._own_settings, get("phrase"), get("format"))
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

    @cached_property
    def _track(self) -> Track:
        value, options, request = self.wanted.value, self.wanted.options, self._request
        if self.wanted.source == "text" and self._joins:
            return self.style.said(value, self._chip, replace(request, goal=Goal()))[0]
        if self.wanted.source == "text":
            return request.speaker.track(value, request.prosody, length_check(self._chip, Goal()))[0]
        if self.wanted.source == "score":
            manner = Arrangement(**{key: options[key] for key in Arrangement._fields if key in options})
            return song_track(value, self._chip, request.speaker, manner)
        recording = self._as_read[0].render() if self._existing else value
        return recorded_track(recording, options.get("trim", False), request)
