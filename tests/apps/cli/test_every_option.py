"""Every command, with every chip and every shared option: it changes the result, or says why it cannot."""

from pathlib import Path

import pytest
import soundfile
from click.testing import CliRunner
from support import ALL_CHIPS

from chiptalk.apps.cli import main
from chiptalk.apps.cli.options import setting_names
from chiptalk.chips import find_chip
from chiptalk.chips.common.settings import Choice

MAKING = "-o out.bin -o out.wav"
COMMANDS = {
    "say": f"say pain {MAKING}",
    "encode": f"encode in.wav {MAKING}",
    "sing": f"sing score.txt {MAKING}",
    "tone": "tone --seconds 0.1 -o out.bin -o out.wav",
    "decode": "decode in.bin -o out.wav",
    "play": "play in.bin",
    "convert": "convert in.bin -o out.bin -o out.wav",
    "inspect": "inspect in.bin --json",
    "compare": "compare in.bin in.wav",
    "rom build": "rom build rom.toml -o out.bin --no-cache",
    "rom list": "rom list rom.bin",
    "rom replace": "rom replace rom.bin --phrase 1 --text pain -o out.bin",
    "rom extract": "rom extract rom.bin -o out.wav",
}
SHOWING_LITTLE = ("compare", "rom list")  # they read settings as decode does, but print no sound to tell them by
PHRASES = '[[phrase]]\nname = "a"\ndata = "in.bin"\n[[phrase]]\nname = "b"\ndata = "in.bin"'
OPTIONS = {
    "--bitrate": "20",
    "--max-bytes": "2",
    "--effort": "best",
    "--gain": "-20",
    "--speed": "1.5",
    "--pitch": "5",
    "--monotone": "150",
    "--trim": "",
    "--voice": "high",
    "--language": "fr",
    "--lexicon": "lexicon.txt",
    "--symbols": "arpabet",
    "--chords": "lowest",
    "--vibrato": "100",
    "--transpose": "3",
    "--lead": "1",
    "--name": "other",
    "--format": "hex",
    "--wav-rate": "11025",
    "--signal": "staircase",
    "--filter": "bessel",
    "--phrase": "9",
    "--input-format": "hex",
    "--machine": "nonesuch",
}
SHARED = {option: [value] for option, value in OPTIONS.items()}


def result_of(line, card):
    """All that a user could notice."""
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == 0 or result.output.strip()
    written = [path.read_bytes() for path in sorted(Path().glob("out.*"))]
    for path in Path().glob("out.*"):
        path.unlink()
    heard = b"".join(map(bytes, card))
    card.clear()
    return result.exit_code, result.output, written, heard


def own_options(chip):
    """Each of its settings, with the values to try."""
    for setting in find_chip(chip).settings:
        if isinstance(setting, Choice):
            yield setting.option, sorted(setting.choices, key=lambda each: each == setting.default)
        elif setting.placeholder != "FILE":
            yield setting.option, [round(1.25 * setting.default) + 60 if setting.placeholder else ""]


def options_of(name):
    command = main
    for word in name.split():
        command = command.commands[word]
    return {param.opts[-1]: param for param in command.params}


def ignored_options(name, line, choices, usual, card):
    offered = options_of(name)
    return [
        f"{name} {option}"
        for option, values in choices.items()
        if option in offered and all(result_of(f"{line} {option} {value}", card) == usual for value in values)
    ]


def check_foreign_settings(name, line, chip, card):
    for setting in sorted(setting_names() - {setting.name for setting in find_chip(chip).settings}):
        if param := options_of(name).get(option := "--" + setting.replace("_", "-")):
            status, message, *_ = result_of(f"{line} {option} {'1' * (not param.is_flag)}", card)
            assert (status, f"has no setting {option[2:]}" in message) == (1, True), f"{name} {option}"


@pytest.mark.parametrize("chip", ALL_CHIPS)
def test_no_option_is_silently_ignored(run, card, spoken, program, chip):
    program("espeak-ng")
    soundfile.write("in.wav", [0] * 1600 + list(spoken[0][8000:12000]), spoken[1])
    Path("score.txt").write_text("tempo 180\nr:0.5 C3 pain")
    Path("lexicon.txt").write_text("pain S IY1")
    Path("rom.toml").write_text(f'version = 1\nchip = "{chip}"\npad_to = 16384\n' + PHRASES)
    run(f"say no --chip {chip} -o in.bin")
    run("rom build rom.toml -o rom.bin --no-cache")
    ignored = []
    for name, line in COMMANDS.items():
        is_searched = name in ("say", "encode", "sing", "rom replace") and not find_chip(chip).alphabets
        usual = result_of(line := f"{line} --chip {chip}{' --effort fast' * is_searched}", card)
        if usual[0] and name != "compare":
            assert (name, "tone" in usual[1]) == ("tone", True), usual[1]
            continue
        own = {} if name in SHOWING_LITTLE else dict(own_options(chip))
        ignored += ignored_options(name, line, SHARED | own, usual, card)
        check_foreign_settings(name, line, chip, card)
    assert not ignored, ", ".join(ignored)


@pytest.mark.parametrize("chip", ALL_CHIPS)
def test_the_studio_refuses_other_chips_settings(run, card, chip):
    check_foreign_settings("studio", f"studio --no-browser --port 0 --work work --chip {chip}", chip, card)


def test_run_ignores_no_option(run, card):
    Path("code.bin").write_bytes(bytes.fromhex("3e14 d307 c9"))  # LD A,20; OUT (7),A; RET
    line = "run code.bin --machine cheetah -o out.wav"
    assert (usual := result_of(line, card))[0] == 0
    choices = {"--load": [65534], "--start": [32772], "--cycles": [1], "--string": [1], "--data": ["32768=code.bin"]}
    assert not ignored_options("run", line, SHARED | choices | dict(own_options("sp0256-al2")), usual, card)
    check_foreign_settings("run", line, "sp0256-al2", card)
