"""The line that we write above each phrase in a source file, which names its chip and the options to play it."""

import re
from collections.abc import Sequence
from contextlib import suppress

from chiptalk.chips import find_chip
from chiptalk.chips.chip import Chip
from chiptalk.chips.settings import Image, Value
from chiptalk.errors import OptionError

DESCRIPTION = re.compile(  # as Speech.describe words it
    r"(?m)^(?:/\*|[#;*\\]) ([a-z][\w-]{1,30})(?: with [^,\n]{1,40})?, [\d.]+ s, (\d{1,9}) bytes?, \d+ bit/s"
    r"(?:; play with ([^*\n]{1,300}))?"
)


def described(text: str, sizes: Sequence[int] | None, chip: Chip | None) -> tuple[Chip, dict[str, Value]] | None:
    """None unless all the lines agree, with each other, with any chip that is given, and with the phrases' sizes."""
    found = DESCRIPTION.findall(text)
    if len({(name, options) for name, _, options in found}) != 1:
        return None
    with suppress(OptionError):
        named = find_chip(found[0][0])
        given = dict(re.findall(r"(--[\w-]+)(?: (?!--)(\S+))?", found[0][2]))
        own = {each.name: given[each.option] or True for each in named.settings if each.option in given}
        names_a_file = any(isinstance(each, Image) and each.name in own for each in named.settings)
        is_edited = sizes is not None and [int(size) for _, size, _ in found] != list(sizes)
        if not names_a_file and (chip == named or (chip is None and not is_edited)):
            named.resolve(own)
            return named, own
    return None
