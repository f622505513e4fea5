"""The word error rates of `say` in docs/quality.md, from a separate decode of the bytes. Each row takes some minutes.

Needs $CHIPTALK_REFERENCE_DATA, and a Python that has the packages which its tools/score lists.
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path

import soundfile
from quality import CHIPTALK, output_of

RECOGNISERS = ["openai/whisper-small", "facebook/wav2vec2-base-960h"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "chips",
        nargs="*",
        default=["tms5220", "tms5200", "tms5100", "talkie", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm6295"],
    )
    parser.add_argument("--python", default=sys.executable, help="the interpreter for the scorer")
    parser.add_argument("--text", type=Path, help="other lines to say, such as benchmarks/phrases.txt")
    parser.add_argument("--voice", help="another voice than the usual one")
    parser.add_argument("--first", type=int, help="only so many lines")
    parser.add_argument("--rom", type=Path, help="your own dump, for sp0256-al2")
    parser.add_argument("--codes", type=Path, help="play these lines of decimal codes, in place of what `say` gives")
    arguments = parser.parse_args()
    reference = Path(os.environ.get("CHIPTALK_REFERENCE_DATA") or parser.error("set CHIPTALK_REFERENCE_DATA"))
    text = arguments.text or reference / "speech/sentences.txt"
    lines = text.read_text().splitlines()[: arguments.first]
    rom = ["--rom", arguments.rom] if arguments.rom else []
    voice = ["--voice", arguments.voice] if arguments.voice else []

    for chip in arguments.chips:
        with tempfile.TemporaryDirectory() as folder:
            bits = seconds = 0
            for number, line in enumerate(lines):
                data, sound = Path(folder, f"{number:03}.bin"), Path(folder, f"{number:03}.wav")
                if arguments.codes:
                    data.write_bytes(bytes(map(int, arguments.codes.read_text().splitlines()[number].split())))
                else:
                    output_of(CHIPTALK, "say", line, "--chip", chip, *voice, "-o", data)
                output_of(CHIPTALK, "decode", data, "--chip", chip, *rom, "-o", sound)
                bits, seconds = bits + 8 * data.stat().st_size, seconds + soundfile.info(sound).duration
            scorer = (arguments.python, reference / "tools/score", "words", "-v", text, folder)
            rates = []
            for model in RECOGNISERS:
                *misheard, scores = output_of(*scorer, "--first", str(len(lines)), "--model", model).splitlines()
                print(*misheard, sep="\n", file=sys.stderr)
                rates.append(str(json.loads(scores)["wer"]))
        pace = 60 * len(" ".join(lines).split()) / seconds
        print(f"| {chip} | {bits / seconds:.0f} | {pace:.0f} | {' | '.join(rates)} |", flush=True)


if __name__ == "__main__":
    main()
