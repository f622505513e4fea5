"""Which files an output may not replace: an input, another output, and whatever a person made."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from chiptalk.support.errors import OutputError
from chiptalk.support.files import (
    STANDARD_STREAM,
    PathLike,
    check_writable,
    file_identity,
    is_pipe_or_device,
    once_free,
    unwritable,
)
from chiptalk.support.seal import PICTURE_MAKER, has_intact_seal

Recogniser = Callable[[bytes], bool]  # says whether an old file's content is our own output


def check_distinct(outputs: Iterable[str], inputs: Iterable[PathLike] = ()) -> None:
    """No output may be an input or another output, under any name. --force does not change this."""
    input_identities = {file_identity(path) for path in inputs} - {None}
    seen: dict[object, str] = {}
    for path in outputs:
        if path == STANDARD_STREAM:
            if STANDARD_STREAM in seen:
                raise OutputError("Two outputs would go to standard output. Give a file for one of them.")
            seen[STANDARD_STREAM] = path
            continue
        identity = file_identity(path)
        if identity in input_identities:
            raise OutputError(f"Will not write over the input {path}. Give another name for the output.")
        if is_pipe_or_device(path):
            continue
        key = identity or _name_on_disk(path)
        if key in seen:
            raise OutputError(f"Two outputs would go to the one file {seen[key]}. Give each its own name.")
        seen[key] = path


def check_replaceable(path: str, force: bool, is_ours: Recogniser = has_intact_seal) -> None:
    """Refuses a file that cannot be written. Without `force`, also refuses one that holds someone else's work."""
    if path == STANDARD_STREAM:
        return
    check_writable(path)
    if force or file_identity(path) is None:
        return
    try:
        content = once_free(Path(path).read_bytes)
    except OSError as error:
        raise unwritable(path, error) from None
    if content and not is_ours(content):
        raise OutputError(
            f"Will not replace {path}, which chiptalk did not write, or which has been changed since."
            " Give another name for the output, or --force to replace it."
        )


def is_our_picture(content: bytes) -> bool:
    return PICTURE_MAKER.encode() in content


def _name_on_disk(path: str) -> str:
    """The usual file systems of Windows and macOS ignore case."""
    try:
        name = os.path.realpath(path)
    except ValueError as error:
        raise unwritable(path, error) from None
    return name.casefold() if sys.platform in ("win32", "darwin") else name
