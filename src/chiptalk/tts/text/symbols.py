"""Phones as people type them, in ARPAbet or IPA."""

import re
import unicodedata

from chiptalk.support.errors import InputError, suggestion
from chiptalk.tts.text.phones import CONSONANTS, PHONES, VOWELS, Phones, with_a_stress

ALPHABETS = ("arpabet", "ipa")
OTHER_ARPABET = {"AX": "AH0", "AX0": "AH0", "IX": "IH0", "AXR": "ER0", "UX": "UW", "DX": "D", "H": "HH", "WH": "W"}

_IPA = """tʃ CH, ʧ CH, dʒ JH, ʤ JH, eɪ EY, aɪ AY, aʊ AW, ɔɪ OY, oʊ OW, əʊ OW, ɜɹ ER, ɜr ER, ɑ AA, ɒ AA, æ AE,
    a AE, ʌ AH, ə AH0, ɐ AH0, ɔ AO, ɛ EH, e EH, ɜ ER, ɝ ER, ɚ ER0, ɪ IH, ᵻ IH0, ɨ IH0, i IY, o OW, ʊ UH, u UW,
    b B, d D, ð DH, f F, ɡ G, g G, h HH, k K, x K, l L, ɫ L, m M, n N, ŋ NG, p P, ɹ R, r R, s S, ʃ SH, t T, ʔ T,
    ɾ D, θ TH, v V, w W, ʍ W, j Y, z Z, ʒ ZH"""  # noqa: RUF001
IPA = dict(entry.split() for entry in _IPA.split(","))
IPA_STRESS = {"ˈ": "1", "'": "1", "ˌ": "2"}  # noqa: RUF001
IPA_SILENT = re.compile("[ːˑ:.ʰʲ‿/\\[\\]\u0300-\u0328\u032a-\u036f]")
SYLLABIC = re.compile("(.)\u0329")


def words_of_phones(text: str, alphabet: str | None = None) -> list[Phones]:
    """Reads phones, with `|` between words, or a space in IPA.

    If no alphabet is given, the letters show which it is.
    """
    if alphabet == "ipa" or (alphabet is None and is_ipa(text)):
        words = [_from_ipa(word) for word in re.split(r"[\s|]+", text)]
    else:
        words = [_from_arpabet(word) for word in re.split(r"[|/]", text)]
    return [word for word in words if word]


def is_ipa(text: str) -> bool:
    return any(not letter.isascii() and (letter in IPA or letter in IPA_STRESS) for letter in text)


def looks_like_phones(text: str) -> bool:
    """This is also true of phones with a typing slip, so that the user gets an error and not a guess."""
    names = re.findall(r"[^\s|]+", text.upper())
    known = sum(name in PHONES or name in VOWELS or name in OTHER_ARPABET for name in names)
    return is_ipa(text) or (known > 0 and 2 * known >= len(names))


def _from_arpabet(text: str) -> Phones:
    names = [OTHER_ARPABET.get(name, name) for name in text.upper().split()]
    for name in names:
        if name not in PHONES and name not in VOWELS:
            raise InputError(f"{name[:20]!r} is not an ARPAbet phone.{suggestion(name[:20], (*CONSONANTS, *VOWELS))}")
    phones = tuple(name + "0" if name in VOWELS else name for name in names)
    return with_a_stress(phones) if any(name in VOWELS for name in names) else phones


def _from_ipa(text: str) -> Phones:
    phones, stress = [], "0"
    plain = SYLLABIC.sub(r"ə\1", IPA_SILENT.sub("", unicodedata.normalize("NFD", text)))
    for symbol in re.findall("|".join(IPA) + "|.", plain):
        if symbol in IPA_STRESS:
            stress = IPA_STRESS[symbol]
        elif symbol not in IPA:
            raise InputError(f"{symbol!r} in {text[:40]!r} is not an IPA symbol of English.")
        elif IPA[symbol] in CONSONANTS:
            phones.append(IPA[symbol])
        else:
            phones.append(IPA[symbol].rstrip("0") + stress)
            stress = "0"
    return with_a_stress(tuple(phones)) if set(phones) - {"AH0", *CONSONANTS} else tuple(phones)
