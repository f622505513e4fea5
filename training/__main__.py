"""python -m training [dictionary] [letters] [voice] [foreign]: rebuilds those parts, or all four."""

import sys
from pathlib import Path

from training import dictionary, foreign_teacher, foreign_voice, letter_to_sound, teacher, voice

EXAMPLES = Path(__file__).parents[1] / "build"


def build_voice() -> None:
    teacher.record(EXAMPLES / "teacher")
    voice.build(EXAMPLES / "teacher")


def build_foreign() -> None:
    foreign_teacher.record(EXAMPLES / "foreign-teacher")
    foreign_voice.build(EXAMPLES / "foreign-teacher")


PARTS = {
    "dictionary": dictionary.build,
    "letters": letter_to_sound.build,
    "voice": build_voice,
    "foreign": build_foreign,
}

if not PARTS.keys() >= set(sys.argv[1:]):
    sys.exit(__doc__)
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
