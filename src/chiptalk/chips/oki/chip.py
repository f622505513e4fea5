"""An Oki variant behind the interface that every chip has."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.sound import FULL_SCALE
from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.settings import Settings, Value
from chiptalk.chips.oki import signals
from chiptalk.chips.oki.arithmetic import Arithmetic, shared
from chiptalk.chips.oki.packing import Packing
from chiptalk.chips.oki.rates import Timing
from chiptalk.chips.oki.shaping import Shaping
from chiptalk.chips.oki.stream import Stream
from chiptalk.support.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.common.device import Device
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track


@dataclass(frozen=True)
class OkiChip(Chip):
    """Its data is one phrase's codes. A subclass may keep them in another way."""

    HEADER_BYTES: ClassVar[int] = 0
    MOST_BYTES: ClassVar[int | None] = None

    timing: Timing | None  # a file format has no clock
    pins: Literal["5205", "5218", "6585", "6258"] | None = field(default=None, kw_only=True)

    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        if given.get("packing") == "tight" and given.setdefault("bits", 3) != 3:
            raise OptionError("Tight packing is for 3-bit codes. Give --bits 3, or leave out --packing.")
        if given.get("bits") == 4:
            given["packing"] = "nibbles"
        if "model" in given:
            defaults = {setting.name: setting.default for setting in self.settings}
            implied = {name: defaults[name] for name in ("overflow", "dac_bits") if name in defaults}
            if given["model"] != "chip":  # every program clamps, and only MAME's MSM5205 drops the two low bits
                dac_bits = 10 if given["model"] == "mame" and self.pins == "5205" else 12
                implied = {name: "clamp" if name == "overflow" else dac_bits for name in implied}
            given = implied | given
        return self.timing.reconcile(given, self.name) if self.timing else given

    def arithmetic(self, settings: Settings) -> Arithmetic:
        model, dac_bits = str(settings.get("model", "chip")), int(settings.get("dac_bits", 12))
        arithmetic = Arithmetic(int(settings.get("bits", 4)), model, settings.get("overflow") == "wrap", dac_bits)
        if (model, self.pins) == ("mame", "6258"):
            arithmetic = replace(arithmetic, dac_bits=12, level_bits=dac_bits, start_level=-2)
        return shared(arithmetic)

    def packing(self, settings: Settings) -> Packing:
        return Packing(settings.get("nibble_order") == "low", settings.get("packing") == "tight")

    def shaping(self, settings: Settings) -> Shaping:
        centre_shift, pad = bool(settings.get("centre_shift")), int(settings.get("pad", 1))
        return Shaping(self.arithmetic(settings), self.packing(settings), centre_shift, pad, self.HEADER_BYTES)

    def streams(self, data: bytes, settings: Settings) -> list[Stream]:
        """The phrases in the data, each of which starts from reset."""
        return [Stream(data, self.packing(settings), self.arithmetic(settings))]

    def holding(self, codes: bytes) -> bytes | None:
        """The data for one phrase of these codes, if this chip can keep them as they are."""
        return codes

    def finished(self, speech: bytes, settings: Settings) -> bytes | None:
        """The same, with any centre shift and padding."""
        return self.holding(self.shaping(settings).around(speech))

    def sample_rate(self, settings: Settings) -> float:
        return float(settings["rate"])

    def render(self, data: bytes, settings: Settings) -> NDArray[np.int16]:
        streams = self.streams(data, settings)
        samples, made = np.empty(sum(stream.count for stream in streams), np.int16), 0
        for stream in streams:
            for played in stream.played():
                samples[made : made + len(played.levels)] = stream.arithmetic.samples(played.levels)
                made += len(played.levels)
        return samples

    def sample_count(self, data: bytes, settings: Settings) -> int:
        return sum(stream.count for stream in self.streams(data, settings))

    def signal(self, data: bytes, settings: Settings, name: str) -> tuple[NDArray[np.int16], float]:
        return signals.at_pins(self.render(data, settings), name), self.sample_rate(settings)

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        from chiptalk.chips.oki.frames import list_frames

        return list_frames(self.streams(data, settings), self.sample_rate(settings))

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        from chiptalk.chips.oki.faults import find_faults

        return find_faults(self.streams(data, settings), self.sample_rate(settings), settings)

    def repaired(self, data: bytes, settings: Settings) -> bytes:
        from chiptalk.chips.oki.repair import repaired

        if not {"wrap", "click", "ramp"} & {fault.kind for fault in self.faults(data, settings)}:
            return data
        return self.holding(b"".join(map(repaired, self.streams(data, settings)))) or data

    def parses_like(self, other: Chip) -> bool:
        return type(other) is type(self) and other.resolve({}).get("nibble_order") == self.resolve({}).get(
            "nibble_order"
        )

    def evidence(self, data: bytes, settings: Settings) -> float:
        from chiptalk.chips.oki.faults import evidence

        if settings.get("bits") == 3:
            return math.nan
        return evidence(self.streams(data, settings)[0])

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.oki.encoder import encode
        from chiptalk.chips.oki.fit.budget import best_that_fits

        chosen, room = best_that_fits(self, track, settings, goal)
        shaping = self.shaping(chosen)
        rate, group = self.sample_rate(chosen), shaping.packing.group
        codes = encode(shaping.arithmetic, track, rate, goal, group, room, shaping.lift)
        data = self.finished(shaping.packing.pack(codes), chosen)
        assert data is not None
        return data, chosen

    def cheaper_settings(self, settings: Settings, fixed: Collection[str]) -> Sequence[Settings]:
        from chiptalk.chips.oki.fit.budget import offers_within
        from chiptalk.search.goal import Goal

        return offers_within(self, settings, Goal(max_bytes=1, fixed=fixed))

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """The codes stay if they go through the same levels there."""
        is_same = other == self and dict(settings, dac_bits=0) == dict(other_settings, dac_bits=0)
        if is_same and self.arithmetic(settings).level_bits == self.arithmetic(other_settings).level_bits:
            return data
        if not isinstance(other, OkiChip) or not math.isclose(*(float(s["rate"]) for s in (settings, other_settings))):
            return None
        stream, *more = self.streams(data, settings)
        shaping = other.shaping(other_settings)
        if more or not stream.moves_like(replace(stream, arithmetic=shaping.arithmetic)):
            return None
        if shaping.arithmetic.bits != stream.arithmetic.bits or not shaping.can_surround(stream):
            return None
        return other.finished(stream.repacked(shaping.packing), other_settings)

    def inherited(self, source: Chip, settings: Settings) -> Settings:
        """A waveform keeps its rate, if this chip can make it."""
        with suppress(OptionError):
            if isinstance(source, OkiChip):
                return self.resolve({"rate": settings["rate"]})
        return {}

    def conversion_gain(self, other: Chip, samples: NDArray[np.int16]) -> float | None:
        """The level stays, unless the sound would not fit once a stream's drift has been taken off."""
        if not isinstance(other, OkiChip) or not len(samples):
            return None
        peak = max(samples.max() - samples.mean(), samples.mean() - samples.min(), FULL_SCALE)
        return 20 * math.log10(FULL_SCALE / peak)

    def oki_codes(self, data: bytes, settings: Settings) -> bytes:
        stream, *more = self.streams(data, settings)
        if more or stream.arithmetic.bits != 4:
            raise OptionError("An Oki WAV file holds one phrase of 4-bit codes. Convert with --to-chip vox.")
        return stream.repacked(Packing())

    def from_oki_codes(self, codes: bytes, settings: Settings) -> bytes:
        stream = Stream(codes, Packing(), self.arithmetic(settings))
        return self.holding(stream.repacked(self.packing(self.resolve({})))) or super().from_oki_codes(codes, settings)

    def tone(self, settings: Settings, volts: float, seconds: float) -> bytes:
        from chiptalk.chips.oki.tones import sine

        shaping = self.shaping(settings)
        data = self.finished(shaping.packing.pack(sine(shaping, volts, seconds, self.sample_rate(settings))), settings)
        if data is None:
            raise OptionError(f"The data of {self.name} cannot hold this tone. Give --chip msm5205.")
        return data

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.oki.device import Msm5205, Msm5218, Msm6258, Msm6585

        if self.pins is None:
            raise OptionError(f"{self.name} is a format and has no pins. A chip that takes such codes is msm5205.")
        if rom is not None:
            raise OptionError(f"The {self.name} has no ROM: the host writes each code.")
        if self.packing(settings) != self.packing(self.resolve({})):
            raise OptionError("How codes lie in bytes is the host's affair: a device takes no nibble order or packing.")
        clock = float(settings["clock"])
        kind = {"5205": Msm5205, "5218": Msm5218, "6585": Msm6585, "6258": Msm6258}[self.pins]
        return kind(self.arithmetic(settings), clock, round(clock / self.sample_rate(settings)))
