"""chiptalk inspect"""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from chiptalk.api.selection import numbered_phrases
from chiptalk.api.speech import Speech, name_of, speech_of
from chiptalk.apps.cli.data import read_runs, selection_in
from chiptalk.apps.cli.messages import show, table, tell, titled
from chiptalk.apps.cli.options import A_FILE, data_options, force_option, input_files, warn_of_misfit
from chiptalk.chips.ranking import Reading, ranked
from chiptalk.formats.phrase import Phrase
from chiptalk.support.errors import OptionError, listed
from chiptalk.support.files import write_files
from chiptalk.support.overwriting import check_distinct, check_replaceable, is_our_picture

MOST_READINGS = 3


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print everything, for another program to read.")
@click.option("-o", "--output", metavar="FILE", type=A_FILE, help="Draw the phrase, as .png, .svg or .pdf.")
@click.option("--original", metavar="RECORDING", type=A_FILE, help="Draw this recording beside it.")
@force_option
@data_options
def inspect(path: str, as_json: bool, output: str | None, original: str | None, force: bool, **reading: Any) -> None:
    """Show the phrases in a file, their frames and their faults. With no chip, rank the likely ones.

    \b
      chiptalk inspect mystery.asm
      chiptalk inspect hello.bin --chip tms5220
      chiptalk inspect hello.bin --chip tms5220 -o hello.png --original hello.wav
    """
    if original and not output:
        raise OptionError("--original is for a plot. Name one with -o, such as -o plot.png.")
    numbered = numbered_phrases(read_runs(path, reading), name_of(path), selection_in(reading))
    phrases = list(numbered.values())
    readings = [] if phrases[0].chip else ranked([speech.data for speech in phrases])[:MOST_READINGS]
    if output:
        _draw(phrases, readings, output, original, force)
    if as_json:
        likely = {} if phrases[0].chip else {"likely": [_reading_as_json(reading) for reading in readings]}
        show([json.dumps({"phrases": [phrase_as_json(speech) for speech in phrases], **likely})])
        return
    warn_of_misfit(phrases)
    if not output:
        show(_one_phrase(phrases[0]) if len(phrases) == 1 else overview(numbered))
        show(() if phrases[0].chip else _guesses(readings, phrases))
    if not output and (len(phrases) > 1 or not phrases[0].chip):
        wanted = [] if phrases[0].chip else ["--chip"]
        if len(phrases) > 1:
            wanted.append("--phrase")
        tell(f"Add {' and '.join(wanted)} to see the frames.")


def overview(numbered: Mapping[int, Speech], more: Mapping[int, Mapping[str, str]] | None = None) -> list[str]:
    """A row for each phrase, and then each kind of fault once, with its cure."""
    rows, cures = [], dict[str, str]()
    for number, speech in numbered.items():
        row = {"phrase": str(number), "name": speech.name or "", **(more or {}).get(number, {})}
        rows.append(row := row | {"bytes": str(len(speech.data))})
        if speech.chip:
            faults = speech.faults()
            row |= {"seconds": f"{speech.seconds:.2f}", "bit/s": f"{speech.bitrate:.0f}"}
            row["faults"] = " ".join(fault.kind for fault in faults)
            cures = {
                each.kind: f"Fault {each.kind}, as in {speech.name or number}: {each.message}" for each in faults
            } | cures
    return [*table(rows, ["name", "faults"]), *cures.values()]


def phrase_as_json(speech: Speech) -> dict[str, object]:
    phrase: dict[str, object] = {"name": speech.name, "hex": speech.data.hex()}
    if speech.chip:
        phrase |= {
            "chip": speech.chip,
            "settings": _settings_as_json(speech.settings),
            "bytes": len(speech.data),
            "seconds": speech.seconds,
            "bitrate": speech.bitrate,
            "faults": [vars(fault) for fault in speech.faults()],
            "frames": [vars(frame) for frame in speech.frames()],
        }
    return phrase


def _one_phrase(speech: Speech) -> Iterator[str]:
    yield titled(speech)
    if not speech.chip:
        return
    if frames := speech.frames():
        yield from table([{"frame": str(number), **frame.cells()} for number, frame in enumerate(frames)], ["kind"])
    for fault in speech.faults():
        yield f"Fault: {fault.message}"


def _guesses(readings: list[Reading], phrases: list[Speech]) -> Iterator[str]:
    if not readings:
        yield "No chip fits these bytes better than chance. They may be too few, or not speech."
        return
    yield "The likely chips, with the bits of evidence for each:"
    for place, reading in enumerate(readings, 1):
        kin = f"; {listed(reading.kin)} read it alike" if reading.kin and place == 1 else ""
        yield f"{place}. {reading.options} ({reading.bits:.0f}){kin}"
    best = readings[0]
    if len(phrases) == 1:
        speech = speech_of(Phrase(None, phrases[0].data, best.chip))
        yield f"As the first: {speech.describe()}"
        yield from (f"Fault: {fault.message}" for fault in speech.faults())


def _reading_as_json(reading: Reading) -> dict[str, object]:
    settings = _settings_as_json(reading.chip.settings)
    return {"chip": reading.chip.name, "settings": settings, "options": reading.options, "bits": round(reading.bits, 1)}


def _settings_as_json(settings: Mapping[str, object]) -> dict[str, object]:
    return {name: value.hex() if isinstance(value, bytes) else value for name, value in settings.items()}


def _draw(phrases: list[Speech], readings: list[Reading], path: str, original: str | None, force: bool) -> None:
    from chiptalk.api.encoding import recording_of
    from chiptalk.api.plotting import PLOT_SUFFIXES, plot

    speech, suffix = phrases[0], Path(path).suffix.lower()
    if suffix not in PLOT_SUFFIXES:
        raise OptionError(f"A plot's name must end in {listed(PLOT_SUFFIXES, 'or')}.")
    if len(phrases) > 1:
        raise OptionError(f"A plot shows one phrase, and there are {len(phrases)}. Choose one with --phrase.")
    if not speech.chip:
        raise OptionError(
            f"A plot needs the chip. {f'It looks like {readings[0].options}.' if readings else 'Give --chip.'}"
        )
    check_distinct([path], input_files())
    check_replaceable(path, force, is_our_picture)
    write_files({path: plot(speech, recording_of(original) if original else None, suffix[1:])})
    tell(titled(speech))
