"""Install chiptalk outside the checkout in four ways, and run the main job with each.

It is installed by pip and by `uv tool`, from a wheel that is built from the sdist and from the last commit's git URL.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from release.checkout import CHECKOUT
from release.contents import check_sdist, check_wheel
from release.main_job import main_job

os.environ["CHIPTALK_EXTRA_FLAGS"] = "-O0"  # it is the packaging that is on trial, and this builds far sooner
os.environ.pop("PYTHONPATH", None)


def run(folder: Path, *command: str | Path) -> None:
    subprocess.run(command, cwd=folder, check=True)


def install_by_pip(folder: Path, source: str) -> Path:
    """Gives the chiptalk command, as does install_by_uv."""
    run(folder, sys.executable, "-m", "venv", "venv")
    run(folder, "venv/bin/pip", "install", "--quiet", "--no-compile", source)
    return folder / "venv/bin/chiptalk"


def install_by_uv(folder: Path, source: str) -> Path:
    os.environ.update(UV_TOOL_DIR=str(folder / "tools"), UV_TOOL_BIN_DIR=str(folder / "bin"))
    run(folder, "uv", "tool", "install", "--quiet", "--python", sys.executable, source)
    return folder / "bin/chiptalk"


def follow_the_advice_for_an_extra(folder: Path, chiptalk: Path) -> None:
    plot = [str(chiptalk), "filter", "-o", "response.png"]
    refusal = subprocess.run(plot, cwd=folder, capture_output=True, text=True, check=False).stderr
    if not (advice := refusal.partition(" run: ")[2].strip()):
        sys.exit(f"A plot without its extra should have given a command to run. It gave: {refusal}")
    run(folder, "sh", "-c", f"{advice} --quiet")
    run(folder, *plot)


with tempfile.TemporaryDirectory() as name:
    work = Path(name)
    run(work, sys.executable, "-m", "venv", "builder")
    run(work, "builder/bin/pip", "install", "--quiet", "build", "uv")
    os.environ["PATH"] += os.pathsep + str(work / "builder/bin")
    os.environ["UV_CACHE_DIR"] = str(work / "cache")  # or a later installation would be given the slow build
    run(work, "builder/bin/python", "-m", "build", "--quiet", "--installer", "uv", "--outdir", work, CHECKOUT)
    (sdist,), (wheel,) = work.glob("chiptalk-*.tar.gz"), work.glob("chiptalk-*.whl")
    check_sdist(sdist)
    check_wheel(wheel)

    encodings = set()
    for install in (install_by_pip, install_by_uv):
        for kind, source in (("wheel", str(wheel)), ("git", f"git+{CHECKOUT.as_uri()}")):
            folder = work / f"{install.__name__}_from_{kind}"
            folder.mkdir()
            chiptalk = install(folder, source)
            encodings.add(main_job(partial(run, folder, chiptalk), folder))
            if kind == "wheel":
                follow_the_advice_for_an_extra(folder, chiptalk)
    if len(encodings) > 1:
        sys.exit("The installations give different bytes. Is every change committed?")
