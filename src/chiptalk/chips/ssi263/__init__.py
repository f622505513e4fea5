"""Silicon Systems' SSI 263A, also sold as the Votrax SC-02: a phoneme synthesiser."""

from chiptalk.chips.ssi263.variants import CHIPS

__all__ = ["CHIPS"]
