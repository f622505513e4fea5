"""The bytes at which a program stops sending allophones. They stay in the data, and never reach the chip."""

from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, PAUSES

USUAL_MARK = 0xFF
OTHER_USUAL_MARKS = (99, 100, 128, 200, 254)


def end_marks_of(data: bytes) -> bytes:
    """The values that are end marks in this data. 0xFF always is one.

    Another value is a mark if the data ends with it, and it is the only one that is too high for an allophone.
    Currah's programs set the two high bits of real allophones, so it must also be a usual mark or follow a pause.
    Some programs end with 64. The chip takes that for its shortest pause, so it needs no care.
    """
    marks = bytes([USUAL_MARK])
    unpadded = data.rstrip(b"\0")
    high_values = set(unpadded.translate(None, bytes(range(len(ALLOPHONES) + 1)) + marks))
    if len(unpadded) < 2 or high_values != {unpadded[-1]}:
        return marks
    before, last = unpadded[-2:]
    if last in OTHER_USUAL_MARKS or (before in PAUSES and last % len(ALLOPHONES) not in PAUSES):
        return marks + bytes([last])
    return marks


def without_end_marks(data: bytes) -> bytes:
    return data.translate(None, end_marks_of(data))
