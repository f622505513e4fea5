"""The MSM6295, whose data is a ROM image.

    address 8 p, for phrase p from 1 to 127:  | start, 3 bytes | stop, 3 bytes | 2 unused |

Addresses are big-endian, only their low 18 bits count, and the byte at the stop address is played.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from chiptalk.chips.chip import Fault
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.stream import Stream
from chiptalk.chips.settings import Settings
from chiptalk.errors import InputError, listed

if TYPE_CHECKING:
    from chiptalk.chips.device import Device

ADDRESSES = 1 << 18
ENTRY_BYTES, LAST_PHRASE = 8, 127


def addresses_in(entry: bytes) -> range:
    """Empty unless the start is below the stop, as in MAME."""
    start, stop = (int.from_bytes(entry[at : at + 3], "big") % ADDRESSES for at in (0, 3))
    return range(start, stop + 1) if start < stop else range(0)


def phrase_table(image: bytes) -> dict[int, range]:
    """The entries that point into the image. The table ends early where the first phrase's codes begin."""
    table, table_end = {}, len(image)
    for number in range(1, LAST_PHRASE + 1):
        entry_end = ENTRY_BYTES * (number + 1)
        if entry_end > table_end:
            break
        addresses = addresses_in(image[entry_end - ENTRY_BYTES : entry_end])
        if addresses and entry_end <= addresses.start < len(image):
            table[number], table_end = addresses, min(table_end, addresses.start)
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
        return [Stream(data[span.start : span.stop], packing, arithmetic) for span in phrase_table(data).values()]

    def holding(self, codes: bytes) -> bytes | None:
        return _image_of(codes) if 2 <= len(codes) <= ADDRESSES - self.HEADER_BYTES else None

    def parts(self, data: bytes, settings: Settings) -> dict[int, bytes]:
        return {number: _image_of(data[span.start : span.stop]) for number, span in phrase_table(data).items()}

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        faults = super().faults(data, settings)
        if cut := [number for number, span in phrase_table(data).items() if span.stop > len(data)]:
            faults.append(Fault("cut-short", f"The image ends before phrase {listed(cut)} does. Is a part missing?"))
        return faults

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.oki.voices import Msm6295

        clock = float(settings["clock"])
        arithmetic = self.arithmetic(settings)
        return Msm6295(arithmetic, clock, round(clock / self.sample_rate(settings)), rom or b"")


def _image_of(codes: bytes) -> bytes:
    """The shortest image that has them as phrase 1."""
    start = 2 * ENTRY_BYTES
    entry = start.to_bytes(3, "big") + (start + len(codes) - 1).to_bytes(3, "big")
    return bytes(ENTRY_BYTES) + entry.ljust(ENTRY_BYTES, b"\0") + codes
