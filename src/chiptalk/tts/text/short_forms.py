"""Short forms on displays and in notes, such as "LVL 3", "Mon 5 Jan" and "w/o".

They are written out before the figures, since many are known by the number next to them.
"""

import re

from chiptalk.tts.text.rules import Match, as_letters, text_after, text_before, word_after, word_set, word_table

ALWAYS = word_table("""ctrl control, esc escape, pgup page up, pgdn page down, bksp backspace, prtsc print screen,
    msg message, msgs messages, lvl level, pwr power, batt battery, avg average, qty quantity, amt amount, btn button,
    cfg config, dmg damage, atk attack, rdy ready, chk check, fwd forward, bldg building, acct account, thx thanks,
    plz please, hiscore high score, hrs hours, mins minutes, secs seconds, yrs years, wks weeks, appt appointment,
    pkg package, cmd command, pwd password, tmrw tomorrow, plyr player, freq frequency, asst assistant""")
BEFORE_NUMBERS = word_table("""apt apartment, ste suite, rm room, tel telephone, ext extension, lv level, lev level,
    vol volume, temp temperature, err error, pg page, pp pages, ch channel, chap chapter, ver version, def defense,
    spd speed, str strength, exp experience, dist distance, pos position, addr address, min minimum, wk week,
    ep episode, rnd round, stg stage, hum humidity, mk mark, pts points, alt altitude, est established""")
WORDS_TOO = word_set("apt chap err hum min def temp alt est")  # in lower case, these need a dot or a colon
IN_CAPITALS = word_table("err error, temp temperature, vol volume, pts points, min minimum, spd speed")
KEYS = word_table("del delete, ins insert, fn function")
SLASHED = word_table("w/o without, w/ with, b/c because, c/o care of, y/n yes or no, km/h kilometers per hour")
AREAS = word_table("ft feet, mi miles, km kilometers, m meters, in inches")
WEEKDAYS = word_table("""mon monday, tue tuesday, tues tuesday, wed wednesday, weds wednesday, thu thursday,
    thur thursday, thurs thursday, fri friday, sat saturday, sun sunday""")

_DAY = "(?:" + "|".join(form for day in WEEKDAYS for form in (day.title(), day.upper())) + r")\b"
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
DATE_OR_TIME = rf"\.?,? (?:\d\d?(?i:st|nd|rd|th|[ -]{_MONTH}|[:/.-]\d| ?[ap]m\b)|\d{{4}}-|(?=[A-Z]){_MONTH}\w*\.? \d)"
WITH_A_SLASH = r"(?i)(?<![\w/])(?:(?:w/o|b/c|c/o|y/n|(?<!\d )km/h)(?![\w/])|w/(?= |[a-z]{3}))"
ENDS_WITH_AMOUNT = r"(?i)(?:\d|\b(?:a|per|one|two|three|four|five|ten|few))[ /-]?$"


def without_short_forms(text: str) -> str:
    text = re.sub(WITH_A_SLASH, _slashed, text)
    text = re.sub(r"(?<![\w.'/+-])p\. ?(?=\d)", _page, text)
    text = re.sub(r"(?<![\w/])(?:[Nn]/[Aa]|[Ii]/[Oo]|A/[CDV])(?![\w/])", lambda found: as_letters(found[0][::2]), text)
    text = re.sub(r"(?i)(?<=\d) ?sq\.? ?(ft|mi|km|m|in)\b", lambda found: f" square {AREAS[found[1].lower()]}", text)
    text = re.sub(rf"\b({_DAY})\.? ?- ?(?={_DAY})", r"\1 to ", text)
    text = re.sub(rf"(?<![\w'])({_DAY})(?!')(\.(?= ?[\da-z,]| {_MONTH}))?", _weekday, text)
    return re.sub(r"(?<![\w'])([A-Za-z]{2,7})(?![A-Za-z'])(\.(?= ?\d| [a-z]))?", _short_form, text)


def _slashed(found: Match) -> str:
    return f" {SLASHED[found[0].lower()]} "


def _page(found: Match) -> str:
    """A "p." may also be pence or a key, at the end of a sentence."""
    return found[0] if re.search(r"(?i)(?:\d|\b(?:press|hit|type|key|letter)) $", text_before(found)) else "page "


def _weekday(found: Match) -> str:
    """Sat, Sun and Wed are words too, so they need a date, a time or another day next to them."""
    short, before, after = found[1].lower(), text_before(found), text_after(found)
    between = r"\.?(?:,| to| and| or| &|/| TO| AND)? ?"
    is_listed = re.match(between + _DAY, after) or re.search(rf"\b{_DAY}{between}$", before)
    is_word = short in ("sat", "sun", "wed") or (short in ("mon", "thu") and word_after(found) not in ("", "at"))
    return WEEKDAYS[short].title() if is_listed or re.match(DATE_OR_TIME, after) or not is_word else found[0]


def _short_form(found: Match) -> str:
    written, short = found[1], found[1].lower()
    if short not in ALWAYS and short not in BEFORE_NUMBERS and short not in KEYS:
        return found[0]
    before, after = text_before(found), text_after(found)
    if written.isupper() and re.match(r"-\d\d|/MAX", after):
        return found[0]  # a model, such as the DMG-01, or a pair that is said as it stands
    if short in ALWAYS:
        is_unit = short in ("hrs", "mins", "secs", "yrs", "wks") and re.search(r"\d[ -]?$", before)
        is_the_seasoning = written == "MSG" and re.search("[a-z] $", before)
        return found[0] if is_unit or is_the_seasoning else _in_place(ALWAYS[short], found)
    if short in KEYS:
        is_key = re.search(r"(?i)(?:\+ ?|(?:press|hit|alt)[ -])$", before) or re.match(r"(?i) ?\+| key", after)
        return KEYS[short] if is_key else found[0]
    if short in ("min", "pts", "wk") and re.search(ENDS_WITH_AMOUNT, before):
        return found[0]  # a unit
    if (written == "CH" and after[:1].isdecimal()) or written == "EST":
        return found[0]  # a chemical formula, or a time zone
    is_marked = not (written.islower() and short in WORDS_TOO) or found[2] or after.startswith(":")
    if is_marked and re.match(r"\d{1,2}\b|[:=]? [-#]?\d|[:=]-?\d" if not found[2] else r" ?\d", after):
        return _in_place("chapter" if short == "ch" and found[2] else BEFORE_NUMBERS[short], found)
    is_temporary = short == "temp" and word_after(found) in ("file", "files", "folder", "directory")
    if written.isupper() and short in IN_CAPITALS and not is_temporary and not after[:1].isdecimal():
        return IN_CAPITALS[short].upper() + (found[2] or "")
    return found[0]


def _in_place(words: str, found: Match) -> str:
    """Keeps capitals, which show that the next word is shouted too, and keeps the words apart from a number."""
    return (words.upper() if found[1].isupper() else words) + (" " if text_after(found)[:1].isdecimal() else "")
