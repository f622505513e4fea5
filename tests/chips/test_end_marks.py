"""End marks stay in the data, and are neither sounded nor listed."""

import numpy as np
import pytest

from chiptalk import ChiptalkWarning, Speech, load
from chiptalk.chips import find_chip

RAIN, SNOW = bytes([14, 20, 11, 3]), bytes([55, 55, 11, 53, 3])
HELLO, LOW = bytes([0x2C, 0x0A, 0x20, 0x11, 0]), bytes([0x20, 0x11, 0])
MARK = b"\xff"


def records(phonemes, layout):
    rows = [bytes([code, 0x50, 0xA8, 0x5C, 0xE9]) for code in phonemes]
    return {"phonemes": phonemes, "records": b"".join(rows), "reversed": b"".join(row[::-1] for row in rows)}[layout]


def check_alike(marked, plain, chip_name, **options):
    chip = find_chip(chip_name).configure(options)
    assert np.array_equal(chip.render(marked), chip.render(plain))
    assert chip.frames(marked) == chip.frames(plain)
    assert chip.table.unpack(marked) == chip.table.unpack(plain)
    assert chip.faults(marked) == []


@pytest.mark.parametrize("mark", [b"\xff", b"\xff\xff", b"\xfe", b"\x80", b"\xaa", bytes([99])])
def test_allophones(mark):
    check_alike(RAIN + mark, RAIN, "sp0256-al2")
    check_alike(RAIN + mark + SNOW + mark, RAIN + SNOW, "sp0256-al2")


def test_an_allophone_with_its_high_bits_set_is_no_mark():
    assert [frame.name for frame in Speech(bytes([27, 0x47, 45, 0xB5]), "sp0256-al2").frames()][1:] == [
        "EH",
        "LL",
        "OW",
    ]
    assert [frame.name for frame in Speech(bytes([27, 7, 0x83]), "sp0256-al2").frames()] == ["HH1", "EH", "PA4"]


@pytest.mark.parametrize("layout", ["phonemes", "records", "reversed"])
@pytest.mark.parametrize(("middle", "last"), [(0, 1), (1, 1), (1, 0), (5, 5), (4, 1)])
def test_ssi_263(layout, middle, last):
    hello, low = records(HELLO, layout), records(LOW, layout)
    check_alike(hello + MARK * middle + low + MARK * last, hello + low, "ssi263", layout=layout)


@pytest.mark.parametrize("layout", ["phonemes", "records"])
def test_the_phoneme_lb_is_no_mark_within_a_word(layout):
    speech = Speech(records(b"\x24\xff\x16\x00", layout), "ssi263", layout=layout)
    assert [frame.name for frame in speech.frames()] == ["B", "LB", "U", "PA"]


def test_lb_is_never_written_as_a_mark():
    chip = find_chip("ssi263")
    with pytest.warns(ChiptalkWarning, match="LB.2"):
        assert chip.configure({"layout": "phonemes"}).phonemes.from_names("PA LB.3 U", "ssi") == b"\x00\xbf\x16\x00"


@pytest.mark.parametrize("suffix", [".txt", ".h", ".bin", ".bas"])
@pytest.mark.parametrize(
    ("data", "options"),
    [
        (RAIN + MARK + SNOW + MARK, {"chip": "sp0256-al2"}),
        (HELLO + MARK + LOW + MARK, {"chip": "ssi263", "layout": "phonemes"}),
        (records(HELLO, "records") + MARK, {"chip": "ssi263"}),
    ],
)
def test_a_change_of_format_keeps_the_marks(tmp_path, data, options, suffix):
    Speech(data, **options).save(tmp_path / f"a{suffix}")
    assert [speech.data for speech in load(tmp_path / f"a{suffix}", **options)] == [data]


def test_a_repair_puts_the_pause_before_the_mark():
    al2, ssi = find_chip("sp0256-al2"), find_chip("ssi263")
    assert al2.repaired(RAIN + MARK + SNOW[:-1] + MARK) == RAIN + MARK + SNOW + MARK
    assert ssi.configure({"layout": "phonemes"}).repaired(HELLO[:-1] + MARK) == HELLO + MARK
