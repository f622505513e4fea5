"""Oki's files, signals and capacities, through the command line."""

import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import EXAMPLE, random_bytes

import chiptalk
from chiptalk import Speech


def oki_wav(codes, rate=6000, tag=0x17, channels=1, size=None):
    body = b"WAVELIST\x03\0\0\0abc\0fmt " + struct.pack("<IHHIIHH", 16, tag, channels, rate, rate // 2, 1, 4)
    body += b"data" + struct.pack("<I", len(codes) if size is None else size) + codes
    return b"RIFF" + struct.pack("<I", len(body)) + body


@pytest.mark.parametrize(
    "options", ["--chip msm6258 --bitrate 24000", "--chip msm6295 --rate 7576", "--chip msm5205-compressed"]
)
def test_the_summary_says_how_to_play_it(run, options):
    summary = run(f"encode -o a.bin -o a.wav --effort fast {options}", EXAMPLE).stderr
    run(f"decode a.bin -o b.wav --chip {options.split()[1]} {summary.partition('play with')[2]}")
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


def test_a_vox_file_needs_no_chip(run):
    assert ": vox, " in run("encode -o a.vox -o a.wav", EXAMPLE).stderr
    run("decode a.vox -o b.wav")
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()
    assert "its suffix says vox" in run("say a --chip msm6258 -o b.vox").stderr
    assert "convert --to-chip" in run("encode a.vox -o a.bin", status=1).stderr


def test_oki_wav_files(run):
    codes = random_bytes(1, 301)
    Path("in.wav").write_bytes(oki_wav(codes))
    run("decode in.wav -o sound.wav")
    samples, rate = soundfile.read("sound.wav", dtype="int16")
    assert (rate, samples.tolist()) == (6000, Speech(codes, "vox").render().samples.tolist())
    run("convert in.wav --chip msm6258 --rate 8000 -o x68.bin -o out.wav --format oki-wav")
    assert Path("x68.bin").read_bytes().hex() == codes[::-1].hex()[::-1]
    assert struct.unpack_from("<HHI", Path("out.wav").read_bytes(), 20) == (0x10, 1, 8000)
    assert chiptalk.load("out.wav")[0].data == codes
    assert chiptalk.load("in.wav", nibble_order="low")[0].data == codes
    assert "0.11 s" in run("encode in.wav --chip msm5205 -o again.bin").stderr
    assert "Oki's ADPCM" in run("decode in.wav --chip tms5220 -o x.wav", status=1).stderr
    assert "Oki's ADPCM" in run("say a --format oki-wav -o x.wav", status=1).stderr


@pytest.mark.parametrize(
    ("content", "status", "message"),
    [
        (oki_wav(b"ab", channels=2), 1, "2 channels"),
        (oki_wav(b""), 1, "no codes"),
        (oki_wav(b"ab", rate=0), 1, "rate of 0"),
        (oki_wav(b"ab", size=99), 0, "shorter than its header"),
        (oki_wav(b"ab", size=0), 0, "2 bytes"),
    ],
)
def test_odd_oki_wav_files(run, content, status, message):
    Path("in.wav").write_bytes(content)
    assert message in run("decode in.wav -o out.wav", status=status).stderr


def test_a_change_of_format_keeps_a_whole_image(run):
    rom = bytes(8) + bytes.fromhex("0000180000190000 00001a00001b0000 08080808 ffff")
    Path("a.rom").write_bytes(rom)
    run("convert a.rom --chip msm6295 -o a.h")
    run("convert a.h -o again.rom")
    assert Path("again.rom").read_bytes() == rom
    run("decode a.rom --chip msm6295 -o each/")
    assert sorted(path.name for path in Path("each").iterdir()) == ["a_1.wav", "a_2.wav"]


def test_class_a_and_b():
    tone = chiptalk.tone("msm5218", volts=2.6)
    swing = tone.render().samples / 65536  # in supplies

    def signal(name):
        return tone.render(signal=name).samples / 32768

    assert signal("class-a") == pytest.approx(0.5 + swing)
    for times, suffix in ((1, ""), (2, "-x2"), (4, "-x4")):
        assert signal(f"dau{suffix}") == pytest.approx(np.clip(2 * times * swing, 0, 1), abs=1e-4)
        assert signal(f"dal{suffix}") == pytest.approx(np.clip(-2 * times * swing, 0, 1), abs=1e-4)
        assert signal(f"class-b{suffix}") == pytest.approx(signal(f"dau{suffix}") - signal(f"dal{suffix}"))


def test_signals_on_the_command_line(run):
    run("tone --seconds 0.1 -o tone.bin -o tone.wav")
    run("decode tone.bin --chip msm5205 --signal staircase -o steps.wav")
    steps, rate = soundfile.read("steps.wav")
    assert (rate, steps.tolist()) == (48000, soundfile.read("tone.wav")[0].repeat(6).tolist())
    assert "no signal 'dau'" in run("say a --signal dau -o a.wav", status=1).stderr
    assert "for sound files" in run("tone --filter bessel -o a.bin", status=1).stderr


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("msm6243", 0, "5.90"),
        ("msm6243 --rate 4100", 0, "1742"),
        ("MSM6295", 0, "65.28"),
        ("msm5248 --seconds 2.9", 0, "Fits: 2.90 s"),
        ("msm5248 --seconds 3.1", 1, "0.12 s too long"),
        ("msm5248" + " --seconds 0.1" * 8, 1, "the part holds 7"),
        (f"msm6243 {EXAMPLE} {EXAMPLE}", 0, "only compressed"),
        ("msm5205 --memory 64 --rate 16k", 0, "8.19"),
        ("msm5205", 1, "--memory"),
        ("msm6212 --bits 4", 1, "codes of 3 bits"),
        ("", 0, "msm6309"),
    ],
)
def test_capacity(run, command, status, words):
    assert words in run(f"capacity {command}", status=status).output
