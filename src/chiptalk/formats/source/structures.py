"""The lists that lie within records: arrays of C structures, and the tuples and objects of other languages."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from chiptalk.formats.source.tokens import Group, Node, split

Item = list[Node]  # what lies between two commas

FEWEST_FRAME_BYTES = 4  # a frame of the MEA8000; a record of the SSI 263 has five
LONGEST_WRAPPED = 5  # tokens of a list with its type, as in `new unsigned char[] {...}`
FEWEST_UNNAMED = 3  # items of a list of plain numbers; a pair is a size or a point


class Member(NamedTuple):
    """One member of a C structure."""

    is_bytes: bool
    is_wide: bool  # its type is one that speech seldom has, such as uint16_t or float
    size: int | None  # None if it is no array


class Listed(NamedTuple):
    """A list that may be speech."""

    name: str
    items: list[Item]
    is_wide: bool = False
    is_bytes: bool = False  # by its declared type


class Records:
    """Finds the lists inside records.

    `members` describes the structure, if the file defines it. `is_name` tells whether an item names a phoneme.
    """

    def __init__(self, members: Sequence[Member] | None, is_name: Callable[[Item], bool]) -> None:
        self._members, self._is_name = members, is_name

    def lists_in_table(self, name: str, table: Group, rows_are_lists: bool) -> Iterator[Listed]:
        """`rows_are_lists` is True for an array of arrays, and False for an array of structures."""
        items = split(table.nodes)
        rows = [row for item in items if (row := _group_of(item))]
        if not rows_are_lists and len(rows) == len(items) and (frames := self._frames(rows, self._members)):
            yield Listed(name, frames)
            return
        for number, item in enumerate(items):
            if row := _group_of(item):
                own_name = f"{name}_{_designator(item) or number}"
                if _is_flat(row) and row.text != "(" and (rows_are_lists or _has_own_type(item)):
                    yield Listed(own_name, split(row.nodes))
                else:
                    yield from self.lists_in_record(own_name, row, self._members)

    def lists_in_record(self, name: str, record: Group, members: Sequence[Member] | None) -> Iterator[Listed]:
        items = split(record.nodes)
        name = next(filter(None, map(_caption, items)), name)
        if _is_flat(record) and record.text == "{" and (spread := self._spread_array(items, members)):
            yield Listed(name, spread)
            return
        arrays = [member for member in members or () if member.size is not None]
        has_only_bytes = bool(arrays) and all(member.is_bytes for member in arrays)
        for number, item in enumerate(items):
            is_in_order = members and number < len(members) and not _designator(item)
            is_wide = bool(members and is_in_order and members[number].is_wide)
            if not (inner := _group_of(item)):
                if (value := _value_of(item)) and value[0].kind == "string" and not _caption(item):
                    yield Listed(name, [value])
            elif not _is_flat(inner):
                rows = [row for each in split(inner.nodes) if (row := _group_of(each))]
                if len(rows) == len(split(inner.nodes)) and (frames := self._frames(rows, None)):
                    yield Listed(name, frames)
                else:
                    yield from self.lists_in_record(name, inner, None)
            elif caption := next(filter(None, map(_caption, split(inner.nodes))), None):
                yield from self.lists_in_record(caption, inner, None)
            elif self._may_be_speech(inner, is_declared=bool(arrays)):
                yield Listed(name, split(inner.nodes), is_wide, has_only_bytes)

    def _may_be_speech(self, inner: Group, is_declared: bool) -> bool:
        items = split(inner.nodes)
        if any(map(self._is_name, items)):
            return True
        return inner.text != "(" and (is_declared or _count(items) >= FEWEST_UNNAMED)

    def _spread_array(self, items: list[Item], members: Sequence[Member] | None) -> list[Item]:
        """Finds an array whose own braces were left out, as C allows in {4, FF, OR, PA4}."""
        if any(map(_designator, items)) or any(item[0].kind == "string" for item in items[1:] if item):
            return []
        arrays = [number for number, member in enumerate(members or ()) if member.size is not None]
        starts_with_string = bool(items and items[0] and items[0][0].kind == "string")
        if starts_with_string and arrays[:1] == [0]:
            del arrays[0]
        if members and arrays and not members[arrays[0]].is_wide:
            size = members[arrays[0]].size or None
            return _one_by_one(items)[arrays[0] :][:size]
        named = [number for number, item in enumerate(items) if self._is_name(item)]
        return items[named[0] : named[-1] + 1] if named else []

    def _frames(self, rows: list[Group], members: Sequence[Member] | None) -> list[Item]:
        """Gives the items of a table that has a row for each frame or phoneme. Any other table gives none."""
        if not rows or not all(row.text == "{" and _is_flat(row) for row in rows):
            return []
        if members and any(member.size is not None for member in members):
            return []
        values = [[_value_of(item) for item in _one_by_one(split(row.nodes))] for row in rows]
        items = [item for row in values for item in row]
        if not all(items) or any(item[0].kind == "string" for item in items):
            return []
        widths = {len(row) for row in values}
        if len(widths) == 1 and min(widths) in (FEWEST_FRAME_BYTES, FEWEST_FRAME_BYTES + 1):
            is_hex = any(item[0].text.lower().startswith("0x") for item in items)
            has_one_name_at_most = all(sum(map(self._is_name, row)) <= 1 for row in values)
            if has_one_name_at_most and (all(member.is_bytes for member in members) if members else is_hex):
                return items
        named = [[item for item in row if self._is_name(item)] for row in values]
        return [row[0] for row in named] if all(len(row) == 1 for row in named) else []


def unnamed_list(argument: Item) -> Listed | None:
    """Finds a list or a string that has no name, as in `speak((const byte[]){27, 7})` or `speak("HH1 EH LL")`."""
    if len(argument) == 1 and _caption(argument):
        return Listed("", [argument])
    group = _group_of(argument)
    if group and group.text == "{" and _has_own_type(argument) and not _designator(argument) and _is_flat(group):
        is_cast_or_new = argument[0].text in ("(", "new")
        return Listed("", split(group.nodes)) if is_cast_or_new else None
    return None


def _designator(item: Item) -> str | None:
    """Gives the name in `.codes = ...`, `codes: ...` or `[FOUR] = ...`."""
    end = _end_of_designator(item)
    if not end:
        return None
    first = item[0].nodes if isinstance(item[0], Group) else item[:end]
    return next((node.text for node in first if node.kind in ("word", "number", "string")), "item")


def _end_of_designator(item: Item) -> int:
    return next((at + 1 for at, node in enumerate(item[:5]) if at and node.text in ("=", ":")), 0)


def _value_of(item: Item) -> Item:
    return item[_end_of_designator(item) :]


def _group_of(item: Item) -> Group | None:
    """Gives the list that the item ends with. An index, a cast or a call with one plain argument is not a list."""
    value = _value_of(item)
    if not 0 < len(value) <= LONGEST_WRAPPED or not isinstance(last := value[-1], Group):
        return None
    if last.text == "{" or any(node.text == "," or node.kind == "run" for node in last.nodes):
        return last
    if last.text == "[":
        return last if len(value) == 1 or value[-2].kind == "mark" else None
    return _group_of(last.nodes)  # as in bytes([1, 2, 3])


def _has_own_type(item: Item) -> bool:
    """Tells whether an array type comes before the list, as in `(const uint8_t[]){1, 2}` or `new byte[] {1, 2}`."""
    before = _value_of(item)[:-1]
    inner = [node for group in before if isinstance(group, Group) for node in group.nodes]
    return any(node.text == "[" for node in (*before, *inner))


def _is_flat(group: Group) -> bool:
    return not any(map(_group_of, split(group.nodes)))


def _caption(item: Item) -> str | None:
    """Gives the item's text, if it is a plain string that could name a phrase."""
    value = _value_of(item)
    if len(value) != 1 or value[0].kind != "string" or value[0].text[0] not in "\"'" or "\\" in value[0].text:
        return None
    return value[0].text[1:-1].strip() or None


def _one_by_one(items: list[Item]) -> list[Item]:
    """Splits each run of plain bytes, so that every byte is an item of its own."""
    apart: list[Item] = []
    for item in items:
        if item and not isinstance(run := item[0], Group) and run.kind == "run":
            apart += ([run._replace(kind="number", text=text.strip())] for text in run.text.strip(",").split(","))
        else:
            apart.append(item)
    return apart


def _count(items: list[Item]) -> int:
    return sum(item[0].text.count(",") - 1 if item and item[0].kind == "run" else 1 for item in items)
