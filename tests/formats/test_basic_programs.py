"""BASIC programs: our own listings, users' DATA with several phrases, Currah's strings, and tokenised files."""

import struct
import subprocess
from functools import reduce
from operator import xor

import pytest

from chiptalk import ChiptalkWarning, InputError, load
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.reading import read_content
from chiptalk.formats.source.basic_writer import write_basic
from chiptalk.machines import all_machines, find_machine

RAIN, SNOW = bytes([14, 20, 11, 3]), bytes([55, 55, 11, 53, 3])
MOON = bytes([16, 53, 11, 0])


def phrases_in(content, name="a.bas"):
    return [(phrase.name, phrase.data) for phrase in read_content(content, name, None, None, {})]


@pytest.mark.parametrize("machine", [None, *(each for each in all_machines() if each.basic == "basic")])
def test_our_own_listings(machine):
    phrases = [("red", bytes(range(40))), ("dark_green", b"\x60\0\1\xff"), ("2", b"\1"), ("red", RAIN)]
    assert phrases_in(write_basic([Phrase(*phrase) for phrase in phrases], machine).encode()) == phrases


def test_the_pieces_of_a_long_phrase_on_the_ti():
    listing = write_basic([Phrase("long", RAIN), Phrase("long", SNOW), Phrase("short", RAIN)], find_machine("ti99"))
    assert phrases_in(listing.encode()) == [("long", RAIN + SNOW), ("short", RAIN)]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("10 READ A:IF A=-1 THEN END\n20 DATA 14,20,11,3,-1,55,55\n30 DATA 11,53,3,-1", [None, None]),
        ("10 READ N:FOR I=1 TO N:READ A:NEXT\n20 DATA 4,14,20,11,3,5,55\n30 DATA 55,11,53,3,0", [None, None]),
        ("10 READN%:FORI=1TON%:READA:NEXT\n20 DATA 4,14,20,11,3,5,55,55,11,53,3", [None, None]),
        ("20 DATA 4,14,20,11,3\n30 DATA 5,55,55,11,53,3", [None, None]),
        ('10 READ W$,N:FOR I=1 TO N\n20 DATA "RAIN",4,14,20,11,3\n30 DATA "SNOW",5,55,55,11,53,3', ["rain", "snow"]),
        ("20 DATA RAIN,14,20,11,3,999\n30 DATA SNOW,55,55,11,53,3,999", ["rain", "snow"]),
        ("20 DATA RR1,EY,NN1,PA4,END,SS,SS,NN1,OW,PA4,END", [None, None]),
        ("10 RESTORE 25\n20 DATA 14,20\n21 DATA 11,3\n30 DATA 55,55,11,53,3", [None, None]),
        ("rain:\nDATA 14,20,11,3\nsnow:\nDATA 55,55,11,53,3", ["rain", "snow"]),
        ("10 CALL SAY(,A$)\n20 DATA 96,0,4,14,20,11,3,96,0,5,55,55,11,53,3", [None, None]),
    ],
)
def test_several_phrases_in_data(text, names):
    assert phrases_in(text.encode()) == list(zip(names, [RAIN, SNOW], strict=True))


def test_a_count_may_be_larger_than_a_byte():
    text = "10 READ N:FOR I=1 TO N\n20 DATA 300\n30 DATA " + ",".join(["7"] * 300)
    assert phrases_in(text.encode()) == [(None, b"\7" * 300)]


def test_a_first_code_is_not_taken_for_a_count():
    assert phrases_in(b"10 FOR I=1 TO 4:READ A\n20 DATA 3,14,20,11") == [(None, bytes([3, 14, 20, 11]))]


@pytest.mark.parametrize(
    "text",
    [
        '10 LET s$="m(oo)n": PAUSE 1',
        '10 IF a THEN LET S$ = "M(OO)n"',
        '10 LET a$="(oo)"\n20 LET s$="m"+a$+"n"',
        '10 READ s$: PAUSE 1\n20 DATA "m(oo)n"',
    ],
)
def test_currah_strings(read, text):
    assert read(text, "a.bas") == read(text, machine="currah") == [("moon", MOON)]


def test_currah_sounds_and_pauses(tmp_path):
    (tmp_path / "a.bas").write_text('10 LET s$="(dth)u\'b(ear),(ck) r(rr)."\n20 LET s$="yes"')
    first, second = ([frame.name for frame in each.frames()] for each in load(tmp_path / "a.bas"))
    assert " ".join(first) == "DH1 AX PA2 BB1 YR PA5 KK2 PA4 RR2 RR1 PA5 PA5 PA1"
    assert second == ["YY1", "EH", "SS", "PA1"]


def test_a_string_with_no_brackets_is_speech_only_for_that_chip(read):
    assert read('10 LET s$="no"', machine="currah") == [("no", bytes([11, 23, 0]))]
    with pytest.raises(InputError, match="--machine currah"):
        read('10 LET s$="no"')
    with pytest.raises(InputError, match=r"line 1: 'q' in 'q\(oo\)' is not a sound"):
        read('10 LET s$="q(oo)"')


def acorn(*lines):
    return (
        b"".join(struct.pack(">BHB", 13, 10 * at, len(line) + 4) + line for at, line in enumerate(lines, 1)) + b"\r\xff"
    )


def spectrum(*lines):
    return b"".join(
        struct.pack(">H", at) + struct.pack("<H", len(line) + 1) + line + b"\r" for at, line in enumerate(lines)
    )


def tape(kind, data):
    header = struct.pack("<BB10sHHH", 0, kind, b"speech    ", len(data), 0x8000, len(data))
    return b"".join(
        struct.pack("<H", len(each) + 1) + each + bytes([reduce(xor, each)]) for each in (header, b"\xff" + data)
    )


def microsoft(header, address, order="<", lines=(b"\x87 A", b"\x83 14,20,11,3")):
    program = header
    for number, line in enumerate(lines, 1):
        address += len(line) + 5
        program += struct.pack(order + "HH", address, 10 * number) + line + b"\0"
    return program + b"\0\0"


SPECTRUM_DATA = b"\xe4" + b",".join(b"%d\x0e\0\0%c\0\0" % (code, code) for code in RAIN)


@pytest.mark.parametrize("name", ["a", "a.bas", "a.bbc", "a.txt", "a.lpc", "a.tap"])
@pytest.mark.parametrize(
    "content",
    [
        acorn(b"\xf4 DATA 1", b'\xf1 "\xdc 5":\xe5 \x8dTJ@', b"\xdc 14,20", b"\xdc11,3"),
        acorn(b"[", b"EQUB 14:EQUB 20", b"EQUB 11:EQUB 3", b"]"),
        b"\x10\x0a\0\xdc 14,20,11,3\r\0\xff\xff",
        spectrum(b"\xeaspeech", SPECTRUM_DATA),
        b"PLUS3DOS\x1a".ljust(128, b"\0") + spectrum(SPECTRUM_DATA),
        tape(0, spectrum(SPECTRUM_DATA)),
    ],
)
def test_tokenised_programs_that_are_read(content, name):
    assert phrases_in(content, name) == [(None, RAIN)]
    assert phrases_in(content, "a.bin") == [(None, content)]


def test_code_on_a_tape_is_not_left_out_silently():
    with pytest.warns(ChiptalkWarning, match="blocks of code"):
        assert phrases_in(tape(0, spectrum(SPECTRUM_DATA)) + tape(3, SNOW), "a.tap") == [(None, RAIN)]


def test_a_tape_that_another_tool_made(tmp_path, program):
    phrases = [("rain", RAIN), ("snow", SNOW)]
    (tmp_path / "a.bas").write_text(write_basic([Phrase(*phrase) for phrase in phrases], find_machine("currah")))
    subprocess.run([program("zmakebas"), "-o", "a.tap", "a.bas"], cwd=tmp_path, check=True)
    assert phrases_in((tmp_path / "a.tap").read_bytes(), "a.tap") == phrases


@pytest.mark.parametrize("name", ["a", "a.bas", "a.prg"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (microsoft(b"\x01\x08", 0x801), "Microsoft"),
        (microsoft(b"", 0x801), "Microsoft"),
        (microsoft(b"\xff", 0x8001), "Microsoft"),
        (microsoft(b"\xff\0\x1a", 0x2601, ">"), "Microsoft"),
        (microsoft(b"\x01\x08", 0x801, lines=[b"\x83 14,20,11,3"]), "Microsoft"),
        (microsoft(b"\xff", 0x126E, lines=[b"\x82 I\xe7\x1c\0\x01", b"\x84 14,20"]), "Microsoft"),
        (microsoft(b"\x01\x08", 0x801, lines=[b"\x83 " + b"14," * 70 + b"3"] * 2), "Microsoft"),
        (b"\x11\0\x0a\0\x8c 14,20,11,3\0\0\0", "Amstrad BASIC"),
        (struct.pack(">4H", 0x37C3 ^ 0x37C0, 0x37C3, 0x37C0, 0x37D7) + bytes(24), "TI BASIC"),
        ((b"\0\0\0" + struct.pack("<3H", 0x407D, 0x407E, 0x4096)).ljust(116, b"\0") + b"\x76" * 25 + b"\x80", "ZX81"),
        (struct.pack("<7H", 0, 256, 256, 257, 257, 270, 280) + bytes(24), "Atari"),
        (b"ZXTape!\x1a\x01\x14\x10" + bytes(40), "Spectrum or Amstrad tape"),
        (b"UEF File!\0\x0a\0" + bytes(40), "BBC Micro tape"),
        (tape(3, SNOW), "Spectrum tape"),
        (b"MV - CPCEMU Disk-File\r\n" + bytes(40) + b"\xe5" * 40, "disk"),
    ],
)
def test_other_programs_and_images_are_named(content, name, message):
    with pytest.raises(InputError, match=message):
        phrases_in(content, name)
    assert read_content(content, name, "bin", None, {})[0].data == content
