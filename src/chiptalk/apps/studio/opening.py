"""Files that the user opens or drops: recordings, data in any format, and vocabularies."""

import hashlib
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from chiptalk.api.selection import Selection, numbered_phrases
from chiptalk.api.speech import speech_of
from chiptalk.api.vocabulary.building import build
from chiptalk.api.vocabulary.file import Vocabulary, read_vocabulary
from chiptalk.apps.studio.actions import EXAMPLE, Session
from chiptalk.apps.studio.pieces import Piece, chip_for
from chiptalk.audio.recording import Recording
from chiptalk.chips import DEFAULT_CHIP
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.evidence import is_clearly_more
from chiptalk.chips.ranking import better_reading, evidence_for, ranked
from chiptalk.formats.oki_wav import is_oki_wav
from chiptalk.formats.reading import RECORDING_SIGNATURES, read_content
from chiptalk.machines import with_preset
from chiptalk.support.errors import InputError, warn
from chiptalk.support.files import read_bytes
from chiptalk.support.plain_text import as_text
from chiptalk.tts.songs.midi import is_midi
from chiptalk.tts.songs.text_score import holds_score

LARGEST_UPLOAD, SCORE_HEAD_BYTES = 128 << 20, 4096
RECORDING_SUFFIXES = (
    *(".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".caf"),
    *(".m4a", ".aac", ".mp4", ".mov", ".3gp", ".webm", ".mkv", ".amr", ".wma"),
)


def start(
    session: Session, path: str | None, chip: str | None, machine: str | None, settings: Mapping[str, Any]
) -> None:
    """Work that was left is taken up again. A file is read once, and again only if it has changed."""
    content = read_bytes(path, LARGEST_UPLOAD) if path else b""
    digest = hashlib.sha256(repr((content, chip, machine, dict(settings))).encode()).hexdigest()
    if session.state["phrases"] and (session.state["opened"] == digest or not (path or chip or settings)):
        return
    like = Piece("", "", chip or DEFAULT_CHIP, machine, settings)
    if not path:
        pieces = [session.workshop.made(replace(like, name="example", kind="text", text=EXAMPLE), session.report)]
        session.add(pieces, opened=digest)
    elif Path(path).suffix.lower() == ".toml":
        overrides = {**settings, "chip": chip, "machine": machine}
        _add_vocabulary(session, read_vocabulary(path, overrides), opened=digest)
    else:
        session.add(_pieces_in(session, path, content, like, is_chip_sure=chip is not None), opened=digest)


def upload(session: Session, name: str, content: bytes) -> None:
    if not content:
        raise InputError(f"{name} is empty.")
    if Path(name).suffix.lower() != ".toml":
        session.add(_pieces_in(session, name, content, session.like_present("", ""), is_chip_sure=False))
        return
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "vocabulary.toml")).write_bytes(content)
        try:
            _add_vocabulary(session, read_vocabulary(path, {}, may_name_files=False))
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None


def _pieces_in(session: Session, name: str, content: bytes, like: Piece, is_chip_sure: bool) -> list[Piece]:
    workshop, stem = session.workshop, Path(name).stem or "phrase"
    is_sound = content.startswith(RECORDING_SIGNATURES) or Path(name).suffix.lower() in RECORDING_SUFFIXES
    if is_sound and not is_oki_wav(content):
        recording = workshop.keep_recording(Recording.open(name, content))
        return [workshop.made(replace(like, name=stem, kind="recording", recording=recording), session.report)]
    if is_midi(content) or holds_score(as_text(content[:SCORE_HEAD_BYTES]) or ""):
        raise InputError(f"{name} is a song. Make its data with `chiptalk sing`, and open that here.")
    chip = chip_for(like).for_playing()
    if is_chip_sure:
        runs = read_content(content, name, None, chip.at_defaults(), chip.differences)
    else:
        runs = read_content(content, name, None, None, {})
    if not all(run.chip for run in runs):
        likeliest = _likeliest([run.data for run in runs], chip.at_defaults().configure(chip.differences))
        warn(f"{name} does not say which chip it is for, and is being read as {likeliest.name} data.")
        runs = [replace(run, chip=run.chip or likeliest) for run in runs]
    machine = like.machine if runs[0].known_chip.name == chip.name else None
    phrases = numbered_phrases(list(map(speech_of, runs)), stem, Selection(), may_scan=True).values()
    return [replace(workshop.of_data(speech, machine), name=speech.name or stem) for speech in phrases]


def _likeliest(datas: list[bytes], in_view: Chip) -> Chip:
    """A few bytes fit many chips by chance, so the one in view stays unless another does clearly better."""
    best = next(iter(ranked(datas)), None)
    if best is None:
        return in_view
    if better_reading(datas, in_view):
        return best.chip
    bits = evidence_for(datas, in_view)
    could_be = best.chip.reads_like(in_view) or (bits > 0 and not is_clearly_more(best.bits, bits))
    return in_view if could_be else best.chip


def _add_vocabulary(session: Session, vocabulary: Vocabulary, **changes: Any) -> None:
    phrases = build(vocabulary, None, session.report).phrases.values()
    pieces = []
    for wanted, speech in zip(vocabulary.phrases, phrases, strict=True):
        piece = session.workshop.of_data(speech, vocabulary.machine)
        if wanted.source == "text" and wanted.options.keys() <= {"speed", "pitch", "effort", "bitrate"}:
            prosody = {key: wanted.options[key] for key in ("speed", "pitch") if key in wanted.options}
            piece = replace(piece, kind="text", text=wanted.value, natural_bytes=0, **prosody)
        pieces.append(piece)
    session.add(pieces, budget=vocabulary.max_bytes, image=_image_keys(vocabulary), **changes)


def _image_keys(vocabulary: Vocabulary) -> dict[str, Any]:
    """A bit order that is only the machine's is left to whichever machine is chosen."""
    chip, preset = vocabulary.chip, with_preset(vocabulary.machine, None, {})[1]
    order = chip.bit_order if "bit_order" in chip.given else None
    return {
        "index": vocabulary.index.NAME,
        "bit_order": order if vocabulary.index.MIRRORS and order != preset.get("bit_order") else None,
        "pad_to": vocabulary.pad_to,
        "split": vocabulary.split,
    }
