"""Random and extreme input for every compiled kernel. sanitize.py runs this, and a sanitizer's report ends it.

CHIPTALK_FUZZ multiplies the number of cases, and CHIPTALK_FUZZ_SEED chooses others. Arguments name the chips to try.
"""

import os
import random
import sys
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

import chiptalk
from chiptalk import ChiptalkError, ChiptalkWarning, Speech
from chiptalk.chips import all_chips
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Choice, Count, Switch, Value

TIMES = int(os.environ.get("CHIPTALK_FUZZ", "1"))
SEED = os.environ.get("CHIPTALK_FUZZ_SEED", "0")
# One for each player, and for each way into the ADPCM trellis.
SEARCHED = ("tms5220", "talkie", "sp0256", "mea8000", "ssi263", "msm5205", "msm5205-compressed")
RATE = 8000  # Hz


def any_bytes(draw: random.Random) -> bytes:
    """Runs of one pattern drive a filter or an integrator to its limits, which noise seldom does."""
    size = draw.choice((0, 1, 2, 5, 40, 150))
    pattern = draw.choice([draw.randbytes(size), draw.randbytes(draw.randint(1, 7)), b"\0", b"\xff", b"\x77", b"\xee"])
    return draw.choice([b"", draw.randbytes(4)]) + (pattern * size)[:size]


def any_settings(chip: Chip, draw: random.Random, for_encoding: bool = False) -> dict[str, Value]:
    """Random settings. One that conflicts with those before it is left out."""
    chosen: dict[str, Value] = {}
    for setting in chip.options:
        match setting:
            case Choice():
                value = draw.choice(setting.choices)
            case Switch():
                value = True
            case Count():
                value = draw.choice((setting.lowest, min(setting.highest, 1000)))
            case _:
                continue
        if draw.random() < 0.5 and (for_encoding or not setting.for_encoding):
            with suppress(ChiptalkError):
                chip.configure(chosen | {setting.name: value})
                chosen[setting.name] = value
    return chosen


def any_sound(draw: random.Random) -> np.ndarray:
    """A sixth of a second, in three unlike parts."""
    time = np.arange(RATE // 18) / RATE
    noise = np.random.default_rng(draw.getrandbits(32)).uniform(-1, 1, len(time))
    buzz = time * draw.choice((30, 100, 220, 900)) % 1 * 2 - 1
    impulse = np.where(time == 0, 1.0, 0.0)
    others = [noise, 1e-6 * noise, np.sign(buzz), 0 * time, np.sin(2 * np.pi * 3990 * time), impulse]
    return np.concatenate(draw.sample([buzz, *draw.sample(others, 2)], 3))


def decode(chip: Chip, draw: random.Random) -> None:
    speech = Speech(any_bytes(draw), chip.name, **any_settings(chip, draw))
    if speech.seconds < 5:  # a few bytes of microcode can speak for hours
        speech.render(
            signal=draw.choice([None, None, *(chip.signals.NAMES if chip.signals else ())])
            if speech.seconds < 0.5
            else None
        )
        speech.faults()
        speech.frames()


def drive(chip: Chip, draw: random.Random) -> None:
    rom = draw.randbytes(draw.choice((1, 300, 2048)))
    try:
        device = chiptalk.device(chip.name, rom=rom, **any_settings(chip, draw))
    except ChiptalkError:
        device = chiptalk.device(chip.name)
    for _ in range(60):
        with suppress(ChiptalkError):
            device.write(draw.randrange(device.PORTS), draw.getrandbits(device.BUS_BITS))
            device.read(draw.randrange(device.PORTS))
        device.run(draw.choice((0, 1, 7, round(device.clock / 100))))


def search(chip: Chip, draw: random.Random) -> None:
    sound, options = any_sound(draw), any_settings(chip, draw, for_encoding=True)
    options["effort"] = draw.choice(("fast", "normal", "best")) if TIMES > 1 else "normal"
    if TIMES > 1:
        sound = sound[: draw.choice((1, 200, None, None))]
        options |= draw.choice([{}, {"gain": 120}, {"gain": -120}, {"max_bytes": 12}, {"monotone": 400}])
    chiptalk.encode((sound, RATE), chip.name, **options)


def main() -> None:
    warnings.simplefilter("ignore", ChiptalkWarning)
    done: Counter[str] = Counter()
    for chip in all_chips():
        if sys.argv[1:] and chip.name not in sys.argv[1:]:
            continue
        searches = 1 if chip.name in SEARCHED or TIMES > 1 else 0
        for job, cases in ((decode, 10), (drive, 1), (search, searches)):
            for number in range(cases * TIMES):
                with suppress(ChiptalkError):
                    job(chip, random.Random(f"{SEED} {chip.name} {job.__name__} {number}"))
                    done[job.__name__] += 1
    kernels = sorted(Path(chiptalk.__file__).parent.rglob("*.so"))
    loaded = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
    if not sys.argv[1:] and (idle := [str(kernel) for kernel in kernels if str(kernel) not in loaded]):
        sys.exit(f"No case reaches {', '.join(idle)}.")
    print(f"No report from {len(kernels)} compiled modules, in these cases: {dict(done)}")


if __name__ == "__main__":
    main()
