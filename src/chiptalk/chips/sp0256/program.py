"""An image and the entry codes to play from it, back to back from reset."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Fault
from chiptalk.chips.sp0256.cartridge import BANK_CODE, behind_the_voice
from chiptalk.chips.sp0256.core import Core
from chiptalk.chips.sp0256.microcode import FrameCode, as_bits, frame_values
from chiptalk.chips.sp0256.tables import AM, BASE, END, LOOPING, REAL_LIMIT, STARVED, amplitude_of
from chiptalk.support.errors import InputError, warn

MOST_SAMPLES = 1 << 27  # over three and a half hours
MOST_CODES = 1 << 20


@dataclass(frozen=True)
class Program:
    image: bytes
    codes: bytes
    model: str
    is_cartridge: bool = False  # the image is an Odyssey 2 cartridge's

    @property
    def memory(self) -> bytes:
        """From BASE up."""
        return behind_the_voice(self.image) if self.is_cartridge else self.image

    def entries(self) -> Iterator[tuple[int, Core]]:
        """Each code, with the core just started on it. The caller takes the core to the entry's end."""
        if len(self.codes) > MOST_CODES:
            raise InputError(f"There are more than {MOST_CODES:,} entry codes, which is the limit. Split them.")
        core = Core(self.model)
        core.load(BASE, self.memory)
        if self.is_cartridge:
            core.start(BANK_CODE)
            core.skip_entry(MOST_SAMPLES)
        for code in self.codes:
            core.start(code)
            yield code, core

    def survey(self) -> tuple[int, list[Fault]]:
        """Returns the length in samples, and where the microcode goes astray. It refuses data that is too long."""
        count, faults = 0, dict[str, str]()
        for code, core in self.entries():
            count += core.skip_entry(MOST_SAMPLES - count)
            if count > MOST_SAMPLES:
                raise InputError(f"The data would play for more than the limit of {MOST_SAMPLES:,} samples. Split it.")
            if core.status == LOOPING:
                faults.setdefault(
                    "loop", f"Entry {code} loops for ever through 0x{core.address >> 3:04X}, and is cut off there."
                )
            if core.status == STARVED:
                faults.setdefault("fifo", f"Entry {code} jumps to the Intellivoice's FIFO at 0x1800, which is empty.")
            if core.stray_address >= 0:
                faults.setdefault(
                    "empty-memory",
                    f"Entry {code} runs into empty memory at 0x{core.stray_address:04X}."
                    " Is the image cut short, or is a ROM missing?",
                )
        return count, [Fault(*fault) for fault in faults.items()]

    def warn_of_straying(self) -> int:
        """Warn of each fault that `survey` finds, and return the length in samples."""
        count, faults = self.survey()
        for fault in faults:
            warn(fault.message)
        return count

    def render(self) -> NDArray[np.int16]:
        samples, made = np.empty(self.warn_of_straying(), np.int16), 0
        for _, core in self.entries():
            made += core.run(samples[made:])
        return samples

    def overloaded_frames(self) -> list[int]:
        self.survey()
        numbers, number = [], 0
        for _, core in self.entries():
            while core.next_frame():
                before = core.overloads
                core.skip_frame(listens=True)
                if core.overloads > before:
                    numbers.append(number)
                number += 1
        return numbers

    def straying_faults(self, counts_entries: bool = False) -> list[Fault]:
        """Those of `survey`, with their places: the last frame of each entry that strays, or the entry's number."""
        if not (faults := self.survey()[1]):
            return []
        places, frames, first_stray = defaultdict[str, list[int]](list), 0, -1
        for number, (_, core) in enumerate(self.entries()):
            while core.next_frame():
                core.skip_frame()
                frames += 1
            has_left_image = core.stray_address != first_stray or core.address >> 3 > BASE + len(self.memory)
            first_stray = core.stray_address
            found = {"loop": core.status == LOOPING, "fifo": core.status == STARVED, "empty-memory": has_left_image}
            for kind in filter(found.get, found):
                places[kind].append(number if counts_entries else max(frames - 1, 0))
        return [Fault.in_frames(fault.kind, fault.message, places[fault.kind]) for fault in faults]

    def faults(self) -> list[Fault]:
        faults = self.straying_faults()
        if overloaded := self.overloaded_frames():
            message = (
                f"The filter passes the real chip's limit of {REAL_LIMIT} in {len(overloaded)} of the frames, first in"
                f" frame {overloaded[0]}. `convert --repair` lowers the amplitude there."
            )
            faults.append(Fault.in_frames("overload", message, overloaded))
        return faults + self.ending_faults()

    def ending_faults(self) -> list[Fault]:
        amplitude = 0
        for _, core in self.entries():
            core.skip_entry(MOST_SAMPLES)
            amplitude = amplitude_of(core.registers[AM])
        message = "It does not end with a pause, so a real chip goes on making the last sound."
        return [Fault("no-pause", f"{message} `convert --repair` adds one.")] if amplitude else []

    def frame_codes(self) -> list[FrameCode]:
        """The frames in the order in which they sound, with no jumps."""
        self.survey()
        bits, frames = as_bits(bytes(BASE) + self.memory).ljust(8 * END, "0"), []
        for _, core in self.entries():
            while core.next_frame():
                values = frame_values(bits, core.frame_address, core.opcode, core.mode)
                frames.append(FrameCode(core.opcode, core.mode, core.repeats, values))
                core.skip_frame()
        return frames
