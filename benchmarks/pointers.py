"""How often a game's table of pointers to TI data is found, and how often one is invented."""

import itertools
import sys
import tomllib
from pathlib import Path

import numpy as np
from measuring import finish, report

import chiptalk

GAME = tomllib.loads((Path(__file__).parents[1] / "examples/game.toml").read_text())


def around(streams: list[bytes], rng: np.random.Generator, code: bytes) -> tuple[bytes, list[range]]:
    """A few of the streams, end to end, amid 8 KiB of that code."""
    at, places = rng.integers(len(code) - 8192), []
    image = code[at : at + 4096]
    for number in rng.choice(len(streams), rng.choice([2, 3, 4, 6, 12]), replace=False):
        places.append(range(len(image), len(image) + len(streams[number])))
        image += streams[number]
    return image + code[at + 4096 : at + 8192], places


def tables(streams: list[bytes], cases: int = 100) -> None:
    rng = np.random.default_rng(1)
    rising = np.cumsum(rng.integers(1, 300, (2000, 50)), axis=1) + rng.integers(0, 40_000, (2000, 1))
    codes = {
        "random bytes": rng.bytes(200_000),
        "this machine's own code": Path(sys.executable).read_bytes(),
        "other streams": b"".join(streams[number] for number in rng.integers(len(streams), size=1000)),
        "lists of rising addresses": rising.astype("<u2").tobytes(),
    }
    for title, code in codes.items():
        images = (around(streams, rng, code)[0] for _ in range(cases))
        invented = sum(index_of(image) == "pointers" for image in images)
        report(f"Tables invented among {title}, in {cases} images", invented, "tables", most=0)
    print("| Table | Phrases | Images | Found, with every start exact | Found wrongly |")
    outcomes = {}
    for has_ends, _ in itertools.product((True, False), range(cases)):
        image, places = around(streams, rng, codes["this machine's own code"])
        rows = [(place.start, place.stop) if has_ends else (place.start,) for place in places]
        table = (np.array(rows) + 256 * rng.integers(128)).astype(rng.choice(["<u2", ">u2"])).tobytes()
        outcome = "missed"
        if index_of(image := image[:1000] + table + image[1000 + len(table) :]) == "pointers":
            starts = list(chiptalk.Rom(image, "tms5220").offsets.values())
            outcome = "exact" if starts == [place.start for place in places] else "wrong"
        outcomes.setdefault(("starts and ends" if has_ends else "starts", len(places)), []).append(outcome)
    for (kind, count), each in sorted(outcomes.items()):
        print(f"| {kind} | {count} | {len(each)} | {each.count('exact')} | {each.count('wrong')} |")


def index_of(image: bytes) -> str | None:
    try:
        return chiptalk.Rom(image, "tms5220").index
    except chiptalk.InputError:
        return None


if __name__ == "__main__":
    tables([chiptalk.say(phrase["text"], effort="fast").data for phrase in GAME["phrase"]])
    finish()
