"""The MSM6295, whose data is a ROM image.

    address 8 p, for phrase p from 1 to 127:  | start, 3 bytes | stop, 3 bytes | 2 unused |

Addresses are big-endian, only their low 18 bits count, and the byte at the stop address is played.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from chiptalk.chips.chip import Chip, Fault
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.faults import evidence
from chiptalk.chips.oki.stream import Stream
from chiptalk.chips.settings import Settings
from chiptalk.errors import InputError, listed, warn

if TYPE_CHECKING:
    from chiptalk.chips.device import Device

ADDRESSES = 1 << 18
ENTRY_BYTES, LAST_PHRASE = 8, 127
MOST_DOUBTFUL = 1  # entries, for each that can be played


def addresses_in(entry: bytes) -> range:
    """Empty unless the start is below the stop, as in MAME."""
    start, stop = (int.from_bytes(entry[at : at + 3], "big") % ADDRESSES for at in (0, 3))
    return range(start, stop + 1) if start < stop else range(0)


def phrase_table(image: bytes) -> dict[int, range]:
    """The entries in use, some of which may point past a cut-short image.

    The table ends early where the first phrase's codes begin. Bare codes would pass for a few entries by chance, so
    most of what is neither blank nor erased must look like one, with nothing in its unused address bits.
    """
    table, table_end, doubtful = {}, len(image), 0
    for number in range(1, LAST_PHRASE + 1):
        entry_end = ENTRY_BYTES * (number + 1)
        if entry_end > table_end:
            break
        entry = image[entry_end - ENTRY_BYTES : entry_end]
        addresses, is_clean = (
            addresses_in(entry),
            entry[0] >> 2 == entry[3] >> 2 and entry[6:] in (b"\0\0", b"\xff\xff"),
        )
        if addresses and entry_end <= addresses.start and (is_clean or addresses.stop <= len(image)):
            table[number], table_end = addresses, min(table_end, addresses.start)
        doubtful += not is_clean and len(set(entry)) > 1
    if doubtful > MOST_DOUBTFUL * len(table) or all(span.start >= len(image) for span in table.values()):
        table = {}
    if not table:
        raise InputError(
            "The data has no MSM6295 phrase table. If it is bare codes, play it with --chip vox, or give it a table"
            " with `chiptalk convert --chip vox --to-chip msm6295`."
        )
    return table


@dataclass(frozen=True)
class RomChip(OkiChip):
    HEADER_BYTES = 2 * ENTRY_BYTES
    MOST_BYTES = ADDRESSES

    def streams(self, data: bytes, settings: Settings) -> list[Stream]:
        packing, arithmetic = self.packing(settings), self.arithmetic(settings)
        spans = [span for span in phrase_table(data).values() if span.start < len(data)]
        return [Stream(data[span.start : span.stop], packing, arithmetic) for span in spans]

    def holding(self, codes: bytes) -> bytes | None:
        return _image_of(codes) if 2 <= len(codes) <= ADDRESSES - self.HEADER_BYTES else None

    def parts(self, data: bytes, settings: Settings) -> dict[int, bytes]:
        if len(data) > ADDRESSES:
            warn(f"The image has more than the {ADDRESSES >> 10} KiB that the chip addresses. Only those are read.")
        table = phrase_table(data)
        for fault in _cut_short(table, data) if len(table) > 1 else ():
            warn(fault.message)
        spans = {number: span for number, span in table.items() if span.start + 1 < len(data)}
        return {number: _image_of(data[span.start : span.stop]) for number, span in spans.items()}

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        return super().faults(data, settings) + _cut_short(phrase_table(data), data)

    def evidence(self, data: bytes, settings: Settings) -> float:
        """The codes are as good as they would be bare, and the table is more."""
        bare = evidence(Stream(data, self.packing(settings), self.arithmetic(settings)))
        return max(bare, super().evidence(data, settings), 0) + 8 * ENTRY_BYTES * len(phrase_table(data))

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """An image that is only to be padded keeps its table."""
        if other == self and self.for_playing(other_settings) == dict(settings):
            return self.padded(data, other_settings)
        return super().recode(data, settings, other, other_settings)

    def finished(self, speech: bytes, settings: Settings) -> bytes | None:
        """The padding lies beyond the phrase, or its voice would stay busy."""
        image = self.holding(speech.ljust(2, b"\x08"))
        return image and self.padded(image, settings)

    def padded(self, image: bytes, settings: Settings) -> bytes:
        return image + b"\x08" * (-len(image) % int(settings["pad"]))

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.oki.voices import Msm6295

        clock = float(settings["clock"])
        arithmetic = self.arithmetic(settings)
        return Msm6295(arithmetic, clock, round(clock / self.sample_rate(settings)), rom or b"")


def _cut_short(table: dict[int, range], image: bytes) -> list[Fault]:
    cut = [number for number, span in table.items() if span.stop > len(image)]
    return [Fault("cut-short", f"The image ends before phrase {listed(cut)} does. Is a part missing?")] if cut else []


def _image_of(codes: bytes) -> bytes:
    """The shortest image that has them as phrase 1."""
    start = 2 * ENTRY_BYTES
    entry = start.to_bytes(3, "big") + (start + len(codes) - 1).to_bytes(3, "big")
    return bytes(ENTRY_BYTES) + entry.ljust(ENTRY_BYTES, b"\0") + codes
