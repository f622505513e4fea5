"""The letters that a Currah MicroSpeech speaks from the BASIC variable s$, such as "he(ll)(oo)".

The table follows the published disassembly of its firmware (github.com/pobtastic/currah-microspeech).
On the board a capital letter raises the clock by 7%. Allophone codes cannot hold that, so capitals count as small.
"""

import re

from chiptalk.formats.source.names import Names
from chiptalk.formats.text import TextError, quoted

_SPELLINGS = """
    a AA   b BB1   c KK3   d DD1   e EH   f FF   g GG1   h HH1   i IH   j JH   k KK1   l LL   m MM   n NN1
    o AO   p PP   r RR2   s SS   t TT1   u AX   v VV   w WW   y YY1   z ZZ
    aa EY   ay EY   ee IY   ii AY   oo OW   eau OW   bb BB2   ck KK2   dd DD2   gg GG2   ggg GG3   hh HH2   ll EL
    nn NN2   rr RR1   tt TT2   yy YY2   ar AR   aer XR   ch CH   ear YR   eh AE   er ER1   err ER2   ng NG   or OR
    ou UW1   ouu UW2   ow AW   oy OY   sh SH   th TH   dth DH1   uh UH   wh WH   zh ZH
"""
ALLOPHONES = {
    **{letters: [name] for letters, name in re.findall(r"(\w+) (\w+)", _SPELLINGS)},
    "'": ["PA2"],
    " ": ["PA4"],
    ",": ["PA5"],
    ".": ["PA5", "PA5"],
}
CLOSING_PAUSE = "PA1"  # the board adds it to every string
SOUND = re.compile(r"\(([a-z]{1,3})\)|(.)")


def has_brackets(string: str) -> bool:
    """Tells whether the string has a sound in brackets, such as (oo). Ordinary text has none."""
    return any(len(letters) > 1 and letters in ALLOPHONES for letters, _ in SOUND.findall(string.lower()))


def codes_of(string: str, names: Names, at: int) -> bytes:
    allophones = []
    for found in SOUND.finditer(string.lower()):
        if (sound := ALLOPHONES.get(found[1] or found[2])) is None:
            raise TextError(
                f"{quoted(found[0])} in {quoted(string)} is not a sound of the Currah MicroSpeech."
                " It takes every letter but q and x, and groups such as (oo) and (sh)",
                at,
            )
        allophones += sound
    return bytes(names.value(name) or 0 for name in [*allophones, CLOSING_PAUSE])
