"""Starts the studio on the command's file and options. Work that was left is taken up again."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from chiptalk.api.selection import Selection
from chiptalk.apps.studio.opening.data import open_data, reopen_image
from chiptalk.apps.studio.opening.files import LARGEST_UPLOAD, add_example, is_recording, open_recording
from chiptalk.apps.studio.opening.merging import ids_from
from chiptalk.apps.studio.opening.vocabulary import open_vocabulary
from chiptalk.apps.studio.project import Target
from chiptalk.apps.studio.retargeting import reread, retarget
from chiptalk.apps.studio.session import Job
from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import with_defaults
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.machines import find_machine
from chiptalk.support.files import read_bytes

# The answers when there is no page to ask on.
UNASKED = {"edits": "keep", "again": "update", "others": "update", "namesakes": "alike", "chip": "convert"}


def start(
    job: Job, path: str | None, chip: str | None, machine: str | None, settings: Mapping[str, Any], layout: Selection
) -> None:
    """A file is read again only if it, a file that it names, or the options have changed.

    The options outrank what was chosen on the page only if they are not those of the last start.
    """
    content, name = read_bytes(path, LARGEST_UPLOAD) if path else b"", Path(path or "").name
    options = (chip, machine, dict(settings), *([layout] if layout.names_a_layout else []))
    opened, command = _digest((content, *options)), _digest(options)
    is_as_before = job.project.opened == opened and not _has_a_named_file_changed(job)
    if job.project.phrases and (is_as_before or not (path or chip or settings)):
        return
    job.answers = UNASKED
    is_repeated = job.project.command == command and bool(ids_from(job, name))
    is_vocabulary = Path(name).suffix.lower() == ".toml"
    has_a_new_target = not is_repeated and bool(chip or (settings and not is_vocabulary))
    if has_a_new_target:
        present = Target(find_chip(chip).name, machine and find_machine(machine).name) if chip else job.project.target
        target = replace(present, given=with_defaults(settings, present.given))
        if not is_vocabulary:
            _keep_the_bytes_of(job, name, target.chip)
        retarget(job, target)
        job.change(is_target_chosen=chip is not None)

    named_files = []
    if path and is_vocabulary:
        overrides = {**settings, "chip": chip, "machine": machine}
        named_files = open_vocabulary(job, name, content, Path(path).parent, overrides, outranks=not is_repeated)
    elif path and is_recording(name, content):
        open_recording(job, name, content)
    elif path:
        new_chip = job.project.target.playing_chip if has_a_new_target else None
        if (layout.names_a_layout and not is_repeated) or not reopen_image(job, name, content, new_chip):
            open_data(job, name, content, layout, _chip_of_the_data(job, name, is_repeated) if chip else None)
    elif not job.project.phrases:
        add_example(job)
    digests = {str(Path(each).absolute()): _digest_of_file(each) for each in named_files if Path(each).is_file()}
    job.change(opened=opened, command=command, named_files=digests)


def _keep_the_bytes_of(job: Job, name: str, chip: Chip) -> None:
    """The command says whose data the file is, so its phrases must not be converted."""
    own = ids_from(job, name)
    unconverted = [
        piece
        for piece in job.pieces
        if piece.id in own and piece.original and piece.original.chip == piece.stream.chip != chip.for_playing()
    ]
    reread(job, [piece for piece in unconverted if piece.stream.chip.reads_like(chip)], chip)


def _chip_of_the_data(job: Job, name: str, is_repeated: bool) -> Chip:
    """The project may have been converted for another since the file was first read."""
    own = ids_from(job, name) if is_repeated else set()
    before = (piece.original.chip for piece in job.pieces if piece.id in own and piece.original)
    return next(before, job.project.target.playing_chip)


def _has_a_named_file_changed(job: Job) -> bool:
    """One that has gone is no change, since the work has its own copy."""
    files = job.project.named_files
    return any(Path(path).is_file() and _digest_of_file(path) != digest for path, digest in files.items())


def _digest_of_file(path: str) -> str:
    return hashlib.sha256(read_bytes(path, LARGEST_FILE)).hexdigest()


def _digest(value: object) -> str:
    """Work files of version 1 hold the same for `opened`."""
    return hashlib.sha256(repr(value).encode()).hexdigest()
