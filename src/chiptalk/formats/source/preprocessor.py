"""C's preprocessor, for one file: conditions and macros."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from chiptalk.formats.source.conditions import Conditions
from chiptalk.formats.source.dialects import C
from chiptalk.formats.source.expressions import Evaluator
from chiptalk.formats.source.tokens import DEEPEST, Token, nested, tokens_of
from chiptalk.formats.text import TextError

MOST_EXPANDED = 1 << 18  # characters and tokens from macros, beyond a few for each character of the file
HIGH_VERSION = 1 << 30  # what a name is taken to be, if it is assumed to be defined
DIRECTIVE = re.compile(r"#\s*(\w*)[ \t]*(.*)", re.DOTALL)
DEFINED = re.compile(r"\bdefined\s*+(?:\(\s*+(\w++)\s*+\)|(\w++))")
A_BOARD = re.compile(r"__AVR\w*|__arm__|ARDUINO\w*|ESP\d\w*|TEENSY\w*|CORE_TEENSY")
VARIADIC, PASTE = "__VA_ARGS__", "`"  # ## is hidden as a mark that C lacks, or it would pass for a directive
WITHOUT_RUNS = replace(C, run="(?!)")


class _Macro(NamedTuple):
    parameters: list[str] | None
    body: list[Token]


class Preprocessor:
    """Applies a C file's conditions and expands its macros.

    A condition may ask about a name that the file never defines. Such a name counts as undefined, as it does for a
    compiler. With `assumes_defined`, it counts as defined.
    """

    def __init__(self, text: str, assumes_defined: bool = False) -> None:
        self._text, self._assumes_defined = text, assumes_defined
        self._macros: dict[str, _Macro] = {}
        self._conditions = Conditions()
        self._room = MOST_EXPANDED + 2 * len(text)
        self.outside_names: dict[str, None] = {}  # that conditions asked about
        self.has_skipped_braces = False

    def tokens(self) -> Iterator[Token]:
        return self._expanded(self._live_tokens())

    def _live_tokens(self) -> Iterator[Token]:
        for token in tokens_of(self._text, C):
            if token.kind == "directive":
                self._obey(token)
            elif self._conditions.are_met:
                yield token
            else:
                self.has_skipped_braces |= token.text == "{"

    def _obey(self, token: Token) -> None:
        word, rest = (DIRECTIVE.findall(token.text) or [("", "")])[0]
        name = re.split(r"\W", rest, maxsplit=1)[0]
        if word in ("if", "ifdef", "ifndef", "elif"):
            condition = {"ifdef": f"defined {name}", "ifndef": f"!defined {name}"}.get(word, rest)
            is_guard = word == "ifndef" and name not in self._macros
            (self._conditions.otherwise if word == "elif" else self._conditions.begin)(
                is_guard or self._holds(condition, token.at)
            )
        elif word == "else":
            self._conditions.otherwise()
        elif word == "endif":
            self._conditions.end()
        elif word == "define" and self._conditions.are_met:
            self._macros[name] = _macro_of(rest[len(name) :])
        elif word == "undef" and self._conditions.are_met:
            self._macros.pop(name, None)

    def _holds(self, condition: str, at: int) -> bool:
        def is_defined(name: str) -> bool:
            if name not in self._macros and name not in ("true", "false"):
                self.outside_names[name] = None
            return name in self._macros or name == "true" or (self._assumes_defined and name != "false")

        def value_of(name: str) -> int:
            if not is_defined(name):
                return 0
            return 1 if name == "true" else HIGH_VERSION

        plain = DEFINED.sub(lambda found: "1" if is_defined(found[1] or found[2]) else "0", condition)
        tokens = self._expanded(token._replace(at=at) for token in tokens_of(plain, C))
        value = Evaluator(C, value_of).value_or_none(nested(tokens))
        return self._assumes_defined if value is None else bool(value)

    def _expanded(self, tokens: Iterable[Token], within: tuple[str, ...] = ()) -> Iterator[Token]:
        rest = iter(tokens)
        for token in rest:
            macro = self._macros.get(token.text) if token.kind == "word" and token.text not in within else None
            if macro is None:
                yield token
                continue
            body = macro.body
            if macro.parameters is not None:
                if (after := next(rest, None)) is None or after.text != "(":
                    yield from filter(None, (token, after))
                    continue
                body = _substituted(macro, _arguments(rest))
            self._room -= 1 + sum(len(part.text) for part in body)
            if self._room < 0 or len(within) > DEEPEST:
                raise TextError(f"the macro {(*within, token.text)[0][:30]} expands beyond the limit", token.at)
            yield from self._expanded((part._replace(at=token.at) for part in body), (*within, token.text))


def _macro_of(text: str) -> _Macro:
    """Reads a macro from the text that follows its name in a #define."""
    parameters, _, body = text[1:].partition(")") if text.startswith("(") else (None, "", text)
    names = None if parameters is None else re.findall(r"\w+", parameters.replace("...", f" {VARIADIC}"))
    return _Macro(names, list(tokens_of(body.replace("##", PASTE), C)))


def _arguments(tokens: Iterator[Token]) -> list[list[Token]]:
    """Reads a macro's arguments and their closing bracket. Each argument but the last keeps its comma."""
    arguments, depth = list[list[Token]]([[]]), 0
    for whole in tokens:
        for token in tokens_of(whole.text.replace(",", " , "), WITHOUT_RUNS) if whole.kind == "run" else (whole,):
            if token.text == "(":
                depth += 1
            elif token.text == ")":
                depth -= 1
            if depth < 0:
                return arguments
            arguments[-1].append(token)
            if token.text == "," and depth == 0:
                arguments.append([])
    return arguments


def _substituted(macro: _Macro, arguments: list[list[Token]]) -> list[Token]:
    *firsts, last = macro.parameters or [""]
    values = {name: argument[:-1] for name, argument in zip(firsts, arguments, strict=False)}
    values[last] = [token for argument in arguments[len(firsts) :] for token in argument]
    if sum(len(values.get(token.text, ())) for token in macro.body) > MOST_EXPANDED:
        raise TextError("a macro expands beyond the limit")
    body: list[Token] = []
    for token in (part for each in macro.body for part in values.get(each.text, (each,))):
        if body[1:] and body[-1].text == PASTE:
            body[-2:] = tokens_of(body[-2].text + token.text, C)
        else:
            body.append(token)
    return body
