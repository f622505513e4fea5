"""Opens speech data, which may be a ROM image."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from chiptalk.api.selection import Selection, numbered_phrases
from chiptalk.api.speech import Speech, speech_of
from chiptalk.apps.studio.opening.guessing import guessed
from chiptalk.apps.studio.opening.images import pieces_of_image, take_image
from chiptalk.apps.studio.opening.merging import adopt, has_only, merge
from chiptalk.apps.studio.project import OpenedImage, Target, plain_settings
from chiptalk.apps.studio.session import Job
from chiptalk.chips.common.chip import Chip
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.reading import read_content
from chiptalk.support.errors import ChiptalkError, InputError, collected_warnings, warn


def reopen_image(job: Job, name: str, content: bytes, its_chip: Chip | None = None) -> bool:
    """The project's own image is read as it was before. False if this seems to be another of the same name."""
    if (old := job.project.image) is None or old.name != name:
        return False
    image, before = replace(old, content=job.workshop.store.put(content)), job.images.opened(old)[1]
    if its_chip:
        image = replace(image, chip_name=its_chip.name, given=given_to(its_chip))
    try:
        now = job.images.opened(image)[1]
    except ChiptalkError:
        return False
    if not now.phrases or now.index != before.index or (len(now.data) != len(before.data) and not old.table):
        return False
    take_image(job, image, pieces_of_image(job, image))
    return True


def open_data(job: Job, name: str, content: bytes, layout: Selection, its_chip: Chip | None) -> None:
    """`its_chip` is the one that the user has named for it."""
    runs = _runs_in(job, name, content, its_chip)
    stem, chip = Path(name).stem or "phrase", runs[0].known_chip
    with collected_warnings() as faults:
        phrases = list(numbered_phrases(list(map(speech_of, runs)), stem, layout, may_scan=True).values())
    image = _image_in(job, name, content, runs, phrases, layout)
    if image:
        pieces = pieces_of_image(job, image)
    else:
        pieces = [job.workshop.of_data(speech, speech.name or stem) for speech in phrases if speech.frames()]
        job.notes += faults
    if not pieces:
        raise InputError(f"There is no speech in {name}, when it is read as data for the {chip.name}.")

    target, own = job.project.target, pieces[0].stream.chip
    is_a_foreign_image = image is not None and not job.images.suits(image, target.playing_chip)
    may_lead = not job.project.is_target_chosen or is_a_foreign_image
    if has_only(job, name) and may_lead and its_chip is None:
        adopt(job, Target.of(own, target.machine if own.name == target.chip_name else None))
    elif image:
        adopt(job, target)
    if image:
        take_image(job, image, pieces)
    else:
        merge(job, name, pieces)


def given_to(chip: Chip) -> dict[str, Any]:
    """A bit order that was given must stay given, since an image is otherwise tried in both."""
    return {name: value for name, value in plain_settings(chip).items() if name in {*chip.differences, *chip.given}}


def _image_in(
    job: Job, name: str, content: bytes, runs: Sequence[Phrase], phrases: Sequence[Speech], layout: Selection
) -> OpenedImage | None:
    """One run of bytes is an image if it has an index, or if a scan finds just the phrases that it was split into."""
    run, datas = runs[0], [speech.data for speech in phrases]
    if len(runs) > 1 or (datas == [run.data] and not layout.names_a_layout):
        return None
    table, base = (None if each is None else str(each) for each in (layout.table, layout.base))
    chip = run.known_chip
    image = OpenedImage(name, job.workshop.store.put(content), chip.name, given_to(chip), layout.index, table, base)
    with suppress(ChiptalkError):
        if [speech.data for speech in job.images.opened(image)[1].phrases.values()] == datas:
            return image
    return None


def _runs_in(job: Job, name: str, content: bytes, its_chip: Chip | None) -> list[Phrase]:
    if its_chip:
        return read_content(content, name, None, its_chip.at_defaults(), given_to(its_chip))
    own = job.project.target.playing_chip
    try:
        runs = read_content(content, name, None, None, {})
    except InputError:  # a sheet of frames or a list of phonemes can be read only for a known chip
        with suppress(ChiptalkError):
            return read_content(content, name, None, own.at_defaults(), given_to(own))
        raise
    if all(run.chip for run in runs):
        return runs
    chip, is_an_image = guessed([run.data for run in runs], own.at_defaults().configure(own.differences))
    would_be_converted = job.project.is_target_chosen or not has_only(job, name)
    if would_be_converted and not chip.reads_like(own) and not is_an_image:
        choices = {"convert": f"Convert it from the {chip.name}", "own": f"It is for the {own.name}"}
        if job.ask("chip", f"{name} looks like data for the {chip.name}.", choices) == "own":
            chip = own
    warn(f"{name} does not say which chip it is for, and is being read as {chip.name} data.")
    return [replace(run, chip=run.chip or chip) for run in runs]
