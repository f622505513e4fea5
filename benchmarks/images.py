"""`rom build`: its time, and its gain over an equal bit rate. `rom list`: what its scan misses and invents.

Needs pystoi. Any vocabularies that are named are scanned too, as TMS5220 data.
"""

import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
from measuring import RECORDINGS, finish, report
from pystoi import stoi

import chiptalk
from chiptalk.search.loss import LOSS_RATE, loss_of
from chiptalk.track.track import Prosody
from chiptalk.tts.speaker import Speaker

GAME = tomllib.loads((Path(__file__).parents[1] / "examples/game.toml").read_text())
TEXTS = [phrase["text"] for phrase in GAME["phrase"]]
MIXED = [*TEXTS[:14], *Path(__file__).with_name("phrases.txt").read_text().splitlines()[-6:]]


def built(chip: str, budget: int, texts: list[str], joins: bool) -> tuple[list[chiptalk.Speech], int, float]:
    with tempfile.TemporaryDirectory() as folder:
        entries = "".join(f'[[phrase]]\ntext = "{text}"\njoins = {str(joins).lower()}\n' for text in texts)
        Path(folder, "a.toml").write_text(f'chip = "{chip}"\nmax_bytes = {budget}\n{entries}')
        start = time.perf_counter()
        image = chiptalk.build_rom(Path(folder, "a.toml"))
        return list(image.phrases.values()), len(image.data), time.perf_counter() - start


def scores(phrases: list[chiptalk.Speech], waves: list[np.ndarray]) -> str:
    sounds = [speech.render() for speech in phrases]
    heard = [np.pad(sound.resampled(LOSS_RATE).samples, (0, LOSS_RATE)).astype(float) for sound in sounds]
    intelligibility = [stoi(wave, sound[: len(wave)], LOSS_RATE) for wave, sound in zip(waves, heard, strict=True)]
    return f"loss {1000 * np.mean(list(map(loss_of, waves, sounds))):.2f}, STOI {np.mean(intelligibility):.3f}"


def budgets() -> None:
    waves = [Speaker().track(text, Prosody())[0].waveform(LOSS_RATE) for text in MIXED]
    for chip, budget in [("tms5200", 2048), ("mea8000", 2400), ("sp0256", 2400)]:
        report(f"Twenty phrases for {chip}", built(chip, budget, TEXTS, joins=True)[2], "seconds", most=20)
        phrases, size, _ = built(chip, budget, MIXED, joins=False)  # joining would move them against the waves
        rate = sum(len(speech.data) for speech in phrases) / sum(map(len, waves))
        equal = [chiptalk.say(text, chip, max_bytes=round(rate * len(w))) for text, w in zip(MIXED, waves, strict=True)]
        print(f"  {size} of {budget} bytes; shared: {scores(phrases, waves)}; equal: {scores(equal, waves)}")


def scan(title: str, streams: list[bytes]) -> None:
    """In runs of ten streams, each after 500 bytes of this machine's own code."""
    code, image, spans = Path(sys.executable).read_bytes()[500_000:], b"", []
    for number, data in enumerate(streams):
        image += b"" if number % 10 else code[500 * number :][:500]
        spans.append(range(len(image), len(image) + len(data)))
        image += data
    found = set(chiptalk.Rom(image, "tms5220", index="none").offsets.values())
    exact = sum(span.start in found for span in spans)
    near = sum(any(abs(start - span.start) <= len(span) / 4 for start in found) for span in spans)
    print(f"| {title} | {len(streams)} | {exact} | {near - exact} | {len(streams) - near} | {len(found) - near} |")


if __name__ == "__main__":
    budgets()
    print("| Streams | Count | Found exactly | A little early or late | Missed | Invented |")
    scan("ours", [*(chiptalk.say(text).data for text in TEXTS), *(chiptalk.encode(path).data for path in RECORDINGS)])
    for name in sys.argv[1:]:
        scan(Path(name).name, [speech.data for speech in chiptalk.load(name)])
    finish()
