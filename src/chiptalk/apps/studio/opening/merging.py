"""Puts a file's phrases in the project. Those that came from the same file before are updated, and not doubled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from chiptalk.api.vocabulary.cache import digest
from chiptalk.apps.studio.making import takes_a_lexicon
from chiptalk.apps.studio.pieces import Opened, Piece
from chiptalk.apps.studio.project import Target
from chiptalk.apps.studio.retargeting import for_chip, made_side_by_side, retarget, suits
from chiptalk.apps.studio.session import Job, named
from chiptalk.formats.phrase import lower_case_names, made_unique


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
        job.notes.append(f"The project is now for the {target.chip_name}, with this file's settings.")
    retarget(job, target)


def merge(job: Job, file: str, pieces: Sequence[Piece]) -> None:
    names = made_unique(piece.name for piece in pieces)
    arrivals = {
        name: replace(piece, opened=Opened(file, name, _digest_of(job, piece), place, piece.lexicon))
        for place, (name, piece) in enumerate(zip(names, pieces, strict=True))
    }
    old = _opened_before(job, file, arrivals)
    old_places = [opened.place for name in names if name in old and (opened := old[name].opened)]
    old = _namesakes(job, file, {name: piece for name, piece in arrivals.items() if name not in old}) | old
    paired = ids_from(job, file) | {piece.id for piece in old.values()}
    twins = {_as_exported(piece.name, piece): piece for piece in job.pieces if piece.id not in paired}
    numbers = {piece.number for piece in job.pieces}

    new, same, changed = [], [], []
    for name, arrival in arrivals.items():
        assert arrival.opened
        before = old.pop(name, None) or twins.pop(_as_exported(name, arrival), None)
        number = arrival.number if arrival.number not in numbers else None  # the user may have given it to another
        if before is None:
            new.append(replace(arrival, number=number))
            continue
        number = number if before.number is None else before.number
        is_its_export = not before.opened and before.kind != arrival.kind and before.stream.key == arrival.stream.key
        if is_its_export or (before.opened and before.opened.file != file):
            same.append(replace(before, number=number))
        elif before.stream.key == arrival.stream.key and not before.opened:
            same.append(replace(before, opened=arrival.opened, number=number, is_remade=False))
        elif before.opened and before.opened.digest == arrival.opened.digest and _is_for_the_same_chip(before, arrival):
            same.append(replace(before, opened=arrival.opened, number=number))
        else:
            changed.append((before, replace(arrival, id=before.id, name=before.name, number=number)))
    gone = [piece for piece in old.values() if not piece.has_the_users_work]

    if not job.may_drop_work_on(kept := [before for before, _ in changed if before.has_the_users_work]):
        job.notes.append(
            f"{file} has changed, but your edits to {named(kept)} are kept. To drop them, open it on the page."
        )
        changed = [(before, after) for before, after in changed if not before.has_the_users_work]
    job.remove(gone)
    job.put(*same, *(replace(piece, opened=None, number=None) for piece in old.values() if piece.has_the_users_work))
    job.put(*_for_the_target(job, file, [after for _, after in changed]))
    job.phrase = next((piece.id for piece in (*(after for _, after in changed), *same)), job.phrase)
    last_old_id, is_reordered = job.project.last_id, old_places != sorted(old_places)
    job.add(_for_the_target(job, file, new))
    _follow_its_order(job, file, last_old_id, is_reordered)
    if same or changed or old:
        counts = {"updated": len(changed), "added": len(new), "removed": len(gone)}
        told = [f"{count:,} {what}" for what, count in counts.items() if count]
        told += ["their order has changed"] if is_reordered else []
        job.notes.append(f"The project had phrases of {file} already: {', '.join(told) or 'none has changed'}.")


def _is_for_the_same_chip(before: Piece, arrival: Piece) -> bool:
    """The same bytes are other speech when they are read for another chip."""
    return not (before.original and arrival.original) or before.original.chip == arrival.original.chip


def _as_exported(name: str, piece: Piece) -> tuple[str, str]:
    """Source code has `hello` as spHELLO or sp_hello."""
    return lower_case_names([name])[0], piece.stream.key


def _opened_before(job: Job, file: str, arrivals: Mapping[str, Piece]) -> dict[str, Piece]:
    """By their names in the file. If it now has none of them, it may be another file that has the same name."""
    old = {piece.opened.name: piece for piece in job.pieces if piece.opened and piece.opened.file == file}
    if old and not old.keys() & arrivals.keys():
        message = f"A file called {file} was opened before, with other phrases: {named(list(old.values()))}."
        if job.ask("others", message, {"add": "Keep those too", "update": "Remove those"}) == "add":
            job.put(*(replace(piece, opened=None, number=None, start=None) for piece in old.values()))
            return {}
    return old


def _namesakes(job: Job, file: str, arrivals: Mapping[str, Piece]) -> dict[str, Piece]:
    """Phrases from no file, which those of the same name may update: this file may have been exported from them."""
    found = {
        piece.name: piece
        for piece in job.pieces
        if not piece.opened
        and not piece.is_example
        and (arrival := arrivals.get(piece.name))
        and piece.kind in ("data", arrival.kind)  # a text or a recording never gives way to mere bytes
        and piece.stream.key != arrival.stream.key
    }
    if not found:
        return {}
    if job.answers.get("namesakes") == "alike":  # the command line cannot ask, and drops nothing of the user's
        alike = {name: piece for name, piece in found.items() if _source_of(piece) == _source_of(arrivals[name])}
        if others := [piece for name, piece in found.items() if name not in alike]:
            job.notes.append(f"Both {file} and the project have {named(others)}, and they differ. Both are kept.")
        return alike
    message = f"Both {file} and the project have {named(list(found.values()))}, and they differ."
    if job.ask("namesakes", message, {"add": "Keep both", "update": "Take the file's"}) == "add":
        return {}
    return {name: replace(piece, is_remade=False) for name, piece in found.items()}


def _source_of(piece: Piece) -> list[object]:
    options = [piece.options.get(key) for key in ("voice", "language", "speed", "pitch", "gain", "like")]
    return [piece.text, piece.recording, piece.original and piece.original.key, piece.kept, options]


def _follow_its_order(job: Job, file: str, last_old_id: int, is_reordered: bool) -> None:
    """A phrase's place gives its number in the image. The user's own order stands, unless the file's has changed."""
    keys = {piece.id: key for piece, key in zip(job.pieces, job.project.phrases, strict=True)}
    places = {piece.id: piece.opened.place for piece in job.pieces if piece.opened and piece.opened.file == file}
    as_in_the_file = sorted(places, key=lambda each: places[each])
    order = [each for each in keys if each <= last_old_id]
    if is_reordered:
        in_turn = (each for each in as_in_the_file if each <= last_old_id)
        order = [next(in_turn) if each in places else each for each in order]
    at = len(order)
    for each in reversed(as_in_the_file):  # a new phrase goes before the one that follows it in the file
        if each > last_old_id:
            order.insert(at, each)
        else:
            at = order.index(each)
    job.change(phrases=tuple(keys[each] for each in order))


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


def _digest_of(job: Job, piece: Piece) -> str:
    """Of what the file says. The size of a vocabulary's phrase may change with its neighbours, and its bytes too."""
    source: list[object] = [
        piece.text,
        piece.recording,
        piece.original and piece.original.key,
        piece.options,
        piece.chosen_size,
        piece.like,
    ]
    if takes_a_lexicon(piece) and piece.lexicon:
        clauses = job.maker.clauses(piece)
        if clauses != job.maker.clauses(replace(piece, lexicon="")):
            source.append([word.sounds or word.phones for clause in clauses for word in clause.words])
    return digest(source)
