"""From text to tokens, and from tokens to the nesting of their brackets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from chiptalk.formats.source.dialects import Dialect
from chiptalk.formats.text import TextError, quoted

DEEPEST = 100  # brackets within brackets, and names that are defined by other names
CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    kind: str  # a group of Dialect.token
    text: str
    at: int


@dataclass
class Group:
    """The tokens and the inner groups between a pair of brackets."""

    text: str  # the opening one
    at: int
    nodes: list["Token | Group"] = field(default_factory=list)
    is_closed: bool = False
    kind = "group"


Node = Token | Group


def tokens_of(text: str, dialect: Dialect) -> Iterator[Token]:
    for found in dialect.token.finditer(text):
        if found.lastgroup != "comment":
            yield Token(found.lastgroup or "", found[0], found.start())


def lines_of(text: str, dialect: Dialect) -> Iterator[list[Token]]:
    line: list[Token] = []
    for token in tokens_of(text + "\n", dialect):
        if token.kind != "newline":
            line.append(token)
        elif line:
            yield line
            line = []


def nested(tokens: Iterable[Token]) -> list[Node]:
    """Groups the tokens by their brackets. A stray closing bracket is dropped, since a file may be a fragment."""
    open_groups = [Group("", 0)]
    for token in tokens:
        if token.kind != "mark" or token.text not in "([{}])":
            open_groups[-1].nodes.append(token)
        elif token.text in CLOSERS:
            if len(open_groups) > DEEPEST:
                raise TextError(f"its brackets nest deeper than the limit of {DEEPEST}", token.at)
            open_groups[-1].nodes.append(group := Group(token.text, token.at))
            open_groups.append(group)
        elif any(CLOSERS.get(group.text) == token.text for group in reversed(open_groups)):
            while CLOSERS[(group := open_groups.pop()).text] != token.text:
                pass
            group.is_closed = True
    return open_groups[0].nodes


def split(nodes: Sequence[Node], separator: str = ",") -> list[list[Node]]:
    """Splits the nodes at each separator, and drops line ends. A run of bytes is an item of its own."""
    items: list[list[Node]] = [[]]
    for node in nodes:
        if node.kind == "run":
            items += [[node], []]
        elif node.text == separator:
            items.append([])
        elif node.kind != "newline":
            items[-1].append(node)
    return items if items[-1] else items[:-1]


def plain_bytes(tokens: Sequence[Token], dialect: Dialect) -> bytes:
    """Quickly reads a line that has only numbers from 0 to 255 and commas. Any other line gives no bytes."""
    values = [dialect.value(token.text) for token in tokens[::2] if token.kind == "number"]
    small = [value for value in values if value is not None and value < 256]
    return (
        bytes(small) if 2 * len(small) - 1 == len(tokens) and {token.text for token in tokens[1::2]} <= {","} else b""
    )


def written(nodes: Sequence[Node]) -> str:
    """Gives the nodes as quoted text, for use in a message."""
    return quoted(
        " ".join(f"{node.text}...{CLOSERS[node.text]}" if node.kind == "group" else node.text for node in nodes)
    )
