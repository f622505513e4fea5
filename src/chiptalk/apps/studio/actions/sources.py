"""Actions that make a phrase from its source, or make it again in another way."""

import math
from dataclasses import replace

import numpy as np

from chiptalk.api.speech import Speech, speech_of
from chiptalk.apps.studio import edits
from chiptalk.apps.studio.making import can_resize, takes_a_lexicon
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import Target
from chiptalk.apps.studio.retargeting import for_chip, made_side_by_side
from chiptalk.apps.studio.session import Job, named
from chiptalk.apps.studio.slider import size_at
from chiptalk.chips import FAMILIES
from chiptalk.formats.phrase import Phrase, made_unique, plain_name
from chiptalk.support.errors import BudgetError, ChiptalkError, OptionError, check_range, collected_warnings
from chiptalk.support.workers import Progress, side_by_side
from chiptalk.tts.text.lexicon import key_of, read_lexicon
from chiptalk.tts.voice.presets import find_voice

LONGEST_TEXT, NAME_WORDS = 5000, 3
SHORTEST_SECONDS = 0.02
SAME_LEVEL_DB = 0.2


def say(
    job: Job,
    text: str,
    voice: str = "default",
    language: str = "en",
    speed: float = 1.0,
    pitch: float = 0.0,
    like: str | None = None,
) -> None:
    piece = Piece(_name_for(text), "text", text=_checked(text))
    job.add([job.made(_spoken_by(job, piece, voice, language, speed, pitch, like))])


def say_again(
    job: Job,
    text: str,
    voice: str = "default",
    language: str = "en",
    speed: float = 1.0,
    pitch: float = 0.0,
    like: str | None = None,
) -> None:
    """The phrase keeps its name and its place. With no text, a recording keeps its sound too."""
    old = job.piece
    if old.kind == "recording" and not text.strip():
        piece = replace(old, kept=old.kept if speed == old.options.get("speed", 1) else None)
    else:
        options = old.options if old.kind == "text" else {}
        piece = replace(old, kind="text", text=_checked(text), recording="", original=None, kept=None, options=options)
        piece = piece.with_chosen_size(None)
        if old.kind != "text" and old.number is not None:
            piece = piece.with_options(joins=True)  # as `rom replace` makes it
        if old.is_example and piece.text != old.text:
            names = made_unique([*(other.name for other in job.pieces), _name_for(text)])
            piece = replace(piece, name=names[-1])
    job.may_drop_edits([old])
    _put_remade(job, job.made(_spoken_by(job, piece, voice, language, speed, pitch, like)))


def _spoken_by(
    job: Job, piece: Piece, voice: str, language: str, speed: float, pitch: float, like: str | None
) -> Piece:
    if voice != piece.options.get("voice"):
        find_voice(voice)  # one of our own, and never a file
    return job.with_like(piece, like).with_options(
        voice=None if voice == "default" or piece.kind != "text" else voice,
        language=None if language == "en" else language,
        speed=None if speed == 1 else speed,
        pitch=pitch or None,
    )


def _checked(text: str) -> str:
    if len(text) > LONGEST_TEXT or not text.strip():
        raise OptionError(f"Type something to say, of up to {LONGEST_TEXT:,} characters.")
    return text


def _name_for(text: str) -> str:
    """Without accents, since some indexes store each name in ASCII."""
    words = ("".join(filter(str.isalnum, word)) for word in text.casefold().split()[:NAME_WORDS])
    return plain_name("_".join(words)).strip("_")


def start_afresh(job: Job) -> None:
    """A new, empty phrase, to build from the palette."""
    chip = job.project.target.playing_chip
    if chip.editor is None or chip.phonemes is None:
        raise OptionError("This chip has no palette to build a phrase from.")
    piece = job.workshop.of_data(speech_of(Phrase(None, edits.empty(chip.editor), chip)), "phrase")
    job.add([replace(piece, kind="frames")])
    job.selection = 0, 0


def set_words(job: Job, text: str, language: str = "en") -> None:
    """What a recording says, for a chip that speaks in phonemes."""
    piece = job.piece
    if piece.kind != "recording" or len(text) > LONGEST_TEXT:
        raise OptionError(f"Only a recording takes its words, of up to {LONGEST_TEXT:,} characters.")
    _make_again(job, replace(piece, text=text.strip()).with_options(language=None if language == "en" else language))


def pronounce(job: Job, word: str, phones: str) -> None:
    """For the whole project. With no phones, the word is said in the usual way again."""
    words = job.workshop.lexicon(job.project.lexicon)
    words.pop(key_of(word), None)
    if phones.strip():
        read_lexicon({word: phones})
        words[key_of(word)] = " ".join(phones.split())
    lexicon = job.workshop.keep_lexicon(words)
    job.change(lexicon=lexicon)
    clauses, named_one = job.maker.clauses, job.piece
    affected = [
        piece
        for piece in job.pieces
        if takes_a_lexicon(piece) and clauses(piece) != clauses(replace(piece, lexicon=lexicon))
    ]
    job.may_drop_edits([piece for piece in affected if piece == named_one])
    if kept := [piece for piece in affected if piece.is_edited and piece != named_one]:
        job.notes.append(f"Left as they are, since they have your edits: {named(kept)}.")
    job.put(*made_side_by_side(job, [piece for piece in affected if piece not in kept]))
    if others := [piece for piece in affected if piece != named_one and piece not in kept]:
        job.notes.append(f"It was corrected in {named(others)} too.")


def set_size(job: Job, share: float) -> None:
    """`share` is where the slider stands, from 0 to 1."""
    piece = job.piece
    check_range("size", share, 0, 1)
    if not can_resize(piece, job.project.target.chip):
        raise OptionError("This phrase cannot be made smaller on its own. Fit to budget or Settings may do it.")
    job.may_drop_edits([piece])
    natural = piece.natural_size or job.made(piece.with_options(size=None)).natural_size
    piece = replace(piece, natural_size=natural)
    try:
        _put_remade(job, job.made(piece.with_chosen_size(size_at(share, natural))))
    except BudgetError as error:
        _put_remade(job, job.made(piece.with_chosen_size(error.least_bytes)))


def set_gain(job: Job, decibels: float | None) -> None:
    _make_again(job, job.piece.with_options(gain=decibels))


def trim(job: Job, start: float, stop: float) -> None:
    """Keeps only that part of the source, at the level that it had."""
    piece = job.piece
    before, seconds = piece.kept[0] if piece.kept else 0, job.maker.track(piece, job.project.target.chip).seconds
    check_range("start", start, 0, seconds - SHORTEST_SECONDS, "seconds")
    check_range("length", stop - start, SHORTEST_SECONDS, 1e6, "seconds")
    job.may_drop_edits([piece])
    stop, wanted_db = min(stop, seconds), _level_db(job.workshop.speech(piece), start, min(stop, seconds))
    trimmed = replace(piece, kept=(before + start, before + stop), natural_size=0).with_chosen_size(None)

    def error_db(made: Piece) -> float:
        return wanted_db - _level_db(job.workshop.speech(made), 0, stop - start)

    made = job.made(trimmed)
    if abs(error_db(made)) > SAME_LEVEL_DB:  # the encoder has set a level of its own
        gain = piece.options.get("gain", 0)
        with collected_warnings():
            gain += error_db(job.made(trimmed.with_options(gain=gain)))
        made = job.made(trimmed.with_options(gain=round(gain, 1)))
    _put_remade(job, made)


def _level_db(speech: Speech, start: float, stop: float) -> float:
    samples = speech.render().samples[round(start * speech.rate) : round(stop * speech.rate)]
    return 20 * math.log10(float(np.std(samples)) + 1) if len(samples) else 0


def _make_again(job: Job, piece: Piece) -> None:
    job.may_drop_edits([piece])
    _put_remade(job, job.made(piece))


def _put_remade(job: Job, piece: Piece) -> None:
    job.put(replace(piece, is_remade=True))


def compare(job: Job) -> None:
    """The same source on one chip of each kind. It changes nothing."""
    piece = replace(job.piece, lexicon=job.project.lexicon)
    kinds = [chip for family in FAMILIES for chip in family if chip is family[0] or chip.is_distinct]
    chips = [Target(chip.name).chip for chip in kinds if chip.encoder]

    def make(at: int, progress: Progress) -> str | None:
        with collected_warnings():
            try:
                return job.workshop.keep(job.maker.made(for_chip(piece, chips[at]), chips[at], progress))
            except ChiptalkError:
                return None

    job.compared = list(filter(None, side_by_side(make, len(chips), job.report)))
