"""What the speed benchmarks share. Linux only.

The recordings are those in $CHIPTALK_REFERENCE_DATA/speech if that is set, and otherwise the example.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

CORES = sorted(os.sched_getaffinity(0))
CHIPTALK = str(Path(sys.executable).with_name("chiptalk"))
REFERENCE = os.environ.get("CHIPTALK_REFERENCE_DATA")
RECORDINGS = sorted(
    Path(REFERENCE, "speech").glob("*.flac") if REFERENCE else Path(__file__).parents[1].glob("examples/*.flac")
)
SECONDS = sum(soundfile.info(path).duration for path in RECORDINGS)

missed = []


def report(work: str, figure: float, unit: str, least: float = 0, most: float = np.inf) -> None:
    if least:
        target = f"at least {least:g}"
    elif most < np.inf:
        target = f"at most {most:g}"
    else:
        target = "no target"
    if not least <= figure <= most:
        missed.append(work)
        target += ", MISSED"
    print(f"{work:48}{figure:9.2f} {unit:28}{target}", flush=True)


def best_time(work: Callable[[], object], runs: int = 3) -> float:
    def timed() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(timed() for _ in range(runs))


def peak_megabytes(*command: str | Path) -> float:
    """Run a whole process, and give the most memory that it used."""
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    return usage.ru_maxrss * 1024 / 1e6


def finish() -> None:
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
