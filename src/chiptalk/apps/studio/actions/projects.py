"""Actions on the whole project."""

from dataclasses import replace
from typing import Any

from chiptalk.apps.studio.fitting import fit_to_budget
from chiptalk.apps.studio.images import free_spans
from chiptalk.apps.studio.opening.data import given_to
from chiptalk.apps.studio.opening.files import add_example
from chiptalk.apps.studio.opening.images import has_the_same_phrases, read_again, tell_if_put_aside
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import Project, Target
from chiptalk.apps.studio.retargeting import check_on_target, reread, retarget, suits
from chiptalk.apps.studio.session import Job, named
from chiptalk.apps.studio.vocabularies import bare_vocabulary
from chiptalk.chips import find_chip
from chiptalk.machines import find_machine
from chiptalk.support.errors import OptionError, check_range

LARGEST_BUDGET = 1 << 28


def undo(job: Job) -> None:
    """It shows the phrase that it changes."""
    if job.workshop.store.can_undo:
        job.workshop.store.undo()
        job.phrase = job.project.touched


def redo(job: Job) -> None:
    store = job.workshop.store
    if store.can_redo:
        store.redo()
        job.phrase = store.get_json(store.latest()[0] or "")["touched"]


def start_anew(job: Job) -> None:
    message = "A new project has the same machine or chip, and none of these phrases. Undo would bring them back."
    job.ask("new", message, {"yes": "Start a new project"})
    old = job.project
    job.project = Project(target=old.target, opened=old.opened, named_files=old.named_files, last_id=old.last_id)
    add_example(job)


def set_target(job: Job, chip: str | None, machine: str | None, settings: dict[str, Any]) -> None:
    if chip is None and machine is None:
        raise OptionError("Choose a machine or a chip.")
    machine = machine and find_machine(machine).name
    target = Target(find_chip(chip or find_machine(str(machine)).chip).name, machine, settings)
    was_patching = job.images.patches(job.project)
    if _is_what_the_data_was_for(job, target):
        data = _data_that_may_be_for(job, target)
        if old := job.project.image:
            job.change(target=target)
            image = replace(old, chip_name=target.chip_name, given=given_to(target.playing_chip))
            if has_the_same_phrases(job, old, image):
                job.change(image=image)
            else:
                data = [piece for piece in data if not piece.opened or piece.opened.file != image.name]
                read_again(job, image)
        reread(job, data, target.chip)
    retarget(job, target)
    if was_patching:
        tell_if_put_aside(job)
    job.change(is_target_chosen=True)


def _data_that_may_be_for(job: Job, target: Target) -> list[Piece]:
    """A change of settings alone does not make another chip's data into this one's."""
    is_another_chip = target.chip_name != job.project.target.chip_name
    return [
        piece
        for piece in job.pieces
        if piece.kind == "data" and piece.original and (is_another_chip or piece.original.chip_name == target.chip_name)
    ]


def _is_what_the_data_was_for(job: Job, target: Target) -> bool:
    """Data may have been read as the wrong chip's, so the user is asked what is meant."""
    doubtful = [
        piece
        for piece in _data_that_may_be_for(job, target)
        if piece.original and piece.original.chip != target.playing_chip and not suits(piece, target)
    ]
    if not doubtful or target.playing_chip == job.project.target.playing_chip:
        return False
    message = (
        f"{named(doubtful)} came as data. Convert the sound for the new target? Or was the data for that all along,"
        " so that the file's bytes should stay?"
    )
    choices = {"convert": "Convert", "keep": "Keep the bytes"}
    if job.images.patches(job.project) and target.chip.reads_like(job.project.target.chip):
        choices = dict(reversed(choices.items()))  # an image seldom says which machine it is from
    return job.ask("data", message, choices) == "keep"


def set_budget(job: Job, size: int | None) -> None:
    check_range("budget", 1 if size is None else size, 1, LARGEST_BUDGET, "bytes")
    job.change(budget=size)


def fit(job: Job) -> None:
    check_on_target(job, job.pieces)
    fit_to_budget(job)


def set_layout(job: Job, index: str | None, bit_order: str | None, pad_to: int | None) -> None:
    layout = {**job.project.layout, "index": index, "bit_order": bit_order, "pad_to": pad_to}
    job.change(layout={key: value for key, value in layout.items() if value is not None})
    bare_vocabulary(job.project)


def read_image(job: Job, index: str | None, table: str | None, base: str | None, free: str) -> None:
    """As `rom replace` takes these."""
    if (old := job.project.image) is None:
        raise OptionError("No image has been opened.")
    free_spans(free)
    image = replace(old, index=index, table=table, base=base, free=free)
    if has_the_same_phrases(job, old, image):
        job.change(image=image)
    else:
        read_again(job, image)
