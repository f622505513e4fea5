"""Compiles the kernels: the modules whose first line holds Cython's directives."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# -O3 turns loops over lanes into vector code. No fused multiply-add, so that rounding is the same everywhere.
# The last two flags let sqrt and comparisons be vectorised, and change no result.
UNIX_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
UNIX_FLAGS += os.environ.get("CHIPTALK_EXTRA_FLAGS", "").split()

kernels = [
    Extension(
        ".".join(path.relative_to("src").with_suffix("").parts),
        [path.as_posix()],
        extra_compile_args=[] if sys.platform == "win32" else UNIX_FLAGS,
    )
    for path in sorted(Path("src").rglob("*.py"))
    if path.read_bytes().startswith(b"# cython:")
]

setup(
    ext_modules=cythonize(kernels, build_dir="build", include_path=["src"], language_level=3),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
