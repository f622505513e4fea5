"""What to tell a user who lacks an optional package."""

import shlex
import sys
from importlib.util import find_spec
from pathlib import PureWindowsPath

from chiptalk.support.errors import OutputError

# As in pyproject.toml. The command names these, and not chiptalk[extra], so it does not need what chiptalk came from.
EXTRAS = {
    "media": ["av>=18"],
    "plot": ["matplotlib>=3.8"],
    "piper": ["huggingface-hub>=0.25", "piper-tts>=1.3"],
    "z80": ["z80>=1.2"],
}


def missing_extra(extra: str, purpose: str) -> OutputError:
    compiler = " That may need a C++ compiler." if extra == "z80" else ""
    return OutputError(f"{purpose} needs the extra {extra}.{compiler} To install it, run: {install_command(extra)}")


def install_command(extra: str) -> str:
    """It names this very Python, which need not be on the PATH. An environment that uv made has no pip."""
    python = _as_typed(sys.executable)
    installer = f"{python} -m pip install" if find_spec("pip") else f"uv pip install --python {python}"
    return " ".join([installer, *(f'"{requirement}"' for requirement in EXTRAS[extra])])


def _as_typed(path: str) -> str:
    """PowerShell would take a whole path in quotes for a string. It runs one with quotes inside, and so does cmd."""
    if sys.platform != "win32":
        return shlex.quote(path)
    windows_path = PureWindowsPath(path)
    names = [name if shlex.quote(name) == name else f'"{name}"' for name in windows_path.parts[1:]]
    return windows_path.anchor + "\\".join(names)
