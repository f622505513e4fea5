"""Where the bytes of an Intel HEX or S-record file lie, which reading it as speech data leaves out."""

from dataclasses import dataclass

import numpy as np

from chiptalk.chips.indexes import ERASED
from chiptalk.formats.records import holds_records, parsed_records
from chiptalk.formats.text import LINE_BYTES
from chiptalk.plain_text import as_text


@dataclass(frozen=True)
class Placing:
    format: str  # ihex or srec
    spans: tuple[range, ...]  # of addresses, in order
    entry: int | None  # where execution starts

    @property
    def base(self) -> int:
        return self.spans[0].start

    def written(self, data: bytes, format: str) -> bytes:
        """The data as records from the same address. A gap stays one, as far as it is still erased."""
        import bincopy

        is_held = np.frombuffer(data, np.uint8) != ERASED
        for span in self.spans:
            is_held[span.start - self.base : span.stop - self.base] = True
        is_held[self.spans[-1].stop - self.base :] = True
        image = bincopy.BinFile()
        for start, stop in np.flatnonzero(np.diff(is_held, prepend=False, append=False)).reshape(-1, 2).tolist():
            image.add_binary(data[start:stop], self.base + start)
        address_bits = 16 if max(self.base + len(data) - 1, self.entry or 0) < 1 << 16 else 32
        if format == "ihex":
            image.execution_start_address = self.entry
            return str(image.as_ihex(LINE_BYTES, address_bits if self.entry is None else 32)).encode()
        image.header, image.execution_start_address = "speech", self.entry or 0
        return str(image.as_srec(LINE_BYTES, address_bits)).encode()


def placing_of(content: bytes) -> Placing | None:
    """For a file that has been read without error. None unless it holds records."""
    text = as_text(content) or content.decode("utf-8-sig", "replace").replace("\r", "\n")
    if not holds_records(text):
        return None
    image, is_intel, _ = parsed_records(text)
    spans = tuple(range(each.minimum_address, each.maximum_address) for each in image.segments if each.data)
    return Placing("ihex" if is_intel else "srec", spans, image.execution_start_address or None)
