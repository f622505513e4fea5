"""The fewest new codes that rid a stream of wraps, of a ramp of padding and of a click at its end."""

import numpy as np

from chiptalk.chips.oki.faults import ramp_bytes
from chiptalk.chips.oki.fit.coder import Coder
from chiptalk.chips.oki.fit.landing import landing
from chiptalk.chips.oki.stream import Stream


def repaired(stream: Stream) -> bytes:
    """From the first overflow on, new codes follow what a decoder that clamps would play."""
    data = stream.data[: len(stream.data) - ramp_bytes(stream.data)]
    coder, codes = Coder(stream.arithmetic, "normal"), stream.packing.unpack(data)
    played = coder.arithmetic.play(codes, coder.arithmetic.start)
    state = played.state
    if played.overflows:
        kept = codes[: played.first_overflow]
        targets = played.levels[len(kept) :].astype(np.float32)
        rest, state = coder.follow(targets, coder.arithmetic.play(kept, coder.arithmetic.start).state)
        codes = np.concatenate([kept, rest])
    return stream.packing.pack(np.concatenate([codes, landing(coder, state, len(codes), stream.packing.group)]))
