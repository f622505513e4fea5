"""Writes the README's sound files, and prints the size of each chip's data for its table.

python examples/readme_sounds.py
"""

from pathlib import Path

import soundfile

import chiptalk

PHRASE = "Shall we play a game?"
CHIPS = ["tms5100", "tms5220", "talkie", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205"]
FOLDER = Path(__file__).parents[1] / "docs/sounds"
MP3_RATE = 22_050
RMS = 0.07  # of full scale; the chips' own levels differ by about 20 dB

FOLDER.mkdir(exist_ok=True)
for chip in CHIPS:
    speech = chiptalk.say(PHRASE, chip)
    samples = speech.render().resampled(MP3_RATE).samples
    soundfile.write(FOLDER / f"{chip}.mp3", samples * (RMS / samples.std()), MP3_RATE)
    print(f"{chip}: {len(speech.data):,} bytes")
