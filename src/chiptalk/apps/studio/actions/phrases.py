"""Actions on the list of phrases, and on their places in an opened image."""

from dataclasses import replace

from chiptalk.apps.studio.pieces import LONGEST_NAME
from chiptalk.apps.studio.session import Job
from chiptalk.support.errors import OptionError, check_range
from chiptalk.support.quantities import address_of


def remove(job: Job) -> None:
    piece, pieces = job.piece, job.pieces
    if len(pieces) == 1:
        raise OptionError("This is the only phrase. Add another first.")
    job.remove([piece])
    job.phrase = job.pieces[max(pieces.index(piece) - 1, 0)].id
    if piece.number is not None:
        job.notes.append(f"The image keeps its phrase {piece.number} as it was.")


def rename(job: Job, name: str) -> None:
    piece, name = job.piece, name.strip()
    taken = {other.name.casefold() for other in job.pieces if other.id != piece.id}
    if not 0 < len(name) <= LONGEST_NAME or name.casefold() in taken:
        raise OptionError(f"A name must be unlike the others, and have 1 to {LONGEST_NAME} characters.")
    job.put(replace(piece, name=name))


def move(job: Job, places: int) -> None:
    """Down the list, or up if `places` is negative."""
    keys, at = list(job.project.phrases), job.pieces.index(job.piece)
    keys.insert(max(at + places, 0), keys.pop(at))
    job.change(phrases=tuple(keys))


def place(job: Job, number: int) -> None:
    """The phrase takes that number in the opened image. The one that had it stays in the list, with none."""
    piece = job.piece
    if not job.project.image or number not in job.images.opened(job.project.image)[1].phrases:
        raise OptionError(f"The image has no phrase {number}.")
    old = [other for other in job.pieces if other.number == number]
    job.put(*(replace(other, number=None, start=None) for other in old))
    job.put(replace(piece, number=number, start=old[0].start if old else None))


def set_start(job: Job, offset: str) -> None:
    """Where a phrase that was found by scanning truly starts, as `rom replace --offset` takes it."""
    piece = job.piece
    if not job.project.image or piece.number is None:
        raise OptionError("This phrase has no place in an image.")
    rom, start = job.images.opened(job.project.image)[1], address_of(offset)
    check_range("start", start, 0, len(rom.data) - 1)
    found, true = rom.phrases[piece.number], rom.starting_at(piece.number, start).phrases[piece.number]
    is_as_found = piece.original is not None and job.workshop.played(piece.original).data == found.data
    if is_as_found and true.data != found.data and not piece.is_edited:
        piece = job.made(replace(piece, original=job.workshop.stream_of(true)))
    job.put(replace(piece, start=start))
