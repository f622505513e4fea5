"""Makes the speech chips of the 1980s talk.

speech = chiptalk.say("Turn left", chip="talkie")
speech.save("turn_left.h")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from chiptalk.audio.sound import Sound
from chiptalk.errors import BudgetError, ChiptalkError, ChiptalkWarning, InputError, OptionError, OutputError
from chiptalk.loading import load
from chiptalk.roms.rom import Rom
from chiptalk.saying import say, speak
from chiptalk.speech import Speech, device, encode, tone

if TYPE_CHECKING:
    from chiptalk.analogue.filter import Filter, design_filter
    from chiptalk.chips.sp0256.assembler import assemble
    from chiptalk.chips.sp0256.disassembler import disassemble
    from chiptalk.running import run
    from chiptalk.singing import sing
    from chiptalk.vocabulary.building import build_rom

_LOADED_ON_USE = {  # since start-up counts
    "Filter": "analogue.filter",
    "design_filter": "analogue.filter",
    "assemble": "chips.sp0256.assembler",
    "disassemble": "chips.sp0256.disassembler",
    "run": "running",
    "sing": "singing",
    "build_rom": "vocabulary.building",
}

__all__ = [
    "BudgetError",
    "ChiptalkError",
    "ChiptalkWarning",
    "Filter",
    "InputError",
    "OptionError",
    "OutputError",
    "Rom",
    "Sound",
    "Speech",
    "assemble",
    "build_rom",
    "design_filter",
    "device",
    "disassemble",
    "encode",
    "load",
    "run",
    "say",
    "sing",
    "speak",
    "tone",
]


def __getattr__(name: str) -> object:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'chiptalk' has no attribute {name!r}")
    return getattr(import_module(f"chiptalk.{_LOADED_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return __all__
