"""Makes the speech chips of the 1980s talk.

speech = chiptalk.say("Turn left", chip="talkie")
speech.save("turn_left.h")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from chiptalk.support.errors import BudgetError, ChiptalkError, ChiptalkWarning, InputError, OptionError, OutputError

if TYPE_CHECKING:
    from chiptalk.api.encoding import encode
    from chiptalk.api.hardware import device, tone
    from chiptalk.api.loading import load
    from chiptalk.api.rom.image import Rom
    from chiptalk.api.running import run
    from chiptalk.api.saying import say, speak
    from chiptalk.api.singing import sing
    from chiptalk.api.speech import Speech
    from chiptalk.api.vocabulary.building import build_rom
    from chiptalk.audio.analogue.filter import Filter, design_filter
    from chiptalk.audio.sound import Sound
    from chiptalk.chips.sp0256.assembler import assemble
    from chiptalk.chips.sp0256.disassembler import disassemble

_LOADED_ON_USE = {  # since start-up counts, and the command must come before NumPy
    **dict.fromkeys(("Filter", "design_filter"), "audio.analogue.filter"),
    "Sound": "audio.sound",
    "assemble": "chips.sp0256.assembler",
    "disassemble": "chips.sp0256.disassembler",
    "load": "api.loading",
    "Rom": "api.rom.image",
    "run": "api.running",
    **dict.fromkeys(("say", "speak"), "api.saying"),
    "sing": "api.singing",
    "Speech": "api.speech",
    "encode": "api.encoding",
    **dict.fromkeys(("device", "tone"), "api.hardware"),
    "build_rom": "api.vocabulary.building",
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
