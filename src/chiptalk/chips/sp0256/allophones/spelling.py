"""From our phones to allophones. The rules start from the advice in GI's data sheet."""

from collections.abc import Iterator, Sequence
from itertools import dropwhile

from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES, PAUSES
from chiptalk.tts.text.languages import unmarked
from chiptalk.tts.text.phones import Clause, Word, is_vowel

PAUSE_AFTER = {",": "PA5", ".": "PA5 PA5", "?": "PA5 PA5", "!": "PA5 PA5"}
BEFORE_WORD, BEFORE_STRESSED_WORD = "PA3", "PA4"  # a monotone has no other way to mark where words start

SHORT_VOWELS = {"IH": "IH", "EH": "EH", "AE": "AE", "UH": "UH", "AO": "AO", "AH": "AX", "AA": "AA"}
BEFORE_R = {"AA": "AR", "AO": "OR", "OW": "OR", "EH": "XR", "EY": "XR", "IH": "YR", "IY": "YR"}
PLAIN = {"F": "FF", "L": "LL", "M": "MM", "V": "VV", "W": "WW", "Z": "ZZ"}  # consonants that have one allophone
PLAIN |= {name: name for name in ("NG", "SH", "TH", "ZH")}
FRONT, BACK = {"IY", "IH", "EY", "EH", "Y"}, {"UW", "UH", "OW", "OY", "AO", "W"}
# For other languages, whose vowels are pure.
FOREIGN = {"a": "AA", "e": "EH", "i": "IY", "o": "OW", "u": "UW1", "y": "UW1", "\u00f8": "UH"}
FOREIGN |= dict.fromkeys("r\u027e", "RR2")
# These follow the spellings of Italian hobbyists. EL and NG cannot open a syllable, so no vowel may follow them.
ITALIAN = FOREIGN | {"o": "AO", "u": "UH", "t": "PA2 TT1"}
ITALIAN_CLOSING = {"l": "EL", "n": "NG"}


def codes_of(clauses: Sequence[Clause], rate: float) -> bytes:
    """The codes end with a pause, or the chip would go on making the last sound."""
    names: list[str] = []
    for number, clause in enumerate(clauses, 1):
        for word in clause.words:
            if names and CODES[names[-1]] not in PAUSES:
                names.append(BEFORE_STRESSED_WORD if any("1" in phone for phone in word.phones) else BEFORE_WORD)
            spelling = " ".join(_foreign(word, clause.language) if word.sounds else _english(word))
            names += dropwhile(lambda name: CODES[name] in PAUSES, spelling.split())  # a pause is there already
        if clause.pause is not None:
            names += _pauses(round(clause.pause * rate))
        elif number < len(clauses):
            names += PAUSE_AFTER[clause.ending].split()
    codes = bytes(CODES[name] for name in names)
    return codes if codes[-1] in PAUSES else codes + bytes([CODES["PA4"]])


def _pauses(samples: int) -> Iterator[str]:
    for code in reversed(PAUSES):
        count, samples = divmod(samples, ALLOPHONES[code].samples)
        yield from [ALLOPHONES[code].name] * count


def _foreign(word: Word, language: str) -> Iterator[str]:
    own, phones = ITALIAN if language == "it" else FOREIGN, ("", *word.phones, "")
    for at, (phone, sound) in enumerate(zip(word.phones, map(unmarked, word.sounds), strict=True)):
        before, after = phones[at], phones[at + 2]
        if language == "it" and sound in ITALIAN_CLOSING and not is_vowel(after):
            yield ITALIAN_CLOSING[sound]
        elif sound in own:
            yield own[sound]
            if phone[-1] == "1" and own[sound] in SHORT_VOWELS.values():
                yield own[sound]
        elif is_vowel(phone):
            yield _vowel(phone, before, after, syllables=2, emphasised=word.emphasised)
        else:
            yield _consonant(phone, before, after)


def _english(word: Word) -> Iterator[str]:
    phones = ("", *word.phones, "", "")
    syllables = sum(map(is_vowel, phones))
    at = 1
    while phones[at]:
        before, phone, after, beyond = phones[at - 1 : at + 3]
        at += 1
        if not is_vowel(phone):
            yield _consonant(phone, before, after)
        elif after == "R" and phone[:-1] in BEFORE_R and (phone[-1] != "0" or not is_vowel(beyond)):
            yield BEFORE_R[phone[:-1]]
            at += 1
        elif phone == "AH0" and after == "L" and before and not is_vowel(beyond):
            yield "EL"
            at += 1
        else:
            yield _vowel(phone, before, after, syllables, word.emphasised)


def _vowel(phone: str, before: str, after: str, syllables: int, emphasised: bool) -> str:
    vowel, is_stressed = phone[:-1], phone[-1] != "0"
    if vowel in SHORT_VOWELS:
        count = 2 if phone[-1] == "1" else 1  # a short vowel is stressed by saying it again
        if emphasised and is_stressed:
            count += 1
        return " ".join([SHORT_VOWELS[vowel]] * count)
    if vowel == "ER":
        return "ER2" if phone[-1] == "1" and syllables == 1 else "ER1"
    if vowel == "UW":
        return "UW2" if is_stressed and (before != "Y" or syllables == 1) else "UW1"
    return vowel


def _consonant(phone: str, before: str, after: str) -> str:
    """`before` and `after` are its neighbours within the word."""
    following, before_vowel = after.rstrip("012"), is_vowel(after)
    opens = before_vowel or after in ("L", "R", "W", "Y")
    match phone:
        case "S":
            return "SS" if before and after else "SS SS"
        case "P":
            return "PP"
        case "T":
            return "PA2 TT1" if after == "S" else "PA2 TT2"
        case "K":
            if not opens:
                return "KK2"
            return "PA2 KK3" if following in BACK | {"AA"} else "PA2 KK1"
        case "CH":
            return "PA2 CH"
        case "B":
            return "PA1 BB2" if before_vowel and not is_vowel(before) else "PA2 BB1"
        case "D":
            return "PA1 DD2" if opens else "PA2 DD1"
        case "G":
            if following in FRONT:
                return "PA1 GG1"
            return "PA1 GG2" if following in BACK | {"AH", "L", "R"} else "GG3"
        case "JH":
            return "PA2 JH"
        case "DH":
            return "DH2" if before else "DH1"
        case "HH":
            return "HH2" if following in BACK else "HH1"
        case "N":
            return "NN2" if not before else "NN1"
        case "R":
            return "RR2" if before else "RR1"
        case "Y":
            return "YY1" if before else "YY2"
    return PLAIN[phone]
