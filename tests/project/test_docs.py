"""The examples in the manual run as they are written."""

import re
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from support import EXAMPLE, ROOT, lacking, level_db, likeness, part, pitch_of

import chiptalk
from chiptalk.api.loading import read_data

LATE_SECONDS = (0, 0.01, 0.02, 0.03, 0.04)  # by which a device may start after it is told to
SIGNATURES = {".png": b"\x89png", ".svg": b"<svg", ".cir": b".end", ".ssd": b"!boot", ".rpk": b"layout.xml"}
MEDIA = (".dsk", ".po", ".k7", ".tap", ".pce")
RAW = (".bin", ".mea", ".rom")
ON_PATH = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TEXT = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def blocks_of(page, language):
    return re.findall(rf"```(?:{language})\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def run_script(script):
    shell = shutil.which("sh") or lacking("the program sh")
    return subprocess.run([shell, "-ec", script], env=ON_PATH, capture_output=True, text=True, check=False)


@pytest.fixture(autouse=True)
def examples(run):
    shutil.copytree(EXAMPLE.parent, "examples")


@pytest.mark.parametrize(
    "block", re.findall(r"(?:^    chiptalk .*\n)+", TEXT, re.MULTILINE), ids=lambda text: text[13:60]
)
def test_commands(request, run, card, program, block):
    """The commands of one block run in order, in one folder."""
    for _, *words in map(shlex.split, block.splitlines()):
        assert words[0] != "studio", "It would run until Ctrl-C. Put it in a `console` block."
        if "--language" in words:
            program("espeak-ng")
        if words[0] == "run":
            request.getfixturevalue("z80")
        card.clear()
        result = run(*words)
        outputs = [Path(name) for option, name in pairwise(words) if option == "-o"]
        for path in outputs:
            check_output(path, result.output, words)
        if not outputs:
            assert card if words[0] in ("say", "sing", "play") else result.stdout


def check_output(path, summary, words):
    """Each file holds what its suffix stands for, and data has the size that the command reported."""
    reported = [int(count.replace(",", "")) for count in re.findall(r"(\d[\d,]*) bytes", summary)]
    if path.is_dir():
        assert len(list(path.iterdir())) > 1
    elif path.suffix == ".wav":
        samples, rate = soundfile.read(path)
        assert len(samples) > 0.2 * rate
        assert level_db(samples) > -40
    elif path.suffix in SIGNATURES:
        assert SIGNATURES[path.suffix] in path.read_bytes().lower()
    elif path.suffix in MEDIA or "program" in words:  # tests/formats/programs runs these
        assert path.stat().st_size > max(reported)
    else:
        size = path.stat().st_size if path.suffix in RAW else sum(len(each.data) for each in read_data(path))
        if words[0] == "rom":
            assert size >= max(reported), summary  # an image may be padded
        else:
            assert size in reported, summary


@pytest.mark.parametrize(("page", "status"), [("projects", 1), ("songs", 0)])
def test_shell_blocks(page, status):
    """`compare` is shown finding a difference. The clock's phrases are cut to one, since all take a minute."""
    clock = Path("examples/clock/clock.toml")
    clock.write_text("[[phrase]]".join(clock.read_text().split("[[phrase]]")[:2]))
    (script,) = blocks_of(f"guides/{page}.md", "sh")
    result = run_script(script)
    assert (result.returncode, "Error" in result.stderr) == (status, False)
    if page == "projects":
        assert "first difference" in result.stdout
    else:
        assert soundfile.info("time.wav").duration > 1
        assert len(chiptalk.Rom(clock.with_suffix(".bin").read_bytes(), "sp0256").phrases) == 1


def test_the_makefile_builds_once(program):
    Path("Makefile").write_text(blocks_of("guides/projects.md", "make")[0])
    Path("game.toml").write_text("[[phrase]]".join(Path("examples/game.toml").read_text().split("[[phrase]]")[:3]))
    first, second = (subprocess.check_output([program("make")], env=ON_PATH, text=True) for _ in range(2))
    assert "game_over" in first
    assert "up to date" in second


def test_the_pipe():
    (script,) = blocks_of("reference/usage.md", "sh")
    assert run_script(script).returncode == 0
    samples = soundfile.read("over.wav", dtype="int16")[0]
    np.testing.assert_array_equal(samples, chiptalk.say("Game over").render().samples)


def test_the_vocabulary_is_shrunk_to_its_budget():
    vocabulary, script = blocks_of("reference/vocabularies.md", "toml|sh")
    Path("words.toml").write_text(vocabulary)
    assert run_script(script).returncode == 0
    rom = chiptalk.Rom(Path("speech.bin").read_bytes(), "tms5200")
    assert (len(rom.phrases), 0.95 * 1024 < len(rom.data) <= 1024) == (3, True)
    assert f"#define SP_GAME_OVER_AT {rom.offsets[1]}\n" in TEXT
    assert f"#define SP_GAME_OVER_AT {rom.offsets[1]}\n" in Path("speech.h").read_text()


def test_our_own_index_begins_as_shown():
    Path("a.toml").write_text('chip = "sp0256-al2"\n[[phrase]]\nname = "hello"\nhex = "1B072D3503"')
    assert f"`{chiptalk.build_rom('a.toml').data[:-5].hex(' ').upper()}`" in TEXT


@pytest.mark.parametrize("source", blocks_of("reference/input-files.md", r"\w+"), ids=lambda text: text[:20])
def test_each_kind_of_input_holds_hello(read, source):
    assert [data for _, data in read(source, chip="sp0256-al2")] == [bytes([27, 7, 45, 53, 3])]


def test_text_is_read_as_the_tables_say(run):
    page = (ROOT / "docs/reference/reading.md").read_text(encoding="utf-8")
    promised = dict(re.findall(r"^\| `([^`]+)` \| ([^|]+) \|", page, re.MULTILINE))
    assert len(promised) == page.count("\n| `") > 30
    assert {text: run("pronounce", text).stdout.splitlines()[0] for text in promised} == promised


def test_the_gallery():
    subprocess.run([sys.executable, "examples/gallery.py", "page", "ssi263", "sp0256-al2"], check=True)
    sounds = re.findall(r'src="(.*?)"', Path("page/index.html").read_text(encoding="utf-8"))
    assert [Path("page", name).stat().st_size > 50_000 for name in sounds] == [True] * 4


def check_the_readme(names, printed):
    speech = names["speech"]
    assert (speech.chip, speech.faults()) == ("tms5200", [])
    assert 800 < speech.bitrate <= 1000
    np.testing.assert_array_equal(soundfile.read("turn_left.wav", dtype="int16")[0], speech.render().samples)


def check_the_filter(names, printed):
    board, speech = names["board"], names["speech"]
    half_power_hz, gain_db = map(float, printed.split()[:2])
    assert board.gain_db(half_power_hz) == pytest.approx(-3, abs=0.2)
    assert half_power_hz < 4000
    assert gain_db < -3
    assert len(board.stages) == 2
    assert ".end" in Path("filter.cir").read_text().lower()
    filtered = soundfile.read("board.wav", dtype="int16")[0]
    np.testing.assert_array_equal(filtered, speech.render(filter=board).samples)


def check_the_msm6295(names, printed):
    assert_plays(names["sound"], chiptalk.say("Stage clear", "msm6295"))


def check_the_image(names, printed):
    before, after = chiptalk.build_rom("examples/game.toml"), names["rom"]
    assert len(after.data) == len(before.data)
    assert [number for number in before.phrases if before.phrases[number].data != after.phrases[number].data] == [3]
    assert names["speech"].data == chiptalk.say("Good", "tms5200", max_bytes=before.room(3)).data


def check_the_song(names, printed):
    sung, as_written = names["speech"].render(), chiptalk.sing("examples/daisy.txt", "ssi263", transpose=0).render()
    first_notes = (soxr.resample(part(sound, 0.3, 0.7), sound.rate, 8000) for sound in (sung, as_written))
    higher, lower = (pitch_of(samples, 8000) for samples in first_notes)
    assert 12 * np.log2(higher / lower) == pytest.approx(2, abs=0.4)


def check_the_microcode(names, printed):
    assert "LOAD_4" in printed
    assert chiptalk.assemble(printed) == names["image"]
    hum = names["speech"].frames()[0]
    assert (hum.kind, hum.seconds) == (
        "voiced",
        pytest.approx(40 * 91 / 10_000, rel=0.02),
    )  # REPEAT periods of PR samples


def check_the_ssi263(names, printed):
    assert_plays(names["sound"], chiptalk.Speech(names["data"], "ssi263", clock=1_020_484))


def check_the_lexicon(names, printed):
    assert Path("load.bin").read_bytes() == names["speech"].data
    assert names["speech"].data == chiptalk.say("Load the *{JH IH1 F}* now", "tms5200", voice="low").data


def check_the_tms5220(names, printed):
    assert_plays(names["sound"], chiptalk.encode(EXAMPLE, effort="fast"))


def check_the_round_trip(names, printed):
    sound, pitches = names["sound"], [hz for hz in names["pitches"] if hz]
    assert (sound.samples.dtype, sound.rate) == (np.int16, 10_000)  # the clock is 80 times the rate
    np.testing.assert_array_equal(sound.samples, names["speech"].render().samples)
    assert 70 < np.median(pitches) < 250


def check_the_least_budget(names, printed):
    with pytest.raises(chiptalk.BudgetError) as refusal:
        chiptalk.say("Game over", max_bytes=5)
    assert 5 < len(names["speech"].data) <= refusal.value.least_bytes


def assert_plays(samples, speech):
    """A device may start late, and be stopped before the last frame, so only the loudness of the two is compared."""
    wanted = speech.render()
    assert len(samples) == pytest.approx(len(wanted.samples), abs=0.2 * wanted.rate)
    played = np.array(samples, float), wanted.rate
    assert max(likeness((played[0][round(late * wanted.rate) :], wanted.rate), wanted) for late in LATE_SECONDS) > 0.9


PROMISES = {  # for each Python example: words that only it has, and the check of what it did
    "turn_left.wav": check_the_readme,
    "design_filter": check_the_filter,
    'device("msm6295"': check_the_msm6295,
    "build_rom": check_the_image,
    "chiptalk.sing": check_the_song,
    "chiptalk.assemble": check_the_microcode,
    'device("ssi263"': check_the_ssi263,
    "lexicon=": check_the_lexicon,
    'device("tms5220"': check_the_tms5220,
    "chiptalk.load": check_the_round_trip,
    "least_bytes": check_the_least_budget,
}


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL), ids=lambda code: code[17:50])
def test_python(capsys, code):
    checks = [check for words, check in PROMISES.items() if words in code]
    assert checks, "Add a check of this example to PROMISES."
    names = {}
    exec(code, names)
    printed = capsys.readouterr().out
    for check in checks:
        check(names, printed)
