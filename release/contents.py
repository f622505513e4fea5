"""A wheel and the source archive must hold every file of the package that git tracks, and nothing stray."""

import sys
import tarfile
import zipfile
from pathlib import Path

from release.checkout import CHECKOUT, tracked_files

SHARED_MODULE = "chiptalk/support/_cython_shared"
BESIDE_THE_SOURCE = {"LICENSE", "README.md", "pyproject.toml", "setup.py"}
WRITTEN_BY_SETUPTOOLS = {"PKG-INFO", "setup.cfg", "build/chiptalk.egg-info/SOURCES.txt"}


def check_wheel(wheel: Path) -> None:
    sources = {name.removeprefix("src/") for name in tracked_files("src")}
    kernels = [name for name in sources if (CHECKOUT / "src" / name).read_bytes().startswith(b"# cython:")]
    modules = [SHARED_MODULE, *(name.removesuffix(".py") for name in kernels if name.endswith(".py"))]
    suffix = ".pyd" if "-win_" in wheel.name else ".abi3.so"
    with zipfile.ZipFile(wheel) as archive:
        found = {name for name in archive.namelist() if ".dist-info/" not in name}
    _compare(wheel, found, sources | {module + suffix for module in modules})
    if "-cp311-abi3-" not in wheel.name:
        sys.exit(f"{wheel.name} is not tagged for every Python from 3.11 on.")


def check_sdist(sdist: Path) -> None:
    with tarfile.open(sdist) as archive:
        found = {member.name.partition("/")[2] for member in archive if not member.isdir()}
    _compare(sdist, found, {*tracked_files("src"), *BESIDE_THE_SOURCE, *WRITTEN_BY_SETUPTOOLS})


def _compare(archive: Path, found: set[str], expected: set[str]) -> None:
    if found != expected:
        sys.exit(f"{archive.name} lacks {sorted(expected - found)}, and should not hold {sorted(found - expected)}.")
