"""For those who build or emulate a board: a chip at its pins, and test tones."""

import os

from chiptalk.api.speech import Speech, chip_of, speech_of
from chiptalk.chips import find_chip
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.settings import Value
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.support.files import PathLike, read_bytes


def device(chip: str, *, rom: bytes | PathLike | None = None, **settings: Value | None) -> Device:
    """A chip at its pins, just powered on. `rom` is the image, or the file, of the speech ROM behind it."""
    configured = chip_of(Speech(b"", chip, name=None, **settings))
    image = read_bytes(rom, LARGEST_FILE) if isinstance(rom, str | os.PathLike) else rom
    return configured.device(None if image is None else bytes(memoryview(image)))


def tone(chip: str = "msm5205", *, volts: float = 1.5, seconds: float = 1.0, **settings: Value | None) -> Speech:
    """A sine from Oki's data book, at a sixth of the sample rate: 0.85, 1.5 or 2.6 `volts` from peak to peak."""
    from chiptalk.chips.oki import tones

    configured = find_chip(chip).configure(settings)
    return speech_of(Phrase("tone", tones.tone(configured, volts, seconds), configured.for_playing()))
