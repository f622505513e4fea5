"""Where on the board the sound is taken from: the chip's samples, one of its pins, or after a filter."""

from __future__ import annotations

from typing import TYPE_CHECKING

from chiptalk.audio.sound import Sound
from chiptalk.chips.common.chip import Chip
from chiptalk.support.errors import OptionError, listed, warn

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from chiptalk.audio.analogue.filter import Filter
    from chiptalk.audio.analogue.machine_paths import AudioPath

SHARED_SIGNALS = ("samples", "staircase")


def signal_names(chip: Chip) -> tuple[str, ...]:
    return SHARED_SIGNALS + chip.signals.NAMES if chip.signals else SHARED_SIGNALS


class Rendering:
    """Checks the choice when it is made, so that a mistake shows before any long work."""

    def __init__(self, chip: Chip, signal: str | None, filter: Filter | str | None) -> None:
        self._chip = chip
        self._signal = SHARED_SIGNALS[0] if signal is None else str(signal).lower()
        if self._signal not in (known := signal_names(chip)):
            raise OptionError(f"The chip {chip.name} has no signal {signal!r}: give {listed(known, 'or')}.")
        self._filter = None if filter is None else _filter_of(filter, chip.sample_rate)

    def of(self, data: bytes) -> Sound:
        if self._chip.signals and self._signal not in SHARED_SIGNALS:
            samples, rate = self._chip.signals.render(data, self._signal)
        else:
            samples, rate = self._chip.render(data), self._chip.sample_rate
        if self._signal != "staircase" and not self._filter:
            return Sound(samples, round(rate))
        sound = _analogue(samples, rate, self._filter)
        if not self._filter and sound.rate == round(rate):
            warn(f"At {sound.rate:,} Hz each sample is already a step, so --signal staircase changes nothing.")
        return sound


def through_filter(sound: Sound, filter: str) -> Sound:
    return _analogue(sound.samples, sound.rate, _filter_of(filter, sound.rate))


def _filter_of(filter: Filter | str, rate: float) -> Filter | AudioPath:
    from chiptalk.audio.analogue.filter import Filter, filter_from_text
    from chiptalk.audio.analogue.machine_paths import AUDIO_PATHS

    if isinstance(filter, Filter):
        return filter
    return AUDIO_PATHS.get(str(filter).strip().lower()) or filter_from_text(str(filter), rate)


def _analogue(samples: NDArray[np.int16], rate: float, filter: Filter | AudioPath | None) -> Sound:
    from chiptalk.audio.analogue.output import filtered, staircase

    sound = staircase(samples, rate)
    return filtered(sound, filter.response, filter.settling_seconds) if filter else sound
