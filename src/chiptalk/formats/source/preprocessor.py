"""C's preprocessor, for one file: conditions, and macros that take no arguments."""

import re
from collections.abc import Iterator

from chiptalk.formats.source.conditions import Conditions
from chiptalk.formats.source.dialects import C
from chiptalk.formats.source.expressions import Evaluator
from chiptalk.formats.source.tokens import DEEPEST, Token, nested, tokens_of
from chiptalk.formats.text import TextError

MOST_EXPANDED = 1 << 18  # characters and tokens from macros, beyond a few for each character of the file
HIGH_VERSION = 1 << 30  # what a name is taken to be, if it is assumed to be defined
DIRECTIVE = re.compile(r"#\s*(\w*)[ \t]*(.*)", re.DOTALL)
DEFINED = re.compile(r"\bdefined\s*+(?:\(\s*+(\w++)\s*+\)|(\w++))")


class Preprocessor:
    """A name that the file does not define is undefined, as it is to a compiler, unless `assumes_defined`."""

    def __init__(self, text: str, assumes_defined: bool = False) -> None:
        self._text, self._assumes_defined = text, assumes_defined
        self._macros: dict[str, list[Token] | None] = {}
        self._conditions = Conditions()
        self._room = MOST_EXPANDED + 2 * len(text)
        self.outside_names: dict[str, None] = {}  # that conditions asked about

    def tokens(self) -> Iterator[Token]:
        for token in tokens_of(self._text, C):
            if token.kind == "directive":
                self._obey(token)
            elif self._conditions.are_met:
                yield from self._expanded(token, ()) if token.text in self._macros else (token,)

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
            body = rest[len(name) :]
            self._macros[name] = None if body.startswith("(") else list(tokens_of(body, C))
        elif word == "undef" and self._conditions.are_met:
            self._macros.pop(name, None)

    def _holds(self, condition: str, at: int) -> bool:
        def value_of(name: str) -> int:
            if name not in self._macros and name not in ("true", "false"):
                self.outside_names[name] = None
            return int(name in self._macros or name == "true" or (self._assumes_defined and name != "false"))

        plain = DEFINED.sub(lambda found: str(value_of(found[1] or found[2])), condition)
        tokens = (part for token in tokens_of(plain, C) for part in self._expanded(token._replace(at=at), ()))
        value = Evaluator(C, lambda name: value_of(name) * (1 if name == "true" else HIGH_VERSION)).value_or_none(
            nested(tokens)
        )
        return self._assumes_defined if value is None else bool(value)

    def _expanded(self, token: Token, within: tuple[str, ...]) -> Iterator[Token]:
        body = self._macros.get(token.text) if token.kind == "word" and token.text not in within else None
        if body is None:
            yield token
            return
        self._room -= 1 + sum(len(part.text) for part in body)
        if self._room < 0 or len(within) > DEEPEST:
            raise TextError(f"the macro {(*within, token.text)[0][:30]} expands beyond the limit", token.at)
        for part in body:
            yield from self._expanded(part._replace(at=token.at), (*within, token.text))
