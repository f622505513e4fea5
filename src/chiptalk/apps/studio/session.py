"""Runs one request at a time on the project. It knows no "current" phrase or selection: each request names its own."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from chiptalk.apps.studio.images import Images
from chiptalk.apps.studio.making import Maker
from chiptalk.apps.studio.pieces import LONGEST_NAME, Piece
from chiptalk.apps.studio.project import MOST_PHRASES, Project
from chiptalk.apps.studio.store import Store
from chiptalk.apps.studio.workshop import Workshop
from chiptalk.formats.phrase import made_unique
from chiptalk.support.errors import ChiptalkError, OptionError, collected_warnings, listed
from chiptalk.support.workers import Progress

MOST_NAMED = 4  # phrases, in a message


class StaleError(ChiptalkError):
    """The request was made on work that has changed since."""


class Question(ChiptalkError):
    """The user must choose before anything is done. The request is then sent again, with the answer."""

    def __init__(self, name: str, message: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.name, self.choices = name, choices


class Splice(NamedTuple):
    """So many frames from `first` on have given way to so many others."""

    first: int
    removed: int
    added: int


@dataclass
class Job:
    """One request's work. Nothing of it is saved unless it runs to its end."""

    maker: Maker
    images: Images
    project: Project
    phrase: int  # the id of the phrase that the request names; afterwards, of the one to show
    report: Progress
    answers: Mapping[str, str] = field(default_factory=dict)  # to questions, by their names
    selection: tuple[int, int] | None = None  # that it leaves
    splice: Splice | None = None  # of an edit to frames
    kept_phrases: list[int] = field(default_factory=list)  # the ids of those whose bytes it left as they were
    compared: list[str] = field(default_factory=list)  # keys of pieces
    notes: list[str] = field(default_factory=list)

    @property
    def workshop(self) -> Workshop:
        return self.maker.workshop

    @property
    def pieces(self) -> list[Piece]:
        return self.workshop.pieces(self.project)

    @property
    def piece(self) -> Piece:
        for piece in self.pieces:
            if piece.id == self.phrase:
                return piece
        raise OptionError("That phrase is no longer there.")

    def change(self, **fields: Any) -> None:
        self.project = replace(self.project, **fields)

    def put(self, *changed: Piece) -> None:
        """Each takes the place of the one with its id."""
        keys = {piece.id: self.workshop.keep(piece) for piece in changed}
        self.change(phrases=tuple(keys.get(self.workshop.piece(key).id, key) for key in self.project.phrases))

    def add(self, pieces: Sequence[Piece]) -> None:
        """The first is then shown."""
        project, old_names = self.project, [piece.name for piece in self.pieces]
        if len(old_names) + len(pieces) > MOST_PHRASES:
            raise OptionError(f"The studio holds {MOST_PHRASES:,} phrases at most.")
        names = made_unique([*old_names, *(piece.name[:LONGEST_NAME] for piece in pieces)])[len(old_names) :]
        keys = [
            self.workshop.keep(replace(piece, name=name, id=project.last_id + count))
            for count, (piece, name) in enumerate(zip(pieces, names, strict=True), 1)
        ]
        self.change(phrases=(*project.phrases, *keys), last_id=project.last_id + len(keys))
        if keys:
            self.phrase = project.last_id + 1

    def remove(self, pieces: Sequence[Piece]) -> None:
        ids = {piece.id for piece in pieces}
        self.change(phrases=tuple(key for key in self.project.phrases if self.workshop.piece(key).id not in ids))

    def made(self, piece: Piece, progress: Progress | None = None) -> Piece:
        """Afresh, for the project's target and with its pronunciations."""
        piece = replace(piece, lexicon=self.project.lexicon)
        return self.maker.made(piece, self.project.target.chip, progress or self.report)

    def with_like(self, piece: Piece, like: str | None) -> Piece:
        """`like` is the name of one of the project's files to sound like."""
        if like is not None and like not in self.project.likes:
            raise OptionError(f"{like} is no longer there to sound like. Choose it again.")
        return replace(piece.with_options(like=like), like=self.project.likes[like] if like else "")

    def ask(self, name: str, message: str, choices: Mapping[str, str]) -> str:
        """`choices` has the label of each answer. The page adds Cancel."""
        if self.answers.get(name) not in choices:
            raise Question(name, message, choices)
        return self.answers[name]

    def may_drop_edits(self, pieces: Sequence[Piece]) -> bool:
        return self.may_drop_work_on([piece for piece in pieces if piece.is_edited])

    def may_drop_work_on(self, edited: Sequence[Piece]) -> bool:
        """True if the user agrees, or if there are none. The command line cannot ask, and keeps it."""
        if not edited:
            return True
        if self.answers.get("edits") != "keep":
            message = f"This drops your edits to {named(edited)}. Undo would bring them back."
            self.ask("edits", message, {"drop": "Drop the edits"})
        return self.answers["edits"] == "drop"


class Session:
    def __init__(self, store: Store, watch: Progress = lambda share: None) -> None:
        """`watch` is told each job's progress, and may call `cancel`. It serves where no other thread can look on."""
        self.store, self.workshop, self._watch = store, Workshop(store), watch
        self.maker, self.images = Maker(self.workshop), Images(self.workshop)
        self.progress: float | None = None  # of the request in hand
        self._busy, self._cancelled = threading.Lock(), threading.Event()
        self._project = lru_cache(4)(lambda key: Project.from_json(store.get_json(key)) if key else Project())

    def now(self) -> tuple[Project, int]:
        """The project, and its revision."""
        key, revision = self.store.latest()
        return self._project(key), revision

    def run(
        self,
        work: Callable[[Job], object],
        step: str,
        revision: int | None = None,
        phrase: int = 0,
        answers: Mapping[str, str] | None = None,
    ) -> tuple[Job, int]:
        """Gives the finished job, and the revision that it leaves. Only a script's export may name no revision."""
        with self._busy, collected_warnings() as warnings:
            before, latest = self.now()
            if revision not in (None, latest):
                raise StaleError("Another tab has changed the work, so that was not done. This page has now caught up.")
            self._cancelled.clear()
            self.progress = 0.0
            job = Job(self.maker, self.images, before, phrase, self._report, answers or {}, notes=warnings)
            try:
                work(job)
                self._report(1)
                if job.project != before:
                    touched = job.phrase if len(job.project.phrases) >= len(before.phrases) else phrase
                    self.store.save(asdict(replace(job.project, step=step, touched=touched)))
            except CancelledError:
                raise OptionError("Cancelled. Nothing has changed.") from None
            finally:
                self.progress = None
            job.project, latest = self.now()
            streams = {piece.id: piece.stream.key for piece in self.workshop.pieces(before)}
            job.kept_phrases = [piece.id for piece in job.pieces if streams.get(piece.id) == piece.stream.key]
            return job, latest

    def revision_when_idle(self) -> int:
        """It waits for the request in hand, whose page may have been reloaded since."""
        with self._busy:
            return self.store.latest()[1]

    def cancel(self) -> None:
        self._cancelled.set()

    def _report(self, share: float) -> None:
        self._watch(share)
        if self._cancelled.is_set():
            raise CancelledError
        self.progress = share


def named(pieces: Sequence[Piece]) -> str:
    names = [piece.name for piece in pieces[:MOST_NAMED]]
    return listed([*names, f"{len(pieces) - MOST_NAMED:,} more"] if len(pieces) > MOST_NAMED else names)
