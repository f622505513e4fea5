"""A new family needs one folder, and one entry in the registry."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import ROOT

CONFORMANCE = ROOT / "tests/chips/test_conformance.py"
REGISTER = "import chiptalk.chips, toy_family; chiptalk.chips.FAMILIES.append(toy_family.CHIPS)\n"
STUDIO = """
import json, pathlib
from studio_support import Tab
from chiptalk.apps.studio import session, store
tab = Tab(session.Session(store.Store(pathlib.Path("work"))))
tab.do("say", text="Hello")
tab.aim("toy", invert=True)
assert tab.request("GET", f"sound/{tab.view['phrase']['key']}", {}).body
print(json.dumps([tab.get("catalogue"), tab.speech.describe()]))
"""


def with_the_toy(code, *words):
    env = os.environ | {"PYTHONPATH": str(ROOT / "tests/helpers")}
    return subprocess.check_output([sys.executable, "-c", REGISTER + code, *words], env=env, text=True)


def chiptalk(line):
    return with_the_toy("from chiptalk.apps.cli import main; main()", *line.split())


def test_the_command_line_has_it_and_its_setting(run):
    assert "One bit a sample" in chiptalk("chips")
    chiptalk("say Hello --chip toy -o hello.h -o said.wav")
    chiptalk("decode hello.h --chip toy --invert -o inverted.wav")
    said, inverted = (soundfile.read(name)[0] for name in ("said.wav", "inverted.wav"))
    assert len(said) > 2000
    assert list(said) == list(-inverted)


def test_both_toys_pass_the_conformance_suite():
    code = "import pytest, sys; sys.exit(pytest.main(sys.argv[1:]))"
    assert " passed" in with_the_toy(code, str(CONFORMANCE), "-q", "-k", "toy", "-p", "no:cacheprovider")


def test_the_studio_has_it(run):
    catalogue, summary = json.loads(with_the_toy(STUDIO))
    assert "One bit a sample" in json.dumps(catalogue)
    assert summary.startswith("toy")


def test_a_chip_that_only_decodes(run):
    Path("data.bin").write_bytes(samples := (100 * np.sin(np.arange(4000) / 9)).astype(np.int8).tobytes())
    chiptalk("convert data.bin --chip toy-player -o data.h")
    chiptalk("decode data.h -o data.wav")
    assert soundfile.read("data.wav", dtype="int16")[0].tobytes()[1::2] == samples
    assert "4000 bytes" in chiptalk("inspect data.h")
    chiptalk("convert data.h --to-chip tms5220 -o moved.wav")
    assert soundfile.info("moved.wav").duration == pytest.approx(0.5, abs=0.06)
    Path("v.toml").write_text('chip = "toy-player"\n[[phrase]]\ndata = "data.h"')
    chiptalk("rom build v.toml -o image.bin")
    assert Path("image.bin").read_bytes().endswith(samples)


@pytest.mark.parametrize("line", ["say Hello --chip", "encode data.wav --chip", "convert data.h --to-chip"])
def test_it_refuses_to_make_data(run, capfd, line):
    chiptalk("say Hello --chip toy -o data.h -o data.wav")
    with pytest.raises(subprocess.CalledProcessError):
        chiptalk(f"{line} toy-player -o new.bin")
    assert "can play the data of the toy-player, but cannot make any" in capfd.readouterr().err
