"""What would go wrong when a stream is played."""

import numpy as np

from chiptalk.chips.chip import Fault
from chiptalk.chips.evidence import JUDGED_BYTES, is_clearly_more, smoothness_bits
from chiptalk.chips.indexes import MIRRORED
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.frames import ENERGY, PARAMETERS, SILENT, STARTING_BYTES, STOP

TIMELY_STOP_BITS, SURPLUS_BYTES = 5, 4  # the evidence of a stop frame that lies so near the end
REPAIR = "`convert --repair`"


def evidence(engine: Engine, data: bytes) -> float:
    """A run of silent frames is only zeros, which tell nothing."""
    rows, rest = engine.layout.unpack(data[:JUDGED_BYTES])
    has_timely_stop = STOP in rows[-1:, ENERGY] and not rest[8 * SURPLUS_BYTES :].any()
    rows = rows[(rows[:, ENERGY] != STOP) & ((rows[:, ENERGY] != SILENT) | (np.roll(rows[:, ENERGY], 1) != SILENT))]
    sizes = [len(table) for table in engine.tables.by_parameter]
    return smoothness_bits(rows[:, :PARAMETERS], sizes) + TIMELY_STOP_BITS * has_timely_stop


def find_faults(engine: Engine, data: bytes, other_order: str) -> list[Fault]:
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
    overloaded = np.flatnonzero(engine.play(engine.rows_played(data))[1])
    if len(overloaded):
        first = int(overloaded[0])
        message = (
            f"The filter overloads in {len(overloaded)} of the frames, first in frame {first}."
            f" {REPAIR} lowers the energy there."
        )
        faults.append(Fault("overload", message, first))
    return faults
