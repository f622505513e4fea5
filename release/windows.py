"""Install the Windows wheel under Wine, run every command with chiptalk.exe, and then run the tests.

Arguments are passed on to pytest. With any, only the tests are run.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path, PureWindowsPath

from release.checkout import CHECKOUT, WORK
from release.main_job import EXAMPLES, main_job
from release.platforms import WINDOWS

PREFIX = WORK / "wine"  # the folder that Wine takes for a Windows installation
VENV = PREFIX / "drive_c/venv"
PYTHON = VENV / "Scripts/python.exe"
VARIABLES = {
    "WINEPREFIX": str(PREFIX),
    "WINEDEBUG": "-all",
    # NumPy needs Microsoft's C library, which comes with this Python. The other two would ask to download something.
    "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",
    "WINEPATH": r"C:\venv\Scripts",
    "LC_ALL": "C.UTF-8",  # for the names of files. Windows programs still get code page 1252.
}


def as_windows_sees(path: Path) -> str:
    return str(PureWindowsPath("Z:", path.resolve()))


def wine(*command: str | Path, folder: Path = CHECKOUT) -> None:
    """Under Wine 8, Python starts only if its standard streams are pipes or a terminal. So they are pipes."""
    words = [as_windows_sees(word) if isinstance(word, Path) else word for word in command]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | VARIABLES
    if reference := environment.get("CHIPTALK_REFERENCE_DATA"):
        environment["CHIPTALK_REFERENCE_DATA"] = as_windows_sees(Path(reference))
    with subprocess.Popen(
        ["wine", *words],
        cwd=folder,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdout
        while block := os.read(process.stdout.fileno(), 4096):
            os.write(sys.stdout.fileno(), block)
    if process.returncode:
        sys.exit(f"This ended with status {process.returncode}: wine {' '.join(words)}")


def install() -> None:
    """The dependencies are put in place from outside, since pip under Wine would take many minutes over them."""
    wheel = WINDOWS.wheel()
    if not (finished := PREFIX / "finished").exists():
        PREFIX.mkdir(parents=True, exist_ok=True)
        wine("winecfg", "-v", "win10")
        wine(WINDOWS.python() / "python.exe", "-m", "venv", VENV)
        finished.touch()
    WINDOWS.install(VENV / "Lib/site-packages", f"{wheel}[all]", "--group", "test")
    wine(PYTHON, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--force-reinstall", wheel)


def run_every_command(folder: Path) -> None:
    main_job(partial(wine, VENV / "Scripts/chiptalk.exe", folder=folder), folder)
    shutil.copytree(EXAMPLES, folder / "examples")
    for line in Path(__file__).with_name("windows-commands.txt").read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            print(">", line, flush=True)
            wine("cmd", "/c", line, folder=folder)


def main() -> None:
    if not shutil.which("wine"):
        sys.exit("This needs Wine. On Debian, run: apt-get install wine wine64")
    install()
    if not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            run_every_command(Path(folder))
    wine(PYTHON, "-m", "pytest", "-o", f"cache_dir={as_windows_sees(WORK / 'pytest')}", *sys.argv[1:])


if __name__ == "__main__":
    main()
