"""The AL2's 64 allophones, in the order of their codes."""

from typing import NamedTuple

# GI's name and example; the length in samples under `mame`; the level in dB against AA; and the order of silence (S),
# noise (N) and voice (V), with rough milliseconds.
_TABLE = """
PA1 -           65   0  S5
PA2 -          260   0  S25
PA3 -          455   0  S45
PA4 -          975   0  S100
PA5 -         2015   0  S200
OY  boy       2944  -8  V295
AY  sky       1748  -1  V175
EH  end        552   0  V55
KK3 comb       772 -13  S25 N50
PP  pow       1485 -17  S85 N65
JH  dodge      992   0  N25 V75
NN1 thin      1748 -12  V175
IH  sit        460   0  V45
TT2 to         965   3  S30 N45 S20
RR1 rural     1288  -8  V130
AX  succeed    552   1  V55
MM  milk      1840 -11  V185
TT1 part       774  -7  S40 N40
DH1 they      1380 -11  V140
IY  see       1748   3  V175
EY  beige     2024  -2  V200
DD1 could      460  -6  V45
UW1 to         644  -1  V65
AO  aught      736  -1  V75
AA  hot        644   0  V65
YY2 yes       1288   2  V130
AE  hat        828  -2  V85
HH1 he         896  -9  N90
BB1 business   368  -5  V35
TH  thin      1280 -12  N130
UH  book       736  -4  V75
UW2 food      1748  -5  V175
AW  out       2576  -6  V260
DD2 do         728   2  S25 N20 V30
GG3 wig       1116  -8  S50 N30 V30
VV  vest      1288 -11  V130
GG1 got        728   0  S25 N20 V30
SH  ship      1984   1  N200
ZH  azure     1348  -1  V65 N70
RR2 brain      828  -4  V85
FF  food      1088 -10  N110
KK2 sky       1362 -10  S115 N20
KK1 can't     1159  -5  S45 N70
ZZ  zoo       1496   5  V55 N60 V35
NG  anchor    2024 -10  V200
LL  lake       828  -9  V85
WW  wool      1472  -3  V145
XR  repair    2484  -4  V250
WH  whig      1456 -11  N110 V35
YY1 yes        920  -2  V90
CH  church    1477   0  S30 N115
ER1 fir       1104  -4  V110
ER2 fir       2116  -5  V210
OW  beau      1748  -7  V175
DH2 they      1840 -12  V185
SS  vest       640   3  N65
NN2 no        1380   0  V140
HH2 hoe       1264 -16  N90 V35
OR  store     2392  -8  V240
AR  alarm     2024  -6  V200
YR  clear     2484  -4  V250
GG2 guest      700 -10  S25 N25 V20
EL  saddle    1380  -6  V140
BB2 business   508  -1  S25 N5 V20
"""
PITCH_REGISTER = 91  # of every voiced frame: 108.7 Hz


class Allophone(NamedTuple):
    name: str
    example: str
    samples: int
    level_db: int
    shape: tuple[tuple[str, int], ...]


ALLOPHONES = [
    Allophone(name, example.strip("-"), int(samples), int(level), tuple((part[0], int(part[1:])) for part in shape))
    for name, example, samples, level, *shape in map(str.split, _TABLE.strip().splitlines())
]
CODES = {allophone.name: code for code, allophone in enumerate(ALLOPHONES)}
PAUSES = range(5)  # PA1 to PA5
