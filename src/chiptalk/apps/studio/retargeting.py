"""Moves every phrase to the project's target, each from its own source."""

from collections.abc import Sequence
from dataclasses import replace

from chiptalk.api.speech import Speech, chip_of, speech_of
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import Target
from chiptalk.apps.studio.session import Job, named
from chiptalk.chips.common.chip import Chip
from chiptalk.formats.phrase import Phrase
from chiptalk.machines import find_machine
from chiptalk.support.errors import OptionError, blamed_on, collected_warnings
from chiptalk.support.workers import Progress, side_by_side

SOUND_SETTINGS = ("clock", "rate", "model")  # they change how frames sound, and not how they are written


def suits(piece: Piece, target: Target) -> bool:
    return piece.stream.chip == target.playing_chip


def check_on_target(job: Job, pieces: Sequence[Piece]) -> None:
    """Work from version 1 may have phrases for several chips."""
    if others := [piece for piece in pieces if not suits(piece, job.project.target)]:
        raise OptionError(
            f"Some phrases are for another chip, or other settings: {named(others)}. Press Convert first."
        )


def retarget(job: Job, target: Target) -> None:
    """Edits are carried over where the chips allow it. Where they may not be dropped, the phrase stays as it is."""
    old, chip = job.project.target, target.chip
    job.change(target=target, layout=_layout_for(job, target))
    is_shaped_anew = chip != old.chip and target.playing_chip == old.playing_chip
    to_make, carried = [], []
    for piece in job.pieces:
        if suits(piece, target) and (piece.is_edited or not is_shaped_anew):
            continue
        if piece.is_edited and (edited := _with_its_edits(job, piece, chip)):
            carried.append(edited)
        else:
            to_make.append(piece)
    if not job.may_drop_edits(to_make):
        kept = [piece for piece in to_make if piece.is_edited]
        job.notes.append(f"Not converted for the {chip.name}, since that would drop your edits: {named(kept)}.")
        to_make = [piece for piece in to_make if not piece.is_edited]
    job.put(*carried, *made_side_by_side(job, [for_chip(piece, chip) for piece in to_make]))


def for_chip(piece: Piece, chip: Chip) -> Piece:
    """A gain or a number of bytes would mean something else on another chip."""
    if piece.stream.chip_name == chip.name:
        return piece
    return piece.with_options(gain=None, max_bytes=None).with_chosen_size(None)


def made_side_by_side(job: Job, pieces: Sequence[Piece]) -> list[Piece]:
    def make(at: int, progress: Progress) -> Piece:
        with collected_warnings() as warnings, blamed_on(pieces[at].name):
            piece = job.made(pieces[at], progress)
        job.notes += (f"{piece.name}: {message}" for message in warnings)
        return piece

    return side_by_side(make, len(pieces), job.report) if pieces else []


def reread(job: Job, pieces: Sequence[Piece], chip: Chip) -> None:
    """Their bytes were for this chip all along. A converted phrase goes back to its file's, and so loses its edits."""
    job.may_drop_edits([piece for piece in pieces if piece.original and piece.stream.chip != piece.original.chip])
    made = []
    for piece in pieces:
        assert piece.original
        is_its_own = piece.has_the_users_work and piece.stream.chip == piece.original.chip
        data = job.workshop.store.get((piece.stream if is_its_own else piece.original).key)
        fresh = job.workshop.of_data(speech_of(Phrase(None, data, chip.for_playing())), piece.name)
        fresh = replace(fresh, id=piece.id, opened=piece.opened, number=piece.number, start=piece.start)
        made.append(replace(fresh, is_remade=is_its_own))
    job.put(*made)


def _with_its_edits(job: Job, piece: Piece, chip: Chip) -> Piece | None:
    speech = job.workshop.speech(piece)
    if (moved := _recoded(speech, chip)) is None:
        return None
    origins = job.workshop.origins(piece, speech)
    kept = job.workshop.store.put_json(origins) if len(moved.frames()) == len(origins) else ""
    return job.workshop.as_edited(replace(for_chip(piece, chip), origins=kept, unedited=""), moved)


def _recoded(speech: Speech, chip: Chip) -> Speech | None:
    """On the same chip, frames outlast a new clock, which changes their speed and pitch."""
    source = chip_of(speech)
    data = source.recoded(speech.data, chip)
    if data is None and chip.name == source.name:
        sound = {name: getattr(source, name) for name in SOUND_SETTINGS if name in chip.settings}
        data = source.recoded(speech.data, replace(chip.for_playing(), **sound))
    return None if data is None else speech_of(Phrase(None, data, chip.for_playing()))


def _layout_for(job: Job, target: Target) -> dict[str, object]:
    """An index and its bit order belong to a kind of chip, or to a machine that reads no other."""
    old = job.project.target
    has_own_index = target.machine is not None and target.machine != old.machine and find_machine(target.machine).index
    dropped = ("index", "bit_order") if has_own_index or not target.chip.reads_like(old.chip) else ()
    return {key: value for key, value in job.project.layout.items() if key not in dropped}
