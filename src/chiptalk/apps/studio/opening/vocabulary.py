"""Opens a vocabulary. It is built, and each phrase keeps its source and options, so that it can be made again."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from chiptalk.api.encoding import recording_of
from chiptalk.api.speech import Speech, chip_of, converted
from chiptalk.api.vocabulary.building import build
from chiptalk.api.vocabulary.file import Vocabulary, Wanted, table_in, vocabulary_of
from chiptalk.apps.studio.opening.merging import adopt, has_only, merge
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import Target, plain_settings
from chiptalk.apps.studio.session import Job
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.machines import chip_to_make_for
from chiptalk.support.errors import InputError
from chiptalk.support.files import read_bytes
from chiptalk.support.plain_text import as_text
from chiptalk.tts.text.lexicon import read_lexicon
from chiptalk.tts.text.symbols import ALPHABETS


def open_vocabulary(job: Job, name: str, content: bytes, folder: Path | None, overrides: Mapping[str, Any]) -> None:
    """folder: where the files that it names lie. One that comes from the page has none, and may name none."""
    if (text := as_text(content)) is None:
        raise InputError(f"{name} is not plain text. Save it as text, in UTF-8.")
    table, project = table_in(text, name), job.project
    is_fresh = all(piece.is_example for piece in job.pieces)
    names_its_chip = any(source.get(key) for source in (table, overrides) for key in ("chip", "machine"))
    leads = has_only(job, name) and (
        not project.is_target_chosen or (is_fresh and names_its_chip) or bool(overrides.get("chip"))
    )
    if not leads:
        overrides = {**project.target.given, "chip": project.target.chip_name, "machine": project.target.machine}
    vocabulary = vocabulary_of(table, name, folder, overrides)
    made = build(vocabulary, None, job.report)
    if leads:
        adopt(job, _target_of(vocabulary, next(iter(made.phrases.values()))))
    job.change(
        budget=vocabulary.max_bytes or project.budget, layout={**job.project.layout, **_layout_of(vocabulary, table)}
    )
    _learn_words(job, vocabulary)
    pieces = [
        _piece_of(job, wanted, speech, size)
        for wanted, speech, size in zip(vocabulary.phrases, made.phrases.values(), made.sizes, strict=True)
    ]
    merge(job, name, pieces)
    job.notes += made.measured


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


def _learn_words(job: Job, vocabulary: Vocabulary) -> None:
    words = job.workshop.lexicon(job.project.lexicon)
    sources = {repr(source): source for each in vocabulary.phrases if (source := each.options.get("lexicon"))}
    for source in sources.values():
        words |= {word: " | ".join(map(" ".join, phones)) for word, phones in read_lexicon(source).items()}
    if sources:
        job.change(lexicon=job.workshop.store.put_json(words))


def _piece_of(job: Job, wanted: Wanted, speech: Speech, size: int | None) -> Piece:
    chip = job.project.target.playing_chip
    if chip_of(speech).recoded(speech.data, chip) is not None:
        speech = converted(speech, chip)
    sharing = {"weight": None if wanted.weight == 1 else wanted.weight, "max_bytes": wanted.max_bytes}
    if wanted.source == "text" and wanted.options.get("symbols", ALPHABETS[0]) in ALPHABETS:
        piece = Piece(wanted.name, "text", text=wanted.value, options={"joins": True}, lexicon=job.project.lexicon)
    elif wanted.source == "recording":
        piece = Piece(wanted.name, "recording", recording=job.workshop.keep_recording(recording_of(wanted.value)))
    else:
        return job.workshop.of_data(speech, wanted.name).with_options(**sharing, keep=None if wanted.is_kept else False)
    options = {key: value for key, value in wanted.options.items() if key != "lexicon"}
    piece = piece.with_options(**options, **sharing, size=size, keep=wanted.is_kept or None)
    if like := options.get("like"):
        piece = replace(piece, like=job.workshop.store.put(read_bytes(like, LARGEST_FILE)))
        job.change(likes={**job.project.likes, like: piece.like})
    return job.workshop.as_made(piece, speech)
