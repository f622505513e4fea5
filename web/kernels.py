"""chiptalk's kernels for WebAssembly. setup.py says which they are and how they are compiled."""

from distutils.core import run_setup
from pathlib import Path
from typing import NamedTuple


class Extension(NamedTuple):
    name: str
    sources: list[Path]
    flags: list[str]


def kernels() -> list[Extension]:
    """Running setup.py also has Cython write their C."""
    return [
        Extension(
            each.name,
            [Path(source) for source in each.sources],
            [*(f"-D{name}={value}" for name, value in each.define_macros), *each.extra_compile_args],
        )
        for each in run_setup("setup.py", stop_after="init").ext_modules or []
    ]
