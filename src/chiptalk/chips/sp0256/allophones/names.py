"""Allophones as people type them."""

import re

from chiptalk.chips.sp0256.allophones.table import CODES
from chiptalk.errors import InputError, suggestion

# A name without its digit stands for the variant that the data sheet uses most widely.
_SHORT = "KK1 NN1 TT2 RR1 DH1 DD2 UW2 YY1 HH1 BB2 GG1 ER1 PA3"
NAMES = CODES | {name[:-1]: CODES[name] for name in _SHORT.split()}


def codes_of_names(text: str) -> bytes:
    """In any case, and with spaces, commas, slashes, hyphens or the like between them."""
    codes = bytearray()
    for name in re.findall(r"[^\W_]+", text.upper()):
        if name not in NAMES:
            raise InputError(f"{name[:20]!r} is not one of GI's allophones.{suggestion(name[:20], CODES, 3)}")
        codes.append(NAMES[name])
    if not codes:
        raise InputError("The text has no allophones to say.")
    return bytes(codes)
