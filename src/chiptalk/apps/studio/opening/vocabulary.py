"""Opens a vocabulary. It is built, and each phrase keeps its source and options, so that it can be made again."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from chiptalk.api.encoding import recording_of
from chiptalk.api.speech import Speech, chip_of, converted, speech_of
from chiptalk.api.vocabulary.building import build
from chiptalk.api.vocabulary.cache import Cache
from chiptalk.api.vocabulary.file import EXISTING, Vocabulary, Wanted, table_in, vocabulary_of
from chiptalk.api.vocabulary.takes import Takes
from chiptalk.apps.studio.making import takes_a_lexicon
from chiptalk.apps.studio.opening.merging import adopt, has_only, ids_from, merge
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import Target, plain_settings
from chiptalk.apps.studio.retargeting import made_side_by_side
from chiptalk.apps.studio.session import Job, named
from chiptalk.apps.studio.vocabularies import top_of
from chiptalk.chips import all_chips
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.machines import chip_to_make_for, find_machine
from chiptalk.support.errors import InputError
from chiptalk.support.files import read_bytes
from chiptalk.support.plain_text import as_text
from chiptalk.tts.text.lexicon import read_lexicon
from chiptalk.tts.text.symbols import ALPHABETS


def open_vocabulary(
    job: Job, name: str, content: bytes, folder: Path | None, overrides: Mapping[str, Any], outranks: bool
) -> list[str]:
    """Gives the files that it names.

    folder: where those lie. One that comes from the page has none, and may name none.
    outranks: a chip among the overrides is taken even if the user has chosen another.
    """
    if (text := as_text(content)) is None:
        raise InputError(f"{name} is not plain text. Save it as text, in UTF-8.")
    table, project = table_in(text, name), job.project
    is_fresh = all(piece.is_example for piece in job.pieces)
    names_its_chip = any(source.get(key) for source in (table, overrides) for key in ("chip", "machine"))
    leads = has_only(job, name) and (
        not project.is_target_chosen or (is_fresh and names_its_chip) or (outranks and bool(overrides.get("chip")))
    )
    own_target = _target_keys_in(table)
    leads |= project.file_targets.get(name, own_target) != own_target and bool(ids_from(job, name))
    job.change(file_targets={**project.file_targets, name: own_target})
    if not leads:
        if not outranks and not table.keys() & {"chip", "machine"}:  # its data is still for the command's chip
            table = table | {key: value for key, value in overrides.items() if value is not None}
        overrides = {**project.target.given, "chip": project.target.chip_name, "machine": project.target.machine}
        machine = project.target.machine
        if "index" not in table or (machine and find_machine(machine).index):
            overrides = {**overrides, "index": top_of(project).get("index")}
    vocabulary = vocabulary_of(table, name, folder, overrides)
    made = build(vocabulary, None, job.report)
    if leads:
        adopt(job, _target_of(vocabulary, next(iter(made.phrases.values()))))
    _take_limits(job, name, {"max_bytes": vocabulary.max_bytes, **_layout_of(vocabulary, table)})
    corrections = _learn_words(job, name, vocabulary)
    pieces = [
        _piece_of(job, vocabulary, wanted, speech, size)
        for wanted, speech, size in zip(vocabulary.phrases, made.phrases.values(), made.sizes, strict=True)
    ]
    merge(job, name, pieces)
    _correct(job, name, corrections)
    job.notes += made.measured
    return vocabulary.files


def _target_keys_in(table: Mapping[str, Any]) -> dict[str, str]:
    """When one of these changes in the file, the project follows it."""
    keys = {"chip", "machine", *(option.name for chip in all_chips() for option in chip.options)}
    return {key: str(value) for key, value in table.items() if key in keys}


def _take_limits(job: Job, file: str, limits: Mapping[str, Any]) -> None:
    """What the user has set on the page stands, unless the file's own value has changed since it was last opened."""
    project = job.project
    before = project.file_limits.get(file, {}) if ids_from(job, file) else {}
    changed = {key: value for key, value in limits.items() if value != before.get(key)}
    job.change(
        budget=changed.pop("max_bytes", None) or project.budget,
        layout={**project.layout, **changed},
        file_limits={**project.file_limits, file: limits},
    )


def _target_of(vocabulary: Vocabulary, built: Speech) -> Target:
    """A budget may have made the settings cheaper. The bit order of a whole image is kept with its layout."""
    chip, before = vocabulary.chip, vocabulary.chip.for_playing().settings
    changes = {name: value for name, value in plain_settings(chip_of(built)).items() if value != before[name]}
    if vocabulary.index.MIRRORS:
        changes["bit_order"] = chip_to_make_for(vocabulary.machine, chip.name, {}).bit_order
    return Target.of(chip.configure(changes), vocabulary.machine)


def _layout_of(vocabulary: Vocabulary, table: Mapping[str, Any]) -> dict[str, Any]:
    """Only what it gives itself. The rest is left to the project, or to whichever machine is chosen."""
    chip, index = vocabulary.chip, vocabulary.index
    layout = {
        "index": index.NAME if "index" in table else None,
        "bit_order": chip.bit_order
        if index.MIRRORS and "bit_order" in chip.given and ("bit_order" in table or not vocabulary.machine)
        else None,
        "pad_to": vocabulary.pad_to,
        "split": vocabulary.split,
    }
    return {key: value for key, value in layout.items() if value is not None}


def _learn_words(job: Job, file: str, vocabulary: Vocabulary) -> dict[str, str]:
    """The project takes whatever the file's lexicon has changed. Gives the pronunciations that are not the file's."""
    before: dict[str, str] = {}
    for key in dict.fromkeys(each.opened.lexicon for each in job.pieces if each.opened and each.opened.file == file):
        before |= job.workshop.lexicon(key)
    now: dict[str, str] = {}
    for wanted in {repr(each.options.get("lexicon")): each for each in vocabulary.phrases}.values():
        now |= _words_of(wanted)
    words = job.workshop.lexicon(job.project.lexicon)
    words = {word: phones for word, phones in words.items() if word in now or phones != before.get(word)}
    words |= {word: phones for word, phones in now.items() if phones != before.get(word)}
    job.change(lexicon=job.workshop.keep_lexicon(words))
    return {word: phones for word, phones in words.items() if phones != now.get(word)}


def _words_of(wanted: Wanted) -> dict[str, str]:
    words = read_lexicon(source) if (source := wanted.options.get("lexicon")) else {}
    return {word: " | ".join(map(" ".join, phones)) for word, phones in words.items()}


def _correct(job: Job, file: str, corrections: Mapping[str, str]) -> None:
    """The file was built without the pronunciations that the user has corrected, which hold for the whole project."""
    own, workshop, clauses = ids_from(job, file), job.workshop, job.maker.clauses

    def is_affected(piece: Piece) -> bool:
        lexicon = workshop.keep_lexicon({**workshop.lexicon(piece.lexicon), **corrections})
        return clauses(piece) != clauses(replace(piece, lexicon=lexicon))

    texts = [piece for piece in job.pieces if piece.id in own and takes_a_lexicon(piece) and not piece.is_edited]
    if corrections and (affected := list(filter(is_affected, texts))):
        job.put(*made_side_by_side(job, affected))
        job.notes.append(f"The project's own pronunciations are used in {named(affected)}.")


def _as_it_came(job: Job, vocabulary: Vocabulary, wanted: Wanted) -> Speech:
    """Data before the build has converted or shrunk it."""
    chip = vocabulary.data_chip.for_playing()
    take = Takes(replace(wanted, is_kept=True), vocabulary, chip, Cache(None)).at(None, lambda _: job.report(1))
    return speech_of(Phrase(wanted.name, take.data, chip))


def _piece_of(job: Job, vocabulary: Vocabulary, wanted: Wanted, speech: Speech, size: int | None) -> Piece:
    chip = job.project.target.playing_chip
    if chip_of(speech).recoded(speech.data, chip) is not None:
        speech = converted(speech, chip)
    sharing = {"weight": None if wanted.weight == 1 else wanted.weight, "max_bytes": wanted.max_bytes}
    if wanted.source == "text" and wanted.options.get("symbols", ALPHABETS[0]) in ALPHABETS:
        lexicon = job.workshop.keep_lexicon(_words_of(wanted))
        piece = Piece(wanted.name, "text", text=wanted.value, options={"joins": True}, lexicon=lexicon)
    elif wanted.source == "recording":
        piece = Piece(wanted.name, "recording", recording=job.workshop.keep_recording(recording_of(wanted.value)))
    else:
        source = _as_it_came(job, vocabulary, wanted) if wanted.source in EXISTING else speech
        piece = job.workshop.of_data(source, wanted.name)
        if speech.data != source.data:
            piece = replace(piece, natural_size=0).with_options(size=size)
        return job.workshop.as_made(piece.with_options(**sharing, keep=None if wanted.is_kept else False), speech)
    options = {key: value for key, value in wanted.options.items() if key != "lexicon"}
    piece = replace(piece, chosen_size=wanted.size)
    piece = piece.with_options(**options, **sharing, size=size, keep=wanted.is_kept or None)
    if like := options.get("like"):
        piece = replace(piece, like=job.workshop.store.put(read_bytes(like, LARGEST_FILE)))
        job.change(likes={**job.project.likes, like: piece.like})
    return job.workshop.as_made(piece, speech)
