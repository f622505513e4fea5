"""The scores of docs/quality.md: encode, decode the bytes in a separate process, and run the reference scorer.

Needs $CHIPTALK_REFERENCE_DATA, and a Python that has the packages which its tools/score lists.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

CHIPTALK = Path(sys.executable).with_name("chiptalk")


class Row(NamedTuple):
    chip: str  # the options that both commands take
    source: str = ""  # the options of `encode` alone, or the folder of a peer's streams
    heard_as: str = ""  # the options of `decode` alone


ROWS = [
    Row("--chip tms5220"),
    Row("--chip tms5220", heard_as="--model mame"),
    Row("--chip tms5220", "--effort best"),
    Row("--chip tms5220", "--effort fast"),
    Row("--chip tms5220", "--bitrate 900"),
    Row("--chip tms5220", "videotools-tms5220"),
    Row("--chip tms5220", "python_wizard-tms5220"),
    Row("--chip tms5220 --model mame"),
    Row("--chip tms5220 --model mame", "videotools-tms5220"),
    Row("--chip tms5220 --model mame", "python_wizard-tms5220"),
    Row("--chip tms5220c --frame-rate variable"),
    Row("--chip tms5200"),
    Row("--chip tms5100"),
    Row("--chip tms5100", "--effort fast"),
    Row("--chip tms5100", "python_wizard-tms5100"),
    Row("--chip talkie"),
    Row("--chip talkie", "--effort fast"),
    Row("--chip talkie", "videotools-tms5220"),
    Row("--chip sp0256"),
    Row("--chip sp0256", heard_as="--model unrounded"),
    Row("--chip sp0256", "--bitrate 1400"),
    Row("--chip sp0256-al2"),
    Row("--chip mea8000"),
    Row("--chip mea8000", heard_as="--model mame"),
    Row("--chip mea8000", "--bitrate 1000"),
    Row("--chip mea8000 --ending dummy", "mea8000-encoder-compact"),
    Row("--chip ssi263"),
    Row("--chip msm5205"),
    Row("--chip msm5205 --rate 6000"),
    Row("--chip msm5205 --packing tight"),
    Row("--chip msm5205-compressed"),
]


def output_of(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the interpreter for the scorer")
    parser.add_argument("--words", action="store_true", help="also the word error rate, at some minutes a row")
    parser.add_argument("--recordings", type=Path, help="another folder of FLAC files; leaves out the peers")
    parser.add_argument("--only", default="", help="just the rows whose options hold this text")
    arguments = parser.parse_args()
    reference = Path(os.environ.get("CHIPTALK_REFERENCE_DATA") or parser.error("set CHIPTALK_REFERENCE_DATA"))
    recordings = arguments.recordings or reference / "speech"

    for chip, source, heard_as in ROWS:
        is_peer = source[:1].isalpha()
        if (is_peer and arguments.recordings) or arguments.only not in f"{chip} {source}":
            continue
        with tempfile.TemporaryDirectory() as folder:
            if is_peer:
                for path in (reference / "peers" / source).glob("*.bin"):
                    shutil.copy(path, folder)
            else:
                output_of(CHIPTALK, "encode", *recordings.glob("*.flac"), *f"{chip} {source}".split(), "-o", folder)
            for path in sorted(Path(folder).glob("*.bin")):
                output_of(CHIPTALK, "decode", path, *f"{chip} {heard_as}".split(), "-o", path.with_suffix(".wav"))
            scorer = (arguments.python, reference / "tools/score", "likeness", recordings, folder)
            scores = json.loads(output_of(*scorer, *["--words"] * arguments.words).splitlines()[-1])
        cells = [
            f"{chip} {source}".strip() + (f", heard under {heard_as}" if heard_as else ""),
            *(scores.get(key, "") for key in ("bits_per_second", "stoi", "pesq", "wer")),
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
