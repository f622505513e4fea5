"""Interruptions, full disks, closed streams, awkward names and threads. test_commands.py has the plainer cases."""

import errno
import io
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
import soundfile
from ctrl_c import interruptible, press_ctrl_c
from support import WORD, random_stream, vowel

from chiptalk import InputError, OutputError, Speech, encode, load
from chiptalk.chips.sp0256.allophones.chip import free_rom
from chiptalk.support.files import check_writable, write_files
from chiptalk.support.workers import side_by_side, stop_if_cancelled

COMMAND = [sys.executable, "-m", "chiptalk"]
NAMES = ["two words", "Grüße 语音", "-dash", "it's $5; 100% [a] {b} #c &", ".hidden", "x" * 240]
if sys.platform == "linux":
    NAMES += ["new\nline", 'a"*?\\:*', os.fsdecode(b"caf\xe9")]
IMPOSSIBLE_NAMES = {"null": "a\0.bin", "long": "x" * 5000 + ".bin"}
IMPOSSIBLE_NAMES |= {"wildcard": "a?.bin"} if sys.platform == "win32" else {"half a character": "\ud800.bin"}

# Says when the search has begun, so that the test need not guess.
ANNOUNCING = """
from chiptalk.apps.cli import main
from chiptalk.search.goal import Goal
report = Goal.report
Goal.report = lambda goal, share: (print(flush=True), report(goal, share))
main()
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("word.bin").write_bytes(WORD)


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_ctrl_c_in_a_long_search_changes_nothing(spoken):
    for name in ("one.wav", "two.wav"):
        soundfile.write(name, np.tile(spoken[0], 5), spoken[1])
    Path("old.h").write_text("precious")
    before = everything()
    with interruptible(
        [
            sys.executable,
            "-c",
            ANNOUNCING,
            "encode",
            "one.wav",
            "two.wav",
            "--effort=best",
            "-o",
            "old.h",
            "-o",
            "new/",
            "--force",
        ],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        process.stdout.readline()
        press_ctrl_c(process)
        _, messages = process.communicate()
    assert (process.returncode, messages.strip()) == (1, b"Aborted!")
    assert everything() == before


def test_ctrl_c_stops_a_worker_that_reports_no_progress():
    started, stopped = threading.Event(), threading.Event()

    def interrupt(_):
        started.wait()
        raise KeyboardInterrupt

    def job(*_):
        started.set()
        with pytest.raises(CancelledError):  # noqa: PT012
            while True:
                stop_if_cancelled()
        with pytest.raises(CancelledError):
            encode((vowel(120, 0.1), 16_000))
        stopped.set()

    with pytest.raises(KeyboardInterrupt):
        side_by_side(job, 1, interrupt)
    assert stopped.wait(60)


def test_ctrl_c_while_writing_leaves_no_draft_or_folder(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = everything()
    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_files({"word.bin": b"new", "a/b/c.bin": b"new"}, folders=["a/b"])
    assert everything() == before


@pytest.mark.skipif(os.name != "posix", reason="Windows has no limit on the size of a process's files")
@pytest.mark.parametrize(("output", "unbuffered"), [("new/deep/", ""), ("-", ""), ("-", "1")])
def test_a_disk_that_fills_up_part_way(output, unbuffered):
    import resource

    Path("long.bin").write_bytes(random_stream(1, "tms5220", frames=400))
    with Path("out").open("wb") as out:
        before = everything().keys()
        done = subprocess.run(
            [*COMMAND, "convert", "long.bin", "-o", output],
            stdout=out,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert b"file too large" in done.stderr
    assert everything().keys() == before


@pytest.mark.parametrize("name", ["word.bin", "new.bin"])
def test_a_read_only_folder_is_found_before_the_work(monkeypatch, name):
    monkeypatch.setattr(os, "access", lambda path, _: not Path(path).is_dir())  # root may write anywhere
    with pytest.raises(OutputError, match="permission denied"):
        check_writable(name)


def test_a_read_only_disk_is_one_error(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    for method in ("write_bytes", "unlink"):
        monkeypatch.setattr(Path, method, refuse)
    with pytest.raises(OutputError, match="read-only file system"):
        Speech(WORD).save("new.bin")


def test_streams_that_were_never_opened(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(InputError, match="standard input: it is closed"):
        load("-")
    with pytest.raises(OutputError, match="standard output: it is closed"):
        Speech(WORD).save("-")


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    class Pipe(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Pipe()))
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(BrokenPipeError):
        write_files({"-": WORD})


@pytest.mark.parametrize(("refusals", "content"), [(3, b"new"), (100, WORD)])
def test_a_file_that_windows_holds_open_is_waited_for_briefly(monkeypatch, refusals, content):
    answers, replace = iter(range(refusals)), Path.replace

    def replace_if_free(draft, target):
        if next(answers, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace_if_free)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr("time.sleep", lambda _: None)
    with pytest.raises(OutputError, match="access is denied") if content == WORD else nullcontext():
        write_files({"word.bin": b"new"})
    assert everything() == {Path("word.bin"): content}


def test_a_recording_read_as_on_windows(monkeypatch):
    soundfile.write("misnamed.raw", vowel(120, 0.1), 16_000, format="wav")
    usual = encode("misnamed.raw", "vox")
    monkeypatch.setattr("chiptalk.audio.sndfile_decoder.sys", type("sys", (), {"platform": "win32"}))
    assert encode("misnamed.raw", "vox") == usual


@pytest.mark.parametrize("name", NAMES, ids=lambda name: ascii(name[:10]))
def test_awkward_file_names(run, name):
    Path(f"{name}.bin").write_bytes(WORD)
    for suffix in (".h", ".asm", ".bas", ".py", ".json", ".csv", ".hex"):
        run("convert --chip tms5220", f"./{name}.bin", "-o", f"./{name}{suffix}")
        assert [speech.data for speech in load(name + suffix)] == [WORD]
    run("decode --chip tms5220", f"./{name}.bin", "-o", f"./{name}.wav")
    run("encode --chip vox -o folder/", f"./{name}.wav")
    assert len(list(Path("folder").iterdir())) == 1


@pytest.mark.parametrize("name", IMPOSSIBLE_NAMES.values(), ids=IMPOSSIBLE_NAMES)
def test_names_that_no_file_can_have(name):
    before = everything()
    for read in (load, encode):
        with pytest.raises(InputError, match="Cannot read"):
            read(name)
    for path in (name, f"new/{name}/"):
        with pytest.raises(OutputError, match="Cannot write"):
            Speech(WORD).save(path)
    assert everything() == before


def test_threads_may_save_to_one_file():
    phrases = [Speech(random_stream(seed, "tms5220"), "tms5220") for seed in range(16)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda speech: speech.save("shared.bin"), phrases))
    assert Path("shared.bin").read_bytes() in [speech.data for speech in phrases]
    assert sorted(path.name for path in Path().iterdir()) == ["shared.bin", "word.bin"]


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("chip", ["tms5220", "talkie", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205"])
def test_a_batch_on_threads_gives_each_recording_its_own_bytes(run, monkeypatch, spoken, chip):
    def slow_free_rom():
        time.sleep(0.1)  # so that the other threads ask for the ROM while the first is still reading it
        return free_rom()

    monkeypatch.setattr("chiptalk.chips.sp0256.allophones.chip.free_rom", slow_free_rom)
    monkeypatch.setattr("chiptalk.support.workers.usable_cores", lambda: 4)
    (samples, rate), names = spoken, [f"{number}.wav" for number in range(4)]
    for name, piece in zip(names, np.split(samples, 4), strict=True):
        soundfile.write(name, piece, rate)
    settings = {"model": "unrounded"} if chip == "sp0256-al2" else {}  # a chip that no other test has used
    run(f"encode --chip {chip} -o made/", *names, *(f"--{name}={value}" for name, value in settings.items()))
    together = [Path("made", name).with_suffix(".bin").read_bytes() for name in names]
    assert together == [encode(name, chip, **settings).data for name in names]
