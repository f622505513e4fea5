"""Puts a file's phrases in the project. Those that came from the same file before are updated, and not doubled."""

from collections.abc import Sequence
from dataclasses import replace

from chiptalk.api.vocabulary.cache import digest
from chiptalk.apps.studio.pieces import Opened, Piece
from chiptalk.apps.studio.project import Target
from chiptalk.apps.studio.retargeting import for_chip, made_side_by_side, retarget, suits
from chiptalk.apps.studio.session import Job, named
from chiptalk.formats.phrase import made_unique


def ids_from(job: Job, file: str) -> set[int]:
    return {piece.id for piece in job.pieces if piece.opened and piece.opened.file == file}


def has_only(job: Job, file: str) -> bool:
    """Whether the project holds nothing but the example and that file's phrases."""
    own = ids_from(job, file)
    return all(piece.id in own or piece.is_example for piece in job.pieces)


def adopt(job: Job, target: Target) -> None:
    """The project takes a file's own target. The example has then done its job."""
    job.remove([piece for piece in job.pieces if piece.is_example and not piece.is_edited])
    if target.chip != job.project.target.chip and job.project.is_target_chosen:
        job.notes.append(f"The project is now for the {target.chip_name}, as this file is.")
    retarget(job, target)


def merge(job: Job, file: str, pieces: Sequence[Piece], matches_names: bool = True) -> None:
    """matches_names: a phrase that came from no file is updated too, if the file has one of its name."""
    names = made_unique(piece.name for piece in pieces)
    arrivals = [
        replace(piece, opened=Opened(file, name, _digest_of(piece))) for piece, name in zip(pieces, names, strict=True)
    ]
    old = {piece.name: piece for piece in job.pieces if matches_names and not piece.opened and not piece.is_example}
    old |= {piece.opened.name: piece for piece in job.pieces if piece.opened and piece.opened.file == file}
    others = {(piece.name, piece.stream.key): piece for piece in job.pieces}

    new, same, changed = [], [], []
    for name, arrival in zip(names, arrivals, strict=True):
        before = old.pop(name, None) or others.get((name, arrival.stream.key))
        if before is None:
            new.append(arrival)
        elif before.stream.key == arrival.stream.key and not (before.opened and before.opened.file == file):
            same.append(replace(before, opened=before.opened or arrival.opened, number=arrival.number or before.number))
        elif before.opened == arrival.opened:
            same.append(replace(before, number=arrival.number))
        else:
            changed.append((before, replace(arrival, id=before.id, name=before.name)))
    gone = [piece for piece in old.values() if piece.opened]

    if not job.may_drop_edits([before for before, _ in changed]):
        kept = [before for before, _ in changed if before.is_edited]
        job.notes.append(
            f"{file} has changed, but your edits to {named(kept)} are kept. To drop them, open it on the page."
        )
        changed = [(before, after) for before, after in changed if not before.is_edited]
    job.remove([piece for piece in gone if not piece.is_edited])
    job.put(*same, *(replace(piece, opened=None, number=None) for piece in gone if piece.is_edited))
    job.put(*_for_the_target(job, file, [after for _, after in changed]))
    job.phrase = next((piece.id for piece in (*(after for _, after in changed), *same)), job.phrase)
    job.add(_for_the_target(job, file, new))
    if same or changed or gone:
        counts = {"updated": len(changed), "added": len(new), "removed": sum(not piece.is_edited for piece in gone)}
        told = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        job.notes.append(f"The project had phrases of {file} already: {told or 'none has changed'}.")


def _for_the_target(job: Job, file: str, pieces: list[Piece]) -> list[Piece]:
    target = job.project.target
    if not (foreign := [piece for piece in pieces if not suits(piece, target)]):
        return pieces
    if foreign[0].stream.chip_name != target.chip_name:
        job.notes.append(
            f"{file} is for the {foreign[0].stream.chip_name}, and was converted for the {target.chip_name}."
        )
    converted = iter(made_side_by_side(job, [for_chip(piece, target.chip) for piece in foreign]))
    return [piece if suits(piece, target) else next(converted) for piece in pieces]


def _digest_of(piece: Piece) -> str:
    """Of what the file says. The size of a vocabulary's phrase may change with its neighbours, and its bytes too."""
    return digest([piece.text, piece.recording, piece.original and piece.original.key, piece.options, piece.like])
