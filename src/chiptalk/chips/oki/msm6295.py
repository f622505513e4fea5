"""The MSM6295, whose data is a ROM image with a table of phrases."""

from dataclasses import dataclass

from chiptalk.chips.common.chip import Chip, Fault
from chiptalk.chips.common.device import Device
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.rom import ADDRESSES, ENTRY_BYTES, NO_TABLE, codes_in, image_of, phrase_table, table_faults
from chiptalk.chips.oki.stream import Stream

SILENCE = b"\x08"


@dataclass(frozen=True, kw_only=True)
class RomChip(OkiChip):
    HEADER_BYTES = 2 * ENTRY_BYTES
    MOST_BYTES = ADDRESSES

    def streams(self, data: bytes) -> list[Stream]:
        return [Stream(codes, self.code_packing, self.arithmetic) for codes in codes_in(data)]

    def holding(self, codes: bytes) -> bytes | None:
        return image_of(codes) if 2 <= len(codes) <= ADDRESSES - self.HEADER_BYTES else None

    def finished(self, speech: bytes) -> bytes | None:
        """The padding lies beyond the phrase, or its voice would stay busy."""
        image = self.holding(speech.ljust(2, SILENCE))
        return image and self._padded(image)

    def _padded(self, image: bytes) -> bytes:
        return image + SILENCE * (-len(image) % self.pad)

    def faults(self, data: bytes) -> list[Fault]:
        table = phrase_table(data)
        if not table.phrases:
            return [NO_TABLE]
        cut = [number for number, span in table.phrases.items() if span.stop > len(data)]
        return super().faults(data) + table_faults(cut, table.bad)

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        """An image that is only to be padded keeps its table."""
        if isinstance(target, RomChip) and target.for_playing() == self:
            return target._padded(data)
        return super().recoded(data, target)

    def device(self, rom: bytes | None) -> Device:
        from chiptalk.chips.oki.voices import Msm6295

        return Msm6295(self.arithmetic, float(self.clock), round(self.clock / self.rate), rom or b"")
