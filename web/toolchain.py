"""Emscripten and a Python of Pyodide's version, from conda-forge, and the compiling of one extension module."""

import hashlib
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

# These belong together. This Pyodide was built with Emscripten 5.0.3, which conda-forge lacks, and loads modules of 4.
PYODIDE, PYTHON, PLATFORM, EMSCRIPTEN = "314.0.8", "3.14", "pyemscripten_2026_0_wasm32", "4.0.9"

WORK = Path("build/web").absolute()
TOOLS = WORK / f"emscripten-{EMSCRIPTEN}-python-{PYTHON}"
TOOL_LICENCES = TOOLS / "licences"
RUNTIME = WORK / f"pyodide-{PYODIDE}"
HEADERS = RUNTIME / "include"
MODULES = WORK / "modules"  # each under a digest of what it was made from

ABI_FLAGS = ["-fPIC", "-msimd128", "-fwasm-exceptions", "-sSUPPORT_LONGJMP=wasm"]
LINK_FLAGS = ["-O1", "-sSIDE_MODULE=2"]  # above -O1, Emscripten asks conda-forge's Binaryen for passes that it lacks


def install() -> None:
    """Fetches whatever is not there yet. Each step leaves its mark last, so one that was interrupted is done again."""
    WORK.mkdir(parents=True, exist_ok=True)
    if not (TOOLS / "installed").exists():
        if not shutil.which("micromamba"):
            sys.exit("Building the site needs the program micromamba, which installs Emscripten from conda-forge.")
        shutil.rmtree(TOOLS, ignore_errors=True)
        channel = ["--override-channels", "--channel", "conda-forge"]
        packages = [f"emscripten={EMSCRIPTEN}", f"python={PYTHON}"]
        subprocess.run(["micromamba", "create", "--yes", "--quiet", "--prefix", TOOLS, *channel, *packages], check=True)
        _keep_licences()
        (TOOLS / "installed").touch()
    if not (RUNTIME / "installed").exists():
        subprocess.run(["npm", "pack", "--silent", f"pyodide@{PYODIDE}"], cwd=WORK, check=True, stdout=subprocess.PIPE)
        with tarfile.open(WORK / f"pyodide-{PYODIDE}.tgz") as archive:
            archive.extractall(RUNTIME, filter="data")
        with zipfile.ZipFile(RUNTIME / "package/python_stdlib.zip") as library:
            library.extractall(RUNTIME / "stdlib")
        _write_headers()
        (RUNTIME / "installed").touch()


def _keep_licences() -> None:
    """micromamba leaves each package's licence in its own cache, which may be cleared."""
    for path in (TOOLS / "conda-meta").glob("*.json"):
        record = json.loads(path.read_text(encoding="utf-8"))
        if (texts := Path(record["extracted_package_dir"], "info/licenses")).is_dir():
            shutil.copytree(texts, TOOL_LICENCES / record["name"])


def _write_headers() -> None:
    """Python's headers are the same everywhere but for pyconfig.h, whose values Pyodide's `sysconfig` remembers."""
    shutil.copytree(TOOLS / f"include/python{PYTHON}", HEADERS, dirs_exist_ok=True)
    (data,) = (RUNTIME / "stdlib").glob("_sysconfigdata_*.py")
    values = runpy.run_path(str(data))["build_time_vars"]
    names = dict.fromkeys(re.findall(r"#\s*(?:define|undef) (\w+)", (HEADERS / "pyconfig.h").read_text()))
    lines = [f"#define {name} {values[name]}" for name in names if values.get(name)]
    (HEADERS / "pyconfig.h").write_text("\n".join(["#pragma once", "#define _GNU_SOURCE 1", *lines, ""]))


def run(program: str, *arguments: str | Path) -> None:
    """Runs one of the tools."""
    environment = os.environ | {"PATH": f"{TOOLS / 'bin'}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": ""}
    subprocess.run([TOOLS / "bin" / program, *arguments], env=environment, check=True)


def module(name: str, sources: Sequence[Path], flags: Sequence[str]) -> Path:
    """Compiles and links the extension module of that name, unless it was made before from the same."""
    flags = [*ABI_FLAGS, f"-I{HEADERS}", "-DNDEBUG", *flags]
    digest = hashlib.sha256(repr([TOOLS, flags, LINK_FLAGS, [path.read_bytes() for path in sources]]).encode())
    folder = MODULES / f"{name}-{digest.hexdigest()[:16]}"
    if not (made := folder / "module.so").exists():
        folder.mkdir(parents=True, exist_ok=True)
        objects = [folder / f"{source.stem}.o" for source in sources]
        for source, compiled in zip(sources, objects, strict=True):
            run("emcc", "-c", *flags, source, "-o", compiled)
        entry = f"-sEXPORTED_FUNCTIONS=_PyInit_{name.rpartition('.')[2]}"
        run("emcc", *ABI_FLAGS, *LINK_FLAGS, entry, *objects, "-o", folder / "module.wasm")
        (folder / "module.wasm").rename(made)
    return made


def pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)
