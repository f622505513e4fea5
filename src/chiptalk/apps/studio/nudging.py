"""Steps up and down that can be taken back.

A nudged row remembers the code that it started from, and the sum of its steps. So a frame that reaches the end of its
range waits there for the others, and they all come back as they were.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import SILENT_DB, Control, Editor


class _Memory(NamedTuple):
    start: int  # the code before the first nudge
    steps: int
    reached: int  # the code after the latest; if the row has another, some other edit has changed it since
    selected: int  # how many frames were nudged together


def nudged_rows(editor: Editor[Any], rows: Sequence[Fields], control: Control, steps: int) -> list[Fields]:
    """Among frames that sound, a pause stays silent however the energy is nudged."""
    moves = [not control.lane or editor.value(row, control) is not None for row in rows]
    if control.lane == "energy":
        sounds = [bool(_memory_of(row, control)) or (editor.value(row, control) or 0) > SILENT_DB for row in rows]
        if any(both := [one and other for one, other in zip(moves, sounds, strict=True)]):
            moves = both

    def each_nudged(rows: Sequence[Fields]) -> list[Fields]:
        pairs = zip(rows, moves, strict=True)
        return [_nudged(editor, row, control, steps, len(rows)) if can_move else row for row, can_move in pairs]

    made = each_nudged(rows)
    memories = filter(None, (_memory_of(row, control) for row in rows))
    is_stuck = all(old[control.name] == new[control.name] for old, new in zip(rows, made, strict=True))
    if is_stuck and any(memory.selected != len(rows) and memory.steps * steps < 0 for memory in memories):
        return each_nudged([forgetting_nudges(row, control) for row in rows])  # those they wait for are not selected
    return made


def forgetting_nudges(row: Fields, control: Control) -> Fields:
    keys = _keys_of(control.name)
    return {name: code for name, code in row.items() if name not in keys} if keys[0] in row else row


def _nudged(editor: Editor[Any], row: Fields, control: Control, steps: int, selected: int) -> Fields:
    memory = _memory_of(row, control)
    start, steps = (memory.start, memory.steps + steps) if memory else (row[control.name], steps)
    code = _stepped(editor, row | {control.name: start}, control, steps * control.step) if steps else start
    row = editor.with_code(row, control.name, code)
    return row | dict(zip(_keys_of(control.name), _Memory(start, steps, row[control.name], selected), strict=True))


def _stepped(editor: Editor[Any], row: Fields, control: Control, steps: int) -> int:
    if not control.lane:
        return min(max(row[control.name] + steps, 0), control.highest)
    if (value := editor.value(row, control)) is None:
        return row[control.name]
    rungs, codes = _ladder(np.asarray(editor.values(row, control), np.float64).tobytes())
    rung = bisect_left(rungs, value - 1e-9) + steps  # the margin is for rounding
    return codes[min(max(rung, 0), len(codes) - 1)]


@lru_cache(1024)
def _ladder(values: bytes) -> tuple[list[float], list[int]]:
    """The values that are on offer, from the lowest up, and a code for each."""
    rungs, codes = np.unique(np.frombuffer(values), return_index=True)
    return rungs[~np.isnan(rungs)].tolist(), codes[~np.isnan(rungs)].tolist()


def _memory_of(row: Fields, control: Control) -> _Memory | None:
    keys = _keys_of(control.name)
    memory = _Memory(*(row[key] for key in keys)) if keys[0] in row else None
    return memory if memory and memory.reached == row[control.name] else None


@lru_cache
def _keys_of(name: str) -> tuple[str, ...]:
    return tuple(f"{name}_{field}" for field in _Memory._fields)
