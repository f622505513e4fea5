"""Fitting a selection again, with more or fewer bits."""

from contextlib import suppress
from typing import Any

from chiptalk.apps.studio.edits import spliced
from chiptalk.apps.studio.making import excerpt_of
from chiptalk.apps.studio.session import Job
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Editor
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, OptionError

STEP = 1.35  # in the bit rate
MOST_TRIES = 4
CONTEXT_SECONDS = 4  # on either side, so that the level comes out as it did for the whole phrase


def refitted(job: Job, wants_more: bool, editor: Editor[Any], rows: list[Fields], selected: slice) -> list[Fields]:
    """All the rows, with the selection made anew from the part of the source that its rows came from."""
    piece = job.piece
    chosen, track = rows[selected], job.maker.track(piece, editor.chip)
    start = min(row["origin"] for row in chosen) / 1000
    stop = max(row["origin"] / 1000 + editor.seconds(row) for row in chosen)
    offset = max(min(start, track.seconds) - CONTEXT_SECONDS, 0)
    if offset or stop + CONTEXT_SECONDS < track.seconds:
        track = excerpt_of(track, offset, stop + CONTEXT_SECONDS)
    size, bitrate = len(editor.pack(rows)), sum(row["bitrate"] for row in chosen) / len(chosen)
    for _ in range(MOST_TRIES):
        bitrate *= STEP if wants_more else 1 / STEP
        with suppress(BudgetError):
            goal = Goal(bitrate=max(bitrate, 1), gain=piece.options.get("gain"), progress=job.report)
            speech = job.maker.encoded(piece, editor.chip, goal, track)
            fresh = [
                editor.copy_of(row) | {"origin": round(1000 * (offset + frame.start)), "bitrate": round(bitrate)}
                for row, frame in zip(editor.unpack(speech.data), speech.frames(), strict=False)
                if start <= offset + frame.start + frame.seconds / 2 < stop
            ]
            if fresh:
                changed = spliced(editor, rows, selected, fresh)
                growth = len(editor.pack(changed)) - size
                if growth > 0 if wants_more else growth < 0:
                    return changed
    raise OptionError(f"The encoder can {'use no more' if wants_more else 'do with no fewer'} bits here. Select more.")
