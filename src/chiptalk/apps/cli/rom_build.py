"""chiptalk rom build"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from chiptalk.api.speech import name_of, phrase_of
from chiptalk.apps.cli.messages import show, tell
from chiptalk.apps.cli.options import (
    A_FILE,
    INDEX_HELP,
    force_option,
    outputs_for,
    player_option,
)
from chiptalk.apps.cli.rom_report import phrom_words, report_on_image, report_on_program
from chiptalk.formats.descriptions import write_description
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.suffixes import LOADABLE_FORMATS, SUFFIXES
from chiptalk.formats.writing import Output, Outputs
from chiptalk.support.errors import OptionError, listed, warn
from chiptalk.support.files import STANDARD_STREAM, write_files
from chiptalk.support.interrupts import tidying_on_ctrl_c

if TYPE_CHECKING:
    from chiptalk.api.vocabulary.building import Build
    from chiptalk.api.vocabulary.file import Vocabulary


@click.command()
@click.argument("path", metavar="VOCABULARY", type=A_FILE)
@click.option(
    "-o",
    "--output",
    "paths",
    metavar="FILE",
    type=A_FILE,
    multiple=True,
    required=True,
    help="May repeat: the image as .bin, .hex or source code, or all its sound as .wav."
    " DIR/ takes a file for each phrase.",
)
@click.option(
    "--format",
    type=click.Choice(list(SUFFIXES), case_sensitive=False),
    metavar="NAME",
    help="The form to write, whatever the suffix.",
)
@click.option(
    "--symbol-file",
    metavar="FILE",
    type=A_FILE,
    multiple=True,
    help="Each phrase's number, offset and size, as .h, .asm, .bas, .py or .json.",
)
@click.option("--chip", metavar="NAME", help="In place of the file's, as are the options below.")
@click.option("--machine", metavar="NAME", help="Brings its own chip, settings and index.")
@click.option("--index", metavar="NAME", help=INDEX_HELP)
@click.option("--max-bytes", type=int, metavar="N", help="The budget, with the index.")
@click.option("--pad-to", type=int, metavar="N", help="Fill the image up to so many bytes with 0xFF.")
@click.option("--split", type=int, metavar="N", help="A file for each EPROM of so many bytes: NAME-1.bin and so on.")
@click.option("--no-cache", is_flag=True, help="Encode every phrase again, and keep nothing.")
@player_option
@force_option
def build(
    path: str,
    paths: tuple[str, ...],
    format: str | None,
    symbol_file: tuple[str, ...],
    no_cache: bool,
    player: bool,
    force: bool,
    **overrides: Any,
) -> None:
    """Make an image from a vocabulary file, within its budget.

    \b
      chiptalk rom build vocabulary.toml -o speech.bin --symbol-file speech.h
    """
    from chiptalk.api.vocabulary import building
    from chiptalk.api.vocabulary.file import read_vocabulary
    from chiptalk.apps.cli.batch import progress_bar
    from chiptalk.formats.symbols import write_symbols

    vocabulary = read_vocabulary(path, overrides)
    inputs = [path, *vocabulary.files]
    outputs = outputs_for(
        paths=paths, format=format, machine=vocabulary.machine, inputs=inputs, force=force, player=player
    )
    symbols = Outputs(symbol_file, default="c", machine=vocabulary.machine).each
    has_an_image = not all(output.needs_phrases(outputs.machine, None) for output in outputs.each)
    has_a_player = any(output.is_player for output in outputs.each)
    if symbols and has_a_player and not has_an_image:
        raise OptionError(
            "A symbol file describes a ROM image, and a player has its own table, which numbers the phrases from 0."
            " Leave out --symbol-file or --player."
        )
    for output in symbols:
        if output.is_folder:
            raise OptionError(f"A symbol file is one file, and {output.path} is a folder.")
        write_symbols([], output.format)
    unsplit = [output for output in outputs.each if not _is_split(output, vocabulary, outputs)]
    outputs.check_files({output: output.files([]) for output in [*unsplit, *symbols]})
    with progress_bar() as progress, tidying_on_ctrl_c():  # what has been encoded goes into the cache
        made = building.build(vocabulary, None if no_cache or path == STANDARD_STREAM else Path(path), progress)

    files = {output: _image_files(made, vocabulary, outputs, output) for output in outputs.each}
    places, phroms = _symbols(made, vocabulary)
    files |= {output: {output.path: write_symbols(places, output.format, phroms).encode()} for output in symbols}
    outputs.check_files(files)
    contents = {name: content for each in files.values() for name, content in each.items()}
    write_files(contents, folders=[output.path for output in outputs.each if output.is_folder])
    for output in outputs.each:
        if output not in unsplit:
            _warn_of_old_parts(Path(output.path), contents)
    has_a_program = has_a_player or any(output.format in LOADABLE_FORMATS for output in outputs.each)
    if has_a_program and not has_an_image and not symbols:
        report = report_on_program(made)
    else:
        report = report_on_image(made, vocabulary, has_a_player)
    if STANDARD_STREAM in contents:
        for line in report:
            tell(line)
    else:
        show(report)


def _symbols(made: "Build", vocabulary: "Vocabulary") -> tuple[list[tuple[str | None, int, range]], list[int]]:
    """Each phrase's name, number and place, and any PHROM's number. Within a PHROM, they are that PHROM's own."""
    places, words = [], phrom_words(made, vocabulary)
    for number, speech in made.phrases.items():
        place = made.places[number]
        own_number, origin = (words[number].word, words[number].phrom_start) if words else (number, 0)
        places.append((speech.name, own_number, range(place.start - origin, place.stop - origin)))
    return places, [word.phrom for word in words.values()]


def _is_split(output: Output, vocabulary: "Vocabulary", outputs: Outputs) -> bool:
    holds_image = not output.needs_phrases(outputs.machine, None)
    return bool(vocabulary.split) and holds_image and output.path != STANDARD_STREAM


def _image_files(made: "Build", vocabulary: "Vocabulary", outputs: Outputs, output: Output) -> dict[str, bytes]:
    if output.needs_phrases(outputs.machine, None):
        return outputs.contents_of(output, list(map(phrase_of, made.phrases.values())))
    if not _is_split(output, vocabulary, outputs):
        comment = write_description(made.chip, len(made.image), None)
        return outputs.contents_of(
            output, [Phrase(f"{name_of(output.path) or 'speech'}_rom", made.image, comment=comment)]
        )
    whole, size = Path(output.path), vocabulary.split or len(made.image)
    starts = range(0, len(made.image), size)
    digits = len(str(len(starts)))  # so that the names sort in order
    contents: dict[str, bytes] = {}
    for number, start in enumerate(starts, 1):
        part = Output(str(whole.with_stem(f"{whole.stem}-{number:0{digits}}")), output.format)
        contents |= outputs.contents_of(part, [Phrase(f"{whole.stem}_{number}", made.image[start : start + size])])
    return contents


def _warn_of_old_parts(whole: Path, written: Iterable[str]) -> None:
    """They are left alone, since we cannot be sure that they are ours."""
    a_part = re.compile(f"{re.escape(whole.stem)}-[0-9]+{re.escape(whole.suffix)}")
    old = {path for path in whole.parent.glob("*") if a_part.fullmatch(path.name)} - set(map(Path, written))
    if old:
        warn(f"This image has no part called {listed(sorted(old), 'or')}. Delete what is left from an earlier build.")
