"""`decode --trace`, and the streams with their expected samples."""

import csv
import re
import shlex
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
import soundfile
from registry_support import CHIPS, phrase_for
from support import EXAMPLE, ROOT

import chiptalk
from chiptalk.formats import traces

pytestmark = pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")

STREAMS = EXAMPLE.with_name("streams")
GUIDE = (ROOT / "docs/guides/emulators.md").read_text()
DECODE = "decode in.bin --chip msm5205"


def rows_in(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def data(run):
    Path("in.bin").write_bytes(bytes.fromhex("7f80"))


def test_the_expected_samples_are_todays_and_cover_every_family():
    written = subprocess.check_output([sys.executable, STREAMS / "expected.py"], text=True)
    assert written == (STREAMS / "expected.csv").read_text(), "examples/streams/expected.py writes it"
    rows = rows_in(STREAMS / "expected.csv")
    assert {CHIPS[row["chip"]].family for row in rows} == {chip.family for chip in CHIPS.values()}


def test_every_chip_has_a_trace_whose_columns_the_guide_names():
    named = set(re.findall(r"`(\w+)`", GUIDE))
    for name, chip in CHIPS.items():
        models = next((each.choices for each in chip.options if each.name == "model"), [None])
        for model in models:
            columns = next(chiptalk.Speech(phrase_for(name).data, name, model=model).trace())
            assert {re.sub(r"\d+", "1", column) for column in columns} <= {re.sub(r"\d+", "1", each) for each in named}


def test_the_steps_of_okis_table(run):
    """By the data book, code 7 adds 16 + 8 + 4 + 2 and goes on to step 34, from which code 15 takes 34 + 17 + 8 + 4."""
    assert run(f"{DECODE} --trace -").stdout.splitlines()[:3] == [
        "sample,output,phrase,code,level,step_index,step,overflow",
        "0,448,0,7,30,8,34,0",
        "1,-576,0,15,-33,16,73,0",
    ]


def test_the_trace_follows_the_model_at_another_clock():
    speech = chiptalk.Speech(phrase_for("mea8000").data, "mea8000", model="mame", clock=4_000_000)
    assert [row["output"] for row in speech.trace()] == speech.render().samples.tolist()


def test_the_guide_shows_what_its_commands_give(run):
    shutil.copytree(EXAMPLE.parent, "examples")
    (script,) = re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL)
    mine, compare, ours = (shlex.split(line)[1:] for line in script.splitlines())
    run(*mine)
    report = run(*compare, status=1).stdout
    run(*ours)
    sample = int(re.search(r"--trace ours.csv, and look up sample (\d+)", report)[1])
    assert report.split(";")[0] in GUIDE
    for name in ("ours.csv", "mine.csv"):
        assert all(line in GUIDE for line in Path(name).read_text().splitlines()[sample : sample + 2])
    assert [int(row["output"]) for row in rows_in("mine.csv")] == soundfile.read("mine.wav", dtype="int16")[0].tolist()


def test_a_users_own_trace_is_not_replaced_and_nothing_else_is_written(run):
    run(f"{DECODE} --trace a.csv")
    run(f"{DECODE} --trace a.csv")  # the same again loses nothing
    own = Path("a.csv").read_text().replace("448", "449")
    Path("a.csv").write_text(own)
    assert "may be your own" in run(f"{DECODE} -o a.wav --trace a.csv", status=1).stderr
    assert (Path("a.csv").read_text(), Path("a.wav").exists()) == (own, False)
    run(f"{DECODE} --trace a.csv --force")
    assert rows_in("a.csv")[0]["output"] == "448"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--trace in.bin --force", "over the input"),
        ("--trace a.wav -o a.wav", "Two outputs"),
        ("--trace none/a.csv -o a.wav", "no folder"),
        ("--trace .", "is a folder"),
    ],
)
def test_a_bad_place_is_refused(run, options, message):
    assert message in run(f"{DECODE} {options}", status=1).stderr
    assert [path.name for path in Path().iterdir()] == ["in.bin"]


def test_several_phrases_or_too_many_samples_are_refused(run):
    Path("two.bin").write_bytes(2 * (STREAMS / "tms5220-speech.bin").read_bytes())
    assert "--phrase" in run("decode two.bin --chip tms5220 --trace a.csv", status=1).stderr
    with pytest.raises(chiptalk.InputError, match="10,000,002 samples"):
        chiptalk.Speech(bytes(5_000_001), "vox").trace()
    assert "'-o'" in run(DECODE, status=2).stderr


def test_a_disk_that_fills_leaves_no_file(run, monkeypatch):
    def filling(trace):
        yield b"sample"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(traces, "as_csv", filling)
    assert "no space" in run(f"{DECODE} -o a.wav --trace a.csv", status=1).stderr
    assert [path.name for path in Path().iterdir()] == ["in.bin"]


def test_a_trace_is_never_held_whole(monkeypatch):
    monkeypatch.setattr(traces, "BLOCK_ROWS", 50)
    speech = chiptalk.Speech((STREAMS / "tms5200-random.bin").read_bytes(), "tms5200")
    tracemalloc.start()
    size = sum(map(len, traces.as_csv(speech.trace())))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 4
