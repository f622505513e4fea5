"""chiptalk tone"""

from typing import Any

import click

from chiptalk.api import hardware
from chiptalk.apps.cli.options import machine_option, output_options, outputs_for, setting_options, write_out


@click.command()
@click.option("--chip", metavar="NAME", help="Any of Oki's.  [default: msm5205]")
@click.option(
    "--volts", type=float, metavar="0.85|1.5|2.6", default=1.5, show_default=True, help="Peak to peak, at 5 V."
)
@click.option("--seconds", type=float, default=1.0, show_default=True)
@output_options()
@machine_option
@setting_options(for_encoding=True)
def tone(chip: str | None, writing: dict[str, Any], **options: Any) -> None:
    """Write a test tone from Oki's data book, at a sixth of the sample rate.

    \b
      chiptalk tone --chip msm5205 --volts 2.6 -o tone.h
    """
    outputs, phrases = outputs_for(**writing), [hardware.tone(chip or "msm5205", **options)]
    write_out(phrases, outputs)
