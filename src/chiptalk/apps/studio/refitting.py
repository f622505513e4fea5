"""Fitting a selection again, with more or fewer bits."""

from contextlib import suppress
from typing import Any

from chiptalk.apps.studio.pieces import Piece, Workshop, excerpt_of
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Editor
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, OptionError
from chiptalk.support.workers import Progress

STEP = 1.35  # in the bit rate
MOST_TRIES = 4
CONTEXT_SECONDS = 4  # on either side, so that the level comes out as it did for the whole phrase


def refitted(
    workshop: Workshop,
    piece: Piece,
    editor: Editor[Any],
    rows: list[Fields],
    selected: slice,
    wants_more: bool,
    progress: Progress,
) -> list[Fields]:
    """The new rows for the selection, from the part of the source that its rows came from."""
    chosen, track = rows[selected], workshop.track(piece)
    start = min(row["origin"] for row in chosen) / 1000
    stop = max(row["origin"] / 1000 + editor.seconds(row) for row in chosen)
    offset = max(min(start, track.seconds) - CONTEXT_SECONDS, 0)
    if offset or stop + CONTEXT_SECONDS < track.seconds:
        track = excerpt_of(track, offset, stop + CONTEXT_SECONDS)
    size, bitrate = len(editor.pack(rows)), sum(row["bitrate"] for row in chosen) / len(chosen)
    for _ in range(MOST_TRIES):
        bitrate *= STEP if wants_more else 1 / STEP
        with suppress(BudgetError):
            speech = workshop.encoded(piece, Goal(bitrate=max(bitrate, 1), progress=progress), track)
            fresh = [
                editor.copy_of(row) | {"origin": round(1000 * (offset + frame.start)), "bitrate": round(bitrate)}
                for row, frame in zip(editor.unpack(speech.data), speech.frames(), strict=False)
                if start <= offset + frame.start + frame.seconds / 2 < stop
            ]
            if fresh:
                growth = len(editor.pack([*rows[: selected.start], *fresh, *rows[selected.stop :]])) - size
                if growth > 0 if wants_more else growth < 0:
                    return fresh
    raise OptionError(f"The encoder can {'use no more' if wants_more else 'do with no fewer'} bits here. Select more.")
