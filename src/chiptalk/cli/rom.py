"""chiptalk rom build, list, extract and replace"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from chiptalk.chips import chip_of_files, find_chip
from chiptalk.cli.inspect import overview, phrase_as_json
from chiptalk.cli.messages import show, table, tell
from chiptalk.cli.options import (
    files_in,
    machine_option,
    output_options,
    outputs_for,
    setting_names,
    setting_options,
    sound_options,
    speaker_options,
    together,
    write_out,
)
from chiptalk.errors import BudgetError, InputError, OptionError, listed, warn
from chiptalk.files import STANDARD_STREAM, label_of, read_bytes, write_files
from chiptalk.formats.choosing import chosen_number
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX, SOUND_FORMATS, SUFFIXES
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.formats.writing import Outputs
from chiptalk.loading import load_for_image, load_placed
from chiptalk.quantities import address_of
from chiptalk.roms.admitting import admitted
from chiptalk.roms.records import Placing
from chiptalk.roms.rom import Rom
from chiptalk.speech import Speech, encode, name_of

if TYPE_CHECKING:
    from chiptalk.vocabulary.building import Build
    from chiptalk.vocabulary.file import Vocabulary

A_FILE = click.Path(readable=False, allow_dash=True)
INDEX_HELP = "The layout: vm61002, ti99, acorn, speak-and-spell, philips, sp0256, msm6295 or chiptalk."

image_options = together(
    click.argument("images", metavar="IMAGE...", nargs=-1, required=True, type=A_FILE),
    click.option("--chip", metavar="NAME", help="The chip that the image is for."),
    machine_option,
    click.option("--index", metavar="NAME", help=f"{INDEX_HELP} none scans for TI streams. By default each is tried."),
    setting_options(),
)


class _Part(NamedTuple):
    """One file of an image."""

    path: str
    data: bytes
    placing: Placing | None


@click.group()
def rom() -> None:
    """Build, list and change ROM images.

    \b
      chiptalk rom build vocabulary.toml -o speech.bin
      chiptalk rom list speech.bin --chip tms5200
    """


@rom.command()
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
            parts = {
                str(Path(output.path).with_name(f"{stem}-{n}{suffix}")): [Speech(data, name=f"{stem}_{n}")]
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


@rom.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print everything, for another program to read.")
@image_options
def list_phrases(as_json: bool, **options: Any) -> None:
    """Show the phrases in an image, which may lie in several files.

    \b
      chiptalk rom list tmc0351.bin tmc0352.bin --chip tms5100
    """
    image, _ = _opened(**options)
    if as_json:
        phrases = [
            phrase_as_json(speech) | {"number": number, "offset": image.offsets[number]}
            for number, speech in image.phrases.items()
        ]
        show(
            [
                json.dumps(
                    {"phrases": phrases, "index": image.index, "bit_order": image.bit_order, "faults": image.faults}
                )
            ]
        )
        return
    how = "no index, so they were found by scanning" if image.index == "none" else f"the index {image.index}"
    show(overview(image.phrases, {number: {"offset": f"0x{at:04X}"} for number, at in image.offsets.items()}))
    show([f"{len(image.phrases)} phrases in {len(image.data)} bytes, with {how}; bit order {image.bit_order}"])


@rom.command()
@output_options()
@click.option("--phrase", metavar="NAME|N", help="Only this one.")
@image_options
def extract(writing: dict[str, Any], phrase: str | None, **options: Any) -> None:
    """Write an image's phrases as data or as sound.

    \b
      chiptalk rom extract speech.bin --chip tms5200 -o words/ --format wav
    """
    outputs, (image, _) = outputs_for(**writing), _opened(**options)
    names = {number: speech.name for number, speech in image.phrases.items()}
    phrases = [
        Speech(
            speech.data,
            speech.chip,
            name=speech.name or f"{name_of(options['images'][0]) or 'phrase'}_{number}",
            **speech.settings,
        )
        for number in (names if phrase is None else [chosen_number(names, phrase)])
        if (speech := image.phrases[number])
    ]
    outputs.check([speech.name for speech in phrases], [*options["images"], *files_in(options)])
    write_out(phrases, outputs)


@rom.command()
@click.option("--phrase", metavar="NAME|N", required=True, help="The one to replace.")
@click.option("--text", help="Say this in its place.")
@click.option("--recording", metavar="FILE", type=A_FILE, help="Encode this in its place.")
@click.option("--data", metavar="FILE", type=A_FILE, help="Put these bytes in its place.")
@click.option(
    "--data-bit-order",
    type=click.Choice(["chip", "reversed"], case_sensitive=False),
    help="That of --data. --bit-order is the image's.",
)
@click.option("--offset", metavar="N", help="Where the old phrase starts in an image with no index, such as 0x12C.")
@click.option(
    "-o",
    "--output",
    "paths",
    metavar="FILE",
    type=A_FILE,
    multiple=True,
    help="The new image: one file, or one for each IMAGE.",
)
@click.option("--in-place", is_flag=True, help="Write over IMAGE, which must be raw, Intel HEX or S-records.")
@click.option("--trim", is_flag=True, help="Leave out the recording's silence at both ends.")
@speaker_options
@sound_options
@image_options
def replace(phrase: str, paths: tuple[str, ...], in_place: bool, offset: str | None, **options: Any) -> None:
    """Put new speech in the place of one phrase. The image keeps its size and its other phrases.

    \b
      chiptalk rom replace speech.bin --chip tms5200 --phrase 3 --text "Well done" -o new.bin
      chiptalk rom replace samples.bin --chip msm6295 --phrase 5 --data jump.vox --in-place
    """
    reading = {key: options.pop(key) for key in list(options) if key in {"images", "chip", "index", *setting_names()}}
    sources = {key: value for key in ("text", "recording", "data") if (value := options.pop(key)) is not None}
    if len(sources) != 1:
        raise OptionError("Give one of --text, --recording and --data.")
    if in_place == bool(paths) or len(paths) not in (0, 1, len(reading["images"])):
        raise OptionError("Give -o once, or once for each image, or else --in-place.")
    targets = paths or reading["images"]
    outputs = [outputs_for(paths=[path], format=None if _is_text(path) else "bin") for path in targets]
    for each in outputs:
        each.check([None], [*reading["images"] * bool(paths), *(sources[key] for key in sources.keys() - {"text"})])
    image, parts = _opened(**reading)
    for part in parts:
        if in_place and _is_text(part.path) and not part.placing:
            raise OptionError(f"--in-place would lose all of {part.path} but its bytes. Give -o and another file.")
    number = chosen_number({number: speech.name for number, speech in image.phrases.items()}, phrase)
    if offset is not None:
        image = image.starting_at(number, address_of(offset))
    speech = _fitted(image, number, *sources.popitem(), options)
    changed = image.replaced(number, speech)
    contents, rest = dict[str, bytes](), changed.data
    for each, part in zip(outputs, parts, strict=False):
        size = len(part.data if len(outputs) > 1 else rest)
        data, rest, (output,) = rest[:size], rest[size:], each.each
        format = part.placing.format if part.placing and in_place else output.format
        if part.placing and format in ("ihex", "srec"):
            contents[output.path] = part.placing.written(data, format)
        else:
            contents |= each.contents([Speech(data, name="speech_rom")])
    write_files(contents)
    start = image.offsets[number]
    if image.index != "none":
        start = changed.offsets.get(number, start)
    elif offset is None:
        warn(
            f"The image has no index, so 0x{start:04X} is a guess at where the phrase starts. If it is early, other"
            " bytes have been overwritten. Give the true start with --offset."
        )
    place = "in the old place" if start == image.offsets[number] else "moved to free space"
    tell(f"Phrase {number}: {speech.describe()}; {place} at 0x{start:04X}")


def _fitted(image: Rom, number: int, kind: str, source: str, options: dict[str, Any]) -> Speech:
    """At its natural size if there is room for that, and otherwise as large as there is room for."""
    from chiptalk.roms.replacing import shortfall
    from chiptalk.saying import say

    context = click.get_current_context()
    given = {key: value for key, value in options.items() if context.get_parameter_source(key).name != "DEFAULT"}  # type: ignore[union-attr]
    only_for = {
        "text": {"trim", "data_bit_order"},
        "recording": {"voice", "lexicon", "symbols", "language", "data_bit_order"},
        "data": options.keys() - {"data_bit_order"},
    }[kind] & given.keys()
    if only_for:
        raise OptionError(f"--{min(only_for).replace('_', '-')} does not apply to --{kind}.")
    settings: dict[str, Any] = dict(image.phrases[number].settings)
    if kind == "data":
        order = {"bit_order": given["data_bit_order"]} if given else {}
        speech, *more = load_for_image(source, find_chip(image.chip), **settings | order)
        if more:
            raise OptionError(f"{source} holds {1 + len(more)} phrases. Take one out with `chiptalk convert --phrase`.")
        return admitted(speech, label_of(source), "--data-bit-order {}").convert(image.chip, **settings)
    make: Callable[..., Speech]
    make, room = say if kind == "text" else encode, image.room(number)
    speech = make(source, image.chip, **given, **settings)
    given["max_bytes"] = max(room, 1)
    try:
        return speech if len(speech.data) <= room else make(source, image.chip, **given, **settings)
    except BudgetError as error:
        raise shortfall(error.least_bytes, room) from None


def _is_text(path: str) -> bool:
    return FORMAT_OF_SUFFIX.get(Path(path).suffix.lower(), "bin") not in ("bin", *SOUND_FORMATS)


def _opened(images: tuple[str, ...], **options: Any) -> tuple[Rom, list[_Part]]:
    parts = list(map(_part_in, images))
    options["chip"] = options["chip"] or chip_of_files(*images)
    try:
        image = Rom(b"".join(part.data for part in parts), **options)
    except InputError as error:
        raise InputError(f"In {listed(map(label_of, images))}: {error}") from None
    for fault in image.faults:
        warn(fault)
    return image, parts


def _part_in(path: str) -> _Part:
    """Dumps have all manner of suffixes, such as .u3, and are raw unless theirs is a text format's."""
    if not _is_text(path):
        return _Part(path, read_bytes(path, LARGEST_FILE), None)
    (first, *more), placing = load_placed(path)
    if more:
        raise InputError(
            f"{path} holds {1 + len(more)} arrays, and an image is one. Take it out with"
            f" `chiptalk convert {path} --phrase {first.name or 1} -o image.bin`."
        )
    return _Part(path, first.data, placing)
