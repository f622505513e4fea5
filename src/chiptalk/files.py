"""Reading whole files, and writing them whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from pathlib import Path

from chiptalk.errors import InputError, OutputError

PathLike = str | os.PathLike[str]

STANDARD_STREAM = "-"
BLOCK_BYTES = 1 << 20


def label_of(path: PathLike) -> str:
    """What to call an input in a message."""
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)


def unreadable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"Cannot read {label_of(path)}: {(error.strerror or str(error)).lower()}.")


def read_bytes(path: PathLike, most_bytes: int) -> bytes:
    """All of a file, or of standard input for `-`. An empty one is an error."""
    content = bytearray()
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_STREAM else Path(path).open("rb") as file:
            while len(content) <= most_bytes and (block := file.read(BLOCK_BYTES)):
                content += block
    except OSError as error:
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
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise OutputError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            raise OutputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise OutputError(f"Cannot write {path}: permission denied.")
    except OSError as error:
        raise _unwritable(path, error) from None


def write_files(contents: Mapping[str, bytes], folders: Iterable[str] = ()) -> None:
    """Write each file beside its target first, so that a full disk or an interruption leaves the old files alone."""
    drafts: dict[str, tuple[Path, Path]] = {}
    path = ""
    try:
        for path in folders:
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
                sys.stdout.buffer.write(content)
                sys.stdout.buffer.flush()
            else:
                Path(path).write_bytes(content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft, _ in drafts.values():
            draft.unlink(missing_ok=True)


def _is_pipe_or_device(path: str) -> bool:
    return Path(path).is_fifo() or Path(path).is_char_device()


def _unwritable(path: PathLike, error: OSError) -> OutputError:
    return OutputError(f"Cannot write {path}: {(error.strerror or str(error)).lower()}.")
