"""Damaged copies of what our writers make go to every reader. Only chiptalk's own errors may come out.

CHIPTALK_FUZZ multiplies the number of cases, and CHIPTALK_FUZZ_SEED chooses others.
"""

import io
import os
import random
import re
from contextlib import suppress
from functools import cache, partial

import mido
import pytest
import soundfile
from support import ROOT, random_bytes, random_stream, vowel

from chiptalk import ChiptalkError, Rom, Speech, assemble, disassemble, encode, load, say
from chiptalk.api.rom.image import indexes_of
from chiptalk.api.rom.vocabulary.file import read_vocabulary
from chiptalk.api.singing import Arrangement, song_track
from chiptalk.api.speaker import Speaker
from chiptalk.api.speech import recording_of
from chiptalk.chips import find_chip
from chiptalk.formats.suffixes import ONE_PHRASE_FORMATS, SUFFIXES
from chiptalk.formats.writing import Outputs
from chiptalk.tts.text.lexicon import read_lexicon
from chiptalk.tts.text.reading import clauses_of

pytestmark = pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")

TIMES = float(os.environ.get("CHIPTALK_FUZZ", "1"))
SEED = os.environ.get("CHIPTALK_FUZZ_SEED", "0")
EXAMPLES = ROOT / "examples"

TOKEN = re.compile(rb"\w+|\s+|.", re.DOTALL)
NUMBER = re.compile(rb"\d+")
NUMBERS = [
    *(str(number) for number in (0, -1, 255, 256, 65536, 2**31, 2**64, 10**30, 10**400)),
    *("9" * 5000, "0x" + "f" * 5000, "1e999", "nan", "inf", "0.0", "1/0", "1<<99999", "08", "0x", "1_", "."),
    *("\u00b2", "\u0663", "\u2460", "\u00bd"),  # digits to some of Python's tests, and not to others
]
TOKENS = [
    *NUMBERS,
    *"()[]{}<>\"'`\\/*#;:,=$%&@!?+-~^|_\t\r\n\0",
    *(
        "",
        '""',
        "/*",
        "*/",
        "//",
        "\\x",
        "\\u0000",
        "\\ud800",
        "\\777",
        "null",
        "true",
        "[]",
        "{}",
        "(" * 1200,
        "[" * 1200,
    ),
    *("\u00df", "\u0130", "\u017f", "\u212a", "\ufb01", "\u0301", "\u2028", "\x85", "\U0001f600", "\u8bed", "x" * 5000),
]
FIELDS = [b"\0", b"\xff", b"\x80", b"\0\0", b"\xff\xff", b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f"]

# What people write by hand, and our writers never do.
SOURCES = {
    "macros.h": "#define N 4\n#define TWICE 0x12, 0x12\n#if N > 2 && defined(N)\nenum { A = 1, B };\n"
    "const uint8_t a[N + 4] PROGMEM = {TWICE, 'a', (1 << 3) | B, 0b101, 017, -1};\n#else\n#endif\n"
    'char b[] = "\\x12\\101" "z"; /* c */ byte c[2][2] = {{1, 2}, {HH1, 7 % 4}};\n',
    "macros.asm": 'N equ 3\nM = N*2\n org $100\na: db 1,N,"hi",%101,0FFh,<M,>M ; c\n dw $1234,b-a\n ds 4,1\n'
    " if N\nb .byte 'x', (M+1)/2\n else\n endif\n rept 2\n fcb 1\n endr\n hex 0a0b\n db 3 dup(1)\n",
    "lines.bas": '10 REM hello\n20 FOR I=1 TO 3:READ A:NEXT\n30 DATA 1,&H2F,$10,"A9",-1\n40 A$=CHR$(96)&CHR$(1)\n',
    "lists.py": 'a = bytes([1,0x2,3,4,5,6])\nb = b"\\x01a" + bytes.fromhex("0a 0b")\nc = {"x": [1, 2], "y": (3, 4)}\n',
    "lists.js": "export const a = new Uint8Array([1, 0x2]);\nlet b = {x: [3, 4]}; // c\n",
    "lists.rs": "pub const A: [u8; 3] = [1u8, 0x2, 0b1_1];\nstatic B: &[u8] = &[0; 4];\n",
    "lists.lua": 'a = {1, 0x2, 3, 4, 5, 6} -- c\nb = "\\1\\2"\n',
    "lists.pas": "const a: array[0..2] of byte = ($01, 2, 3); { c }\n",
    "records.ino": 'typedef struct { char *name; byte codes[8]; } w_t;\nw_t w[] = {{"a", {HH1, DD_2, _FIN}},\n'
    '[2] = {.name = "b", .codes = {1, 2, 3}}, {"c", 4, 5, 6}};\nRow r[] = {{0x1, 2, 3, 4}, {5, 6, 7, 8}};\n'
    '// byte old[] = {1};\nvoid f() { m.LL(); say(OW); q[0] = 1; q[1] = 2; q[2] = 3; char s[] = "\\1\\2\\x03"; }\n',
    "names.asm": ' include "n.inc"\na DECLE _HH1, RESROM.pa2, 2, 0\nb db "HI", 0, PH_EH, PH_LL, PH_END\n incbin "x"\n',
    "words.a99": "A DATA >1A40,>0000\nB DATA >A928,>06F0\nC DATA >F000\n",
    "counts.bas": '10 RESTORE 30:READ N:FOR I=1 TO N\n20 DATA "A",2,1,2,96,0,0\n25 REM B, 2 BYTES\n30 DATA 2,7,8,-1\n',
    "currah.bas": '10 LET a$="(oo)": LET s$="m"+a$+"n."\n20 READ s$: DATA "he(ll)o"\n',
    "xxd.dump": "00000000: a928 c6c3 c313 3f00  .(....?.\n*\n00000020: 0102                 ..\n",
}
TEXTS = [
    "Dr. Smith's 2nd GIFs cost $1,234.50, or 3/4 of \u00a35m, at 10:30 pm on 1984-03-12 (12/3/84); call 555-0123!",
    "*Read* {HH AH0 L OW1} [pause 0.5] -4.5e3 km/h, 20\u00b0C, 50%, 1990s, Henry VIII, v1.2.3, 0x1F, a@b.org, #7, 3-5",
]
VOCABULARY = """version = 1
machine = "ti99"
index = "ti99"
max_bytes = 2048
clock = 640000
speed = 1.2
[[phrase]]
text = "game over"
voice = "low"
weight = 2
[[phrase]]
name = "raw"
hex = "a9 28"
keep = true
[[phrase]]
data = "words.toml"
phrase = 1
"""
FAMILIES = ["tms5220", "tms5100", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm6295", "msm5205-compressed"]


def mutated(seed, draw):
    """One to four changes. Text is changed mostly by the token, so that the damage gets past the first checks."""
    is_text = b"\0" not in seed and seed.decode(errors="ignore").encode() == seed
    for _ in range(draw.choice((1, 1, 2, 4))):
        by_token = is_text and draw.random() < 0.9
        parts = (TOKEN.findall(seed) if by_token else [bytes([byte]) for byte in seed]) or [b""]
        at = draw.randrange(len(parts) if by_token or draw.random() < 0.5 else min(len(parts), 64))  # in a header
        span = slice(at, at + draw.choice((1, 1, 2, 8, 40)))
        new = draw.choice(TOKENS).encode() if by_token else draw.choice([*FIELDS, draw.randbytes(1), draw.randbytes(2)])
        match draw.randrange(10):
            case 0:
                del parts[span]
            case 1:
                parts = parts[:at] if draw.random() < 0.7 else parts[at:]
            case 2:
                parts[span] *= draw.choice((2, 3, 30)) if len(seed) < 5000 else 1
            case 3:
                parts.insert(at, new)
            case 4:
                parts[at] = draw.choice(parts)
            case 5 | 6 | 7 if by_token and (numbers := list(NUMBER.finditer(seed))):
                found = draw.choice(numbers)
                parts = [seed[: found.start()], draw.choice(NUMBERS).encode(), seed[found.end() :]]
            case _:
                parts[at : at + (1 if by_token else len(new))] = [new]
        seed = b"".join(parts)
    return seed


@pytest.fixture
def fuzz(request, tmp_path):
    """Gives `reader` the path of the seed, which it must accept, and then of each damaged copy."""

    def run_cases(reader, seed, name="data", cases=40):
        draw, path = random.Random(f"{SEED} {request.node.name} {name}"), tmp_path / name
        path.write_bytes(seed)
        reader(path)
        faults = {}
        for number in range(round(cases * TIMES)):
            path.write_bytes(mutated(seed, draw))
            try:
                reader(path)
            except ChiptalkError:
                pass
            except Exception:
                fault = pytest.ExceptionInfo.from_current()
                place = f"{fault.traceback[-1].path}:{fault.traceback[-1].lineno + 1}"
                if place not in faults:
                    faults[place] = f"{place}: {fault.exconly()[:100]}, for {path.rename(f'{path}.{number}')}"
        assert not faults, "\n".join(faults.values())

    return run_cases


@cache
def phrase_for(chip):
    if find_chip(chip).alphabets:
        return say("Hi", chip, name="hi")
    return encode((vowel(120, 0.1), 16_000), chip, effort="fast", name="ah")


def written(phrases, format, **options):
    return Outputs(["-"], format, **options).contents(phrases)["-"]


def text_of(path):
    return path.read_bytes().decode(errors="surrogateescape")  # as in a command's arguments


def examine(path, chip, **settings):
    for speech in load(path, chip, **settings)[:2]:
        speech.describe()
        speech.faults()
        speech.frames()


@pytest.mark.parametrize("format", sorted({*SUFFIXES} - {"bin", "csv", "asm", "wav", "flac"}))
def test_what_our_writers_make(fuzz, format):
    chip = {"oki-wav": "vox", "intybasic": "sp0256-al2"}.get(format, "tms5220")
    phrases = [Speech(random_stream(seed, "tms5220", frames=6), chip, name=f"word{seed}") for seed in range(2)]
    if format == "intybasic":
        phrases = [phrase_for(chip)]
    seed = written(phrases[: 1 if format in ONE_PHRASE_FORMATS else 2], format)
    fuzz(load, seed, "data" + SUFFIXES[format][0], cases=25)
    fuzz(load, seed, cases=15)


@pytest.mark.parametrize("name", SOURCES)
def test_source_written_by_hand(fuzz, name):
    fuzz(load, SOURCES[name].encode(), name, cases=80)


@pytest.mark.parametrize(
    ("name", "text"), [("a.dump", "0000: 0\u0663 01\n0002: 02\n"), ("a.json", '{"a": "a9\u0663\u06630102"}')]
)
def test_digits_of_other_scripts_are_not_hex(read, name, text):
    with pytest.raises(ChiptalkError, match="Cannot read"):
        read(text, name)


@pytest.mark.parametrize(
    "program", [b"\r\0\x0a\x08\xe5\x8dTJ\r\0\x14\x09\xdc1,20\r\xff", b"\0\x0a\x0b\0\xe41\x0e\0\0\1\0\0,2\r"]
)
def test_tokenised_basic(fuzz, program):
    fuzz(load, program)


def test_records_with_their_checksums_made_good(fuzz):
    def read_records(path):
        fields = path.read_bytes()
        records = [fields[start : start + 7] for start in range(0, len(fields), 7)]
        counted = [bytes([max(len(record) - 3, 0)]) + record for record in records]
        path.write_text("".join(f":{record.hex()}{-sum(record) % 256:02x}\n" for record in counted))
        load(path)

    fuzz(read_records, bytes.fromhex("00000001020304 00100005060708 00000500000000 000001"), "data.hex")


@pytest.mark.parametrize("chip", FAMILIES[:6])
def test_sheets(fuzz, chip):
    fuzz(partial(examine, chip=None), written([phrase_for(chip)], "csv"), "data.csv")


@pytest.mark.parametrize("chip", ["sp0256-al2", "ssi263"])
def test_a_chips_own_notation(fuzz, chip):
    fuzz(partial(examine, chip=chip), written([phrase_for(chip)], "text"), "data.txt", cases=60)


@pytest.mark.parametrize(
    ("chip", "symbols", "text"),
    [
        ("sp0256-al2", "gi", "HH1 EH, LL /AX/ OW PA3"),
        ("sp0256-al2", "lord", "H E EL OW"),
        ("ssi263", "ssi", "HF EH1 L O PA"),
        ("sp0256-al2", "arpabet", "HH AH0 L OW1, W ER1 L D"),
        ("sp0256-al2", "ipa", "h\u0259\u02c8lo\u028a w\u025c\u02d0ld"),
    ],
)
def test_names_of_sounds(fuzz, chip, symbols, text):
    fuzz(lambda path: say(text_of(path)[:500], chip, symbols=symbols), text.encode(), cases=25)


@pytest.mark.parametrize("chip", FAMILIES)
def test_raw_data(fuzz, chip):
    fuzz(partial(examine, chip=chip), phrase_for(chip).data, "data.bin", cases=20)


def test_microcode_as_text(fuzz):
    fuzz(lambda path: assemble(text_of(path)), disassemble(phrase_for("sp0256").data).encode(), cases=80)


def test_microcode_comes_back_from_its_listing(fuzz):
    def list_and_assemble(path):
        image = path.read_bytes()
        assert assemble(disassemble(image)) == image

    fuzz(list_and_assemble, phrase_for("sp0256").data + random_bytes(1, 20), cases=20)


@pytest.mark.parametrize(
    ("chip", "kind"),
    [
        pytest.param(chip, kind, id=f"{chip}-{kind.NAME}")
        for chip in ("tms5220", "sp0256", "mea8000", "msm6295")
        for kind in indexes_of(find_chip(chip))
        if "build" in vars(kind)
    ],
)
def test_images(fuzz, chip, kind):
    def list_and_replace(path):
        with suppress(ChiptalkError):
            load(path, chip)
        rom = Rom(path.read_bytes(), chip, index=kind.NAME)
        for number in list(rom.phrases)[:2]:
            with suppress(ChiptalkError):
                assert len(rom.replaced(number, speech).data) == len(rom.data)

    speech = phrase_for(chip)
    image, _ = kind(find_chip(chip), speech.settings).build(["ONE", "TWO", "SIX"], [speech.data] * 3)
    fuzz(list_and_replace, image, "image.bin", cases=15)


def test_vocabularies(fuzz):
    fuzz(lambda path: read_vocabulary(path, {}), VOCABULARY.encode(), "words.toml", cases=100)


def test_vocabularies_with_values_of_any_type(fuzz):
    lines = VOCABULARY.splitlines()
    values = ["[]", "[1]", "[[]]", "{}", "{a = 1}", "true", "nan", "-inf", '""', '"\\u0000"', "1979-05-27", "9" * 400]

    def read_changed(path):
        changed, choices = list(lines), path.read_bytes()[:4]
        for line, value in zip(choices[::2], choices[1::2], strict=False):
            key, equals, _ = lines[line % len(lines)].partition("=")
            changed[line % len(lines)] = key + equals + values[value % len(values)] * bool(equals)
        path.write_text("\n".join(changed))
        read_vocabulary(path, {})

    fuzz(read_changed, b"\xff", "words.toml", cases=100)


def test_lexicons(fuzz):
    seed = b";;; mine\nword,phones\ngif JH IH1 F\nGIF(2) G IH1 F\nc++ = S IY1 | P L AH1 S # two\n"
    fuzz(lambda path: clauses_of("GIFs in C++", read_lexicon(path)), seed, cases=60)


@pytest.mark.parametrize("text", TEXTS, ids=["figures", "marks"])
def test_english(fuzz, text):
    fuzz(lambda path: clauses_of(text_of(path), {}), text.encode(), cases=30)


def midi_file():
    track = mido.MidiTrack([mido.MetaMessage("track_name", name="tune"), mido.MetaMessage("set_tempo", tempo=200_000)])
    for key, syllable in ((48, "Dai-"), (52, "sy "), (55, "do ")):
        track.append(mido.MetaMessage("lyrics", text=syllable))
        track += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=48)]
    file = io.BytesIO()
    mido.MidiFile(tracks=[track], ticks_per_beat=96).save(file=file)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["midi", "text"])
def test_scores(fuzz, monkeypatch, kind):
    monkeypatch.setattr("chiptalk.api.singing.LONGEST_SECONDS", 5)  # a damaged length would otherwise be sung in full
    chip = find_chip("tms5220")
    seed = midi_file() if kind == "midi" else b"# a tune\ntempo 400\nG3:1/2 Dai- Eb3:0.5 sy | r C3 {D UW1} C#3 _\n"
    fuzz(
        lambda path: song_track(path, chip, chip.resolve({}), Speaker("default", None, None, None), Arrangement()), seed
    )


@pytest.mark.parametrize(("format", "subtype"), [("wav", "PCM_16"), ("wav", "FLOAT"), ("flac", "PCM_16")])
def test_recordings(fuzz, format, subtype):
    file = io.BytesIO()
    soundfile.write(file, vowel(120, 0.02), 16_000, subtype, format=format)
    fuzz(lambda path: recording_of(path).read(8000), file.getvalue())
