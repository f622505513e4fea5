"""Takes a ROM image into the project, reads it in another way, or lets it go.

A phrase's number means something only for as long as the image is read in the same way.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chiptalk.apps.studio.opening.merging import has_only, merge
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import OpenedImage
from chiptalk.apps.studio.session import Job, named
from chiptalk.chips import find_chip
from chiptalk.formats.phrase import made_unique
from chiptalk.support.errors import InputError

MOST_FAULTS = 3  # of an image's index, in the message


def pieces_of_image(job: Job, image: OpenedImage) -> list[Piece]:
    rom, names = job.images.opened(image)[1], _names_in(job, image)
    job.notes += rom.faults[:MOST_FAULTS]
    pieces = [
        replace(job.workshop.of_data(speech, names[number]), number=number)
        for number, speech in rom.phrases.items()
        if speech.frames()
    ]
    if not pieces:
        raise InputError(f"There is no speech in {image.name}, when it is read in that way for the {image.chip_name}.")
    return pieces


def take_image(job: Job, image: OpenedImage, pieces: Sequence[Piece]) -> None:
    """A project patches one image: the last that was opened."""
    old = job.project.image
    if old is None:
        if not has_only(job, image.name):
            job.notes.append(
                f"Export now patches {image.name}. To build a new image instead, press Stop patching, under Image."
            )
    elif old.name != image.name:
        stop_patching(job)
        job.notes.append(f"Export now patches {image.name}, in place of {old.name}.")
    else:
        image = replace(image, free=image.free or old.free)
        if _is_read_alike(job, old, image):
            _follow_its_names(job, old, image)
        elif not has_the_same_phrases(job, old, image):
            _drop_its_phrases(job, old)
    _merge_image(job, image, pieces)


def read_again(job: Job, image: OpenedImage) -> None:
    """Its phrases are now other ones."""
    pieces = pieces_of_image(job, image)
    _drop_its_phrases(job, image)
    _merge_image(job, image, pieces)


def stop_patching(job: Job) -> None:
    """The image's phrases stay in the list."""
    job.put(*(replace(piece, number=None, start=None) for piece in job.pieces if piece.number is not None))
    job.change(image=None)


def has_the_same_phrases(job: Job, old: OpenedImage, new: OpenedImage) -> bool:
    before, after = (
        {number: speech.data for number, speech in job.images.opened(image)[1].phrases.items()} for image in (old, new)
    )
    return before == after


def tell_if_put_aside(job: Job) -> None:
    if (image := job.project.image) and not job.images.patches(job.project):
        job.notes.append(
            f"{image.name} was read for another chip, or other settings, so Export now builds a new image. To patch"
            f" the old one, choose the {image.chip_name} under For, with the Settings that it was read by."
        )


def _is_read_alike(job: Job, old: OpenedImage, new: OpenedImage) -> bool:
    before, after = ((job.images.opened(image)[1].index, image.table, image.base) for image in (old, new))
    return before == after and find_chip(old.chip_name).reads_like(find_chip(new.chip_name))


def _follow_its_names(job: Job, old: OpenedImage, new: OpenedImage) -> None:
    """Where the index stores names, a word that is added or removed changes the numbers of others."""
    before, after = (_names_in(job, image) for image in (old, new))
    numbers = {name: number for number, name in after.items()}
    placed = [
        replace(piece, number=numbers.get(before.get(piece.number, "")))
        for piece in job.pieces
        if piece.number is not None
    ]
    job.put(*placed)
    if lost := [piece for piece in placed if piece.number is None and (piece.has_the_users_work or not piece.opened)]:
        job.notes.append(f"{new.name} no longer has a place for {named(lost)}.")


def _names_in(job: Job, image: OpenedImage) -> dict[int, str]:
    phrases, stem = job.images.opened(image)[1].phrases, Path(image.name).stem or "phrase"
    names = made_unique(speech.name or f"{stem}_{number}" for number, speech in phrases.items())
    return dict(zip(phrases, names, strict=True))


def _drop_its_phrases(job: Job, image: OpenedImage) -> None:
    """Those that the user has made stay in the list, with no place in the image."""
    own = [piece for piece in job.pieces if piece.opened and piece.opened.file == image.name]
    job.remove([piece for piece in own if not piece.has_the_users_work])
    changed = [piece for piece in job.pieces if piece.number is not None]
    job.put(*(replace(piece, number=None, start=None, opened=None, name=f"{piece.name} (mine)") for piece in changed))
    if changed:
        job.notes.append(f"The image was read again. Your own phrases are kept, with no number yet: {named(changed)}.")


def _merge_image(job: Job, image: OpenedImage, pieces: Sequence[Piece]) -> None:
    job.change(image=image)
    merge(job, image.name, pieces)
    tell_if_put_aside(job)
