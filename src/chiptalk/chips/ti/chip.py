"""A TI variant behind the interface that every chip has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.chip import Chip, Fault, Frame
from chiptalk.chips.settings import Settings, Value, clock_and_rate
from chiptalk.chips.ti.engine import CYCLES_PER_SAMPLE, Engine
from chiptalk.chips.ti.faults import find_faults
from chiptalk.chips.ti.frames import MIRRORED
from chiptalk.chips.ti.listing import list_frames
from chiptalk.chips.ti.tables import TableNames, load_tables
from chiptalk.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.device import Device
    from chiptalk.fitting.goal import Goal
    from chiptalk.track.track import Track

Bus = Literal["51xx", "52xx"] | None  # Talkie is software, and has none


@dataclass(frozen=True)
class TiChip(Chip):
    bus: Bus
    table_names: TableNames

    def engine(self, settings: Settings) -> Engine:
        frame_rate = settings.get("frame_rate", 0)
        return Engine(
            load_tables(self.table_names),
            self.sample_rate(settings),
            is_52xx=self.bus == "52xx",
            is_talkie=self.bus is None,
            slow=bool(settings.get("slow")),
            rate_code=0 if frame_rate == "variable" else int(frame_rate),
            variable=frame_rate == "variable",
        )

    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        return clock_and_rate(given, CYCLES_PER_SAMPLE) if self.bus else given

    def sample_rate(self, settings: Settings) -> float:
        return float(settings["rate"])

    def render(self, data: bytes, settings: Settings) -> NDArray[np.int16]:
        engine = self.engine(settings)
        return engine.play(engine.rows_played(_ordered(data, settings)))[0]

    def sample_count(self, data: bytes, settings: Settings) -> int:
        engine = self.engine(settings)
        return int(engine.lengths(engine.rows_played(_ordered(data, settings))).sum())

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        return list_frames(self.engine(settings), _ordered(data, settings))

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        return find_faults(self.engine(settings), _ordered(data, settings))

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.ti.encoder import encode

        return _ordered(encode(self.engine(settings), track, goal), settings), settings

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        if isinstance(other, TiChip) and other.engine(other_settings) == self.engine(settings):
            return _ordered(_ordered(data, settings), other_settings)
        return None

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.ti.device import Tms51xx, Tms52xx
        from chiptalk.chips.ti.speech_rom import SpeechRom

        if self.bus is None:
            raise OptionError("Talkie is a library and has no pins. The chip that takes the same bytes is tms5220.")
        engine, speech_rom = self.engine(settings), SpeechRom(_ordered(rom or b"", settings))
        if engine.slow or engine.rate_code or engine.variable:
            raise OptionError("A device takes Speak Slow and its frame rate as commands on the bus, not as settings.")
        if rom is None and settings["bit_order"] != "chip":
            raise OptionError("A device's bit order is that of its ROM image, and it was given none.")
        if self.bus == "51xx":
            return Tms51xx(engine, speech_rom)
        return Tms52xx(engine, speech_rom, has_rate_control="frame_rate" in settings)


def _ordered(data: bytes, settings: Settings) -> bytes:
    """From the settings' bit order to the chip's, or back."""
    return data.translate(MIRRORED) if settings["bit_order"] == "reversed" else data
