"""The phrases as files: in any format, as a machine's program, as a vocabulary or as a ROM image."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from chiptalk.api.speech import phrase_of
from chiptalk.apps.studio.images import Images
from chiptalk.apps.studio.pieces import Piece, without_the_example
from chiptalk.apps.studio.project import Project
from chiptalk.apps.studio.retargeting import check_on_target
from chiptalk.apps.studio.session import Job, named
from chiptalk.apps.studio.vocabulary_file import vocabulary_file
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.sp0256.chip import Sp0256Base
from chiptalk.formats.phrase import file_stem
from chiptalk.formats.programs import computer_of
from chiptalk.formats.suffixes import BINARY_FORMATS, LOADABLE_FORMATS, ONE_PHRASE_FORMATS, SUFFIXES
from chiptalk.formats.writing import Outputs
from chiptalk.machines import find_machine
from chiptalk.support.errors import OptionError
from chiptalk.support.platforms import IN_BROWSER

PLAYER = "-player"  # after the name of a syntax
TITLES = {
    "bin": "Raw bytes",
    "text": "The chip's own notation",
    "hex": "A list in hex",
    "c": "C or Arduino header",
    "asm": "The machine's assembler",
    "basic": "BASIC",
    "csv": "Sheet of frames",
    "ihex": "Intel HEX",
    "srec": "S-records",
    "dump": "Hex dump",
    "wav": "Sound",
    "flac": "Sound",
    "oki-wav": "WAV file of Oki's ADPCM",
    "program": "Program",
    "ssd": "Disc",
    "dsk": "Disc",
    "po": "Disc",
    "k7": "Tape",
    "tap": "Tape",
    "rpk": "Cartridge",
}


class Format(NamedTuple):
    name: str
    title: str
    suffix: str
    group: str
    is_text: bool = True
    holds: str = "any"  # number of phrases; or "one"; or "all", if it is of the whole project


def formats_for(project: Project, images: Images) -> list[Format]:
    """The first is the one to offer."""
    machine = find_machine(project.target.machine) if project.target.machine else None
    computer, patches = machine and computer_of(machine), images.patches(project)
    whole = "The whole project"
    image = Format("image", "The opened image, patched" if patches else "ROM image", ".bin", whole, False, "all")
    formats = [image] if patches else []
    if machine and computer:
        group = f"To run on: {machine.title}"
        media = sorted(computer.files, key=lambda name: name == "program")
        formats += [Format(name, TITLES[name], SUFFIXES[name][0], group, False) for name in media]
        formats += [
            Format(name + PLAYER, f"Player and data, in {name}", SUFFIXES[name][0], group) for name in computer.players
        ]
    first = machine.syntax if machine else "c"
    for name in sorted(SUFFIXES, key=lambda name: name != first):
        if name not in LOADABLE_FORMATS and _can_be_written(name, project.target.chip):
            holds = "one" if name in ONE_PHRASE_FORMATS else "any"
            formats.append(
                Format(name, TITLES.get(name, name), SUFFIXES[name][0], "Data", name not in BINARY_FORMATS, holds)
            )
    return [*formats, Format("vocabulary", "Vocabulary", ".toml", whole), *([] if patches else [image])]


def _can_be_written(format_name: str, chip: Chip) -> bool:
    if format_name == "oki-wav":
        return isinstance(chip, OkiChip) and chip.bits == 4
    if format_name == "intybasic":
        return isinstance(chip, Sp0256Base)
    if format_name == "csv":
        return chip.table is not None
    return not (IN_BROWSER and format_name == "flac")


def exported(job: Job, format_name: str, takes_all: bool) -> tuple[str, bytes]:
    """A file's name and content. Nothing is converted here: the bytes are those that the page has played."""
    project = job.project
    format = next((each for each in formats_for(project, job.images) if each.name == format_name), None)
    if format is None:
        raise OptionError(f"There is no format {format_name!r} for this project's target.")
    pieces = without_the_example(job.pieces) if takes_all or format.holds == "all" else [job.piece]
    if len(pieces) > 1 and format.holds == "one":
        raise OptionError(
            "This format holds one phrase. Export this phrase alone, or choose ROM image or a source format."
        )
    if len(pieces) > 1 or format.name in ("image", "vocabulary"):
        check_on_target(job, pieces)
    name = ("speech" if len(pieces) > 1 else file_stem(pieces[0].name)) + format.suffix
    if format.name == "image":
        return _patched(job, pieces) if job.images.patches(project) else ("speech.bin", _built(job, pieces))
    if format.name == "vocabulary":
        _warn_of_size(job, takes_all)
        return name, vocabulary_file(job, pieces).encode()
    is_player = format.name.endswith(PLAYER)
    outputs = Outputs(["-"], format.name.removesuffix(PLAYER), machine=project.target.machine, player=is_player)
    return name, outputs.contents([phrase_of(job.workshop.speech(piece)) for piece in pieces])["-"]


def _warn_of_size(job: Job, takes_all: bool) -> None:
    size = job.images.size(job.project)
    if not takes_all or job.images.patches(job.project):
        return
    if size.problem:
        job.notes.append(size.problem)
    elif size.used > (size.limit or size.used):
        job.notes.append("It is over its budget, so a build will shrink its phrases or refuse it. Press Fit to budget.")


def _built(job: Job, pieces: Sequence[Piece]) -> bytes:
    size = job.images.size(job.project)
    if size.problem:
        raise OptionError(size.problem)
    if size.limit and size.used > size.limit:
        raise OptionError(
            f"The image has {size.used - size.limit:,} bytes too many. Press Fit to budget, or raise the budget."
        )
    return job.images.built(job.project, pieces)


def _patched(job: Job, pieces: Sequence[Piece]) -> tuple[str, bytes]:
    assert job.project.image
    run, _ = job.images.opened(job.project.image)
    data, path = job.images.patched(job.project).data, PurePath(job.project.image.name)
    if left_out := [piece for piece in pieces if piece.number is None]:
        job.notes.append(f"Left out, for lack of a number in the image: {named(left_out)}.")
    if data != run.data:
        job.notes.append("If the game keeps a checksum of this ROM, or a phrase's length, that needs mending too.")
    if run.placing:
        data = Outputs(["-"], run.placing.format).contents([replace(run, data=data, chip=None)])["-"]
    is_same_kind = run.placing or run.data == job.workshop.store.get(job.project.image.content)
    return f"{file_stem(path.stem)}-new{path.suffix if is_same_kind else '.bin'}", data
