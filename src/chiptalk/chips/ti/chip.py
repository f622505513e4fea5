"""A TI variant: how it plays its streams."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from chiptalk.chips.common.bit_order import in_order
from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.parts import Samples
from chiptalk.chips.ti import rewriting
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.faults import HEADER_FAULT, find_faults, strings_in
from chiptalk.chips.ti.frames import list_frames
from chiptalk.chips.ti.streams import split_at_stops
from chiptalk.chips.ti.tables import TableNames, load_tables
from chiptalk.support.errors import OptionError, warn

Bus = Literal["51xx", "52xx"] | None  # Talkie is software, and has none


@dataclass(frozen=True, kw_only=True)
class TiChip(Chip):
    bus: Bus = field(compare=False)
    table_names: TableNames = field(compare=False)

    slow: bool = False
    frame_rate: int | Literal["variable"] = 0
    model: str = ""

    @cached_property
    def engine(self) -> Engine:
        is_first_talkie = self.model == "2011"
        return Engine(
            load_tables(self.table_names._replace(chirp="tms5100") if is_first_talkie else self.table_names),
            self.sample_rate,
            is_52xx=self.bus == "52xx",
            is_silicon=self.model == "silicon",
            is_talkie=self.bus is None,
            clamps=is_first_talkie,
            slow=self.slow,
            rate_code=0 if self.frame_rate == "variable" else self.frame_rate,
            variable=self.frame_rate == "variable",
        )

    def ordered(self, data: bytes) -> bytes:
        """From the data's bit order to the engine's, or back."""
        return in_order(data, self.bit_order)

    def render(self, data: bytes) -> Samples:
        if strings_in(self.engine, self.ordered(data)):
            warn(HEADER_FAULT.message)
        return self.engine.play(self.engine.rows_played(self.ordered(data))).samples

    def sample_count(self, data: bytes) -> int:
        return self.engine.sample_count(self.engine.rows_played(self.ordered(data)))

    def frames(self, data: bytes) -> list[Frame]:
        return list_frames(self.engine, self.ordered(data))

    def faults(self, data: bytes) -> list[Fault]:
        return find_faults(self.engine, self.ordered(data), "reversed" if self.bit_order == "chip" else "chip")

    def repaired(self, data: bytes) -> bytes:
        streams = split_at_stops(self.engine, self.ordered(data))
        return self.ordered(b"".join(rewriting.repaired(self.engine, stream) for stream in streams))

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        if not isinstance(target, TiChip):
            return None
        if replace(self.engine, is_silicon=target.engine.is_silicon) == target.engine:  # two models of one chip
            return target.ordered(self.ordered(data))
        recoded = bytearray()
        for stream in split_at_stops(self.engine, self.ordered(data)):
            if (translated := rewriting.translated(self.engine, stream, target.engine)) is None:
                return None
            recoded += translated
        return target.ordered(bytes(recoded))

    def device(self, rom: bytes | None) -> Device:
        from chiptalk.chips.ti.device import Tms51xx, Tms52xx
        from chiptalk.chips.ti.silicon_device import Silicon52xx
        from chiptalk.chips.ti.speech_rom import SpeechRom

        if self.bus is None:
            raise OptionError("Talkie is a library and has no pins. The chip that takes the same bytes is tms5220.")
        if self.slow or self.frame_rate:
            raise OptionError("A device takes Speak Slow and its frame rate as commands on the bus, not as settings.")
        if rom is None and self.bit_order != "chip":
            raise OptionError("A device's bit order is that of its ROM image, and it was given none.")
        speech_rom = SpeechRom(self.ordered(rom or b""))
        if self.bus == "51xx":
            return Tms51xx(self.engine, speech_rom)
        bus = Silicon52xx if self.engine.is_measured else Tms52xx
        return bus(self.engine, speech_rom, has_rate_control="frame_rate" in self.settings)
