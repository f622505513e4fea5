"""The talking clock among the examples."""

import runpy
import tomllib

import numpy as np
import pytest
from support import EXAMPLE

import chiptalk

FOLDER = EXAMPLE.with_name("clock")
NAMES = [phrase["name"] for phrase in tomllib.loads((FOLDER / "clock.toml").read_text())["phrase"]]
CLOCK = runpy.run_path(str(FOLDER / "tell_time.py"))


@pytest.mark.parametrize(
    ("hour", "minute", "twelve", "twenty_four"),
    [
        (0, 0, "twelve am", "oh oh hundred_hour"),
        (7, 5, "seven oh five am", "oh seven oh five"),
        (12, 30, "twelve thirty pm", "twelve thirty"),
        (23, 59, "eleven fifty nine pm", "twenty three fifty nine"),
    ],
)
def test_the_words_for_a_time(hour, minute, twelve, twenty_four):
    for has_24_hours, words in enumerate([twelve, twenty_four]):
        assert [NAMES[entry] for entry in CLOCK["entries_for"](hour, minute, has_24_hours)] == ["it_is", *words.split()]


def test_the_image_has_every_entry_in_4_kb_and_the_device_speaks_them():
    image = (FOLDER / "clock.bin").read_bytes()
    phrases = chiptalk.Rom(image, "sp0256").phrases
    assert len(image) <= 4096
    assert list(phrases) == list(range(len(NAMES))) == list(range(36))
    device, entries = chiptalk.device("sp0256", rom=image), CLOCK["entries_for"](19, 45, False)
    sound = CLOCK["speak"](device, entries)
    assert len(sound) / device.rate == pytest.approx(sum(phrases[entry].seconds + 0.03 for entry in entries), abs=0.1)
    assert np.std(sound) > 500
