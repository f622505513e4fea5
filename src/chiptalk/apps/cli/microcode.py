"""chiptalk assemble and disassemble"""

from typing import Any

import click

from chiptalk.api.loading import load
from chiptalk.api.speech import Speech, name_of
from chiptalk.apps.cli.options import A_FILE, force_option, output_options, outputs_for, write_out
from chiptalk.formats.reading import INPUT_FORMATS
from chiptalk.support.files import STANDARD_STREAM, write_files
from chiptalk.support.overwriting import check_distinct, check_replaceable
from chiptalk.support.plain_text import read_text
from chiptalk.support.seal import BLANK_SEAL, sealed

CHIP = "sp0256"


@click.command()
@click.argument("path", metavar="SOURCE", type=A_FILE)
@output_options()
def assemble(path: str, writing: dict[str, Any]) -> None:
    """Turn SP0256 microcode as text into a ROM image.

    \b
      chiptalk assemble word.txt -o word.rom -o word.wav
    """
    from chiptalk.chips.sp0256.assembler import assemble

    outputs = outputs_for(**writing)
    outputs.check([name_of(path)])
    write_out([Speech(assemble(read_text(path)), CHIP, name=name_of(path), bit_order="chip")], outputs)


@click.command()
@click.argument("path", metavar="IMAGE", type=A_FILE)
@click.option("-o", "--output", metavar="FILE", default=STANDARD_STREAM, help="By default, standard output.")
@click.option("--phrase", metavar="NAME|N", help="Which array of a source file.")
@click.option(
    "--input-format", "format", type=click.Choice(INPUT_FORMATS, case_sensitive=False), help="How to read IMAGE."
)
@force_option
def disassemble(path: str, output: str, phrase: str | None, format: str | None, force: bool) -> None:
    """Show an SP0256 ROM image as microcode, which `assemble` takes.

    \b
      chiptalk disassemble word.rom -o word.txt
    """
    from chiptalk.chips.sp0256.disassembler import disassemble

    check_distinct([output], [path])
    check_replaceable(output, force)
    image, *others = load(path, phrase=phrase, format=format)
    if others:
        raise click.UsageError(f"{path} holds {1 + len(others)} phrases. Choose one with --phrase.")
    seal = "" if output == STANDARD_STREAM else f"; {BLANK_SEAL}\n"
    write_files({output: sealed((disassemble(image.data) + seal).encode())})
