"""The Oki decoders against outside references, and against the data book's own figures."""

import hashlib
import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from support import random_bytes

import chiptalk
from chiptalk import OptionError, Speech

SEED = os.environ.get("CHIPTALK_SEED", "none")
VECTOR_SETTINGS = {
    "msm5205-clamp": {"overflow": "clamp"},
    "msm5205-3bit-mame": {"bits": 3, "model": "mame"},
    "msm6258-stream": {"model": "mame"},
    "msm6258-mame-10bit": {"model": "mame", "dac_bits": 10},
    "vox-sox": {"model": "sox"},
    "vox-ffmpeg": {"model": "ffmpeg"},
}


def commanded(rom, commands, count):
    """`commands` is SAMPLE:HEX,... as in the vectors."""
    device, samples = chiptalk.device("msm6295", rom=rom), []
    for command in [*commands.split(","), f"{count}:"]:
        at, written = command.split(":")
        samples.extend(device.run(132 * (int(at) - len(samples))))
        for byte in bytes.fromhex(written):
            device.write(0, byte)
    return np.array(samples)


def played_by_mame(reference, folder, chip, data, *options):
    (folder / "in.bin").write_bytes(data)
    subprocess.run(
        [sys.executable, reference / "tools/mame-oki", chip, "in.bin", "out.wav", *options], cwd=folder, check=True
    )
    return soundfile.read(folder / "out.wav", dtype="int16")[0]


@pytest.mark.filterwarnings("ignore:The MSM6295's voices")
def test_every_vector(reference):
    folder = reference / "vectors/oki"
    vectors = json.loads((folder / "manifest.json").read_bytes())
    assert len(vectors) >= 12
    for vector in vectors:
        data, options = (folder / vector["input"]).read_bytes(), vector["options"]
        expected, rate = soundfile.read(folder / vector["expected"], dtype="int16")
        if "commands" in options:
            samples = commanded(data, options["commands"], options["samples"])
        else:
            sound = Speech(data, vector["chip"], **VECTOR_SETTINGS.get(vector["name"], {})).render()
            samples = sound.samples
            assert sound.rate == rate
        np.testing.assert_array_equal(samples, expected, vector["name"])


@pytest.mark.parametrize(
    ("chip", "settings", "options"),
    [
        ("msm5205", {}, []),
        ("msm5205", {"bits": 3}, ["--bits", "3"]),
        ("msm6258", {}, []),
        ("msm6258", {"dac_bits": 10}, ["--output-bits", "10"]),
    ],
)
def test_fresh_streams_against_mame(reference, program, tmp_path, chip, settings, options):
    program("mame")
    data = bytes(byte & 0xBB for byte in random_bytes(SEED, 500)) + random_bytes(SEED + chip, 1000)
    expected = played_by_mame(reference, tmp_path, chip, data, *options)
    np.testing.assert_array_equal(Speech(data, chip, model="mame", **settings).render().samples, expected)


@pytest.mark.filterwarnings("ignore:The MSM6295's voices")
def test_fresh_commands_against_mame(reference, program, tmp_path):
    program("mame")
    table = b"".join(
        (400 * n).to_bytes(3, "big") + (400 * n + 299).to_bytes(5, "big")[2:] + bytes(2) for n in range(1, 9)
    )
    rom = (bytes(8) + table).ljust(400, b"\0") + random_bytes(SEED, 3200)
    draws = random_bytes(SEED + "commands", 60)
    commands = ",".join(
        f"{50 * n}:{draw & 0x78:02x}" if n % 5 == 4 else f"{50 * n}:{0x81 + n % 8:02x}{draw:02x}"
        for n, draw in enumerate(draws)
    )
    expected = played_by_mame(reference, tmp_path, "msm6295", rom, "--commands", commands, "--samples", "3500")
    np.testing.assert_array_equal(commanded(rom, commands, 3500), expected)


def test_what_we_encode_plays_alike_in_mame(reference, program, tmp_path, spoken):
    program("mame")
    for chip in ("msm5205", "msm6295"):
        speech = chiptalk.encode(spoken, chip)
        np.testing.assert_array_equal(played_by_mame(reference, tmp_path, chip, speech.data), speech.render().samples)


def test_sox_model_equals_libsndfile():
    data = random_bytes(SEED, 2000)
    expected = soundfile.read(
        io.BytesIO(data), dtype="int16", samplerate=8000, channels=1, format="RAW", subtype="VOX_ADPCM"
    )[0]
    np.testing.assert_array_equal(Speech(data, "vox", model="sox").render().samples, expected)


def test_pinned_hash():
    digest = hashlib.sha256()
    for chip in ("msm5205", "msm5218", "msm6258"):
        for model in ("chip", "mame", "sox", "ffmpeg"):
            for bits in (4, 3):
                sound = Speech(random_bytes(1978, 3000), chip, model=model, bits=bits).render()
                digest.update(sound.samples.astype("<i2").tobytes())
    assert digest.hexdigest()[:24] == "f4a300a3208b19681976b368"


def test_each_chip_has_its_own_overflow_dac_and_nibble_order():
    def levels(chip, data):
        return (Speech(data, chip).render().samples // 16).tolist()

    assert levels("msm5218", b"\x07") == levels("msm6585", b"\x07") == levels("vox", b"\x07") == [2, 32]
    assert levels("msm5205", b"\x07") == [0, 32]
    assert levels("msm6258", b"\x07") == [28, 32]
    assert levels("msm5205", b"\x77" * 3)[-1] < 0
    assert levels("msm5218", b"\x77" * 3)[-1] == 2047


def test_the_smallest_3_bit_move_is_the_data_sheets():
    assert (Speech(b"\x00", "msm5218", bits=3).render().samples // 16).tolist() == [4, 8]
    tight = Speech(int("001100011000111010101110", 2).to_bytes(3), "msm5218", packing="tight")
    assert tight.convert(packing="nibbles").data.hex() == "2860e4ac"
    for order in ("high", "low"):
        np.testing.assert_array_equal(tight.convert(nibble_order=order).render().samples, tight.render().samples)


@pytest.mark.parametrize(("volts", "computed"), [(0.85, 0.840), (1.5, 1.490), (2.6, 2.642)])
def test_sine_recipes_give_the_books_voltages(volts, computed):
    speech = chiptalk.tone("msm5218", volts=volts)
    steady = speech.render().samples[14:7000] / 16 * 5 / 4096
    assert np.ptp(steady) == pytest.approx(computed, abs=0.001)
    np.testing.assert_array_equal(steady[6:], steady[:-6])
    assert speech.faults() == []


@pytest.mark.parametrize(
    ("chip", "given", "rate", "clock"),
    [
        ("msm5205", {"rate": 16000}, 16000, 768_000),
        ("msm5205", {"rate": 6000}, 6000, 384_000),
        ("msm5205", {"rate": 16044}, 16043.75, 770_100),
        ("msm5205", {"clock": "400k", "rate": 6250}, 6250, 400_000),
        ("msm6585", {"rate": 32000}, 32000, 640_000),
        ("msm6258", {"rate": 3906}, 3906.25, 4_000_000),
        ("msm6295", {"rate": 7575}, 7575.76, 1_000_000),
        ("msm6295", {"clock": "1MHz"}, 7575.76, 1_000_000),
    ],
)
def test_rates_and_clocks(chip, given, rate, clock):
    settings = Speech(b"", chip, **given).settings
    assert (settings["rate"], settings["clock"]) == (rate, clock)
    assert Speech(b"", chip, **settings).settings == settings


def test_a_rate_that_the_chip_cannot_make():
    with pytest.raises(OptionError, match=r"nearest rates are 8000, 10416\.67 and 15625 Hz\.$"):
        Speech(b"", "msm6258", rate=16000)
    with pytest.raises(OptionError, match="add --clock 529200"):
        Speech(b"", "msm5205", rate=11025)
    with pytest.raises(OptionError, match="4000, 6000 and 8000"):
        Speech(b"", "msm5205", rate=16000, clock=384_000)
    assert Speech(b"1", "msm5205", rate=11025, clock=529_200).describe().endswith("--rate 11025 --clock 529200")


@given(st.binary(min_size=2, max_size=600))
def test_any_codes_behind_a_table(data):
    """The entry names bytes 0x10 to 0xFF, and the image may end before that."""
    speech = Speech(bytes(8) + bytes.fromhex("0000100000ff0000") + data, "msm6295")
    assert np.array_equal(speech.render().samples, Speech(data[:0xF0], "vox").render().samples)
    assert ("cut-short" in [fault.kind for fault in speech.faults()]) == (len(data) < 0xF0)
