"""The first screen's samples: one phrase on each kind of chip, made by chiptalk as the site is built."""

from html import escape
from pathlib import Path

import chiptalk
from chiptalk.chips import find_chip

PHRASE = "Good evening. Shall we play a game?"
TITLES = {
    "tms5100": "TMS5100",
    "tms5220": "TMS5220",
    "talkie": "Talkie",
    "sp0256": "SP0256",
    "sp0256-al2": "SP0256-AL2",
    "mea8000": "MEA8000",
    "ssi263": "SSI 263A",
    "msm5205": "MSM5205",
}
RATE = 22_050  # browsers do not play every chip's own rate
CARD = """<li><button data-sample="{address}" aria-pressed="false">
<b>{title}</b><span>{description}</span><small>{size:,} bytes</small>
</button></li>"""


def write_samples(folder: Path) -> str:
    """Gives their cards, as HTML. `$build` stands for the folder."""
    cards = []
    for chip, title in TITLES.items():
        speech = chiptalk.say(PHRASE, chip)
        speech.save(folder / f"{chip}.flac", wav_rate=RATE)
        description = find_chip(chip).description.partition(";")[0]
        description = escape(description[0].upper() + description[1:])
        cards.append(
            CARD.format(address=f"$build/{chip}.flac", title=title, description=description, size=len(speech.data))
        )
    return "\n".join(cards)
