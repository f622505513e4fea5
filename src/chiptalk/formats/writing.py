"""From phrases to files. Outputs are checked before any long work, and written together or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from chiptalk.audio.sound import Sound, check_rate, joined, sound_file
from chiptalk.errors import OptionError, OutputError, listed
from chiptalk.files import STANDARD_STREAM, PathLike, check_writable, file_identity, write_files
from chiptalk.formats.c_writer import write_c
from chiptalk.formats.number_list import write_list
from chiptalk.formats.oki_wav import write_oki_wav
from chiptalk.formats.phrase import Phrase, file_stem, made_unique, plain_name
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX, SOUND_FORMATS, SUFFIXES

if TYPE_CHECKING:
    from chiptalk.analogue.filter import Filter


def write_text(phrases: Sequence[Phrase]) -> str:
    if not all(phrase.notation for phrase in phrases):
        return write_list(phrases)
    names = made_unique(plain_name(phrase.name) for phrase in phrases)
    labels = [f"{name}:\n" * (len(phrases) > 1) for name in names]
    return "\n".join(f"{label}# {each.comment}\n{each.notation}" for label, each in zip(labels, phrases, strict=True))


TEXT_WRITERS = {"hex": write_list, "text": write_text, "c": write_c}


class Saveable(Protocol):
    @property
    def name(self) -> str | None: ...

    @property
    def data(self) -> bytes: ...

    def describe(self) -> str: ...

    @property
    def rate(self) -> float: ...

    def render(self, *, signal: str | None, filter: Filter | str | None) -> Sound: ...

    def _oki_codes(self) -> bytes: ...

    def _notation(self) -> str | None: ...


@dataclass(frozen=True)
class Output:
    """A file, standard output, or a folder that takes a file for each phrase."""

    path: str
    format: str
    is_folder: bool = False

    def files(self, names: Sequence[str | None]) -> dict[str, range]:
        """Each file, and which of the phrases go into it."""
        if self.is_folder:
            paths = (Path(self.path, stem + SUFFIXES[self.format][0]) for stem in made_unique(map(file_stem, names)))
            return {str(path): range(index, index + 1) for index, path in enumerate(paths)}
        if self.format in ("bin", "oki-wav") and len(names) > 1:
            raise OptionError(
                f"A raw file holds one phrase, and there are {len(names)}."
                " Write them to a folder with -o DIR/, or to one source file such as -o speech.h."
            )
        return {self.path: range(len(names))}


class Outputs:
    """Where some phrases are to go."""

    def __init__(
        self,
        paths: Sequence[PathLike],
        format: str | None = None,
        default: str = "bin",
        *,
        wav_rate: int | None = None,
        signal: str | None = None,
        filter: Filter | str | None = None,
    ) -> None:
        """`default` is the format for folders and standard output, which have no suffix."""
        if format not in (None, *SUFFIXES):
            raise OptionError(f"There is no format {format!r}: give {listed(SUFFIXES, 'or')}.")
        self.each = [_output(os.fspath(path), format, default, len(paths) == 1) for path in paths]
        self.wav_rate, self.signal, self.filter = wav_rate, signal, filter
        if wav_rate is not None:
            check_rate(wav_rate)
        for option, value in {"--wav-rate": wav_rate, "--signal": signal, "--filter": filter}.items():
            if value is not None and not any(output.format in SOUND_FORMATS for output in self.each):
                retune = " To retune the chip, give --rate." * (option == "--wav-rate")
                raise OptionError(f"{option} is for sound files, and no output is one.{retune}")

    def check(self, names: Sequence[str | None], inputs: Iterable[PathLike] = ()) -> None:
        """Refuse now whatever would fail later, or overwrite an input."""
        protected = {file_identity(path) for path in inputs}
        for output in self.each:
            if output.is_folder and file_identity(output.path.rstrip("/" + os.sep)):
                raise OutputError(f"Cannot write into {output.path}: it is not a folder.")
            for path in output.files(names):
                if path == STANDARD_STREAM:
                    continue
                _check_unprotected(path, protected)
                if not output.is_folder or _is_folder(output.path):
                    check_writable(path)

    def write(self, phrases: Sequence[Saveable]) -> None:
        contents = {
            path: self._content([phrases[index] for index in indices], output.format)
            for output in self.each
            for path, indices in output.files([phrase.name for phrase in phrases]).items()
        }
        write_files(contents, folders=[output.path for output in self.each if output.is_folder])

    def _content(self, phrases: Sequence[Saveable], format: str) -> bytes:
        if format in SOUND_FORMATS:
            sound = joined([phrase.render(signal=self.signal, filter=self.filter) for phrase in phrases])
            return sound_file(sound.resampled(self.wav_rate or sound.rate), format)
        if format == "bin":
            return phrases[0].data
        if format == "oki-wav":
            return write_oki_wav(phrases[0]._oki_codes(), round(phrases[0].rate))
        return TEXT_WRITERS[format](
            [
                Phrase(phrase.name, phrase.data, phrase.describe(), phrase._notation() if format == "text" else None)
                for phrase in phrases
            ]
        ).encode()


def check_not_input(path: str, inputs: Iterable[PathLike]) -> None:
    if path != STANDARD_STREAM:
        _check_unprotected(path, {file_identity(each) for each in inputs})


def _check_unprotected(path: str, protected: set[tuple[int, int] | None]) -> None:
    if (identity := file_identity(path)) and identity in protected:
        raise OutputError(f"Will not write over the input {path}. Give another name for the output.")


def _is_folder(path: str) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises on an overlong name


def _output(path: str, format: str | None, default: str, is_alone: bool) -> Output:
    if not path:
        raise OptionError("The name of an output is empty.")
    if path == STANDARD_STREAM:
        return Output(path, format or default)
    if path.endswith(("/", os.sep)) or _is_folder(path):
        return Output(path, format or default, is_folder=True)
    by_suffix = FORMAT_OF_SUFFIX.get(Path(path).suffix.lower())
    # In `-o - -o check.wav --format c`, the format is not meant for the sound file.
    is_sound = format in (*SOUND_FORMATS, "oki-wav")
    if by_suffix and (not format or (not is_alone and (by_suffix in SOUND_FORMATS) != is_sound)):
        return Output(path, by_suffix)
    if format:
        return Output(path, format)
    suffixes = listed(dict.fromkeys(suffixes[0] for suffixes in SUFFIXES.values()), "or")
    raise OptionError(
        f"Cannot tell what to write to {path}. End it in {suffixes}, or in / for a folder, or give --format."
    )
