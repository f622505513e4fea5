"""The Philips MEA8000, a four-formant synthesiser."""

from chiptalk.chips.mea8000.variants import CHIPS

__all__ = ["CHIPS"]
