"""The large files that the worker downloads. Each is gzipped here, so that its size does not depend on the host.

A pack of many files is a zip that is gzipped as a whole, which is smaller than one whose files are compressed apart.
"""

import gzip
import io
import json
import os
import re
import shutil
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from web import resampler
from web.kernels import Extension, kernels
from web.toolchain import PLATFORM, PYTHON, RUNTIME, WORK, module, pip, run

LIBRARIES = WORK / "libraries"  # as pip installed them
STAGE = WORK / "stage"

# The studio never imports these in a browser. soxr is compiled here.
NOT_FROM_PYPI = {"click", "miniaudio", "schemdraw", "soundfile", "soxr", "starlette", "tqdm", "uvicorn", "z80"}
NUMPY = "numpy>=2.6.0rc1,<2.7"  # the first release with a wheel for this Pyodide
NEVER_USED = ["__pycache__", "*.pyi", "*.pxd", "*.h", "*.a", "*.c"]
NEVER_USED_IN_LIBRARIES = ["*.dist-info", "bin", "tests", "*_tests.*.so", "f2py", "testing", "testing.py", "_examples"]
NEVER_USED_IN_CHIPTALK = ["*.so", "*.pyd", "cli", "screen_reader", "static", "foreign.npz"]


def packs() -> dict[str, bytes]:
    """By the names that web/page/python.js knows them by."""
    shutil.rmtree(STAGE, ignore_errors=True)
    _install_libraries()
    _copy(RUNTIME / "stdlib", STAGE / "stdlib", [])
    _copy(LIBRARIES, STAGE / "libraries", NEVER_USED_IN_LIBRARIES)
    _copy(resampler.source() / "src/soxr", STAGE / "soxr/soxr", [])
    _copy(Path("src/chiptalk"), STAGE / "chiptalk/chiptalk", NEVER_USED_IN_CHIPTALK)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(_add_module, [resampler.extension(), *kernels()]))
        folders = sorted(STAGE.iterdir())
        contents = dict(zip((folder.name for folder in folders), pool.map(_zipped_bytecode, folders), strict=True))
        contents["wasm"] = (RUNTIME / "package/pyodide.asm.wasm").read_bytes()
        contents["script"] = (RUNTIME / "package/pyodide.asm.mjs").read_bytes()
        lock = json.loads((RUNTIME / "package/pyodide-lock.json").read_text())
        contents["version"] = json.dumps(lock["info"]).encode()
        return dict(zip(contents, pool.map(lambda each: gzip.compress(each, mtime=0), contents.values()), strict=True))


def _install_libraries() -> None:
    wanted = tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]
    wanted = [NUMPY, *(each for each in wanted if re.split(r"[^\w-]", each)[0] not in NOT_FROM_PYPI)]
    shutil.rmtree(LIBRARIES, ignore_errors=True)
    target = ["--platform", PLATFORM, "--python-version", PYTHON, "--only-binary", ":all:"]
    pip("install", "--no-compile", "--no-warn-conflicts", *target, "--target", LIBRARIES, *wanted)


def _copy(source: Path, destination: Path, left_out: list[str]) -> None:
    shutil.copytree(source, destination, ignore=shutil.ignore_patterns(*NEVER_USED, *left_out))


def _add_module(extension: Extension) -> None:
    """It takes the place of the Python file that it was compiled from."""
    parts = extension.name.split(".")
    path = STAGE.joinpath(parts[0], *parts)
    shutil.copy(module(*extension), path.with_suffix(".so"))
    path.with_suffix(".py").unlink(missing_ok=True)


def _zipped_bytecode(folder: Path) -> bytes:
    """Bytecode goes in place of source, which the browser would have to compile again on every visit."""
    level = "0" if folder.name == "chiptalk" else "2"  # which leaves out docstrings and assertions
    options = ["-q", "-b", "-o", level, "-s", str(folder), "--invalidation-mode", "unchecked-hash"]
    run("python", "-m", "compileall", *options, folder)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix != ".py":
                archive.writestr(zipfile.ZipInfo(path.relative_to(folder).as_posix()), path.read_bytes())
    return content.getvalue()
