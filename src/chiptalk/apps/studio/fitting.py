"""Fit to budget. `rom build`'s own code shares out a built image. In an opened one, each phrase has its room."""

import tempfile
from dataclasses import replace
from pathlib import Path

from chiptalk.api.speech import chip_of, converted
from chiptalk.api.vocabulary.building import Build, build
from chiptalk.apps.studio.images import at_its_start, free_spans, with_phrase
from chiptalk.apps.studio.making import can_resize, has_words, shrinks_by_its_rate
from chiptalk.apps.studio.pieces import Piece, without_the_example
from chiptalk.apps.studio.project import Target, plain_settings
from chiptalk.apps.studio.retargeting import retarget
from chiptalk.apps.studio.session import Job
from chiptalk.apps.studio.vocabularies import Table, as_hex, as_source, bare_vocabulary, can_be_text, vocabulary_for
from chiptalk.apps.studio.workshop import SOURCE_RATE
from chiptalk.audio.sound import FULL_SCALE, Sound, sound_file
from chiptalk.chips.common.chip import Chip
from chiptalk.support.errors import BudgetError, OptionError, blamed_on


def fit_to_budget(job: Job) -> None:
    if job.images.patches(job.project):
        _fit_to_their_rooms(job)
        return
    bare = bare_vocabulary(job.project)
    pieces = [piece.with_options(size=piece.chosen_size) for piece in without_the_example(job.pieces)]
    with tempfile.TemporaryDirectory() as folder:
        tables = [_table_of(job, piece, bare.data_chip, Path(folder)) for piece in pieces]
        lexicon = job.workshop.lexicon(job.project.lexicon)
        vocabulary = vocabulary_for(job.project, tables, Path(folder), **({"lexicon": lexicon} if lexicon else {}))
        try:
            made = build(vocabulary, None, job.report)
        except BudgetError as error:
            raise OptionError(
                f"The image needs at least {error.least_bytes:,} bytes, and may have {bare.budget:,}. Raise the budget,"
                " or remove a phrase. Fit to budget leaves edited phrases and opened data as they are."
            ) from None
    if not _takes_a_cheaper_chip(job, made, bare.data_chip):
        _take_sizes(job, made, pieces, tables)
    job.notes.append(f"The image has {made.used_bytes:,} of its {bare.budget:,} bytes.")
    if made.used_bytes < bare.budget / 2 and shrinks_by_its_rate(bare.data_chip):
        job.notes.append("To spend more of them, raise the rate under Settings.")


def _table_of(job: Job, piece: Piece, data_chip: Chip, folder: Path) -> Table:
    chip = job.project.target.chip
    if can_be_text(piece, job.workshop.lexicon(job.project.lexicon)):
        table = as_source(piece, chip, "text", piece.text)
    elif piece.kind in ("text", "recording") and not piece.is_edited and not has_words(piece, chip):
        table = _as_recording(job, piece, folder / f"{piece.id}.wav")
    else:
        sharing = {
            key: piece.options[key] for key in ("weight", "keep") if key in piece.options and not piece.is_edited
        }
        return as_hex(job.workshop.speech(piece), data_chip) | sharing
    if "like" in table:
        table["like"] = str(job.maker.like_as_a_file(table["like"], piece.like, folder))
    return table


def _as_recording(job: Job, piece: Piece, path: Path) -> Table:
    chip = job.project.target.chip
    table = as_source(piece, chip, "recording", str(path))
    if piece.kind == "recording" and not piece.kept:
        wave = job.workshop.recording(piece.recording).read(SOURCE_RATE)
    else:  # its speed and pitch are in the sound already
        wave = job.maker.track(piece, chip).waveform(SOURCE_RATE)
        table = {key: value for key, value in table.items() if key not in ("speed", "pitch", "monotone", "trim")}
    samples = (wave * FULL_SCALE).round().clip(-FULL_SCALE, FULL_SCALE - 1).astype("int16")
    path.write_bytes(sound_file(Sound(samples, SOURCE_RATE), "wav"))
    return table


def _takes_a_cheaper_chip(job: Job, made: Build, data_chip: Chip) -> bool:
    """ADPCM meets a budget by a lower rate, or fewer bits, for the whole image. That is a new target."""
    chosen, before = plain_settings(chip_of(next(iter(made.phrases.values())))), data_chip.for_playing().settings
    if not (changes := {name: value for name, value in chosen.items() if value != before[name]}):
        return False
    target = job.project.target
    retarget(job, Target.of(target.chip.configure(changes), target.machine))
    job.notes.append(f"Settings now has {', '.join(f'{name} {value}' for name, value in changes.items())}.")
    return True


def _take_sizes(job: Job, made: Build, pieces: list[Piece], tables: list[Table]) -> None:
    target, fitted = job.project.target, []
    for piece, table, speech, size in zip(pieces, tables, made.phrases.values(), made.sizes, strict=True):
        if "hex" in table and table.get("keep", True):
            continue
        own_size = size if can_resize(piece, target.chip) else None
        sized = replace(piece.with_options(size=own_size), lexicon=job.project.lexicon)
        sized = job.workshop.as_made(sized, converted(speech, target.playing_chip))
        fitted.append(job.maker.noted(sized, target.chip) if own_size == size else sized)
    job.put(*fitted)


def _fit_to_their_rooms(job: Job) -> None:
    assert job.project.image
    rom, free = job.images.opened(job.project.image)[1], job.project.image.free
    for piece in map(job.workshop.piece, job.images.changed_keys(job.project)):
        assert piece.number is not None
        try:
            rom = with_phrase(rom, job.workshop, piece, free)
        except BudgetError:
            if not can_resize(piece, job.project.target.chip) or not job.may_drop_edits([piece]):
                raise
            room = at_its_start(rom, piece).room(piece.number, free=free_spans(free))
            with blamed_on(piece.name):
                job.put(squeezed := job.made(piece.with_options(size=max(room, 1))))
            rom = with_phrase(rom, job.workshop, squeezed, free)
            bitrate = job.workshop.speech(squeezed).bitrate
            job.notes.append(f"{piece.name} now has {squeezed.stream.size:,} bytes, at {bitrate:,.0f} bit/s.")
