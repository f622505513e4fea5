"""The two outputs of a real TMS5220, as Simon Inns recorded them in his Speak5220 project."""

import numpy as np

from chiptalk.chips.common.parts import Samples, Signals
from chiptalk.chips.ti.chip import TiChip

# In steps, for each bit of code + 128, measured on one chip. The step from -1 to 0 is six steps high.
DAC_WEIGHTS = (0.86, 1.82, 3.99, 7.85, 15.79, 32.33, 63.97, 132.64)
IDLE_CODE, LOWEST_CODE, HIGHEST_CODE = -1, -128, 127
CODE_SCALE = 64  # a ten-bit code fills the top of a sample


class Pins(Signals[TiChip]):
    NAMES = ("dac", "digital")

    def render(self, data: bytes, name: str) -> tuple[Samples, float]:
        engine = self.chip.engine
        core = engine.chip_core()
        core.rate, core.gives_codes = engine.rate_code, True
        codes = engine.play(engine.rows_played(self.chip.ordered(data)), core).samples
        if name == "digital":
            return codes * np.int16(CODE_SCALE), engine.rate
        return _dac_samples()[np.clip(codes, LOWEST_CODE, HIGHEST_CODE) - LOWEST_CODE], engine.rate


def pins_of(chip: TiChip) -> Pins | None:
    return Pins(chip) if chip.engine.is_measured else None


def _dac_samples() -> Samples:
    """For each code from the lowest, with the code's own polarity. An idle chip gives 0."""
    levels = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little") @ np.array(DAC_WEIGHTS)
    levels -= levels[IDLE_CODE - LOWEST_CODE]
    return np.asarray(np.rint(levels * np.iinfo(np.int16).max / levels.max()), np.int16)
