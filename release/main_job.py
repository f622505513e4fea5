"""What every installation must be able to do, however it was made and whatever it runs on."""

import subprocess
import sys
import tempfile
import wave
from collections.abc import Callable
from pathlib import Path

from release.checkout import CHECKOUT

EXAMPLES = CHECKOUT / "examples"
CHIPS = ("tms5220", "talkie", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm6295")  # between them, every encoder
TEXT = "Go, Zorblax"  # a word from the dictionary and one that is not in it, so that it needs every data file
LEAST_SECONDS = 0.5
QUICKLY = "--effort=fast"  # it runs under emulators too


def main_job(chiptalk: Callable[..., object], folder: Path) -> bytes:
    """`chiptalk` runs the command in `folder`. Gives the bytes that it made of the example recording."""
    chiptalk("encode", EXAMPLES / "dashwood.flac", "--chip", "tms5220", QUICKLY, "-o", "phrase.bin", "-o", "phrase.h")
    for chip in CHIPS:
        chiptalk("say", TEXT, "--chip", chip, "-o", f"{chip}.bin", "-o", f"{chip}.wav")
        with wave.open(str(folder / f"{chip}.wav")) as sound:
            if sound.getnframes() < LEAST_SECONDS * sound.getframerate() or not any(sound.readframes(-1)):
                sys.exit(f"The {chip} did not speak in {folder}.")
    chiptalk("decode", "tms5220.bin", "--chip", "tms5220", "-o", "again.wav")
    if (folder / "again.wav").read_bytes() != (folder / "tms5220.wav").read_bytes():
        sys.exit(f"The sound is not what the bytes make, in {folder}.")
    chiptalk("sing", EXAMPLES / "daisy.txt", "--machine", "mockingboard", "-o", "song.asm")
    chiptalk("filter", "-o", "filter.svg")
    return (folder / "phrase.bin").read_bytes()


def main() -> None:
    """Tries the chiptalk command that is on the PATH."""
    with tempfile.TemporaryDirectory() as folder:
        main_job(lambda *arguments: subprocess.run(["chiptalk", *arguments], cwd=folder, check=True), Path(folder))


if __name__ == "__main__":
    main()
