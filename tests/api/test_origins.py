"""Data is read by the chip and settings that it names, and converted for wherever it goes."""

import re
import subprocess
from pathlib import Path

import pytest
from support import WORD

from chiptalk import InputError, Rom, Speech, build_rom, load, say


def vocabulary(top, *phrases):
    Path("v.toml").write_text(f'effort = "fast"\n{top}\n' + "".join(f"[[phrase]]\n{each}\n" for each in phrases))


def data_of(listing):
    return bytes(int(code) for line in re.findall(r"DATA (.*)", Path(listing).read_text()) for code in line.split(","))


@pytest.mark.parametrize("top", ['chip = "tms5220"\nclock = 800000\nindex = "acorn"', 'machine = "bbc-micro"'])
def test_a_machine_outranks_a_vocabularys_chip(run, top):
    vocabulary(top, 'text = "hi"')
    run("rom build v.toml --machine currah -o m.bas")
    assert data_of("m.bas") == say("hi", machine="currah").data


def test_a_vocabularys_hex_is_converted_for_another_machine(run):
    word = say("no", effort="fast")
    vocabulary('chip = "tms5220"', f'name = "no"\nhex = "{word.data.hex()}"')
    run("rom build v.toml --machine ti99 -o a.bin")
    assert Rom(Path("a.bin").read_bytes(), "tms5200").phrases[1].data == word.convert("tms5200").data != word.data


def test_a_machine_brings_its_index(run):
    vocabulary('machine = "bbc-micro"', 'text = "hi"')
    assert build_rom("v.toml").index == "acorn"
    vocabulary('index = "vm61002"', 'text = "hi"')
    assert "index acorn" in run("rom build v.toml --machine bbc-micro -o a.bin").stdout
    assert "index chiptalk" in run("rom build v.toml --machine bbc-micro --index chiptalk -o a.bin").stdout
    assert "not built" in run("rom build v.toml --machine speak-and-spell -o a.bin", status=1).stderr


def test_layout_is_not_index(run):
    vocabulary('layout = "acorn"', 'text = "hi"')
    assert "no key 'layout'" in run("rom build v.toml -o a.bin", status=1).stderr


def test_a_machines_program_is_not_given_another_chips_bytes(run):
    assert "--to-machine currah" in run("say hi --machine currah --chip tms5220 -o a.bas", status=1).stderr
    speech = say("hi", "sp0256-al2")
    speech.save("a.bas", machine="lord-spectrum")
    assert data_of("a.bas") == speech.convert(layout="lord").data[:-1] != speech.data  # the program needs no end code


@pytest.mark.parametrize(
    ("made_with", "name", "chip"),
    [
        ("--chip msm5205 --rate 16000", "a.h", "msm5205"),
        ("--chip msm5205 --rate 16000", "a.s", "msm6295"),
        ("--chip vox --rate 16000 --format oki-wav", "a.wav", "msm5205"),
        ("--chip talkie", "a.h", "tms5220"),
        ("--chip tms5100", "a.csv", "tms5220"),
        ("--chip tms5220 --bit-order reversed", "a.py", "tms5220"),
        ("--chip sp0256-al2", "a.txt", "tms5220"),
        ("--chip mea8000", "a.mea", "tms5220"),
        ("--chip vox", "a.vox", "tms5220"),
    ],
)
def test_data_enters_an_image_by_its_own_chip(run, made_with, name, chip):
    run(f"say hi {made_with} -o {name}")
    (source,) = load(name)
    wanted = source.convert(chip, **Speech(b"", chip).settings)
    vocabulary(f'chip = "{chip}"\npad_to = 16384', f'data = "{name}"', 'text = "no"')
    run("rom build v.toml -o a.bin")
    run(f"rom replace a.bin --chip {chip} --phrase 2 --data {name} -o b.bin")
    for speech in Rom(Path("b.bin").read_bytes(), chip).phrases.values():
        assert speech.data == wanted.data
        assert speech.seconds == pytest.approx(source.seconds, abs=0.08)


def test_data_that_names_its_chip_is_converted_for_a_machine(run):
    run("say hi --chip sp0256-al2 -o a.h")
    run("convert a.h --machine lord-spectrum -o lord.bin")
    wanted = load("a.h")[0].convert(layout="lord").data
    assert Path("lord.bin").read_bytes() == wanted != load("a.h")[0].data
    assert "converted for lord-spectrum" in run("decode a.h --machine lord-spectrum -o a.wav").stderr
    assert "says that it is for sp0256-al2" in run("decode a.h --chip tms5220 -o a.wav").stderr


def test_each_phrase_has_the_settings_of_its_own_comment(run):
    run("say slow --chip msm5205 --rate 4000 --effort fast -o a.h")
    run("say quick --chip msm5205 --rate 16000 --effort fast -o b.h")
    Path("both.h").write_text(Path("a.h").read_text() + Path("b.h").read_text())
    assert [speech.rate for speech in load("both.h")] == [speech.rate for speech in load("both.h", "msm5205")]
    assert [speech.rate for speech in load("both.h")] == [4000, 16000]
    assert [speech.rate for speech in load("both.h", "msm5205", rate=8000)] == [8000, 8000]


def test_the_comment_has_a_form_of_its_own(run):
    Speech(WORD, "tms5100", slow=True).save("a.py")
    text = Path("a.py").read_text()
    assert re.search(r"(?m)^# chiptalk 2: chip=tms5100 slow=True bytes=7 seconds=0\.\d\d$", text)
    assert load("a.py")[0].settings["slow"] is True
    for old, new, message in [("chiptalk 2", "chiptalk 3", "Upgrade"), ("tms5100", "tms5010", "Did you mean")]:
        Path("a.py").write_text(text.replace(old, new))
        with pytest.raises(InputError, match=message):
            load("a.py")


@pytest.mark.parametrize(("format", "name"), [("ihex", "o.hex"), ("srec", "o.srec")])
@pytest.mark.parametrize("change", ["", "--chip tms5220 --to-bit-order reversed"])
def test_records_keep_their_addresses(run, program, format, name, change):
    Path("in.bin").write_bytes(WORD)
    moving = ["-I", "binary", "-O", "ihex", "--change-addresses", "0x14000", "in.bin", "in.hex"]
    subprocess.run([program("objcopy"), *moving], check=True)
    run(f"convert in.hex {change} -o {name}")
    sections = subprocess.check_output([program("objdump"), "-h", "-b", format, name], text=True)
    assert re.search(r"\.sec1 +00000007 +00014000", sections)


def test_a_machine_brings_its_own_layout_to_a_file_for_the_same_chip(run):
    run("say hi --machine lord-spectrum -o lord.h")
    run("convert lord.h --machine cheetah -o plain.bin")
    assert Path("plain.bin").read_bytes() == load("lord.h")[0].convert(layout="codes").data != load("lord.h")[0].data


def test_an_image_in_a_source_file_names_its_chip(run):
    vocabulary('chip = "mea8000"', 'text = "yes"', 'text = "no"')
    run("rom build v.toml -o image.h")
    assert [speech.chip for speech in load("image.h")] == ["mea8000", "mea8000"]
