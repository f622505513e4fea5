"""The encodings of the last build, kept beside the vocabulary. It can be deleted at any time."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from chiptalk.support.errors import OutputError
from chiptalk.support.files import write_files

FOLDER, VERSION = ".chiptalk-cache", 1


class Cache:
    """One that is damaged, of another version or unwritable only makes the build slower."""

    def __init__(self, vocabulary: Path | None) -> None:
        self._path = vocabulary and vocabulary.parent / FOLDER / f"{vocabulary.name}.json"
        self._old: dict[str, Any] = {}
        self._used: dict[str, Any] = {}
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            stored = json.loads(self._path.read_bytes()) if self._path else {}
            if stored["version"] == VERSION and stored["check"] == digest(stored["entries"]):
                self._old = stored["entries"]

    def get(self, question: object, answer: Callable[[], Any]) -> Any:
        key = digest([question, _program_digest()])
        if key not in self._used and key not in self._old:
            self._used[key] = answer()
        return self._used.setdefault(key, self._old.get(key))

    def save(self, is_complete: bool) -> None:
        """A build that was cut short may yet need the old entries."""
        entries = dict(self._used if is_complete else self._old | self._used)
        if self._path and entries != self._old:
            text = json.dumps({"version": VERSION, "check": digest(entries), "entries": entries})
            files = {str(self._path): text.encode(), str(self._path.with_name(".gitignore")): b"*\n"}
            with suppress(OutputError):
                write_files(files, folders=[str(self._path.parent)])


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()


@cache
def _program_digest() -> str:
    """Any other chiptalk might encode differently."""
    files = sorted(path for path in Path(__file__).parents[2].rglob("*.*") if path.suffix != ".pyc")
    return digest([(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files])
