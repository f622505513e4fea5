"""The 64 phonemes and the vocal tract, as fitted to recordings of one real chip."""

from typing import NamedTuple

# In the order of their codes: the symbol; the steps of F1, F2 and F3; the levels of voice and noise; flags; an example.
# The flags are n for a nasal, f if its noise enters at the front, c for a closure, h if it holds the tract as it was,
# and e if its level of voice moves early.
_TABLE = """
PA    7  9 12  0  0 h   pause
E     2 14 14 12  0 -   meet
E1    5 14 13 10  0 -   bent
Y     1 13 14 11  0 -   before
YI    2 12 11  6  0 -   year
AY    3 14 14 12  0 -   please
IE    1 15 15  9  0 -   any
I     5 10 12  8  0 -   six
A     6 11 11  8  0 -   made
AI    6  9 10  8  0 -   care
EH    9  8 11  8  0 -   nest
EH1  10  9 11  8  0 -   belt
AE   13  9 11  6  0 -   dad
AE1  15  7 11  6  0 -   after
AH   15  3 11  6  0 -   got
AH1  15  4 11  7  0 -   father
AW   13  2 10  6  0 -   office
O     7  1 11  8  0 -   store
OU    5  1 11  9  0 -   boat
OO    8  2 10  8  0 -   look
IU    3  6 10 10  0 -   you
IU1   4  4 10  9  0 -   could
U     3  1  8 10  0 -   tune
U1    1  0  7 10  0 -   cartoon
UH    8  4 11 10  0 -   wonder
UH1  10  3 11  8  0 -   love
UH2  12  3 11  6  0 -   what
UH3  12  5 11  7  0 -   nut
ER    6  4  3  8  0 -   bird
R     3  1  1  8  0 -   roof
R1    2  3  4  8  0 -   rug
R2    7  6  9  6  0 -   Mutter
L     3  3 14  7  0 -   lift
L1    1  5 15 15  0 -   play
LF    5  1 14  9  0 -   fall
W     3  0  9  8  0 -   water
B     1  3 12  8  0 c   bag
D     1  9 14  8  0 c   paid
KV    3 10  8 10  0 -   tag
P     4  2  8  0 15 ce  pen
T     4  9 14  0 15 fce tart
K     3 10  8  0  4 ce  kit
HV    7  9 12  6  0 h   hold-vocal
HVC   7  9 12 15  0 ch  hold-vocal-closure
HF    7  9 12  0  8 he  heart
HFC   7  9 12  0  8 che hold-fricative-closure
HN    7  9 12  4  0 nh  hold-nasal
Z     3  2 13  2 15 f   zero
S     0  7 12  0 14 fe  same
J     2 11 14  2 15 -   measure
SCH   2 11 14  0  9 e   ship
V     2  3  9  6  9 -   very
F     2  3  9  0  8 e   four
THV   3  7 14  2  4 f   there
TH    5  8 10  0  6 fe  with
M     0  3  9 15  0 n   more
N     0  8 13 15  0 n   nine
NG    2 12 14  8  0 n   rang
:A    7  9 10  8  0 -   Märchen
:OH   2  8  9  6  0 -   Löwe
:U    1  7  9 10  0 -   fünf
:UH   0  9 10 10  0 -   menu
E2    6  7 10  7  0 -   bitte
LB    1  1 14 15  0 -   lube
"""

# By step, as shares of the filter clock. F4 goes with the step of F3, and F5 is fixed.
# fmt: off
FREQUENCIES = (
    (0.01124, 0.01444, 0.0172, 0.01944, 0.02157, 0.0234, 0.0252, 0.02679,
     0.02819, 0.02962, 0.03107, 0.03237, 0.0337, 0.0349, 0.03614, 0.03727),
    (0.03562, 0.04458, 0.05204, 0.0586, 0.06452, 0.06996, 0.07503, 0.07981,
     0.08528, 0.08955, 0.09366, 0.0976, 0.10142, 0.10511, 0.1087, 0.11219),
    (0.06221, 0.06985, 0.07677, 0.08317, 0.08858, 0.09424, 0.09962, 0.10475,
     0.10921, 0.11397, 0.11856, 0.12302, 0.12694, 0.13117, 0.13529, 0.13932),
    (0.10352, 0.1098, 0.11579, 0.12154, 0.12763, 0.13297, 0.13816, 0.14321,
     0.14813, 0.15295, 0.15766, 0.16229, 0.16728, 0.17175, 0.17615, 0.18049),
    (0.2327,) * 16,
)
# fmt: on
BANDWIDTHS, NASAL_BANDWIDTH = (0.00278, 0.0047, 0.0063, 0.0070, 0.0124), 0.0094  # a nasal widens F2

FRAME_CYCLES = 4096  # times 16 - R
CYCLES_PER_SAMPLE = 16  # of the sound that comes out, whatever the filter clock


class Phoneme(NamedTuple):
    symbol: str
    steps: tuple[int, ...]
    voice: int
    noise: int
    flags: str
    example: str


def _phoneme(line: str) -> Phoneme:
    symbol, f1, f2, f3, voice, noise, flags, example = line.split(maxsplit=7)
    return Phoneme(symbol, (int(f1), int(f2), int(f3)), int(voice), int(noise), flags, example)


PHONEMES = [_phoneme(line) for line in _TABLE.strip().splitlines()]
CODES = {phoneme.symbol: code for code, phoneme in enumerate(PHONEMES)}
OTHER_SPELLINGS = {"A1": "AI", "Y1": "YI", "LI": "L1", "SH": "SCH"}  # which the documents also use
