"""The SP0256's core against MAME and jzIntv, its images, and its assembler."""

import hashlib
import json
import os
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from support import mirrored, random_bytes

import chiptalk
from chiptalk import ChiptalkWarning, InputError, Speech, assemble, disassemble
from chiptalk.chips.sp0256 import images, tables

wild = pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
FRAMES = [name for number, name in enumerate(tables.OPCODES) if number not in tables.CONTROL]
VOWEL = "LOAD_C REPEAT=3 AM=20 PR=91 B3=14 F3=56 B4=55 F4=44"
WORDS = f"""
    JMP first
    JMP second
first:  SETMODE P=0 S=0
    JSR vowel
    PAUSE REPEAT=2
    RTS
second: SETMODE P=0 S=0   ; a hiss
    LOAD_4 REPEAT=20 AM=20 PR=0 B4=45 F4=20
    PAUSE
    RTS
vowel:  {VOWEL}
    RTS
"""


def random_microcode(seed, entries=3, frames=25):
    """Every kind of frame, in every mode."""
    draws = iter(random_bytes(seed, 20 * entries * frames))
    lines = [f"JMP e{entry}" for entry in range(entries)]
    for entry in range(entries):
        lines.append(f"e{entry}:")
        for frame in range(frames):
            mode, name = next(draws) % 4, FRAMES[next(draws) % len(FRAMES)] if frame else "LOAD_C"
            fields = tables.fields_of(tables.OPCODES.index(name), mode)
            values = [
                f"{tables.REGISTERS[register]}={next(draws) % 2**width - (action == tables.ADD) * 2 ** (width - 1)}"
                for register, width, _, action in fields
            ]
            lines += [f"SETMODE P={mode & 1} S={mode >> 1}", f"{name} REPEAT={1 + next(draws) % 3} {' '.join(values)}"]
        lines.append("RTS")
    return assemble("\n".join(lines))


def vectors(reference):
    folder = reference / "vectors/sp0256"
    return folder, [vector for name in folder.glob("manifest*.json") for vector in json.loads(name.read_bytes())]


@wild
def test_every_vector(reference):
    folder, listed = vectors(reference)
    assert len(listed) >= 12
    for vector in listed:
        codes = (folder / vector["input"]).read_bytes()
        sound = Speech(codes, "sp0256", rom=folder / vector["rom"], model=vector["profile"]).render()
        expected, rate = soundfile.read(folder / vector["expected"], dtype="int16")
        assert sound.rate == rate
        np.testing.assert_array_equal(sound.samples, expected, vector["name"])
        image = (folder / vector["rom"]).read_bytes()
        assert assemble(disassemble(image)) == image


def test_fresh_microcode_and_our_own_against_mame(reference, program, tmp_path):
    program("mame")
    free = Path(images.__file__).parent / "allophones/free-al2.rom"
    said = chiptalk.say("Yes", "sp0256", effort="fast").data
    fresh = random_microcode(os.environ.get("CHIPTALK_SEED"))
    for image, codes in ((fresh, b"\0\2\1"), (said, b"\0"), (free.read_bytes(), bytes(range(64)))):
        (tmp_path / "in.rom").write_bytes(image)
        (tmp_path / "in.bin").write_bytes(codes)
        subprocess.run(
            [sys.executable, reference / "tools/mame-sp0256", "in.rom", "in.bin", "out.wav"], cwd=tmp_path, check=True
        )
        expected = soundfile.read(tmp_path / "out.wav", dtype="int16")[0]
        np.testing.assert_array_equal(Speech(codes, "sp0256", rom=image).render().samples, expected)


def test_the_sheets_tables(reference):
    sheet = json.loads((reference / "chips/sp0256-tables.json").read_bytes())
    assert list(tables.MAGNITUDES) == sheet["coefficient_magnitudes"]
    for name, by_mode in sheet["layouts"].items():
        for mode, fields in by_mode.items():
            ours = tables.fields_of(tables.OPCODES.index(name), int(mode[::-1], 2))
            assert [[tables.REGISTERS[r], w, s, ("set", "top", "add")[a]] for r, w, s, a in ours] == fields
    assert {f"{crc:08x}" for crc in images.KNOWN} == {rom["lsb_first"]["crc32"] for rom in sheet["known_roms"].values()}


@pytest.mark.parametrize(
    ("model", "digest"),
    [
        ("mame", "df1d5f59c22a430dcfb41704"),
        ("jzintv", "58105aa7aba5149609d7bde5"),
        ("unrounded", "d1dbfecbf7e072a56a4717aa"),
    ],
)
def test_pinned_hashes(model, digest):
    samples = Speech(random_microcode(1978), "sp0256", model=model).render().samples
    assert hashlib.sha256(samples.astype("<i2").tobytes()).hexdigest()[:24] == digest


def test_unrounded_is_the_plain_filter():
    """AM=20 is an amplitude of 64. The registers are 112 and -32, and then 110 and -80."""
    period = np.r_[64.0, np.zeros(91)]
    for b, f in ((496, 257), (494, 447)):
        period = lfilter([1], [1, -f / 256, b / 512], period)
    speech = Speech(assemble(VOWEL + "\nRTS"), "sp0256", model="unrounded")
    assert speech.render().samples == pytest.approx(np.tile(4 * period, 3), abs=0.5)


def test_images_in_either_order_and_their_entries(tmp_path):
    image = assemble(WORDS)
    whole = Speech(image, "sp0256").render().samples
    assert len(whole) == 3 * 92 + 2 * 65 + 20 * 64 + 65
    np.testing.assert_array_equal(Speech(mirrored(image), "sp0256").render().samples, whole)
    assert Speech(image, "sp0256").convert(bit_order="reversed").data == mirrored(image)
    (tmp_path / "a.rom").write_bytes(mirrored(image))
    first, second = chiptalk.load(tmp_path / "a.rom", "sp0256")
    np.testing.assert_array_equal([*first.render().samples, *second.render().samples], whole)
    assert chiptalk.load(tmp_path / "a.rom", "sp0256", phrase=1) == [second]
    assert [frame.kind for frame in second.frames()] == ["unvoiced", "silent"]


def test_tables_with_gaps_and_whole_images(run):
    Path("a.rom").write_bytes(assemble("JMP a\nBYTE 0 0\nJMP a\nJMP FIFO\na: PAUSE\nRTS"))
    assert [speech.name for speech in chiptalk.load("a.rom", "sp0256")] == ["a_0", "a_2"]
    run("convert a.rom --chip sp0256 --to-bit-order reversed -o b.rom")
    assert Path("b.rom").read_bytes() == mirrored(Path("a.rom").read_bytes())
    run("say a --chip sp0256 --effort fast -o one.rom")
    run("convert one.rom --chip sp0256 --phrase 0 --to-layout decles -o words.bin")
    assert "--layout decles" in run("decode words.bin --chip sp0256 -o a.wav").stderr
    Path("codes.bin").write_bytes(bytes(1))
    run("convert codes.bin --chip sp0256 --rom one.rom --to-layout decles -o again.bin")
    assert Path("again.bin").read_bytes() == Path("words.bin").read_bytes()


def test_a_known_dump_is_named(monkeypatch):
    image = assemble(WORDS)
    monkeypatch.setitem(images.KNOWN, zlib.crc32(image), "a test ROM")
    assert Speech(b"\0", "sp0256", rom=mirrored(image)).describe().startswith("sp0256 with a test ROM, ")


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("a: JMP a", "loop", "loops for ever through 0x1000"),
        (f"JMP a\na: {VOWEL}\nJSR b\nJMP a\nb: PAUSE\nRTS", "loop", "loops for ever"),
        (VOWEL, "empty-memory", "empty memory at 0x100"),
        ("JMP 0x1F00", "empty-memory", "empty memory at 0x1F00"),
        ("PAUSE\nJMP FIFO", "fifo", "FIFO"),
    ],
)
def test_microcode_that_goes_astray_ends_with_a_message(text, kind, words):
    speech = Speech(assemble(text), "sp0256", bit_order="chip")
    assert speech.faults()[0].kind == kind
    with pytest.warns(ChiptalkWarning, match=words):
        assert speech.render().seconds < 1


def test_overload_and_a_missing_pause():
    assert [fault.kind for fault in Speech(assemble(VOWEL.replace("AM=20", "AM=60") + "\nRTS"), "sp0256").faults()] == [
        "overload",
        "no-pause",
    ]
    with pytest.raises(InputError, match="61,440 bytes"):
        Speech(bytes(70_000), "sp0256").render()


def test_pulse_widths_and_their_filter():
    speech = chiptalk.say("AA AA AA", "sp0256-al2", symbols="gi")
    plain, pwm, filtered = (speech.render(signal=signal) for signal in ("samples", "pwm", "pwm-filtered"))
    assert (pwm.rate, filtered.rate, np.mean(np.abs(pwm.samples) == 16384) > 0.85) == (320_000, 40_000, True)
    assert pwm.samples.reshape(-1, 32).mean(axis=1) == pytest.approx(2.0 * plain.samples, abs=54)
    one, two = (np.abs(np.fft.rfft(sound.samples / len(sound.samples))) for sound in (plain, filtered))
    peak = one.argmax()
    assert two[peak] == pytest.approx(2 * one[peak], rel=0.04)
    assert two[len(plain.samples) - peak] < 0.05 * two[peak]


@wild
@given(
    st.binary(min_size=1, max_size=200),
    st.sampled_from(["mame", "jzintv", "unrounded"]),
    st.sampled_from(["image", "decles"]),
)
def test_any_bytes(data, model, layout):
    speech = Speech(data, "sp0256", model=model, layout=layout)
    assert sum(frame.seconds for frame in speech.frames()) == pytest.approx(speech.render().seconds)
    assert all(fault.message for fault in speech.faults())


@pytest.mark.parametrize("seed", range(60))
def test_any_image_survives_the_disassembler(seed):
    table = b"".join(bytes([0xE0, int(f"{16 + byte % 100:08b}"[::-1], 2)]) for byte in random_bytes(f"t{seed}", 8))
    image = table + random_bytes(seed, 200) if seed % 3 else random_microcode(seed)
    assert assemble(disassemble(image)) == images.in_chip_order(image, "auto")


def test_the_assembler_as_people_type(run):
    assert assemble("jmp start\norg $1020\nStart: setmode s=1\nload_c repeat = 12, am=0\n")[:2] == bytes.fromhex("E004")
    assert assemble("org 0x1020\nsetmode s=1\nload_c repeat=12")[0x20:0x22] == bytes.fromhex("183C")
    Path("a.txt").write_bytes(WORDS.replace("\n", "\r\n").encode("utf-16"))
    run("assemble a.txt -o a.rom -o a.wav")
    text = run("disassemble a.rom").stdout
    assert "entry_1:" in text
    assert "PREFIX=1" in text
    assert assemble(text) == Path("a.rom").read_bytes() == assemble(WORDS)
    Path("codes.bin").write_bytes(b"\0\1")
    assert "play with --rom FILE" in run("decode codes.bin --chip sp0256 --rom a.rom -o b.wav").stderr
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()
    assert "write over the input" in run("convert codes.bin --chip sp0256 --rom a.rom -o a.rom", status=1).stderr
    assert json.loads(run("inspect codes.bin --chip sp0256 --rom a.rom --json").stdout)["phrases"][0]["frames"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("RTS\nLOAD_X", r"line 2: there is no instruction 'LOAD_X'\. Did you mean"),
        ("LOAD_E AM=64", "AM is 64, outside 0 to 63"),
        ("LOAD_C B5=1", "B5=1 does not belong"),
        ("RTS\nJMP nowhere", "line 2: there is no label NOWHERE"),
        ("a: RTS\na: RTS", "already taken"),
        ("JMP a\nORG 0x1800\na: RTS", "reaches the FIFO"),
        ("ORG 0x17FE\nJSR 0x1000", "would return to 0x1800"),
        ("JMP a\nORG 0x2000\na: RTS", "Use SETPAGE"),
        ("; nothing", "no instructions"),
    ],
)
def test_assembler_errors(text, words):
    with pytest.raises(InputError, match=words):
        assemble(text)
