"""chiptalk sing"""

from typing import Any

import click

from chiptalk.api.speech import name_of
from chiptalk.apps.cli.messages import tell
from chiptalk.apps.cli.options import (
    A_FILE,
    budget_options,
    chip_to_encode_for,
    hint_at_talkie,
    language_options,
    output_options,
    outputs_for,
    refuse_file_options,
    target_options,
    write_out,
)


@click.command()
@click.argument("score", type=A_FILE)
@click.option("--track", metavar="N|NAME", help="Of a MIDI file. By default, the one whose notes go with the lyrics.")
@click.option("--chords", metavar="highest|lowest", type=str.lower, help="Which note of a chord to sing.")
@click.option("--lyrics", metavar="TEXT", help="Words in place of the score's own, a syllable a note. Empty, it hums.")
@click.option("--transpose", metavar="SEMITONES|best", help="best takes the key that suits the chip's pitch steps.")
@click.option("--vibrato", type=float, default=0.0, metavar="CENTS", help="Its depth, such as 30.")
@click.option("--speed", type=float, default=1.0, metavar="X", help="Times the score's tempo.")
@click.option("--trim", is_flag=True, help="Leave out the rest before the first note.")
@click.option("--lead", type=float, metavar="BEATS", help="A rest in front, so that the song lines up with bars.")
@click.option("--voice", metavar="default|high|low", default="default", help="Who sings.")
@language_options
@output_options(required=False)
@budget_options
@target_options
def sing(score: str, chip: str | None, transpose: str | None, writing: dict[str, Any], **options: Any) -> None:
    """Sing a MIDI file or a text score, or with no lyrics hum it. With no -o it plays.

    \b
      chiptalk sing daisy.mid --chip sp0256 -o daisy.wav
      chiptalk sing examples/daisy.txt --chip tms5220 --transpose best -o daisy.h
    """
    from chiptalk.api import singing
    from chiptalk.apps.cli.batch import progress_bar

    chip_name, outputs = chip_to_encode_for(chip, options, writing).name, None
    if writing["paths"]:
        outputs = outputs_for(**writing)
        outputs.check([options["name"] or name_of(score)])
    else:
        refuse_file_options(writing, name=options["name"])

    def report_lead(seconds: float) -> None:
        if options["lead"]:
            tell(f"The song has a lead of {seconds:.2f} s. In a sequencer, start it that much early.")
        elif seconds:
            tell(
                f"The song has a lead of {seconds:.2f} s, to make room for its first sounds. To line it up with a"
                " sequencer's bars, give --lead 1 and start it one beat early."
            )

    with progress_bar() as progress:
        speech = singing.sing(
            score, chip_name, transpose=transpose or 0, progress=progress, report_lead=report_lead, **options
        )
    if outputs:
        write_out([speech], outputs)
        hint_at_talkie(chip, outputs)
    else:
        speech.play(signal=writing["signal"], filter=writing["filter"])
