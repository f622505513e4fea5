"""Whether an old file is our own output, which a new one may replace.

Sound, discs, tapes, source code and sheets carry a seal. Lists, symbol files and the first release's source code have
none, and are known by their layout: every line must be one that we write, so a file to which somebody has added code
or a remark is theirs. Raw bytes have no room for any sign.
"""

import re
from functools import cache
from pathlib import Path

from chiptalk.formats.source.assembly_writer import EVEN, SYNTAXES, Syntax
from chiptalk.formats.source.c_writer import PREAMBLE
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX, LOADABLE_FORMATS, SOUND_FORMATS, WRITTEN_FOR_SUFFIX
from chiptalk.formats.symbols import LINES as SYMBOL_LINES
from chiptalk.formats.text import LINE_BYTES, WRITTEN_BY_US
from chiptalk.formats.tokenised import IMAGE_SUFFIXES
from chiptalk.machines import Machine, all_machines
from chiptalk.support.plain_text import as_text
from chiptalk.support.seal import has_intact_seal

JUDGED_BYTES = 4096  # of a file that may be raw
CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")  # text may have a form feed, an end mark or an escape
NAME = r"(?:(?i:sp)\w++|[A-Z][A-Z0-9]{0,5})"  # with our prefix, or in the six letters of TI's assembler
# The names in each third of a symbol file: the phrases' numbers, their places and their sizes.
LONG_SYMBOLS = (r"(?i)sp_\w+", r"(?i)sp_\w+_at\w*", r"(?i)sp_\w+_size\w*")
SHORT_SYMBOLS = (r"[A-Z][A-Z0-9]{0,5}", r"A[A-Z0-9]{0,5}", r"L[A-Z0-9]{0,5}")
PHROM_SYMBOL = r"(?i)sp_\w+_phrom\w*|P[A-Z0-9]{0,5}"  # a fourth part, which only some files have
BYTE = r"(?:25[0-5]|2[0-4]\d|1?\d?\d)\b"
DESCRIPTION = r"(?:chiptalk \d++:(?: \w++=[^\s*]++)++|\d++ bytes?|[a-z][^\n*]* bit/s(?:; play with [^\n*]+)?)"
HEX_LINE = rf"(?:0x[0-9A-F]{{2}}, ){{0,{LINE_BYTES - 1}}}0x[0-9A-F]{{2}}"
FULL_HEX_LINE = rf"(?:0x[0-9A-F]{{2}}, ){{{LINE_BYTES - 1}}}0x[0-9A-F]{{2}}"
JSON_LIST = rf'  "(?:[^"\\]|\\.)*+": \[(?:{BYTE}(?:, )?)*+\]'
JSON_SYMBOL = (
    r'  \{\n   "name": .*+\n   "number": \d++,\n   "offset": \d++,\n   "bytes": \d++(?:,\n   "phrom": \d++)?\n  \}'
)
# Other tools write these formats too, but end their lines otherwise or put more in each.
RECORDS = re.compile(rb"(?::(?:0.|10)[0-9A-F]++\n)++|S0090000737065656368..\n(?:S[0-9A-F]++\n)++")


def is_our_output(content: bytes) -> bool:
    if has_intact_seal(content) or RECORDS.fullmatch(content):
        return True
    if not content.isascii():
        return False
    text = content.decode().replace("\r\n", "\n")
    return any(re.fullmatch(layout, text) for layout in _layouts()) or _holds_our_constants(text)


def may_be_our_raw_output(path: str, content: bytes) -> bool:
    """For raw bytes under any name, such as game.u3: all but text, sound, discs and tapes are taken for such."""
    suffix = Path(path).suffix.lower()
    is_sound = FORMAT_OF_SUFFIX.get(suffix) in SOUND_FORMATS
    is_medium = suffix in IMAGE_SUFFIXES or WRITTEN_FOR_SUFFIX.get(suffix) in LOADABLE_FORMATS
    return is_our_output(content) or not (is_sound or is_medium or _is_writing(content[:JUDGED_BYTES]))


def _is_writing(content: bytes) -> bool:
    """A tone's codes, or a few phonemes, may decode as text. But they have control codes, or no gap between words."""
    text = as_text(content)
    return bool(text and re.search(r"[ \t\n]", text) and not CONTROL_CODE.search(text))


def _holds_our_constants(text: str) -> bool:
    """Whether it is a symbol file. People's own lists of constants have the same lines, but not these names."""
    kinds: list[tuple[str, tuple[str, ...]]] = [(line, LONG_SYMBOLS) for line in SYMBOL_LINES.values()]
    kinds += [(f"{each.equate}\n", SHORT_SYMBOLS if each.longest_name else LONG_SYMBOLS) for each in SYNTAXES.values()]
    kinds += [(template, (*thirds, PHROM_SYMBOL)) for template, thirds in kinds]
    for template, thirds in kinds:
        line = _filled(template, r"(\w++)", "[0-9]++")
        names = re.findall(line, text) if re.fullmatch(f"(?:{line})++", text) else []
        patterns = [pattern for pattern in thirds for _ in range(len(names) // len(thirds))]
        if names and len(names) == len(patterns) and all(map(re.fullmatch, patterns, names)):
            return True
    return False


@cache
def _layouts() -> list[str]:
    """A pattern for the whole of each kind of file."""
    banner = re.escape(WRITTEN_BY_US)
    return [
        _lines(
            rf"/\* {banner} \*/",
            r"#(?:ifndef|define) CHIPTALK_\w++",
            *map(re.escape, PREAMBLE.splitlines()),
            rf"/\* {DESCRIPTION} \*/",
            rf"const uint8_t {NAME}\[\] PROGMEM = \{{",
            f"    {HEX_LINE},",
            r"\};",
        ),
        _lines(f'"""{banner}"""', f"# {DESCRIPTION}", rf"{NAME} = bytes\(\[", f"    {HEX_LINE},", r"\]\)"),
        *(_assembly(syntax) for syntax in SYNTAXES.values()),
        _lines(f"' {banner}", f"' VOICE PLAY {NAME}", f"{NAME}:", r"\tVOICE [A-Z0-9,]++"),
        *(_basic(machine) for machine in (None, *all_machines()) if machine is None or machine.program),
        rf"\{{\n(?:{JSON_LIST},\n)*+{JSON_LIST}\n\}}\n",
        rf"(?:(?:\w++:\n)?(?:{FULL_HEX_LINE},\n)*+{HEX_LINE}\n\n?)++",
        r"(?:[0-9a-f]{8}:(?: [0-9a-f]{2})++\n)++",
        # Symbol files in BASIC and JSON
        _lines("9000 REM NUMBER, OFFSET, SIZE", r"\d++ DATA \d++(?:,\d++,\d++)?:REM \w++", r"\d++ REM PHROM"),
        rf'\{{\n "phrases": \[\n(?:{JSON_SYMBOL},?\n)++ \]\n\}}\n',
    ]


def _assembly(syntax: Syntax) -> str:
    comment = re.escape(syntax.comment)
    number = _filled(syntax.number, "[0-9A-F]+")
    return _lines(
        f"{comment} {re.escape(WRITTEN_BY_US)}",
        f"{comment}(?: {DESCRIPTION})?",
        _filled(syntax.label, NAME),
        f" +{re.escape(syntax.directive)} (?:{NAME}|{number}(?:,{number})*+)",
        _filled(syntax.equate, NAME, "[0-9]++"),
        *(f" +{directive}" for directive in EVEN.values()),
    )


def _basic(machine: Machine | None) -> str:
    heading = r"\d++ REM [A-Z0-9 ]*+, \d++ BYTES"
    data_line = machine.data_line if machine else Machine.data_line
    program = machine.program.splitlines() if machine else []
    lines = [heading, r"\d++ " + _filled(data_line, "[0-9A-F,]++"), *(_filled(line, "[0-9]++") for line in program)]
    return rf"(?=(?s:.*?){heading}\n)(?:(?:{'|'.join(lines)})\n)++"


def _lines(first: str, *others: str) -> str:
    """A file that begins with one line, and goes on with any of the others and with empty lines."""
    return f"{first}\n(?:(?:{'|'.join(others)})?\n)*+"


def _filled(template: str, *patterns: str) -> str:
    """A pattern for what a format string gives. Its fields match the patterns in turn, and the last one repeats."""
    pattern, waiting = "", list(patterns)
    for part in re.split(r"(\{[^{}]*\})", template):
        if not part.startswith("{"):
            pattern += re.escape(part)
            continue
        pattern += waiting.pop(0) if len(waiting) > 1 else waiting[0]
        if re.fullmatch(r"\{:\d\}", part):  # the field is padded with spaces
            pattern += " *"
    return pattern
