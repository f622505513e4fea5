"""The byte arrays of C, Python and the other languages that put a list between brackets."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source.dialects import PASCAL, PYTHON, C, Dialect
from chiptalk.formats.source.expressions import Evaluator, NotConstant
from chiptalk.formats.source.names import Names, is_end_mark, nothing_but_unknown, passed_over, some_of
from chiptalk.formats.source.preprocessor import Preprocessor
from chiptalk.formats.source.sequences import sequences_in
from chiptalk.formats.source.strings import bytes_literal, string_bytes
from chiptalk.formats.source.structures import Item, Listed, Member, Records, unnamed_list
from chiptalk.formats.source.tokens import Group, Node, Token, nested, split, tokens_of, written
from chiptalk.formats.text import MOST_BYTES, TextError
from chiptalk.support.errors import warn

# fmt: off
BYTE_TYPES = {
    "uint8_t", "int8_t", "char", "byte", "u8", "i8", "uint8", "uchar", "prog_uchar", "prog_uint8_t", "ubyte", "sbyte",
    "bytes", "bytearray", "uint8array", "bytearrayof", "ubytearrayof", "buffer.from", "uint8array.from",
}
OTHER_TYPES = {
    "uint16_t", "int16_t", "uint32_t", "int32_t", "uint64_t", "short", "long", "size_t", "word", "u16", "u32", "usize",
    "float", "double", "bool", "boolean", "f32", "f64", "uint16array", "float32array",
}
# fmt: on
WRAPPERS = BYTE_TYPES | {"array", "array.array", "np.array", "numpy.array", "list", "tuple", "const", "memoryview"}
ATTRIBUTE = re.compile(r"PROGMEM|FLASHMEM|__\w+|[A-Z]+_ATTR|int")
DISABLED_BLOCK = re.compile(r"(?m)^([ \t]*+)if (?:False|0):.*\n(?:\1[ \t]++.*\n|\n)*+")
UNPACKING = re.compile(r"(?m)^(\w++(?:, ?\w++)*+) ?= ?(\w++(?:, ?\w++)++|range\(\d++\))")  # a = 1, 2 and a, b = 1, 2
MOST_RECALLED = 1000  # earlier lists that a sum may name, which keeps the time linear
SHORTEST_UNTYPED = 3  # a pair is a size or a point
LOOP_ENDS = (-1, 256, 999, 0xFFFF)  # the marks that programs put after speech in an array of wider numbers
CODES_OF_PHONEMES = 64
AS_A_LIST = "copy the codes into a text file, as a list such as 0x1B, 0x07, 0x2D, and give that"
PROBE = "chiptalk_value_of_"  # before a name, for a constant that is given the name's value


def read_arrays(text: str, label: str, dialect: Dialect, names: Names) -> list[Phrase]:
    finder = Finder(dialect, names)
    if dialect is PYTHON:
        text = DISABLED_BLOCK.sub(lambda found: " " * (len(found[0]) - 1) + "\n", text + "\n")
        text = UNPACKING.sub(lambda found: finder.unpack(found[1], found[2]) or found[0], text)
    return finder.reported(finder.phrases_in(tokens_of(text, dialect)), label)


def values_in(header: str, dialect: Dialect, wanted: Collection[str]) -> dict[str, int]:
    """Gives the values of the wanted names that a header defines as macros, as constants or in an enum."""
    finder = Finder(dialect, Names({}), forgives_slips=True)
    text = header + "\n;" + "".join(f"\n{PROBE}{number} = {name};" for number, name in enumerate(wanted))
    finder.phrases_in(Preprocessor(text).tokens() if dialect is C else tokens_of(text, dialect))
    values = {name: finder.look_up(f"{PROBE}{number}") for number, name in enumerate(wanted)}
    return {name: value for name, value in values.items() if value is not None}


class Finder:
    """Finds the arrays of bytes among tokens. With `forgives_slips`, an array that has a mistake is only skipped."""

    def __init__(self, dialect: Dialect, names: Names, forgives_slips: bool = False) -> None:
        self._dialect, self._names, self._forgives_slips = dialect, names, forgives_slips
        self._structures: dict[str, list[Member]] = {}
        self._unknown_endings: list[str] = []
        self._constants: dict[str, int] = {}
        self._evaluator = Evaluator(dialect, self.look_up)
        self._byte_types = set(BYTE_TYPES)
        self._found: list[Phrase] = []
        self._wide: list[Phrase] = []  # small numbers in a wider type, which count only if there is nothing else
        self._declared: list[str] = []
        self._passed_over: list[str] = []
        self._room = MOST_BYTES

    def phrases_in(self, tokens: Iterable[Token]) -> list[Phrase]:
        self._block(nested(tokens))
        return self._found or self._wide

    def unpack(self, left: str, right: str) -> str | None:
        """Reads Python's `a = 1, 2` and `a, b = 1, 2`. Gives the text to put in their place, or None to keep them."""
        names = left.replace(" ", "").split(",")
        if len(names) == 1:
            return None if right.startswith("range") else f"{left}=({right})"
        values = (
            range(len(names))
            if right.startswith("range")
            else map(self._dialect.value, right.replace(" ", "").split(","))
        )
        self._constants |= {name: value for name, value in zip(names, values, strict=False) if value is not None}
        return " " * (len(left) + len(right) + 3)

    def reported(self, phrases: list[Phrase], label: str) -> list[Phrase]:
        """Warns of what was left out, and gives the phrases back. If there are none, it raises an error."""
        if phrases:
            if self._passed_over:
                warn(f"In {label}, {passed_over(self._passed_over)}")
            if self._unknown_endings:
                endings = some_of(list(dict.fromkeys(self._unknown_endings)))
                warn(f"{label} does not define {endings}. As the last item of a phrase, that is taken for an end mark.")
            return phrases
        if self._passed_over:
            raise TextError(nothing_but_unknown(self._passed_over))
        if self._declared:
            raise TextError(
                f"it declares {some_of(self._declared)} but holds no bytes. Give the .c or .cpp file that defines the"
                f" arrays. If the program fills them as it runs, {AS_A_LIST}"
            )
        raise TextError(f"there is no array of bytes in it. If it sends its codes one at a time, {AS_A_LIST}")

    def look_up(self, name: str) -> int | None:
        last = re.split(r"\.|::", name)[-1]
        return self._constants[last] if last in self._constants else self._names.value(last)

    def _is_name(self, item: Item) -> bool:
        return len(item) == 1 and item[0].kind == "word" and re.split(r"\.|::", item[0].text)[-1] in self._names

    def _block(self, nodes: Sequence[Node]) -> None:
        """Reads each statement. One may declare several things, with commas between them, and all have its type."""
        clause: list[Node] = []
        words: set[str] = set()
        statements: list[Item] = []
        for node, after in pairwise([*nodes, *[Token("mark", ";", 0)] * 2]):
            if isinstance(node, Group) and self._opens_structure(clause, node):
                clause = self._define_structure(clause, node)
                continue
            is_line_end = node.kind == "newline" and not (clause and clause[-1].text in ("=", ":"))
            if node.text not in (";", ",") and node.kind not in ("newline", "run"):
                clause.append(node)
            if node.text in (";", ",", "{") or node.kind == "run" or is_line_end:
                self._clause(clause, words)
                statements.append(clause)
                clause = []
                if node.text == ";" or is_line_end or (node.text == "{" and after.text != ","):
                    words = set()
        self._take(sequences_in(statements, self._is_name))

    def _opens_structure(self, clause: list[Node], group: Group) -> bool:
        texts = [node.text for node in clause[-2:]]
        has_members = any(node.text == ";" for node in group.nodes)
        return self._dialect is C and group.text == "{" and "struct" in texts and has_members

    def _define_structure(self, clause: list[Node], body: Group) -> list[Node]:
        """Records a structure's members. Gives the clause so far, with the structure's name in place of its body."""
        tag = f"struct_at_{body.at}" if clause[-1].text == "struct" else clause[-1].text
        members = []
        for declaration in split(body.nodes, ";"):
            words = {node.text.lower().removeprefix("std::") for node in declaration}
            is_bytes = not self._byte_types.isdisjoint(words)
            for declarator in split(declaration):
                sizes = _sizes(declarator, self._evaluator)
                members.append(Member(is_bytes, not OTHER_TYPES.isdisjoint(words), sizes[0] if sizes else None))
        self._structures[tag.lower()] = members
        declared_before = len(self._declared)
        self._block(body.nodes)
        del self._declared[declared_before:]
        return [*clause, Token("word", tag, body.at)]

    def _clause(self, clause: list[Node], words: set[str]) -> None:
        if unnamed := unnamed_list(clause):
            self._take([unnamed])
            return
        texts = [node.text for node in clause]
        end_of_head = len(clause) - 1 if texts[-1:] == ["{"] else len(clause)  # if nothing is assigned
        at = next((texts.index(mark) for mark in ("=", ":=", ":") if mark in texts), end_of_head)
        head = clause[:at]
        tail = clause[at:] if texts[at : at + 1] == ["{"] else clause[at + 1 :]
        is_assigned = at + len(tail) < len(clause)
        annotation = [
            inner for node in head if isinstance(node, Group) and node.text == "[" for inner in node.nodes[:1]
        ]
        words |= {
            node.text.lower().removeprefix("std::") for node in (*head, *annotation, *tail[:4]) if node.kind == "word"
        }
        name, is_bytes = self._name_in(head), not self._byte_types.isdisjoint(words)
        has_shape = "[" in texts[:at] or ">" in texts[:at]
        if "enum" in texts[:at] and tail and isinstance(tail[-1], Group):
            self._enumerate(tail[-1])
        elif texts[:1] == ["typedef"] and name and (members := self._members_of(words)):
            self._structures[name.lower()] = members
        elif is_bytes and texts[:1] in (["typedef"], ["using"]) and name:
            self._byte_types.add(name.lower())
        elif not tail and name and is_bytes and "[" in texts and "*" not in texts and name != "const":
            self._declared.append(name)
        elif self._extends(head, tail):
            return
        elif "*" in texts[:at] and has_shape:
            if name and (group := self._list_in(tail)):
                self._table(name, group, words, rows_are_lists=False)
        elif (
            name
            and is_bytes
            and not has_shape
            and texts[-1:] == ["{"]
            and isinstance(braces := clause[-1], Group)
            and (value := self._evaluator.value_or_none(braces.nodes)) is not None
        ):
            self._constants[name] = value
        elif name and is_assigned and (data := self._string_or_sum(name, tail)):
            self._found.append(Phrase(name, data))
        elif name and (is_assigned or has_shape) and (group := self._list_in(tail)) and self._is_array(head, words):
            self._array(name, group, _sizes(head, self._evaluator) if self._dialect is C else [], words)
        elif name and len(head) > 1 and (group := self._list_in(tail)) and self._is_record(words, is_assigned):
            records = Records(None, self._is_name)
            self._take(records.lists_in_record(name, group, self._members_of(words)))
        elif name and is_assigned and not has_shape and (value := self._evaluator.value_or_none(tail)) is not None:
            self._constants[name] = value
        else:
            for node in clause:
                if isinstance(node, Group):
                    self._block(node.nodes)

    def _members_of(self, words: set[str]) -> list[Member] | None:
        return next((self._structures[word] for word in sorted(words) if word in self._structures), None)

    def _is_record(self, words: set[str], is_assigned: bool) -> bool:
        return self._dialect is C and (is_assigned or self._members_of(words) is not None)

    def _table(self, name: str, group: Group, words: set[str], rows_are_lists: bool) -> None:
        """Reads an array of records, or an array of lists that do not join into one run of bytes."""
        members = self._members_of(words)
        lists = Records(members, self._is_name).lists_in_table(name, group, rows_are_lists and not members)
        is_wide = not members and not OTHER_TYPES.isdisjoint(words)
        self._take(each._replace(is_wide=each.is_wide or is_wide) for each in lists)

    def _take(self, lists: Iterable[Listed]) -> None:
        for name, items, is_wide, is_bytes in lists:
            uses = self._names.uses
            if len(items) == 1 and items[0] and items[0][0].kind == "string":
                data = string_bytes(items[0], self._dialect, self._names)
            else:
                data = self._bytes_of(name or "the call", items, is_bytes)
            if data.strip(b"\0"):
                is_doubtful = is_wide and self._names.uses == uses
                (self._wide if is_doubtful else self._found).append(Phrase(name or None, data))

    def _extends(self, head: list[Node], tail: list[Node]) -> bool:
        """Applies `a += [1]`, `a.extend([1])` or `a.append(1)` to the latest array, and tells whether it did so."""
        last, texts = self._found[-1:], [node.text for node in head]
        if not last or not (nodes := [*head, *tail]) or not isinstance(group := nodes[-1], Group):
            return False
        if texts in ([last[0].name, "+"], [f"{last[0].name}.extend", "("], [f"{last[0].name}.append", "("]):
            inner = self._list_in(tail or group.nodes) or group
            self._found[-1] = Phrase(last[0].name, last[0].data + self._bytes_of(texts[0], split(inner.nodes), True))
            return True
        return False

    def _is_array(self, head: list[Node], words: set[str]) -> bool:
        """Tells whether the braces hold an array. In C they may also fill a structure or follow a label."""
        is_typed = not self._byte_types.isdisjoint(words)
        return self._dialect is not C or is_typed or any(node.text in ("[", ">") for node in head)

    def _name_in(self, head: list[Node]) -> str | None:
        texts = [node.text for node in head]
        head = head[: texts.index(":")] if ":" in texts[1:] and self._dialect is not C else head
        if head and head[-1].kind == "string":
            return head[-1].text.strip("'\"")
        names = [
            (after.text == "[", node.text)
            for node, after in pairwise([*head, Token("mark", "", 0)])
            if node.kind == "word" and not ATTRIBUTE.fullmatch(node.text)
        ]
        own = [name for name in names if name[1].lower() not in self._byte_types | OTHER_TYPES] or names
        return next((name for is_sized, name in own if is_sized), own[-1][1] if own else None)

    def _enumerate(self, group: Group) -> None:
        value: int | None = -1
        for item in filter(None, split(group.nodes)):
            value = self._evaluator.value_or_none(item[2:]) if item[1:] else None if value is None else value + 1
            if value is not None:
                self._constants[item[0].text] = value

    def _list_in(self, tail: Sequence[Node]) -> Group | None:
        """Finds the list in a value, even inside a wrapper such as `bytes([...])`, `new byte[] {...}` or `&[...]`."""
        if not tail or not isinstance(last := tail[-1], Group):
            return None
        before = tail[-2].text.lower() if tail[1:] else ""
        if last.text == "{":
            return None if before == "(" or (any(node.text == ";" for node in last.nodes) and last.is_closed) else last
        if last.text == "[":
            return last if before in ("", "&", "!") else None
        if before in WRAPPERS:
            inner = (self._list_in(item) for item in split(last.nodes)[:2])
            return next(filter(None, inner), last if before.endswith("of") else None)
        return last if not before and self._dialect is not C and any(n.text[0] == "," for n in last.nodes) else None

    def _string_or_sum(self, name: str, tail: Sequence[Node]) -> bytes:
        return string_bytes(tail, self._dialect, self._names) or self._joined(name, tail)

    def _joined(self, name: str, tail: Sequence[Node]) -> bytes:
        """Works out a sum of lists in Python, such as `HELLO + [0] * 3 + b"\\x04"`."""
        terms, data = split(tail, "+") if self._dialect is PYTHON else [], bytearray()
        for term in terms if len(terms) > 1 else ():
            what, *factors = split(term, "*") or [[]]
            if group := self._list_in(what):
                part = self._bytes_of(name, split(group.nodes), False)
            else:
                earlier = (
                    each.data
                    for each in self._found[: -MOST_RECALLED - 1 : -1]
                    if [each.name] == [node.text for node in what]
                )
                part = bytes_literal(what, self._dialect) or next(earlier, b"")
            times = self._evaluator.value_or_none(factors[0]) if factors else 1
            if not part or times is None or factors[1:]:
                return b""
            self._take_room(len(part) * max(times, 0), term[0].at)
            data += part * max(times, 0)
        return bytes(data)

    def _array(self, name: str, group: Group, sizes: list[int], words: set[str]) -> None:
        items, uses = split(group.nodes), self._names.uses
        is_bytes = not self._byte_types.isdisjoint(words)
        if not group.is_closed or any(node.text == ";" for node in group.nodes if group.text == "{"):
            raise TextError(f"the array {name} has no closing brace. Was it cut short?", group.at)
        if any(node.text in ("=", ":", ";") for node in group.nodes) and self._dialect is not C:
            self._block(group.nodes)
            return
        if self._members_of(words):
            self._table(name, group, words, rows_are_lists=False)
            return
        rows = [item[0] for item in items if len(item) == 1 and isinstance(item[0], Group) and item[0].text != "("]
        is_table = len(rows) == len(items) and (len(sizes) != 1 or self._dialect is not C)
        has_records = not is_table and any(item and item[-1].text == "{" for item in items)
        has_records |= any(node.text in ("{", "[", ":", "=") for row in rows for node in row.nodes)
        parts = (
            [self._bytes_of(name, split(row.nodes), is_bytes) for row in rows] if is_table and not has_records else []
        )
        if not has_records:
            parts = [self._padded(part, sizes[1:], group) for part in parts] or [self._bytes_of(name, items, is_bytes)]
        if has_records or not all(parts):
            self._table(name, group, words, rows_are_lists=len(sizes) > 1 or self._dialect is not C or is_bytes)
            return
        data = self._padded(b"".join(parts), sizes, group)
        if len(data) >= (1 if is_bytes or self._dialect in (C, PASCAL) else SHORTEST_UNTYPED):
            is_sure = is_bytes or OTHER_TYPES.isdisjoint(words) or self._names.uses > uses
            (self._found if is_sure else self._wide).append(Phrase(name, data))

    def _padded(self, data: bytes, sizes: list[int], group: Group) -> bytes:
        """Adds zeros up to the declared size, as a compiler does. A lone zero clears a buffer, and is not speech."""
        size = 1
        for each in sizes:
            size = min(size * each, MOST_BYTES + 1)
        if not data or (data == b"\0" and size > 1):
            return b""
        self._take_room(size if size > MOST_BYTES else max(size - len(data), 0), group.at)
        return data.ljust(size, b"\0")

    def _take_room(self, count: int, at: int) -> None:
        """Counts padding and repeated bytes against the limit on the size of the data."""
        self._room -= count
        if self._room <= 0:
            raise TextError(f"its arrays are declared larger than the limit of {MOST_BYTES >> 20} MiB", at)

    def _bytes_of(self, name: str, items: list[list[Node]], is_bytes: bool) -> bytes:
        """Gives no bytes if the array is not speech, but holds letters, pins, fractions, pointers or large numbers."""
        try:
            return self._checked_bytes_of(name, items, is_bytes)
        except TextError:
            if not self._forgives_slips:
                raise
            self._passed_over.append(name)
            return b""

    def _checked_bytes_of(self, name: str, items: list[list[Node]], is_bytes: bool) -> bytes:
        data, slips, has_hex = bytearray(), list[tuple[list[Node], str]](), False
        strings, uses = [item[0].text[1:-1] for item in items if item and item[0].kind == "string"], self._names.uses
        if len(strings) == len(items) and all(string in self._names for string in strings):
            return bytes(self._names.value(string) or 0 for string in strings)
        if strings and len(strings) >= len(items) - 1 and not strings[0].startswith("\\x"):
            return b""
        for item in items:
            has_hex = has_hex or (bool(item) and "0x" in item[0].text[:90].lower())
            if item and item[0].kind == "run":
                data += _run_of(item[0].text)
                continue
            try:
                if [node.text for node in item[:2]] == ["[", "="]:  # C's {[3] = 4}
                    self._take_room(gap := max(self._evaluator.value(item[:1]) - len(data), 0), item[0].at)
                    data, item = data + bytes(gap), item[2:]
                value = self._evaluator.value(item)
            except NotConstant as error:
                if data and len(item) == 1 and error.name and is_end_mark(error.name):
                    continue
                is_last_of_names = item is items[-1] and not slips and self._names.uses - uses == len(data) > 1
                if is_last_of_names and len(item) == 1 and error.name and not self._names.hint(error.name):
                    self._unknown_endings.append(error.name)
                    continue
                slips.append((item, f"is not defined.{self._names.hint(error.name)}" if error.name else ""))
                continue
            lowest = -128 if is_bytes else 0
            if not lowest <= value <= 255:
                is_after_codes = self._names.uses > uses or (item is items[-1] and _are_phoneme_codes(data))
                if not is_bytes and ((value == -1 and item is items[-1]) or (value in LOOP_ENDS and is_after_codes)):
                    continue
                if not is_bytes and not (
                    has_hex and len(items) + len(data) > 2 * SHORTEST_UNTYPED and self._is_alone(item, items)
                ):
                    return b""
                raise TextError(f"{written(item)} in the array {name} does not fit in a byte", item[0].at)
            data.append(value & 255)
        if not slips:
            return bytes(data)
        item, problem = slips[0]
        is_flat = not any(node.kind == "string" or node.text in ("{", "[", "for") for each, _ in slips for node in each)
        is_slip = self._names.is_slip(
            item[0].text if item else "", len(slips), len(data) // (1 if is_bytes else 4), uses
        )
        if is_flat and (is_slip or (has_hex and not problem)):
            where = item[0].at if item else next((each[0].at for each in items if each), None)
            raise TextError(
                f"{written(item or [Token('', ',,', 0)])} in the array {name} {problem or 'is not a plain number'}",
                where,
            )
        if is_flat and has_hex and len(data) >= len(slips):
            self._passed_over.append(name)
        return b""

    def _is_alone(self, wide: list[Node], items: list[list[Node]]) -> bool:
        """Tells whether this is the only number that is too wide in a list of hex bytes. Then it is a typing slip."""
        return all(item is wide or (item and (item[0].kind == "run" or len(item[0].text) <= 4)) for item in items)


def _sizes(head: list[Node], evaluator: Evaluator) -> list[int]:
    """Gives the declared size of each dimension, or 0 where the size is left to the compiler."""
    groups = [node for node in head if isinstance(node, Group) and node.text == "["]
    return [max(evaluator.value_or_none(group.nodes) or 0, 0) for group in groups]


def _are_phoneme_codes(data: bytearray) -> bool:
    return len(data) >= SHORTEST_UNTYPED and max(data) < CODES_OF_PHONEMES


def _run_of(text: str) -> bytes:
    if "x" in text.lower():
        return bytes.fromhex(text.lower().replace("0x", "").replace(",", " "))
    return bytes(map(int, text.strip(",").split(",")))
