"""The data book's three sine recipes: a lead-in, and then six codes over and over."""

import numpy as np

from chiptalk.chips.common.chip import Chip
from chiptalk.chips.oki.arithmetic import Codes, State
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.fit.coder import Coder
from chiptalk.chips.oki.fit.landing import landing
from chiptalk.chips.oki.shaping import Shaping
from chiptalk.support.errors import OptionError, check_range, listed

CYCLE = "409C81"
LEAD_INS = {0.85: "000BBB7F7F4C00", 1.5: "0003337F7F4C4C", 2.6: "00007F7F7F4C00"}  # by volts from peak to peak, at 5 V
LONGEST_SECONDS = 600


def tone(chip: Chip, volts: float, seconds: float) -> bytes:
    if not isinstance(chip, OkiChip):
        raise OptionError(f"The test tones are from Oki's data book, and {chip.name} does not play them.")
    data = chip.finished(chip.code_packing.pack(_sine(chip.shaping, volts, seconds, chip.sample_rate)))
    if data is None:
        raise OptionError(f"The data of {chip.name} cannot hold this tone. Give --chip msm5205.")
    return data


def _sine(shaping: Shaping, volts: float, seconds: float, rate: float) -> Codes:
    """A tone at a sixth of the sample rate, which then comes back to the centre."""
    if volts not in LEAD_INS:
        raise OptionError(f"The data book has no tone of {volts} V: give {listed(LEAD_INS, 'or')}.")
    if shaping.arithmetic.bits != 4 or shaping.arithmetic.level_bits != 12:
        raise OptionError("The data book's tones need 4-bit codes and a 12-bit level.")
    check_range("length", seconds, 0.01, LONGEST_SECONDS, "seconds")
    lead_in, cycle = (np.array([int(digit, 16) for digit in text], np.uint8) for text in (LEAD_INS[volts], CYCLE))
    codes = np.concatenate([lead_in, np.tile(cycle, round(seconds * rate / len(cycle)))])
    coder = Coder(shaping.arithmetic, "fast", shaping.lift)
    state = coder.arithmetic.play(codes, State()).state
    return np.concatenate([codes, landing(coder, state, len(codes), shaping.packing.group)])
