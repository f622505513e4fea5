"""Bytes as a chip takes them, or with the bits of each mirrored, as some ROM images have them."""

from typing import Literal

from chiptalk.chips.common.settings import Choice

BitOrder = Literal["auto", "chip", "reversed"]

MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))  # for bytes.translate


def bit_order_option(*orders: BitOrder) -> Choice:
    """The first is the default."""
    help = "Bytes as the chip takes them, or each one mirrored as in some ROM images."
    return Choice("bit_order", help, orders[0], orders)


def in_order(data: bytes, order: BitOrder) -> bytes:
    """From the chip's order to this one, or back."""
    return data.translate(MIRRORED) if order == "reversed" else data
