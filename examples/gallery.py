"""Writes a page with the same phrase and the same song on each kind of chip.

python examples/gallery.py [FOLDER [CHIP...]]
"""

import sys
import warnings
from html import escape
from pathlib import Path

import chiptalk

PHRASE = "Good evening. Shall we play a game?"
SONG = Path(__file__).with_name("daisy.txt")
CHIPS = ["tms5100", "tms5200", "tms5220", "talkie", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205"]
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>chiptalk gallery</title>
<style>
  :root {{ color-scheme: light dark; font-family: system-ui, sans-serif; }}
  body {{ max-width: 56rem; margin: 2rem auto; }}
  th, td {{ padding: 0.4rem 1rem 0.4rem 0; text-align: left; }}
  audio {{ display: block; height: 2rem; }}
</style>
<h1>chiptalk gallery</h1>
<p>The song is in the key that suits each chip. The AL2 has only one pitch, so it chants.</p>
<table>
<tr><th>Chip<th>“{phrase}”<th>Daisy Bell
{rows}
</table>
"""


def cell(speech: chiptalk.Speech, path: Path) -> str:
    speech.save(path, wav_rate=22_050)  # browsers do not play every chip's own rate
    size = f"{len(speech.data):,} bytes, {speech.bitrate:,.0f} bit/s"
    return f'<td><audio controls src="{escape(path.name)}" aria-label="{escape(path.stem)}"></audio>{size}'


def row(chip: str, folder: Path) -> str:
    with warnings.catch_warnings(action="ignore", category=chiptalk.ChiptalkWarning):
        song = chiptalk.sing(SONG, chip, transpose=0 if chip == "sp0256-al2" else "best")
    phrase = cell(chiptalk.say(PHRASE, chip), folder / f"{chip}-phrase.wav")
    return f'<tr><th scope="row">{escape(chip)}{phrase}{cell(song, folder / f"{chip}-song.wav")}'


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else "demo/gallery")
    folder.mkdir(parents=True, exist_ok=True)
    rows = "\n".join(row(chip, folder) for chip in sys.argv[2:] or CHIPS)
    (folder / "index.html").write_text(PAGE.format(phrase=escape(PHRASE), rows=rows), encoding="utf-8")
    print(folder / "index.html")
