"""Everything that is written with digits: dates, times, money, measures and plain numbers. The rules apply in order."""

import re
from collections.abc import Callable

from chiptalk.tts.text.numbers import cardinal, digits, fraction, number, ordinal, pair, year
from chiptalk.tts.text.units import CURRENCIES, MAGNITUDES, RATES, UNITS

Match = re.Match[str]
Rule = Callable[[Match], str]

_MONTHS = "january february march april may june july august september october november december"
MONTHS = _MONTHS.split()
MONTH = r"\b(?P<month>(?i:" + "|".join(f"{name[:3]}(?:{name[3:]}|\\.)?" for name in MONTHS) + r"|sept\.?))(?![a-zA-Z])"
DAY = r"(?P<day>3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th)?\b(?![.,:]\d)"
START = r"(?<![\w.])"
NUMBER = r"(?P<number>(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|\.\d+)"
UNIT = r"(?P<unit>[%¢]|°(?: ?[CF]\b)?|[^\W\d_]+(?:/(?:s2?|h|min)\b|2\b)?(?![\w']))(?:(?<=[a-z])\.(?= [a-z]))?"
HALF_OF_DAY = r"(?P<half>[ap])(?:m\b|\.m\b(?:\.(?= (?-i:[a-z]|[A-Z][a-z]+day)|,))?)"
YEAR_CUES = frozenset(["in", "since", "year", "from", "until", "till", "circa", "copyright", "born", *MONTHS])
COUNT_CUES = frozenset(
    ["score", "scored", "total", "count", "level", "have", "has", "number", "plus", "minus", "times", "equals"]
)
LABEL_CUES = frozenset(["room", "seat", "gate", "flat", "apartment", "platform", "row"])  # 12A is no current there
COUNTER_CUES = frozenset(["lap", "level", "lives", "page", "stage", "round", "step", "wave", "part", "track", "score"])
DECADE_CUES = frozenset(["the", "his", "her", "their", "my", "your", "early", "late", "mid", "low", "high"])

RULES: list[tuple[str, Rule]] = []


def rule(pattern: str) -> Callable[[Rule], Rule]:
    def register(say: Rule) -> Rule:
        RULES.append((pattern, say))
        return say

    return register


def without_figures(text: str) -> str:
    for pattern, say in RULES:
        if not re.search(r"\d", text):
            break
        text = re.sub(pattern, lambda found, say=say: _spaced(found, say(found)), text)  # type: ignore[misc]
    return text


def _spaced(found: Match, words: str) -> str:
    """Puts spaces around a rule's words, unless the rule changed nothing or placed its own spaces."""
    return words if words == found[0] or words.endswith(" ") else f" {words} "


def _date(month: int, day: str, in_year: str | None) -> str:
    return f"{MONTHS[month - 1]} {ordinal(day)} {year(in_year) if in_year else ''}".strip()


def _month_number(name: str) -> int:
    return [month[:3] for month in MONTHS].index(name[:3].lower()) + 1


def _words_before(found: Match) -> list[str]:
    """Gives the last two words before the match, within the same clause."""
    clause = re.split("[,;.?!]", found.string[max(found.start() - 30, 0) : found.start()])[-1]
    return re.findall("[a-z]+", clause.lower())[-2:]


def _counted(written: str, forms: tuple[str, str]) -> str:
    singular, plural = forms
    return f"{number(written)} {singular if written == '1' else plural}"


@rule(START + r"(\d{4})([-/])(1[0-2]|0?[1-9])\2(3[01]|[12]\d|0?[1-9])\b")
def _year_first_date(found: Match) -> str:
    return _date(int(found[3]), found[4], found[1])


@rule(START + r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=/)\d\d)\b")
def _year_last_date(found: Match) -> str:
    """The month comes first, unless the date has dots or its first number is above 12."""
    month, day = (found[3], found[1]) if found[2] == "." or int(found[1]) > 12 else (found[1], found[3])
    return _date(int(month), day, found[4]) if 1 <= int(month) <= 12 and 1 <= int(day) <= 31 else found[0]


@rule(r"(?<![\w.-])(?:1-)?(?P<area>\(\d{3}\) ?|\d{3}-)?\d{3}-\d{4}\b(?!-)")
def _telephone(found: Match) -> str:
    is_range = not found["area"] and found[0].endswith("00") and found[0][-8:-5].endswith("0")
    return found[0] if is_range else ", ".join(map(digits, re.findall(r"\d+", found[0])))


@rule(r"(?<![\d-])\d+(?:-\d+){2,}")
def _countdown(found: Match) -> str:
    return " ".join(map(number, found[0].split("-")))


@rule(r"(?<=\d)(?P<unit>[%°]|°?[A-Za-z]{1,2})?(?P<dash>-| - )(?=[$£€]?\d)")
def _range(found: Match) -> str:
    """Replaces only the dash. Later rules read the numbers on either side of it."""
    is_sum = re.match(r"[\d. ]{1,12}=", found.string[found.end() : found.end() + 14])
    is_label = not {"world", "level", "stage"}.isdisjoint(_words_before(found)[-1:])
    return (found["unit"] or "") + (" minus " if is_sum else " " if is_label else " to ")


@rule(r"(?P<the>\b[Tt]he )?" + START + DAY + r" (?:of )?(?=[A-Z])" + MONTH + r"(?:,? (?P<year>\d{4})\b)?")
def _day_and_month(found: Match) -> str:
    month = MONTHS[_month_number(found["month"]) - 1]
    if found[0].endswith("MAY") and re.match(r" [A-Z]", found.string[found.end() : found.end() + 2]):
        return found[0]  # PLAYER 1 MAY START
    return f"the {ordinal(found['day'])} of {month} {year(found['year']) if found['year'] else ''}".strip()


@rule(r"(?=[A-Z])" + MONTH + " " + DAY + r"(?: to (?P<last>[0-3]?\d)\b(?![.:]\d))?(?:,? (?P<year>\d{4})\b)?")
def _month_and_day(found: Match) -> str:
    first = _date(_month_number(found["month"]), found["day"], None)
    words = [first, found["last"] and f"to {ordinal(found['last'])}", found["year"] and year(found["year"])]
    return " ".join(filter(None, words))


@rule(rf"(?i){START}(?P<hour>2[0-4]|[01]?\d)(?:[:.](?P<minute>[0-5]\d))? ?{HALF_OF_DAY}")
def _twelve_hour_time(found: Match) -> str:
    minute = int(found["minute"] or 0)
    return f"{cardinal(int(found['hour']))} {pair(minute) if minute else ''} {found['half'].upper()}M"


@rule(START + r"(\d\d?):([0-5]\d)(?::([0-5]\d))?\b")
def _time(found: Match) -> str:
    hour, minute = int(found[1]), int(found[2])
    minutes = pair(minute) if minute else "o'clock" if 1 <= hour <= 12 else "hundred"
    seconds = f" and {_counted(str(int(found[3])), UNITS['s'])}" if found[3] and int(found[3]) else ""
    return f"{cardinal(hour)} {minutes}{seconds}"


@rule(r"(?<=\d):(?=\d)")
def _score(found: Match) -> str:
    return "to"


@rule(r"(?<=\d) / (?=\d)")
def _division(found: Match) -> str:
    return "divided by"


@rule(r"(?<![\w.])([-+±])(?=[$£€¥]?\.?\d)|(?<=\d) ?[x*] ?(?=\d)|(?:#|\b(?:No|NO|no(?=\. \d\b))\.) ?(?=\d)")
def _sign(found: Match) -> str:
    if found[1]:
        return {"-": "minus", "+": "plus", "±": "plus or minus"}[found[1]]
    return "times" if found[0].strip() in "x*" else "number"


@rule(r"(?P<sign>[$£€¥]) ?" + NUMBER + r"(?P<size>(?i: (?:thousand|[mb]illion|trillion)|k|m|bn?)\b)?")
@rule(START + NUMBER + r" ?(?P<sign>[£€¥$])(?P<size>)(?! ?\d)")
def _money(found: Match) -> str:
    large, small = CURRENCIES[found["sign"]]
    whole, _, part = found["number"].partition(".")
    if size := (found["size"] or "").strip().lower():
        return f"{number(found['number'])} {MAGNITUDES.get(size, size)} {large[1]}"
    if len(part) > 2:
        return _counted(found["number"], large)
    cents = int(part.ljust(2, "0"))
    amounts = []
    if whole.strip("0") or not cents:
        amounts.append(_counted(whole or "0", large))
    if cents:
        amounts.append(_counted(str(cents), small))
    return " and ".join(amounts)


@rule(START + r"(?:(\d+) )?(\d{1,3})/(\d{1,3})\b(?!/)(?P<unit> ?[A-Za-z]{1,3}\b)?")
def _fraction(found: Match) -> str:
    whole = f"{number(found[1])} and " if found[1] else ""
    unit = found["unit"] or ""
    if unit.strip() in UNITS:
        singular, plural = UNITS[unit.strip()]
        unit = f" {plural if whole else singular}"
    if 0 < int(found[2]) < int(found[3]) <= 16 and COUNTER_CUES.isdisjoint(_words_before(found)[-1:]):
        words = fraction(str(int(found[2])), str(int(found[3])))
        return whole + (words.replace("one ", "a ") if whole and found[3] in "234" else words) + unit
    between = "" if found.group(2, 3) == ("24", "7") else "out of" if int(found[2]) <= int(found[3]) else "over"
    return f"{number(found[1] or '')} {number(found[2])} {between} {number(found[3])}{unit}"


@rule(r"'?\b(1[1-9]\d0|20\d0|[1-9]0)'?s\b")
def _decade(found: Match) -> str:
    if len(found[0]) == 3 and DECADE_CUES.isdisjoint(_words_before(found)[-1:]):
        return found[0]  # seconds
    words = year(found[1])
    return words[:-1] + "ies" if words.endswith("y") else words + "s"


@rule(r"(?<=\dh) ?(\d\d?) ?m\b")
def _minutes_after_hours(found: Match) -> str:
    return _counted(str(int(found[1])), UNITS["min"])


@rule(r"(?<![\w.])(\d{1,3}(?:,\d{3})+|\d+)(?i:st|nd|rd|th)\b")
def _ordinal(found: Match) -> str:
    return ordinal(found[1])


@rule(START + NUMBER + r"(?P<gap>[ -]?)" + UNIT)
def _measure(found: Match) -> str:
    (unit, _, per), written = found["unit"].replace(" ", "").partition("/"), found["number"]
    if unit in UNITS and LABEL_CUES.isdisjoint(_words_before(found)[-1:]):
        words = f"{number(written)} {UNITS[unit][0]}" if found["gap"] == "-" else _counted(written, UNITS[unit])
        return words + (f" per {RATES[per]}" if per else "")
    if not found["gap"] and unit in ("k", "M", "x"):
        return f"{number(written)} {MAGNITUDES.get(unit.lower(), 'times')}"
    return found[0]


@rule(START + r"(\d)' ?(\d\d?)\b")
def _height(found: Match) -> str:
    return f"{_counted(found[1], UNITS['ft'])} {_counted(found[2], ('inch', 'inches'))}"


@rule(r"(?<![\d.])\d+(?:\.\d+){2,}")
def _version(found: Match) -> str:
    return " point ".join(map(number, found[0].split(".")))


@rule(r"(?<![\d.])(?<!\d,)(?:1\d|20)\d\d(?![\d%]|[.,]\d)")
def _year(found: Match) -> str:
    before = _words_before(found)
    counts_things = re.match(
        r"(?i) +(?!was|is|has|as\b)(?:[a-z]+s|feet|men|people|gold|[hmx]p)\b", found.string[found.end() :][:30]
    )
    is_likely = not YEAR_CUES.isdisjoint(before[-1:]) or (found[0] >= "1700" and COUNT_CUES.isdisjoint(before))
    return year(found[0]) if is_likely and not counts_things else found[0]


@rule(r"(?<=[A-Za-z])[1-9]\d{3}(?![\d.,]?\d)")
def _part_number(found: Match) -> str:
    return year(found[0])


@rule(r"(?:(?<![\w.])|(?=\d))" + NUMBER)
def _number(found: Match) -> str:
    return number(found["number"])
