"""Tells what kind of file has come, and opens it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import puremagic

from chiptalk.api.selection import Selection
from chiptalk.apps.studio.opening.data import open_data, reopen_image
from chiptalk.apps.studio.opening.merging import ids_from, merge
from chiptalk.apps.studio.opening.vocabulary import open_vocabulary
from chiptalk.apps.studio.pieces import EXAMPLE_NAME, EXAMPLE_TEXT, Piece
from chiptalk.apps.studio.session import Job
from chiptalk.audio.recording import Recording
from chiptalk.chips.common.indexes import BLANK
from chiptalk.formats.oki_wav import is_oki_wav
from chiptalk.formats.reading import RECORDING_SIGNATURES
from chiptalk.support.errors import InputError
from chiptalk.support.plain_text import as_text
from chiptalk.tts.songs.midi import is_midi
from chiptalk.tts.songs.text_score import holds_score

LARGEST_UPLOAD, HEAD_BYTES = 128 << 20, 4096
RECORDING_SUFFIXES = (
    *(".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".caf"),
    *(".m4a", ".aac", ".mp4", ".mov", ".3gp", ".webm", ".mkv", ".amr", ".wma"),
)
NOT_SPEECH = {
    "image/": "a picture",
    "zip": "an archive",
    "compressed": "an archive",
    "pdf": "a document",
}  # by MIME type
LEAST_CONFIDENCE = 0.4  # puremagic's: four bytes of signature, or fewer and the right suffix


def add_example(job: Job) -> None:
    job.add([job.made(Piece(EXAMPLE_NAME, "text", text=EXAMPLE_TEXT))])


def upload(job: Job, name: str, content: bytes, like: str | None = None, is_new: bool = False) -> None:
    """is_new: it has just been recorded, so it is not an old file again, whatever its name."""
    if is_recording(name, content):
        open_recording(job, name, content, like, is_new)
    elif Path(name).suffix.lower() == ".toml":
        open_vocabulary(job, name, content, None, {}, outranks=False)
    elif not reopen_image(job, name, content):
        open_data(job, name, content, Selection(), None)


def upload_like(job: Job, name: str, content: bytes) -> None:
    """A file that new speech can be made to sound like. It is measured now, so that a bad one is refused now."""
    is_recording(name, content)
    key = job.workshop.store.put(content)
    job.maker.reference(name, key, job.project.target.chip)
    job.change(likes={**job.project.likes, name: key})


def is_recording(name: str, content: bytes) -> bool:
    """It refuses a file that is neither a recording nor data."""
    if not content:
        raise InputError(f"{name} is empty.")
    if kind := _other_kind(name, content):
        advice = " Unpack it, and open the files in it." if kind == "an archive" else ""
        raise InputError(f"{name} is {kind}, and not speech.{advice}")
    if content.startswith(RECORDING_SIGNATURES) or Path(name).suffix.lower() in RECORDING_SUFFIXES:
        return not is_oki_wav(content)
    if is_midi(content) or holds_score(as_text(content[:HEAD_BYTES]) or ""):
        raise InputError(f"{name} is a song. The studio edits a song's data, which chiptalk's sing command makes.")
    return False


def _other_kind(name: str, content: bytes) -> str | None:
    with suppress(puremagic.PureError):
        for found in puremagic.magic_string(content[:HEAD_BYTES], name)[:1]:
            if found.confidence >= LEAST_CONFIDENCE and found.byte_match.strip(BLANK):
                return next((kind for mark, kind in NOT_SPEECH.items() if mark in found.mime_type), None)
    return None


def open_recording(job: Job, name: str, content: bytes, like: str | None = None, is_new: bool = False) -> None:
    piece = Piece(Path(name).stem or "phrase", "recording")
    piece = job.with_like(replace(piece, recording=job.workshop.keep_recording(Recording.open(name, content))), like)
    choices = {"update": "Replace that phrase", "add": "Add another"}
    if not is_new and ids_from(job, name):
        is_new = job.ask("again", f"A recording called {name} was opened before.", choices) == "add"
    if is_new:
        job.add([job.made(piece)])
    else:
        merge(job, name, [job.made(piece)])
