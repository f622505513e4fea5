"""chiptalk run"""

from pathlib import Path
from typing import Any

import click

from chiptalk.api.loading import for_machine, outranks_machine, read_data
from chiptalk.api.speech import phrase_of
from chiptalk.apps.cli.messages import tell
from chiptalk.apps.cli.options import A_FILE, force_option, outputs_for, setting_options
from chiptalk.audio.sound import sound_file
from chiptalk.formats.number_list import read_list
from chiptalk.formats.suffixes import SOUND_FORMATS
from chiptalk.formats.text import TextError
from chiptalk.support.errors import InputError, OptionError
from chiptalk.support.files import write_files
from chiptalk.support.quantities import address_of

NOT_CODE = (".asm", ".s", ".z80", ".a80", ".tap", ".tzx", ".sna", ".p")
TAPE_START = b"\x13\0\0\0"  # of a .tap file under any name: the 19 bytes of a BASIC program's header follow


@click.command()
@click.argument("path", metavar="PROGRAM", type=A_FILE)
@click.option(
    "--machine", metavar="NAME", required=True, help="One with a Z80 board. harvey:191 sets that board's port."
)
@click.option(
    "-o",
    "--output",
    "paths",
    metavar="FILE",
    type=A_FILE,
    multiple=True,
    help="The sound, as .wav or .flac. With none, it plays.",
)
@click.option(
    "--load", metavar="ADDRESS", help="Where the program goes. By default, where its records say, or else 32768."
)
@click.option("--start", metavar="ADDRESS", help="Where it is called. By default, its first byte.")
@click.option("--data", metavar="ADDRESS=FILE", multiple=True, help="More bytes for the memory. May repeat.")
@click.option("--string", metavar="CODES|FILE", help="Sinclair BASIC's first variable, S$, such as 53,39,43,58,64.")
@click.option("--cycles", type=int, metavar="N", help="Stop with an error after so many. By default, a minute's worth.")
@click.option("--filter", metavar="KIND[,order=N,...]", help="A low-pass filter, or board for the board's own.")
@click.option("--wav-rate", type=int, metavar="HZ", help="Resample the sound.")
@force_option
@setting_options()
def run(
    path: str,
    machine: str,
    paths: tuple[str, ...],
    load: str | None,
    start: str | None,
    data: tuple[str, ...],
    string: str | None,
    filter: str | None,
    wav_rate: int | None,
    force: bool,
    **options: Any,
) -> None:
    """Run Z80 machine code against a speech board, and give the sound.

    \b
      chiptalk run routine.bin --machine lord-spectrum --string 53,39,43,58,64 -o hello.wav
      chiptalk run program.hex --machine harvey
    """
    from chiptalk.api import running
    from chiptalk.audio.playback import Loudspeaker
    from chiptalk.chips.common.rendering import through_filter

    outputs = outputs_for(
        paths=paths, default="wav", machine=machine, wav_rate=wav_rate, filter=filter if paths else None, force=force
    )
    if any(output.format not in SOUND_FORMATS or output.is_folder for output in outputs.each):
        raise OptionError("A run gives sound. End the output in .wav or .flac.")
    if not all("=" in each for each in data):
        raise OptionError("--data takes an address and a file, such as 40000=hello.bin.")
    files = {address_of(each.partition("=")[0]): each.partition("=")[2] for each in data}
    outputs.check([None], [*files.values(), string or ""])
    if Path(path).suffix.lower() in NOT_CODE:
        raise InputError(f"{path} is a source or a tape, and `run` takes machine code. Assemble it to a .bin or .hex.")
    program = read_data(path)
    if program[0].data.startswith(TAPE_START):
        raise InputError(f"{path} is a Spectrum's tape, and `run` takes machine code. Load it in an emulator.")
    placing = phrase_of(program[0]).placing
    usual_load = placing.base if placing else running.USUAL_LOAD
    sound = running.run(
        b"".join(part.data for part in program),
        machine,
        load=usual_load if load is None else address_of(load),
        start=None if start is None else address_of(start),
        memory={address: _bytes_in(file, machine) for address, file in files.items()},
        string=None if string is None else _codes_or_file(string, machine),
        **options,
    )
    if filter:
        sound = through_filter(sound, outputs.machine.filter_named(filter) if outputs.machine else filter)
    write_files(
        {output.path: sound_file(sound.resampled(wav_rate or sound.rate), output.format) for output in outputs.each}
    )
    tell(f"{machine}, {sound.seconds:.2f} s")
    if not paths:
        with Loudspeaker() as loudspeaker:
            loudspeaker.play(sound)


def _bytes_in(path: str, machine: str) -> bytes:
    """Speech that names its own chip is converted for the machine. Any other bytes stay as they are."""
    phrases = read_data(path)
    if outranks_machine(phrases, None, {}):
        phrases = for_machine(phrases, machine)
    return b"".join(speech.data for speech in phrases)


def _codes_or_file(text: str, machine: str) -> bytes:
    try:
        return read_list(text, 10)[0].data
    except TextError:
        return _bytes_in(text, machine)
