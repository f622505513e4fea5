"""Z80 code, run against a speech board."""

import os
from collections.abc import Mapping

from chiptalk.audio.sound import Sound
from chiptalk.chips.common.settings import Value
from chiptalk.machines import all_machines, chip_to_make_for, find_machine
from chiptalk.machines.z80 import Computer
from chiptalk.support.errors import OptionError, check_range, listed

USUAL_LOAD = 0x8000
USUAL_SECONDS, MOST_SECONDS = 60, 3600  # of the machine's own time


def run(
    program: bytes,
    machine: str,
    *,
    load: int = USUAL_LOAD,
    start: int | None = None,
    memory: Mapping[int, bytes] | None = None,
    string: bytes | None = None,
    cycles: int | None = None,
    **settings: Value | None,
) -> Sound:
    """The sound that a Z80 program makes on a machine's board, from its first code to the end of its last.

    The program is called at `start`, which is by default `load`, and ends when it returns or halts with interrupts off.
    memory: more bytes to load, by address.
    string: the bytes of S$, as Sinclair BASIC's first variable.
    cycles: the limit, which is by default a minute of the machine's time.
    """
    if isinstance(program, str | os.PathLike):
        raise OptionError("The program is its bytes, and not the name of a file. Read it with Path.read_bytes.")
    preset = find_machine(machine)
    if preset.board is None:
        known = listed([each.name for each in all_machines() if each.board], "or")
        raise OptionError(f"The machine {preset.name} has no Z80 board to run code against. Give {known}.")
    limit = USUAL_SECONDS * preset.board.cpu_hz if cycles is None else cycles
    check_range("cycle limit", limit, 1, MOST_SECONDS * preset.board.cpu_hz)
    computer = Computer(preset, preset.board, chip_to_make_for(machine, None, settings))
    for address, data in [(load, program), *(memory or {}).items()]:
        computer.load(address, data)
    if string is not None:
        computer.set_string(string)
    computer.call(load if start is None else start, limit)
    return computer.sound()
