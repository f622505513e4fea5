"""The SP0256 behind the interface that every chip has."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.columns import Column, Fields
from chiptalk.chips.common.evidence import JUDGED_BYTES
from chiptalk.chips.common.indexes import MIRRORED
from chiptalk.chips.common.settings import (
    BIT_ORDER_HELP,
    LAYOUT_HELP,
    Choice,
    Image,
    Settings,
    Switch,
    Value,
    clock_and_rate,
    clock_setting,
    model_setting,
    rate_setting,
)
from chiptalk.chips.sp0256 import signals
from chiptalk.chips.sp0256.images import MOST_BYTES, entry_codes, image_evidence, in_chip_order, known_name
from chiptalk.chips.sp0256.microcode import WORD_BITS, as_words, entry_bits, from_words, image_of
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.rom import EntryTable
from chiptalk.chips.sp0256.rows import COLUMNS, frame_codes, named_rows, repaired_rows
from chiptalk.chips.sp0256.tables import CYCLES_PER_SAMPLE, NOMINAL_RATE, REAL_LIMIT
from chiptalk.support.errors import OptionError, warn

if TYPE_CHECKING:
    from chiptalk.chips.common.device import Device
    from chiptalk.chips.common.editor import Editor
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track

RATES = (NOMINAL_RATE, 2_000, 48_000)  # the default, the lowest and the highest
SHARED_SETTINGS = (
    clock_setting(*(CYCLES_PER_SAMPLE * rate for rate in RATES)),
    rate_setting(*RATES),
    model_setting("mame", "jzintv", "unrounded"),
    Image("rom", "The ROM image that the data's entry codes address."),
    Choice("bit_order", BIT_ORDER_HELP, "auto", ("auto", "chip", "reversed")),
)
LAYOUT = Choice("layout", LAYOUT_HELP, "image", ("image", "decles"))
FINE = Switch("fine", "Use the finer coefficients, which no known ROM does.", for_encoding=True)


@dataclass(frozen=True)
class Sp0256Base(Chip):
    """What does not depend on whether the data is microcode or allophones."""

    def program(self, data: bytes, settings: Settings) -> Program:
        raise NotImplementedError

    def own_rom(self, settings: Settings) -> bytes:
        image = bytes(settings["rom"])  # type: ignore[arg-type]
        if len(image) > 16 and image.isascii() and image.translate(None, b"\r\n\t").decode().isprintable():
            raise OptionError("The ROM is text, and not an image. Make one with `chiptalk convert FILE -o OUT.rom`.")
        return in_chip_order(image, str(settings["bit_order"]))

    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        return clock_and_rate(given, CYCLES_PER_SAMPLE)

    def sample_rate(self, settings: Settings) -> float:
        return float(settings["rate"])

    def render(self, data: bytes, settings: Settings) -> NDArray[np.int16]:
        return self.program(data, settings).render()

    def signal(self, data: bytes, settings: Settings, name: str) -> tuple[NDArray[np.int16], float]:
        full_scale = (REAL_LIMIT + 1) * (16 if settings["model"] == "jzintv" else 4)
        points, rate = signals.pulses(self.render(data, settings), full_scale), self.sample_rate(settings)
        if name == "pwm":
            return points, rate * signals.PULSES * signals.POINTS
        return signals.smoothed(points, rate), rate * signals.FILTERED_POINTS

    def sample_count(self, data: bytes, settings: Settings) -> int:
        return self.program(data, settings).survey()[0]

    def known_as(self, data: bytes, settings: Settings) -> str | None:
        return known_name(self.own_rom(settings) or data)

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.sp0256.device import Sp0256Device

        if settings["layout"] != self.resolve({})["layout"]:
            raise OptionError("A device has no layout: it takes codes at address 0, and ten-bit words at address 1.")
        image = self.own_rom(settings if rom is None else {**settings, "rom": rom})
        return Sp0256Device(float(settings["clock"]), str(settings["model"]), image)


@dataclass(frozen=True)
class Sp0256(Sp0256Base):
    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        if given.get("layout") == "decles":
            if given.get("rom") or given.get("bit_order") == "reversed":
                raise OptionError("Ten-bit words are microcode in the chip's order. Leave out --rom and --bit-order.")
            given = given | {"rom": b""}
        return super().reconcile(given)

    def program(self, data: bytes, settings: Settings) -> Program:
        model = str(settings["model"])
        if settings["rom"]:
            return Program(self.own_rom(settings), data, model)
        if settings["layout"] == "decles":
            if max(data[::2], default=0) > 3:
                warn("Some of the words have more than ten bits. Each should be two bytes, with the high one first.")
            return Program(in_chip_order(image_of([from_words(data[: 2 * MOST_BYTES])]), "chip"), bytes(1), model)
        if len(data) >= 8 and len(data) % 2 == 0 and max(data[::2]) <= 3 and any(data):
            warn("The data looks like ten-bit words for an Intellivoice. If so, give --layout decles.")
        image = in_chip_order(data, str(settings["bit_order"]))
        return Program(image, entry_codes(image), model)

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        from chiptalk.chips.sp0256.frames import list_frames

        return list_frames(self.program(data, settings), self.sample_rate(settings))

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        return self.program(data, settings).faults()

    def repaired(self, data: bytes, settings: Settings) -> bytes:
        if not self.faults(data, settings):
            return data
        if settings["rom"]:
            raise OptionError("The faults are the ROM's, which entry codes cannot cure. Repair the image itself.")
        return self.from_rows(repaired_rows(self.rows(data, settings)), settings)

    def editor(self, settings: Settings) -> Editor | None:
        from chiptalk.chips.sp0256.editor import MicrocodeEditor

        return None if settings["rom"] else MicrocodeEditor(self, settings)

    def columns(self, settings: Settings) -> Sequence[Column]:
        return () if settings["rom"] else COLUMNS

    def rows(self, data: bytes, settings: Settings) -> list[Fields]:
        return named_rows(replace(self.program(data, settings), model="mame"))

    def from_rows(self, rows: Sequence[Fields], settings: Settings) -> bytes:
        return _laid_out(entry_bits(frame_codes(rows)), settings)

    def evidence(self, data: bytes, settings: Settings) -> float:
        if settings["layout"] == "decles":
            highs = data[:JUDGED_BYTES:2]
            return (16 - WORD_BITS) * (len(highs) - highs.count(0) / 2) if max(highs, default=4) <= 3 else 0
        return math.nan if settings["rom"] else image_evidence(in_chip_order(data, str(settings["bit_order"])))

    def word_bits(self, settings: Settings) -> int:
        return WORD_BITS if settings["layout"] == "decles" else 8

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.sp0256.encoder import encode

        if settings["rom"]:
            raise OptionError("New microcode needs no --rom. To choose allophones from a ROM, give --chip sp0256-al2.")
        word_bits = (WORD_BITS, 16) if settings["layout"] == "decles" else (8, 8)
        frames = encode(track, self.sample_rate(settings), goal, bool(settings["fine"]), *word_bits)
        return _laid_out(entry_bits(frames), settings), settings

    def pitches(self, settings: Settings) -> NDArray[np.float64]:
        from chiptalk.chips.sp0256.fit.guess import LONGEST_PERIOD, SHORTEST_PERIOD

        return self.sample_rate(settings) / np.arange(SHORTEST_PERIOD, LONGEST_PERIOD + 1)

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        if other != self or other_settings["rate"] != settings["rate"] or other_settings["fine"]:
            return None
        if dict(settings, model="") == dict(other_settings, model=""):
            return data
        program = self.program(data, settings)
        if other_settings["rom"]:
            return data if settings["rom"] else None
        if settings["rom"]:
            return _laid_out(entry_bits(program.frame_codes()), other_settings)
        if settings["layout"] == other_settings["layout"]:
            return program.image.translate(MIRRORED) if other_settings["bit_order"] == "reversed" else program.image
        return _laid_out(entry_bits(program.frame_codes()), other_settings) if len(program.codes) == 1 else None


def _laid_out(bits: str, settings: Settings) -> bytes:
    if settings["layout"] == "decles":
        return as_words(bits)
    return image_of([bits]).translate(MIRRORED) if settings["bit_order"] == "reversed" else image_of([bits])


SP0256 = Sp0256(
    "sp0256",
    "GI SP0256",
    "Intellivoice, Odyssey 2's The Voice; any microcode",
    ("sp0256a", "0256", "intellivoice"),
    (*SHARED_SETTINGS, LAYOUT, FINE),
    signals=signals.SIGNALS,
    indexes=(EntryTable,),
    readings=({}, {"layout": "decles"}),
)
