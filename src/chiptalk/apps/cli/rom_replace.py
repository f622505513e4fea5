"""chiptalk rom replace"""

import dataclasses
import math
from typing import Any

import click

from chiptalk.api.loading import load_for_image
from chiptalk.api.rom.admitting import admitted
from chiptalk.api.rom.image import Rom
from chiptalk.api.rom.space import span_of
from chiptalk.api.speech import Speech, chip_of, converted, encoder_of
from chiptalk.apps.cli.messages import tell
from chiptalk.apps.cli.options import (
    A_FILE,
    force_option,
    input_files,
    outputs_for,
    setting_names,
    sound_options,
    speaker_options,
)
from chiptalk.apps.cli.rom_images import image_options, is_text, opened
from chiptalk.formats.choosing import chosen_number
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.writing import Output
from chiptalk.support.errors import BudgetError, OptionError
from chiptalk.support.files import file_identity, label_of, write_files
from chiptalk.support.overwriting import check_distinct
from chiptalk.support.quantities import address_of

LEAST_RATE_SHARE = 2 / 3  # of the old phrase's bit rate; only the user may ask for less


@click.command()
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
    "--free",
    metavar="START-END",
    multiple=True,
    help="Offsets that the game does not use, such as 0x3000-0x37FF. The phrase may go there.",
)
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
@force_option
@speaker_options
@sound_options
@image_options
def replace(
    phrase: str,
    paths: tuple[str, ...],
    in_place: bool,
    offset: str | None,
    free: tuple[str, ...],
    force: bool,
    **options: Any,
) -> None:
    """Put new speech in the place of one phrase. The image keeps its size and its other phrases.

    \b
      chiptalk rom replace speech.bin --chip tms5200 --phrase 3 --text "Well done" -o new.bin
      chiptalk rom replace game.bin --chip tms5220 --phrase 7 --text "Run" --like game.bin -o new.bin
      chiptalk rom replace samples.bin --chip msm6295 --phrase 5 --data jump.vox --in-place
    """
    for_reading = {"images", "chip", "index", "table", "base", *setting_names()}
    reading = {key: options.pop(key) for key in list(options) if key in for_reading}
    spans = [span_of(text) for text in free]
    sources = {key: value for key in ("text", "recording", "data") if (value := options.pop(key)) is not None}
    if len(sources) != 1:
        raise OptionError("Give one of --text, --recording and --data.")
    if in_place == bool(paths) or len(paths) not in (0, 1, len(reading["images"])):
        raise OptionError("Give -o once, or once for each image, or else --in-place.")
    targets, inputs = paths or reading["images"], input_files()
    is_like_itself = bool(options["like"]) and _is_one_of(options["like"], reading["images"])
    if is_like_itself:
        inputs.remove(options["like"])
    if in_place:
        for path in targets:
            inputs.remove(path)
    check_distinct(targets, inputs)
    outputs = [
        outputs_for(paths=[path], format=None if is_text(path) else "bin", inputs=inputs, force=force or in_place)
        for path in targets
    ]
    for each in outputs:
        each.check([None])
    image, parts = opened(**reading)
    for path, part in zip(reading["images"], parts, strict=True):
        if in_place and is_text(path) and not part.placing:
            raise OptionError(f"--in-place would lose all of {path} but its bytes. Give -o and another file.")
    number = chosen_number({number: speech.name for number, speech in image.phrases.items()}, phrase)
    if offset is not None:
        image = image.starting_at(number, address_of(offset))
    if is_like_itself:  # so that it is read with the same index and settings
        from chiptalk.api.matching.reference import of_phrases

        options["like"] = of_phrases(list(image.phrases.values()), label_of(options["like"]))
    speech = _fitted(image, number, spans, *sources.popitem(), options)
    changed = image.replaced(number, speech, free=spans)
    contents, rest = dict[str, bytes](), changed.data
    for each, part in zip(outputs, parts, strict=False):
        size = len(part.data if len(outputs) > 1 else rest)
        data, rest, (output,) = rest[:size], rest[size:], each.each
        if part.placing and in_place:
            output = Output(output.path, part.placing.format)
        contents |= each.contents_of(output, [Phrase("speech_rom", data, placing=part.placing)])
    write_files(contents)
    start = changed.offsets.get(number, image.offsets[number])
    place = "in the old place" if start == image.offsets[number] else "moved to free space"
    tell(f"Phrase {number}: {speech.describe()}; {place} at 0x{start:04X}")


def _is_one_of(path: str, others: tuple[str, ...]) -> bool:
    return file_identity(path) is not None and file_identity(path) in map(file_identity, others)


def _fitted(image: Rom, number: int, free: list[range], kind: str, source: str, options: dict[str, Any]) -> Speech:
    """At its natural size if there is room for that, and otherwise squeezed, if that leaves it good enough."""
    from chiptalk.api.encoding import encoded, recorded_track, style_of_recordings
    from chiptalk.api.request import Request
    from chiptalk.api.saying import said, style_for

    context = click.get_current_context()
    given = {key: value for key, value in options.items() if context.get_parameter_source(key).name != "DEFAULT"}  # type: ignore[union-attr]
    only_for = {
        "text": {"trim", "data_bit_order"},
        "recording": {"voice", "lexicon", "symbols", "language", "data_bit_order"},
        "data": options.keys() - {"data_bit_order"},
    }[kind] & given.keys()
    if only_for:
        raise OptionError(f"--{min(only_for).replace('_', '-')} does not apply to --{kind}.")
    chip = chip_of(image.phrases[number])
    if kind == "data":
        order = {"bit_order": given["data_bit_order"]} if given else {}
        speech, *more = load_for_image(source, chip, order)
        if more:
            raise OptionError(f"{source} holds {1 + len(more)} phrases. Take one out with `chiptalk convert --phrase`.")
        return converted(admitted(speech, label_of(source), "--data-bit-order {}"), chip)
    room, request = image.room(number, free=free), Request.of(given)
    fixed = dataclasses.replace(chip, given=frozenset(chip.settings))  # the phrase may not choose settings of its own
    like = given.get("like")
    style = style_for(fixed, request, like, joins=True) if kind == "text" else style_of_recordings(fixed, like)
    if style and style.summary:
        tell(style.summary)

    def make(max_bytes: int | None = request.goal.max_bytes) -> Speech:
        goal = dataclasses.replace(request.goal, max_bytes=max_bytes)
        if kind == "text":
            return said(source, fixed, dataclasses.replace(request, goal=goal), style)
        return encoded(recorded_track(source, given.get("trim", False), request), fixed, goal, None, style)

    try:
        speech = make()
    except BudgetError:
        if len(encoder_of(dataclasses.replace(chip, given=frozenset())).cheaper_chips()) == 1:
            raise
        raise OptionError(
            "The phrase does not fit that budget at the image's sample rate, which is the same for all its phrases."
            " Leave out --bitrate and --max-bytes, or shorten the phrase."
        ) from None
    if len(speech.data) <= room:
        return speech
    try:
        squeezed = make(max_bytes=max(room, 1))
    except BudgetError:
        return speech  # `replaced` gives the shortfall
    old_rate = image.phrases[number].bitrate
    least_rate = LEAST_RATE_SHARE * old_rate
    if squeezed.bitrate >= least_rate:
        return squeezed
    try:
        image.replaced(number, speech, free=free)
    except BudgetError as shortfall:
        message = str(shortfall)
        if room < (least := math.ceil(least_rate * squeezed.seconds / 8)) < len(speech.data):
            message += f" At two thirds of the old phrase's bit rate, it would still lack {least - room} bytes."
        message += f" To accept {squeezed.bitrate:.0f} bit/s where the old had {old_rate:.0f}, give --max-bytes {room}."
        raise BudgetError(message, shortfall.least_bytes) from None
    return speech
