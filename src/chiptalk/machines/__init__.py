"""The machines that people know their chips by. presets.toml holds them all."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from chiptalk.chips import find_chip
from chiptalk.chips.common.settings import Settings, Value, with_defaults
from chiptalk.support.errors import OptionError, listed, suggestion


@dataclass(frozen=True)
class Board:
    """How a Z80 sees a speech board. `busy`, `ready` and `standby` are the bits that read 1 while the chip is so."""

    mask: int
    match: int
    cpu_hz: int
    busy: int = 0
    ready: int = 0
    standby: int = 0
    holds_cpu: bool = False  # a write waits until the chip can take it
    paged_by: int | None = None  # it lies in memory, and an access here brings it in or out
    vars: int | None = None  # the system variable that points to BASIC's variables
    ports: tuple[int, ...] = ()  # that its builder can choose from


@dataclass(frozen=True)
class Machine:
    name: str
    title: str
    chip: str
    syntax: str
    source: str
    settings: Settings = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    ports: str = ""
    index: str | None = None  # of its speech ROMs, where it reads no other
    basic: str = "basic"  # the format of a .bas file
    program: str = ""
    data_line: str = "DATA {decimal}"
    longest_piece: int | None = None
    most_listed: int | None = None
    filter: str | None = None
    board: Board | None = None
    port: int | None = None

    def filter_named(self, name: str) -> str:
        """`board` stands for the machine's own."""
        if name == "board" and not self.filter:
            raise OptionError(f"No source gives the filter of {self.name}. Describe one, such as butterworth,order=2.")
        return self.filter if self.filter and name == "board" else name

    def at_port(self, port: int | None) -> "Machine":
        if port is None:
            return self
        if not self.board or port not in self.board.ports:
            choice = f"give {listed(self.board.ports, 'or')}" if self.board and self.board.ports else "leave it out"
            raise OptionError(f"The board of {self.name} cannot be set to port {port}: {choice}.")
        return replace(self, port=port, board=replace(self.board, match=port & self.board.mask))


@cache
def all_machines() -> list[Machine]:
    import tomllib

    presets = tomllib.loads(Path(__file__).with_name("presets.toml").read_text("utf-8"))
    return [
        Machine(name, **entry | {"board": Board(**entry["board"]) if "board" in entry else None})
        for name, entry in presets.items()
    ]


def find_machine(name: str) -> Machine:
    """However it is capitalised and punctuated. `harvey:191` sets a board's port."""
    name, _, port = str(name).partition(":")
    for machine in all_machines():
        if _plain(name) in map(_plain, (machine.name, *machine.aliases)):
            if port and not re.fullmatch("[0-9]{1,5}", port):
                raise OptionError(f"The port {port!r} is not a decimal number.")
            return machine.at_port(int(port) if port else None)
    near = suggestion(name, (each for machine in all_machines() for each in (machine.name, *machine.aliases)), 2)
    raise OptionError(f"There is no machine {name!r}.{near} `chiptalk machines` lists them all.")


def with_preset(
    machine: str | None, chip: str | None, settings: Mapping[str, Value | None]
) -> tuple[str | None, dict[str, Value | None]]:
    """The chip and settings, with the machine's in place of those not given. A chip of another kind takes none."""
    if machine is None:
        return chip, dict(settings)
    preset = find_machine(machine)
    own = find_chip(preset.chip)
    applies = chip is None or own.parses_like(find_chip(chip))
    known = {setting.name for setting in find_chip(chip or own.name).settings}
    taken = {name: value for name, value in preset.settings.items() if applies and name in known}
    return chip or own.name, with_defaults(settings, taken)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
