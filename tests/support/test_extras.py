"""The command that installs a missing extra. .ci/check_installs.py runs it, after installing by pip and by uv."""

import sys
import tomllib

import pytest
from support import ROOT

from chiptalk.support import extras


def test_the_extras_are_those_of_the_project():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
    del declared["all"]
    assert declared == extras.EXTRAS


@pytest.mark.parametrize(
    ("platform", "python", "has_pip", "command"),
    [
        ("linux", "/opt/venv/bin/python", True, "/opt/venv/bin/python -m pip install"),
        ("darwin", "/Users/Jo Ann/bin/python", False, "uv pip install --python '/Users/Jo Ann/bin/python'"),
        ("win32", r"C:\venv\Scripts\python.exe", False, r"uv pip install --python C:\venv\Scripts\python.exe"),
        ("win32", r"C:\Program Files\Python\python.exe", True, r'C:\"Program Files"\Python\python.exe -m pip install'),
    ],
)
def test_the_command_names_this_python(monkeypatch, platform, python, has_pip, command):
    monkeypatch.setattr(extras, "find_spec", lambda _: has_pip)
    monkeypatch.setattr(extras, "sys", type(sys)("sys"))
    extras.sys.platform, extras.sys.executable = platform, python
    assert extras.install_command("plot") == f'{command} "matplotlib>=3.8"'
