"""Every fault is marked, and Repair is offered only where it helps."""

import numpy as np
import pytest

from chiptalk import Speech
from chiptalk.api.speech import chip_of
from chiptalk.apps.studio.repairing import can_repair, marks_of, repair_of
from chiptalk.chips import find_chip
from chiptalk.chips.sp0256.microcode import head, image_of, jump
from chiptalk.chips.sp0256.tables import FIFO_ADDRESS, JMP, PAUSE, RTS

TI_VOWEL = {"energy": 5, "repeat": 0, "pitch": 40, "k1": 8, "k2": 26} | {
    f"k{n}": 7 if n < 8 else 3 for n in range(3, 11)
}
MEA_VOWEL = {"fm1": 22, "fm2": 16, "fm3": 5, "bw1": 3, "bw2": 3, "bw3": 2, "bw4": 2, "ampl": 3, "fd": 2, "pi": 0}
SP_VOWEL = dict.fromkeys((column.name for column in find_chip("sp0256").table.columns[2:]), 0)
SP_VOWEL |= {"repeats": 2, "pr": 90, "am": 16, "b0": 112, "f0": 144}
SSI_VOWEL, SSI_DOWN, SSI_PAUSE = (bytes.fromhex(record) for record in ("0a50a85ce9", "0a50a8dce9", "0050a85ce9"))


def made(chip, rows):
    return Speech(find_chip(chip).table.pack(rows), chip)


def twice(usual, odd, closing=()):
    """The odd rows are numbers 6 and 7, and 20 and 21."""
    return [*([usual] * 6 + [usual | odd] * 2 + [usual] * 6) * 2, *closing]


def mea(rows, start_pitch=60):
    return made("mea8000", [rows[0] | {"start_pitch": start_pitch}, *rows[1:]])


def marked(speech, kind):
    (mark,) = (mark for mark in marks_of(speech) if mark.kind == kind)
    return [[frame.start for frame in speech.frames()].index(time) for time in mark.times]


PITCH_DIPS = mea([MEA_VOWEL | {"pi": pi, "ampl": 1} for pi in (0, 20, 20, 12, 12, 0) * 2], start_pitch=40)
TWO_PLACES = {
    "mea8000 overload": (mea(twice(MEA_VOWEL, {"ampl": 15, "fm2": 7, "bw3": 3})), "overload", [6, 20]),
    "mea8000 pitch": (PITCH_DIPS, "pitch", [2, 8]),
    "sp0256 overload": (made("sp0256", twice(SP_VOWEL, {"am": 252}, [SP_VOWEL | {"am": 0}])), "overload", [6, 20]),
    "ssi263": (Speech(SSI_VOWEL + (SSI_DOWN + SSI_PAUSE) * 2, "ssi263"), "power-down", [1, 3]),
    "sp0256-al2": (Speech(bytes([27, 3, 255, 71, 45, 117, 3]), "sp0256-al2"), "high-code", [2, 4]),
}


@pytest.mark.parametrize("case", TWO_PLACES)
def test_every_place_is_marked_and_repaired(case):
    speech, kind, places = TWO_PLACES[case]
    assert marked(speech, kind) == places
    assert can_repair(speech)
    assert not marks_of(repair_of(speech).speech)
    assert repair_of(repair_of(speech).speech) is None


def test_every_wrap_of_adpcm_is_marked():
    quiet = b"\x08" * 512
    speech = Speech((quiet + b"\x77" * 8 + b"\x08" * 120) * 2 + quiet, "msm5205", overflow="wrap")
    (fault,) = (fault for fault in speech.faults() if fault.kind == "wrap")
    assert (fault.frame, *fault.later_frames) == (4, 9)


def test_each_entry_that_strays_is_marked():
    pause, stop, to_fifo = head(PAUSE, 1), head(RTS, 0), jump(JMP, FIFO_ADDRESS)
    speech = Speech(image_of([2 * pause + ending for ending in (to_fifo, stop, to_fifo)]), "sp0256")
    assert marked(speech, "fifo") == [1, 5]


def test_the_summary_names_the_frames_that_changed():
    speech = made("tms5220", twice(TI_VOWEL, {"energy": 14, "k1": 0, "k2": 31}))
    repaired, summary = repair_of(speech)
    changed = [
        n for n, (old, new) in enumerate(zip(speech.frames()[:28], repaired.frames(), strict=False)) if old != new
    ]
    assert changed == [*range(4, 8), *range(18, 22)]
    assert summary == "Repair lowered the energy of frames 4 to 7 and 18 to 21, and added a stop frame."


def test_a_pitch_out_of_range_is_held_at_the_limit():
    repaired, summary = repair_of(PITCH_DIPS)
    assert [round(frame.pitch_hz / 1.024) for frame in repaired.frames()] == [80, 32, 0, 32, 80, 80] * 2
    assert summary == "Repair held the pitch within its range in frames 2 and 8."


def test_no_repair_is_offered_for_data_that_is_read_in_the_wrong_way(reference):
    data = next(reference.glob("peers/videotools-tms5220/*.bin")).read_bytes()
    speech = Speech(data, "tms5220", bit_order="reversed")
    assert (
        marks_of(speech)[0].message
        == "The bits seem to be in the other order. Set the bit order to chip under Settings."
    )
    assert not any("epair" in mark.message for mark in marks_of(speech))
    assert repair_of(speech) is None
    assert not can_repair(speech)


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("chip", ["tms5220", "talkie", "mea8000", "sp0256", "ssi263", "sp0256-al2", "msm5205"])
def test_on_any_bytes_the_offer_and_the_repair_agree(chip):
    dice, repairs = np.random.default_rng(1), 0
    for _ in range(25):
        speech = Speech(dice.bytes(dice.integers(1, 60)), chip)
        marks, repair = marks_of(speech), repair_of(speech)
        assert all(mark.times and mark.message and "--" not in mark.message for mark in marks)
        assert can_repair(speech) == (repair is not None)
        if repair:
            repairs += 1
            assert chip_of(repair.speech) == chip_of(speech)
            assert repair.speech.faults() != speech.faults()
            assert "cured the" not in repair.summary
    assert repairs
