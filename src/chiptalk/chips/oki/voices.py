"""The MSM6295 at its pins: four voices that read one ROM.

    1ppppppp, then vvvvaaaa   start phrase p with attenuation a; bit 4 is voice 1
    0vvvvxxx                  stop; bit 3 is voice 1

It follows MAME where Oki is silent: a start aimed at a busy voice is ignored, one start may name several voices, and
a sum that overflows is limited.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.device import Device
from chiptalk.chips.oki.arithmetic import FULL_SCALE, Arithmetic, State
from chiptalk.chips.oki.rom import ADDRESSES, ENTRY_BYTES, WINDOW, addresses_in
from chiptalk.support.errors import OptionError, warn

VOICES = 4
GAINS = (32, 22, 16, 11, 8, 6, 4, 3, 2, 0, 0, 0, 0, 0, 0, 0)  # in 32nds, by attenuation code
PAGE = 256  # bytes: the smallest bank that any board switches
UNITS_A_SAMPLE = 33  # the data sheet gives its delays in these units
BUSY_UNITS, SOUND_UNITS = 15, 48  # after the second byte of a start
SS_HIGH_DIVIDER, SS_LOW_DIVIDER = 132, 165
START_FLAG, PHRASE_BITS = 0x80, 0x7F
FIRST_STOP_BIT = 3


@dataclass
class _Voice:
    nibble: int  # twice the address, and one more for the low half
    end: int
    gain: int
    state: State
    busy_at: int  # clock cycles since reset
    sounds_at: int


class Msm6295(Device):
    def __init__(self, arithmetic: Arithmetic, clock: float, divider: int, rom: bytes) -> None:
        super().__init__(clock, divider)
        self.latency = False  # whether a start takes the data sheet's time; in MAME it takes none
        self._arithmetic, self._rom = arithmetic, rom
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._voices: dict[int, _Voice] = {}
        self._phrase: int | None = None
        self._cycle = 0  # at the start of the sample that is being made
        self._has_warned = False
        self._pages = np.arange(0, ADDRESSES, PAGE)  # where in the image each page of addresses lies

    @property
    def ss(self) -> bool:
        """Pin 7: high divides the clock by 132, and low by 165."""
        return self._cycles_per_sample == SS_HIGH_DIVIDER

    @ss.setter
    def ss(self, high: bool) -> None:
        self._cycles_per_sample = SS_HIGH_DIVIDER if high else SS_LOW_DIVIDER
        self._spare_cycles %= self._cycles_per_sample

    @property
    def ready(self) -> bool:
        return True

    def map_rom(self, address: int, size: int, offset: int) -> None:
        """Switch a bank, as a board does. The chip then finds `size` bytes from `address` at `offset` in the image."""
        if min(address, size, offset) < 0 or address % PAGE or size % PAGE or address + size > ADDRESSES:
            raise OptionError(f"A window is whole pages of {PAGE} bytes within the chip's {ADDRESSES >> 10} KiB.")
        self._pages[address // PAGE : (address + size) // PAGE] = np.arange(offset, offset + size, PAGE)

    def switch_nmk112(self, window: int, bank: int, paged_table: bool = False) -> None:
        """Switch one of the NMK112's four windows of 64 KiB. A paged table has its quarter switched too."""
        table = self._pages[:VOICES].copy()
        self.map_rom(window * WINDOW, WINDOW, bank * WINDOW)
        if paged_table:
            self._pages[:VOICES] = table
            self.map_rom(window * PAGE, PAGE, bank * WINDOW + window * PAGE)

    def _write(self, address: int, value: int) -> None:
        if self._phrase is not None:
            self._start(self._phrase, value >> 4, GAINS[value & 15])
            self._phrase = None
        elif value & START_FLAG:
            self._phrase = value & PHRASE_BITS
        else:
            for number in range(VOICES):
                if value & (1 << (FIRST_STOP_BIT + number)):
                    self._voices.pop(number, None)

    def _start(self, phrase: int, voices: int, gain: int) -> None:
        addresses = addresses_in(self._bytes_at(phrase * ENTRY_BYTES + np.arange(ENTRY_BYTES)).tobytes())
        now = self._cycle + self._spare_cycles
        unit = self._cycles_per_sample // UNITS_A_SAMPLE if self.latency else 0
        for number in range(VOICES):
            if voices & (1 << number) and addresses and number not in self._voices:
                times = now + BUSY_UNITS * unit, now + SOUND_UNITS * unit
                self._voices[number] = _Voice(2 * addresses.start, 2 * addresses.stop, gain, State(), *times)

    def _read(self, address: int) -> int:
        now = self._cycle + self._spare_cycles
        busy = sum(1 << number for number, voice in self._voices.items() if voice.busy_at <= now)
        return busy | (0xF0 if self._arithmetic.model == "mame" else 0)

    def _fill(self, samples: NDArray[np.int16]) -> None:
        total = np.zeros(len(samples), np.int32)
        for number, voice in list(self._voices.items()):
            first = max(voice.sounds_at - self._cycle, 0) // self._cycles_per_sample
            nibbles = np.arange(voice.nibble, min(voice.end, voice.nibble + len(samples) - first))
            held = self._bytes_at(nibbles // 2)
            codes = np.where(nibbles % 2, held & 15, held >> 4).astype(np.uint8)
            played = self._arithmetic.play(codes, voice.state)
            levels = played.levels // self._arithmetic.scale
            total[first : first + len(codes)] += np.sign(levels) * (abs(levels) * voice.gain // GAINS[0])
            voice.nibble, voice.state = voice.nibble + len(codes), played.state
            if voice.nibble == voice.end:
                del self._voices[number]
        if not self._has_warned and ((total < -FULL_SCALE) | (total >= FULL_SCALE)).any():
            self._has_warned = True
            warn("The MSM6295's voices add up to more than its DAC holds, and are limited. Attenuate them.")
        samples[:] = np.clip(16 * total, -32768, 32767)
        self._cycle += len(samples) * self._cycles_per_sample

    def _bytes_at(self, addresses: NDArray[np.int64]) -> NDArray[np.uint8]:
        """Addresses beyond the image read as 0."""
        offsets = self._pages[addresses // PAGE] + addresses % PAGE
        found = np.zeros(len(offsets), np.uint8)
        inside = offsets < len(self._rom)
        found[inside] = np.frombuffer(self._rom, np.uint8)[offsets[inside]]
        return found
