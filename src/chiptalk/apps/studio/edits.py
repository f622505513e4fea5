"""What can be done to a run of frames, on any chip. Each edit gives the new rows for those that are selected."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor
from chiptalk.support.errors import OptionError, check_range


def control_named(editor: Editor[Any], name: str) -> Control:
    for control in editor.controls:
        if control.name == name:
            return control
    raise OptionError(f"This chip's frames have no {name!r}.")


def with_value(editor: Editor[Any], row: Fields, control: Control, value: float) -> Fields:
    """The nearest that the chip has. Where the control is not heard, nothing changes."""
    if not control.lane or not math.isfinite(value):
        raise OptionError(f"{control.label} cannot be set to {value}.")
    distances = np.abs(np.subtract(editor.values(row, control), value))
    if editor.value(row, control) is None or np.isnan(distances).all():
        return row
    return editor.with_code(row, control.name, int(np.nanargmin(distances)))


def with_code(editor: Editor[Any], row: Fields, control: Control, code: int) -> Fields:
    check_range(control.label, code, 0, control.highest)
    return editor.with_code(row, control.name, code)


def nudged(editor: Editor[Any], row: Fields, control: Control, steps: int) -> Fields:
    """So many of the chip's steps up or down."""
    if not control.lane:
        return with_code(editor, row, control, min(max(row[control.name] + steps, 0), control.highest))
    if (value := editor.value(row, control)) is None:
        return row
    values = np.asarray(editor.values(row, control))
    ladder = np.unique(values[~np.isnan(values)])
    return with_value(editor, row, control, ladder[np.clip(np.searchsorted(ladder, value) + steps, 0, len(ladder) - 1)])


def split(editor: Editor[Any], rows: Sequence[Fields]) -> list[Fields]:
    """Each into two halves, or into two of the shortest."""
    halves = [editor.with_seconds(row, editor.seconds(row) / 2) for row in rows]
    return [each for half in halves for each in (half, editor.copy_of(half))]


def merged(editor: Editor[Any], rows: Sequence[Fields]) -> list[Fields]:
    """Into one frame like the middle one, as near to their whole length as the chip can."""
    if len(rows) < 2:
        raise OptionError("Select two or more frames to merge.")
    opening = {name: code for name, code in rows[0].items() if name in editor.opening_keys}
    return [editor.with_seconds(editor.copy_of(rows[len(rows) // 2]) | opening, sum(map(editor.seconds, rows)))]


def stretched(editor: Editor[Any], rows: Sequence[Fields], factor: float) -> list[Fields]:
    """Frames are lengthened where they can be, and otherwise repeated or dropped. At least one step is taken."""
    check_range("stretch", factor, 0.1, 10)
    for attempt in (factor, factor**2, factor**4):
        made: list[Fields] = []
        owed = 0.0
        for row in rows:
            owed += attempt * editor.seconds(row)
            piece = editor.with_seconds(row, owed)
            while owed > editor.seconds(piece) / 2:
                made.append(piece)
                owed -= editor.seconds(piece)
                piece = editor.with_seconds(editor.copy_of(row), owed)
                if editor.seconds(piece) < editor.seconds(row) / 2:  # a scrap would cost as much as a whole frame
                    break
        if made and made != list(rows):
            return made
    raise OptionError("These frames cannot be made any shorter. Delete some.")
