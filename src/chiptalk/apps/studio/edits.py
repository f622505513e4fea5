"""What can be done to a run of frames, on any chip. Each edit takes all the rows, and gives all of them anew."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from chiptalk.apps.studio.nudging import forgetting_nudges, nudged_rows
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import END_MARKS, Control, Editor
from chiptalk.support.errors import OptionError, check_range

Rows = Sequence[Fields]


def control_named(editor: Editor[Any], name: str) -> Control:
    for control in editor.controls:
        if control.name == name:
            return control
    raise OptionError(f"This chip's frames have no {name!r}.")


def empty(editor: Editor[Any]) -> bytes:
    """A phrase to build from the palette: a pause to insert after, and the closing pause."""
    if editor.pause is None:
        raise OptionError("This chip has no palette to build a phrase from.")
    return editor.pack([dict(editor.pause), dict(editor.pause)])


# Edits that change each selected frame.


def drawn(editor: Editor[Any], rows: Rows, selected: slice, control_name: str, values: Sequence[float]) -> list[Fields]:
    """Each frame gets the nearest that the chip has to its value. Where the control is not heard, nothing changes."""
    chosen, control = _chosen(rows, selected), control_named(editor, control_name)
    if not control.lane:
        raise OptionError(f"{control.label} cannot be drawn.")
    if len(values) != len(chosen) or not all(map(math.isfinite, values)):
        raise OptionError("A line needs one number for each of its frames.")
    changed = [_with_value(editor, row, control, value) for row, value in zip(chosen, values, strict=True)]
    return _changed(editor, rows, selected, changed)


def set_to(editor: Editor[Any], rows: Rows, selected: slice, control_name: str, code: int) -> list[Fields]:
    control = control_named(editor, control_name)
    return _changed(editor, rows, selected, [_with_code(editor, row, control, code) for row in _chosen(rows, selected)])


def nudged(editor: Editor[Any], rows: Rows, selected: slice, control_name: str, steps: int) -> list[Fields]:
    """So many of the chip's steps up or down. As many the other way give the same frames again."""
    changed = nudged_rows(editor, _chosen(rows, selected), control_named(editor, control_name), steps)
    return _changed(editor, rows, selected, changed)


def flipped(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    """Noise for voice, and voice for noise."""
    chosen = _chosen(rows, selected)
    if (changed := [editor.flipped(row) for row in chosen]) == chosen:
        raise OptionError(
            "These frames have no other voicing. Silence has none, and a phoneme needs a partner, as S has in Z."
        )
    return _changed(editor, rows, selected, changed)


def _with_value(editor: Editor[Any], row: Fields, control: Control, value: float) -> Fields:
    if (present := editor.value(row, control)) is None:
        return row
    distances = np.fmin(np.abs(np.subtract(editor.values(row, control), value)), np.inf)  # NaN becomes infinity
    code = int(distances.argmin())
    is_nearer = distances[code] < abs(present - value)  # two codes may have one value
    return _with_code(editor, row, control, code if is_nearer else row[control.name])


def _with_code(editor: Editor[Any], row: Fields, control: Control, code: int) -> Fields:
    check_range(f"code for {control.label}", code, 0, control.highest)
    return editor.with_code(forgetting_nudges(row, control), control.name, int(code))


def _changed(editor: Editor[Any], rows: Rows, selected: slice, changed: Rows) -> list[Fields]:
    return editor.settled(rows, [*rows[: selected.start], *changed, *rows[selected.stop :]], selected)


# Edits that put other frames in the selection's place.


def spliced(editor: Editor[Any], rows: Rows, selected: slice, fresh_rows: Rows) -> list[Fields]:
    """The fresh rows come from another phrase for the same chip."""
    return _replaced(editor, rows, selected, [editor.copy_of(row) for row in fresh_rows])


def deleted(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    return _replaced(editor, rows, selected, [])


def inserted(editor: Editor[Any], rows: Rows, selected: slice, phoneme: int | None) -> list[Fields]:
    """A copy of the last selected frame, or a phoneme from the palette, after it."""
    last = _chosen(rows, selected)[-1]
    row = editor.copy_of(last)
    if phoneme is not None:
        if not editor.controls[0].names:
            raise OptionError("This chip has no palette of phonemes.")
        row = _with_code(editor, editor.fresh(row), editor.controls[0], phoneme)
    return _replaced(editor, rows, slice(selected.stop - 1, selected.stop), [last, row])


def split(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    """Each into two halves, or into two of the shortest."""
    halves = [half for row in _chosen(rows, selected) for half in _in_place_of(editor, [row], editor.halves(row))]
    return _replaced(editor, rows, selected, halves)


def merged(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    """Into one frame like the middle one, as near to their whole length as the chip can."""
    if len(chosen := _chosen(rows, selected)) < 2:
        raise OptionError("Select two or more frames to merge.")
    whole = editor.with_seconds(editor.copy_of(chosen[len(chosen) // 2]), sum(map(editor.seconds, chosen)))
    return _replaced(editor, rows, selected, [whole])


def stretched(editor: Editor[Any], rows: Rows, selected: slice, factor: float) -> list[Fields]:
    """Frames are lengthened where they can be, and otherwise repeated or dropped. At least one step is taken."""
    chosen = _chosen(rows, selected)
    check_range("stretch", factor, 0.1, 10)
    if factor == 1:
        return list(rows)
    for attempt in (factor, factor**2, factor**4):
        made = _scaled(editor, chosen, attempt)
        if made and list(map(editor.seconds, made)) != list(map(editor.seconds, chosen)):
            return _replaced(editor, rows, selected, made)
    if factor > 1:
        raise OptionError("These frames cannot be made longer by so little. Select more, or insert a frame.")
    raise OptionError("These frames cannot be made any shorter. Delete some.")


def _scaled(editor: Editor[Any], rows: Rows, factor: float) -> list[Fields]:
    made: list[Fields] = []
    owed = 0.0
    for row in rows:
        owed += factor * editor.seconds(row)
        pieces, piece = [], editor.with_seconds(row, owed)
        while owed > editor.seconds(piece) / 2:
            pieces.append(piece)
            owed -= editor.seconds(piece)
            piece = editor.with_seconds(editor.copy_of(row), owed)
            if editor.seconds(piece) < editor.seconds(row) / 2:  # a scrap would cost as much as a whole frame
                break
        made += _in_place_of(editor, [row], pieces) if pieces[1:] else pieces
    return made


def _replaced(editor: Editor[Any], rows: Rows, selected: slice, new_rows: Rows) -> list[Fields]:
    """A header or an end mark stays where it was. If its frame is deleted, the nearest frame takes it over."""
    chosen, before, after = _chosen(rows, selected), list(rows[: selected.start]), list(rows[selected.stop :])
    if new_rows:
        return [*before, *_in_place_of(editor, chosen, new_rows), *after]
    if not before and not after:
        raise OptionError("A phrase needs at least one frame. To be rid of it all, remove the phrase.")
    if after:
        after[0] = next(filter(None, (_opening(editor, row) for row in [after[0], *chosen[::-1]])), {}) | after[0]
    if before:
        before[-1] = next(filter(None, map(_end_marks, [before[-1], *chosen])), {}) | before[-1]
    return before + after


def _in_place_of(editor: Editor[Any], old_rows: Rows, new_rows: Rows) -> list[Fields]:
    """With what opened the old rows on the first, and their end marks on the last."""
    made = list(new_rows)
    if marks := _end_marks(old_rows[-1]):
        if len(old_rows) == 1:
            made = [{name: code for name, code in row.items() if name not in marks} for row in made]
        made[-1] = made[-1] | marks
    if opening := _opening(editor, old_rows[0]):
        if len(old_rows) == 1:
            made = [{name: code for name, code in row.items() if name not in opening} for row in made]
        made[0] = made[0] | opening
    return made


def _opening(editor: Editor[Any], row: Fields) -> Fields:
    return {name: row[name] for name in editor.opening_keys if name in row}


def _end_marks(row: Fields) -> Fields:
    return {name: code for name, code in row.items() if name.startswith(END_MARKS)} if f"{END_MARKS}0" in row else {}


def _chosen(rows: Rows, selected: slice) -> list[Fields]:
    if not 0 <= selected.start < selected.stop <= len(rows):
        raise OptionError("Select some frames first.")
    return list(rows[selected])
