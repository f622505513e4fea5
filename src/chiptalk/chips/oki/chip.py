"""An Oki variant: how it plays its codes."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.parts import Samples
from chiptalk.chips.common.settings import Value
from chiptalk.chips.oki.arithmetic import Arithmetic, shared
from chiptalk.chips.oki.faults import find_faults
from chiptalk.chips.oki.frames import list_frames
from chiptalk.chips.oki.packing import Packing
from chiptalk.chips.oki.shaping import Shaping
from chiptalk.chips.oki.stream import Stream
from chiptalk.support.errors import OptionError


@dataclass(frozen=True, kw_only=True)
class OkiChip(Chip):
    """Its data is one phrase's codes. A subclass may keep them in another way."""

    HEADER_BYTES: ClassVar[int] = 0
    MOST_BYTES: ClassVar[int | None] = None

    pins: Literal["5205", "5218", "6585", "6258"] | None = field(default=None, compare=False)

    bits: int = 4
    packing: Literal["nibbles", "tight"] = "nibbles"
    nibble_order: Literal["high", "low"] = "high"
    model: str = "chip"
    overflow: Literal["wrap", "clamp"] = "clamp"
    dac_bits: int = 12
    centre_shift: bool = False
    pad: int = 1

    def _completed(self, given: dict[str, Value]) -> dict[str, Value]:
        if given.get("packing") == "tight" and given.setdefault("bits", 3) != 3:
            raise OptionError("Tight packing is for 3-bit codes. Give --bits 3, or leave out --packing.")
        if given.get("bits") == 4:
            given["packing"] = "nibbles"
        if "model" in given:
            given = self._implied_by(str(given["model"])) | given
        return super()._completed(given)

    def _implied_by(self, model: str) -> dict[str, Value]:
        """Every program clamps, and only MAME's MSM5205 drops the two low bits."""
        implied: dict[str, Value] = {
            "overflow": "clamp",
            "dac_bits": 10 if (model, self.pins) == ("mame", "5205") else 12,
        }
        return {
            option.name: option.default if model == "chip" else implied[option.name]
            for option in self.options
            if option.name in implied
        }

    @cached_property
    def arithmetic(self) -> Arithmetic:
        arithmetic = Arithmetic(self.bits, self.model, self.overflow == "wrap", self.dac_bits)
        if (self.model, self.pins) == ("mame", "6258"):
            arithmetic = replace(arithmetic, dac_bits=12, level_bits=self.dac_bits, start_level=-2)
        return shared(arithmetic)

    @property
    def code_packing(self) -> Packing:
        return Packing(self.nibble_order == "low", self.packing == "tight")

    @property
    def shaping(self) -> Shaping:
        return Shaping(self.arithmetic, self.code_packing, self.centre_shift, self.pad, self.HEADER_BYTES)

    def streams(self, data: bytes) -> list[Stream]:
        """The phrases in the data, each of which starts from reset."""
        return [Stream(data, self.code_packing, self.arithmetic)]

    def holding(self, codes: bytes) -> bytes | None:
        """The data for one phrase of these codes, if this chip can keep them as they are."""
        return codes

    def finished(self, speech: bytes) -> bytes | None:
        """The same, with any centre shift and padding."""
        return self.holding(self.shaping.around(speech))

    def render(self, data: bytes) -> Samples:
        streams = self.streams(data)
        samples, made = np.empty(sum(stream.count for stream in streams), np.int16), 0
        for stream in streams:
            for played in stream.played():
                samples[made : made + len(played.levels)] = stream.arithmetic.samples(played.levels)
                made += len(played.levels)
        return samples

    def sample_count(self, data: bytes) -> int:
        return sum(stream.count for stream in self.streams(data))

    def frames(self, data: bytes) -> list[Frame]:
        return list_frames(self.streams(data), self.sample_rate)

    def faults(self, data: bytes) -> list[Fault]:
        return find_faults(self.streams(data), self.sample_rate, may_swap_nibbles="nibble_order" in self.settings)

    def repaired(self, data: bytes) -> bytes:
        from chiptalk.chips.oki.repair import repaired

        if not {"wrap", "click", "ramp"} & {fault.kind for fault in self.faults(data)}:
            return data
        return self.holding(b"".join(map(repaired, self.streams(data)))) or data

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        """The codes stay if they go through the same levels there."""
        if not isinstance(target, OkiChip) or not math.isclose(self.rate, target.rate):
            return None
        differs_only_in_its_dac = target == replace(self, dac_bits=target.dac_bits)
        if differs_only_in_its_dac and self.arithmetic.level_bits == target.arithmetic.level_bits:
            return data
        stream, *more = self.streams(data)
        if more or not stream.moves_like(replace(stream, arithmetic=target.arithmetic)):
            return None
        if target.bits != self.bits or not target.shaping.can_surround(stream):
            return None
        return target.finished(stream.repacked(target.code_packing))

    def device(self, rom: bytes | None) -> Device:
        from chiptalk.chips.oki.device import Msm5205, Msm5218, Msm6258, Msm6585

        if self.pins is None:
            raise OptionError(f"{self.name} is a format and has no pins. A chip that takes such codes is msm5205.")
        if rom is not None:
            raise OptionError(f"The {self.name} has no ROM: the host writes each code.")
        if self.code_packing != self.at_defaults().code_packing:
            raise OptionError("A device takes one code at a time from its host, so it has no nibble order or packing.")
        kind = {"5205": Msm5205, "5218": Msm5218, "6585": Msm6585, "6258": Msm6258}[self.pins]
        return kind(self.arithmetic, float(self.clock), round(self.clock / self.rate))
