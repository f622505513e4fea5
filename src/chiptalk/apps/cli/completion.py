"""What the shell offers for the options whose values are names, or files."""

from collections.abc import Callable, Iterable
from functools import partial

import click
from click.shell_completion import CompletionItem

from chiptalk.chips import all_chips
from chiptalk.machines import all_machines
from chiptalk.tts.voice.presets import VOICES

NAMES: dict[str, Callable[[], Iterable[str]]] = {
    "chip": lambda: [chip.name for chip in all_chips()],
    "machine": lambda: [machine.name for machine in all_machines()],
    "voice": lambda: VOICES,
}


def add_completions(command: click.Command) -> None:
    """The values stay text, so that the library can take other spellings and word the errors."""
    for option in (param for param in command.params if isinstance(param.type, click.types.StringParamType)):
        option.shell_complete = partial(_offers, option)  # type: ignore[method-assign]
    for subcommand in command.commands.values() if isinstance(command, click.Group) else ():
        add_completions(subcommand)


def _offers(option: click.Parameter, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
    kind, words = (option.name or "").removeprefix("to_"), (option.metavar or "").split("|")
    if "FILE" in words:
        return [CompletionItem(incomplete, type="file")]
    names = NAMES[kind]() if kind in NAMES else [word for word in words if not word.isupper()]
    return [CompletionItem(name) for name in names if name and name.startswith(incomplete)]
