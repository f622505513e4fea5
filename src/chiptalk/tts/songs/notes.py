"""A tune with its words."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
A_NAME = r"([A-Ga-g])([#b\u266f\u266d]?)([0-8])"
ACCIDENTALS = {"": 0, "#": 1, "\u266f": 1, "b": -1, "\u266d": -1}  # semitones
MOST_NOTES, LONGEST_SECONDS = 20_000, 3600


class Bend(NamedTuple):
    time: float  # seconds from the start of the song
    semitones: float  # from the note's own pitch, until the next bend


@dataclass(frozen=True)
class Note:
    start: float  # seconds
    seconds: float
    key: int  # as in MIDI: middle C is 60
    syllable: str | None = None  # with a final hyphen if its word goes on; None carries on the one before
    velocity: int = 127  # as in MIDI
    bends: tuple[Bend, ...] = ()  # if there are any, the first is at the note's start
    beat_seconds: float = 0.5  # by the tempo at its start

    @property
    def end(self) -> float:
        return self.start + self.seconds

    def at_speed(self, speed: float) -> "Note":
        return replace(
            self,
            start=self.start / speed,
            seconds=self.seconds / speed,
            bends=tuple(Bend(time / speed, semitones) for time, semitones in self.bends),
            beat_seconds=self.beat_seconds / speed,
        )


def hz_of(key: float) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def name_of_key(key: int) -> str:
    return f"{NAMES[key % 12]}{key // 12 - 1}"


def key_of(name: str) -> int:
    letter, sign, octave = re.findall(A_NAME, name)[0]
    return NAMES.index(letter.upper()) + ACCIDENTALS[sign] + 12 * (int(octave) + 1)
