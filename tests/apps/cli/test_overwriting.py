"""An output replaces our own earlier output, and nothing else."""

import io
import os
import re
import shutil
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import AWKWARD_NAMES, STORED, WORD, random_stream

from chiptalk import OutputError, Speech, load, say
from chiptalk.api.speech import phrase_of
from chiptalk.formats.source.assembly_writer import SYNTAXES
from chiptalk.formats.suffixes import LOADABLE_FORMATS, SUFFIXES
from chiptalk.formats.writing import Outputs
from chiptalk.machines import all_machines

SKETCH = "const uint8_t spHI[] PROGMEM = {0xA9, 0x28};\nvoid setup() {}\n"
VOCABULARY = f'chip = "tms5220"\n[[phrase]]\nname = "a"\nhex = "{random_stream(1, "tms5220").hex()}"\n'
CHIP_FOR = {"intybasic": "sp0256-al2", "oki-wav": "vox", "text": "sp0256-al2"}
NOT_RAW = [
    format for format in SUFFIXES if format not in ("bin", *LOADABLE_FORMATS)
]  # tests/formats/programs/ has those


@pytest.fixture(autouse=True)
def inputs(run, spoken):
    soundfile.write("in.wav", spoken[0][:8000], spoken[1])
    Path("word.bin").write_bytes(WORD)
    Path("v.toml").write_text(VOCABULARY)
    Path("score.txt").write_text("tempo 300\nC3 la")
    Path("micro.txt").write_bytes((STORED / "microcode-1.txt").read_bytes())
    Path("micro.rom").write_bytes((STORED / "microcode.bin").read_bytes())
    Path("code.bin").write_bytes(bytes.fromhex("3e14 d307 c9"))  # LD A,20; OUT (7),A; RET


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refused(run, command, cause):
    before = files()
    assert cause in run(command, status=1).stderr
    assert files() == before


def sample(format, size):
    data = bytes(range(5, 5 + size)) if format in CHIP_FOR else random_stream(size, "tms5220")
    return Speech(data, CHIP_FOR.get(format, "tms5220"), name="word")


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("say hi --effort fast -o", "sketch.ino"),
        ("encode in.wav --effort fast -o", "take.wav"),
        ("sing score.txt --chip ssi263 -o", "song.txt"),
        ("tone -o", "tone.s"),
        ("decode word.bin --chip tms5220 -o", "take.flac"),
        ("convert word.bin -o", "main.py"),
        ("convert word.bin --format bin -o", "notes"),
        ("assemble micro.txt -o", "main.c"),
        ("disassemble micro.rom -o", "word.txt"),
        ("inspect word.bin --chip tms5220 -o", "photo.png"),
        ("filter -o", "board.cir"),
        ("filter -o", "board.svg"),
        ("filter -o", "board.pdf"),
        ("run code.bin --machine cheetah -o", "take.wav"),
        ("rom build v.toml --no-cache -o", "game.asm"),
        ("rom build v.toml --no-cache -o a.bin --symbol-file", "game.h"),
        ("rom extract image.bin --chip tms5220 -o", "words.json"),
        ("rom replace image.bin --chip tms5220 --phrase 1 --data word.bin -o", "game.h"),
    ],
)
def test_each_command_spares_a_persons_file_and_replaces_its_own(run, request, command, name):
    if command.startswith("run "):
        request.getfixturevalue("z80")
    run("rom build v.toml --no-cache -o image.bin")
    Path(name).write_text(SKETCH)
    refused(run, f"{command} {name}", "--force")
    run(f"{command} {name} --force")
    assert Path(name).read_bytes() != SKETCH.encode()
    inode = Path(name).stat().st_ino
    run(f"{command} {name}")
    assert Path(name).stat().st_ino != inode


@pytest.mark.parametrize("format", NOT_RAW)
def test_our_output_is_replaced_until_somebody_adds_to_it(format):
    path = Path("out" + SUFFIXES[format][0])
    sample(format, 20).save(path, format=format)
    first = path.read_bytes()
    sample(format, 30).save(path, format=format)
    assert path.read_bytes() != first
    path.write_bytes(edited := first + b"lda my_table\n")
    with pytest.raises(OutputError, match="did not write"):
        sample(format, 30).save(path, format=format)
    assert path.read_bytes() == edited


@pytest.mark.parametrize("format", ["c", "python", *SYNTAXES, "basic", "intybasic"])
def test_source_code_with_one_number_changed_is_the_persons(format):
    speech = Speech(bytes([20, 21, 22, 0]), "sp0256-al2")
    speech.save("out", format=format)
    second_code = r"(?<=[x$&>0])15(?=h?,)|,21,|,DD1,"
    edited = re.sub(second_code, lambda found: found[0].replace("1", "2"), Path("out").read_text())
    Path("out").write_text(edited)
    assert load("out", "sp0256-al2")[0].data[:3] != speech.data[:3]
    with pytest.raises(OutputError, match="changed since"):
        speech.save("out", format=format)
    assert Path("out").read_text() == edited


@pytest.mark.parametrize("format", ["c", "python", "json", "hex", "6502", "tms9900", "basic", "csv"])
def test_awkward_names_and_gits_line_ends_leave_a_file_ours(format):
    phrases = [Speech(WORD, "tms5220", name=name, clock=800_000) for name in AWKWARD_NAMES]
    Outputs(["out"], format).write(list(map(phrase_of, phrases)))
    first = Path("out").read_bytes()
    Path("out").write_bytes(first.replace(b"\r", b"").replace(b"\n", b"\r\n"))
    Outputs(["out"], format).write(list(map(phrase_of, phrases)))
    assert Path("out").read_bytes() == first


@pytest.mark.parametrize("machine", [machine.name for machine in all_machines()])
def test_each_machines_listing_and_source_can_be_made_again(run, machine):
    for text in ("no", "go"):
        run(f"say {text} --machine {machine} -o a.bas -o a.asm")
        assert text in Path("a.asm").read_text().lower()


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("*-1.*") if path.stem[:3] in ("sym", "des")))
def test_source_files_of_version_1_are_still_ours(run, name):
    shutil.copy(STORED / name, name)
    run(f"convert word.bin --format c -o {name}")
    assert "0xA9, 0x28" in Path(name).read_text()


def test_an_edited_sheet_or_sound_is_the_persons(run):
    run("say no --effort fast -o a.csv -o a.wav")
    Path("a.csv").write_text(Path("a.csv").read_text().replace(",voiced,", ",voiced,1", 1))
    sound = bytearray(Path("a.wav").read_bytes())
    sound[2000] ^= 0x40
    Path("a.wav").write_bytes(sound)
    for name in ("a.csv", "a.wav"):
        refused(run, f"say no --effort fast -o {name}", "changed since")


def test_other_programs_read_our_sealed_sound():
    speech = Speech(WORD, "tms5220")
    speech.save("a.wav")
    samples = speech.render().samples.tobytes()
    with wave.open("a.wav") as file:
        assert file.readframes(10_000) == samples
    assert Path("a.wav").read_bytes()[44 : 44 + len(samples)] == samples


def test_another_tools_records_are_not_ours(run, program):
    subprocess.run([program("objcopy"), "-I", "binary", "-O", "ihex", "word.bin", "eprom.hex"], check=True)
    refused(run, "convert word.bin -o eprom.hex", "--force")


def test_a_recording_is_not_replaced_through_a_folder(run):
    run("encode in.wav --effort fast -o in.bin")
    refused(run, "decode in.bin --chip tms5220 -o ./", "in.wav")


@pytest.mark.parametrize(
    "command",
    [
        "rom build v.toml -o sp.h --symbol-file sp.h",
        "rom build v.toml -o sp.h --split 64 --symbol-file ./sp-1.h --no-cache",
        "rom build v.toml -o - --symbol-file -",
        "convert word.bin -o a.h -o ./a.h",
        "say --each red --effort fast -o ./ -o red.bin",
        "filter -o a.cir -o ./a.cir",
    ],
)
def test_no_output_is_another_output(run, command):
    refused(run, f"{command} --force", "Two outputs")


@pytest.mark.skipif(os.name != "posix", reason="Windows lets only an administrator make a symbolic link")
def test_no_output_is_a_link_to_another_output(run):
    Path("link.json").symlink_to("a.h")
    refused(run, "convert word.bin -o a.h -o link.json --force", "Two outputs")


@pytest.mark.parametrize(
    "command",
    [
        "say hi --lexicon lex.txt -o lex.txt",
        "sing score.txt -o score.txt",
        "say hi --chip sp0256-al2 --rom micro.rom -o micro.rom",
        "rom build al2.toml -o micro.rom",
        "rom replace image.bin --chip tms5220 --phrase 1 --text hi --lexicon lex.txt -o lex.txt",
        "rom replace image.bin --chip tms5220 --phrase 1 --text hi -o image.bin",
    ],
)
def test_no_output_is_an_input_even_by_force(run, command):
    run("rom build v.toml --no-cache -o image.bin")
    Path("lex.txt").write_text("hi HH AY1")
    Path("al2.toml").write_text('chip = "sp0256-al2"\nrom = "micro.rom"\n[[phrase]]\ntext = "hi"')
    refused(run, f"{command} --force", "over the input")


def test_a_failed_batch_leaves_the_old_combined_file(run):
    shutil.copy("in.wav", "two.wav")
    run("encode in.wav two.wav --effort fast -o all.h")
    complete = Path("all.h").read_bytes()
    Path("two.wav").write_text("torn")
    assert "all.h stayed" in run("encode in.wav two.wav --effort fast -o all.h -o each/", status=1).stderr
    assert Path("all.h").read_bytes() == complete
    assert [path.name for path in Path("each").iterdir()] == ["in.bin"]


def test_parts_left_from_an_earlier_split_are_named(run):
    assert "Warning: This image" not in run("rom build v.toml -o sp.bin --pad-to 1024 --split 256").stderr
    assert "sp-3.bin or sp-4.bin" in run("rom build v.toml -o sp.bin --pad-to 1024 --split 512").stderr


def test_save_takes_an_open_file():
    speech = say("no", effort="fast")
    speech.save(raw := io.BytesIO())
    speech.save(sound := io.BytesIO(), format="wav")
    speech.save(text := io.StringIO(), format="c")
    speech.save("a.h")
    with Path("b.h").open("w") as named:
        speech.save(named)
    assert raw.getvalue() == speech.data
    assert np.array_equal(soundfile.read(io.BytesIO(sound.getvalue()), dtype="int16")[0], speech.render().samples)
    assert text.getvalue() == Path("a.h").read_text() == Path("b.h").read_text()
    with pytest.raises(OutputError, match="wb"):
        speech.save(io.StringIO(), format="wav")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("config.h", "#define LED 13\n#define SPK 3\n"),
        ("pins.h", "#define SP_PIN 3\n#define SP_EN 4\n#define SP_RESET 5\n"),
        ("config.py", "PIN = 18\nADC = 7\nLED = 2\n"),
        ("game.inc", "LIVES = 3\nSPEED = 10\n"),
        ("game.a99", "LIVES  EQU  3\nSPEED  EQU  10\nAMMO   EQU  5\n"),
        ("levels.json", '{\n  "level1": [1, 2, 3],\n  "scores": [1000, 25000]\n}\n'),
    ],
)
def test_a_persons_constants_do_not_pass_for_our_symbols(run, name, text):
    Path(name).write_text(text)
    refused(run, f"rom build v.toml --no-cache -o a.bin --symbol-file {name}", "--force")
    refused(run, f"convert word.bin -o {name}", "--force")


@pytest.mark.parametrize("suffix", ["h", "py", "asm", "a99", "a09", "x68", "bas", "json"])
def test_a_symbol_file_can_be_made_again(run, suffix):
    phrases = "".join(f'[[phrase]]\nname = "{name}"\nhex = "{WORD.hex()}"\n' for name in ("fire", "fire size", "1up"))
    Path("v.toml").write_text(phrases)
    run(f"rom build v.toml --no-cache -o a.bin --symbol-file names.{suffix}")
    Path("v.toml").write_text(phrases.replace("1up", "won"))
    run(f"rom build v.toml --no-cache -o a.bin --symbol-file names.{suffix}")
    assert "won" in Path(f"names.{suffix}").read_text().lower()


@pytest.mark.parametrize("command", ["tone --chip msm5205", "say 'see you' --chip sp0256-al2"])
def test_raw_bytes_that_look_like_letters_can_be_made_again(run, command):
    run(f"{command} --format bin -o sound.u3")
    inode = Path("sound.u3").stat().st_ino
    run(f"{command} --format bin -o sound.u3")
    assert Path("sound.u3").stat().st_ino != inode
