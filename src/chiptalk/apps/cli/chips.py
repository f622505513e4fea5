"""chiptalk chips"""

import click

from chiptalk.apps.cli.messages import show, table
from chiptalk.chips import all_chips, find_chip
from chiptalk.chips.common.rendering import signal_names
from chiptalk.support.errors import listed


@click.command()
@click.argument("name", required=False)
def chips(name: str | None) -> None:
    """List the chips, or show the settings of one.

    \b
      chiptalk chips
      chiptalk chips tms5220c
    """
    if name is None:
        rows = [{"chip": chip.name, "family": chip.family, "found in": chip.description} for chip in all_chips()]
        show(table(rows, left=list(rows[0])))
        return
    chip = find_chip(name)
    lines = [f"{chip.name} ({chip.family}): {chip.description}"]
    if chip.aliases:
        lines.append(f"Also called {listed(chip.aliases)}.")
    for setting in chip.options:
        default = f" Default: {setting.default!s}." if setting.placeholder and setting.default else ""
        lines += ["", setting.spelled(setting.placeholder or ""), f"  {setting.help}{default}"]
    show([*lines, "", f"--signal {'|'.join(signal_names(chip))}", "  Where the sound is taken from."])
