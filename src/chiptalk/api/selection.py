"""The phrases in runs of bytes: an image is taken apart by its index, and a run of streams at its stop frames."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from chiptalk.api.rom.image import Rom, phrases_in, recognised, rom_of
from chiptalk.api.speech import Speech, chip_of, phrase_of, renamed, speech_of
from chiptalk.chips.ranking import LEAST_BITS, evidence_for
from chiptalk.formats.choosing import chosen_number
from chiptalk.formats.phrase import made_unique
from chiptalk.support.errors import OptionError, warn

MOST_WARNINGS = 5  # `rom list` gives them all
MOST_STRAY_BYTES = 16  # after the end of a phrase, not counting padding


@dataclass(frozen=True)
class Selection:
    """How to find the phrases, and which one to keep. `load` describes each field."""

    phrase: str | int | None = None
    through_stops: bool = False
    index: str | None = None
    table: int | str | None = None
    base: int | str | None = None

    @property
    def names_a_layout(self) -> bool:
        return (self.index, self.table, self.base) != (None, None, None)


def numbered_phrases(
    runs: Sequence[Speech], stem: str | None, selection: Selection, may_scan: bool = False
) -> dict[int, Speech]:
    """Every phrase, or the wanted one, by its number. Those that have no name are called after `stem`.

    may_scan: search for phrases even where the first few bytes give no sign of any.
    """
    wanted, stem = selection.phrase, stem or "phrase"
    if selection.names_a_layout:
        image = image_in(runs, selection)
        for fault in image.faults[:MOST_WARNINGS]:
            warn(fault)
        by_number = {number: renamed(each, each.name or f"{stem}_{number}") for number, each in image.phrases.items()}
    elif selection.through_stops:
        by_number = dict(enumerate(map(_without_stops, runs), 1))
    elif len(runs) == 1 and runs[0].chip:
        by_number = _taken_apart(runs[0], stem, wanted, may_scan)
    else:
        by_number = dict(enumerate(_split(runs, stem), 1))
    if wanted is None:
        return by_number
    number = chosen_number({number: speech.name for number, speech in by_number.items()}, wanted)
    return {number: by_number[number]}


def image_in(runs: Sequence[Speech], selection: Selection) -> Rom:
    run, *others = runs
    if others:
        raise OptionError(
            f"An image is one array, and the file has {len(runs)}. Leave out --index, --table and --base."
        )
    if selection.through_stops:
        raise OptionError("--through-stops plays an image's bytes as they lie. Leave out --index, --table and --base.")
    return rom_of(run.data, chip_of(run), selection.index, selection.table, selection.base)


def sure_index(run: Speech) -> str | None:
    """The name of the run's index, if it is surely an image and not just one phrase in the chip's own form."""
    found = recognised(run.data, chip_of(run), None, must_be_sure=True)
    if found is None or (len(found.listing.entries) == 1 and found.index.IS_NATIVE):
        return None
    return found.index.NAME


def is_surely_an_image(run: Speech) -> bool:
    """Whether it holds more than one phrase's own bytes: an index, other phrases or padding."""
    found = recognised(run.data, chip_of(run), None, must_be_sure=True)
    if found is None:
        return False
    if len(found.listing.entries) == 1 and found.index.IS_NATIVE:
        return len(run.data) > len(found.listing.entries[0].data) + MOST_STRAY_BYTES
    return True


def unplayed_bytes(speech: Speech) -> int:
    """How many follow its stop frame, not counting padding."""
    stop_frames = chip_of(speech).stop_frames
    return len(speech.data[stop_frames.played_bytes(speech.data) :].rstrip(b"\0\xff")) if stop_frames else 0


def _taken_apart(run: Speech, stem: str, wanted: str | int | None, may_scan: bool) -> dict[int, Speech]:
    """The first way that works is taken: an index that is sure, the stop frames, a doubtful index, or a scan."""
    chip, is_by_number = chip_of(run), str(wanted).isdecimal()
    found = recognised(run.data, chip, None, must_be_sure=True)
    streams = [run] if found else _split([run], stem)
    if len(streams) > 1:
        needs_search = evidence_for([streams[0].data], chip) < LEAST_BITS  # it does not begin with speech
    elif is_by_number and str(wanted) != "1":
        needs_search = True
    else:
        needs_search = (is_by_number or may_scan) and unplayed_bytes(run) > MOST_STRAY_BYTES
    if needs_search and not found:
        with suppress(OptionError):  # it is too large to scan
            found = recognised(run.data, chip, None, must_be_sure=False)
    if not found:
        return dict(enumerate(streams, 1))
    for fault in found.listing.faults[:MOST_WARNINGS]:
        warn(fault)
    if len(found.listing.entries) == 1 and found.index.IS_NATIVE and not is_by_number:
        return {1: run}
    return phrases_in(found.index, found.listing, run.name or stem)


def _split(runs: Sequence[Speech], stem: str) -> list[Speech]:
    """The streams in each. Those after the first are numbered, as word_2, and keep clear of the other names."""
    streams: list[Speech] = []
    for run in runs:
        parts = phrase_of(run).streams()
        if len(parts) == 1:
            streams.append(run)
            continue
        names = [f"{run.name or stem}_{number}" for number in range(1, len(parts) + 1)]
        names = made_unique([*(other.name or "" for other in runs), *names])[len(runs) :]
        names[0] = run.name or names[0]
        streams += (
            speech_of(replace(phrase_of(run), name=name, data=part)) for name, part in zip(names, parts, strict=True)
        )
    return streams


def _without_stops(run: Speech) -> Speech:
    if (stop_frames := chip_of(run).stop_frames) is None:
        raise OptionError(f"The chip {run.chip} has no stop frames to play through. Leave out --through-stops.")
    return speech_of(replace(phrase_of(run), data=stop_frames.removed(run.data)))
