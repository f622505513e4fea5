"""Install chiptalk outside the checkout, and run the main job.

One installation is from a wheel that is built from the sdist, and the other is from a git URL.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
RECORDING = CHECKOUT / "examples" / "dashwood.flac"
HAS_THE_STUDIOS_PAGE = "import pkgutil; pkgutil.get_data('chiptalk.apps.studio', 'static/index.html')"
os.environ["CHIPTALK_EXTRA_FLAGS"] = "-O0"  # it is the packaging that is on trial, and this builds far sooner


def run(folder: Path, *command: str | Path) -> None:
    subprocess.run(command, cwd=folder, check=True)


def main_job(folder: Path, requirement: str) -> bytes:
    """Gives the bytes that this installation makes of the example."""
    folder.mkdir()
    run(folder, sys.executable, "-m", "venv", "venv")
    run(folder, "venv/bin/pip", "install", "--quiet", requirement)
    chiptalk = folder / "venv/bin/chiptalk"
    run(folder, chiptalk, "encode", RECORDING, "--chip", "tms5220", "-o", "phrase.bin", "-o", "phrase.wav")
    run(folder, chiptalk, "encode", RECORDING, "--chip", "talkie", "-o", "phrase.h")
    run(folder, chiptalk, "say", "Turn left, Zorblax", "--chip", "talkie", "-o", "said.h")  # needs every data file
    run(folder, chiptalk, "say", "Turn left", "--chip", "sp0256-al2", "-o", "said.wav")  # and the free ROM
    run(folder, chiptalk, "sing", RECORDING.with_name("daisy.txt"), "--machine", "mockingboard", "-o", "song.asm")
    run(folder, "venv/bin/python", "-c", HAS_THE_STUDIOS_PAGE)
    run(folder, chiptalk, "filter", "-o", "filter.svg")
    run(folder, chiptalk, "decode", "phrase.bin", "--chip", "tms5220", "-o", "again.wav")
    if (folder / "again.wav").read_bytes() != (folder / "phrase.wav").read_bytes():
        sys.exit(f"With {requirement}, the sound is not what the bytes make.")
    return (folder / "phrase.bin").read_bytes()


with tempfile.TemporaryDirectory() as name:
    work = Path(name)
    run(work, sys.executable, "-m", "venv", "builder")
    run(work, "builder/bin/pip", "install", "--quiet", "build")
    run(work, "builder/bin/python", "-m", "build", "--quiet", "--outdir", work, CHECKOUT)
    (wheel,) = work.glob("chiptalk-*.whl")
    if "-cp311-abi3-" not in wheel.name:
        sys.exit(f"{wheel.name} is not tagged for every Python from 3.11 on.")
    if main_job(work / "wheel", f"{wheel}[plot]") != main_job(work / "git", f"git+{CHECKOUT.as_uri()}"):
        sys.exit("The wheel and the last commit give different bytes.")
