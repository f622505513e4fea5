"""The SP0256: how it plays microcode."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from chiptalk.chips.common.bit_order import in_order
from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.parts import Samples
from chiptalk.chips.common.settings import Value
from chiptalk.chips.sp0256.frames import list_frames
from chiptalk.chips.sp0256.images import MOST_BYTES, entry_codes, in_chip_order, is_cartridge, known_name
from chiptalk.chips.sp0256.microcode import as_words, entry_bits, from_words, image_of
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.rows import frame_codes, named_rows, repaired_rows
from chiptalk.chips.sp0256.tables import WORD_BITS
from chiptalk.support.errors import OptionError, warn

HIGHEST_FIRST_BYTE = 3  # of a ten-bit word


@dataclass(frozen=True, kw_only=True)
class Sp0256Base(Chip):
    """What does not depend on whether the data is microcode or allophones."""

    model: str = "mame"
    rom: bytes = field(default=b"", repr=False)  # if there is one, the data is entry codes that address it

    @abstractmethod
    def program(self, data: bytes) -> Program: ...

    @cached_property
    def image(self) -> bytes:
        """The ROM in the chip's bit order."""
        if len(self.rom) > 16 and self.rom.isascii() and self.rom.translate(None, b"\r\n\t").decode().isprintable():
            raise OptionError("The ROM is text, and not an image. Make one with `chiptalk convert FILE -o OUT.rom`.")
        return in_chip_order(self.rom, self.bit_order) or self._stand_in_rom()

    def _stand_in_rom(self) -> bytes:
        """For when no ROM is given."""
        return b""

    def render(self, data: bytes) -> Samples:
        return self.program(data).render()

    def sample_count(self, data: bytes) -> int:
        return self.program(data).survey()[0]

    def known_as(self, data: bytes) -> str | None:
        return known_name(self.image or data)

    def device(self, rom: bytes | None) -> Device:
        from chiptalk.chips.sp0256.device import Sp0256Device

        if self != self.at_defaults("layout"):
            raise OptionError("A device has no layout: it takes codes at address 0, and ten-bit words at address 1.")
        return Sp0256Device(float(self.clock), self.model, self.image if rom is None else replace(self, rom=rom).image)


@dataclass(frozen=True, kw_only=True)
class Sp0256(Sp0256Base):
    layout: Literal["image", "decles"] = "image"
    fine: bool = False

    def _completed(self, given: dict[str, Value]) -> dict[str, Value]:
        if given.get("layout") == "decles":
            if given.get("rom") or given.get("bit_order") == "reversed":
                raise OptionError("Ten-bit words are microcode in the chip's order. Leave out --rom and --bit-order.")
            given["rom"] = b""
        return super()._completed(given)

    @property
    def word_bits(self) -> int:
        return WORD_BITS if self.layout == "decles" else 8

    def program(self, data: bytes) -> Program:
        if self.rom:
            return Program(self.image, data, self.model, is_cartridge(self.image))
        could_be_words = max(data[::2], default=0) <= HIGHEST_FIRST_BYTE
        if self.layout == "decles":
            if not could_be_words:
                warn("Some of the words have more than ten bits. Each should be two bytes, with the high one first.")
            return Program(in_chip_order(image_of([from_words(data[: 2 * MOST_BYTES])]), "chip"), bytes(1), self.model)
        if could_be_words and len(data) >= 8 and len(data) % 2 == 0 and any(data):
            warn("The data looks like ten-bit words for an Intellivoice. If so, give --layout decles.")
        image = in_chip_order(data, self.bit_order)
        return Program(image, entry_codes(image), self.model, is_cartridge(image))

    def laid_out(self, bits: str) -> bytes:
        """The data for the microcode of one entry."""
        return as_words(bits) if self.layout == "decles" else in_order(image_of([bits]), self.bit_order)

    def registers(self, data: bytes) -> list[Fields]:
        """What each frame loads."""
        return named_rows(replace(self.program(data), model="mame"))

    def frames(self, data: bytes) -> list[Frame]:
        return list_frames(self.program(data), self.sample_rate)

    def faults(self, data: bytes) -> list[Fault]:
        return self.program(data).faults()

    def repaired(self, data: bytes) -> bytes:
        if not self.faults(data):
            return data
        if self.rom:
            raise OptionError("The faults are the ROM's, which entry codes cannot cure. Repair the image itself.")
        return self.laid_out(entry_bits(frame_codes(repaired_rows(self.registers(data)))))

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        if not isinstance(target, Sp0256) or target.rate != self.rate or target.fine:
            return None
        if target == replace(self, model=target.model):
            return data
        program = self.program(data)
        if target.rom:
            return data if self.rom else None
        if not self.rom and self.layout == target.layout:
            return in_order(program.image, target.bit_order)
        if self.rom or len(program.codes) == 1:
            return target.laid_out(entry_bits(program.frame_codes()))
        return None
