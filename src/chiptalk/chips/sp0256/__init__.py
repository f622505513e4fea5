"""General Instrument's SP0256: a twelve-pole filter, and a sequencer that unpacks frames for it from ROM."""

from chiptalk.chips.sp0256.allophones.chip import AL2
from chiptalk.chips.sp0256.chip import SP0256

CHIPS = (SP0256, AL2)
