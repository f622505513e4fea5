"""The MEA8000: how it plays its speech files."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from chiptalk.chips.common.chip import Chip, Fault, Frame, by_kind
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.parts import Samples
from chiptalk.chips.mea8000.faults import overload_faults, pitch_faults, with_pitch_in_range, without_clipping
from chiptalk.chips.mea8000.files import MOST_FRAMES, SpeechFile, read_files, write_files
from chiptalk.chips.mea8000.frames import list_frames
from chiptalk.chips.mea8000.playing import file_lengths, play
from chiptalk.chips.mea8000.rows import files_of, named_rows
from chiptalk.chips.mea8000.tables import faded, pack
from chiptalk.support.errors import OptionError, warn

Ending = Literal["stop", "dummy", "slow"]


@dataclass(frozen=True, kw_only=True)
class Mea8000(Chip):
    model: str = "philips"
    ending: Ending = "stop"
    start_pitch: int = 0  # unless it is 0, the data is bare frames with no header

    def read(self, data: bytes) -> tuple[list[SpeechFile], list[Fault]]:
        """The speech files, and the faults in their form."""
        files, faults = read_files(data, self.start_pitch)
        return files, by_kind(faults)

    def playable(self, data: bytes) -> list[SpeechFile]:
        """Damage is warned of, since the sound alone would not tell its cause."""
        files, faults = self.read(data)
        for fault in faults + pitch_faults(files, self.ending):
            warn(fault.message)
        return files

    def packed(self, files: list[SpeechFile]) -> bytes:
        return pack(files[0].rows) if self.start_pitch else write_files(files)

    def written(self, files: list[SpeechFile], ending: Ending) -> bytes | None:
        """Files that have that ending, in the form that this chip's settings ask for. None if they cannot take it."""
        if ending == "dummy":
            files = [replace(file, rows=file.rows[:-1]) for file in files]
        if self.ending == "dummy":
            files = [replace(file, rows=np.vstack([file.rows, faded(file.rows[-1:])])) for file in files]
        if self.start_pitch:
            fits = [file.pitch_byte for file in files] == [self.start_pitch]
        else:
            fits = all(len(file.rows) <= MOST_FRAMES for file in files)
        return self.packed(files) if fits else None

    def render(self, data: bytes) -> Samples:
        return play(self.playable(data), self.model, self.ending, self.sample_rate)

    def sample_count(self, data: bytes) -> int:
        return sum(file_lengths(self.read(data)[0], self.ending))

    def frames(self, data: bytes) -> list[Frame]:
        return list_frames(self.read(data)[0], self.sample_rate, self.model, self.ending)

    def faults(self, data: bytes) -> list[Fault]:
        files, faults = self.read(data)
        overloads = overload_faults(files, self.model, self.ending, self.sample_rate)
        return faults + pitch_faults(files, self.ending) + overloads

    def repaired(self, data: bytes) -> bytes:
        files = [file for file in self.read(data)[0] if len(file.rows)]
        if not files or not self.faults(data):
            return data
        files = [with_pitch_in_range(file, self.ending) for file in files]
        files = without_clipping(files, self.model, self.ending, self.sample_rate)
        return self.packed(files_of(named_rows(files, True), self.start_pitch))

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        if not isinstance(target, Mea8000) or target.rate != self.rate:
            return None
        if target == replace(self, model=target.model):
            return data
        return target.written(self.playable(data), self.ending)

    def device(self, rom: bytes | None) -> Device:
        from chiptalk.chips.mea8000.device import Mea8000Device

        if rom is not None or self.ending != "stop" or self.start_pitch:
            raise OptionError("An MEA8000 has no ROM, ending or starting pitch of its own: the host sends everything.")
        return Mea8000Device(float(self.clock), self.model)
