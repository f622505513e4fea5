"""Strings that hold speech, and not text."""

import ast
import re
import warnings
from collections.abc import Sequence

from chiptalk.formats.source.dialects import C, Dialect
from chiptalk.formats.source.names import Names
from chiptalk.formats.source.tokens import Group, Node, written
from chiptalk.formats.text import TextError

ESCAPED_BYTES = re.compile(r'"(?:\\x[0-9a-fA-F]{1,2}|\\[0-3]?[0-7]{1,2}|\\[abfnrtv])++"')
FEWEST_ITEMS = 3


def string_bytes(nodes: Sequence[Node], dialect: Dialect, names: Names) -> bytes:
    """Gives the bytes of a string that is made of escapes, as "\\x1b\\x07" is, or that lists phonemes by name."""
    if not nodes or any(node.kind != "string" for node in nodes):
        return bytes_literal(nodes, dialect)
    words = [word for node in nodes for word in re.split(r"[\s,/-]+", node.text[1:-1]) if word]
    if len(words) >= FEWEST_ITEMS and all(word in names and word.isupper() for word in words):
        return bytes(names.value(word) or 0 for word in words) if max(map(len, words)) > 1 else b""
    if dialect is not C or not all(ESCAPED_BYTES.fullmatch(node.text) for node in nodes):
        return bytes_literal(nodes, dialect)
    escapes = [escape for node in nodes for escape in node.text[1:-1].split("\\")[1:]]
    if sum(escape[0] in "x01234567" for escape in escapes) < FEWEST_ITEMS:
        return b""
    return bytes(map(_escaped_byte, escapes))


def bytes_literal(tail: Sequence[Node], dialect: Dialect) -> bytes:
    """Reads Python's b"\\xa9" and bytes.fromhex("a9"). A literal with no hex escape is text, and gives no bytes."""
    nodes = [node for node in tail if node.kind != "newline"]
    wrapper = nodes[0].text.lower() if len(nodes) == 2 else ""
    if nodes[-1:] and isinstance(group := nodes[-1], Group) and group.text == "(" and len(nodes) <= 2:
        nodes = [node for node in group.nodes if node.kind != "newline"]
    if dialect is C or not nodes or any(node.kind != "string" for node in nodes):
        return b""
    try:
        with warnings.catch_warnings(action="ignore"):
            parts = [ast.literal_eval(node.text) for node in nodes]
        if wrapper.endswith(("fromhex", "unhexlify")):
            return bytes.fromhex("".join(part if isinstance(part, str) else part.decode() for part in parts))
    except (ValueError, SyntaxError):
        if not wrapper.endswith("fromhex") and nodes[0].text[0] not in "bB":
            return b""
        raise TextError(f"{written(nodes)} is not a well-formed string of bytes", nodes[0].at) from None
    is_data = all(isinstance(part, bytes) for part in parts) and any("\\x" in node.text for node in nodes)
    return b"".join(parts) if is_data else b""


def _escaped_byte(escape: str) -> int:
    """Gives the byte that an escape stands for. The escape comes without its backslash."""
    if escape[0] == "x":
        return int(escape[1:], 16)
    return int(escape, 8) if escape.isdigit() else b"\a\b\f\n\r\t\v"["abfnrtv".index(escape)]
