"""Compiles the kernels: the modules whose first line holds Cython's directives."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# -O3 turns loops over lanes into vector code. No fused multiply-add, so that rounding is the same everywhere.
# The last two flags let sqrt and comparisons be vectorised, and change no result.
UNIX_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
UNIX_FLAGS.append("-Wno-unused-const-variable")  # Cython leaves docstrings unused under the limited API
UNIX_FLAGS += os.environ.get("CHIPTALK_EXTRA_FLAGS", "").split()

# With Python's limited API, one binary serves 3.11 and every later version.
OLDEST_PYTHON_TAG, OLDEST_PYTHON_HEX = "cp311", "0x030B0000"

# Cython's own support code is most of each kernel's C. In a module of its own, it is compiled only once.
SHARED_MODULE = "chiptalk.support._cython_shared"


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        define_macros=[("Py_LIMITED_API", OLDEST_PYTHON_HEX)],
        py_limited_api=True,
        extra_compile_args=[] if sys.platform == "win32" else UNIX_FLAGS,
    )


kernels = [
    extension(".".join(path.relative_to("src").with_suffix("").parts), path)
    for path in sorted(Path("src").rglob("*.py"))
    if path.read_bytes().startswith(b"# cython:")
]
shared = extension(SHARED_MODULE, Path("src", *SHARED_MODULE.split(".")).with_suffix(".c"))

setup(
    ext_modules=cythonize(
        [*kernels, shared],
        build_dir="build",
        include_path=["src"],
        language_level=3,
        shared_utility_qualified_name=SHARED_MODULE,
    ),
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": OLDEST_PYTHON_TAG},
        "egg_info": {"egg_base": "build"},  # and not src/
    },
)
