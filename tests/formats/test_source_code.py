"""Bytes inside programs and dumps. The commonest spellings of C and of bare lists are in test_lists.py."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import random_bytes

from chiptalk import ChiptalkWarning, InputError, load

DATA = bytes([0xA9, 0x28, 0x06])
PIECES = st.sampled_from(
    [
        *"[]={},;-()'\"\\:\n\n09²a*$%&<>.!@/",
        *(
            "char a[] = {",
            "0x1",
            "/*",
            "//",
            "\n#if",
            "\n#else",
            "\n#define a",
            "enum",
            "typedef",
            ",1,2,3,4,",
            "b'\\x",
        ),
        *("\n db", "\n DATA", "\n VOICE", "\n DECLE", "\n fcb", "\n rept", "\n endr", "\n ds", "equ", "\n hex", "PA1"),
        *("\n0000: a9", "\n:00000001FF", "bytes(", "\nx = [", '"hex"', "allophone,chip,version\n", "\n if", "\nx:"),
    ]
)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.h", "#define N 3\n#define HIGH (0xA0 | 9)\n#define REST 40, 6\nbyte go[N] = {HIGH, REST};"),
        ("a.h", "enum {A = 5, B, C = '('};\nconst int D = 13 * 13;\nuint8_t go[] = {D, C, B};"),
        ("a.h", "#define V 2\n#if V == 1\nbyte go[] = {1};\n#elif defined(V)\nbyte go[] = {169,40,6};\n#endif"),
        ("a.h", "#ifndef A_H\n#define A_H\n#ifdef OLD\nbyte old[] = {1};\n#endif\nbyte go[] = {169,40,6};\n#endif"),
        ("a.h", "typedef unsigned char lpc;\nconst lpc go[][1] = {{0xA9}, {0x28}, {6}};\nuint16_t sizes[] = {3};"),
        ("a.h", "struct P p[] = {{0x10, \"a\"}};\nchar hi[] = {'h', 'i', 0};\nbyte buf[9] = {0}, go[] = {169, 40, 6};"),
        ("a.cpp", "namespace n { constexpr std::array<std::uint8_t, 3> go{0xA9, 0x28, 0x06}; }"),
        ("a.java", "class A { static final byte[] go = {(byte) 0xA9, 0x28, 6}; }"),
        ("a.cs", "byte[] go = new byte[] { 0xA9, 0x28, 0x06 };"),
        ("a.py", "# old = [1, 2, 3]\nSIZE = (128, 64)\ngo = bytes([\n 0xA9,  # one\n 40, 0o6])\nprint(go[0])"),
        ("a.py", '"""x = [1, 2, 3]"""\ngo: bytes = (b"\\xa9("\n b"\\x06")\nname = b"go"'),
        ("a.py", 'go = bytearray.fromhex("a9 2806")'),
        ("a.py", "WORDS = {\n 'go': (0xA9, 0x28, 0x06),\n}"),
        ("a.js", "export const go = new Uint8Array([0xA9, 0x28, 0x06]) // [1, 2, 3]"),
        ("a.rs", "pub static go: &'static [u8] = &[0xA9, 40u8, 0b0000_0110];"),
        ("a.go", "var go = []byte{0xA9, 0x28, 0x06}"),
        ("a.lua", "-- old = {1, 2, 3}\nlocal go = {0xA9, 0x28, 0x06}"),
        ("a.pas", "const { old = (1, 2, 3); }\n go: array[0..2] of byte = ($A9, $28, 6);"),
        ("a.json", '{"rate": 8000, "go": [169, 40, 6], "sizes": [1000]}'),
        ("a.json", '[{"name": "go", "data": ["0xA9", 40, 6]}]'),
        ("a.json", '{"phrases": [{"name": "go", "hex": "a92806"}]}'),
        ("a.s", 'N = 40\nmsg: .byte "GO",0\nlo: .byte <go, >go\ngo: .byte $A9, N, (end-go)*2\nend: rts'),
        ("a.s", ".type go, %object\n.balign 4\ngo: .byte 0251, 050, 6 @ in octal"),
        ("a.s", ".macro say\n.byte 1\n.endmacro\n.if 0\nold: .byte 1\n.else\ngo: .byte -87,'(',%110\n.endif"),
        ("a.a", "* = $c000\ngo !byte $a9,$28 : !by 6"),
        ("a.asm", "go HEX A928\n DFB 6 ; it's six"),
        ("a.asm", " ld hl,go\n ex af,af'\ngo: defw 28A9h\n defb #06\nall: dw go\nbuf: ds 9\n end\nx: db 1"),
        ("a.asm", "go: db 10101001b, 50q\n rept 1\n db 6d\n endr"),
        ("a.asm", "00100 go FCB $A9,@50 first, and 2 more\n00110 FCB 6\n00120 END"),
        ("a.asm", "go: dc.b $A9,$28 * two\n dc.b 6"),
        ("a.a99", "N      EQU  6\nLEN    DATA 3\ngo     DATA >A928 - TWO\n       BYTE N\nALL    DATA go,>0003"),
        ("a.asm", "go: DECLE $A9, 050, 6\nall: DECLE go"),
        ("a.py", "A, B = 169, 40\nC = const(6)\nif False:\n  old = [1, 2, 3]\ngo = [A, B] + [C]"),
        ("a.py", "go = bytearray([169])\ngo += [40]\ngo.append(6)"),
        ("a.cpp", "constexpr uint8_t HH1{6};\nstd::array<uint8_t, 3> go = {{'\\xA9', static_cast<uint8_t>(40), HH1}};"),
        ("a.s", ".enum\n A = 5\n HH1\n.endenum\n.if .defined(X)\nold: .byte 1\n.endif\n.proc go\n.byte 169,40,HH1"),
        ("a.a", "!macro m {\n!byte 1\n}\n!if 0 {\nold !byte 1\n} else {\ngo !8 169,40,6\n}"),
        ("a.asm", 'x = 40\nok: db "OK",13,10,0\ngo:: .align 2\n db 169,x \\ db 6\nx = 1\n ld a,1\n nop\n db 0EDh,70h'),
        ("a.asm", "go PROC\n DECLE 169,40,_AY\n ENDP"),
        ("a.a99", "go BYTE 169,40,6  HELLO"),
        (
            "a.h",
            "#define H(x) ((x)|128)\n#define W(n, ...) byte g##n[] = {__VA_ARGS__};\nW(o, H(41), 1 ? 40 : 0, 6)",
        ),
        ("a.py", 'A = [169, 40]\ngo = [169] + [40] * 1 + b"\\x06"'),
        ("a.6502", ".start\n RTS\n.end\n.go\n EQUB &A9\nFOR n,1,1\n EQUB 40\nNEXT\n EQUB 6"),
        ("a.asm", "go: ds 0\n db 169\n db 1 dup (40)\n dc 6"),
        ("a.asm", " .radix 16\ngo: db 0A9,28,6"),
        ("a.asm", " .area CODE\ngo:: .db #169,#40,#0x06"),
        ("a.asm", "go: .db $a9 $28 6"),
        ("a.asm", "go FCB $A9\n FILL $28,1\n FCB 6"),
        ("a.s", "]LOOP BNE ]LOOP\ngo HEX A9 the first\n LUP 1\n DFB #40\n --^\n DFB 6"),
        ("a.txt", "1000 go .HS A928\n1010 .DA #6"),
        ("a.bas", "   30 [OPT pass\n   40 .go EQUB &A9:EQUW &0628\n   50 ]"),
        ("a.txt", "  10 .go EQUB &A9\n  20 EQUB 40:EQUB 6\n"),
    ],
)
def test_a_named_phrase(read, name, text):
    assert read(text, name) == [("go", DATA)]


@pytest.mark.parametrize(
    "text",
    [
        "10 READ A:IF A<0 THEN END\n20 DATA &HA9,&28,BIN 110,-1",
        '10 PRINT "DATA 1,2":DATA169,40\n20 data "GO",6\' 7',
        "10 READ A: IF A=999 THEN STOP\n20 DATA 169,40,999,6,999",
        '100 DATA "A92806"',
        "100 CALL CLEAR :: DATA 169,40 ! 1\n110 DATA 6",
        "10 LET n=40\n20 DATA 169,n,6",
        "words:\nDATA $A9, $28, $06",
        '10 READ A$:B$="&H"+A$:POKE 1,VAL(B$)\n20 DATA A9,28,6',
        '10 DATA VAL "169",4\n0,\n6',
        "10 READ A:IF A>255 THEN STOP\n20 DATA 169,999,40\n,6",
        "  Path: a.bin\n\n           00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n\n00000000   A9 28 06    .(.",
        "0300- A9 28\n0302- 06",
        "C000: A9 28 06  .(.",
        '10 PRINT "$"+HEX$(A)\n30 DATA 6\n20 DATA 169,40',
        "DATA AS UBYTE 169, _\n40,6",
        "0xA9,0x28 ; 2\n0x06 /* 1 */",
        "a9-28-06",
        "$ xxd a\nC000: $A9,$28\nC002: $06",
        "27, 7, 45",
        "0b10101001 %101000 0x06",
        "\\xa9\\x28\\x06",
        "S1060100A9280621",
    ],
)
def test_an_unnamed_phrase(read, text):
    assert read(text) == [(None, bytes([27, 7, 45]) if text.startswith("27") else DATA)]


@pytest.mark.parametrize(
    "command", ["od -A x -t x1z", "od -t x1", "od -A d -t x1", "od -x", "xxd", "xxd -g1 -u", "xxd -p"]
)
@pytest.mark.parametrize(
    "data", [random_bytes(1, 37), b"ab" + bytes(70) + b"12 34 abcdef", b"beef", b"\xdb\x10\x20"], ids=len
)
def test_dumps_from_real_programs(read, program, command, data):
    name, *words = command.split()
    dump = subprocess.run([program(name), *words], input=data, capture_output=True, check=True).stdout
    assert read(dump.decode()) == [(None, data)]


@pytest.mark.parametrize("word", ["END", "REPEAT", "SPACE", "FIN", "DO", "PAGE", "ELSE", "NEXT"])
def test_a_label_may_be_spelt_like_a_directive(read, word):
    assert read(f"GO\n FCB 1\n{word}\n FCB 2\nLAST\n FCB 3\n END") == [("GO", b"\1"), (word, b"\2"), ("LAST", b"\3")]


def test_gaps_within_a_phrase_are_zeros(read):
    assert read("go: db 1\n ds 2\n db 4\n ds 9") == read("byte go[] = {[0] = 1, [3] = 4};") == [("go", b"\1\0\0\4")]


def test_the_apple_ii_sets_the_top_bit(tmp_path):
    (tmp_path / "a.s").write_bytes(bytes(byte | 0x80 for byte in b"GO HEX A92806\r"))
    assert load(tmp_path / "a.s")[0].data == DATA


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("go: db 169\n bd 1,2\n db 40,6", "go lacks any bytes that 'bd' would make"),
        ('go: db 169,40,6\n incbin "more"', "'incbin'"),
        (".macro P\n.byte 2\n.endmacro\ngo: P\n .byte 169,40,6", "'P'"),
        ("go: .byte 169,40,6\nup: .byte 1\n.repeat 2,i\n.byte i\n.endrep", "not every value of up"),
        ("byte go[] = {169,40,6}; byte no[] = {0x01, F(2)};", "not every value of no"),
        ("byte go[] = {169,40,6};\n#ifdef __AVR__\nbyte no[] = {1};\n#endif", "has no only with __AVR__"),
        ("10 DATA 169,40,6,530", "ends in '530'"),
    ],
)
def test_what_is_left_out_is_told(read, text, warning):
    with pytest.warns(ChiptalkWarning, match=warning):
        assert [data for _, data in read(text)] == [DATA]


def test_allophones_by_name(read, tmp_path):
    assert read("hi: HH1 AY # a word\nno:\n nn2-ow") == [("hi", b"\x1b\x06"), ("no", b"\x38\x35")]
    assert (
        read("PA1 equ 9\nhi: db HH1,AY,PA1")
        == read("#define PA1 9\nbyte hi[]={HH1,AY,PA1};")
        == [("hi", b"\x1b\x06\t")]
    )
    assert read('10 DATA HH1,AY,"PA2"') == [(None, b"\x1b\x06\x01")]
    assert load(tmp_path / "data.txt")[0].chip == "sp0256-al2"
    assert read("FF AA AE") == [(None, b"\xff\xaa\xae")]
    with pytest.warns(ChiptalkWarning, match="n uses ONE"):
        assert read("VOICE PLAY hi\nn: VOICE ONE,0\nhi:\n VOICE HH1,AE1\n VOICE PA1,0") == [("hi", b"\x1b\x1a\0")]


def test_the_frames_of_tms_express(read):
    frame = '{"isVoiced": true, "isRepeat": false, "tms_gain": 9, "tms_pitch": 20, "tms_coeffs": [1,2,3,4,5,6,7,1,2,3]}'
    for chip in (None, "tms5200"):
        ((_, data),) = read(f"[{frame}]", "a.json", chip=chip)
        assert f"{int.from_bytes(data, 'little'):056b}"[::-1].startswith("1001" + "0" + "010100" + "00001" + "00010")


def test_arrays_for_another_board_are_read_if_there_are_no_others(read):
    with pytest.warns(ChiptalkWarning, match="as if ARDUINO were defined"):
        assert read("#ifdef ARDUINO\nbyte go[] = {169, 40, 6};\n#endif") == [("go", DATA)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("go: .byte 1,\n .byte $1A5", "line 2: '.1A5' does not fit"),
        ("go: .byte 1,2,3,OOPS", "'OOPS' is not defined"),
        ("go: db 1,2 3", "not a plain number"),
        ("byte go[] = {HH1, AY, NN3, PA1};", "NN3.*Did you mean"),
        ("byte a[] = {HH1, AY}; byte b[] = {BB2, AYY};", "AYY"),
        ("10 DATA 27,O5,4", "'O5'"),
        ("10 DATA 27,S3,4", "'S3'"),
        ("10 DATA 00,B4,3C,BO,2F,32,FF", "'BO'"),
        ("hi: VOICE BB2,AYY,0", "'AYY' is not an allophone"),
        (" .radix 8\na: db 10", "only a radix of 10 or 16"),
        ("#define A(x) x x x x\nbyte a[]={" + "A(" * 30 + "1" + ")" * 30 + "};", "expands|not"),
        ("a = [1, 2, 3] + [0] * 99999999999", "larger than the limit"),
        ("10101001 00101000", "binary or hex"),
        ("10 DATA 1,300,2", "'300' in the DATA"),
        ("10 DATA HH1,AY,NN3", "'NN3' is not an allophone"),
        ("0000: a9 28\n0010: 06 07", "line 2: the address 0010 does not follow"),
        (":0100000001FE\n:0100000002FD", "overlap"),
        (":0100000001FE\n:02000004FF00FB\n:0100000001FE", "span more than the limit"),
        ("[1, 2, 300]", "'300'"),
        ("byte a[] = " + "{" * 500, "nest deeper"),
        ("[" * 100_000, "limit"),
        ("byte a[99999999999] = {1};", "larger than the limit"),
        (
            "#define A0 1,1\n" + "".join(f"#define A{n + 1} A{n},A{n}\n" for n in range(40)) + "byte a[]={A40};",
            "expands",
        ),
        ("a: db 1\n rept 9999999\n db 1\n endr", "repeats more"),
        ("x equ x\na: db 1,2,3,x", "'x' is not defined"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_and_limits(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_nothing_is_run(read, tmp_path):
    assert read(f"open({str(tmp_path / 'ran')!r}, 'w')\ngo = [169, 40, 6]", "a.py") == [("go", DATA)]
    assert not (tmp_path / "ran").exists()


@settings(max_examples=150)
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("name", ["a.h", "a.txt", "a.lpc", "a.asm", "a.bas", "a.py", "a.json", "a.csv"])
@given(st.binary() | st.lists(PIECES, max_size=30).map(" ".join).map(str.encode))
def test_any_file_is_read_or_refused(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    try:
        outcome = [speech.data for speech in load(tmp_path / name)]
    except InputError as error:
        outcome = [name in str(error)]
    assert outcome
    assert all(outcome)
