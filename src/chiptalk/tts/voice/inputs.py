"""What the voice's network is given. Training uses the same functions.

A clause is a row of tokens: its start, its phones and its ending. Each token has two halves, split at its core.
"""

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats
from chiptalk.tts.text.languages import ENGLISH, LANGUAGES, LONG, SECONDARY, SOUNDS, unmarked
from chiptalk.tts.text.phones import CONSONANTS, VOWELS, Clause

START, FALL, GOING_ON = "^", ".", ","
SYMBOLS = (START, FALL, GOING_ON, *CONSONANTS, *VOWELS)
STRESSES = ("", "0", "1", "2")
PLACES_IN_WORD = INSIDE, FIRST, LAST, ALONE = range(4)
MARKINGS = UNMARKED, STRESSED, LENGTHENED, STRESSED_AND_LENGTHENED = range(4)  # the stress is a secondary one
FURTHEST = 24  # tokens from either end of the clause that are told apart
FEATURE_SIZES = (len(SYMBOLS), len(STRESSES), len(PLACES_IN_WORD), FURTHEST // 2 + 1, FURTHEST // 2 + 1)
FOREIGN_SIZES = (1 + len(SOUNDS), len(MARKINGS), len(LANGUAGES))  # sound 0 stands for none
FEATURE_OFFSETS = np.cumsum([0, *FEATURE_SIZES, *FOREIGN_SIZES])
POSITION_FEATURES = 5


def token_features(clause: Clause) -> NDArray[np.int64]:
    """Gives a row for each token and a column for each feature. Each value indexes the one table of embeddings."""
    tokens = [(START, "", INSIDE)]
    for word in clause.words:
        for index, phone in enumerate(word.phones):
            symbol = phone.rstrip("012")
            tokens.append((symbol, phone[len(symbol) :], _place_in_word(index, len(word.phones))))
    tokens.append((FALL if clause.ending in ".!" else GOING_ON, "", INSIDE))
    near = np.minimum(np.arange(len(tokens)), FURTHEST) // 2
    own = [(SYMBOLS.index(symbol), STRESSES.index(stress), place) for symbol, stress, place in tokens]
    features = np.column_stack([own, near, near[::-1]])
    if clause.language != ENGLISH:
        features = np.column_stack([features, _foreign_features(clause)])
    return np.asarray(features + FEATURE_OFFSETS[: features.shape[1]])


def _place_in_word(index: int, length: int) -> int:
    if index == 0:
        return ALONE if length == 1 else FIRST
    return LAST if index == length - 1 else INSIDE


def _marking(sound: str) -> int:
    if SECONDARY in sound:
        return STRESSED_AND_LENGTHENED if LONG in sound else STRESSED
    return LENGTHENED if LONG in sound else UNMARKED


def _foreign_features(clause: Clause) -> list[tuple[int, int, int]]:
    language = list(LANGUAGES).index(clause.language)
    return [
        (1 + SOUNDS.index(unmarked(sound)) if sound else 0, _marking(sound), language)
        for sound in ("", *clause.sounds, "")
    ]


def step_features(halves: Floats, steps: int) -> tuple[NDArray[np.int64], Floats]:
    """Gives the half of a token that each step lies in, and its position there.

    `halves` holds their lengths in steps.
    """
    ends = np.cumsum(halves.ravel())
    half = np.minimum(np.searchsorted(ends, np.arange(steps), "right"), len(ends) - 1)
    length = np.maximum(halves.ravel()[half], 0.1)
    left = np.clip(ends[half] - np.arange(steps), 0, length)
    share = 1 - left / length
    position = [
        2 * share - 1,
        np.sin(np.pi * share),
        np.log(length / 4),
        np.exp((left - length) / 3),
        np.exp(-left / 3),
    ]
    return half, np.column_stack(position).astype(np.float32)
