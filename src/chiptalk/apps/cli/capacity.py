"""chiptalk capacity"""

import sys

import click

from chiptalk.apps.cli.messages import show, table
from chiptalk.apps.cli.options import A_FILE
from chiptalk.chips.oki.capacity import PARTS, Part, find_part
from chiptalk.support.errors import OptionError, check_range
from chiptalk.support.quantities import quantity


@click.command()
@click.argument("part", required=False)
@click.argument("recordings", nargs=-1, type=A_FILE)
@click.option(
    "--seconds", type=float, multiple=True, help="The length of a phrase, in place of a recording. May repeat."
)
@click.option("--rate", metavar="HZ", help="The sample rate.  [default: the part's usual one]")
@click.option("--bits", type=int, metavar="3|4", help="The width of a code, where the part has a choice.")
@click.option(
    "--memory", type=int, metavar="KIB", help="The memory on your board, for a part that has none of its own."
)
def capacity(
    part: str | None,
    recordings: tuple[str, ...],
    seconds: tuple[float, ...],
    rate: str | None,
    bits: int | None,
    memory: int | None,
) -> None:
    """Say how many seconds fit in one of Oki's parts, and whether your phrases do.

    The exit status is 1 if they do not.

    \b
      chiptalk capacity
      chiptalk capacity msm6243 hello.wav goodbye.wav
      chiptalk capacity msm5205 --memory 64 --rate 16000 --seconds 7.5
    """
    from chiptalk.api.encoding import recording_of

    rate_hz = None if rate is None else quantity("sample rate", rate, 1_000, 48_000, "Hz")
    if part is None:
        if seconds or bits:
            raise OptionError("Name the part first, as in `chiptalk capacity msm6243 --seconds 3`.")
        rows = [_row(each.fitted(rate_hz, None, None if each.memory_bits else memory)) for each in PARTS]
        show(table(rows, left=["part", "notes"]))
        return
    fitted = find_part(part).fitted(rate_hz, bits, memory)
    if fitted.seconds is None:
        raise OptionError(f"The {fitted.name} has no memory of its own. Give your board's in KiB, with --memory.")
    for length in seconds:
        check_range("length", length, 0.001, 1e6, "seconds")
    lengths = [*seconds, *(recording_of(path).seconds for path in recordings)]
    fits, verdict = fitted.verdict(lengths)
    show([*table([_row(fitted)], left=["part", "notes"]), *([verdict] if lengths else [])])
    if not fits:
        sys.exit(1)


def _row(part: Part) -> dict[str, str]:
    return {
        "part": part.name,
        "bits": str(part.code_bits[0]),
        "rate Hz": f"{part.rate:g}",
        "band Hz": f"{part.bandwidth_hz:.0f}",
        "kbit": f"{part.memory_bits / 1024:.0f}" if part.memory_bits else "-",
        "phrases": str(part.phrases or "-"),
        "seconds": f"{part.seconds:.2f}" if part.seconds else "-",
        "compressed": f"{part.compressed_seconds:.1f}" if part.compressed_seconds else "-",
        "notes": part.notes,
    }
