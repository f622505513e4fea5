"""How often `inspect` puts the right chip and order first, and how often `decode` would warn of the right one.

Our own data comes from the lines of phrases.txt and the reference recordings, and the rest from the other encoders'
streams in $CHIPTALK_REFERENCE_DATA/peers. Any vocabularies that are named are taken as TMS5220 data.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from measuring import RECORDINGS, REFERENCE

import chiptalk
from chiptalk.api.speech import chip_of
from chiptalk.chips.ranking import better_reading, ranked, readings


def samples() -> Iterator[tuple[str, list[chiptalk.Speech]]]:
    lines = Path(__file__).with_name("phrases.txt").read_text().splitlines()[:20]
    for chip in readings():
        options = chip.differences if chip.encoder.SAYS_BY_RULE else {**chip.differences, "effort": "fast"}
        phrases = [chiptalk.say(line, chip.name, **options) for line in lines]
        phrases += [chiptalk.encode(path, chip.name, **options) for path in RECORDINGS[::4]]
        yield f"{chip.name} {chip.spelled}", phrases
    for folder in sorted(Path(REFERENCE, "peers").glob("*/")) if REFERENCE else ():
        chip_name = next(word for word in folder.name.split("-") if word[-1].isdigit())
        yield folder.name, [chiptalk.load(path, chip_name)[0] for path in sorted(folder.glob("*.bin"))]
    for path in sys.argv[1:]:
        yield Path(path).name, chiptalk.load(path, "tms5220")


def main() -> None:
    print("| Data | Phrases | First guess right | False warnings |")
    for title, phrases in samples():
        right = warned = 0
        for speech in phrases:
            chip = chip_of(speech)
            right += [best.chip for best in ranked([speech.data])[:1]] == [chip]
            warned += bool(better_reading([speech.data], chip))
        print(f"| {title} | {len(phrases)} | {right} | {warned} |", flush=True)


if __name__ == "__main__":
    main()
