"""Build the source archive from the files that git tracks, and from that archive a wheel for each platform.

It runs on Linux. setup.py builds each wheel as it would for a user, but with Zig's C compiler, which can write code for
every platform, and with that platform's Python headers. Arguments name the platforms; without any, all are built.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from release.checkout import CHECKOUT, DIST, WORK, git, tracked_files
from release.platforms import PYTHON_VERSIONS, Platform, chosen

PYTHONS_USUAL_FLAGS = ["-DNDEBUG", "-fwrapv"]
# Zig turns a plain -O3 into -O2, with which the TMS5220's encoder takes three times as long.
REALLY_O3 = ["-Xclang", "-O3"]


def run_module(*command: str | Path, **variables: str) -> None:
    subprocess.run([sys.executable, "-m", *command], env={**os.environ, **variables}, check=True)


def build(kind: str, source: Path, destination: Path, **variables: str) -> Path:
    """`kind` is sdist or wheel, and `destination` is a new folder. Gives the file that was built."""
    run_module("build", "--no-isolation", f"--{kind}", "--outdir", destination, source, **variables)
    (built,) = destination.iterdir()
    return built


def build_sdist(work: Path) -> Path:
    """It is built from a copy, so that nothing else that lies in the checkout can get in."""
    for name in tracked_files():
        copy = work / "tracked" / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, copy)
    return build("sdist", work / "tracked", work / "sdist")


def compiler_variables(platform: Platform) -> dict[str, str]:
    """These take the place of the compiler and the flags that this machine's Python was built with."""
    python = platform.python()
    zig = [sys.executable, "-m", "ziglang", "cc", "-target", platform.zig_target]
    headers = python / "include" if platform.is_windows else python / "include" / f"python{PYTHON_VERSIONS[0]}"
    link = [*zig, "-shared", "-s"]
    if platform.is_windows:
        link.append(str(python / "libs" / "python3.lib"))
    if platform.is_mac:
        link += ["-undefined", "dynamic_lookup"]  # Python's functions are found in the process that loads us
    return {
        "CC": shlex.join(zig),
        "CFLAGS": shlex.join([*PYTHONS_USUAL_FLAGS, *REALLY_O3, f"-I{headers}"]),
        "LDSHARED": shlex.join(link),
        "CPPFLAGS": "",
        "LDFLAGS": "",
        "CHIPTALK_EXTRA_FLAGS": "",
        "_PYTHON_HOST_PLATFORM": re.sub(r"macosx_(\d+)_(\d+)_", r"macosx-\1.\2-", platform.wheel_tag),
    }


def build_wheel(platform: Platform, source: Path, work: Path) -> Path:
    wheel = build("wheel", source, work / platform.name, **compiler_variables(platform))
    if platform.is_windows:
        repack_for_windows(wheel, work / "unpacked")
    return wheel


def repack_for_windows(wheel: Path, folder: Path) -> None:
    """On Linux, setuptools gives every binary Linux's suffix. And Zig leaves an import library beside each."""
    run_module("wheel", "unpack", "--dest", folder, wheel)
    (contents,) = folder.iterdir()
    for binary in list(contents.rglob("*.abi3.so")):
        binary.rename(binary.with_name(binary.name.replace(".abi3.so", ".pyd")))
    for library in list(contents.rglob("*.lib")):
        library.unlink()
    run_module("wheel", "pack", "--dest-dir", wheel.parent, contents)


def main() -> None:
    platforms = chosen(sys.argv[1:])
    os.environ["SOURCE_DATE_EPOCH"] = git("log", "-1", "--format=%ct").strip()  # the date of each file in a wheel
    work = WORK / "wheels"  # always the same folder, so that Zig's cache spares it the kernels that have not changed
    shutil.rmtree(work, ignore_errors=True)
    sdist = build_sdist(work)
    with tarfile.open(sdist) as archive:
        archive.extractall(work / "source", filter="data")
    (source,) = (work / "source").iterdir()  # the wheels share it, so Cython writes the C only once
    built = [sdist, *(build_wheel(platform, source, work) for platform in platforms)]
    DIST.mkdir(exist_ok=True)
    for old in list(DIST.glob("chiptalk-*")):
        old.unlink()
    for path in built:
        shutil.move(path, DIST)


if __name__ == "__main__":
    main()
