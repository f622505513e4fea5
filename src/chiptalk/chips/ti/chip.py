"""A TI variant behind the interface that every chip has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.columns import Column, Fields
from chiptalk.chips.common.indexes import MIRRORED
from chiptalk.chips.common.settings import Settings, Value, clock_and_rate
from chiptalk.chips.ti import rewriting, streams
from chiptalk.chips.ti.engine import CYCLES_PER_SAMPLE, Engine
from chiptalk.chips.ti.faults import HEADER_FAULT, evidence, find_faults, strings_in
from chiptalk.chips.ti.frames import list_frames
from chiptalk.chips.ti.rows import EXPRESS_KEY, coded_rows, columns_of, express_rows, named_rows
from chiptalk.chips.ti.tables import TableNames, load_tables
from chiptalk.support.errors import OptionError, warn

if TYPE_CHECKING:
    from chiptalk.chips.common.device import Device
    from chiptalk.chips.common.editor import Editor
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track

Bus = Literal["51xx", "52xx"] | None  # Talkie is software, and has none


@dataclass(frozen=True)
class TiChip(Chip):
    bus: Bus
    table_names: TableNames

    def engine(self, settings: Settings) -> Engine:
        frame_rate = settings.get("frame_rate", 0)
        is_first_talkie = settings.get("model") == "2011"
        return Engine(
            load_tables(self.table_names._replace(chirp="tms5100") if is_first_talkie else self.table_names),
            self.sample_rate(settings),
            is_52xx=self.bus == "52xx",
            is_talkie=self.bus is None,
            clamps=is_first_talkie,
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
        if strings_in(engine, _ordered(data, settings)):
            warn(HEADER_FAULT.message)
        return engine.play(engine.rows_played(_ordered(data, settings)))[0]

    def sample_count(self, data: bytes, settings: Settings) -> int:
        engine = self.engine(settings)
        return int(engine.lengths(engine.rows_played(_ordered(data, settings))).sum())

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        return list_frames(self.engine(settings), _ordered(data, settings))

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        other_order = "reversed" if settings["bit_order"] == "chip" else "chip"
        return find_faults(self.engine(settings), _ordered(data, settings), other_order)

    def repaired(self, data: bytes, settings: Settings) -> bytes:
        engine = self.engine(settings)
        parts = (rewriting.repaired(engine, _ordered(part, settings)) for part in self.split(data, settings))
        return _ordered(b"".join(parts), settings)

    def split(self, data: bytes, settings: Settings) -> list[bytes]:
        engine, ordered = self.engine(settings), _ordered(data, settings)
        if strings_in(engine, ordered):  # those are a fault, with a cure of its own
            return [data]
        return [_ordered(part, settings) for part in streams.split_at_stops(engine, ordered)]

    def played_bytes(self, data: bytes, settings: Settings) -> int:
        return streams.first_stream_bytes(self.engine(settings), _ordered(data, settings))

    def without_stops(self, data: bytes, settings: Settings) -> bytes:
        return _ordered(streams.without_stops(self.engine(settings), _ordered(data, settings)), settings)

    def pieces(self, data: bytes, settings: Settings, most_bytes: int) -> list[bytes]:
        parts = rewriting.pieces(self.engine(settings), _ordered(data, settings), most_bytes)
        return [_ordered(part, settings) for part in parts]

    def editor(self, settings: Settings) -> Editor:
        from chiptalk.chips.ti.editor import TiEditor

        return TiEditor(self, settings)

    def columns(self, settings: Settings) -> Sequence[Column]:
        return columns_of(self.engine(settings).layout)

    def rows(self, data: bytes, settings: Settings) -> list[Fields]:
        return named_rows(self.engine(settings).layout.unpack(_ordered(data, settings))[0])

    def from_rows(self, rows: Sequence[Fields], settings: Settings) -> bytes:
        layout = self.engine(settings).layout
        return _ordered(layout.pack(coded_rows(rows, layout)), settings)

    def holds_notation(self, text: str) -> bool:
        return self.bus != "51xx" and text.lstrip().startswith("[") and EXPRESS_KEY in text

    def from_notation(self, text: str, label: str, settings: Settings) -> list[tuple[str | None, bytes]]:
        return [(None, self.from_rows(express_rows(text, label), settings))]

    def parses_like(self, other: Chip) -> bool:
        return isinstance(other, TiChip) and (self.bus == "51xx") == (other.bus == "51xx")

    def evidence(self, data: bytes, settings: Settings) -> float:
        return evidence(self.engine(settings), _ordered(data, settings))

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.ti.encoder import encode

        return _ordered(encode(self.engine(settings), track, goal), settings), settings

    def pitches(self, settings: Settings) -> NDArray[np.float64]:
        return self.sample_rate(settings) / np.array(self.engine(settings).tables.pitch[1:], np.float64)

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        if not isinstance(other, TiChip):
            return None
        ours, theirs = self.engine(settings), other.engine(other_settings)
        if ours == theirs:
            return _ordered(_ordered(data, settings), other_settings)
        recoded = bytearray()
        for part in self.split(data, settings):
            if (translated := rewriting.translated(ours, _ordered(part, settings), theirs)) is None:
                return None
            recoded += translated
        return _ordered(bytes(recoded), other_settings)

    def inherited(self, source: Chip, settings: Settings) -> Settings:
        """One of TI's chips takes another's place on its board, and so its clock."""
        is_kin = isinstance(source, TiChip) and source.bus and self.bus
        return self.reconcile({"clock": settings["clock"]}) if is_kin else {}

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
