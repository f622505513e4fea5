"""The library's messages name command-line options. On the page they must name its controls."""

import re
from functools import cache

from chiptalk.chips import all_chips

REWORDINGS = {
    r"`(?:chiptalk )?convert --repair`": "Repair",
    r"^In the project: ": "",
    r"Open it with `chiptalk studio FILE`": "Give its name when you start the studio",
    r"Lower --gain": "Lower the Gain",
    r"Give --(?:chip|machine) ([\w-]+)": r"Choose \1 under For",
    r"give --(?:chip|machine) ([\w-]+)": r"choose \1 under For",
    r"Name (?:it|the chip) with --chip": "Choose its chip under For",
    r"It works with --chip": "It works with",
    r"Check the words and --language": "Check Its words and Language",
    r"--words": "Its words",
    r"Leave out --pitch and --monotone": "Set Pitch to 0",
    r"--like": "Sound like",
    r"give a lower --bitrate": "move Smaller\u2013Better to the left",
    r"The least that will do is --max-bytes (\d+);.*?shorter\.": r"It needs at least \1 bytes.",
    r"give --index ([\w-]+)": r"choose \1 as the Index, under Image",
    # A vocabulary's own mistakes are mended in its file.
    r'^(?!In .*\.toml)(.*)Give index = "([\w-]+)"': r"\1Choose \2 as the Index, under Image",
    r'^(?!In .*\.toml)(.*)give index = "([\w-]+)"': r"\1choose \2 as the Index, under Image",
    r"[Gg]ive --index none,": "choose none as the Index,",
    r"Give the true start with --offset \(the guess is (\w+)\)": r"Enter the true start in Starts at (the guess is \1)",
    r"give --offset (\w+)": r"enter \1 in Starts at",
    r"Shorten it(?=[.,:])": "Shorten it by hand or with Fit to budget",
    r"with --free START-END": "in Free space, under Image",
    r"give --free ([\w-]+)": r"enter \1 in Free space, under Image,",
    r"--free ": "Free space ",
    r"with --table": "in Table, under Image",
    r"with --base": "in Base",
    r"--table and --base": "Table and Base",
}
COMMAND_LINE = re.compile(r"(?<![\w-])--[a-z]|`(?:chiptalk|convert|say|rom)\b")
SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`-])")


def for_the_page(message: str) -> str:
    """Advice that has no counterpart on the page is left out. The first sentence gives the cause, and always stays."""
    for pattern, words in REWORDINGS.items():
        message = re.sub(pattern, words, message)
    message = _a_setting().sub(_under_settings, message).replace(",.", ".")
    cause, *advice = SENTENCE_END.split(message)
    cause = re.sub(r"(?<![\w-])--([a-z][a-z-]*)", lambda found: found[1].replace("-", " "), cause)
    return " ".join([cause, *(sentence for sentence in advice if not COMMAND_LINE.search(sentence))])


@cache
def _a_setting() -> re.Pattern[str]:
    options = {each.option for chip in all_chips() for each in chip.options} - {"--rom"}
    return re.compile(rf"(?P<verb>[Gg]ive|add) (?P<option>{'|'.join(sorted(options))})(?![\w-])(?: (?P<value>[\w-]+))?")


def _under_settings(found: re.Match[str]) -> str:
    verb, label = "Set" if found["verb"] == "Give" else "set", found["option"][2:].replace("-", " ")
    value = f" to {found['value']}" if found["value"] else ""
    return f"{verb} the {label}{value} under Settings"
