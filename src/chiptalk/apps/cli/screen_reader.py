"""chiptalk screen-reader"""

import os
import re
import shlex
import sys
from pathlib import Path

import click

from chiptalk.apps.cli.messages import show
from chiptalk.support.errors import OutputError
from chiptalk.support.files import write_files

SWITCH_SECONDS = 0.001  # so that a stop is answered at once, even while the other thread is busy


def _module_path() -> Path:
    """Speech Dispatcher looks here by itself."""
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    return data.parent / "libexec/speech-dispatcher-modules/sd_chiptalk"


@click.group("screen-reader")
def screen_reader() -> None:
    """Offer every chip as a voice of Speech Dispatcher, for Orca and other screen readers.

    \b
      chiptalk screen-reader install
      spd-say -o chiptalk -y tms5100 "Hello"
    """


@screen_reader.command()
def install() -> None:
    """Add the module for this user. Your present voice stays the default.

    \b
      chiptalk screen-reader install
    """
    if os.name != "posix":
        raise OutputError("Speech Dispatcher does not run on this system.")
    path = _module_path()
    script = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m chiptalk screen-reader serve "$@"\n'
    write_files({str(path): os.fsencode(script)}, folders=[str(path.parent), str(path.parents[2] / "share")])
    path.chmod(0o755)
    lines = [f"Wrote {path}."]
    own = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "speech-dispatcher/speechd.conf")
    config = next((each for each in (own, Path("/etc/speech-dispatcher/speechd.conf")) if each.is_file()), None)
    modules = re.findall(r"(?m)^\s*AddModule\s+(\S+)", config.read_text(errors="replace")) if config else []
    if modules and '"chiptalk"' not in modules:
        lines.append(f'{config} lists its modules, so add this line to it: AddModule "chiptalk" "{path}" ""')
    show([*lines, "Log in again, or run: pkill speech-dispatch", 'Then try: spd-say -o chiptalk -y tms5100 "Hello"'])


@screen_reader.command()
def uninstall() -> None:
    """Take the module away again.

    \b
      chiptalk screen-reader uninstall
    """
    try:
        _module_path().unlink()
    except OSError as error:
        raise OutputError(f"Cannot remove {_module_path()}: {(error.strerror or '').lower()}.") from None
    show([f"Removed {_module_path()}."])


@screen_reader.command(hidden=True)
@click.argument("config", required=False)
def serve(config: str | None) -> None:
    """Be the module. Speech Dispatcher runs this, and names a file of settings that we have no use for."""
    from chiptalk.apps.screen_reader.module import Module

    sys.setswitchinterval(SWITCH_SECONDS)
    Module(sys.stdin.buffer, sys.stdout.buffer).serve()
    os._exit(0)  # the other thread may be within an encoder
