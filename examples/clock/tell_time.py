"""Tells the time by sending entry numbers to an SP0256 that has clock.bin for its ROM.

python examples/clock/tell_time.py 19:05 time.wav [--24]
"""

import argparse
from datetime import datetime
from pathlib import Path

import numpy as np
import soundfile

import chiptalk

OH, TWENTY, IT_IS, AM, PM, HUNDRED_HOUR = 0, 20, 24, 25, 26, 29
POLL_CYCLES = 3120  # a millisecond
GAP_POLLS = 30


def number(value: int) -> list[int]:
    """Entries 1 to 20 are those numbers; thirty, forty and fifty follow."""
    tens, units = divmod(value, 10)
    return [value] if value <= 20 else [TWENTY + tens - 2, *[units] * (units > 0)]


def two_digits(value: int) -> list[int]:
    return [OH] * (value < 10) + number(value)


def entries_for(hour: int, minute: int, has_24_hours: bool) -> list[int]:
    if has_24_hours:
        return [IT_IS, *two_digits(hour), *(two_digits(minute) if minute else [HUNDRED_HOUR])]
    return [IT_IS, *number(hour % 12 or 12), *(two_digits(minute) if minute else []), PM if hour >= 12 else AM]


def speak(device, entries: list[int]) -> np.ndarray:
    sound = []
    for entry in entries:
        device.write(0, entry)
        sound.append(device.run(POLL_CYCLES))
        while not device.sby:
            sound.append(device.run(POLL_CYCLES))
        sound.append(device.run(GAP_POLLS * POLL_CYCLES))
    return np.concatenate(sound)


def time_of_day(text: str) -> datetime:
    return datetime.strptime(text, "%H:%M")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("time", type=time_of_day, help="from 0:00 to 23:59")
    parser.add_argument("output")
    parser.add_argument("--24", dest="has_24_hours", action="store_true")
    given = parser.parse_args()
    chip = chiptalk.device("sp0256", rom=Path(__file__).with_name("clock.bin"))
    entries = entries_for(given.time.hour, given.time.minute, given.has_24_hours)
    soundfile.write(given.output, speak(chip, entries), round(chip.rate))
