"""How well a chip's pitch steps suit a tune, and the key that suits them best."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chiptalk.support.errors import OptionError, check_range, warn
from chiptalk.tts.songs.notes import Bend, Note, hz_of, name_of_key

IN_TUNE_CENTS, OUT_OF_RANGE_CENTS = 15, 50
WIDEST_TRANSPOSITION = 48
CENTS_A_SEMITONE = 0.25  # what a move away from the written key counts as
BEST = "best"
Pitches = NDArray[np.float64]


def transposed(notes: Sequence[Note], wanted: int | str, pitches: Pitches, chip: str) -> list[Note]:
    """Moves the notes to another key. It refuses a note that the chip cannot reach, and warns if any is out of tune."""
    keys = np.array([note.key for note in notes])
    best = _best_shift(np.unique(keys), pitches)
    if str(wanted).lower() == BEST:
        shift = best or 0
    else:
        try:
            shift = int(str(wanted))
        except ValueError:
            raise OptionError(f"Cannot transpose by {wanted!r}: give a whole number of semitones, or {BEST}.") from None
    check_range("transposition", shift, -WIDEST_TRANSPOSITION, WIDEST_TRANSPOSITION, "semitones")
    errors = _errors(keys + shift, pitches)
    worst = notes[int(errors.argmax())]
    note = f"{name_of_key(worst.key + shift)} at {worst.start:.2f} s"
    offer = (
        f" With --transpose {best} the worst is {_errors(keys + best, pitches).max():.0f} cents."
        if best not in (None, shift)
        else ""
    )
    if len(pitches) == 1:
        warn(
            f"The {chip} has only one pitch, {pitches[0]:.0f} Hz, so it chants the words in rhythm. For the"
            " tune, give --chip sp0256."
        )
    elif np.isinf(errors.max()):
        cure = "The tune is too wide to fit." if best is None else f"Give --transpose {best}, which fits best."
        raise OptionError(
            f"The note {note} is out of the {chip}'s range of {pitches.min():.0f} to {pitches.max():.0f} Hz. {cure}"
        )
    elif errors.max() > IN_TUNE_CENTS:
        key = f"With --transpose {shift}, which fits best, the" if shift == best else "The"
        warn(f"{key} {chip}'s pitch steps miss some notes, worst {note} by {errors.max():.0f} cents.{offer}")
    return [replace(each, key=each.key + shift) for each in notes]


def with_reachable_bends(notes: Sequence[Note], pitches: Pitches, chip: str) -> list[Note]:
    """Stops each pitch bend at the edge of the chip's range. A chip with only one pitch gets no bends."""
    if len(pitches) == 1:
        return [replace(note, bends=()) for note in notes]
    lowest, highest = (69 + 12 * np.log2(np.array([pitches.min(), pitches.max()]) / 440)).tolist()
    reachable, first_beyond = [], None
    for note in notes:
        down, up = min(lowest - note.key, 0), max(highest - note.key, 0)
        bends = tuple(Bend(time, min(max(semitones, down), up)) for time, semitones in note.bends)
        if bends != note.bends and first_beyond is None:
            first_beyond = note
        reachable.append(replace(note, bends=bends))
    if first_beyond:
        warn(
            f"A pitch bend at {first_beyond.start:.2f} s goes beyond the {chip}'s range of {pitches.min():.0f} to"
            f" {pitches.max():.0f} Hz, and stops at its edge. Move the song with --transpose."
        )
    return reachable


def _errors(keys: NDArray[np.int64], pitches: Pitches) -> NDArray[np.float64]:
    """Gives each key's distance in cents from the chip's nearest pitch. It is infinite beyond the chip's range."""
    unique, places = np.unique(keys, return_inverse=True)
    misses = 1200 * np.log2(np.array([hz_of(key) for key in unique.tolist()])[:, None] / pitches)
    is_beyond = (misses.min(axis=1) > OUT_OF_RANGE_CENTS) | (misses.max(axis=1) < -OUT_OF_RANGE_CENTS)
    return np.asarray(np.where(is_beyond, np.inf, np.abs(misses).min(axis=1))[places])


def _best_shift(keys: NDArray[np.int64], pitches: Pitches) -> int | None:
    """Gives the smallest shift that is in tune, or else the least out of tune. Gives None if no shift is in range."""

    def cost(shift: int) -> float:
        worst = float(_errors(keys + shift, pitches).max())
        return (worst if worst > IN_TUNE_CENTS else 0) + CENTS_A_SEMITONE * abs(shift)

    best = min(range(-WIDEST_TRANSPOSITION, WIDEST_TRANSPOSITION + 1), key=cost)
    return best if np.isfinite(cost(best)) else None
