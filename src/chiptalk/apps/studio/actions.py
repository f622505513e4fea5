"""Everything that the page can ask for. Each action is one step of the history."""

import inspect
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any, NotRequired, TypedDict

from chiptalk.api.speech import chip_of, speech_of
from chiptalk.apps.studio import edits
from chiptalk.apps.studio.pieces import Piece, Workshop, chip_for
from chiptalk.apps.studio.refitting import refitted
from chiptalk.apps.studio.store import Store
from chiptalk.chips import DEFAULT_CHIP, FAMILIES, find_chip
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Editor
from chiptalk.formats.phrase import Phrase, made_unique
from chiptalk.machines import find_machine
from chiptalk.support.errors import OptionError, check_range, collected_warnings, warn
from chiptalk.support.workers import Progress, side_by_side

LONGEST_TEXT, LONGEST_NAME, MOST_PHRASES = 5000, 100, 5000
EXAMPLE = "Warning! The reactor is getting too hot."
SHORTEST_SECONDS = 0.02
SOUND_SETTINGS = ("clock", "rate", "model")  # they change how frames sound, and not how they are written


class State(TypedDict):
    phrases: list[str]  # keys of pieces
    current: int
    budget: int | None
    opened: str | None  # the digest of the file that the studio was started with
    image: NotRequired[dict[str, Any]]  # the keys of the last vocabulary opened that lay out its image


class Session:
    def __init__(self, store: Store) -> None:
        self.store, self.workshop = store, Workshop(store)
        self.progress: float | None = None  # of the action in hand
        self.selection: tuple[int, int] | None = None  # that it leaves
        self.compared: list[str] = []
        self._busy, self._cancelled = threading.Lock(), threading.Event()

    @property
    def state(self) -> State:
        state: State = self.store.state or State(phrases=[], current=0, budget=None, opened=None)
        return state

    @property
    def piece(self) -> Piece:
        return self.workshop.piece(self.state["phrases"][self.state["current"]])

    def run(self, action: Callable[[], object]) -> list[str]:
        """One at a time. Gives its warnings."""
        with self._busy, collected_warnings() as warnings:
            self._cancelled.clear()
            self.progress, self.selection, self.compared = 0.0, None, []
            try:
                action()
            except CancelledError:
                warnings.append("Cancelled. Nothing has changed.")
            finally:
                self.progress = None
        return list(dict.fromkeys(warnings))

    def ask(self, name: str, arguments: Mapping[str, Any]) -> list[str]:
        if (action := getattr(self, f"do_{name}", None)) is None:
            raise OptionError(f"There is no action {name!r}.")
        inspect.signature(action).bind(**arguments)
        return self.run(lambda: action(**arguments))

    def cancel(self) -> None:
        self._cancelled.set()

    def report(self, share: float) -> None:
        if self._cancelled.is_set():
            raise CancelledError
        self.progress = share

    def add(self, pieces: Sequence[Piece], **changes: Any) -> None:
        state = self.state
        if len(state["phrases"]) + len(pieces) > MOST_PHRASES:
            raise OptionError(f"The studio holds {MOST_PHRASES:,} phrases at most.")
        old = [self.workshop.piece(key).name for key in state["phrases"]]
        names = made_unique([*old, *(piece.name[:LONGEST_NAME] for piece in pieces)])[len(old) :]
        keys = [self.workshop.keep(replace(piece, name=name)) for piece, name in zip(pieces, names, strict=True)]
        self.report(1)
        self.store.save(state | {"phrases": [*state["phrases"], *keys], "current": len(old)} | changes)

    def _change(self, piece: Piece) -> None:
        state = self.state
        self.report(1)
        if state["phrases"][state["current"]] != (key := self.workshop.keep(piece)):
            state["phrases"][state["current"]] = key
            self.store.save(state)

    def like_present(self, name: str, kind: str, **source: Any) -> Piece:
        """A new phrase is for the same chip as the one in view."""
        if not self.state["phrases"]:
            return Piece(name, kind, DEFAULT_CHIP, **source)
        return Piece(name, kind, self.piece.chip, self.piece.machine, self.piece.given, **source)

    # The list of phrases.

    def do_undo(self) -> None:
        self.store.undo()

    def do_redo(self) -> None:
        self.store.redo()

    def do_show(self, number: int) -> None:
        check_range("phrase number", number, 0, len(self.state["phrases"]) - 1)
        self.store.save(self.state | {"current": number}, is_step=False)

    def do_say(
        self,
        text: str,
        voice: str = "default",
        language: str = "en",
        speed: float = 1.0,
        pitch: float = 0.0,
        is_new: bool = True,
    ) -> None:
        if len(text) > LONGEST_TEXT or not text.strip():
            raise OptionError(f"Type something to say, of up to {LONGEST_TEXT:,} characters.")
        name = "_".join("".join(filter(str.isalnum, word)) for word in text.lower().split()[:3]).strip("_") or "phrase"
        piece = self.like_present(name, "text", text=text, voice=voice, language=language, speed=speed, pitch=pitch)
        piece = self.workshop.made(piece, self.report)
        self.add([piece]) if is_new else self._change(replace(piece, name=self.piece.name))

    def do_remove(self) -> None:
        state = self.state
        if len(state["phrases"]) == 1:
            raise OptionError("This is the only phrase. Add another first.")
        del state["phrases"][state["current"]]
        self.store.save(state | {"current": max(state["current"] - 1, 0)})

    def do_rename(self, name: str) -> None:
        state, name = self.state, name.strip()
        others = (key for at, key in enumerate(state["phrases"]) if at != state["current"])
        if not 0 < len(name) <= LONGEST_NAME or name.casefold() in (
            self.workshop.piece(key).name.casefold() for key in others
        ):
            raise OptionError(f"A name must be unlike the others, and have 1 to {LONGEST_NAME} characters.")
        self._change(replace(self.piece, name=name))

    def do_budget(self, size: int | None) -> None:
        check_range("budget", 1 if size is None else size, 1, 1 << 28, "bytes")
        self.store.save(self.state | {"budget": size and int(size)})

    # The whole phrase.

    def do_chip(
        self, chip: str | None, machine: str | None, settings: dict[str, Any], keeps_bytes: bool = False
    ) -> None:
        """The bytes, and so any edits, are carried over where the chips allow it."""
        old = self.piece
        new = replace(
            old, chip=find_chip(chip or find_machine(str(machine)).chip).name, machine=machine, given=settings
        )
        target, speech = chip_for(new), self.workshop.speech(old)
        source = chip_of(speech)
        if keeps_bytes:
            self._change(self.workshop.of_data(speech_of(Phrase(old.name, speech.data, target.for_playing())), machine))
            return
        is_own_work = old.origins or old.kind == "data"
        data = source.recoded(speech.data, target) if is_own_work else None
        if data is None and old.origins and target.name == old.chip:
            sound = {name: getattr(source, name) for name in SOUND_SETTINGS if name in target.settings}
            data = source.recoded(speech.data, replace(target.for_playing(), **sound))
        if data is None:
            self._change(
                self.workshop.made(
                    replace(new, recording=self.workshop.with_source(old).recording, size=None), self.report
                )
            )
            if old.origins:
                warn(f"The phrase was encoded again for {target.name}, without your edits. Undo brings them back.")
        else:
            self._change(self.workshop.holding(new, speech_of(Phrase(None, data, target.for_playing()))))

    def do_size(self, share: float | None) -> None:
        self._change(self.workshop.made(replace(self.piece, size=share), self.report))

    def do_gain(self, decibels: float | None) -> None:
        self._change(self.workshop.made(replace(self.piece, gain=decibels), self.report))

    def do_trim(self, start: float, stop: float) -> None:
        """Keep only that part of the source."""
        piece = self.piece
        before, seconds = piece.kept[0] if piece.kept else 0, self.workshop.track(piece).seconds
        check_range("start", start, 0, seconds - SHORTEST_SECONDS, "seconds")
        check_range("length", stop - start, SHORTEST_SECONDS, 1e6, "seconds")
        trimmed = replace(piece, kept=(before + start, before + min(stop, seconds)), natural_bytes=0)
        self._change(self.workshop.made(trimmed, self.report))

    def do_repair(self) -> None:
        self._change(
            self.workshop.holding(self.workshop.with_source(self.piece), self.workshop.speech(self.piece).repaired())
        )

    def do_compare(self) -> None:
        """The same source on one chip of each kind. Nothing changes until one is taken."""
        source = replace(self.workshop.with_source(self.piece), machine=None, given={}, size=None, gain=None)
        chips = [
            chip.name
            for family in FAMILIES
            for chip in family
            if chip.encoder and (chip is family[0] or chip.is_distinct)
        ]

        def job(number: int, progress: Progress) -> str | None:
            with collected_warnings():
                try:
                    return self.workshop.keep(self.workshop.made(replace(source, chip=chips[number]), progress))
                except OptionError:
                    return None

        self.compared = list(filter(None, side_by_side(job, len(chips), self.report)))

    def do_take(self, key: str) -> None:
        self._change(replace(self.workshop.piece(key), name=self.piece.name))

    # Frames, from `first` to `last`.

    def do_draw(self, control: str, points: list[tuple[int, float]]) -> None:
        editor, rows = self._editing()
        for number, value in points:
            check_range("frame number", number, 0, len(rows) - 1)
            rows[number] = edits.with_value(editor, rows[number], edits.control_named(editor, control), value)
        self._change(self.workshop.with_rows(self.piece, editor, rows))

    def do_set(self, first: int, last: int, control: str, code: int) -> None:
        self._each(
            first,
            last,
            lambda editor, row: edits.with_code(editor, row, edits.control_named(editor, control), int(code)),
        )

    def do_nudge(self, first: int, last: int, control: str, steps: int) -> None:
        self._each(
            first, last, lambda editor, row: edits.nudged(editor, row, edits.control_named(editor, control), int(steps))
        )

    def do_flip(self, first: int, last: int) -> None:
        self._each(first, last, lambda editor, row: editor.flipped(row))

    def do_split(self, first: int, last: int) -> None:
        self._edit(first, last, edits.split)

    def do_merge(self, first: int, last: int) -> None:
        self._edit(first, last, edits.merged)

    def do_stretch(self, first: int, last: int, factor: float) -> None:
        self._edit(first, last, lambda editor, rows: edits.stretched(editor, rows, factor))

    def do_delete(self, first: int, last: int) -> None:
        self._edit(first, last, lambda editor, rows: [])

    def do_insert(self, first: int, last: int, phoneme: int | None = None) -> None:
        """A copy of the last, or a phoneme from the palette, after it."""

        def with_copy(editor: Editor[Any], rows: list[Fields]) -> list[Fields]:
            row = editor.copy_of(rows[-1])
            return [
                *rows,
                row
                if phoneme is None
                else edits.with_code(editor, editor.fresh(row), editor.controls[0], int(phoneme)),
            ]

        self._edit(first, last, with_copy)
        self.selection = last + 1, last + 1

    def do_clear(self) -> None:
        """An empty phrase, to build from the palette: only the closing pause is left."""
        editor, rows = self._editing()
        self._change(self.workshop.with_rows(self.piece, editor, rows[-1:] * 2))
        self.selection = 0, 0

    def do_refit(self, first: int, last: int, wants_more: bool) -> None:
        editor, rows = self._editing()
        piece, selected = self.piece, slice(first, last + 1)
        self._edit(
            first, last, lambda *_: refitted(self.workshop, piece, editor, rows, selected, wants_more, self.report)
        )

    def _editing(self) -> tuple[Editor[Any], list[Fields]]:
        if (editor := self.workshop.editor(self.piece)) is None:
            raise OptionError("This chip's data has no frames to edit. It can be trimmed, and its gain set.")
        return editor, self.workshop.rows(self.piece, editor)

    def _each(self, first: int, last: int, change: Callable[[Editor[Any], Fields], Fields]) -> None:
        self._edit(first, last, lambda editor, rows: [change(editor, row) for row in rows])

    def _edit(self, first: int, last: int, change: Callable[[Editor[Any], list[Fields]], list[Fields]]) -> None:
        editor, rows = self._editing()
        if not 0 <= first <= last < len(rows):
            raise OptionError("Select some frames first.")
        rows[first : last + 1] = changed = change(editor, rows[first : last + 1])
        self._change(self.workshop.with_rows(self.piece, editor, rows))
        first = min(first, len(rows) - 1)
        self.selection = first, first + max(len(changed) - 1, 0)
