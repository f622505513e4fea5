"""Where a release is made, and what it is made from."""

import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
DIST = CHECKOUT / "dist"
WORK = CHECKOUT / "build" / "release"


def git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=CHECKOUT, text=True)


def tracked_files(folder: str = ".") -> list[str]:
    return git("ls-files", "-z", folder).split("\0")[:-1]
