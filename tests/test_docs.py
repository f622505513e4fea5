"""The examples in the manual run as they are written."""

import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import pytest
from support import EXAMPLE

ROOT = Path(__file__).parents[1]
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


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL), ids=lambda code: code[17:50])
def test_python(code):
    names = {}
    exec(code, names)
    assert "speech" in names or len(names["sound"]) > 8000
