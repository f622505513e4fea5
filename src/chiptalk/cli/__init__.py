"""The command line: a thin caller of the library."""

import sys
import warnings
from typing import Any

import click

from chiptalk.cli.capacity import capacity
from chiptalk.cli.chips import chips
from chiptalk.cli.data import convert, decode, play
from chiptalk.cli.encode import encode
from chiptalk.cli.filter import filter_command
from chiptalk.cli.inspect import inspect
from chiptalk.cli.machines import machines
from chiptalk.cli.messages import tell
from chiptalk.cli.microcode import assemble, disassemble
from chiptalk.cli.rom import rom
from chiptalk.cli.run import run
from chiptalk.cli.say import pronounce, say
from chiptalk.cli.screen_reader import screen_reader
from chiptalk.cli.sing import sing
from chiptalk.cli.studio import studio
from chiptalk.cli.tone import tone
from chiptalk.errors import ChiptalkError, ChiptalkWarning


class _Commands(click.Group):
    """The one place where errors and warnings become messages."""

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
