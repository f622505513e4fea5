"""Makes the speech chips of the 1980s talk.

speech = chiptalk.say("Turn left", chip="talkie")
speech.save("turn_left.h")
"""

from chiptalk.analogue.filter import Filter, design_filter
from chiptalk.audio.sound import Sound
from chiptalk.chips.sp0256.assembler import assemble
from chiptalk.chips.sp0256.disassembler import disassemble
from chiptalk.errors import ChiptalkError, ChiptalkWarning, InputError, OptionError, OutputError
from chiptalk.loading import load
from chiptalk.saying import say, speak
from chiptalk.speech import Speech, device, encode, tone

__all__ = [
    "ChiptalkError",
    "ChiptalkWarning",
    "Filter",
    "InputError",
    "OptionError",
    "OutputError",
    "Sound",
    "Speech",
    "assemble",
    "design_filter",
    "device",
    "disassemble",
    "encode",
    "load",
    "say",
    "speak",
    "tone",
]
