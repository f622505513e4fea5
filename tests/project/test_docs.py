"""The examples in the manual run as they are written."""

import re
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from support import EXAMPLE, ROOT

ON_PATH = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
TEXT = "\n".join(page.read_text() for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])


@pytest.fixture(autouse=True)
def examples(run):
    shutil.copytree(EXAMPLE.parent, "examples")


@pytest.mark.parametrize(
    "block", re.findall(r"(?:^    chiptalk .*\n)+", TEXT, re.MULTILINE), ids=lambda text: text[13:60]
)
def test_commands(run, card, block):
    """The commands of one block run in order, in one folder."""
    for _, *words in map(shlex.split, block.splitlines()):
        result = run(*words)
        outputs = [Path(name) for option, name in pairwise(words) if option == "-o" and name != "-"]
        assert all(path.stat().st_size > 3 for path in outputs)
        assert outputs or result.output or card


@pytest.mark.parametrize(("page", "status"), [("guides", 1), ("songs", 0)])
def test_shell_blocks(page, status):
    """`compare` is shown finding a difference. The clock's phrases are cut to one, since all take a minute."""
    clock = Path("examples/clock/clock.toml")
    clock.write_text("[[phrase]]".join(clock.read_text().split("[[phrase]]")[:2]))
    (script,) = re.findall(r"```sh\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    result = subprocess.run(["sh", "-ec", script], env=ON_PATH, capture_output=True, text=True, check=False)
    assert (result.returncode, "Error" in result.stderr) == (status, False)
    assert "first difference" in result.stdout or Path("time.wav").stat().st_size > 20_000


def test_the_makefile_builds_once(program):
    Path("Makefile").write_text(re.findall(r"```make\n(.*?)```", (ROOT / "docs/guides.md").read_text(), re.DOTALL)[0])
    Path("game.toml").write_text("[[phrase]]".join(Path("examples/game.toml").read_text().split("[[phrase]]")[:3]))
    first, second = (subprocess.check_output([program("make")], env=ON_PATH, text=True) for _ in range(2))
    assert "game_over" in first
    assert "up to date" in second


def test_the_gallery():
    subprocess.run([sys.executable, "examples/gallery.py", "page", "ssi263", "sp0256-al2"], check=True)
    sounds = re.findall(r'src="(.*?)"', Path("page/index.html").read_text(encoding="utf-8"))
    assert [Path("page", name).stat().st_size > 50_000 for name in sounds] == [True] * 4


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL), ids=lambda code: code[17:50])
def test_python(code):
    names = {}
    exec(code, names)
    assert "speech" in names or len(names["sound"]) > 8000
