"""Reading whole files, and writing them whole or not at all."""

import errno
import os
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, BinaryIO, TextIO, TypeVar

from chiptalk.support.errors import InputError, OutputError
from chiptalk.support.interrupts import tidying_on_ctrl_c

PathLike = str | os.PathLike[str]
Result = TypeVar("Result")

STANDARD_STREAM = "-"
BLOCK_BYTES = 1 << 20
WINDOWS_MAX_PATH = 260  # characters, with the closing null, unless the user has turned long paths on
BUSY_PAUSES_SECONDS = (0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64)


def label_of(path: PathLike) -> str:
    """Gives the name by which messages call an input."""
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)


def unreadable(path: PathLike, error: OSError | ValueError) -> InputError:
    if isinstance(error, PermissionError) and os.path.isdir(path):  # noqa: PTH112
        # This is how Windows refuses a folder.
        error = OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    return InputError(f"Cannot read {label_of(path)}: {_cause(error)}.")


def read_bytes(path: PathLike, most_bytes: int) -> bytes:
    """Reads a whole file, or standard input for `-`. An empty input is an error."""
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
    """Reads the start of a file on disk. Gives no bytes for a pipe, or for a file that cannot be read."""
    with suppress(OSError):
        if path != STANDARD_STREAM and Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(size)
    return b""


def file_identity(path: PathLike) -> tuple[int, int] | None:
    """Gives a value that all names of one file share, or None if there is no such file. `-` is standard input."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == STANDARD_STREAM else Path(path).stat()
    except (OSError, ValueError, AttributeError):  # standard input may be closed, or replaced
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def once_free(action: Callable[[], Result]) -> Result:
    """Windows refuses a file that another program has open, as a virus scanner has each new one for a moment."""
    for seconds in BUSY_PAUSES_SECONDS if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return action()
        time.sleep(seconds)
    return action()


def check_writable(path: PathLike) -> None:
    """Raises an error if `path` cannot be written. Call it before long work, and before any file is changed."""
    if sys.platform == "win32" and is_pipe_or_device(path):  # such as NUL, which has no folder and no rights
        return
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise OutputError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            raise OutputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
        places = [target] if target.exists() else []
        if not is_pipe_or_device(path):
            places.append(target.parent)  # for the draft
        if not all(os.access(place, os.W_OK) for place in places):
            raise OutputError(f"Cannot write {path}: permission denied.")
        if sys.platform == "win32" and target.is_file():  # which cannot replace a file that a player holds open
            once_free(partial(target.open, "r+b")).close()
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


@tidying_on_ctrl_c()
def write_files(contents: Mapping[str, bytes | Iterator[bytes]], folders: Iterable[str] = ()) -> None:
    """Write each file beside its target first, so that a full disk or an interruption leaves the old files alone.

    Content that is too large to hold may come in blocks.
    """
    drafts: dict[str, tuple[Path, Path]] = {}
    new_folders: list[Path] = []
    path = ""
    try:
        for path in folders:
            new_folders += [folder for folder in (*reversed(Path(path).parents), Path(path)) if not folder.exists()]
            Path(path).mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            if path == STANDARD_STREAM or is_pipe_or_device(path):
                continue
            check_writable(path)
            target = Path(os.path.realpath(path))  # through a link, not over it
            draft = target.with_name(f".chiptalk-{os.urandom(6).hex()}.tmp")
            drafts[path] = draft, target
            _write(draft, content)
            if target.exists():
                draft.chmod(target.stat().st_mode)
        for path, content in contents.items():
            if path in drafts:
                draft, target = drafts[path]
                once_free(partial(draft.replace, target))
            elif path == STANDARD_STREAM:
                for block in content if isinstance(content, Iterator) else [content]:
                    _write_standard_output(block)
            else:
                _write(Path(path), content)
        new_folders.clear()
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None
    finally:
        for draft, _ in drafts.values():
            with suppress(OSError, ValueError):
                draft.unlink()
        for folder in reversed(new_folders):
            with suppress(OSError, ValueError):
                folder.rmdir()


def _write(path: Path, content: bytes | Iterator[bytes]) -> None:
    if isinstance(content, Iterator):
        with path.open("wb") as file:
            file.writelines(content)
    else:
        path.write_bytes(content)


def write_to_open_file(file: IO[Any], content: bytes, is_text: bool) -> None:
    if not hasattr(file, "write"):
        raise OutputError(f"An output is a file's name or an open file, not {type(file).__name__}.")
    takes_text = hasattr(file, "encoding")
    if takes_text and not is_text:
        raise OutputError('This format is not text. Open the file with the mode "wb", or give another format.')
    try:
        file.write(content.decode() if takes_text else content)
    except (OSError, ValueError) as error:
        raise unwritable(str(getattr(file, "name", "the file")), error) from None


def _write_standard_output(content: bytes) -> None:
    """Writes without Python's buffer, which would keep what could not be written, and fail again at exit."""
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


def is_pipe_or_device(path: PathLike) -> bool:
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)


def unwritable(path: PathLike, error: OSError | ValueError) -> OutputError:
    if sys.platform == "win32" and _is_too_long_for_windows(error):
        return OutputError(f"Cannot write {path}: the path is too long for Windows.")
    return OutputError(f"Cannot write {'standard output' if path == STANDARD_STREAM else path}: {_cause(error)}.")


def _is_too_long_for_windows(error: OSError | ValueError) -> bool:
    """Windows itself says only that it cannot find the file, or that the name is not valid."""
    if not isinstance(error, OSError) or error.errno not in (errno.ENOENT, errno.EINVAL):
        return False
    paths = [Path(name).absolute() for name in (error.filename, error.filename2) if isinstance(name, str)]
    return any(len(str(path)) >= WINDOWS_MAX_PATH for path in paths)


def _cause(error: OSError | ValueError) -> str:
    """Python raises ValueError for a name that it cannot pass to the system, such as one with a null in it."""
    return (getattr(error, "strerror", None) or str(error)).lower()
