"""The bytes under each label of an assembler source. Instructions are passed over, and macros are not expanded."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from chiptalk.errors import warn
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source.assembly_lines import Statement, dialect_of, is_known, statements_of
from chiptalk.formats.source.assembly_symbols import APART, Expression, Symbols
from chiptalk.formats.source.conditions import Conditions
from chiptalk.formats.source.dialects import MOTOROLA, RADIX_16, Dialect
from chiptalk.formats.source.expressions import NotConstant
from chiptalk.formats.source.names import Names, passed_over
from chiptalk.formats.source.tokens import Node, Token, nested, plain_bytes, split, written
from chiptalk.formats.text import TextError

SIZES = {"byte": 1, "decle": 1, "word": 2, "data": 2, "dbyt": 2, "long": 4}  # in addresses
MOST_REPEATED = 1 << 18  # items
LONGEST_OPCODE = 4
STRING_ENDS = {0, 10, 13, 0x24, 0x8D, 0xFF}


class _Item(NamedTuple):
    directive: str
    value: Expression
    literal: bytes | None = None


@dataclass
class _Block:
    name: str | None
    items: list[_Item] = field(default_factory=list)


def read_assembly(text: str, label: str, names: Names) -> list[Phrase]:
    source = _Source(dialect_of(text), names, label)
    for statement in statements_of(text, source.dialect):
        if not source.take(statement):
            break
    phrases = source.phrases()
    if not phrases:
        raise TextError("no label in it has bytes")
    return phrases


class _Source:
    def __init__(self, dialect: Dialect, names: Names, file: str) -> None:
        self.dialect, self._names, self._file = dialect, names, file
        self._symbols, self._conditions = Symbols(dialect, names), Conditions()
        self._blocks = [_Block(None)]
        self._repeats: list[tuple[int, _Block, int, int]] = []  # times, block, its items so far and the address
        self._macros: set[str] = set()
        self._room, self._address, self._scope = MOST_REPEATED, APART, ""
        self._in_macro = False
        self._gap: Statement | None = None  # the last one, if it may be part of a phrase or may end it
        self._passed_over: list[str] = []
        self._enumerated: int | None = None  # the next value, within an enum

    def take(self, statement: Statement) -> bool:
        """False at the end of the source."""
        label, directive, operands, word = statement
        if self._in_macro or directive == "macro":
            self._macros |= (
                {(label or "".join(token.text for token in operands[:1])).lower()} if not self._in_macro else set()
            )
            self._in_macro = directive != "end macro"
            return True
        plain = plain_bytes(operands, self.dialect) if directive in ("byte", "text") else b""
        here = self._at([operands[0]] if plain else nested(operands))
        if self._branch(directive, here) or not self._conditions.are_met or self._name(statement, here):
            return True
        is_data = directive in (*SIZES, "sized", "text", "hex")
        if label or directive not in ("", "nothing"):
            self._close_gap(is_within=is_data and not label)
        if label := label or (operands[0].text if directive == "proc" and operands else None):
            self._scope = self._scope if self._symbols.is_local(label) else label
            self._symbols.set_label(label, self._at([]))
            self._blocks.append(_Block(label.removeprefix(".")))
        if plain:
            self._add(_Item("byte", self._at(here.nodes), plain))
        elif is_data:
            self._add_data(directive, here.nodes)
        elif directive in ("repeat", "end repeat"):
            self._repeat(directive, self._times(word, here))
        elif directive == "reserve":
            self._reserve(statement, here)
        elif directive == "radix" and self.dialect is not RADIX_16 and written(here.nodes) != "'10'":
            raise TextError("only a radix of 10 or 16 can be read", operands[0].at if operands else None)
        elif directive == "other" and is_known(word):
            self._break()
        elif directive in ("other", "include"):
            self._gap = statement
        return directive != "end"

    def _close_gap(self, is_within: bool) -> None:
        """One strange line between bytes is a macro, a directive that we lack or a slip. More of them are code."""
        if (gap := self._gap) is None:
            return
        self._gap, block = None, self._blocks[-1]
        makes_bytes = gap.directive == "include" or gap.word.lower().lstrip("+:") in self._macros
        is_within &= bool(block.items or (block.name and (makes_bytes or gap.word[0] in ".!")))
        if gap.directive == "reserve" and is_within:
            self._fill(
                self._symbols.value_or_none(self._at(nested(gap.operands))) or 0,
                [Token("number", "0", gap.operands[0].at)],
            )
            return
        if is_within or (makes_bytes and block.items):
            warn(f"In {self._file}, {block.name or 'the data'} lacks any bytes that {gap.word[:30]!r} would make.")
        if is_within:
            self._address += APART
        else:
            self._break()

    def _at(self, nodes: list[Node]) -> Expression:
        return Expression(nodes, self._address, self._scope)

    def _break(self) -> None:
        self._address += APART
        self._blocks.append(_Block(None))

    def _branch(self, directive: str, here: Expression) -> bool:
        if directive in ("if defined", "if undefined"):
            is_defined = bool(here.nodes) and self._symbols.has(here.nodes[0].text, here.scope)
            self._conditions.begin(is_defined == (directive == "if defined"))
        elif directive in ("if", "if not", "else if"):
            value = self._symbols.value_or_none(here)  # a name from another file cannot be known; its bytes are kept
            holds = value is None or bool(value) != (directive == "if not")
            (self._conditions.otherwise if directive == "else if" else self._conditions.begin)(holds)
        elif directive == "comment":
            self._conditions.begin(False)
        elif directive == "else":
            self._conditions.otherwise()
        elif directive == "end if":
            self._conditions.end()
        else:
            return False
        return True

    def _name(self, statement: Statement, here: Expression) -> bool:
        """Takes the statement if it gives a name a value."""
        label, directive, _, word = statement
        if directive in ("enum", "end enum"):
            self._enumerated = 0 if directive == "enum" else None
        elif directive in ("equate", "define") and [node.text for node in here.nodes] not in (["*"], ["$"]):
            name = label or "".join(node.text for node in here.nodes[:1])
            value = here if label else self._at([node for node in here.nodes[1:] if node.text not in (",", "=")])
            if name:
                self._symbols.equate(name, value if value.nodes else self._at([Token("number", "1", 0)]))
            if self._enumerated is not None:
                self._enumerated = (self._symbols.value_or_none(value) or 0) + 1
        elif self._enumerated is not None and (label or word):
            self._symbols.equate(label or word, self._at([Token("number", str(self._enumerated), 0)]))
            self._enumerated += 1
        else:
            return False
        return True

    def _add(self, item: _Item) -> None:
        self._address += SIZES[item.directive] if item.literal is None else len(item.literal)
        self._blocks[-1].items.append(item)

    def _add_data(self, directive: str, nodes: list[Node]) -> None:
        if nodes and (directive == "hex" or (directive == "text" and nodes[0].text[0] == ">")):
            try:
                literal = bytes.fromhex(re.sub("[>,.]", "", "".join(node.text for node in nodes)))
            except ValueError:
                raise TextError(f"{written(nodes)} is not pairs of hex digits", nodes[0].at) from None
            self._add(_Item("byte", self._at(nodes), literal))
            return
        is_spaced = len(nodes) > 1 and all(node.kind == "number" for node in nodes)  # as WLA allows
        for part in ([node] for node in nodes) if is_spaced else filter(None, split(nodes)):
            if len(part) == 3 and part[1].text.lower() == "dup":
                self._fill(self._symbols.value_or_none(self._at(part[:1])) or 0, part[2:], directive)
                continue
            if directive == "sized":
                self._add(_Item("byte" if part[0].text[0] == "#" else "word", self._at(part)))
                continue
            is_string = part[0].kind == "string" and len(part) == 1 and (len(part[0].text) != 3 or directive == "text")
            if is_string or (directive == "text" and part[0].kind == "mark"):  # FCC /HELLO/
                self._add(
                    _Item(
                        "text", self._at(part), "".join(node.text for node in part)[1:-1].encode("latin-1", "replace")
                    )
                )
            else:
                self._add(_Item("byte" if directive == "text" else directive, self._at(part)))

    def _times(self, word: str, here: Expression) -> int:
        """Of a repeat. BeebAsm's FOR has a name, and its first and last values."""
        values = [self._symbols.value_or_none(self._at(part)) for part in split(here.nodes)]
        match values:
            case [_, int(first), int(last)] if word.lower() == "for":
                return last - first + 1
            case [int(times), *_] if word.lower().lstrip(".!") != "for":
                return times
        return 1

    def _reserve(self, statement: Statement, here: Expression) -> None:
        """With a value it is a repeat of one byte. Without one it is memory, unless it lies among a phrase's bytes."""
        count, *value = split(here.nodes) or [[]]
        if value and statement.word.lower() == "fill" and self.dialect is MOTOROLA:
            count, value = value[0], [count]
        times = self._symbols.value_or_none(self._at(count))
        if value and times and (self._blocks[-1].items or self._symbols.value_or_none(self._at(value[0]))):
            self._fill(times, value[0])
        elif times and self._blocks[-1].items:
            self._gap = statement
        elif times != 0:
            self._break()

    def _fill(self, times: int, value: list[Node], directive: str = "byte") -> None:
        self._repeat("repeat", times)
        self._add_data(directive, value)
        self._repeat("end repeat", 0)

    def _repeat(self, directive: str, times: int) -> None:
        block = self._blocks[-1]
        if directive == "repeat":
            self._repeats.append((times, block, len(block.items), self._address))
        elif self._repeats:
            times, opened, start, address = self._repeats.pop()
            self._room -= max(times, 0) * sum(len(item.literal or b"1") for item in opened.items[start:])
            if self._room < 0:
                raise TextError(
                    f"it repeats more than the limit of {MOST_REPEATED:,} items", opened.items[-1].value.nodes[0].at
                )
            if opened is block and opened.items[start:]:
                opened.items[start:] *= times
                self._address += (self._address - address) * (times - 1)

    def phrases(self) -> list[Phrase]:
        """A few bytes with no label, among labelled ones, are an instruction that the assembler lacks."""
        self._close_gap(is_within=False)
        self._symbols.forget_values()
        decles = [item.value for block in self._blocks for item in block.items if item.directive == "decle"]
        is_wide = any(255 < (self._symbols.value_or_none(value) or 0) < 1024 for value in decles)
        found = [
            Phrase(block.name, data, is_ten_bit=is_wide and block.items[0].directive == "decle")
            for block in self._blocks
            if _may_be_speech(block.items) and (data := self._bytes_of(block, is_wide))
        ]
        if found and self._passed_over:
            warn(f"In {self._file}, {passed_over(self._passed_over)}")
        return [phrase for phrase in found if phrase.name or len(phrase.data) > LONGEST_OPCODE] or found

    def _bytes_of(self, block: _Block, has_wide_decles: bool) -> bytes:
        data, unknown, uses = bytearray(), list[tuple[_Item, str]](), self._names.uses
        for item in block.items:
            nodes = item.value.nodes
            if item.literal is not None:
                data += item.literal
                continue
            try:
                value = self._symbols.constant(item.value)
            except NotConstant as error:
                if error.name is None:
                    raise TextError(f"{written(nodes)} is not a plain number", nodes[0].at) from None
                unknown.append((item, error.name))
                continue
            is_ten_bit = item.directive == "decle" and has_wide_decles
            size = SIZES[item.directive] + is_ten_bit
            if (
                is_ten_bit
                and item is block.items[0]
                and (self._symbols.used_address or nodes[0].text.endswith("_size"))
            ):
                continue  # the count that an Intellivoice's driver takes, and the chip never sees
            is_lone_length = len(block.items) == 1 and self._symbols.used_address
            if value is None or is_lone_length or (item.directive == "decle" and value >> (10 if is_ten_bit else 8)):
                return b""
            if not -(1 << 8 * size - 1) <= value < 1 << 8 * size:
                raise TextError(f"{written(nodes)} does not fit in a {'word' if size > 1 else 'byte'}", nodes[0].at)
            is_big = self.dialect.big_endian or item.directive == "dbyt"
            data += (value % (1 << 8 * size)).to_bytes(size, "big" if is_big else "little")
        if unknown and self._names.is_slip(unknown[0][1], len(unknown), len(data), uses):
            item, name = unknown[0]
            raise TextError(f"{name[:30]!r} is not defined.{self._names.hint(name)}", item.value.nodes[0].at)
        letters = b"".join(item.literal or b"" for item in block.items if item.directive == "text")
        is_string = letters and sum(byte not in STRING_ENDS for byte in data) <= 2 * len(letters)
        if unknown and block.name and 2 * len(data) >= len(unknown) and not letters:
            self._passed_over.append(block.name)
        return b"" if unknown or is_string else bytes(data)


def _may_be_speech(items: list[_Item]) -> bool:
    """Not a table of words. Some programmers write their speech in long words of hex."""
    packed = [
        each
        for each in items
        if each.directive in ("data", "long") and re.fullmatch(r"[>$&]\w{4,8}", each.value.nodes[0].text)
    ]
    return any(item.directive in ("byte", "decle") for item in items) or len(packed) > max(1, len(items) / 2)
