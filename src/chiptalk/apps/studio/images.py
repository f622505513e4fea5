"""The project as a ROM image: one that is built from its phrases, or an opened one with the changed phrases put in."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import NamedTuple

from chiptalk.api.rom.admitting import stopped
from chiptalk.api.rom.image import Rom, rom_of
from chiptalk.api.rom.space import span_of
from chiptalk.api.speech import chip_of, speech_of
from chiptalk.api.vocabulary.building import build
from chiptalk.apps.studio.pieces import Piece, without_the_example
from chiptalk.apps.studio.project import MOST_PHRASES, OpenedImage, Project
from chiptalk.apps.studio.vocabularies import as_hex, bare_vocabulary, vocabulary_for
from chiptalk.apps.studio.workshop import Workshop
from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.reading import read_content
from chiptalk.support.errors import ChiptalkError, OptionError, blamed_on, collected_warnings

REMEMBERED_PATCHES = 64


class Size(NamedTuple):
    """Of the image, in bytes."""

    used: int
    limit: int | None  # the budget, or `pad_to` if that is less
    index_name: str
    problem: str = ""  # why it cannot be built or patched


class Images:
    """What it works out is remembered, since the size is shown after every edit."""

    def __init__(self, workshop: Workshop) -> None:
        self._workshop = workshop
        self._opened: dict[str, tuple[Phrase, Rom]] = {}
        self._stored = lru_cache(2 * MOST_PHRASES)(self._as_stored)
        self._keeps_its_codes = lru_cache(1)(keeps_its_codes)
        self._patched = lru_cache(REMEMBERED_PATCHES)(self._with_one_more)

    def size(self, project: Project) -> Size:
        with collected_warnings():
            return self._patched_size(project) if self.patches(project) else self._built_size(project)

    def _as_stored(self, key: str, chip: Chip) -> tuple[bytes, bytes]:
        """A phrase's bytes for the image's own chip, as they are and with a stop frame."""
        speech = self._workshop.speech(self._workshop.piece(key))
        if (data := chip_of(speech).recoded(speech.data, chip)) is not None:
            speech = speech_of(Phrase(None, data, chip))
        return speech.data, stopped(speech, "").data

    # An image that is built

    def _built_size(self, project: Project) -> Size:
        pieces = without_the_example(self._workshop.pieces(project))
        keys = {self._workshop.piece(key).id: key for key in project.phrases}
        try:
            vocabulary = bare_vocabulary(project)
            index = vocabulary.index(chip := vocabulary.data_chip)
            if len(pieces) > index.MOST_PHRASES:
                raise OptionError(
                    f"The index {index.NAME} holds {index.MOST_PHRASES} phrases at most. That matters only for a ROM"
                    " image: choose chiptalk as the Index, under Image."
                )
            longest = max(pieces, key=lambda piece: piece.stream.size)
            if index.LONGEST_PHRASE and longest.stream.size > index.LONGEST_PHRASE:
                raise OptionError(
                    f"{longest.name} has more than the {index.LONGEST_PHRASE} bytes that the index {index.NAME} allows."
                    " Press Fit to budget."
                )
            playing = chip.for_playing()
            image, _ = index.build(
                [piece.name for piece in pieces], [self._stored(keys[piece.id], playing)[1] for piece in pieces]
            )
        except ChiptalkError as error:
            return Size(sum(piece.stream.size for piece in pieces), project.budget, "", str(error))
        has_limit = vocabulary.max_bytes or vocabulary.pad_to or len(image) > vocabulary.budget
        return Size(len(image), vocabulary.budget if has_limit else None, index.NAME)

    def built(self, project: Project, pieces: Sequence[Piece]) -> bytes:
        chip = bare_vocabulary(project).data_chip
        phrases = [as_hex(self._workshop.speech(piece), chip) for piece in pieces]
        return build(vocabulary_for(project, phrases), None, None).image

    # An image that was opened

    def patches(self, project: Project) -> bool:
        return project.image is not None and self.suits(project.image, project.target.playing_chip)

    def suits(self, image: OpenedImage, chip: Chip) -> bool:
        """An image is put aside while the target would change its phrases, since the export would touch them all."""
        return find_chip(image.chip_name).reads_like(chip) and self._keeps_its_codes(self.opened(image)[1], chip)

    def opened(self, image: OpenedImage) -> tuple[Phrase, Rom]:
        """Its bytes as its file has them, and the same with the index recognised."""
        identity = repr(asdict(replace(image, free="")))
        if (found := self._opened.get(identity)) is None:
            chip = find_chip(image.chip_name).configure(image.given)
            run, *_ = read_content(self._workshop.store.get(image.content), image.name, None, chip, {})
            found = run, rom_of(run.data, chip, image.index, image.table, image.base)
            self._opened = {identity: found}
        return found

    def changed_keys(self, project: Project) -> list[str]:
        """Of the phrases that differ from the image's. Those that shrink come first, since they make room."""
        assert project.image
        old = self.opened(project.image)[1].phrases
        growths = {}
        for key in project.phrases:
            if (number := self._workshop.piece(key).number) is not None and number in old:
                data = self._stored(key, chip_of(old[number]))[0]
                if data != old[number].data:
                    growths[key] = len(data) - len(old[number].data)
        return sorted(growths, key=lambda key: growths[key])

    def patched(self, project: Project) -> Rom:
        assert project.image
        rom = self.opened(project.image)[1]
        for key in self.changed_keys(project):
            rom = self._patched(rom, key, project.image.free)
        return rom

    def _with_one_more(self, rom: Rom, key: str, free: str) -> Rom:
        return with_phrase(rom, self._workshop, self._workshop.piece(key), free)

    def _patched_size(self, project: Project) -> Size:
        assert project.image
        rom = self.opened(project.image)[1]
        try:
            self.patched(project)
        except ChiptalkError as error:
            return Size(len(rom.data), None, rom.index, str(error))
        return Size(len(rom.data), None, rom.index)


def keeps_its_codes(rom: Rom, chip: Chip) -> bool:
    """Whether each phrase can go to that chip and come back as it was."""
    for speech in rom.phrases.values():
        there = chip_of(speech).recoded(speech.data, chip)
        if there is None or chip.recoded(there, chip_of(speech)) != speech.data:
            return False
    return True


def with_phrase(rom: Rom, workshop: Workshop, piece: Piece, free: str) -> Rom:
    assert piece.number is not None
    with blamed_on(piece.name):
        return at_its_start(rom, piece).replaced(piece.number, workshop.speech(piece), free=free_spans(free))


def at_its_start(rom: Rom, piece: Piece) -> Rom:
    return rom if piece.start is None or piece.number is None else rom.starting_at(piece.number, piece.start)


def free_spans(text: str) -> list[range]:
    return [span_of(part.strip()) for part in re.split("[,;]", text) if part.strip()]
