"""From text as people write it to words and phones."""

import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chiptalk import ChiptalkError, ChiptalkWarning, InputError
from chiptalk.tts.speaker import Speaker
from chiptalk.tts.text.dictionary import PATH, look_up
from chiptalk.tts.text.letter_to_sound import guess_phones
from chiptalk.tts.text.phones import PHONES, unstressed
from chiptalk.tts.text.reading import LONGEST_CLAUSE, written_as_phones


def words(text, **options):
    return [word for clause in read(text, **options) for word in clause.words]


def read(text, lexicon=None, symbols=None):
    return Speaker(lexicon=lexicon, symbols=symbols).clauses(text)


def phones(text, **options):
    return " | ".join(" ".join(word.phones) for word in words(text, **options))


def sounds(clauses):
    return [
        ([(word.phones, word.emphasised) for word in one.words], one.words and one.ending, one.pause) for one in clauses
    ]


WRITTEN_AND_SPOKEN = """
0, 13, 40, 101 = zero thirteen forty one hundred one
1,234,567 = one million two hundred thirty four thousand five hundred sixty seven
007 = zero zero seven
1234567890123456 = one two three four five six seven eight nine zero one two three four five six
3.14 and .5 = three point one four and point five
-4, +3, \u22125 = minus four plus three minus five
1st 22nd 100th 12th 40th = first twenty second one hundredth twelfth fortieth
50% or 10-20 % = fifty percent or ten to twenty percent
$4.50, $1, $0.99 = four dollars and fifty cents one dollar ninety nine cents
£1.01, 5€, $2 million, €3.5m = one pound and one penny five euros two million dollars three point five million euros
in 1984, 2005, 2024, 1900 = in nineteen eighty four two thousand five twenty twenty four nineteen hundred
1980 points, score 2048 = one thousand nine hundred eighty points score two thousand forty eight
the 1980s, the '90s, 30s = the nineteen eighties the nineties thirty seconds
March 3, 2021 = march third twenty twenty one
4 July 1776 = the fourth of july seventeen seventy six
2026-12-25 = december twenty fifth twenty twenty six
3/4/2026 = march fourth twenty twenty six
25/12/2026 = december twenty fifth twenty twenty six
3:45 pm, 7am, 10:30 a.m. = three forty five p m seven a m ten thirty a m
12:00, 14:05, 18:00 = twelve o'clock fourteen oh five eighteen hundred
1 km, 5km, a 10-km run = one kilometer five kilometers a ten kilometer run
3.3V, 500 mA, 8 kHz = three point three volts five hundred milliamps eight kilohertz
-5°C, 60 mph, 1 ft, 2 ft = minus five degrees celsius sixty miles per hour one foot two feet
Seat 12A = seat twelve a
1/2, 2 1/2, ¾, 3/8, 7/20 = one half two and a half three quarters three eighths seven out of twenty
Call 555-0199 = call five five five zero one nine nine
#3, No. 5, v1.2.3 = number three number five v one point two point three
Dr. Smith lives on Elm Dr. = doctor smith lives on elm drive
St. Paul is on Main St. = saint paul is on main street
Mr. and Mrs. Jones, etc. = mister and missus jones et cetera
USB, GAME OVER, NASA, HDMI = u s b game over nasa h d m i
the US army, HELP US = the u s army help us
U.S.A., LEDs, OK = u s a l e d's okay
C64, TMS5220, mp3 = c sixty four t m s fifty two twenty m p three
Level III = level three
well-known x-ray = well known x ray
\u201cDon\u2019t,\u201d said Müller\u2014naïve café… = don't said muller naive cafe
Good Morning Dr. Smith = good morning doctor smith
Main St. Turn left = main street turn left
Ask Dr. *Smith* = ask doctor smith
March 3-5, 9am-5pm, 5V-12V = march third to fifth nine a m to five p m five volts to twelve volts
3-2-1, World 1-2, 250-1200 points = three two one world one two two hundred fifty to one thousand two hundred points
Time 60s, low 70s, 1h 30m = time sixty seconds low seventies one hour thirty minutes
Lap 1/3, 1 1/2 hrs = lap one out of three one and a half hours
9.8 m/s², 8km/h = nine point eight meters per second squared eight kilometers per hour
$5/month, 10 / 2, 10² = five dollars per month ten divided by two ten squared
IT'S A TRAP [PAUSED] = it's a trap paused
GPS, AT&T, Wi-Fi, <Enter> = g p s a t and t wifi enter
R&D &amp; me@example.com = r and d and me at example dot com
"""


@pytest.mark.parametrize("line", WRITTEN_AND_SPOKEN.strip().split("\n"))
def test_normalising(line):
    written, spoken = line.split(" = ")
    assert " ".join(word.text for word in words(written)) == spoken


@pytest.mark.parametrize(
    ("text", "word", "expected"),
    [
        ("I have read it", "read", "R EH1 D"),
        ("Please read it", "read", "R IY1 D"),
        ("I read it yesterday", "read", "R EH1 D"),
        ("We live here", "live", "L IH1 V"),
        ("The wire is live", "live", "L AY1 V"),
        ("3 lives left", "lives", "L AY1 V Z"),
        ("She lives here", "lives", "L IH1 V Z"),
        ("Close the door", "close", "K L OW1 Z"),
        ("Too close", "close", "K L OW1 S"),
        ("A new record", "record", "R EH1 K ER0 D"),
        ("Record a message", "record", "R IH0 K AO1 R D"),
        ("Press the button to record", "record", "R IH0 K AO1 R D"),
        ("a", "a", "EY1"),
        ("Press A to start", "a", "EY1"),
        ("PRESS A KEY", "a", "AH0"),
        ("A cat", "a", "AH0"),
        ("It is a *trap*", "a", "AH0"),
        ("Make a U-turn", "a", "AH0"),
        ("PRESS A NOW", "a", "EY1"),
        ("Do not record", "record", "R IH0 K AO1 R D"),
        ("It is read only", "read", "R IY1 D"),
        ("a b c", "a", "EY1"),
        ("the end", "the", "DH IY0"),
        ("Turn it on", "on", "AA1 N"),
    ],
)
def test_context(text, word, expected):
    assert [" ".join(found.phones) for found in words(text) if found.text == word] == [expected]


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("glitched", "G L IH1 CH T"),
        ("glitchier", "G L IH1 CH IY0 ER0"),
        ("reglitching", "R IY0 G L IH1 CH IH0 NG"),
        ("unbricked", "AH0 N B R IH1 K T"),
        ("joystick's", "JH OY1 S T IH2 K S"),
        ("laserbeams", "L EY1 Z ER0 B IY2 M Z"),
    ],
)
def test_words_are_built_from_their_parts(word, expected):
    assert look_up(word) is None
    assert phones(word) == expected


def test_the_dictionary_finds_its_own_lines():
    lines = PATH.read_text().splitlines()
    assert lines == sorted(lines, key=lambda line: line.split()[0])
    for word, *expected in map(str.split, [*lines[::97], lines[-1]]):
        assert look_up(word) == tuple(expected)
        assert look_up(word + "qq") is None
    assert look_up("") is None


def test_letter_to_sound_on_words_that_it_never_saw():
    held_out = [
        line.split() for line in PATH.read_text().splitlines() if zlib.crc32(line.split()[0].encode()) % 20 == 0
    ]
    guesses = [(guess_phones(word), tuple(expected)) for word, *expected in held_out[::4]]
    assert sum(unstressed(guess) == unstressed(expected) for guess, expected in guesses) > 0.6 * len(guesses)
    assert all("".join(guess).count("1") == 1 for guess, _ in guesses if any(phone[-1].isdigit() for phone in guess))


def test_punctuation_makes_clauses():
    clauses = read("Red, green; blue (maybe). Ready? Where now? Go!\n\nA title\n\nDr. No\nagain")
    assert [(len(clause.words), clause.ending) for clause in clauses] == [
        *[(1, ",")] * 3,
        *[(1, "."), (1, "?"), (2, "."), (1, "!"), (2, "."), (3, ".")],
    ]


def test_short_lines_are_a_list_and_long_ones_are_wrapped():
    assert len(read("Game over\nInsert coin\n- high score")) == 3
    assert len(read("This line is long enough to have been wrapped before\nJohn came")) == 1


def test_a_long_clause_is_split_for_breath():
    clauses = read("the quick brown fox jumps over the lazy dog and " * 20)
    assert sum(len(clause.words) for clause in clauses) == 200
    assert all(20 < sum(len(word.phones) for word in clause.words) <= LONGEST_CLAUSE for clause in clauses[:-1])
    assert {clause.words[0].text for clause in clauses[1:]} == {"and"}


def test_the_users_marks():
    lead, first, second = read("[pause 1] Hi {W ER1 L D} [pause 300ms] *go to* it. [PAUSE 2s][pause]")
    assert (lead.words, lead.pause, first.pause, second.pause) == ((), 1, 0.3, 2.5)
    assert first.words[1].phones == ("W", "ER1", "L", "D")
    assert [(word.emphasised, word.phones[-1]) for word in second.words] == [(True, "OW1"), (True, "UW1"), (False, "T")]


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("{HH AH0 L OW1} {CH IH1 P}", None),
        ("{hh ax l ow | ch ih p}", None),
        ("{həˈloʊ tʃɪp}", None),  # noqa: RUF001
        ("HH AH0 L OW1 | CH IH1 P", "arpabet"),
        ("{HH AH0 L OW1} {CH IH1 P}.", "arpabet"),
        ("HH AH0 L OW1;\nCH IH1 P", "arpabet"),
        ("/hə.ˈləʊ/ t͡ʃɪp", "ipa"),  # noqa: RUF001
    ],
)
def test_phones_as_people_type_them(text, symbols):
    assert phones(text, symbols=symbols) == "HH AH0 L OW1 | CH IH1 P"


@pytest.mark.parametrize(
    "content",
    [
        b"gif JH IH1 F\nz80 Z EH1 D | EY1 T IY0\nread R EH1 D",
        b";;; mine\r\nGIF  JH IH1 F\r\nGIF(2)  G IH1 F\r\n\r\nZ80\tZ EH1 D | EY1 T IY0 # British\r\nREAD = r eh d",
        '\ufeffword;phones\n"gif";"dʒɪf"\nZ80;zɛd ˈeɪti;\nread;rɛd'.encode("utf-16-le"),  # noqa: RUF001
        b"gif,JH,IH1,F\nz80,Z,EH1,D,|,EY1,T,IY0\nread,R,EH1,D",
        b"My words\ngif,JH,IH1,F\nz80,Z,EH1,D,|,EY1,T,IY0\nread,R,EH1,D",
        b"#\tword\tphones\ngif\tJH IH1 F\nz80\tZ EH1 D | EY1 T IY0\nread\tR EH1 D",
        b"Game words,\n,\nWord,Phones\ngif,JH IH1 F\nz80,Z EH1 D | EY1 T IY0\nread,R EH1 D",
        b"Game words\ngif\tJH IH1 F\nz80\tZ EH1 D | EY1 T IY0\nread\tR EH1 D",
        b'gif,JH IH1 F,"soft, not\nhard"\nz80,Z EH1 D | EY1 T IY0\nread,R EH1 D,V',
        b"1;gif;JH IH1 F;\n2;z80;Z EH1 D | EY1 T IY0;\n3;read;R EH1 D;past, not present",
        b"Made,today\n#,Pronunciation,Kind,Word\n1,JH IH1 F,N,gif\n2,Z EH1 D | EY1 T IY0,N,z80\n3,R EH1 D,V,read",
        "word;ipa;note\ngif;dʒɪf;noun\nZ80;zɛd ˈeɪti;\nread;rɛd;verb".encode(),  # noqa: RUF001
    ],
)
def test_a_lexicon_file(tmp_path, content):
    (tmp_path / "words.txt").write_bytes(content)
    assert phones("Read Z80. GIFs", lexicon=tmp_path / "words.txt").startswith("R EH1 D | Z EH1 D | EY1 T IY0 | ")
    for text in ("a gif's", "a GIFs", "a 'gifs'"):
        assert phones(text, lexicon=tmp_path / "words.txt") == "AH0 | JH IH1 F S"
    assert phones("'Z80'-based", lexicon=tmp_path / "words.txt").startswith("Z EH1 D | ")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "nothing to say"),
        (" ... [pause 1] ?", {}, "nothing to say"),
        ("😀 привет", {}, "nothing to say: '😀' and 'привет'"),
        ("{HH AH0 L OWW}", {}, "'OWW' is not an ARPAbet phone. Did you mean OW"),
        ("hello", {"symbols": "arpabet"}, "'HELLO' is not"),
        ("bʘ", {"symbols": "ipa"}, "not an IPA symbol"),
        ("hi", {"symbols": "morse"}, "arpabet or ipa"),
        ("hi [pause long]", {}, r"\[pause 0.5\]"),
        ("hi [pause 500]", {}, "0 to 60 seconds"),
        ("hi", {"lexicon": {"hi": "H QQ"}}, "In the lexicon: 'QQ'"),
        ("hi " * 400_000, {}, "limit of 1,000,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_mistakes(text, options, message):
    with pytest.raises(ChiptalkError, match=message):
        read(text, **options)


def test_a_slip_in_a_lexicon_names_its_line(tmp_path):
    (tmp_path / "words.txt").write_text("gif JH IH1 F\nlonely\n")
    with pytest.raises(InputError, match=r"words\.txt, line 2: 'lonely'"):
        read("hi", lexicon=tmp_path / "words.txt")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\nword,phones,note\ngif,JH IHH F,mine", "line 3: 'IHH'"),
        ("gif,jif\nread,R EH1 D", "line 1: 'JIF'"),
        ("gif JH IH1 FF\nread,R EH1 D", "line 1: 'FF'"),
        ("gif,JH,IH1,FF\nread,R,EH1,D", "line 1: 'FF'"),
        ("word,phones,note\ngif,,to do", "line 2: 'gif' needs"),
        ('word,phones,note\ngif,JH IH1 F,"open\nread,R EH1 D,', "quotation marks"),
    ],
)
def test_a_slip_in_a_sheet_is_not_taken_for_a_title_or_a_note(tmp_path, content, message):
    (tmp_path / "words.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read("hi", lexicon=tmp_path / "words.csv")


def test_a_sheet_with_only_its_headings_is_an_empty_lexicon(tmp_path):
    (tmp_path / "words.csv").write_text("word,phones,note\n")
    assert phones("hi", lexicon=tmp_path / "words.csv") == phones("hi")


def test_what_cannot_be_said_gives_one_warning():
    with pytest.warns(ChiptalkWarning, match="Passed over") as warnings:
        assert phones("## <b>Game</b> 🎮 over 你好 ~~ `{now}`") == phones("Game over now")
    assert len(warnings) == 1


@pytest.mark.parametrize("run", ["x", "ab", "9", "1,", "a.", "A", "*", "{", "<a", "1/"])
def test_a_very_long_run_is_cut(run):
    with pytest.warns(ChiptalkWarning, match="Passed over"):
        assert len(phones("say " + run * 100_000)) < 3000


PIECES = [
    *"aAI.,?!-'\"$%:/*{}[]()#&°é😀\n0",
    " ",
    " ",
    "12",
    "1984",
    "May",
    "Dr",
    "pm",
    "km",
    "read",
    "USB",
    "[pause 1]",
    "{T}",
]


@settings(max_examples=400)
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_phones_that_read_back_the_same(text):
    clauses = read("go " + text)
    assert all(word.phones and set(word.phones) <= set(PHONES) for clause in clauses for word in clause.words)
    assert sounds(read(written_as_phones(clauses))) == sounds(clauses)
