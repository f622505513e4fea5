"""The studio's work on disk, with its whole history: one SQLite file, in which each change is one transaction.

Everything is kept under its own SHA-256: data, recordings, phrases, and the states that list phrases.
"""

import hashlib
import json
import re
import sqlite3
import threading
from pathlib import Path
from typing import Any

from chiptalk.apps.studio.migration import FromVersion1
from chiptalk.apps.studio.privacy import create_private_file, make_private
from chiptalk.support.errors import InputError, OutputError

VERSION = 2
MOST_STEPS = 1000  # that can be undone
JOURNAL_ENDINGS = ("-wal", "-shm", "-journal")  # SQLite gives a new journal the rights of its database
GONE = "That is no longer there. Reload the page."
A_KEY = re.compile(rb'"([0-9a-f]{64})"')
SCHEMA = """
CREATE TABLE IF NOT EXISTS things (key TEXT PRIMARY KEY, content BLOB NOT NULL, is_json INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS steps (number INTEGER PRIMARY KEY, key TEXT NOT NULL, is_undone INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS revision (number INTEGER NOT NULL);
"""


class Store:
    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.RLock()
        try:
            create_private_file(path)
            self._database = sqlite3.connect(path, timeout=0.2, check_same_thread=False)
            self._database.execute("PRAGMA locking_mode = EXCLUSIVE")
            if (version := self._database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                self.close()
                raise InputError(f"{path} is from a later chiptalk. Upgrade, or give another --work file.")
            for ending in ("", *JOURNAL_ENDINGS):  # only here is it known to be a database, and not a mistaken name
                make_private(Path(f"{path.resolve()}{ending}"))
            self._database.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; {SCHEMA}")
            if version < VERSION:
                self._upgrade()
            self._sweep()
        except (OSError, sqlite3.Error) as error:
            if hasattr(self, "_database"):
                self.close()
            cause = "another studio has it open" if "locked" in str(error) else str(error)
            raise OutputError(f"Cannot keep the work in {path}: {cause}. Give another --work file.") from None

    def _upgrade(self) -> None:
        """From version 1, or from an empty file. Every step is rewritten in one transaction, or none is."""
        migration = FromVersion1(self.get_json, self.put_json)
        with self._database:
            self._run("INSERT INTO revision VALUES (0)")
            for number, key in self._run("SELECT number, key FROM steps ORDER BY number"):
                self._run("UPDATE steps SET key = ? WHERE number = ?", migration.project(key), number)
            self._run(f"PRAGMA user_version = {VERSION}")

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def as_bytes(self) -> bytes:
        """The whole file, with all that its journal holds."""
        with self._lock:
            return self._database.serialize()

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self._lock:
            try:
                return self._database.execute(statement, values).fetchall()
            except sqlite3.Error as error:
                self._database.rollback()
                raise OutputError(f"Cannot keep the work in {self._path}: {error}.") from None

    def put(self, content: bytes, is_json: bool = False) -> str:
        key = hashlib.sha256(content).hexdigest()
        self._run("INSERT OR IGNORE INTO things VALUES (?, ?, ?)", key, content, is_json)
        return key

    def get(self, key: str) -> bytes:
        for (content,) in self._run("SELECT content FROM things WHERE key = ?", key):
            return bytes(content)
        raise InputError(GONE)

    def put_json(self, value: object) -> str:
        return self.put(json.dumps(value, sort_keys=True).encode(), True)

    def get_json(self, key: str) -> Any:
        for (content,) in self._run("SELECT content FROM things WHERE key = ? AND is_json", key):
            return json.loads(content)
        raise InputError(GONE)

    def latest(self) -> tuple[str | None, int]:
        """The key of the present state, which is None at first, and a number that grows with each change or undo."""
        newest = "SELECT key FROM steps WHERE NOT is_undone ORDER BY number DESC LIMIT 1"
        ((key, revision),) = self._run(f"SELECT ({newest}), number FROM revision")
        return key, revision

    @property
    def can_undo(self) -> bool:
        return bool(self._run("SELECT count(*) > 1 FROM steps WHERE NOT is_undone")[0][0])

    @property
    def can_redo(self) -> bool:
        return bool(self._run("SELECT count(*) FROM steps WHERE is_undone")[0][0])

    def save(self, state: object) -> None:
        with self._lock:
            key = self.put_json(state)
            self._run("DELETE FROM steps WHERE is_undone OR number <= (SELECT max(number) FROM steps) - ?", MOST_STEPS)
            self._commit("INSERT INTO steps VALUES (NULL, ?, 0)", key)

    def undo(self) -> None:
        if self.can_undo:
            self._commit(
                "UPDATE steps SET is_undone = 1 WHERE number = (SELECT max(number) FROM steps WHERE NOT is_undone)"
            )

    def redo(self) -> None:
        if self.can_redo:
            self._commit(
                "UPDATE steps SET is_undone = 0 WHERE number = (SELECT min(number) FROM steps WHERE is_undone)"
            )

    def _commit(self, statement: str, *values: object) -> None:
        with self._lock:
            self._run(statement, *values)
            self._run("UPDATE revision SET number = number + 1")
            self._run("COMMIT")

    def _sweep(self) -> None:
        """Drop whatever no step leads to."""
        waiting, kept = [key for (key,) in self._run("SELECT key FROM steps")], set[str]()
        while waiting:
            if (key := waiting.pop()) not in kept:
                kept.add(key)
                for (content,) in self._run("SELECT content FROM things WHERE key = ? AND is_json", key):
                    waiting += (found.decode() for found in A_KEY.findall(content))
        with self._database:
            dropped = [(key,) for (key,) in self._run("SELECT key FROM things") if key not in kept]
            self._database.executemany("DELETE FROM things WHERE key = ?", dropped)
