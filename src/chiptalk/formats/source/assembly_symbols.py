"""The names of an assembler source. Nothing is assembled, so only the distances between its data are known."""

from bisect import bisect
from typing import NamedTuple

from chiptalk.formats.source import dialects
from chiptalk.formats.source.dialects import Dialect
from chiptalk.formats.source.expressions import Evaluator, NotConstant
from chiptalk.formats.source.names import Names
from chiptalk.formats.source.tokens import Node

APART = 1 << 24  # between the addresses that we give to stretches of data with code between them
MOVE = 0x1357  # for each stretch, to see what depends on where it lies


class Expression(NamedTuple):
    nodes: list[Node]
    address: int
    scope: str  # the last label that was not local


class Symbols:
    def __init__(self, dialect: Dialect, names: Names) -> None:
        self._dialect, self._names = dialect, names
        self._evaluator = Evaluator(dialect, self._look_up, self._is_defined)
        self._labels: dict[str, int] = {}
        self._equates: dict[str, list[Expression]] = {}  # a name may be set again
        self._values: dict[tuple[int, int], tuple[int | None, bool]] = {}
        self._here = Expression([], 0, "")
        self._moved_by = 0
        self.used_address = False  # in the last `constant`

    def is_local(self, name: str) -> bool:
        return name[0] in ".@" and self._dialect is not dialects.BEEBASM

    def set_label(self, name: str, at: Expression) -> None:
        self._labels[self._key(name, at.scope)] = at.address

    def equate(self, name: str, value: Expression) -> None:
        self._equates.setdefault(self._key(name, value.scope), []).append(value)

    def has(self, name: str, scope: str) -> bool:
        return self._key(name, scope) in self._equates or self._key(name, scope) in self._labels

    def forget_values(self) -> None:
        """Drops the values that were worked out so far, since they may depend on a name that was defined later."""
        self._values.clear()

    def value_or_none(self, expression: Expression) -> int | None:
        try:
            return self._value(expression)
        except NotConstant:
            return None

    def constant(self, expression: Expression) -> int | None:
        """Gives the value, or None for a pointer. A pointer changes if the program is moved, and a length does not."""
        self.used_address = False
        value = self._value(expression)
        self._moved_by = MOVE
        is_pointer = self.used_address and self.value_or_none(expression) != value
        self._moved_by = 0
        return None if is_pointer else value

    def _value(self, expression: Expression) -> int:
        outer, self._here = self._here, expression
        try:
            return self._evaluator.value(expression.nodes)
        finally:
            self._here = outer

    def _key(self, name: str, scope: str) -> str:
        prefix = scope if self.is_local(name) else ""
        return (prefix + name.lstrip(".")).lower()

    def _is_defined(self, name: str) -> bool:
        return self.has(name, self._here.scope)

    def _look_up(self, name: str) -> int | None:
        key = self._key(name, self._here.scope)
        if settings := self._equates.get(key):
            earlier = bisect(settings, self._here.nodes[0].at - 1, key=lambda each: each.nodes[0].at)
            return self._equated(settings[max(earlier - 1, 0)])
        address = self._here.address if name in ("*", "$") else self._labels.get(key)
        if address is None:
            return {"true": 1, "false": 0}.get(key, self._names.value(name))
        self.used_address = True
        return address + self._moved_by * (address // APART)

    def _equated(self, expression: Expression) -> int | None:
        key = id(expression), self._moved_by
        if key not in self._values:
            self._values[key] = None, False  # a name that is defined by itself has no value
            outer, self.used_address = self.used_address, False
            self._values[key] = self.value_or_none(expression), self.used_address
            self.used_address = outer
        value, used_address = self._values[key]
        self.used_address |= used_address
        return value
