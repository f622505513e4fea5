"""Source files as makers and homebrew authors write them: no speech is dropped, and nothing else is taken for it."""

import json
import re

import pytest

from chiptalk import ChiptalkWarning, InputError, load
from chiptalk.formats.reading import read_content

RAIN, SNOW = bytes([14, 20, 11, 3]), bytes([55, 55, 11, 53, 3])
ONE, TWO = bytes([0xA9, 0x28, 0x06, 0xF0]), bytes([0x0A, 0x18, 0xC9, 0xD5, 0x0F])
AL2 = {"chip": "sp0256-al2"}


def spelt(text):
    """With the items of the two phrases in place of %1 and %2, by name and as numbers."""
    names = text.replace("%1", "RR1, EY, NN1, PA4").replace("%2", "SS, SS, NN1, OW, PA4")
    numbers = text.replace("%1", "0xA9, 0x28, 0x06, 0xF0").replace("%2", "0x0A, 0x18, 0xC9, 0xD5, 0x0F")
    return [(names, RAIN, SNOW), (numbers, ONE, TWO)]


ENTRY = "struct entry { int value; uint8_t codes[8]; };\n"
WORD = "typedef struct { const char *name; uint8_t size; uint8_t codes[8]; } word_t;\n"


@pytest.mark.parametrize(
    ("name", "text", "first", "second"),
    [
        ("a.h", ENTRY + "struct entry w[] = { {4, {%1}}, {9, {%2}} };", "w_0", "w_1"),
        ("a.h", ENTRY + "const entry w[2] PROGMEM = { {4, %1}, {9, %2}, };", "w_0", "w_1"),
        ("a.h", "const Entry w[] = { {4000, {%1}, true}, {9, {%2}, false} };", "w_0", "w_1"),
        ("a.h", "static const struct { uint8_t codes[8]; } w[] = { {{%1}}, {{%2}} };", "w_0", "w_1"),
        ("a.h", 'struct { char name[8]; byte codes[]; } w[] = { {"a", %1}, {"b", %2} };', "a", "b"),
        ("a.h", WORD + 'const word_t w[] = { {"a", 4, {%1}}, {"b", 5, {%2}}, {NULL, 0, {0}} };', "a", "b"),
        ("a.h", WORD + 'word_t w[] = { {.name = "a", .codes = {%1}}, {.codes = {%2}, .name = "b"} };', "a", "b"),
        ("a.h", ENTRY + "entry w[] = { [A] = { .codes = {%1} }, [B] = {1, {%2}} };", "w_A", "w_B"),
        ("a.h", ENTRY + "entry w[] = { {value: 1, codes: {%1}}, {value: 2, codes: {%2}} };", "w_0", "w_1"),
        ("a.h", ENTRY + "entry a = {4, {%1}};\nconst struct entry b{9, {%2}};", "a", "b"),
        ("a.h", 'Word w[] = { {"a", (const uint8_t[]){%1}, 4}, {"b", (const uint8_t[]){%2}, 5} };', "a", "b"),
        ("a.h", 'byte a[] = {%1}, b[] = {%2};\nWord w[] = { {"x", a, sizeof(a)}, {"y", b, sizeof(b)} };', "a", "b"),
        ("a.h", "const uint8_t *w[] = { (uint8_t[]){%1}, (uint8_t[]){%2} };", "w_0", "w_1"),
        ("a.h", "uint8_t w[][8] = { [0] = {%1}, [1] = {%2} };", "w_0", "w_1"),
        ("a.h", 'Group g[] = { {1, { {"a", {%1}}, {"b", {%2}} }} };', "a", "b"),
        ("a.cpp", 'std::map<std::string, std::vector<uint8_t>> w = { {"a", {%1}}, {"b", {%2}} };', "a", "b"),
        ("a.cpp", ENTRY + "std::vector<entry> w = { {4, {%1}}, {9, {%2}} };", "w_0", "w_1"),
        ("a.cpp", ENTRY + "std::array<entry, 2> w = {{ {4, {%1}}, {9, {%2}} }};", "w_0", "w_0"),
        ("a.cpp", "struct Words { static constexpr byte a[] = {%1}; const byte b[5] = {%2}; };", "a", "b"),
        ("a.h", ENTRY + "byte a[] = {%1};\nentry b = {1, {%2}};\nPin p[] = {{2, OUTPUT}, {3, INPUT}};", "a", "b"),
        ("a.java", 'Word[] w = { new Word("a", new int[] {%1}), new Word("b", new int[] {%2}) };', "a", "b"),
        ("a.py", 'W = [("a", [%1]), ("b", bytes([%2]))]\nCOLOURS = [("red", (255, 0, 0))]', "a", "b"),
        ("a.py", 'W = [\n {"name": "a", "data": [%1]},\n {"name": "b", "data": [%2]},\n]', "a", "b"),
        ("a.js", 'const w = [{name: "a", data: [%1]}, {name: "b", data: [%2]}];', "a", "b"),
        ("a.rs", 'const W: [Word; 2] = [Word { name: "a", data: &[%1] }, Word { name: "b", data: &[%2] }];', "a", "b"),
    ],
)
def test_records(read, name, text, first, second):
    for source, one, two in spelt(text):
        assert read(source, name) == [(first, one), (second, two)]


@pytest.mark.parametrize(
    "text",
    [
        "struct row { uint8_t dp, is, re, ta, ff; } go[] = { {44, 80, 168, 92, 233}, {0, 80, 168, 92, 233} };",
        "const Row go[] = { {0x2C, 0x50, 0xA8, 0x5C, 0xE9}, {0x00, 0x50, 0xA8, 0x5C, 0xE9} };",
        'Word w[] = { {"go", { {0x2C, 0x50, 0xA8, 0x5C, 0xE9}, {0x00, 0x50, 0xA8, 0x5C, 0xE9} }} };',
    ],
)
def test_a_structure_for_each_frame(read, text):
    assert read(text, "a.c", chip="ssi263") == [("go", bytes.fromhex("2c50a85ce9 0050a85ce9"))]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.h", '#include "names.h"\nuint8_t go[] = {RR1, EY, NN1, PA4, _FIN};'),
        ("a.h", "uint8_t go[] = {14, 20, 11, 3, END_OF_PHRASE};"),
        ("a.h", "uint8_t go[] = {RR_1, EY, NN1_, _PA4};"),
        ("a.h", "uint8_t go[] = {R_R1, EY, N_N_1, PA4};"),
        ("a.h", "uint8_t go[] = {ZX_RR1, ZX_EY, ZX_NN1, ZX_PA4, ZX_END};\nbyte tune[] = {NOTE_A, NOTE_E1};"),
        ("a.h", "uint8_t go[] = {aRR1, aEY, aNN1, aPA4};\nbyte pins[] = {GPIO_PA1, GPIO_PA2};"),
        ("a.h", "uint16_t go[] = {RR1, EY, NN1, PA4, 0xFFFF};\nbyte pins[] = {A0, A1};"),
        ("a.h", "int go[] = {14, 20, 11, 3, 999};"),
        ("a.h", "Step go[] = { {RR1, 170}, {EY, 280}, {NN1, 140}, {PA4, 100} };"),
        ("a.h", r'const char go[] = "\x0e\x14" "\013\x03"; char *s = "\r\n\t";'),
        ("a.h", r'Word w[] = { {"go", "\x0e\x14\x0b\x03"} };'),
        ("a.h", 'const char go[] = "RR1 EY NN1 PA4";'),
        ("a.ino", "char go[4];\nvoid f() { int n = 0; go[n++] = 14; go[n++] = 20; go[n++] = 11; go[n++] = 3; }"),
        ("a.ino", "char go[4];\nvoid f() { go[0] = RR1; go[1] = EY; go[2] = NN1; go[3] = PA4; }"),
        ("a.ino", "// byte go[] = {HH, AY};\n// byte go[] = {1};\n// byte go[] = {2};\nbyte go[] = {14, 20, 11, 3};"),
        ("a.ino", "// byte a[] = {HH, AY};\n// byte b[] = {1};\n// byte c[] = {2};\nbyte go[] = {14, 20, 11, 3};"),
        ("a.s", '.include "names.inc"\ngo: .byte SPEAK_RR1, SPEAK_EY, SPEAK_NN1, SPEAK_PA4, SPEAK_END'),
        ("a.asm", "go DECLE _RR1, _EY, _NN1, RESROM.pa4\n DECLE 0"),
        ("a.asm", "go DECLE _RR1, _EY, _NN1, 2, 0"),
        ("a.asm", 'go: db "RAIN", 0\n db 14, 20, 11, 3'),
        ("a.asm", 'go: db "RAIN", 0, 14, 20, 11, 3\ntitle: db 22, 1, 1, "GAME OVER", 13'),
        ("a.asm", 'go: db RR1, EY, NN1, PA4, "rain"'),
        ("a.s", "go HEX 0E140B03 the word rain"),
        ("a.s", "go HEX 0E14 bad\n HEX 0B03 decade"),
        ("a.s", "go hex 0e 14 0b 03"),
        ("a.s", " .globl go\ngo: .byte 016, 024, 013, 3"),
        ("a.s", "go: .byte 016, 0x14, 013, 3"),
        ("a.s", "go: .byte 014, 020, $0B, 3"),
        ("a.a99", "go DATA >0E14,>0B03"),
    ],
)
def test_one_word(read, name, text):
    assert read(text, name, **AL2) == [("go", RAIN)]


@pytest.mark.parametrize(
    "body",
    [
        "mouth.RR1(); mouth.EY(); delay(5); mouth.NN1(); mouth.PA4();",
        "say(RR1); say(EY); chip->say(NN1); say(PA4); digitalWrite(2, HIGH);",
        "speak((const byte[]){14, 20, 11, 3}, 4);",
        'speak("RR1 EY NN1 PA4"); Serial.print("OK");',
        "switch (key) { case 1: say(RR1); say(EY); say(NN1); say(PA4); break; }",
    ],
)
def test_one_call_for_each_allophone(read, body):
    assert read(f"#include <Talker.h>\nvoid loop() {{ {body} }}", "a.ino") == [(None, RAIN)]


def test_a_declared_member_may_be_short_or_signed(read):
    assert read("struct { int n; int c[4]; } w[] = { {1, {27, 6}}, {2, {53}} };", "a.c") == [
        ("w_0", b"\x1b\6"),
        ("w_1", b"5"),
    ]
    assert read("struct { int n; int8_t c[4]; } w[] = { {1, {-87, 40, 6, -16}} };", "a.c") == [("w_0", ONE)]


def test_hex_digits_that_are_allophones(read):
    assert read("AA AE", **AL2) == [(None, bytes([24, 26]))]
    assert read("AA AE", chip="tms5220") == [(None, b"\xaa\xae")]


def test_a_lone_word_on_the_ti(read):
    assert read("HUSH DATA >F000", "a.a99") == [("HUSH", b"\xf0\0")]
    assert read("MASK DATA >F000\nGO DATA >A928,>06F0", "a.a99") == [("GO", ONE)]


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.h", "byte go[] = {RR1, EY, NN1, PA4, SHUT_UP};", "SHUT_UP.*end mark"),
        ("a.h", "// byte bad[] = {HH, AY, PA4, PA4};\n// byte go[] = {RR1, EY, NN1, PA4};", "commented out|bad"),
        ("a.a99", "CHEER DATA >1A40,>3C72,>0000\ngo BYTE >0E,>14,>0B,>03", "CHEER.*addresses in the speech ROM"),
        ("a.asm", "go DECLE _RR1, _EY, _NN1, 2, 0\nb DECLE _EY, RESROM.one, 0", "from b, where words"),
        ("a.s", "go: .byte 014, 020, 011, 003", "014 is read as decimal.*`.text`"),
    ],
)
def test_what_is_doubtful_is_told(read, name, text, warning):
    with pytest.warns(ChiptalkWarning, match=warning):
        assert read(text, name) == [("go", RAIN)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.a99", "CHEER DATA >1A40,>3C72,>0000\nJEER DATA >52E6,>FFFF", "CHEER and JEER.*addresses in the speech ROM"),
        ("a.a99", "CHEER DATA >1A40,>3C72\n BYTE 0,0", "addresses in the speech ROM"),
        ("a.bas", "10 OUT 7,27: OUT 7,7", "Copy its codes into a line of DATA"),
        ("a.s", "go: .byte Q_ONE, Q_TWO, Q_THREE, Q_FOUR, Q_FIVE", "not every value of go"),
        ("a.s", "go: .byte PHON_RR1, PHON_EY, PHON_NN7, PHON_PA4", "'PHON_NN7' is not defined"),
        ("a.f", ": rr1 14 out ;\n: rain rr1 ey nn1 pa4 ;", "Forth.*rain: RR1 EY NN1 PA4"),
        ("a.ino", "#include <A.h>\nvoid f() { say(14); say(20); }", "one at a time.*0x1B, 0x07"),
    ],
)
def test_what_is_not_read_is_named(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name, **AL2)


def test_the_ways_forward_work(read):
    assert read("rain: RR1 EY NN1 PA4") == read("rain: rr1 ey nn1 pa4") == [("rain", RAIN)]
    assert read("0x0E, 0x14, 0x0B, 0x03") == [(None, RAIN)]
    assert read(" .text\ngo: .byte 016, 024, 013, 003", "a.s") == [("go", RAIN)]


@pytest.mark.parametrize(
    "line",
    [
        'bcopy "w.lpc"',
        '.incbin "w.lpc"',
        "INCBIN w.lpc",
        '!binary "w.lpc"',
        '!bin "w.lpc",,2',
        '.binary "w.lpc"',
        'BINARY "w.lpc"',
        '.import binary "w.lpc"',
        "includebin w.lpc",
        'binclude "w.lpc"',
        'insert "w.lpc"',
        "ins 'w.lpc'",
        "PUTBIN w.lpc",
        '#insert "w.lpc"',
    ],
)
def test_binary_includes_are_named(read, tmp_path, line):
    (tmp_path / "w.lpc").write_bytes(TWO)
    for name in ("a.asm", "a.a99", "a"):
        with pytest.raises(InputError, match=r"w\.lpc with the binary include"):
            read(f"table:\n data 0\n data say\nsay:\n {line}\nsay_end: equ $\n data -1\n", name)
    with pytest.warns(ChiptalkWarning, match=r"w\.lpc with the binary include"):
        assert read(f"go: db 14, 20, 11, 3\nsay: {line}\n", "a.asm") == [("go", RAIN)]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("a.c", 'const uint8_t w[] = {\n#embed "w.lpc"\n};'),
        ("a.c", 'const uint8_t w[] = {\n#include "w.lpc"\n};'),
        ("a.ino", 'INCBIN(word, "w.lpc");'),
        ("a.c", r'asm(".incbin \"w.lpc\"");'),
        ("a.rs", 'static W: &[u8] = include_bytes!("w.lpc");'),
    ],
)
def test_binary_includes_of_compilers_are_named(read, name, line):
    with pytest.raises(InputError, match=r"w\.lpc with the binary include"):
        read(line, name)


@pytest.mark.parametrize(
    ("name", "text", "header_name", "header"),
    [
        ("a.s", '.include "n.inc"\ngo: .byte PH_RR1, PH_EY, PH_PA4', "n.inc", "PH_RR1 = $4E\nPH_EY = PH_RR1 + 6"),
        ("a.c", '#include "n.h"\nbyte go[] = {RR1, EY, PA4};', "n.h", "#define RR1 0x4E\nenum { EY = 84 };"),
        ("a.py", "from n import *\ngo = [RR1, EY, PA4]", "n.py", "RR1 = 0x4E\nEY = 84"),
    ],
)
def test_a_header_on_disk_gives_the_values_of_phonemes(read, tmp_path, monkeypatch, name, text, header_name, header):
    (tmp_path / header_name).write_text(header)
    assert read(text, name) == [("go", bytes([0x4E, 84, 3]))]
    monkeypatch.chdir(tmp_path)
    assert read_content(text.encode(), name, None, None, {})[0].data == bytes([14, 20, 3])


def test_nothing_else_comes_from_a_header(read, tmp_path):
    (tmp_path / "n.h").write_text('#include "n.h"\n#define PASSCODE 77\nbyte key[] = {9, 9, 9};')
    assert read('#include "n.h"\nbyte go[] = {RR1, EY, NN1, PA4}; byte b[] = {PASSCODE};', "a.c") == [("go", RAIN)]


def test_the_faults_that_users_brought(reference):
    folder = reference / "samples" / "faults"
    cases = [case for case in json.loads((folder / "expected.json").read_bytes()) if "phrases" in case]
    sources = [case for case in cases if not re.search(r"\.(bin|f)$", case["file"])]
    assert len(sources) == 9
    for case in sources:
        options = {key.lstrip("-"): value for key, value in zip(case["args"][::2], case["args"][1::2], strict=True)}
        found = load(folder / case["file"], **options)
        for speech, expected in zip(found, case["phrases"], strict=True):
            assert speech.data.rstrip(b"\0") == bytes.fromhex(expected["hex"]).rstrip(b"\0"), case["file"]
            assert expected["name"] in (None, speech.name)


@pytest.mark.parametrize("items", ["14.0, 20.0, 11.0, 3.0", '"14", "20", "11", "3"'])
def test_json_as_other_programs_export_it(read, items):
    assert read(f'{{"go": [{items}], "gains": [0.5, 1, 2, 3]}}', "a.json") == [("go", RAIN)]


@pytest.mark.parametrize("gap", ["null", "NaN", '"n/a"'])
def test_a_gap_in_a_json_list_does_not_drop_the_phrase(read, gap):
    with pytest.raises(InputError, match="in go is not a byte"):
        read(f'{{"go": [14, {gap}, 11, 3], "b": [1, 2]}}', "a.json")
