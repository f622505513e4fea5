"""Constant expressions, with C's precedence and the spellings of the assemblers."""

import operator
from collections.abc import Callable, Sequence
from typing import cast

from chiptalk.formats.source.dialects import Dialect
from chiptalk.formats.source.tokens import DEEPEST, Group, Node, split

LARGEST = 1 << 64
ESCAPES = {"\\0": 0, "\\n": 10, "\\r": 13, "\\t": 9, "\\\\": 92, "\\'": 39}


class NotConstant(Exception):
    """An expression has no value. `name` is the undefined name in it, or None if the expression is malformed."""

    def __init__(self, name: str | None = None) -> None:
        self.name = name


def _quotient(one: int, other: int) -> int:
    return abs(one) // abs(other) * (-1 if (one < 0) != (other < 0) else 1)


_LEVELS: list[dict[str, Callable[[int, int], int]]] = [
    {"||": lambda one, other: bool(one or other)},
    {"&&": lambda one, other: bool(one and other)},
    {"|": operator.or_, "or": operator.or_},
    {"^": operator.xor, "xor": operator.xor, "eor": operator.xor},
    {"&": operator.and_, "and": operator.and_},
    {"==": operator.eq, "=": operator.eq, "!=": operator.ne, "<>": operator.ne, "eq": operator.eq, "ne": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {**dict.fromkeys(["<<", "shl"], lambda one, by: one << min(by, 65)), ">>": operator.rshift, "shr": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _quotient, "div": _quotient, "%": operator.mod, "mod": operator.mod},
]
BINARY = {name: (level, action) for level, names in enumerate(_LEVELS) for name, action in names.items()}
UNARY: dict[str, Callable[[int], int]] = {
    "-": operator.neg,
    **dict.fromkeys("+#", operator.pos),
    "~": operator.invert,
    **dict.fromkeys(["!", "not"], operator.not_),
    **dict.fromkeys(["<", "lo", "low", ".lobyte", "lowbyte"], lambda value: value & 255),
    **dict.fromkeys([">", "hi", "high", ".hibyte", "highbyte"], lambda value: value >> 8 & 255),
}
CASTS = {"byte", "char", "unsigned", "signed", "uint8_t", "int8_t", "u8", "i8", "uint8", "sbyte", "const"}


class Evaluator:
    """Works out expressions.

    `look_up` gives the value of a name, or the present address for `*` and `$`. It may itself use this evaluator.
    """

    def __init__(
        self, dialect: Dialect, look_up: Callable[[str], int | None], is_defined: Callable[[str], bool] | None = None
    ) -> None:
        self._dialect, self._look_up, self._is_defined, self._depth = dialect, look_up, is_defined, 0

    def value(self, nodes: Sequence[Node]) -> int:
        rest = list(reversed(nodes))
        value = self._binary(rest, 0)
        if rest and rest[-1].text == "?" and len(choices := split(rest[-2::-1], ":")) == 2:
            return self.value(choices[0] if value else choices[1])
        if rest:
            raise NotConstant(nodes[0].text if nodes[0].kind == "word" and rest[-1].kind == "group" else None)
        return value

    def value_or_none(self, nodes: Sequence[Node]) -> int | None:
        try:
            return self.value(nodes)
        except NotConstant:
            return None

    def _binary(self, rest: list[Node], lowest: int) -> int:
        value = self._operand(rest)
        while rest and (found := BINARY.get(rest[-1].text.lower())) and found[0] >= lowest:
            rest.pop()
            try:
                value = int(found[1](value, self._binary(rest, found[0] + 1)))
            except (ZeroDivisionError, ValueError):
                raise NotConstant from None
            if abs(value) > LARGEST:
                raise NotConstant
        return value

    def _operand(self, rest: list[Node]) -> int:
        if not rest or self._depth > DEEPEST:
            raise NotConstant
        self._depth += 1
        try:
            return self._primary(rest.pop(), rest)
        except RecursionError:  # each bracket can take a frame for every level of precedence
            raise NotConstant from None
        finally:
            self._depth -= 1

    def _primary(self, node: Node, rest: list[Node]) -> int:
        if isinstance(node, Group):
            if node.nodes and all(inner.text in CASTS for inner in node.nodes):
                return self._operand(rest) & 255
            return self.value(node.nodes)
        if node.kind == "number":
            if (value := self._dialect.value(node.text)) is None:
                raise NotConstant
            return value
        if node.kind == "string":
            return _character(node.text[1:-1])
        if (
            self._is_defined
            and node.text.lower().lstrip(".") in ("defined", "def")
            and rest
            and isinstance(rest[-1], Group)
        ):
            return any(self._is_defined(inner.text) for inner in cast(Group, rest.pop()).nodes)
        if node.text.endswith("_cast") and len(rest) > 3 and rest[-2].text.removeprefix("std::") in CASTS:
            del rest[-3:]
            return self._operand(rest) & 255
        is_operator = node.kind == "mark" or (self._is_defined and rest and rest[-1].kind != "mark")  # in words, too
        if rest and is_operator and node.text.lower() in UNARY:
            return int(UNARY[node.text.lower()](self._operand(rest)))
        if rest and node.text in CASTS:
            return self._operand(rest) & 255
        if node.kind != "word" and node.text not in ("*", "$"):
            raise NotConstant
        if (value := self._look_up(node.text)) is None:
            raise NotConstant(node.text)
        return value


def _character(text: str) -> int:
    if len(text) == 1 or text in ESCAPES:
        return ESCAPES[text] if text in ESCAPES else ord(text)
    try:
        if text.startswith("\\"):
            return int(text[2:], 16) if text[1] == "x" else int(text[1:], 8)
    except ValueError:
        pass
    raise NotConstant("a string")
