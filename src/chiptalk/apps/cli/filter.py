"""chiptalk filter"""

from typing import Any

import click

from chiptalk.apps.cli.messages import show, table
from chiptalk.apps.cli.options import force_option
from chiptalk.audio.analogue.prototypes import KINDS
from chiptalk.chips import find_chip
from chiptalk.support.errors import OptionError
from chiptalk.support.quantities import quantity

USUAL_RATE = 8000


@click.command("filter")
@click.option("--rate", metavar="HZ", help=f"The DAC's sample rate.  [default: the chip's, or {USUAL_RATE}]")
@click.option("--chip", metavar="NAME", help="Take the rate, and the output's impedance, from this chip.")
@click.option("--clock", metavar="HZ", help="The chip's clock, in place of the rate.")
@click.option(
    "--kind", "--type", type=click.Choice(KINDS, case_sensitive=False), default="chebyshev", show_default=True
)
@click.option("--order", type=int, default=5, show_default=True, help="From 1 to 8: 6 dB an octave for each.")
@click.option("--ripple", type=float, metavar="DB", help="A Chebyshev's ripple.  [default: 0.5]")
@click.option("--cutoff", metavar="HZ", help="By default from 0.30 to 0.38 of the rate, by the order.")
@click.option("--series", metavar="E12|E24", default="E24", show_default=True, help="The resistors' stock values.")
@click.option("--source", metavar="OHMS", help="The output's impedance, to size the load for a line input.")
@click.option(
    "-o",
    "--output",
    "paths",
    metavar="FILE",
    multiple=True,
    help="May repeat: .svg for the schematic, .png or .pdf for the response, .cir for a SPICE netlist.",
)
@force_option
def filter_command(
    rate: str | None,
    chip: str | None,
    clock: str | None,
    source: str | None,
    paths: tuple[str, ...],
    force: bool,
    **design: Any,
) -> None:
    """Design the low-pass filter that follows a chip's DAC.

    \b
      chiptalk filter --rate 8000 --order 5 --ripple 0.5
      chiptalk filter --chip msm6295 --kind bessel -o filter.svg -o filter.png -o filter.cir
    """
    from chiptalk.audio.analogue.drawings import labelled_parts
    from chiptalk.audio.analogue.filter import USUAL_SOURCE_OHMS, design_filter, line_load_ohms
    from chiptalk.audio.analogue.parts import marked

    source_ohms: float | None = USUAL_SOURCE_OHMS
    if chip:
        found = find_chip(chip).configure({"rate": rate, "clock": clock})
        rate_hz, source_ohms = found.sample_rate, found.source_ohms
    elif clock:
        raise OptionError("A clock gives a rate only with a chip. Add --chip, or give --rate.")
    else:
        rate_hz = quantity("sample rate", rate or USUAL_RATE, 1_000, 384_000, "Hz")
    if source:
        source_ohms = quantity("source impedance", source, 100, 10_000_000, "ohms")
    filter = design_filter(rate_hz, **design)
    filter.save(*paths, force=force)

    rows = [
        {
            "stage": str(number),
            "f0 Hz": f"{stage.frequency_hz:.0f}",
            "Q": f"{stage.q:.3f}" if stage.q else "RC",
            "in series": ", ".join(resistors),
            "to the output": capacitors[0] if stage.q else "",
            "to ground": capacitors[-1],
        }
        for number, (stage, (resistors, capacitors)) in enumerate(
            zip(filter.stages, labelled_parts(filter), strict=True), 1
        )
    ]
    ripple = f"{filter.ripple_db:.2f} dB of ripple, " if filter.wanted_ripple_db else ""
    lines = [
        f"{filter.title}, for {rate_hz:g} samples a second",
        "Unity-gain Sallen-Key stages, with a follower before the first and after each:",
        "",
        *table(rows, left=list(rows[0])[3:]),
        "",
        f"These parts give {ripple}{filter.gain_db(filter.cutoff_hz):.2f} dB at {filter.cutoff_hz:g} Hz, -3 dB at"
        f" {filter.half_power_hz:.0f} Hz, and {filter.gain_db(rate_hz / 2):.1f} dB at {rate_hz / 2:g} Hz.",
    ]
    if source_ohms:
        load = line_load_ohms(source_ohms, filter.series)
        whose = "the" if chip or source else "an MSM5205's"
        lines.append(
            f"For a line input, load {whose} {marked(source_ohms)} output with {marked(load)} ohms to ground,"
            f" which leaves {load / (load + source_ohms):.3f} of its swing."
        )
    else:
        lines.append("To size the load for a line input, give this chip's output impedance with --source.")
    show([*lines, f"To hear it, give `decode` or `play` --filter {filter}"])
