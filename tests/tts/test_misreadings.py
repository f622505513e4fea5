"""Text as games, gadgets and manuals write it. In what is expected, a capital is a letter that is spelt out."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chiptalk.tts.speaker import Speaker
from chiptalk.tts.text.cleaning import cleaned
from chiptalk.tts.text.normalise import ENDINGS, tokens_of

TIMERS_AND_SCORES = """
Time left 2:00 = time left two minutes
1:00 left = one minute left
Lap time 1'23" = lap time one minute twenty three seconds
Best lap 1'02"45 = best lap one minute two point four five seconds
BEST 0:59.87 = best fifty nine point eight seven seconds
TIME 3:00 = time three minutes
Next wave in 1:00 = next wave in one minute
Elapsed 01:02:03 = elapsed one hour two minutes three seconds
45:00 = forty five minutes
2m 30s, 1d 2h = two minutes thirty seconds one day two hours
5m ago, 3d ago = five minutes ago three days ago
Score 21:15 = score twenty one to fifteen
Health 3/4 = health three out of four
AMMO 6 / 8 = ammo six out of eight
3/5 stars, 8/10 = three out of five stars eight out of ten
Oxygen 2/3 = oxygen two out of three
9/11, 3/4 time = nine eleven three four time
SCORE 001250, LIVES x3 = score one thousand two hundred fifty lives times three
"""
ABBREVIATIONS = """
10 MIN LEFT, 30 SEC = ten minutes left thirty seconds
60 KM/H, 16 MHZ, 500 MA = sixty kilometers per hour sixteen megahertz five hundred milliamps
Mon 5 Jan = monday the fifth of january
SAT 12 MAR 2022 = saturday the twelfth of march twenty twenty two
Mon-Fri, Sat and Sun = monday to friday saturday and sunday
05-JAN-2024, Due 12/25 = the fifth of january twenty twenty four due december twenty fifth
Apt. 4B, APT 4A = apartment four B apartment four A
6 ft 2 in, 12 in long, 5 sq ft = six feet two inches twelve inches long five square feet
w/o, w/ milk, Y/N, N/A = without with milk yes or no N A
BATT LOW, ERR 42, Lv.5 = battery low error forty two level five
TEMP 25C = temperature twenty five degrees celsius
Ctrl+Alt+Del = control plus alt plus delete
I LED THE WAY, ALL ROADS LED TO ROME = i led the way all roads led to rome
12", a 12" pizza, 10' long = twelve inches a twelve inch pizza ten feet long
5 1/4" floppy, 12\u201d = five and a quarter inch floppy twelve inches
"""
CODES = """
Call 911, PIN 1234 = call nine one one pin one two three four
Your code is 482913 = your code is four eight two nine one three
+44 20 7946 0958 = plus four four two zero seven nine four six zero nine five eight
01 23 45 67 89 = zero one two three four five six seven eight nine
555.123.4567 = five five five one two three four five six seven
1-800-FLOWERS = one eight hundred flowers
123-45-6789, SW1A 1AA = one two three four five six seven eight nine S W one A one A A
Error 404, 192.168.1.10 = error four oh four one nine two dot one six eight dot one dot ten
0x1F, $FF, $0400, &HA0 = hex one F hex F F hex zero four zero zero hex A zero
#FF00FF, 0FFh, 0b10 = hex F F zero zero F F hex zero F F binary one zero
"""
NAMES = """
TI-99/4A, AT&T = T I ninety nine four A A T and T
6502, 68020, 80386 = sixty five oh two sixty eight oh twenty eighty three eighty six
Atari 2600, 520ST = atari twenty six hundred five twenty S T
AY-3-8910, 74HC595 = A Y three eighty nine ten seventy four H C five ninety five
ATmega328P, B-52s, MP3s = A T mega three twenty eight P B fifty twos M P threes
Apple ][, Apple IIe = apple two apple two E
Henry VIII, Elizabeth II's = henry the eighth elizabeth the second's
Charles I, King Zog I, Henry V = charles the first king zog the first henry the fifth
See p. 12 and p.7 = see page twelve and page seven
Press p. 3 lives left = press P three lives left
Super Bowl LVIII, Rocky V, MCMLXXXIV = super bowl fifty eight rocky five nineteen eighty four
World War I began, WWII = world war one began world war two
"""
AMOUNTS_AND_DECADES = """
1 000 000, 1.000.000, 1'000'000 = one million one million one million
€1.234,56 = one thousand two hundred thirty four euros and fifty six cents
10 000 km, 3,5 kg = ten thousand kilometers three point five kilograms
80s music, 70S AND 80S = eighties music seventies and eighties
in their 20s and 30s = in their twenties and thirties
100s of games = hundreds of games
"""
INTERJECTIONS = """
Grrr, BRRR, Shhh, Aaargh, Zzzz = grr brr shh argh zzz
Noooo, Goooal, Gooood, YESSS = no goal good yes
"""
LOOK_ALIKES = """
The time is 2:00 = the time is two o'clock
He left at 2:00, Left home 8:00, Check-in 3:00 = he left at two o'clock left home eight o'clock check in three o'clock
John 3:16 = john three sixteen
3/4 cup, Add 3/4, 9/10 of it = three quarters cup add three quarters nine tenths of it
6 in 10, 5 in a row, 5 m long = six in ten five in a row five meters long
He sat 5 exams, The Sun may rise = he sat five exams the sun may rise
to err, wait a sec, an apt 5 words = to err wait a sec an apt five words
LED ON, SET LED TO RED, AAA = L E D on set L E D to red A A A
$5, $10, $5B, 2Ah = five dollars ten dollars five billion dollars two amp hours
pin 13, Call 100 people = pin thirteen call one hundred people
6502 points = six thousand five hundred two points
I told James I was late, the part I like = i told james i was late the part i like
Vitamin C, Malcolm X, size XL, MIX = vitamin C malcolm X size X L mix
1,000 items, 1,050m left = one thousand items one thousand fifty meters left
100 200 300, Level 1 100 = one hundred two hundred three hundred level one one hundred
60s left, wait 90s = sixty seconds left wait ninety seconds
5'11" = five feet eleven inches
He said "I am 12" = he said i am twelve
\u201cI am 12\u201d, 'top 10' = i am twelve top ten
"""
GROUPS = (TIMERS_AND_SCORES, ABBREVIATIONS, CODES, NAMES, AMOUNTS_AND_DECADES, INTERJECTIONS, LOOK_ALIKES)
CASES = [line.split(" = ") for group in GROUPS for line in group.strip().split("\n")]


@pytest.mark.parametrize(("written", "spoken"), CASES)
def test_reading(written, spoken):
    assert " ".join(token for token in tokens_of(cleaned(written, [])) if token not in ENDINGS) == spoken


@pytest.mark.parametrize(
    ("text", "first_word"),
    [("Bass boost", "B EY1 S"), ("Bass fishing", "B AE1 S"), ("AT&T", "EY1"), ("Grrr", "G ER1"), ("Psst", "P S S T")],
)
def test_sounds(text, first_word):
    assert " ".join(Speaker().clauses(text)[0].words[0].phones) == first_word


def test_the_lexicon_wins_over_the_rules():
    words = Speaker(lexicon={"grr": "G R AE1", "6502": "CH IH1 P"}).clauses("Grrrr 6502")[0].words
    assert [word.phones for word in words] == [("G", "R", "AE1"), ("CH", "IH1", "P")]


PIECES = sorted({piece for written, _ in CASES for piece in written.split()} | set("0123456789:/'\".,-+$&#^xsm"))


@settings(max_examples=300)
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@given(st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from(["", " "])).map("".join), max_size=8))
def test_any_mixture_becomes_words(pieces):
    for clause in Speaker().clauses("go " + "".join(pieces)):
        assert all(word.phones and word.text.replace("'", "").isalpha() for word in clause.words)
