"""chiptalk decode, play and convert"""

from typing import Any

import click

from chiptalk.chips.ranking import ranked
from chiptalk.chips.settings import given_names
from chiptalk.cli.messages import tell, titled
from chiptalk.cli.options import (
    data_options,
    files_in,
    output_options,
    outputs_for,
    rendering_options,
    setting_options,
    warn_of_misfit,
    write_out,
)
from chiptalk.errors import OptionError, listed, warn
from chiptalk.formats.writing import Outputs
from chiptalk.loading import load, load_whole
from chiptalk.machines import with_preset
from chiptalk.speech import NO_CHIP, Speech, name_of, renamed


@click.command()
@output_options()
@data_options
def decode(path: str, writing: dict[str, Any], **reading: Any) -> None:
    """Write the sound that a chip makes of some data.

    \b
      chiptalk decode hello.bin --chip tms5220 -o hello.wav
      chiptalk decode vocabulary.cpp --chip talkie -o words/
    """
    outputs = outputs_for(**writing, default="wav")
    _write(load_for_sound(path, reading), outputs, [path, *files_in(reading)])


@click.command()
@rendering_options
@data_options
def play(path: str, signal: str | None, filter: str | None, **reading: Any) -> None:
    """Play data on the loudspeaker, as the chip would.

    \b
      chiptalk play vocabulary.cpp --chip talkie --phrase danger
    """
    from chiptalk.audio.playback import Loudspeaker

    phrases = load_for_sound(path, reading)
    with Loudspeaker() as loudspeaker:
        for speech in phrases:
            sound = speech.render(signal=signal, filter=filter)
            loudspeaker.wait()
            tell(titled(speech))
            loudspeaker.play(sound)


@click.command()
@output_options()
@data_options
@click.option("--to-chip", metavar="NAME", help="Move the phrases to this chip.")
@click.option("--to-machine", metavar="NAME", help="Move them to this machine's chip, and write its syntax.")
@click.option("--repair", is_flag=True, help="Cure overload and missing endings, with the least change.")
@setting_options("to-", for_encoding=True)
def convert(path: str, writing: dict[str, Any], to_machine: str | None, repair: bool, **options: Any) -> None:
    """Write data in another format, or for another chip.

    A change of format alone keeps every byte, and needs no --chip. Each of a chip's settings has a twin for the
    output, such as --to-rate, --to-model and --to-pad.

    \b
      chiptalk convert hello.bin -o hello.h
      chiptalk convert word.h --chip tms5220 --repair -o mended.h
      chiptalk convert dump.bin --chip tms5200 --bit-order reversed --to-bit-order chip -o word.bin
      chiptalk convert hello.bin --chip tms5220 --to-chip talkie -o hello.h
    """
    outputs = outputs_for(**writing | ({"machine": to_machine} if to_machine else {}))
    inputs = [path, *files_in(options)]
    changes = {name.removeprefix("to_"): options.pop(name) for name in list(options) if name.startswith("to_")}
    chip, settings = with_preset(to_machine, changes.pop("chip"), changes)
    changes = {"chip": chip, **settings}
    keeps_bytes = options["phrase"] is None and not repair and set(given_names(changes)) <= {"bit_order", "pad"}
    phrases = _load_named(path, options, whole=keeps_bytes and not any(output.is_folder for output in outputs.each))
    if repair:
        phrases = [_repaired(speech) for speech in phrases]
    if given_names(changes):
        outputs.check([speech.name for speech in phrases], inputs)
        phrases = [speech.convert(**changes) for speech in phrases]
    _write(phrases, outputs, inputs)


def _repaired(speech: Speech) -> Speech:
    before = speech.faults()
    if misread := [fault for fault in before if fault.kind.endswith("-order")]:
        raise OptionError(f"{speech.name} cannot be repaired as it is being read. {misread[0].message}")
    mended = speech.repaired()
    left = mended.faults()
    if cured := [fault.kind for fault in before if fault.kind not in {each.kind for each in left}]:
        tell(f"{speech.name}: cured {listed(cured)}")
    for fault in left:
        warn(f"{speech.name} still has a fault. {fault.message}")
    return mended


def load_for_sound(path: str, reading: dict[str, Any]) -> list[Speech]:
    phrases = _load_named(path, reading)
    if phrases[0].chip is None:
        likely = ranked([speech.data for speech in phrases])
        raise OptionError(
            f"Speech data does not say which chip it is for. It looks like {likely[0].options}." if likely else NO_CHIP
        )
    warn_of_misfit(phrases)
    return phrases


def _load_named(path: str, reading: dict[str, Any], whole: bool = False) -> list[Speech]:
    """Bytes that have no name in their file are called after it."""
    chip, phrase, format = (reading.pop(key) for key in ("chip", "phrase", "format"))
    phrases = (
        load_whole(path, chip, format, reading) if whole else load(path, chip, phrase=phrase, format=format, **reading)
    )
    return [renamed(speech, speech.name or name_of(path)) for speech in phrases]


def _write(phrases: list[Speech], outputs: Outputs, inputs: list[str]) -> None:
    outputs.check([speech.name for speech in phrases], inputs)
    write_out(phrases, outputs)
