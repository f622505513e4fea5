"""chiptalk encode"""

import sys
from typing import Any

import click

from chiptalk import speech
from chiptalk.audio.chatter import libraries_silenced
from chiptalk.cli.messages import tell
from chiptalk.cli.options import (
    A_FILE,
    check_chip_options,
    chip_to_encode_for,
    encoding_options,
    files_in,
    hint_at_talkie,
    output_options,
    outputs_for,
    write_out,
)
from chiptalk.errors import OptionError
from chiptalk.files import STANDARD_STREAM
from chiptalk.fitting.goal import Goal
from chiptalk.formats.phrase import made_unique
from chiptalk.workers import Progress


@click.command()
@click.argument("recordings", nargs=-1, required=True, type=A_FILE)
@output_options()
@click.option("--trim", is_flag=True, help="Leave out the silence at both ends.")
@encoding_options
def encode(
    recordings: tuple[str, ...],
    chip: str | None,
    writing: dict[str, Any],
    name: str | None,
    **options: Any,
) -> None:
    """Turn recordings into a chip's bytes.

    Takes WAV, FLAC, Ogg, MP3 and AIFF files, or - for standard input.

    \b
      chiptalk encode hello.wav --chip tms5220 -o hello.bin -o preview.wav
      chiptalk encode words/*.wav --chip talkie --trim -o words.h
    """
    from chiptalk.cli.batch import run_batch
    from chiptalk.track.track import Prosody

    if name and len(recordings) > 1:
        raise OptionError("--name is for one recording. With several, each phrase takes its file's name.")
    if recordings.count(STANDARD_STREAM) > 1:
        raise OptionError("Standard input can be read only once.")
    chip_name, outputs = chip_to_encode_for(chip, writing["paths"]), outputs_for(**writing)
    check_chip_options(chip_name, options, outputs)
    Goal(options["bitrate"], options["max_bytes"], options["effort"], options["gain"])
    Prosody(options["speed"], options["pitch"], options["monotone"])
    names = made_unique(name or speech.name_of(path) or "phrase" for path in recordings)
    outputs.check(names, [*recordings, *files_in(options)])

    def job(index: int, progress: Progress) -> speech.Speech:
        return speech.encode(recordings[index], chip_name, name=names[index], progress=progress, **options)

    with libraries_silenced():
        phrases = run_batch(job, len(recordings))
    if phrases:
        write_out(phrases, outputs)
        hint_at_talkie(chip, outputs)
    if len(phrases) < len(recordings):
        if len(recordings) > 1:
            tell(f"{len(recordings) - len(phrases)} of the {len(recordings)} recordings could not be encoded.")
        sys.exit(1)
