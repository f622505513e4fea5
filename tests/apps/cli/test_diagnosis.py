"""Sheets, machines, the ranking of chips, repairs and plots."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE, WORD, likeness, mirrored, random_bytes, random_stream

from chiptalk import ChiptalkWarning, InputError, OptionError, Speech, load, say
from chiptalk.machines import all_machines

FRAMED = [
    ("tms5220", {}),
    ("tms5100", {"bit_order": "reversed"}),
    ("tms5220c", {"frame_rate": "variable"}),
    ("mea8000", {"clock": 4_000_000}),
    ("mea8000", {"start_pitch": 0x3C}),
    ("sp0256", {}),
    ("sp0256", {"layout": "decles"}),
    ("sp0256-al2", {}),
    ("sp0256-al2", {"layout": "lord"}),
    ("ssi263", {}),
    ("ssi263", {"layout": "reversed"}),
]


@cache
def said(chip, **options):
    return say("Take the next exit", chip, effort="normal" if chip in ("sp0256-al2", "ssi263") else "fast", **options)


@pytest.mark.parametrize(("chip", "options"), FRAMED)
def test_a_sheet_gives_the_same_bytes(tmp_path, chip, options):
    said(chip, **options).save(tmp_path / "a.csv")
    assert load(tmp_path / "a.csv") == [said(chip, **options)]


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@settings(max_examples=20)
@pytest.mark.parametrize("chip", ["tms5220", "mea8000", "sp0256", "ssi263"])
@given(st.integers(0, 10**6))
def test_a_sheet_of_any_bytes_sounds_the_same(tmp_path, chip, seed):
    data = random_stream(seed, chip) if chip == "tms5220" else b"\x33" + random_bytes(seed, 119)
    Speech(data, chip).save(tmp_path / "a.csv")
    assert np.array_equal(load(tmp_path / "a.csv")[0].render().samples, Speech(data, chip).render().samples)


def test_a_sheet_as_a_spreadsheet_saves_it(tmp_path):
    said("tms5220").save(path := tmp_path / "a.csv")
    head, *rows = csv.reader(path.read_text().splitlines())
    rows[8][head.index("energy")] = "3"
    rows = [[f"{cell},0" if cell.isdigit() else cell for cell in reversed(row)] for row in rows]
    lines = ["My word;;", "", ";".join(reversed(head)).upper(), ";;;", *map(";".join, rows), "", ""]
    path.write_text("\r\n".join(lines), "utf-8-sig")
    wanted = [frame.codes for frame in said("tms5220").frames()]
    wanted[8]["energy"] = 3
    assert [frame.codes for frame in load(path)[0].frames()] == wanted


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("16,0,1", "line 3: energy is '16'"),
        ("1.5,0,1", "whole number"),
        ("3,0,1", "line 3: k1 is empty"),
        ("15\n0", "stops"),
    ],
)
def test_a_wrong_cell_is_named(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"energy,repeat,pitch,{','.join(f'k{n}' for n in range(1, 11))}\n0\n{row}", "a.csv", chip="tms5220")


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_each_machine_reads_back_its_own_files(run, machine):
    effort = "" if machine.chip in ("sp0256-al2", "ssi263") else "--effort fast"
    run(f"say go --machine {machine.name} {effort} -o a.bin -o a.asm -o a.bas -o a.wav")
    for name in ("a.asm", "a.bas"):
        assert [speech.data for speech in load(name, machine=machine.name)] == [Path("a.bin").read_bytes()]
    assert "Warning" not in run(f"decode a.bin --machine {machine.name} -o b.wav").stderr
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()
    assert machine.name in run("machines").stdout
    assert f"--chip {machine.chip}" in run("machines", machine.name).stdout


def test_options_win_over_a_machine():
    def made(**options):
        speech = say("a", machine="Thomson TO", effort="fast", **options)
        return speech.chip, speech.settings["clock"]

    assert [made(), made(rate=8000), made(chip="tms5220")] == [
        ("mea8000", 4e6),
        ("mea8000", 3.84e6),
        ("tms5220", 640e3),
    ]
    with pytest.raises(OptionError, match="Did you mean cheetah"):
        say("a", machine="cheeta")


def test_the_first_talkie_clamps_and_has_its_own_chirp():
    speech = said("talkie", model="2011")
    assert not speech.faults()
    assert not np.array_equal(speech.render().samples, Speech(speech.data, "talkie").render().samples)
    loud = Speech(random_stream(1, "talkie"), "talkie", model="2011").render().samples
    assert np.count_nonzero((loud == 127 * 256) | (loud == -128 * 256)) > 100


@pytest.mark.parametrize(("chip", "options"), [*FRAMED, ("msm5205", {}), ("msm6258", {}), ("msm6295", {})])
def test_the_chip_is_guessed(run, chip, options):
    Path("a.bin").write_bytes(said(chip, **options).data)
    best = json.loads(run("inspect a.bin --json").stdout)["likely"][0]
    assert best["chip"] == chip
    assert all(best["settings"][name] == value for name, value in options.items() if name != "clock")
    assert best["options"] in run("decode a.bin -o a.wav", status=1).stderr


def test_erased_bytes_are_not_taken_for_mea8000_speech(run):
    Path("a.bin").write_bytes(said("tms5220").data.ljust(2048, b"\xff"))
    assert json.loads(run("inspect a.bin --json").stdout)["likely"][0]["chip"] == "tms5220"


def test_a_misfit_is_warned_of(run):
    Path("a.bin").write_bytes(mirrored(said("tms5220").data))
    assert "fits --chip tms5220 --bit-order reversed" in run("decode a.bin --chip tms5100 -o a.wav").stderr
    assert "Give --bit-order reversed" in run("inspect a.bin --chip tms5220").stdout
    assert "--bit-order" in run("convert a.bin --chip tms5220 --repair -o b.bin", status=1).stderr


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_repair_changes_little(run):
    speech = said("tms5220")
    assert speech.repaired() == speech
    speech.save("a.csv")
    head, *rows = csv.reader(Path("a.csv").read_text().splitlines())
    loudest = max(range(len(rows) - 1), key=lambda at: int(rows[at][4]) * (rows[at][3] == "voiced"))
    for row in rows[loudest - 1 : loudest + 2]:
        row[4], row[7] = "14", "0"  # the energy, and a K1 that rings
    Path("a.csv").write_text("\n".join(map(",".join, [head, *rows[:-1]])))
    assert "cured no-stop and overload" in run("convert a.csv --repair -o b.bin").stderr
    before, after = ([frame.codes for frame in each.frames()] for each in (speech, load("b.bin", "tms5220")[0]))
    assert after[-1] == before.pop()
    assert all(old == new for at, (old, new) in enumerate(zip(before, after, strict=False)) if abs(at - loudest) > 3)


@pytest.mark.parametrize("chip", ["tms5200", "tms5220c", "tms5110a"])
def test_ti_variants_convert_frame_for_frame(chip):
    speech = said("tms5220")
    other, sound = speech.convert(chip), speech.render()
    assert [frame.kind for frame in other.frames()] == [frame.kind for frame in speech.frames()]
    assert not other.faults()
    assert likeness((sound.samples.astype(float), sound.rate), other.render()) > 0.9


def test_a_plot(run):
    Path("a$b$.bin").write_bytes(WORD)
    run("inspect a$b$.bin --chip tms5220 -o a.png --original", EXAMPLE)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "needs the chip" in run("inspect a$b$.bin -o a.png", status=1).stderr


def test_extended_basics_header_is_named_and_taken_off():
    plain = say("Go", "tms5200", effort="fast")
    string = bytes([96, 0, len(plain.data)]) + plain.data
    one, two = (Speech(string * count, "tms5200") for count in (1, 2))
    assert [fault.kind for fault in one.faults() + two.faults()] == ["header"] * 2
    with pytest.warns(ChiptalkWarning, match="CALL SAY"):
        one.render()
    assert one.repaired().data == plain.data
    assert len(two.repaired().frames()) == 2 * len(plain.frames()) - 1
