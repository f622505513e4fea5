"""Speed and memory against their targets. Every figure is a ratio of two things measured in this run.

Name some chips to time only their encoding and decoding.
"""

import io
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import soundfile
from measuring import CHIPTALK, CORES, RECORDINGS, SECONDS, best_time, finish, peak_megabytes, report

import chiptalk

# Times real time, with effort fast and normal.
ENCODING_TARGETS = {
    "tms5220": (80, 10),
    "tms5100": (80, 10),
    "talkie": (80, 10),
    "mea8000": (0, 5),
    "sp0256": (6, 2),
    "ssi263": (0, 1),
}


def through_gsm(path: Path) -> None:
    """The baseline: libsndfile's GSM 06.10, an open-loop LPC codec in C. The rate is only a label to it."""
    samples, rate = soundfile.read(path)
    soundfile.write(io.BytesIO(), samples[:: rate // 8000], 8000, "GSM610", format="WAV")


def seconds_to_import_numpy() -> float:
    """A baseline to take just before or after its figure, since a shared machine's speed drifts."""
    return best_time(lambda: peak_megabytes(sys.executable, "-c", "import numpy"), 15)


def in_one_process(chip: str) -> None:
    for effort, least in zip(("fast", "normal", "best"), (*ENCODING_TARGETS[chip], 0), strict=True):
        took = best_time(
            lambda effort=effort: [chiptalk.encode(path, chip, effort=effort) for path in RECORDINGS],
            1 if effort == "best" else 2,
        )
        report(f"{chip}: encode, effort {effort}", SECONDS / took, "times real time", least)
    phrases = [chiptalk.encode(path, chip, effort="fast") for path in RECORDINGS]
    least = 1000 if chip == "ssi263" else 3000
    took = best_time(lambda: [speech.render() for speech in phrases], 20)
    report(f"{chip}: decode", sum(speech.seconds for speech in phrases) / took, "times real time", least)


def start_up(folder: Path) -> None:
    say = (CHIPTALK, "say", "danger", "-o", folder / "word.bin")
    decode = (CHIPTALK, "decode", folder / "word.bin", "--chip", "tms5220", "-o", folder / "word.wav")
    for work, command, most in (("say", say, 5), ("decode", decode, 3)):
        baseline = seconds_to_import_numpy()
        took = best_time(lambda command=command: peak_megabytes(*command), 15)
        report(f"{work} a word, whole process", took / baseline, "times `import numpy`", most=most)
    report("say a word, whole process: memory", peak_megabytes(*say), "MB", most=150)


def large_library(folder: Path) -> None:
    words = [chiptalk.say(word, "tms5220").data for word in ("danger", "fire", "emergency", "seven", "temperature")]
    arrays = [
        f"const uint8_t spWORD{number}[] PROGMEM = {{{', '.join(f'0x{byte:02X}' for byte in data)}}};\n"
        for number, data in enumerate(words * 200)
    ]
    (folder / "library.h").write_text("".join(arrays))
    took = best_time(lambda: chiptalk.load(folder / "library.h", "tms5220"))
    baseline = seconds_to_import_numpy()
    report("load a library of 1,000 words", took / baseline, "times `import numpy`")
    report("load a library of 1,000 words: time", took, "seconds", most=1)


def long_text(folder: Path) -> None:
    phrases = Path(__file__).with_name("phrases.txt").read_text().lower().splitlines()
    sentences = "".join(f"{one} and {two}, then {three}.\n" for one, two, three in np.reshape(phrases, (-1, 3)))
    took, peak = {}, {}
    for copies in (1, 10):
        (folder / "text.txt").write_text(sentences * copies)
        start = time.perf_counter()
        peak[copies] = peak_megabytes(CHIPTALK, "say", "--file", folder / "text.txt", "-o", folder / "text.bin")
        took[copies] = time.perf_counter() - start
    seconds = chiptalk.load(folder / "text.bin", "tms5220")[0].seconds
    report(f"say {seconds / 60:.0f} minutes of text, whole process", seconds / took[10], "times real time", 8)
    report("ten times the text: time", took[10] / took[1], "times as much", most=11)
    report(f"ten times the text: memory ({peak[10]:.0f} MB)", peak[10] / peak[1], "times as much", most=10)


def long_recordings(folder: Path) -> None:
    speech = np.concatenate([soundfile.read(path, dtype="int16")[0] for path in RECORDINGS])
    took = {}
    for minutes in (1, 10):
        with soundfile.SoundFile(folder / "long.wav", "w", 48_000, 2) as file:
            for second in np.resize(speech, (60 * minutes, 16_000)):
                file.write(second.repeat(6).reshape(-1, 2))
        start = time.perf_counter()
        peak = peak_megabytes(CHIPTALK, "encode", folder / "long.wav", "-o", folder / "a.bin", "-o", folder / "a.wav")
        took[minutes] = time.perf_counter() - start
    report("ten minutes of 48 kHz stereo: memory", peak, "MB", most=500)
    report("ten minutes of 48 kHz stereo: time", took[10] / took[1], "times one minute", most=12)


def batch(folder: Path) -> None:
    command = (CHIPTALK, "encode", *RECORDINGS * (1 + int(200 / SECONDS)), "-o", folder / "all.h")
    alone = best_time(lambda: peak_megabytes(*command), 2)
    os.sched_setaffinity(0, CORES)
    together = best_time(lambda: peak_megabytes(*command), 2)
    report(f"a batch on {len(CORES)} cores", alone / together, "times one core", min(0.75 * len(CORES), 3))


if __name__ == "__main__":
    warnings.simplefilter("ignore", chiptalk.ChiptalkWarning)  # some voices are too high for the TMS5100
    os.sched_setaffinity(0, CORES[:1])
    print(f"Recordings: {len(RECORDINGS)}, {SECONDS:.1f} s in all. One core unless stated.")
    baseline = best_time(lambda: [through_gsm(path) for path in RECORDINGS])
    report("baseline: encode GSM 06.10 with libsndfile", SECONDS / baseline, "times real time")
    for chip in sys.argv[1:] or ENCODING_TARGETS:
        in_one_process(chip)
    if sys.argv[1:]:
        finish()
    with tempfile.TemporaryDirectory() as name:
        for benchmark in (start_up, large_library, long_text, long_recordings, batch):
            benchmark(Path(name))
    finish()
