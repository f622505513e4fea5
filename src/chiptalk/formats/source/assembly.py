"""The bytes under each label of an assembler source. Instructions are passed over, and macros are not expanded."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source import dialects
from chiptalk.formats.source.conditions import Conditions
from chiptalk.formats.source.dialects import Dialect
from chiptalk.formats.source.expressions import Evaluator, NotConstant
from chiptalk.formats.source.names import Names
from chiptalk.formats.source.tokens import Node, Token, lines_of, nested, plain_bytes, split, written
from chiptalk.formats.text import TextError

# Directives, without their leading . ! or #.
BYTES = {"byte", "byt", "by", "db", "defb", "dfb", "dc.b", "fcb", "equb", "bytes"}
STRINGS = {"text", "fcc", "equs", "defm", "dm", "ascii", "asc", "string"}
WORDS = {"word", "wo", "dw", "defw", "dc.w", "fdb", "equw", "data", "dbyt", "decle"}
HEX = {"hex", "hs", "h"}
RESERVES = {"res", "ds", "defs", "ds.b", "rmb", "bss", "skip", "fill", "space", "block"}
EQUATES = {"=", ":=", "equ", "set", "defl", "define", "equiv"}
IFS = {"if", "ifdef", "ifndef", "ifne", "ifeq", "ifconst", "ifnconst"}
REPEATS, REPEAT_ENDS = {"rept", "repeat", "dup"}, {"endr", "endrep", "endrepeat", "repend", "edup"}
MACROS, MACRO_ENDS = {"macro", "mac", "defmacro"}, {"endm", "endmacro", "endmac", "mend"}
DIRECTIVES = BYTES | STRINGS | WORDS | HEX | RESERVES | EQUATES | IFS | REPEATS | REPEAT_ENDS | MACROS | MACRO_ENDS
DIRECTIVES |= {"else", "elif", "elseif", "endif", "endc", "fi", "end", "org", "even", "align"}
SHARED_BY_CODE = {"set", "h", "by", "wo", "dm"}  # an instruction or a likely label, unless it has its . or !

SIGNS = [  # what tells each dialect from the usual one
    (dialects.CP1610, r"\bDECLE\s"),
    (dialects.TMS9900, r"(?<![.!\w])(?:BYTE|DATA|TEXT)[ \t]+(?:[\w+-]++,){0,80}>[\dA-F]"),
    (
        dialects.TMS9900,
        r"^\w*[ \t]+(?:DEF|AORG|BLWP|DATA)[ \t]",
    ),
    (dialects.MOTOROLA, r"\bF[CD]B\s"),
    (dialects.BEEBASM, r"\bEQU[BWS]\b"),
    (dialects.M68000, r"\bDC\.[BW]\s"),
    (dialects.GNU, r"^[ \t]*\.(?:globl|section[ \t]+\.)"),
]
A_DATA_LINE = re.compile(
    r"^(?:\d++ ?)?(?:[ \t]*+[.@!\w]++:?)?[ \t]*+(?<![\w.!])"
    r"(?:(?:[.!]?(?:byte?|db|defb|dfb|dc\.b|fcb|equb|decle|hex)|!by)[ \t]++[-(<>$&%#@\w]|data[ \t]++>)"
    r"(?![^\n;\\]{0,80}[=\[{])",
    re.IGNORECASE | re.MULTILINE,
)
LINE_NUMBER = re.compile(r"^[ \t]*\d+ ?", re.MULTILINE)
APART = 1 << 24  # between the addresses that we give to stretches of data with code between them
MOST_REPEATED = 1 << 18  # items


@dataclass
class _Item:
    nodes: list[Node]
    directive: str
    address: int
    scope: str
    literal: bytes | None = None


@dataclass
class _Block:
    name: str | None
    items: list[_Item] = field(default_factory=list)


def holds_assembly(text: str) -> bool:
    return bool(A_DATA_LINE.search(text))


def read_assembly(text: str, names: Names) -> list[Phrase]:
    code = re.sub(r"(?m);.*|^\*.*", "", text)
    dialect = next((each for each, sign in SIGNS if re.search(sign, code, re.I | re.M)), dialects.ASSEMBLER)
    if 2 * len(LINE_NUMBER.findall(text)) > len(re.findall(r"(?m)^[ \t]*\S", text)):  # as in EDTASM and BBC BASIC
        text = LINE_NUMBER.sub(lambda found: "\n" * len(found[0]), text)  # every offset stays where it was
    phrases = _Source(dialect, names).phrases_in(text)
    if not phrases:
        raise TextError("no label in it has bytes")
    return phrases


class _Source:
    def __init__(self, dialect: Dialect, names: Names) -> None:
        self._dialect, self._names = dialect, names
        self._evaluator = Evaluator(dialect, self._look_up)
        self._conditions = Conditions()
        self._blocks = [_Block(None)]
        self._labels: dict[str, int] = {}
        self._equates: dict[str, _Item] = {}
        self._values: dict[tuple[str, int], int | None] = {}
        self._repeats: list[tuple[int, _Block, int, int]] = []  # times, block, its items so far and the address
        self._room = MOST_REPEATED
        self._address, self._scope, self._in_macro = APART, "", False
        self._here = _Item([], "", 0, "")  # whose expression is being evaluated
        self._moved_by, self._used_address = 0, False

    def phrases_in(self, text: str) -> list[Phrase]:
        for label, directive, operands in self._statements(text):
            if directive == "end" and self._conditions.are_met and not self._in_macro:
                break
            self._statement(label, directive, operands)
        self._values.clear()
        decles = [item for block in self._blocks for item in block.items if item.directive == "decle"]
        has_wide_decles = any(255 < (self._value_or_none(item) or 0) < 1024 for item in decles)
        return [
            Phrase(block.name, data, is_ten_bit=has_wide_decles and block.items[0].directive == "decle")
            for block in self._blocks
            if (data := self._bytes_of(block, has_wide_decles))
        ]

    def _statements(self, text: str) -> Iterator[tuple[str | None, str, list[Token]]]:
        """The label, the directive or instruction, and its operands."""
        for line in lines_of(text, self._dialect):
            at, is_flush = 0, line[0].at == 0 or text[line[0].at - 1] == "\n"
            while at < len(line):
                label, after = None, line[at + 1].text.lower() if line[at + 1 : at + 2] else ""
                if line[at].kind == "word" and self._is_label(line[at].text, after, is_flush and not at):
                    label, at = line[at].text, at + 1
                    at += after == ":"
                end = at
                while end < len(line) and (line[end].text != ":" or self._dialect.space_ends_operands):
                    end += 1
                yield label, _directive(line[at].text) if at < end else "", line[at + 1 : end]
                at = end + 1

    def _is_label(self, word: str, after: str, is_flush: bool) -> bool:
        if after == ":" or _directive(after) in EQUATES - {"define"} or (_directive(after) in MACROS and is_flush):
            return True
        if _directive(word) in DIRECTIVES:
            return is_flush and word[0].isalpha() and _directive(after) in DIRECTIVES
        is_dotted = word[0] == "." and self._dialect is dialects.BEEBASM
        return is_flush or is_dotted or _directive(after) in BYTES | {"decle"}

    def _statement(self, label: str | None, directive: str, operands: list[Token]) -> None:
        if self._in_macro or directive in MACROS:
            self._in_macro = directive not in MACRO_ENDS
            return
        plain = plain_bytes(operands, self._dialect) if directive in BYTES else b""
        nodes: list[Node] = [operands[0]] if plain else nested(self._without_comment(operands))
        item = _Item(nodes, directive, self._address, self._scope)
        if self._branch(item) or not self._conditions.are_met:
            return
        if directive in EQUATES and not (label and [node.text for node in nodes] in (["*"], ["$"])):
            if label or nodes:
                item.nodes = nodes if label else [node for node in nodes[1:] if node.text != ","]
                self._equates[self._key(label or nodes[0].text)] = item
                self._values.clear()
            return
        if label:
            self._scope = self._scope if self._is_local(label) else label
            self._labels[self._key(label)] = self._address
            self._blocks.append(_Block(label.removeprefix(".")))
        if plain:
            self._blocks[-1].items.append(_Item(nodes, directive, self._address, self._scope, plain))
            self._address += len(plain)
        elif directive in BYTES | STRINGS | WORDS | HEX:
            self._add_data(directive, nodes)
        elif directive in REPEATS | REPEAT_ENDS | RESERVES:
            self._repeat(item)
        elif directive and directive not in EQUATES:
            self._break()

    def _break(self) -> None:
        self._address += APART
        if self._blocks[-1].items or self._blocks[-1].name:
            self._blocks.append(_Block(None))

    def _branch(self, item: _Item) -> bool:
        if item.directive in IFS | {"elif", "elseif"}:
            if item.directive.endswith(("def", "const")):
                key = self._key(item.nodes[0].text) if item.nodes else ""
                holds = (key in self._equates or key in self._labels) != item.directive.startswith("ifn")
            else:  # a name from another file cannot be known, and the bytes under it are kept
                value = self._value_or_none(item)
                holds = value is None or bool(value) != (item.directive == "ifeq")
            (self._conditions.begin if item.directive in IFS else self._conditions.otherwise)(holds)
        elif item.directive == "else":
            self._conditions.otherwise()
        elif item.directive in ("endif", "endc", "fi"):
            self._conditions.end()
        else:
            return False
        return True

    def _without_comment(self, operands: list[Token]) -> list[Token]:
        for count, (token, after) in enumerate(pairwise(operands if self._dialect.space_ends_operands else ()), 1):
            if token.at + len(token.text) < after.at and "," not in (token.text, after.text):
                return operands[:count]
        return operands

    def _add_data(self, directive: str, nodes: list[Node]) -> None:
        is_hex = directive in HEX or (directive == "text" and bool(nodes) and nodes[0].text[0] == ">")
        for part in [nodes] if is_hex else filter(None, split(nodes)):
            item = _Item(part, "byte" if is_hex else directive, self._address, self._scope)
            if is_hex:
                try:
                    item.literal = bytes.fromhex("".join(node.text.strip(">,.") for node in part))
                except ValueError:
                    raise TextError(f"{written(part)} is not pairs of hex digits", part[0].at) from None
            elif directive in STRINGS or (len(part) == 1 and part[0].kind == "string" and len(part[0].text) != 3):
                item.literal, item.directive = part[0].text[1:-1].encode("latin-1", "replace"), "text"
            self._address += len(item.literal) if item.literal is not None else 1 + (directive in WORDS - {"decle"})
            self._blocks[-1].items.append(item)

    def _repeat(self, item: _Item) -> None:
        """A reserve with a value is a repeat of one byte. Without one it is memory, and no data."""
        block = self._blocks[-1]
        count, *value = split(item.nodes) or [[]]
        times = self._value_or_none(_Item(count, "", item.address, item.scope))
        if item.directive in RESERVES and not (value and block.items and times):
            self._break()
        elif item.directive not in REPEAT_ENDS:
            self._repeats.append((1 if times is None else times, block, len(block.items), self._address))
            self._add_data("byte", value[0] if item.directive in RESERVES else [])
        if item.directive not in REPEATS and self._repeats and (item.directive in REPEAT_ENDS or (value and times)):
            times, opened, start, address = self._repeats.pop()
            self._room -= max(times, 0) * sum(len(item.literal or b"1") for item in opened.items[start:])
            if self._room < 0:
                raise TextError(
                    f"it repeats more than the limit of {MOST_REPEATED:,} items", opened.items[-1].nodes[0].at
                )
            if opened is block and opened.items[start:]:
                opened.items[start:] *= times
                self._address += (self._address - address) * (times - 1)

    def _is_local(self, name: str) -> bool:
        return name[0] in ".@" and self._dialect is not dialects.BEEBASM

    def _key(self, name: str, scope: str | None = None) -> str:
        return ((self._scope if scope is None else scope) * self._is_local(name) + name.lstrip(".")).lower()

    def _look_up(self, name: str) -> int | None:
        key = self._key(name, self._here.scope)
        if key in self._equates:
            if (key, self._moved_by) not in self._values:
                self._values[key, self._moved_by] = None  # a name that is defined by itself has no value
                self._values[key, self._moved_by] = self._value_or_none(self._equates[key])
            self._used_address = True
            return self._values[key, self._moved_by]
        address = self._here.address if name in ("*", "$") else self._labels.get(key)
        if address is None:
            return self._names.value(name)
        self._used_address = True
        return address + self._moved_by * (address // APART)

    def _value(self, item: _Item) -> int:
        outer, self._here = self._here, item
        try:
            return self._evaluator.value(item.nodes)
        finally:
            self._here = outer

    def _value_or_none(self, item: _Item) -> int | None:
        try:
            return self._value(item)
        except NotConstant:
            return None

    def _constant(self, item: _Item) -> int | None:
        """None for a pointer: what would change if the program were moved. A length is the same anywhere."""
        self._moved_by, self._used_address = 0, False
        value = self._value(item)
        self._moved_by = 0x1357
        is_pointer = self._used_address and self._value_or_none(item) != value
        self._moved_by = 0
        return None if is_pointer else value

    def _bytes_of(self, block: _Block, has_wide_decles: bool) -> bytes:
        data, unknown = bytearray(), list[tuple[_Item, str]]()
        for item in block.items if self._may_be_speech(block.items) else ():
            if item.literal is not None:
                data += item.literal
                continue
            try:
                value = self._constant(item)
            except NotConstant as error:
                if error.name is None:
                    raise TextError(f"{written(item.nodes)} is not a plain number", item.nodes[0].at) from None
                unknown.append((item, error.name))
                continue
            size = 1 + (item.directive in WORDS and (item.directive != "decle" or has_wide_decles))
            if item is block.items[0] and size == 2 and item.directive == "decle" and self._used_address:
                continue  # the count that an Intellivoice's driver takes, and the chip never sees
            if value is None or (item.directive == "decle" and value >> (10 if has_wide_decles else 8)):
                return b""
            if not -(1 << 8 * size - 1) <= value < 1 << 8 * size:
                raise TextError(
                    f"{written(item.nodes)} does not fit in a {('byte', 'word')[size - 1]}", item.nodes[0].at
                )
            is_big = self._dialect.big_endian or item.directive == "dbyt"
            data += (value % (1 << 8 * size)).to_bytes(size, "big" if is_big else "little")
        if unknown and len(data) > 2 * len(unknown):
            item, name = unknown[0]
            raise TextError(f"{name[:30]!r} is not defined.{self._names.hint(name)}", item.nodes[0].at)
        return b"" if unknown else bytes(data)

    def _may_be_speech(self, items: Sequence[_Item]) -> bool:
        """Not a string, a table of words, or a length on its own. TI's programmers write speech in words of hex."""
        letters = sum(len(item.literal or b"") for item in items if item.directive == "text")
        numbers = [item for item in items if item.directive != "text"]
        if letters >= sum(len(item.literal or b"1") for item in numbers) or (
            len(items) == 1 and len(items[0].nodes) > 2 and items[0].literal is None
        ):
            return False
        packed = [
            item
            for item in items
            if item.directive in ("data", "dc.w") and re.fullmatch(r"[>$]\w{4}", item.nodes[0].text)
        ]
        return any(item.directive not in WORDS - {"decle"} for item in numbers) or len(packed) > max(1, len(items) / 2)


def _directive(word: str) -> str:
    bare = word.lower().lstrip(".!#")
    return word.lower() + " " if bare in SHARED_BY_CODE and bare == word.lower() else bare
