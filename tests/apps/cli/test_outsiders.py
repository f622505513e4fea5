"""The command line on Windows, and under Ctrl-C."""

import io
import os
import subprocess
import sys
from pathlib import Path

import click
import soundfile
from ctrl_c import ENDED_BY_CTRL_C, interruptible, press_ctrl_c

from chiptalk import load
from chiptalk.apps.cli import main, options

COMMAND = [sys.executable, "-m", "chiptalk"]


def test_windows_expands_patterns_in_file_names_and_not_in_text(run, monkeypatch, spoken):
    for name in ("now.wav", "snow.wav"):
        soundfile.write(name, spoken[0][:4000], spoken[1])
    monkeypatch.setattr(options, "_is_windows", lambda: True)
    run("encode *now.wav --effort fast -o all.h")
    assert [speech.name for speech in load("all.h")] == ["spNOW", "spSNOW"]

    monkeypatch.setattr(click.core, "os", type("Windows", (), {**vars(os), "name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["chiptalk", "pronounce", "*now*"])
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO()))
    main(prog_name="chiptalk", standalone_mode=False)
    assert sys.stdout.buffer.getvalue().splitlines()[0] == b"now"


def test_redirected_output_keeps_its_ipa(program):
    program("espeak-ng")
    done = subprocess.run(
        [*COMMAND, "pronounce", "chat", "--language", "fr"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},  # as Windows gives a pipe
        capture_output=True,
        check=True,
    )
    assert "ʃ" in done.stdout.decode()


def test_ctrl_c_ends_the_process_with_no_traceback_and_no_file(run):
    """The text is more than a pipe holds, so the signal is sent only once the command is at work."""
    command = [*COMMAND, "say", "--file", "-", "-o", "a.bin"]
    with interruptible(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(b"All work and no play. " * 4000)
        process.stdin.close()
        press_ctrl_c(process)
        assert process.wait() in ENDED_BY_CTRL_C
        assert process.stderr.read() == b""
    assert not list(Path().iterdir())


def test_ctrl_c_during_a_write_leaves_the_old_file_and_no_draft(run):
    script = """if True:
        import pathlib, signal
        from chiptalk.support.files import write_files
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        pathlib.Path.chmod = lambda *_: signal.raise_signal(signal.SIGINT)
        write_files({"a.bin": b"new"})
    """
    Path("a.bin").write_bytes(b"old")
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (done.returncode != 0, done.stderr) == (True, b"")
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"a.bin": b"old"}
