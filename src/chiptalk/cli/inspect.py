"""chiptalk inspect"""

import json
from collections.abc import Iterator
from typing import Any

import click

from chiptalk.cli.messages import show, table, tell, titled
from chiptalk.cli.options import data_options
from chiptalk.loading import load_numbered
from chiptalk.speech import Speech


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print everything, for another program to read.")
@data_options
def inspect(path: str, as_json: bool, **reading: Any) -> None:
    """Show the phrases in a file, their frames and their faults.

    \b
      chiptalk inspect hello.bin --chip tms5220
      chiptalk inspect vocabulary.cpp --json
    """
    numbered = load_numbered(path, **reading)
    phrases = list(numbered.values())
    if as_json:
        show([json.dumps({"phrases": [_as_json(speech) for speech in phrases]})])
    elif len(phrases) == 1:
        show(_one_phrase(phrases[0]))
    else:
        show(table([_overview(number, speech) for number, speech in numbered.items()], ["name", "faults"]))
    if not as_json and (len(phrases) > 1 or not phrases[0].chip):
        wanted = ["--chip"] * (not phrases[0].chip) + ["--phrase"] * (len(phrases) > 1)
        tell(f"Add {' and '.join(wanted)} to see the frames.")


def _one_phrase(speech: Speech) -> Iterator[str]:
    yield titled(speech)
    if not speech.chip:
        return
    if frames := speech.frames():
        yield from table([{"frame": str(number), **frame.cells()} for number, frame in enumerate(frames)], ["kind"])
    for fault in speech.faults():
        yield f"Fault: {fault.message}"


def _overview(number: int, speech: Speech) -> dict[str, str]:
    row = {"phrase": str(number), "name": speech.name or "", "bytes": str(len(speech.data))}
    if speech.chip:
        row["seconds"], row["bit/s"] = f"{speech.seconds:.2f}", f"{speech.bitrate:.0f}"
        row["faults"] = " ".join(fault.kind for fault in speech.faults())
    return row


def _as_json(speech: Speech) -> dict[str, object]:
    phrase: dict[str, object] = {"name": speech.name, "hex": speech.data.hex()}
    if speech.chip:
        phrase |= {
            "chip": speech.chip,
            "settings": {
                name: value.hex() if isinstance(value, bytes) else value for name, value in speech.settings.items()
            },
            "bytes": len(speech.data),
            "seconds": speech.seconds,
            "bitrate": speech.bitrate,
            "faults": [vars(fault) for fault in speech.faults()],
            "frames": [vars(frame) for frame in speech.frames()],
        }
    return phrase
