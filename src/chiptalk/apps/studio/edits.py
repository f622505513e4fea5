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


def _nudged(editor: Editor[Any], row: Fields, control: Control, steps: int) -> Fields:
    """So many of the chip's steps up or down."""
    if not control.lane:
        return with_code(editor, row, control, min(max(row[control.name] + steps, 0), control.highest))
    if (value := editor.value(row, control)) is None:
        return row
    values = np.asarray(editor.values(row, control))
    ladder = np.unique(values[~np.isnan(values)])
    return with_value(editor, row, control, ladder[np.clip(np.searchsorted(ladder, value) + steps, 0, len(ladder) - 1)])


def _split(editor: Editor[Any], rows: Sequence[Fields]) -> list[Fields]:
    """Each into two halves, or into two of the shortest."""
    halves = [editor.with_seconds(row, editor.seconds(row) / 2) for row in rows]
    return [each for half in halves for each in (half, editor.copy_of(half))]


def _merged(editor: Editor[Any], rows: Sequence[Fields]) -> list[Fields]:
    """Into one frame like the middle one, as near to their whole length as the chip can."""
    if len(rows) < 2:
        raise OptionError("Select two or more frames to merge.")
    opening = {name: code for name, code in rows[0].items() if name in editor.opening_keys}
    return [editor.with_seconds(editor.copy_of(rows[len(rows) // 2]) | opening, sum(map(editor.seconds, rows)))]


def _stretched(editor: Editor[Any], rows: Sequence[Fields], factor: float) -> list[Fields]:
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


Rows = Sequence[Fields]


def spliced(editor: Editor[Any], rows: Rows, selected: slice, fresh_rows: Rows) -> list[Fields]:
    return [*rows[: selected.start], *fresh_rows, *rows[selected.stop :]]


def drawn(editor: Editor[Any], rows: Rows, selected: slice, control_name: str, values: Sequence[float]) -> list[Fields]:
    control = control_named(editor, control_name)
    return spliced(
        editor, rows, selected, [with_value(editor, r, control, v) for r, v in zip(rows[selected], values, strict=True)]
    )


def set_to(editor: Editor[Any], rows: Rows, selected: slice, control_name: str, code: int) -> list[Fields]:
    control = control_named(editor, control_name)
    return spliced(editor, rows, selected, [with_code(editor, r, control, code) for r in rows[selected]])


def nudged(editor: Editor[Any], rows: Rows, selected: slice, control_name: str, steps: int) -> list[Fields]:
    control = control_named(editor, control_name)
    return spliced(editor, rows, selected, [_nudged(editor, r, control, steps) for r in rows[selected]])


def flipped(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    return spliced(editor, rows, selected, [editor.flipped(r) for r in rows[selected]])


def split(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    return spliced(editor, rows, selected, _split(editor, rows[selected]))


def merged(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    return spliced(editor, rows, selected, _merged(editor, rows[selected]))


def deleted(editor: Editor[Any], rows: Rows, selected: slice) -> list[Fields]:
    return spliced(editor, rows, selected, [])


def stretched(editor: Editor[Any], rows: Rows, selected: slice, factor: float) -> list[Fields]:
    return spliced(editor, rows, selected, _stretched(editor, rows[selected], factor))


def inserted(editor: Editor[Any], rows: Rows, selected: slice, phoneme: int | None) -> list[Fields]:
    row = editor.copy_of(rows[selected][-1])
    if phoneme is not None:
        row = with_code(editor, editor.fresh(row), editor.controls[0], phoneme)
    return spliced(editor, rows, selected, [*rows[selected], row])


def empty(editor: Editor[Any]) -> bytes:
    if not editor.controls[0].names or not editor.chip.phonemes:
        raise OptionError("This chip has no palette to build a phrase from.")
    pause = "PA" if "PA" in editor.controls[0].names else "PA4 PA4"
    return bytes(
        editor.chip.phonemes.from_names("PA PA" if pause == "PA" else pause, editor.chip.phonemes.ALPHABETS[0])
    )
