"""Phones for words that are in no dictionary, from a network that was trained on CMUdict.

Each letter has two slots, which hold a phone or nothing. As in CTC, equal neighbours count as one phone.
"""

from itertools import groupby
from pathlib import Path

import numpy as np

from chiptalk.tts.network import load_network
from chiptalk.tts.text.phones import CONSONANTS, PHONES, VOWELS, Phones, is_vowel

WEIGHTS = Path(__file__).with_name("letter_to_sound.npz")
LETTERS = "#'abcdefghijklmnopqrstuvwxyz"  # "#" stands at both ends of a word
CLASSES = ("", *PHONES)
SLOTS = 2
DILATIONS = (1, 1, 1, 2, 1, 1)
FIRST_VOWEL = 1 + len(CONSONANTS)


def letter_codes(word: str) -> list[int]:
    return [LETTERS.index(letter) for letter in f"#{word}#"]


def guess_phones(word: str) -> Phones:
    """Takes lower-case ASCII letters and apostrophes. If the phones have vowels, exactly one has primary stress."""
    network = load_network(WEIGHTS)
    hidden = network.stack("blocks", network.weights["embedding.weight"][letter_codes(word)], DILATIONS)
    scores = network.head("phones", hidden).reshape(-1, len(CLASSES))
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    by_stress = odds[:, FIRST_VOWEL:].reshape(len(odds), len(VOWELS), 3)
    best = np.hstack([odds[:, :FIRST_VOWEL], by_stress.sum(axis=2)]).argmax(axis=1).tolist()

    phones: list[str] = []
    primary_odds: dict[int, float] = {}
    for chosen, run in groupby(range(len(best)), best.__getitem__):
        if chosen >= FIRST_VOWEL:
            stresses = by_stress[next(run), chosen - FIRST_VOWEL]
            primary_odds[len(phones)] = stresses[1] / stresses.sum()
            phones.append(VOWELS[chosen - FIRST_VOWEL] + ("0" if stresses.argmax() == 0 else "2"))
        elif chosen:
            phones.append(CLASSES[chosen])
    if any(map(is_vowel, phones)):
        primary = max(primary_odds, key=primary_odds.__getitem__)
        phones[primary] = phones[primary][:-1] + "1"
    return tuple(phones)
