"""The commands, driven as a user would."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import miniaudio
import numpy as np
import pytest
import soundfile
from registry_support import CHIPS
from support import TI_CHIPS, WORD, mirrored, random_stream

from chiptalk import Speech, load


@pytest.fixture(autouse=True)
def inputs(run, spoken):
    soundfile.write("one.wav", spoken[0][:15_000], spoken[1])
    soundfile.write("two.flac", spoken[0][15_000:], spoken[1])
    Path("word.bin").write_bytes(WORD)


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "options",
    [
        "--chip tms5220",
        "--chip talkie",
        "--chip TMS5100 --clock 800k --slow --bit-order reversed",
        "--chip 5220c --frame-rate variable",
    ],
)
def test_the_sound_is_exactly_what_the_bytes_make(run, options):
    result = run(f"encode one.wav {options} -o a.bin -o a.wav -o a.h -o a.hex -o a.flac")
    assert result.stdout == ""
    assert f"{Path('a.bin').stat().st_size} bytes" in result.stderr
    named_in_summary = options.split()[:2] + result.stderr.partition("play with")[2].split()
    for suffix in ("bin", "h", "hex"):
        run(f"decode a.{suffix} -o b.wav", *named_in_summary)
        assert Path("b.wav").read_bytes() == Path("a.wav").read_bytes()
    np.testing.assert_array_equal(soundfile.read("a.flac")[0], soundfile.read("a.wav")[0])


def test_every_encoding_option_reaches_the_encoder(run):
    options = [
        "",
        "--bitrate 800",
        "--max-bytes 70",
        "--effort fast",
        "--speed 2",
        "--pitch -3",
        "--monotone 90",
        "--trim",
        "--gain -9",
    ]
    soundfile.write("padded.wav", np.pad(soundfile.read("one.wav")[0], 2000), 16_000)
    assert len({run(f"encode padded.wav -o - {option}").stdout_bytes for option in options}) == len(options)


def test_the_talkie_hint(run):
    assert "--chip talkie" in run("encode one.wav -o a.h").stderr
    assert "Hint" not in run("encode one.wav -o a.h --chip tms5220").stderr + run("encode one.wav -o a.bin").stderr


def test_pipes(run):
    run("encode one.wav -o a.bin -o a.wav")
    data = run("encode - -o -", stdin=Path("one.wav").read_bytes()).stdout_bytes
    assert data == Path("a.bin").read_bytes()
    assert run("decode - --chip tms5220 -o -", stdin=data).stdout_bytes == Path("a.wav").read_bytes()
    assert "spHI[] PROGMEM" in run("encode one.wav --name hi -o - -o b.wav --format c").stdout
    assert Path("b.wav").read_bytes() == Path("a.wav").read_bytes()


def test_a_batch_goes_on_past_a_bad_file(run):
    result = run("encode one.wav missing.wav two.flac one.wav -o all.h -o all.wav -o each/", status=1)
    assert "missing.wav: no such file" in result.stderr
    assert "1 of the 4" in result.stderr
    phrases = load("all.h", "tms5220")
    assert [speech.name for speech in phrases] == ["spONE", "spTWO", "spONE_2"]
    assert [speech.data for speech in phrases] == [
        Path(f"each/{name}.bin").read_bytes() for name in ("one", "two", "one_2")
    ]
    assert phrases[1].data == run("encode two.flac -o -").stdout_bytes
    joined = np.concatenate([speech.render().samples for speech in phrases])
    np.testing.assert_array_equal(soundfile.read("all.wav", dtype="int16")[0], joined)


def test_wav_rate(run):
    run("decode word.bin --chip tms5220 -o a.wav --wav-rate 48000")
    assert (soundfile.info("a.wav").samplerate, soundfile.info("a.wav").frames) == (48_000, 2550)


def test_convert(run):
    run("convert word.bin -o word.h")
    run("convert word.h --phrase word --chip tms5220 --to-bit-order reversed -o flipped.bin")
    assert Path("flipped.bin").read_bytes() == mirrored(WORD)
    run("encode one.wav -o one.bin")
    assert "talkie" in run("convert one.bin --chip tms5220 --to-chip talkie -o talkie.bin").stderr
    assert load("talkie.bin", "talkie")[0].faults() == []


def test_inspect(run):
    lines = run("inspect word.bin --chip tms5220").stdout.splitlines()
    assert lines[0] == "tms5220, 0.05 s, 7 bytes, 1054 bit/s"
    assert lines[2].split()[:7] == ["0", "0.0", "voiced", "50", "-13.9", "115.9", "-0.44"]
    assert lines[-1].startswith("Fault: The chip waits for 9 bytes")
    assert json.loads(run("inspect word.bin --json").stdout)["phrases"] == [{"name": None, "hex": WORD.hex()}]
    (phrase,) = json.loads(run("inspect word.bin --json --chip tms5220 --rate 10000").stdout)["phrases"]
    assert (phrase["seconds"], phrase["settings"]["clock"], phrase["frames"][0]["codes"]["pitch"]) == (
        0.0425,
        800_000,
        40,
    )
    Path("two.txt").write_text(f"yes: {WORD.hex(' ')} 00 00\nno: 00 00 00")
    assert run("inspect two.txt --chip tms5220").stdout.splitlines()[2].split()[-2:] == ["no-stop", "too-short"]


def test_chips(run):
    assert sorted(line.split()[0] for line in run("chips").stdout.splitlines()[1:]) == sorted(CHIPS)
    assert "--frame-rate 0|1|2|3|variable" in run("chips 5220c").stdout


def test_play_sends_the_sound_to_the_card(run, card):
    run("play word.bin --chip tms5220")
    expected = Speech(WORD, "tms5220").render().resampled(48_000).samples
    assert b"".join(card).rstrip(b"\0") == expected.tobytes().rstrip(b"\0")


def test_no_sound_card(run, monkeypatch):
    def refuse(**options):
        raise miniaudio.MiniaudioError

    monkeypatch.setattr(miniaudio, "PlaybackDevice", refuse)
    assert "no sound card" in run("play word.bin --chip tms5220", status=1).stderr
    Path("tune.txt").write_text("C3 la")
    assert "`sing`" in run("sing tune.txt --effort fast", status=1).stderr


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("encode missing.wav -o old.bin", "no such file"),
        ("encode word.bin -o old.bin", "not a recording"),
        ("encode one.wav two.flac --chip tms5520 -o old.h", "Did you mean tms5220"),
        ("encode one.wav two.flac --speed 0 -o old.h", "speed of 0"),
        ("encode one.wav --max-bytes 5 -o old.bin", "--max-bytes"),
        ("encode one.wav --clock -5 -o old.bin", "clock of -5"),
        ("encode one.wav --chip talkie --clock 640000 -o old.bin", "no setting clock"),
        ("encode one.wav -o old.bin -o one.wav", "over the input"),
        ("encode one.wav -o ./ --format wav", "over the input"),
        ("encode one.wav -o old.bin -o nowhere/a.wav", "no folder nowhere"),
        (f"encode one.wav -o {'a' * 300}/", "too long"),
        ("encode one.wav -o old.bin/", "not a folder"),
        ("encode one.wav -o old.bin -o a.mp3", "Cannot tell what to write"),
        ("encode one.wav -o old.bin --wav-rate 44100", "for sound files"),
        ("encode one.wav two.flac -o old.bin", "holds one phrase"),
        ("encode one.wav two.flac --name x -o old.h", "--name is for one"),
        ("decode word.bin -o old.bin -o a.wav", "--chip"),
        ("decode word.bin -o old.h", "--chip"),
        ("play word.bin", "--chip"),
        ("convert word.bin -o ./word.bin", "over the input"),
        ("convert word.bin --to-chip talkie -o old.bin", "--chip"),
        ("inspect word.bin --clock 1M", "--chip"),
    ],
)
def test_a_mistake_is_one_message_and_changes_nothing(run, command, cause):
    run("convert word.bin -o old.h")
    Path("old.bin").write_text("precious")
    before = files()
    (message,) = run(command, status=1).stderr.splitlines()
    assert cause in message
    assert files() == before


def test_a_full_disk_changes_nothing(run, monkeypatch):
    write_bytes = Path.write_bytes

    def fill_up(path, content):
        write_bytes(path, content[:100])
        if len(content) > 100:
            raise OSError(errno.ENOSPC, "No space left on device")

    run("convert word.bin -o old.hex")
    before = files()
    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert "no space left" in run("decode word.bin --chip tms5220 -o old.hex -o a.wav", status=1).stderr
    assert files() == before


def test_silence_warns_and_succeeds(run):
    soundfile.write("quiet.wav", np.zeros(100), 8000)
    assert run("encode quiet.wav -o a.bin").stderr.startswith("Warning: quiet.wav is silent")


def test_a_name_cannot_steer_the_terminal(run):
    assert "a\\x1b[2Jb: tms5220" in run("encode one.wav -o a.bin --name", "a\x1b[2Jb").stderr


def test_a_closed_pipe_is_quiet():
    Path("long.bin").write_bytes(random_stream(1, "tms5220", frames=5000))
    command = [sys.executable, "-m", "chiptalk", "inspect", "long.bin", "--chip", "tms5220"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_torn_mp3_is_one_message(spoken):
    soundfile.write("torn.mp3", *spoken)
    whole = Path("torn.mp3").read_bytes()
    Path("torn.mp3").write_bytes(whole[:3000] + bytes(range(250)) * 12 + whole[-2000:])
    done = subprocess.run(
        [sys.executable, "-m", "chiptalk", "encode", "torn.mp3", "-o", "a.bin"], capture_output=True, text=True
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "torn.mp3 is damaged" in done.stderr


def test_a_file_behind_standard_input_is_an_input_too():
    with Path("one.wav").open("rb") as file:
        done = subprocess.run(
            [sys.executable, "-m", "chiptalk", "encode", "-", "-o", "one.wav"], stdin=file, capture_output=True
        )
    assert b"over the input" in done.stderr


def test_decoding_imports_nothing_that_it_does_not_need():
    script = (
        "import sys; from chiptalk.apps.cli import main; main(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, "decode", "word.bin", "--chip", "tms5220", "-o", "a.wav"]
    imported = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "chiptalk.chips.ti.core" in imported
    assert not imported & {
        "soxr",
        "miniaudio",
        "tqdm",
        "cython",
        "scipy",
        "chiptalk.track",
        "chiptalk.tts.text",
        "chiptalk.search.search",
    }


@pytest.mark.parametrize("chip", [chip for chip in CHIPS if chip not in TI_CHIPS])
def test_raw_bytes_and_source_files_give_the_sound_that_was_written(run, chip):
    run(f"say Ready --chip {chip} -o a.bin -o a.h -o a.txt -o a.wav")
    for data in ("a.bin", "a.h", "a.txt"):
        run(f"decode {data} --chip {chip} -o b.wav")
        assert Path("b.wav").read_bytes() == Path("a.wav").read_bytes()
    assert json.loads(run(f"inspect a.bin --chip {chip} --json").stdout)["phrases"][0]["faults"] == []
    assert "start ms" in run(f"inspect a.bin --chip {chip}").stdout
    assert "--signal" in run(f"chips {chip}").stdout
    run(f"convert a.bin --chip {chip} --to-chip tms5220 -o c.bin")
    run(f"convert c.bin --chip tms5220 --to-chip {chip} -o d.bin")


@pytest.mark.parametrize(
    ("chip", "count", "options"),
    [("msm6295", 2, ""), ("msm6295", 1, ""), ("msm6295", 2, "--repair"), ("tms5220", 2, "--to-bit-order reversed")],
)
def test_a_converted_image_has_no_length_and_no_bit_rate(run, chip, count, options):
    phrase = '[[phrase]]\ntext = "go"\neffort = "fast"\n'
    Path("a.toml").write_text(f'chip = "{chip}"\npad_to = 32768\n' + phrase + phrase.replace("go", "no") * (count - 1))
    run("rom build a.toml -o game.bin")
    summary = run(f"convert game.bin --chip {chip} {options} -o game.h").stderr
    assert summary.startswith(f"game: {chip}, a ROM image of 32768 bytes")
    assert "bit/s" not in summary
    assert "bytes=32768 */" in Path("game.h").read_text()
    assert "bit/s" in run(f"convert game.bin --chip {chip} --phrase 1 -o first.bin").stderr
    assert "bit/s" in run(f"convert first.bin --chip {chip} -o first.h").stderr
