"""The names that a file may use without defining them: a phoneme chip's own, as libraries spell them."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from chiptalk.support.errors import listed, suggestion

INTYBASIC_NAMES = {"AE1": "AE", "NG1": "NG", "OR2": "OR", "XR2": "XR"}  # the Intellivision's assembler has them too
INTELLIVOICE_PAUSES = 5  # the entries 1 to 5 of its ROM are PA5 to PA1
PAUSE = re.compile(r"PA\d?")
# A prefix ends with an underscore or a dot, or is a few small letters: PHON_EH1, RESROM.pa2, aDD2.
# AVR headers take the names DD1 and DD2, so libraries also write DD_2 or DD2_.
PREFIXED_NAME = re.compile(
    r"(?P<prefix>[\w.]{0,40}?[_.]|[a-z]{1,4}(?=[A-Z]))?(?P<letters>[A-Za-z]{1,3})_?(?P<digit>\d?)_*"
)
WORD = re.compile(r"(?<![\w.$>&])[A-Za-z_][\w.]{0,50}+(?!\w)")
SPEECH_PREFIX = re.compile(r"(?i)_*(?:ph|phon\w*|al|al2|allo\w*|spe[ae]\w+|sp[0o]?256\w*|ssi\w*|sc02|resrom)[_.]*")
END_MARK = re.compile(
    r"(?i)(?:\w*_)?(?:end\w{0,12}|fin|finish|eo[dflmpstw]|stop|term|terminat\w+|done|sentinel|null|last)(?:_\w*)?"
)
FEWEST_TELLING_NAMES = 3  # of more than one letter, to show that a prefix is not that of pins or notes

Values = Mapping[str, int]


class Names:
    """The codes of a chip's phonemes, by the names that one source file uses for them.

    `text` is that file, and `included` gives the values that its headers define for such names.
    `is_chosen` says that the user named this chip. `uses` counts the names that were looked up.
    """

    def __init__(
        self,
        codes: Values,
        text: str = "",
        included: Callable[["Names"], Values] | None = None,
        is_chosen: bool = False,
    ) -> None:
        self._codes, self._text, self._included = codes, text, included
        self.is_chosen = is_chosen
        self.uses = 0

    def __contains__(self, name: str) -> bool:
        return self._code(name) is not None

    def value(self, name: str) -> int | None:
        if (code := self._code(name)) is None:
            return None
        self.uses += 1
        return self._included_values.get(name.upper(), code)

    def symbol_in(self, name: str) -> str | None:
        """Gives the chip's phoneme name that this name ends with, such as EH1 for PHON_EH1."""
        if not (found := PREFIXED_NAME.fullmatch(name)):
            return None
        symbol = (found["letters"] + found["digit"]).upper()
        return next((each for each in (symbol, INTYBASIC_NAMES.get(symbol)) if each in self._codes), None)

    def is_slip(self, name: str, unknown: int, known: int, uses_before: int) -> bool:
        """Tells whether a list with unknown names is mistyped speech. If not, it is other data, such as pin numbers."""
        return known > 2 * unknown or (self.uses - uses_before >= unknown and bool(self.hint(name)))

    def hint(self, name: str) -> str:
        bare = name[len(_prefix_of(name)) :] if self._has_speech_prefix(name) else name
        return suggestion(bare, self._codes, 3) if len(bare) <= 4 else ""

    def _code(self, name: str) -> int | None:
        if name.upper() in self._codes:
            return self._codes[name.upper()]
        if (
            name.isupper()
            and len(joined := name.replace("_", "")) > 2
            and joined in self._codes
            and joined[-1].isdigit()
        ):
            return self._codes[joined]  # as D_D1
        symbol = self.symbol_in(name)
        return self._codes[symbol] if symbol and self._has_speech_prefix(name) else None

    def _has_speech_prefix(self, name: str) -> bool:
        prefix = _prefix_of(name)
        return not prefix.strip("_") or bool(SPEECH_PREFIX.fullmatch(prefix)) or prefix in self._telling_prefixes

    @cached_property
    def _included_values(self) -> Values:
        return self._included(self) if self._included else {}

    @cached_property
    def _telling_prefixes(self) -> set[str]:
        """Finds the prefixes that this file puts before phoneme names.

        Most names with such a prefix must be phonemes, and there must be enough of them to rule out NOTE_A or PIN_E.
        """
        symbols: dict[str, list[str | None]] = defaultdict(list)
        for word in {found[0] for found in WORD.finditer(self._text)}:
            if not is_end_mark(word):
                symbols[_prefix_of(word)].append(self.symbol_in(word))
        prefixes = set()
        for prefix, found in symbols.items():
            known = [symbol for symbol in found if symbol]
            long_names = [symbol for symbol in known if symbol[:2].isalpha() and len(symbol) > 1]
            sounds = [symbol for symbol in known if not PAUSE.fullmatch(symbol)]  # GPIO_PA1 is a pin
            is_enough = len(long_names) >= FEWEST_TELLING_NAMES or len(sounds) < len(known)
            if sounds and is_enough and 3 * len(known) >= 2 * len(found):
                prefixes.add(prefix)
        return prefixes


def _prefix_of(name: str) -> str:
    found = PREFIXED_NAME.fullmatch(name)
    return (found["prefix"] or "") if found else ""


def is_end_mark(name: str) -> bool:
    """Tells whether it is a name such as _FIN or END_OF_PHRASE, which libraries give to the mark after a phrase."""
    return len(name) <= 40 and bool(END_MARK.fullmatch(name.rpartition(".")[2]))


def some_of(names: Sequence[str]) -> str:
    shown = [name[:30] for name in names[:3]]
    return listed([*shown, "more"] if len(names) > len(shown) else shown)


def passed_over(names: Sequence[str]) -> str:
    return f"not every value of {some_of(names)} can be worked out from the file, so that data is left out."


def nothing_but_unknown(names: Sequence[str]) -> str:
    return f"{passed_over(names)} If they are names of phonemes, give their chip with --chip, or define them."
