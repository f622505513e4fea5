"""Edits to a phrase's frames, from `first` to `last`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from chiptalk.apps.studio import edits
from chiptalk.apps.studio.refitting import refitted
from chiptalk.apps.studio.repairing import repair_of
from chiptalk.apps.studio.session import Job, Splice
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Editor
from chiptalk.support.errors import OptionError

Edit = Callable[[Editor[Any], list[Fields], slice], list[Fields]]


def draw(job: Job, first: int, last: int, control: str, values: list[float]) -> None:
    if len(values) != last - first + 1:
        raise OptionError("A drawing needs one value for each of its frames.")
    _edit(job, first, last, partial(edits.drawn, control_name=control, values=values))
    job.selection = None


def set_code(job: Job, first: int, last: int, control: str, code: int) -> None:
    _edit(job, first, last, partial(edits.set_to, control_name=control, code=code))


def nudge(job: Job, first: int, last: int, control: str, steps: int) -> None:
    _edit(job, first, last, partial(edits.nudged, control_name=control, steps=steps))


def flip(job: Job, first: int, last: int) -> None:
    _edit(job, first, last, edits.flipped)


def split(job: Job, first: int, last: int) -> None:
    _edit(job, first, last, edits.split)


def merge(job: Job, first: int, last: int) -> None:
    _edit(job, first, last, edits.merged)


def stretch(job: Job, first: int, last: int, factor: float) -> None:
    _edit(job, first, last, partial(edits.stretched, factor=factor))


def delete(job: Job, first: int, last: int) -> None:
    _edit(job, first, last, edits.deleted)


def insert(job: Job, first: int, last: int, phoneme: int | None = None) -> None:
    """A copy of the last frame, or a phoneme from the palette, after it."""
    _edit(job, first, last, partial(edits.inserted, phoneme=phoneme))
    job.selection, job.splice = (last + 1, last + 1), Splice(last + 1, 0, 1)


def refit(job: Job, first: int, last: int, wants_more: bool) -> None:
    _edit(job, first, last, partial(refitted, job, wants_more))


def repair(job: Job) -> None:
    piece = job.piece
    if (repaired := repair_of(job.workshop.speech(piece))) is None:
        raise OptionError("Repair can do nothing for this phrase.")
    job.put(job.workshop.as_edited(piece, repaired.speech))
    job.notes.append(repaired.summary)


def _edit(job: Job, first: int, last: int, edit: Edit) -> None:
    piece = job.piece
    if (editor := piece.stream.chip.editor) is None:
        raise OptionError("This chip's data has no frames to edit. It can be trimmed, and its gain set.")
    rows = job.workshop.rows(piece, editor)
    if not 0 <= first <= last < len(rows):
        raise OptionError("Select some frames first.")
    changed = edit(editor, rows, slice(first, last + 1))
    if changed != rows:
        job.put(edited := job.workshop.with_rows(piece, editor, changed))
        if edited.stream.key == piece.stream.key:
            job.notes.append("That is too small a change for the chip to play here. Go further, or select more frames.")
    removed = last + 1 - first
    job.splice = Splice(first, removed, added := removed + len(changed) - len(rows))
    first = min(first, len(changed) - 1)
    job.selection = first, first + max(added - 1, 0)
