"""chiptalk rom build"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from chiptalk.cli.messages import show, table, tell
from chiptalk.cli.options import (
    A_FILE,
    outputs_for,
)
from chiptalk.cli.rom_images import INDEX_HELP
from chiptalk.files import STANDARD_STREAM, write_files
from chiptalk.formats.suffixes import SOUND_FORMATS, SUFFIXES
from chiptalk.formats.writing import Outputs
from chiptalk.speech import Speech, name_of

if TYPE_CHECKING:
    from chiptalk.vocabulary.building import Build
    from chiptalk.vocabulary.file import Vocabulary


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
@click.option("--machine", metavar="NAME")
@click.option("--index", metavar="NAME", help=INDEX_HELP)
@click.option("--max-bytes", type=int, metavar="N", help="The budget, with the index.")
@click.option("--pad-to", type=int, metavar="N", help="Fill the image up to so many bytes with 0xFF.")
@click.option("--split", type=int, metavar="N", help="A file for each EPROM of so many bytes: NAME-1.bin and so on.")
@click.option("--no-cache", is_flag=True, help="Encode every phrase again, and keep nothing.")
def build(
    path: str,
    paths: tuple[str, ...],
    format: str | None,
    symbol_file: tuple[str, ...],
    no_cache: bool,
    **overrides: Any,
) -> None:
    """Make an image from a vocabulary file, within its budget.

    \b
      chiptalk rom build vocabulary.toml -o speech.bin --symbol-file speech.h
    """
    from chiptalk.cli.batch import progress_bar
    from chiptalk.formats.symbols import write_symbols
    from chiptalk.vocabulary import building
    from chiptalk.vocabulary.file import read_vocabulary

    vocabulary = read_vocabulary(path, overrides)
    inputs = [path, *(file for wanted in vocabulary.phrases for file in wanted.files)]
    outputs = outputs_for(paths=paths, format=format, machine=vocabulary.machine)
    symbols = Outputs(symbol_file, default="c", machine=vocabulary.machine)
    for each in (outputs, symbols):
        each.check([None], inputs)
    for output in symbols.each:
        write_symbols([], output.format)
    with progress_bar() as progress:
        made = building.build(vocabulary, None if no_cache or path == STANDARD_STREAM else Path(path), progress)
    places = [(speech.name, number, made.places[number]) for number, speech in made.phrases.items()]
    contents = _image_files(made, vocabulary, outputs, inputs)
    contents |= {output.path: write_symbols(places, output.format).encode() for output in symbols.each}
    write_files(contents, folders=[output.path for output in outputs.each if output.is_folder])
    for line in _report(made, vocabulary):
        tell(line) if STANDARD_STREAM in contents else show([line])


def _image_files(made: "Build", vocabulary: "Vocabulary", outputs: Outputs, inputs: list[str]) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}
    size = vocabulary.split or len(made.image)
    for output in outputs.each:
        stem, suffix = Path(output.path).stem, Path(output.path).suffix
        if output.is_folder or output.format in (*SOUND_FORMATS, "csv"):
            parts = {output.path: list(made.phrases.values())}
        elif vocabulary.split and output.path != STANDARD_STREAM:
            pieces = enumerate((made.image[at : at + size] for at in range(0, len(made.image), size)), 1)
            digits = len(str(-(-len(made.image) // size)))  # so that the names sort in order
            parts = {
                str(Path(output.path).with_name(f"{stem}-{n:0{digits}}{suffix}")): [Speech(data, name=f"{stem}_{n}")]
                for n, data in pieces
            }
        else:
            parts = {output.path: [Speech(made.image, name=f"{name_of(output.path) or 'speech'}_rom")]}
        for part, phrases in parts.items():
            one = Outputs([part], output.format, machine=vocabulary.machine)
            one.check([speech.name for speech in phrases], inputs)
            contents |= one.contents(phrases)
    return contents


def _report(made: "Build", vocabulary: "Vocabulary") -> list[str]:
    rows = [
        {
            "phrase": str(number),
            "name": speech.name or "",
            "offset": f"0x{made.places[number].start:04X}",
            "bytes": str(len(made.places[number])),
            "seconds": f"{speech.seconds:.2f}",
            "bit/s": f"{speech.bitrate:.0f}",
        }
        for number, speech in made.phrases.items()
    ]
    first, budget = next(iter(made.phrases.values())), vocabulary.max_bytes
    share = f" of {budget} ({100 * made.used_bytes / budget:.1f} %)" if budget else ""
    index_bytes = made.used_bytes - sum(map(len, made.places.values()))
    options = f"--chip {first.chip} {vocabulary.chip.spelled(first.settings)}".strip()
    return [
        *table(rows, ["name"]),
        f"{made.used_bytes} bytes{share}, with {index_bytes} for the index {vocabulary.index.NAME}",
        f"Play it with {options}",
    ]
