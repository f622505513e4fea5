"""Frames as rows of named codes. A row that has a starting pitch begins a speech file."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from chiptalk.chips.common.columns import Column, FieldError, Fields, code_in
from chiptalk.chips.mea8000.files import MOST_FRAMES, SpeechFile
from chiptalk.chips.mea8000.tables import FIELD_NAMES, MASKS

FRAME_COLUMNS = [Column(name, highest) for name, highest in zip(FIELD_NAMES, MASKS.tolist(), strict=True)]
HEADER_COLUMNS = [Column("start_pitch", 255), Column("free_byte", 255, is_optional=True)]


def named_rows(files: Sequence[SpeechFile], has_headers: bool) -> list[Fields]:
    return [
        dict(zip(FIELD_NAMES, codes, strict=True))
        | ({"start_pitch": file.pitch_byte, "free_byte": file.free_byte} if has_headers and not number else {})
        for file in files
        for number, codes in enumerate(file.rows.tolist())
    ]


def files_of(rows: Sequence[Fields], start_pitch: int) -> list[SpeechFile]:
    """With a `start_pitch` the rows are bare frames."""
    codes = np.array([[code_in(rows, at, name) for name in FIELD_NAMES] for at in range(len(rows))], np.int16)
    if start_pitch:
        return [SpeechFile(start_pitch, codes)]
    starts = [at for at, row in enumerate(rows) if not at or "start_pitch" in row]
    for start, stop in pairwise([*starts, len(rows)]):
        if stop - start > MOST_FRAMES:
            raise FieldError(start + MOST_FRAMES, "the speech file is full. Begin another with a start_pitch")
    return [
        SpeechFile(code_in(rows, start, "start_pitch"), codes[start:stop], free_byte=rows[start].get("free_byte", 0))
        for start, stop in pairwise([*starts, len(rows)])
    ]
