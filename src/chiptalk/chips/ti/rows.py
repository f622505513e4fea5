"""Frames as rows of named codes, and as TMS Express writes them in JSON."""

import json
from collections.abc import Sequence

import numpy as np

from chiptalk.chips.common.columns import Column, FieldError, Fields, code_in
from chiptalk.chips.ti.bitstream import STREAM_ORDER, Layout, Rows, fields_to_read
from chiptalk.chips.ti.frames import FIELD_NAMES
from chiptalk.chips.ti.layout import ABSENT, COLUMNS, ENERGY, STOP
from chiptalk.support.errors import InputError

EXPRESS_KEY = '"tms_coeffs"'


def columns_of(layout: Layout) -> list[Column]:
    widths = layout.widths.tolist()
    return [Column(FIELD_NAMES[column], (1 << widths[column]) - 1) for column in STREAM_ORDER if widths[column]]


def named_rows(codes: Rows) -> list[Fields]:
    return [{name: row[at] for at, name in FIELD_NAMES.items() if row[at] != ABSENT} for row in codes.tolist()]


def coded_rows(rows: Sequence[Fields], layout: Layout) -> Rows:
    codes = np.zeros((len(rows), COLUMNS), np.int16)
    for number, row in enumerate(codes):
        if number and codes[number - 1, ENERGY] == STOP:
            raise FieldError(number - 1, f"the energy is {STOP}, which stops the chip, and more frames follow")
        for column, width in fields_to_read(row, layout):
            name = FIELD_NAMES[column]
            code = rows[number].get(name, 0) if name == "repeat" else code_in(rows, number, name)
            if not 0 <= code < 1 << width:
                raise FieldError(number, f"{name} is {code}, and its highest is {(1 << width) - 1}")
            row[column] = code
    return codes


def express_rows(text: str, label: str) -> list[Fields]:
    """It lists no stop frame, and adds one when it packs them."""
    try:
        rows = [
            {
                "energy": int(frame["tms_gain"]),
                "repeat": int(frame["isRepeat"]),
                "pitch": int(frame["tms_pitch"]) if frame["isVoiced"] else 0,
                **{f"k{stage}": int(code) for stage, code in enumerate(frame["tms_coeffs"], 1)},
            }
            for frame in json.loads(text)
        ]
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError) as error:
        raise InputError(f"Cannot read {label} as TMS Express's frames: {str(error)[:80]}.") from None
    return rows if rows and rows[-1]["energy"] == STOP else [*rows, {"energy": STOP}]
