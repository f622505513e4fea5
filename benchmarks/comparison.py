"""The speed of this installation of chiptalk against another's, for encoding and decoding on every family.

    python benchmarks/comparison.py OTHER/bin/python [CHIP...]

Each installation runs in a process of its own, through the public interface alone. The two take turns on one core,
and the least CPU time of each counts, so that other work on the machine does little harm.
"""

import argparse
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import soundfile

import chiptalk

CHIPS = ("tms5220", "talkie", "mea8000", "sp0256", "sp0256-al2", "ssi263", "msm5205", "msm5205-compressed")
RECORDING = Path(__file__).parents[1] / "examples" / "dashwood.flac"
RECORDING_SECONDS = 1.5  # short, since a short run is the more likely to be left undisturbed
SHORTEST_RUN_SECONDS = 0.005  # a decoding is too quick to time alone, so a run repeats its job for at least so long
SECONDS_FOR_A_JOB = 2.5
FEWEST_TURNS = 3
SERVE = "--serve"


def serve() -> None:
    """Do the job on each line of standard input, and print the CPU seconds that it took."""
    warnings.simplefilter("ignore", chiptalk.ChiptalkWarning)
    samples, rate = soundfile.read(RECORDING)
    recording = samples[: round(RECORDING_SECONDS * rate)], rate
    encoded = {}
    print(Path(chiptalk.__file__).parent, flush=True)
    for line in sys.stdin:
        job, chip = line.split()
        start, repeats = time.process_time(), 0
        while not repeats or time.process_time() - start < SHORTEST_RUN_SECONDS:
            if job == "encode":
                encoded[chip] = chiptalk.encode(recording, chip)
            else:  # from the bytes, so that nothing is left over from the last run
                chiptalk.Speech(encoded[chip].data, chip, **encoded[chip].settings).render()
            repeats += 1
        print((time.process_time() - start) / repeats, flush=True)


class Installation:
    def __init__(self, python: str) -> None:
        self.python = python
        # With -I, neither the current folder nor PYTHONPATH can put another chiptalk in place of the installed one.
        command = [python, "-I", __file__, SERVE]
        try:
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        except OSError as error:
            sys.exit(f"Cannot run {python}: {error.strerror}. Give the Python of another installation of chiptalk.")
        self.folder = self._answer()

    def cpu_seconds(self, job: str, chip: str) -> float:
        print(job, chip, file=self.process.stdin, flush=True)
        return float(self._answer())

    def _answer(self) -> str:
        return self.process.stdout.readline().strip() or sys.exit(f"{self.python} stopped, with the error above.")


def least_times(this: Installation, other: Installation, job: str, chip: str) -> tuple[float, float]:
    ours, theirs = [], []
    deadline = time.monotonic() + SECONDS_FOR_A_JOB
    while len(ours) < FEWEST_TURNS or time.monotonic() < deadline:
        ours.append(this.cpu_seconds(job, chip))
        theirs.append(other.cpu_seconds(job, chip))
    return min(ours), min(theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the speed of two installations of chiptalk.")
    parser.add_argument("python", help="the Python of the other installation")
    parser.add_argument("chips", nargs="*", default=CHIPS, help="time only these")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    this, other = Installation(sys.executable), Installation(arguments.python)
    print(f"This:  {this.folder}\nOther: {other.folder}\nA ratio above 1 means that this one is slower.")
    print(f"{'':28}{'this, ms':>10}{'other, ms':>11}{'ratio':>7}")
    for chip in arguments.chips:
        for job in ("encode", "decode"):
            ours, theirs = least_times(this, other, job, chip)
            print(f"{chip:20}{job:8}{1000 * ours:10.3f}{1000 * theirs:11.3f}{ours / theirs:7.2f}", flush=True)
    for installation in (this, other):
        installation.process.communicate()


if __name__ == "__main__":
    if sys.argv[1:] == [SERVE]:
        serve()
    else:
        main()
