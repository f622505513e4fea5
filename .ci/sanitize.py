"""Build a copy of the kernels with AddressSanitizer and UndefinedBehaviorSanitizer, and run kernel_cases.py on it.

It needs GCC, and the C that an editable install leaves in build/. Arguments are passed on to kernel_cases.py.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]

# Without Python's -fwrapv, which would excuse signed overflow: Microsoft's compiler makes no such promise.
FLAGS = [
    *("-shared", "-fPIC", "-pipe", "-O0", "-ftoplevel-reorder", "-g1", "-DNDEBUG", "-ffp-contract=off", "-Werror=vla"),
    "-DPy_LIMITED_API=0x030B0000",  # as in setup.py, since the kernels must agree with Cython's shared module
    "-fsanitize=address,undefined,bounds-strict,float-cast-overflow",
    "-fno-sanitize=null,alignment,pointer-overflow",  # ASan sees what these lead to, and they double the time
    "-fno-sanitize-recover=all",
    f"-I{sysconfig.get_path('include')}",
]
# Most of the C is Cython's own, and instrumenting that too would only slow the build.
CYTHONS_FUNCTION = re.compile(r"(?m)^(?=static (?!.*__pyx_(?:fuse_\w+?)?p?f_8chiptalk)[^=;\n]*\) *\{$)")
UNCHECKED = '__attribute__((no_sanitize("address", "undefined", "bounds-strict", "float-cast-overflow"))) '


def build(source: Path) -> None:
    """Copy the package with its binaries, and build each kernel again. Cython's shared module stays as it is."""
    shutil.copytree(CHECKOUT / "src/chiptalk", source / "chiptalk", ignore=shutil.ignore_patterns("__pycache__"))
    for kernel in sorted(source.rglob("*.py")):
        if not kernel.read_bytes().startswith(b"# cython:"):
            continue
        generated = CHECKOUT / "build/src" / kernel.relative_to(source).with_suffix(".c")
        if not generated.exists() or generated.stat().st_mtime < kernel.stat().st_mtime:
            sys.exit(f"{generated} is missing or out of date. Run: pip install --editable .")
        marked = kernel.with_suffix(".c")
        marked.write_text(CYTHONS_FUNCTION.sub(UNCHECKED, generated.read_text("utf-8")), "utf-8")
        subprocess.run(["gcc", *FLAGS, marked, "-o", kernel.with_suffix(".abi3.so")], check=True)


def run_cases(source: Path) -> int:
    runtimes = [  # ASan hooks C++ exceptions, so their library must be there from the start
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so.6")
    ]
    environment = {
        **os.environ,
        "PYTHONPATH": str(source),
        "PYTHONMALLOC": "malloc",  # Python's own pools have no guards between small objects
        "LD_PRELOAD": " ".join(runtimes),
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.run([sys.executable, CHECKOUT / ".ci/kernel_cases.py", *sys.argv[1:]], env=environment).returncode


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        build(Path(folder))
        sys.exit(run_cases(Path(folder)))
