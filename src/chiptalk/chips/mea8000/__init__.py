"""The Philips MEA8000, a four-formant synthesiser."""

from chiptalk.chips.mea8000.chip import MEA8000

CHIPS = (MEA8000,)
