import csv
import json
import runpy
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AWKWARD_NAMES, random_bytes

from chiptalk import OptionError, Speech, load, say
from chiptalk.api.speech import phrase_of
from chiptalk.formats.phrase import file_stem, made_unique
from chiptalk.formats.suffixes import SUFFIXES
from chiptalk.formats.writing import Outputs

DATA = bytes([0xA9, 0x28, 0x06])
ASSEMBLERS = ["6502", "acme", "beebasm", "z80", "6809", "tms9900", "cp1610", "68000"]
AWKWARD = [Speech(random_bytes(number, 3 + 9 * number), name=name) for number, name in enumerate(AWKWARD_NAMES)]


@settings(max_examples=25)
@pytest.mark.parametrize("format", ["c", "hex", "text", "python", "json", *ASSEMBLERS])
@given(st.lists(st.tuples(st.none() | st.text(), st.binary(min_size=1)), min_size=1, max_size=4), st.booleans())
def test_what_we_write_we_read_back(tmp_path, format, phrases, has_suffix):
    path = tmp_path / f"out{SUFFIXES[format][0] * has_suffix}"
    Outputs([path], format).write(list(map(phrase_of, [Speech(data, name=name) for name, data in phrases])))
    assert [speech.data for speech in load(path)] == [data for _, data in phrases]


@settings(max_examples=25)
@pytest.mark.parametrize("format", ["ihex", "srec", "dump", "basic"])
@given(st.binary(min_size=1, max_size=200), st.none() | st.text(), st.booleans())
def test_one_phrase_comes_back(tmp_path, format, data, name, has_suffix):
    path = tmp_path / f"out{SUFFIXES[format][0] * has_suffix}"
    Speech(data, name=name).save(path, format=format)
    assert [speech.data for speech in load(path)] == [data]


@pytest.mark.parametrize(
    ("format", "commands"),
    [
        ("6502", "ca65 in.s -o in.o; ld65 -t none in.o -o out.bin"),
        ("6502", "64tass -q --nostart in.s -o out.bin"),
        ("acme", "acme --setpc 4096 -f plain -o out.bin in.s"),
        ("z80", "z80asm in.s -o out.bin"),
        ("z80", "pasmo in.s out.bin"),
        ("6809", "m68hc11-as --mri in.s -o in.o; m68hc11-objcopy -O binary in.o out.bin"),  # Motorola's own syntax
    ],
)
def test_assemblers_give_the_same_bytes(tmp_path, program, format, commands):
    Outputs([tmp_path / "in.s"], format).write(list(map(phrase_of, AWKWARD)))
    for name, *words in map(str.split, commands.split(";")):
        subprocess.run([program(name), *words], cwd=tmp_path, check=True)
    assert (tmp_path / "out.bin").read_bytes() == b"".join(speech.data for speech in AWKWARD)


@pytest.mark.parametrize("format", ["ihex", "srec"])
@pytest.mark.parametrize("size", [43, 70_000])
def test_objcopy_takes_our_records(tmp_path, program, format, size):
    Speech(data := random_bytes(1, size)).save(tmp_path / "in", format=format)
    subprocess.run([program("objcopy"), "-I", format, "-O", "binary", "in", "out"], cwd=tmp_path, check=True)
    assert (tmp_path / "out").read_bytes() == data


def test_python_and_json_take_what_we_write(tmp_path):
    Outputs([tmp_path / "a.py", tmp_path / "a.json"]).write(list(map(phrase_of, AWKWARD)))
    names = runpy.run_path(tmp_path / "a.py")
    lists = json.loads((tmp_path / "a.json").read_bytes()).values()
    wanted = [speech.data for speech in AWKWARD]
    assert [value for name, value in names.items() if name.startswith("sp_")] == list(map(bytes, lists)) == wanted


def test_the_limits_of_tis_assembler_are_kept(tmp_path):
    Outputs([tmp_path / "a.a99"]).write(list(map(phrase_of, AWKWARD)))
    lines = [line for line in (tmp_path / "a.a99").read_text().splitlines() if line[0] != "*"]
    labels = [line.split()[0] for line in lines if line[0] != " "]
    assert len(set(labels)) == len(labels) == 2 * len(AWKWARD)
    assert all(len(label) <= 6 and label.isalnum() and label[0].isalpha() and label != "R1" for label in labels)
    assert max(map(len, lines)) <= 60


def test_intybasic_takes_allophones_alone(tmp_path):
    speech = Speech(bytes(range(64)), "sp0256-al2", name="all")
    speech.save(tmp_path / "a.bas", machine="intybasic")
    assert "AE1" in (tmp_path / "a.bas").read_text()
    assert [(each.data, each.chip) for each in load(tmp_path / "a.bas")] == [(speech.data, speech.chip)]
    with pytest.raises(OptionError, match="takes allophones"):
        Speech(DATA, "tms5220").save(tmp_path / "a.bas", format="intybasic")


def test_extended_basic_gets_strings_that_fit(tmp_path):
    speech = say("The reactor is too hot. Leave now.", machine="ti99", effort="fast")
    speech.save(tmp_path / "a.bas", machine="ti99")
    sizes = (tmp_path / "a.bas").read_text().split('S$="')[1].split('"')[0]
    data, frames = load(tmp_path / "a.bas")[0].data, []
    assert len(sizes) > 3
    for size in (int(sizes[at : at + 3]) for at in range(0, len(sizes), 3)):
        piece, data = Speech(data[:size], "tms5200"), data[size:]
        assert size <= 252
        assert "no-stop" not in [fault.kind for fault in piece.faults()]
        frames += [frame.codes for frame in piece.frames()[:-1]]
    assert frames == [frame.codes for frame in speech.frames()[:-1]]


def test_no_cell_of_a_sheet_is_a_formula(tmp_path):
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", "\t=1", " =1", "a,=1", "a;=1", "a\n=1"]
    Outputs([tmp_path / "a.csv"]).write(
        list(map(phrase_of, [Speech(b"\1\2", "sp0256-al2", name=name) for name in names]))
    )
    for delimiter in ",;\t":
        cells = [
            cell
            for row in csv.reader((tmp_path / "a.csv").read_text().splitlines(), delimiter=delimiter)
            for cell in row
        ]
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert [speech.name for speech in load(tmp_path / "a.csv")][:4] == names[:4]


@pytest.mark.parametrize("compiler", ["cc -x c -std=c99", "c++ -x c++", "avr-gcc -mmcu=atmega328p -x c++"])
def test_a_header_compiles_to_the_same_bytes(tmp_path, program, compiler):
    phrases = [Speech(bytes([number, *DATA]) * 7, "talkie", name=name) for number, name in enumerate(AWKWARD_NAMES)]
    Outputs([tmp_path / "speech.h"]).write(list(map(phrase_of, phrases)))
    table = ", ".join(speech.name for speech in load(tmp_path / "speech.h"))
    (tmp_path / "use.c").write_text(f'#include "speech.h"\n#include "speech.h"\nconst uint8_t *all[] = {{{table}}};\n')
    name, *flags = compiler.split()
    subprocess.run([program(name), *flags, "-Wall", "-Wextra", "-Werror", "-c", "use.c"], cwd=tmp_path, check=True)
    compiled = (tmp_path / "use.o").read_bytes()
    assert all(speech.data in compiled for speech in phrases)
    assert (b".progmem" in compiled) == (name == "avr-gcc")


def test_names_stay_in_their_folder_and_apart(tmp_path):
    Outputs([f"{tmp_path}/words/"]).write(list(map(phrase_of, [Speech(DATA, name=name) for name in AWKWARD_NAMES])))
    assert [path.name for path in tmp_path.iterdir()] == ["words"]
    assert len({path.name.lower() for path in (tmp_path / "words").iterdir()}) == len(AWKWARD_NAMES)
    assert made_unique(["a", "A", "a_2", "a"]) == ["a", "A_3", "a_2", "a_4"]
    assert [file_stem(name) for name in ("Grüße 1", "nul", "-rf")] == ["Grüße 1", "_nul", "_-rf"]


@pytest.mark.parametrize("suffix", [".h", ".a99", ".py", ".txt"])
def test_our_own_comment_gives_the_chip_and_its_settings(tmp_path, suffix):
    speech = Speech(bytes.fromhex("0152a85ce9"), "ssi263", mode=2, div2=True)
    speech.save(path := tmp_path / f"a{suffix}")
    assert [(each.chip, each.settings) for each in load(path)] == [("ssi263", speech.settings)]
    assert load(path, "ssi263", mode=3)[0].settings == {**speech.settings, "mode": 3}


def test_a_comment_above_other_bytes_is_not_believed(tmp_path):
    Speech(b"\x0f", "talkie").save(path := tmp_path / "a.h")
    path.write_text(path.read_text().replace("0x0F,", "0x00, 0x0F"))
    assert load(path)[0].chip is None
