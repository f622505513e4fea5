"""How soon the screen-reader voice sounds and stops, at the module's own pipes: the median and the worst."""

import sys
import time
from pathlib import Path

import numpy as np
from measuring import finish, report

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/helpers"))
from screen_reader_support import Host

SENTENCES = [
    "The file has been saved in your documents folder.",
    "Press enter to open the link, or escape to go back.",
    "Three new messages arrived while you were away.",
    "Battery low, twelve percent remaining.",
    "Heading level two, getting started with the editor.",
]


def milliseconds(host: Host, answer: bytes, *lines: str) -> float:
    start = time.perf_counter()
    host.send(*lines)
    return 1000 * (host.until(answer, b"702 ")[-1][0] - start)


host = Host()
for chip in ["tms5220", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205"]:
    host.hear("Ready", synthesis_voice=chip, rate=0)
    time.sleep(8)  # it prepares its letters meanwhile
    times: dict[str, list[float]] = {"letter": [], "sentence": [], "stop": [], "unprepared letter": []}
    for letter, sentence in zip("qwert", SENTENCES, strict=True):
        times["letter"].append(milliseconds(host, b"705 ", "CHAR", letter, "."))
        host.until(b"702 ")
        times["sentence"].append(milliseconds(host, b"705 ", "SPEAK", f"{sentence} " * 20, "."))
        times["stop"].append(milliseconds(host, b"703 ", "STOP"))
        time.sleep(0.1)
    for letter in "jkxyz":
        host.set(rate=ord(letter) - 100)
        times["unprepared letter"].append(milliseconds(host, b"705 ", "CHAR", letter, "."))
        host.until(b"702 ")
    for (name, figures), most in zip(times.items(), (50, 150, 30, 50), strict=True):
        report(f"{chip}: {name}", float(np.median(figures)), f"ms, worst {max(figures):.0f}", most=most)
    text = " ".join(SENTENCES)
    report(f"{chip}: fastest", len(text.split()) * 60 * 24_000 / len(host.hear(text, rate=100)), "words a minute", 350)
host.close()
finish()
