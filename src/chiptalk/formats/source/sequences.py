"""Speech that is spelt out as statements: one call for each phoneme, or one assignment for each byte of an array."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from chiptalk.formats.source.structures import Item, Listed
from chiptalk.formats.source.tokens import Group, Node, Token

FEWEST_CALLS = 2
FEWEST_ASSIGNMENTS = 3
FEWEST_SURE_ASSIGNMENTS = 5  # fewer are as likely a command for some other part
WAITS = ("delay", "sleep", "wait")
CALLS = "calls"


class _Step(NamedTuple):
    kind: str  # CALLS, or the array that it fills
    item: Item
    subscript: Item


def sequences_in(statements: Sequence[Item], is_name: Callable[[Item], bool]) -> Iterator[Listed]:
    """Gives a list for each run of such statements in one block. A call that only waits does not end a run."""
    steps = (_step_of(statement, is_name) for statement in statements if statement and not _is_wait(statement))
    for kind, run in groupby(steps, lambda step: step.kind if step else ""):
        taken = [step for step in run if step]
        if kind == CALLS and len(taken) >= FEWEST_CALLS:
            yield Listed("", [step.item for step in taken])
        elif kind and kind != CALLS:
            for filling in _fillings(taken):
                if len(filling) >= FEWEST_ASSIGNMENTS:
                    yield Listed(kind, filling, is_wide=len(filling) < FEWEST_SURE_ASSIGNMENTS)


def _fillings(steps: list[_Step]) -> list[list[Item]]:
    """Gives each run of values that are stored in order, from index 0 or with a counter such as `n++`."""
    fillings: list[list[Item]] = [[]]
    for step in steps:
        index = "".join(node.text for node in step.subscript)
        if index == "0":
            fillings.append([])
        if "++" not in index and index != str(len(fillings[-1])):
            return []
        fillings[-1].append(step.item)
    return fillings


def _is_wait(statement: Item) -> bool:
    return any(word in statement[0].text.lower() for word in WAITS)


def _step_of(statement: Item, is_name: Callable[[Item], bool]) -> _Step | None:
    texts = [node.text for node in statement[:4]]
    if texts[0] in ("case", "default") and ":" in texts:
        statement = statement[texts.index(":") + 1 :]
    if len(statement) == 5 and [node.text for node in statement[1:3]] == ["-", ">"]:
        statement = statement[3:]
    match statement:
        case [Token(kind="word") as array, Group(text="[") as index, Token(text="="), *value] if value:
            return _Step(array.text, value, index.nodes)
        case [Token(kind="word") as function, Group(text="(") as arguments]:
            method: list[Node] = [function._replace(text=function.text.rpartition(".")[2])]
            item = arguments.nodes or method
            return _Step(CALLS, item, []) if len(item) == 1 and is_name(item) else None
    return None
