"""Reading whole files, and writing them whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from chiptalk.errors import InputError, OutputError

PathLike = str | os.PathLike[str]

STANDARD_STREAM = "-"
BLOCK_BYTES = 1 << 20


def label_of(path: PathLike) -> str:
    """What to call an input in a message."""
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)


def unreadable(path: PathLike, error: OSError | ValueError) -> InputError:
    return InputError(f"Cannot read {label_of(path)}: {_cause(error)}.")


def read_bytes(path: PathLike, most_bytes: int) -> bytes:
    """All of a file, or of standard input for `-`. An empty one is an error."""
    content = bytearray()
    try:
        with nullcontext(_bytes_under(sys.stdin)) if path == STANDARD_STREAM else Path(path).open("rb") as file:
            while len(content) <= most_bytes and (block := file.read(BLOCK_BYTES)):
                content += block
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(content) > most_bytes:
        raise InputError(f"{label_of(path)} is larger than the limit of {most_bytes >> 20} MiB. Split it into parts.")
    if not content:
        raise InputError(f"{label_of(path)} is empty.")
    return bytes(content)


def head_of(path: PathLike, size: int) -> bytes:
    """The start of a file on disk. A pipe is left unread, and a file that cannot be read is left for its reader."""
    with suppress(OSError):
        if path != STANDARD_STREAM and Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(size)
    return b""


def file_identity(path: PathLike) -> tuple[int, int] | None:
    """The same for every name of one file, and None if there is no such file. `-` is standard input."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == STANDARD_STREAM else Path(path).stat()
    except (OSError, ValueError, AttributeError):  # standard input may be closed, or replaced
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_writable(path: PathLike) -> None:
    """Find out before long work, and before any other file is touched, that `path` cannot be written."""
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise OutputError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            raise OutputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
        places = [target] * target.exists() + [target.parent] * (not _is_pipe_or_device(path))  # for the draft
        if not all(os.access(place, os.W_OK) for place in places):
            raise OutputError(f"Cannot write {path}: permission denied.")
        if sys.platform == "win32" and target.is_file():  # which cannot replace a file that a player holds open
            target.open("r+b").close()
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


def write_files(contents: Mapping[str, bytes], folders: Iterable[str] = ()) -> None:
    """Write each file beside its target first, so that a full disk or an interruption leaves the old files alone."""
    drafts: dict[str, tuple[Path, Path]] = {}
    new_folders: list[Path] = []
    path = ""
    try:
        for path in folders:
            new_folders += [folder for folder in (*reversed(Path(path).parents), Path(path)) if not folder.exists()]
            Path(path).mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            if path == STANDARD_STREAM or _is_pipe_or_device(path):
                continue
            check_writable(path)
            target = Path(os.path.realpath(path))  # through a link, not over it
            draft = target.with_name(f".chiptalk-{os.urandom(6).hex()}.tmp")
            drafts[path] = draft, target
            draft.write_bytes(content)
            if target.exists():
                draft.chmod(target.stat().st_mode)
        for path, content in contents.items():
            if path in drafts:
                draft, target = drafts[path]
                draft.replace(target)
            elif path == STANDARD_STREAM:
                _write_standard_output(content)
            else:
                Path(path).write_bytes(content)
        new_folders.clear()
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None
    finally:
        for draft, _ in drafts.values():
            with suppress(OSError, ValueError):
                draft.unlink()
        for folder in reversed(new_folders):
            with suppress(OSError, ValueError):
                folder.rmdir()


def _write_standard_output(content: bytes) -> None:
    """Past Python's buffer, which would keep what could not be written and fail again at exit."""
    buffer, rest = _bytes_under(sys.stdout), memoryview(content)
    try:
        sys.stdout.flush()
        while rest:  # a disk that is filling up takes a part, and reports no error
            rest = rest[getattr(buffer, "raw", buffer).write(rest) or 0 :]
        buffer.flush()
    except OSError as error:
        if error.errno == errno.EINVAL and sys.platform == "win32":  # its word for a closed pipe
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise


def _bytes_under(stream: TextIO | None) -> BinaryIO:
    """A stream is None if the program was started without it, as pythonw does on Windows."""
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    return stream.buffer


def _is_pipe_or_device(path: PathLike) -> bool:
    return Path(path).is_fifo() or Path(path).is_char_device()


def _unwritable(path: PathLike, error: OSError | ValueError) -> OutputError:
    return OutputError(f"Cannot write {'standard output' if path == STANDARD_STREAM else path}: {_cause(error)}.")


def _cause(error: OSError | ValueError) -> str:
    """Python raises ValueError for a name that it cannot pass to the system, such as one with a null in it."""
    return (getattr(error, "strerror", None) or str(error)).lower()
