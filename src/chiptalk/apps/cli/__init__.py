"""The command line: a thin caller of the library."""

import io
import os
import sys
import warnings
from contextlib import suppress
from typing import Any

import click

from chiptalk.apps.cli.capacity import capacity
from chiptalk.apps.cli.chips import chips
from chiptalk.apps.cli.compare import compare
from chiptalk.apps.cli.completion import add_completions
from chiptalk.apps.cli.convert import convert
from chiptalk.apps.cli.data import decode, play
from chiptalk.apps.cli.encode import encode
from chiptalk.apps.cli.filter import filter_command
from chiptalk.apps.cli.inspect import inspect
from chiptalk.apps.cli.machines import machines
from chiptalk.apps.cli.messages import tell
from chiptalk.apps.cli.microcode import assemble, disassemble
from chiptalk.apps.cli.rom import rom
from chiptalk.apps.cli.run import run
from chiptalk.apps.cli.say import pronounce, say
from chiptalk.apps.cli.screen_reader import screen_reader
from chiptalk.apps.cli.sing import sing
from chiptalk.apps.cli.studio import studio
from chiptalk.apps.cli.tone import tone
from chiptalk.support.errors import ChiptalkError, ChiptalkWarning


class _Commands(click.Group):
    """The one place where errors and warnings become messages."""

    def main(self, *args: Any, **options: Any) -> Any:
        for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
            if getattr(sys, name) is None:  # closed by the caller, or under pythonw
                setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: PTH123, SIM115
        if isinstance(sys.stderr, io.TextIOWrapper) and not sys.stderr.isatty():
            sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # as `show` does for standard output
        try:
            return super().main(*args, **{"windows_expand_args": False, **options})  # see expanded_patterns
        except OSError as error:  # such as from Click's own help, on a full disk
            tell(f"Error: {error}.")
            with suppress(OSError):
                sys.stdout.close()  # or Python would try the write again at exit
            sys.exit(1)

    def invoke(self, ctx: click.Context) -> Any:
        told: set[str] = set()

        def show(message: Warning | str, *_: object, **__: object) -> None:
            if str(message) not in told:
                told.add(str(message))
                tell(f"Warning: {message}")

        with warnings.catch_warnings():
            warnings.simplefilter("always", ChiptalkWarning)
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except ChiptalkError as error:
                tell(f"Error: {error}")
            except MemoryError:
                tell("Error: There is not enough memory for this input. Split it into parts.")
        sys.exit(1)


@click.group(
    cls=_Commands,
    commands=[
        say,
        pronounce,
        encode,
        decode,
        play,
        convert,
        inspect,
        compare,
        chips,
        machines,
        rom,
        run,
        studio,
        sing,
        screen_reader,
        filter_command,
        tone,
        capacity,
        assemble,
        disassemble,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="chiptalk")
def main() -> None:
    """Make the speech chips of the 1980s talk.

    \b
      chiptalk say "Game over" --chip talkie -o game_over.h
      chiptalk encode hello.wav --chip talkie -o hello.h -o preview.wav
      chiptalk play hello.h --chip talkie
    """


add_completions(main)
