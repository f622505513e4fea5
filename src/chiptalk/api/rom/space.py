"""Space in an image that no phrase uses: the padding at the end of a bank, and what the user says is free."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.indexes import BLANK, ERASED, Listing
from chiptalk.support.errors import OptionError
from chiptalk.support.quantities import address_of

Free = range | Iterable[range]
LEAST_ZEROS = 32  # fewer at the end of a bank are no sign of padding
GUARD_BYTES = 16  # of padding that follows something unknown, whose own last bytes may be 00 or FF


def padding_in(image: bytes, bank: range, is_known: NDArray[np.bool_]) -> range:
    """The run of 0xFF or of zeros that ends the bank. `is_known` marks the bytes of the index and of the phrases."""
    data, nothing = image[bank.start : bank.stop], range(bank.stop, bank.stop)
    if not data or data[-1] not in BLANK:
        return nothing
    start = bank.start + len(data.rstrip(data[-1:]))
    before = max(start - 1, bank.start)
    if len(known := np.flatnonzero(is_known[before : bank.stop])):
        start = before + int(known[-1]) + 1
    elif start > bank.start:
        start = min(start + GUARD_BYTES, bank.stop)
    return range(start, bank.stop) if data[-1] == ERASED or bank.stop - start >= LEAST_ZEROS else nothing


def span_of(text: str) -> range:
    """Both ends belong to it."""
    ends = re.split(r"-|\.\.|:", text)
    if len(ends) != 2 or not (span := range(address_of(ends[0]), address_of(ends[1]) + 1)):
        raise OptionError(f"--free takes a first and a last offset, such as 0x3000-0x37FF, and not {text!r}.")
    return span


def as_option(span: range) -> str:
    return f"--free 0x{span.start:X}-0x{span.stop - 1:X}"


def checked_free(free: Free, size: int, listing: Listing) -> list[range]:
    spans = [free] if isinstance(free, range) else list(free)
    for span in spans:
        if not isinstance(span, range) or span.step != 1 or not span or span.start < 0:
            raise OptionError(f"Free space is a range of offsets, such as range(0x3000, 0x3800), and not {span!r}.")
        if span.stop > size:
            raise OptionError(
                f"{as_option(span)} is not within the image, whose last byte is 0x{size - 1:X}."
                " Give offsets from its first byte, and not the CPU's addresses."
            )
        if any(overlap(span, part) for part in listing.reserved):
            raise OptionError(f"{as_option(span)} takes in a part of the image's index. Give other space.")
    return spans


def overlap(one: range, other: range) -> bool:
    return max(one.start, other.start) < min(one.stop, other.stop)
