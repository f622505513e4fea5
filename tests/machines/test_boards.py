"""Z80 boards and their programs, and the sketches."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import EXAMPLE

import chiptalk
from chiptalk import InputError, load, say

EXAMPLES = EXAMPLE.parent
HELLO = bytes([53, 39, 43, 58, 64])
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")


def decoded(data, machine, tmp_path):
    (tmp_path / "said.bin").write_bytes(data)
    return load(tmp_path / "said.bin", machine=machine)[0].render().samples


@pytest.fixture
def sheet(reference):
    return json.loads((reference / "chips/sp0256-tables.json").read_bytes())


def test_lords_names_and_wiring(sheet):
    for allophone in sheet["allophones"]:
        speech = say(allophone["lord"]["mnemonic"], machine="lord-spectrum", symbols="lord")
        assert (speech.data, speech.frames()[0].code) == (bytes([allophone["lord"]["code"], 64]), allophone["code"])


@pytest.mark.parametrize(("machine", "address"), [("zx81", 16514), ("spectrum", 23760)])
@pytest.mark.usefixtures("z80")
def test_lords_routines_say_hello(run, sheet, tmp_path, machine, address):
    Path("code.txt").write_text(sheet["boards"]["lord"][f"{machine}_routine"])
    run(f"run code.txt --machine lord-{machine} --load {address} --string 53,39,43,58,64 -o a.wav")
    np.testing.assert_array_equal(
        soundfile.read("a.wav", dtype="int16")[0], decoded(HELLO, f"lord-{machine}", tmp_path)
    )


@pytest.mark.parametrize(
    ("machine", "port", "wait"),
    [
        ("harvey", 159, "e680 20fa"),  # AND 0x80; JR NZ
        ("harvey:63", 63, "e680 20fa"),
        ("ssa1", 0xFBEE, "e640 20fa"),
        ("dktronics", 0xFBFE, "e680 20fa"),
        ("rc2014", 31, "e602 28fa"),  # AND 2; JR Z
        ("cheetah", 7, "0000 0000"),
    ],
)
@pytest.mark.usefixtures("z80")
def test_the_other_boards(tmp_path, machine, port, wait):
    # LD HL,0x9000; LD BC,port; w: IN A,(C); wait; LD A,(HL); INC HL; OUT (C),A; OR A; JR NZ,w; RET
    code = bytes.fromhex(f"210090 01{port & 255:02x}{port >> 8:02x} ed78 {wait} 7e 23 ed79 b7 20f3 c9")
    data = load(EXAMPLES / "harvey.txt", phrase="computer")[0].data
    sound = chiptalk.run(code, machine, memory={0x9000: data})
    np.testing.assert_array_equal(sound.samples, decoded(data, machine, tmp_path))


@pytest.mark.usefixtures("z80")
def test_the_machine_code_in_our_basic_programs(run, tmp_path):
    run("say hello --machine lord-zx81 -o a.bas -o a.bin")
    code, data = bytes.fromhex(re.search(r'M\$="(\w+)"', Path("a.bas").read_text())[1]), Path("a.bin").read_bytes()
    sound = chiptalk.run(code, "lord-zx81", load=16514, string=data)
    np.testing.assert_array_equal(sound.samples, decoded(data, "lord-zx81", tmp_path))

    run("say hello --machine currah -o a.bas -o a.bin")
    code = bytearray(map(int, re.findall("...", re.search(r'm\$="(\d+)"', Path("a.bas").read_text())[1])))
    code[8] = len(data := Path("a.bin").read_bytes())
    sound = chiptalk.run(code, "currah", load=40000, memory={40032: data})
    np.testing.assert_array_equal(sound.samples, decoded(data, "currah", tmp_path))


@pytest.mark.parametrize(
    ("code", "message"),
    [("18fe", "had not ended"), ("fb7618fd", "had not ended"), ("c9", "without writing"), ("d7", "no ROM")],
)
@pytest.mark.usefixtures("z80")
def test_a_program_that_goes_wrong(code, message):
    with pytest.raises(InputError, match=message):
        chiptalk.run(bytes.fromhex(code), "harvey", cycles=10**6)


@pytest.mark.parametrize("machine", ["lord-spectrum", "harvey", "currah", "cheetah"])
def test_spectrum_listings_tokenise(run, program, machine):
    run(f"say --machine {machine} -o a.bas -o a.bin", "Print this, or not")
    subprocess.run([program("zmakebas"), "-r", "-o", "a.raw", "a.bas"], check=True)
    rest, numbers = Path("a.raw").read_bytes(), []
    while rest:
        size = int.from_bytes(rest[2:4], "little")
        line, rest = rest[4 : 4 + size], rest[4 + size :]
        assert line[0] >= 0xCE  # each starts with a command
        assert line[0] == 0xEA or not re.search(b"[A-Z]{2}", re.sub(b"(?s)\x0e.{5}", b"", line))
        numbers += re.findall(b"(?s)\x0e\0\0(.)\0\0", line) if line[0] == 0xE4 else []
    assert b"".join(numbers) == Path("a.bin").read_bytes()


@pytest.mark.parametrize(("name", "count"), [("harvey.txt", 14), ("italian.txt", 27)])
def test_the_allophone_examples_play(name, count):
    phrases = load(EXAMPLES / name)
    assert len(phrases) == count
    assert all(speech.render().samples.any() and not speech.faults() for speech in phrases)


@pytest.mark.parametrize("sketch", sorted(EXAMPLES.glob("sketches/*/*.ino")), ids=lambda path: path.stem)
def test_the_sketches_compile(run, program, sketch):
    program("avr-g++" if ARDUINO.is_dir() else "arduino-core-avr")
    run(re.search(r"chiptalk (say .*)", sketch.read_text())[1].replace('"', ""))
    shutil.copy(sketch, "sketch.cpp")
    paths = [f"-I{ARDUINO}/cores/arduino", f"-I{ARDUINO}/variants/standard", "-include", "Arduino.h"]
    flags = ["-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10819", "-std=gnu++11", "-Os", "-Wall", "-Werror"]
    subprocess.run([program("avr-g++"), *flags, *paths, "-c", "sketch.cpp"], check=True)
    assert load("phrase.h")[0].data in Path("sketch.o").read_bytes()


@pytest.mark.usefixtures("z80")
def test_a_program_is_loaded_where_its_records_say(run):
    Path("p.hex").write_text(":079000003A0690D39FC91B43\n:00000001FF\n")  # it says the code at 0x9006
    run("run p.hex --machine harvey -o a.wav")
    run("run p.hex --machine harvey --load 0x9000 -o b.wav")
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


@pytest.mark.usefixtures("z80")
def test_a_loop_that_waits_in_vain_is_stopped_without_running_its_turns():
    with pytest.raises(InputError, match="had not ended after 10,000,000,000 cycles"):
        chiptalk.run(bytes.fromhex("db9f 17 30fb c9"), "harvey", cycles=10**10)


def test_a_missing_z80_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "z80", None)
    with pytest.raises(chiptalk.ChiptalkError, match=r"C\+\+ compiler.*pip install .*z80>="):
        chiptalk.run(b"\xc9", "harvey")


def test_a_source_is_not_run_as_code(run):
    Path("a.asm").write_text(" ld a,(hi)\n ret\nhi: db 27,6,0")
    assert "Assemble it" in run("run a.asm --machine harvey -o a.wav", status=1).stderr


def test_a_tape_is_not_run_as_code_whatever_its_name(run):
    run("say hi --machine currah --format program -o hi.bin")
    assert "is a Spectrum's tape" in run("run hi.bin --machine currah -o hi.wav", status=1).stderr


def test_the_name_of_a_file_is_not_a_program():
    with pytest.raises(chiptalk.OptionError, match="not the name of a file"):
        chiptalk.run("hello.bin", "rc2014")
