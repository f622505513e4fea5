"""BASIC: DATA lines, after the machine's own program to speak them if it has one, or IntyBASIC's VOICE."""

from collections.abc import Mapping, Sequence

from chiptalk.formats.phrase import Phrase, lower_case_names, plain_name
from chiptalk.formats.source.names import INTYBASIC_NAMES
from chiptalk.formats.text import BANNER
from chiptalk.machines import Machine
from chiptalk.support.errors import OptionError, warn
from chiptalk.support.seal import BLANK_SEAL

FIRST_DATA_LINE, LAST_LINE = 1000, 9998  # Sinclair's line numbers have four digits
ITEMS_IN_LINE = 16  # within the 72 characters that the shortest editors take
MOST_PIECES = 40  # whose sizes fit in one line
CURE = "Write it to a .bin file, or say less."


def write_basic(phrases: Sequence[Phrase], machine: Machine | None) -> str:
    data_line = machine.data_line if machine else Machine.data_line
    sizes = [len(phrase.data) for phrase in phrases]
    body = []
    for phrase in phrases:
        body += [f"REM {plain_name(phrase.name).upper().replace('_', ' ').strip()}, {len(phrase.data)} BYTES"]
        rows = (phrase.data[at : at + ITEMS_IN_LINE] for at in range(0, len(phrase.data), ITEMS_IN_LINE))
        body += [data_line.format(decimal=",".join(map(str, row)), hex=row.hex().upper()) for row in rows]
    body += [f"REM {BLANK_SEAL.upper()}"]  # some machines have no small letters
    room = LAST_LINE - FIRST_DATA_LINE
    step = 10 if 10 * len(body) <= room else 1
    lines = [f"{FIRST_DATA_LINE + step * number} {line}" for number, line in enumerate(body)]
    if machine:
        facts = {"count": sum(sizes), "pieces": len(sizes), "piece_sizes": "".join(f"{size:03}" for size in sizes)}
        lines += machine.program.format(port=machine.port, **facts).splitlines()
        _check_memory(lines, sum(sizes), machine)
    if len(body) > room:
        raise OptionError(f"The speech takes {len(body):,} lines, and a BASIC listing has numbers for {room:,}. {CURE}")
    if machine and machine.longest_piece and len(phrases) > MOST_PIECES:
        raise OptionError(
            f"The speech takes {len(phrases)} strings, and the program for {machine.name} holds {MOST_PIECES}. {CURE}"
        )
    return "".join(f"{line}\n" for line in sorted(lines, key=lambda line: int(line.split()[0])))


def _check_memory(lines: Sequence[str], speech_bytes: int, machine: Machine) -> None:
    if (memory := machine.memory) is None:
        return
    needed = memory.needed_by(lines, speech_bytes)
    if needed > memory.free:
        raise OptionError(
            f"The speech is {speech_bytes:,} bytes. As a BASIC program it needs {needed:,} bytes of memory, and"
            f" {machine.name} has {memory.free:,}. {CURE}"
        )
    if memory.unexpanded and needed + speech_bytes > memory.unexpanded:
        warn(
            f"The program needs the memory expansion: with its strings it takes {needed + speech_bytes:,} bytes,"
            f" and {machine.name} has {memory.unexpanded:,} without."
        )


def write_intybasic(phrases: Sequence[Phrase], codes: Mapping[str, int]) -> str:
    own = {name: theirs for theirs, name in INTYBASIC_NAMES.items()}
    names = {code: own.get(name, name) for name, code in codes.items()}
    if "PA1" not in codes or any(code not in names for phrase in phrases for code in phrase.data):
        raise OptionError(
            "IntyBASIC's VOICE takes allophones or microcode. Give --machine intybasic or --machine intellivision."
        )
    lines = [f"' {BANNER}"]
    for label, phrase in zip(lower_case_names([phrase.name for phrase in phrases]), phrases, strict=True):
        items = [*(names[code] for code in phrase.data), "0"]
        lines += ["", f"' VOICE PLAY {label}", f"{label}:"]
        lines += [f"\tVOICE {','.join(items[at : at + ITEMS_IN_LINE])}" for at in range(0, len(items), ITEMS_IN_LINE)]
    return "\n".join([*lines, ""])
