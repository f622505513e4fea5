"""The checks on existing data before it goes into an image."""

import re

from chiptalk.api.speech import Speech, chip_of
from chiptalk.chips.ranking import better_reading
from chiptalk.support.errors import InputError, warn

NO_STOP, NO_TABLE = "no-stop", "no-table"


def admitted(speech: Speech, label: str, order_option: str) -> Speech:
    """With its ending, and with a warning of each other fault.

    order_option: how the user gives the data's own bit order, with {} for it. Plain `bit_order` is the image's.
    """

    def reworded(message: str) -> str:
        return re.sub(r"--bit-order (\w+)", lambda found: order_option.format(found[1]), message)

    faults = speech.faults()
    for fault in faults:
        if fault.kind == NO_TABLE:
            raise InputError(f"In {label}: {fault.message}")
    if misread := [reworded(fault.message) for fault in faults if fault.kind.endswith("-order")]:
        if any(fault.kind == NO_STOP for fault in faults):
            raise InputError(f"{label} has no stop frame as it is being read. {misread[0]}")
        warn(f"{label}: {misread[0]}")
        return speech
    chip = chip_of(speech)
    if better := better_reading([speech.data], chip):
        order = better.chip.bit_order
        is_mirrored = better.chip.reads_like(chip) and order != chip.bit_order
        cure = f"Give {order_option.format(order)}" if is_mirrored else "Change it with `chiptalk convert` first"
        warn(f"{label} fits {better.options} much better than it fits this image. {cure}.")
    speech = stopped(speech, label)
    for fault in speech.faults():
        warn(f"{label}: {fault.message}")
    return speech


def stopped(speech: Speech, label: str) -> Speech:
    """Without a stop frame, the chip would read on into the next phrase."""
    if all(fault.kind != NO_STOP for fault in speech.faults()):
        return speech
    warn(f"{label} has no stop frame, so one was added, and any overload cured.")
    return speech.repaired()
