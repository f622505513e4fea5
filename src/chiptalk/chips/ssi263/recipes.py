"""The phonemes that stand for each phone."""

from typing import NamedTuple

from chiptalk.track.track import TimedPhone

# The recipes were chosen among variants, by how well Whisper predicted the words of made-up sentences. Breath
# must be faint, or it passes for a fricative. A hum before a voiced stop stands in for its voice bar.
# fmt: off
VOWELS = {
    "IY": "IE", "IH": "I", "EH": "EH1", "AE": "AE", "AA": "AH", "AO": "O", "UH": "IU1", "AH": "UH", "ER": "ER",
    "UW": "IU U", "EY": "AI AY", "AY": "AH1 E1", "AW": "AE1 O", "OY": "O E1", "OW": "UH OU",
}
WEAK_VOWELS = {"IY": "E", "UW": "U", "OW": "OU"}
# The phonemes, each with its amplitude and its share of the phone's time.
CONSONANTS = {
    "M": "M 11 1", "N": "N 11 1", "NG": "NG 11 1", "L": "L 12 1", "R": "R 12 1", "W": "W 12 1", "Y": "Y 11 1",
    "S": "S 15 1", "SH": "SCH 12 1.1", "F": "F 4 1.1", "TH": "TH 3 1", "HH": "HF 2 1",
    "Z": "Z 12 0.9", "ZH": "J 13 1", "V": "V 4 1", "DH": "D 8 0.7",
    "P": "P 12 0.75 HF 8 0.3", "T": "T 15 0.7 HF 9 0.3", "K": "K 15 0.8 HF 6 0.3", "CH": "T 15 0.4 SCH 15 0.6",
    "B": "M 2 0.4 B 15 0.8", "D": "N 2 0.4 D 15 0.6", "G": "K 15 0.9 KV 10 0.3", "JH": "N 2 0.3 D 12 0.4 J 10 0.6",
}
# By IPA, for other languages: pure vowels, those that the chip has for French and German, and stops with no breath.
FOREIGN_VOWELS = {
    "a": "AH1", "e": "A", "i": "IE", "o": "OU", "u": "U", "y": ":U", "\u028f": ":U", "\u00f8": ":OH", "\u0153": ":OH",
    "\u0259": "E2", "\u025c": "R2", "\u0250": "R2", "\u025b": ":A",
    "\u0251\u0303": "AW", "\u0254\u0303": "OU", "\u025b\u0303": "AE1",
}
FOREIGN_CONSONANTS = {
    "p": "P 12 0.9", "t": "T 15 0.9", "k": "K 15 1", "l": "L1 12 1",
    "\u0281": "R2 9 0.8", "\u00e7": "SCH 5 1", "x": "HF 9 1",
}
# fmt: on
VOWEL_AMPLITUDES = {"1": 12, "2": 11, "0": 10}  # by stress
GLIDE_FALL = 2  # in amplitude, for the end of a diphthong
MOVE_SECONDS, GLIDE_SECONDS = 0.055, 0.13  # for the formants to reach a phoneme, and the end of a diphthong
ONSET_SECONDS = 0.045  # the first row of a longer sound


class Segment(NamedTuple):
    symbol: str
    amplitude: int
    seconds: float
    at: float  # seconds into the track, for the pitch
    move_seconds: float = MOVE_SECONDS
    is_needed: bool = True  # the others go first when bytes are short


def vowel_symbols(phone: TimedPhone) -> list[str]:
    """One phoneme, or two for a diphthong."""
    name, stress = phone.phone[:-1], phone.phone[-1]
    if phone.sound in FOREIGN_VOWELS:
        return [FOREIGN_VOWELS[phone.sound]]
    if stress == "0" and name in WEAK_VOWELS:
        return [WEAK_VOWELS[name]]
    return VOWELS[name].split()
