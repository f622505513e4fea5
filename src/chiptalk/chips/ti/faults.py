"""What would go wrong when a stream is played."""

from itertools import pairwise

import numpy as np

from chiptalk.chips.common.bit_order import MIRRORED
from chiptalk.chips.common.chip import Fault
from chiptalk.chips.common.evidence import JUDGED_BYTES, is_clearly_more, smoothness_bits
from chiptalk.chips.ti.bitstream import STARTING_BYTES
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.layout import ENERGY, PARAMETERS, SILENT, STOP
from chiptalk.chips.ti.overloads import overloaded
from chiptalk.support.errors import listed

TIMELY_STOP_BITS, SURPLUS_BYTES = 5, 4  # the evidence of a stop frame that lies so near the end
MOST_NAMED_PLACES = 8
REPAIR = "`convert --repair`"


SPEAK_EXTERNAL, HEADER_BYTES = 0x60, 3
HEADER_FAULT = Fault(
    "header",
    f"It begins with 96 and a length, as a string for Extended BASIC's CALL SAY does. {REPAIR} takes those off.",
)


def strings_in(engine: Engine, data: bytes) -> list[bytes]:
    """The streams in data that is wholly such strings, end to end. Otherwise none."""
    streams, at = [], 0
    while engine.is_52xx and at < len(data) and data[at] == SPEAK_EXTERNAL:
        size = int.from_bytes(data[at + 1 : at + HEADER_BYTES], "big")
        streams.append(data[at + HEADER_BYTES : (at := at + HEADER_BYTES + size)])
    return streams if at == len(data) and all(streams) else []


def evidence(engine: Engine, data: bytes) -> float:
    """A run of silent frames is only zeros, which tell nothing."""
    rows, rest = engine.layout.unpack((strings_in(engine, data) or [data])[0][:JUDGED_BYTES])
    has_timely_stop = STOP in rows[-1:, ENERGY] and not rest[8 * SURPLUS_BYTES :].any()
    rows = rows[(rows[:, ENERGY] != STOP) & ((rows[:, ENERGY] != SILENT) | (np.roll(rows[:, ENERGY], 1) != SILENT))]
    sizes = [len(table) for table in engine.tables.by_parameter]
    return smoothness_bits(rows[:, :PARAMETERS], sizes) + (TIMELY_STOP_BITS if has_timely_stop else 0)


def find_faults(engine: Engine, data: bytes, other_order: str) -> list[Fault]:
    if strings_in(engine, data):
        return [HEADER_FAULT]
    faults = []
    if is_clearly_more(evidence(engine, data[:JUDGED_BYTES].translate(MIRRORED)), evidence(engine, data)):
        faults.append(Fault("bit-order", f"The bits seem to be in the other order. Give --bit-order {other_order}."))
    if STOP not in engine.layout.unpack(data)[0][-1:, ENERGY]:
        message = f"There is no stop frame, so a player reads on into whatever follows the data. {REPAIR} adds one."
        faults.append(Fault("no-stop", message))
    if engine.is_52xx and len(data) < STARTING_BYTES:
        message = (
            f"The chip waits for {STARTING_BYTES} bytes before it speaks. {REPAIR} adds zeros to these {len(data)}."
        )
        faults.append(Fault("too-short", message))
    if frames := np.flatnonzero(overloaded(engine, engine.rows_played(data))).tolist():
        places = tuple(frame for before, frame in pairwise([-2, *frames]) if frame != before + 1)
        named = [*map(str, places[:MOST_NAMED_PLACES])]
        if len(places) > MOST_NAMED_PLACES:
            named.append(f"{len(places) - MOST_NAMED_PLACES} more places")
        message = (
            f"The filter overloads in {len(frames)} of the frames, starting at frame {listed(named)}."
            f" {REPAIR} lowers the energy there."
        )
        faults.append(Fault("overload", message, places[0], places[1:]))
    return faults
