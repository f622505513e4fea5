"""What the text formats share."""

from chiptalk.support.seal import BLANK_SEAL

WRITTEN_BY_US = "Speech data, written by chiptalk."
BANNER = f"{WRITTEN_BY_US} {BLANK_SEAL}"  # the first comment above the data in a source file
LINE_BYTES = 16  # in what we write
LARGEST_FILE = 256 << 20  # bytes: four hours of ADPCM at 32 kHz
MOST_BYTES = 64 << 20  # that a text file may stand for, by its gaps, repeats and declared sizes


class TextError(Exception):
    """A fault at an offset in the text. The reader adds the file's name and the line."""

    def __init__(self, message: str, offset: int | None = None) -> None:
        super().__init__(message)
        self.offset = offset


def hex_lines(data: bytes) -> list[str]:
    """Lines such as `0xA9, 0x28,`."""
    return [
        " ".join(f"0x{byte:02X}," for byte in data[start : start + LINE_BYTES])
        for start in range(0, len(data), LINE_BYTES)
    ]


def quoted(word: str) -> str:
    """A piece of a file, short and printable enough for a message."""
    return repr(word if len(word) <= 30 else word[:30] + "...")
