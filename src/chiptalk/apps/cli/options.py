"""The options that several commands share. Those for settings are built from the registry."""

import glob
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

import click

from chiptalk.api.speech import Speech, chip_of, phrase_of
from chiptalk.apps.cli.messages import summarise, tell
from chiptalk.chips import DEFAULT_CHIP, all_chips, chip_of_files, find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.rendering import Rendering
from chiptalk.chips.common.settings import Image
from chiptalk.chips.ranking import better_reading
from chiptalk.formats.reading import INPUT_FORMATS
from chiptalk.formats.suffixes import BINARY_FORMATS, SUFFIXES
from chiptalk.formats.writing import Outputs
from chiptalk.machines import find_machine, with_preset
from chiptalk.search.goal import EFFORTS
from chiptalk.support.errors import OptionError, warn
from chiptalk.support.files import STANDARD_STREAM
from chiptalk.tts.voice.piper_names import files_of_voice
from chiptalk.tts.voice.presets import VOICES

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

# Every other file that a command is given is an input.
OUTPUT_PARAMETERS = ("paths", "output", "symbol_file", "work", "trace")


class FileName(click.Path):
    """The shells of Windows do not expand `~`."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(os.path.expanduser(value) if _is_windows() else value, param, ctx)  # noqa: PTH111


A_FILE = FileName(readable=False, allow_dash=True)


def _is_windows() -> bool:
    return sys.platform == "win32"


def expanded_patterns(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    """Nor do they expand `*.wav`. Click would do that to every argument, even to text such as `*now*`."""
    if not _is_windows():
        return names
    files: list[str] = []
    for name in names:
        matches = [] if Path(name).exists() else sorted(glob.glob(name, recursive=True))  # noqa: PTH207
        files += matches or [name]
    return tuple(files)


force_option = click.option("--force", is_flag=True, help="Replace a file that chiptalk did not write.")


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def setting_options(prefix: str = "", for_encoding: bool = False) -> Decorator:
    """An option for each setting that any chip has. The chip checks the value, so here it stays text, or None."""
    settings, placeholders = {}, defaultdict[str, list[str]](list)
    for setting in (setting for chip in all_chips() for setting in chip.options):
        if for_encoding or not setting.for_encoding:
            settings[setting.name] = setting
            placeholders[setting.name] += (setting.placeholder or "").split("|")
    return together(
        *(
            click.option(
                setting.option.replace("--", f"--{prefix}"),
                is_flag=setting.placeholder is None,
                default=None,
                type=A_FILE if isinstance(setting, Image) else None,
                metavar="|".join(dict.fromkeys(placeholders[name])),
                help=setting.help,
                hidden=bool(prefix),
            )
            for name, setting in settings.items()
        )
    )


def gathered(keyword: str, **parameters: str) -> Decorator:
    """Hands some options to the command as one dictionary. `parameters` gives each key the option's name."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_dictionary(**options: Any) -> Any:
            dictionary = {key: options.pop(name) for key, name in parameters.items()}
            return command(**options, **{keyword: dictionary})

        return with_dictionary

    return decorate


def machine_option(command: Command) -> Command:
    """Fills in the chip and its settings from the preset, and tells the outputs whose syntax to write."""

    @wraps(command)
    def with_machine(machine: str | None, **options: Any) -> Any:
        chip, settings = with_preset(machine, options["chip"], settings_in(options))
        return command(**options | settings | {"chip": chip})

    return plain_machine_option(with_machine)


def plain_machine_option(command: Command) -> Command:
    """Tells the outputs whose syntax to write, and leaves the chip and its settings to the command."""

    @wraps(command)
    def with_outputs_told(machine: str | None, **options: Any) -> Any:
        holder = options.get("writing", options)
        if machine and holder.get("filter"):
            holder["filter"] = find_machine(machine).filter_named(holder["filter"])
        if "writing" in options:
            options["writing"] |= {"machine": machine}
        return command(machine=machine, **options)

    help = "A preset for the chip, its clock, the bit order and the syntax; see `chiptalk machines`."
    return click.option("--machine", metavar="NAME", help=help)(with_outputs_told)


def setting_names() -> set[str]:
    return {setting.name for chip in all_chips() for setting in chip.options}


rendering_options = together(
    click.option(
        "--signal",
        metavar="NAME",
        help="Take the sound from elsewhere: staircase for the DAC's steps, or one that `chiptalk chips NAME` lists.",
    ),
    click.option(
        "--filter",
        metavar="KIND[,order=N,...]",
        help="Put the sound through a board's low-pass filter, such as chebyshev,order=5; see `chiptalk filter`.",
    ),
)

INDEX_HELP = "The layout: vm61002, ti99, acorn, speak-and-spell, philips, sp0256, msm6295 or chiptalk."
BOARDS_HELP = "Games have pointers, nmk112, nmk112-unpaged, fixed-64k, fixed-128k, fixed-192k or fixed-224k."

layout_options = together(
    click.option(
        "--index",
        metavar="NAME",
        help=f"{INDEX_HELP} {BOARDS_HELP} none scans for TI streams. By default each is tried.",
    ),
    click.option("--table", metavar="ADDRESS", help="Where a game's own table of pointers to TI data lies."),
    click.option("--base", metavar="ADDRESS", help="Where that game's CPU sees the image's first byte."),
)

data_options = together(
    click.argument("path", metavar="DATA", type=A_FILE),
    click.option("--chip", metavar="NAME", help="The chip that the data is for; see `chiptalk chips`."),
    plain_machine_option,
    click.option("--phrase", metavar="NAME|N", help="Only this phrase, by name or by number from 1."),
    click.option("--through-stops", is_flag=True, help="Play on through TI's stop frames, to the end of the bytes."),
    layout_options,
    click.option(
        "--input-format",
        "format",
        type=click.Choice(INPUT_FORMATS, case_sensitive=False),
        help="How to read DATA, where its suffix and content do not settle it.",
    ),
    setting_options(),
)


player_option = click.option(
    "--player",
    is_flag=True,
    help="Put the --machine's own routine for speaking, and a table of phrases, in a source file.",
)


def output_options(required: bool = True) -> Decorator:
    return together(
        click.option(
            "-o",
            "--output",
            "paths",
            metavar="FILE",
            type=A_FILE,
            multiple=True,
            required=required,
            help="May repeat. The suffix picks the form: .bin, .h, .asm, .bas, .hex, .csv and others for the bytes,"
            " .wav or .flac for the sound, and a --machine's own disc, tape or cartridge, such as .ssd."
            " DIR/ takes a file for each phrase, and - is standard output.",
        ),
        click.option(
            "--format",
            "output_format",
            type=click.Choice(list(SUFFIXES), case_sensitive=False),
            metavar="NAME",
            help=f"The form to write, whatever the suffix: {', '.join(SUFFIXES)}.",
        ),
        click.option(
            "--wav-rate", type=int, metavar="HZ", help="Resample the sound. By default it keeps the chip's samples."
        ),
        player_option,
        rendering_options,
        force_option,
        gathered(
            "writing",
            format="output_format",
            **{key: key for key in ("paths", "wav_rate", "signal", "filter", "force", "player")},
        ),
    )


budget_options = together(
    click.option("--bitrate", type=float, metavar="N", help="At most so many bits a second."),
    click.option("--max-bytes", type=int, metavar="N", help="At most so many bytes for each phrase."),
    click.option(
        "--effort", type=click.Choice(EFFORTS, case_sensitive=False), default="normal", help="Time against quality."
    ),
    click.option(
        "--gain",
        type=float,
        metavar="DB",
        help="Louder or quieter: than the usual level for text, or than itself for a recording.",
    ),
)

sound_options = together(
    budget_options,
    click.option(
        "--speed", type=float, default=1.0, metavar="X", help="Speak so many times as fast, at the same pitch."
    ),
    click.option("--pitch", type=float, default=0.0, metavar="SEMITONES", help="Raise or lower the voice."),
    click.option("--monotone", type=float, metavar="HZ", help="Speak on one note."),
    click.option(
        "--like",
        metavar="FILE",
        type=FileName(readable=False),
        help="Match the level and bit rate of this speech data or recording, and for text its pitch, pace and timbre.",
    ),
)

language_options = together(
    click.option("--language", metavar="en|fr|de|it|es", help="All but English need the program eSpeak NG."),
    click.option(
        "--lexicon",
        metavar="FILE",
        type=FileName(readable=False),
        help="Your own words: on each line, one and then its phones.",
    ),
)

spelling_options = together(
    language_options,
    click.option(
        "--symbols",
        metavar="arpabet|ipa|gi|lord|ssi",
        type=str.lower,
        help="The text is phones in that alphabet, not words. gi, lord and ssi are for those chips.",
    ),
)

speaker_options = together(
    spelling_options,
    click.option(
        "--voice",
        metavar="NAME",
        default="default",
        help=f"Who speaks: {', '.join(VOICES)}; or a Piper voice, by name or path.",
    ),
)

target_options = together(
    click.option(
        "--chip", metavar="NAME", help=f"The chip to encode for; see `chiptalk chips`.  [default: {DEFAULT_CHIP}]"
    ),
    machine_option,
    click.option("--name", help="What to call the phrase. By default, after its file or its first words."),
    setting_options(for_encoding=True),
)

encoding_options = together(sound_options, target_options)


def refuse_file_options(writing: dict[str, Any], **others: object) -> None:
    own = {"format": writing["format"], "wav_rate": writing["wav_rate"], "player": writing["player"] or None}
    for name, value in (own | others).items():
        if value is not None:
            raise OptionError(f"--{name.replace('_', '-')} is for a file. Name one with -o, or leave it out to listen.")


def settings_in(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's options that are some chip's settings."""
    names = setting_names()
    return {name: value for name, value in options.items() if name in names}


def chip_to_encode_for(name: str | None, options: Mapping[str, Any], writing: Mapping[str, Any]) -> Chip:
    """Its settings and the way to render it are checked here, before any long work and once for a whole batch."""
    if name is None:
        name = chip_of_files(*writing["paths"]) or DEFAULT_CHIP
    chip = find_chip(name).configure(settings_in(options))
    Rendering(chip, writing["signal"], writing["filter"])
    return chip


def input_files() -> list[str]:
    """Every file that the present command was given to read."""
    context, files = click.get_current_context(), list[str]()
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if value and isinstance(parameter.type, click.Path) and parameter.name not in OUTPUT_PARAMETERS:
            files += value if isinstance(value, tuple) else [value]
        elif parameter.name == "voice":
            files += files_of_voice(str(value))
    return files


def outputs_for(**writing: Any) -> Outputs:
    outputs = Outputs(**{"inputs": input_files(), **writing})
    for output in outputs.each:
        if output.path == STANDARD_STREAM and output.format in BINARY_FORMATS and sys.stdout.isatty():
            raise OptionError("Will not send raw bytes to a terminal. Redirect them, or give --format hex.")
    return outputs


def write_out(phrases: Sequence[Speech], outputs: Outputs) -> None:
    outputs.write(list(map(phrase_of, phrases)))
    report_written(phrases, outputs)


def report_written(phrases: Sequence[Speech], outputs: Outputs) -> None:
    summarise(phrases)
    warn_of_wrong_suffixes(phrases[0].chip, outputs)


def warn_of_wrong_suffixes(chip: str | None, outputs: Outputs) -> None:
    for output in outputs.each:
        owner = chip_of_files(output.path)
        if owner and chip not in (None, owner):
            warn(f"{output.path} holds {chip} data, but its suffix says {owner}.")


def warn_of_misfit(phrases: Sequence[Speech]) -> None:
    if phrases[0].chip is None:
        return
    chip = chip_of(phrases[0])
    if better := better_reading([each.data for each in phrases if chip_of(each) == chip], chip):
        warn(f"The data fits {better.options} much better than it fits this.")


def hint_at_talkie(chip: str | None, outputs: Outputs) -> None:
    if (
        chip is None
        and not chip_of_files(*(output.path for output in outputs.each))
        and any(output.format == "c" for output in outputs.each)
    ):
        tell(
            f"Hint: this array is for a real {DEFAULT_CHIP.upper()}. For Arduino's Talkie library, which sounds quite"
            " different, add --chip talkie."
        )
