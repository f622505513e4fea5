"""General Instrument's SP0256: a twelve-pole filter, and a sequencer that unpacks frames for it from ROM."""

from chiptalk.chips.sp0256.variants import CHIPS

__all__ = ["CHIPS"]
