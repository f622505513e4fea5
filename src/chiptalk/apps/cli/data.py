"""chiptalk decode and play"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import click

from chiptalk.api.loading import load, read_data
from chiptalk.api.selection import MOST_STRAY_BYTES, Selection, unplayed_bytes
from chiptalk.api.speech import Speech, name_of, renamed
from chiptalk.apps.cli.messages import tell, titled
from chiptalk.apps.cli.options import (
    data_options,
    output_options,
    outputs_for,
    rendering_options,
    settings_in,
    warn_of_misfit,
    write_out,
)
from chiptalk.chips.common.chip import Fault
from chiptalk.chips.ranking import ranked
from chiptalk.formats.phrase import NO_CHIP
from chiptalk.support.errors import OptionError, warn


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
    phrases = load_for_sound(path, reading)
    outputs.check([speech.name for speech in phrases])
    warn_of_faults(phrases)
    write_out(phrases, outputs)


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
        warn_of_faults(phrases)
        for speech in phrases:
            sound = speech.render(signal=signal, filter=filter)
            loudspeaker.wait()
            tell(titled(speech))
            loudspeaker.play(sound)


def read_runs(path: str, reading: dict[str, Any]) -> list[Speech]:
    """`reading` has the options of `data_options`."""
    return read_data(path, reading["format"], reading["machine"], reading["chip"], settings_in(reading))


def selection_in(reading: dict[str, Any]) -> Selection:
    return Selection(*(reading[field.name] for field in fields(Selection)))


def load_for_sound(path: str, reading: dict[str, Any]) -> list[Speech]:
    phrases = named_after(path, load(path, **reading))
    if phrases[0].chip is None:
        likely = ranked([speech.data for speech in phrases])
        raise OptionError(
            f"Speech data does not say which chip it is for. It looks like {likely[0].options}." if likely else NO_CHIP
        )
    warn_of_misfit(phrases)
    return phrases


def named_after(path: str, phrases: Sequence[Speech]) -> list[Speech]:
    """Bytes that have no name in their file are called after it."""
    return [renamed(speech, speech.name or name_of(path)) for speech in phrases]


def warn_of_faults(phrases: Sequence[Speech]) -> None:
    """Each kind once, as `inspect` words it."""
    by_kind = defaultdict[str, list[tuple[Speech, Fault]]](list)
    for speech in phrases:
        for fault in speech.faults():
            by_kind[fault.kind].append((speech, fault))
    for (speech, fault), *others in by_kind.values():
        if len(phrases) == 1:
            warn(fault.message)
        else:
            warn(f"In {speech.name}{f' and {len(others)} more' if others else ''}: {fault.message}")
    for speech in phrases:
        if (unplayed := unplayed_bytes(speech)) > MOST_STRAY_BYTES:
            warn(
                f"{speech.name or 'The data'} has {unplayed} bytes after its stop frame, which do not look like speech."
                " To hear them all the same, give --through-stops."
            )
            break
