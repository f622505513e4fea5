import json

import pytest

from chiptalk import ChiptalkWarning, InputError, OptionError, load

DATA = bytes([0xA9, 0x28, 0x06])


@pytest.mark.parametrize(
    "text",
    [
        "a9,28,06",
        "A9 28 06\n",
        "0xa9, 0X28, 0x6,",
        "(0xA9,0x28,0x06)",
        "[169, 40, 6]",
        "$A9;$28;$06",
        "0A9H 28H 06H",
        "a92806",
        "# by tool [v1]; chip=5220\n{0xA9,0x28,0x06};",
        "\x1b[1;32ma9 28\x1b[0m 06",
        "# a word\na9 28 // so far\n06\x1a",
        "a9\u00a028\t06",
    ],
)
def test_lists(read, text):
    assert read(text) == [(None, DATA)]


@pytest.mark.parametrize(
    "text",
    [
        "const uint8_t spA[] PROGMEM = {0xA9,0x28,0x06};",
        "static const unsigned char PROGMEM spA [3] =\n{\n0xa9, /* 1, */ 0x28, // 2,\n0x06,\n};",
        "const int spA[] = {169, 0b00101000, 06};\nconst int periods[] = {1000, 20};\nfloat k[] = {0.5};",
        "int8_t spA[] = {-87, (int8_t)0x28, 6u};",
        "constexpr byte spA[]{0xA9, B00101000, 6};",
        'char s[] = "byte b[] = {1};"; byte pins[] = {A0, 2}; byte spA[] = {169, 40, 6}; const byte *all[] = {spA};',
        "#if 0\nbyte spOld[] = {1};\n#else\nbyte spA[] = {0xA9,\n#if 0\n1,\n#endif\n0x28, 6};\n#endif",
        "//byte spOld[] = {1};\nvoid f() { for (;; ++x[0]) { g(); } byte spA[] = {0xA9, 0x28, 6}; }",
    ],
)
def test_c_arrays(read, text):
    assert read(text, "data.h") == read(text, "no-suffix") == [("spA", DATA)]


def test_an_array_is_as_long_as_it_is_declared(read):
    assert read("byte a[3] = {1};") == [("a", b"\1\0\0")]


def test_a_vocabulary_that_is_mostly_commented_out(read):
    text = "// Words\n//uint8_t spA[] PROGMEM ={0xA9,\n// 0x28,0x06};\n"
    text += "//byte spB[] = {1};\n//byte spD[] = {1};\nbyte spC[] = {2};"
    with pytest.warns(ChiptalkWarning, match="commented out"):
        assert read(text, "a.ino") == [("spA", DATA), ("spB", b"\1"), ("spD", b"\1"), ("spC", b"\2")]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_encoding_and_line_end(read, encoding, line_end):
    assert read(f"// Grüße{line_end}byte a[] = {{0xA9, 0x28, 0x06}};", "a.lpc", encoding) == [("a", DATA)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("27 07 45", "hex or decimal"),
        ("a9\n1a5", "line 2: '1a5' is too big"),
        ("100 256", "'256' is too big"),
        ("a9 zz", "'zz' is not a byte"),
        ("DEF 0A9H,28H", "'DEF' is not written like"),
        ("a9 28 06 000000 a9", "looks like an address"),
        ("# nothing\n", "no bytes"),
        ("byte a[] = {1,\n0x1A5};", "line 2: '0x1A5' in the array a does not fit"),
        ("byte a[] = {0x01 0x02};", "'0x01 0x02' in the array a is not a plain number"),
        ("byte a[] = {0x01,,0x02};", "not a plain number"),
        ("int a[] = {0x01, 0xZZ, 0x02};", "not a plain number"),
        ("byte a[] = {1, 2,", "a has no closing brace"),
        ("extern const uint8_t spA[];", "declares spA"),
    ],
)
def test_mistakes_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_format_settles_a_doubt(read):
    assert read("27 10", format="hex") == [(None, b"\x27\x10")]
    assert read("27 10", format="decimal") == [(None, b"\x1b\x0a")]
    assert read("27 10", format="bin") == read("27 10", "a.BIN") == read("27 10", "a.rom") == [(None, b"27 10")]


def test_choosing_a_phrase(read):
    text = "byte sp2_GO_ON[] = {1}; byte spSTOP[] = {2}; byte spt_STOP[] = {3}; byte sp1[] = {4};"
    for wanted, byte in [("sp2_GO_ON", 1), ("go on", 1), ("spstop", 2), ("3", 3), (1, 1), ("1", 1), ("sp1", 4)]:
        assert read(text, phrase=wanted)[0][1] == bytes([byte])
    for wanted, message in [
        ("stob", "Did you mean STOP"),
        ("sp2_GOON", "Did you mean sp2_GO_ON"),
        (5, "has 1, 2, 3 and 4"),
    ]:
        with pytest.raises(OptionError, match=message):
            read(text, phrase=wanted)
    with pytest.warns(ChiptalkWarning, match="For spt_STOP, give the whole name"):
        assert read(text, phrase="stop") == [("spSTOP", b"\2")]
    with pytest.raises(OptionError, match=r"could be a \(1\) or a \(2\)"):
        read("a: 0x01\na: 0x02", phrase="a")


def test_the_reference_samples(reference):
    folder = reference / "samples/bytes"
    expected = json.loads((folder / "expected.json").read_bytes())
    assert len(expected) >= 28
    for path in map(folder.joinpath, expected):
        if "error" in expected[path.name]:
            with pytest.raises(InputError, match=f"(?i){expected[path.name]['error']}"):
                load(path)
        else:
            assert [{"name": speech.name, "hex": speech.data.hex()} for speech in load(path)] == expected[path.name]
