"""The bytes under each label of an assembler source. Instructions are passed over, and macros are not expanded."""

import re
from collections.abc import Collection
from contextlib import suppress

from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source.assembly_lines import Statement, dialect_of, is_known, statements_of
from chiptalk.formats.source.assembly_phrases import SIZES, Block, Item, phrases_of
from chiptalk.formats.source.assembly_symbols import APART, Expression, Symbols
from chiptalk.formats.source.conditions import Conditions
from chiptalk.formats.source.dialects import ASSEMBLER, MOTOROLA, RADIX_16, Dialect
from chiptalk.formats.source.expressions import NotConstant
from chiptalk.formats.source.names import Names
from chiptalk.formats.source.tokens import Node, Token, nested, plain_bytes, split, written
from chiptalk.formats.text import TextError
from chiptalk.support.errors import warn

MOST_REPEATED = 1 << 18  # items
LEADING_ZERO = re.compile(r"(?im)^[^;\n]{0,80}?\.byte[ \t](?:[^;\n]{0,400}?[ \t,])??(0[0-7]{2,3})\b(?<!00[0-7])")
NOT_GNU = re.compile(r"(?i)[\s,#]\$[0-9a-f]|[\s,]0\d*[89]|\.(?:segment|proc|export|include +\S+\.inc)\b")


def read_assembly(text: str, label: str, names: Names) -> list[Phrase]:
    source = _source_of(text, label, names)
    if source.dialect is ASSEMBLER and (padded := LEADING_ZERO.search(text)) and not NOT_GNU.search(text):
        warn(
            f"In {label}, {padded[1]} is read as decimal. If the file is for the GNU assembler, to which it is octal,"
            " add the line `.text` at its top."
        )
    return phrases_of(source.blocks, source.symbols, source.dialect, names, label)


def values_in(header: str, wanted: Collection[str]) -> dict[str, int]:
    """Gives the values of the wanted names that a header defines as numbers. Addresses are left out."""
    symbols, values = _source_of(header, "a header", Names({})).symbols, {}
    for name in wanted:
        with suppress(NotConstant):
            if (value := symbols.constant(Expression([Token("word", name, len(header))], 0, ""))) is not None:
                values[name] = value
    return values


def _source_of(text: str, label: str, names: Names) -> "_Source":
    source = _Source(dialect_of(text), names, label)
    for statement in statements_of(text, source.dialect):
        if not source.take(statement):
            break
    source.finish()
    return source


class _Source:
    def __init__(self, dialect: Dialect, names: Names, file: str) -> None:
        self.dialect, self._file = dialect, file
        self.symbols, self._conditions = Symbols(dialect, names), Conditions()
        self.blocks = [Block(None)]
        self._repeats: list[tuple[int, Block, int, int]] = []  # times, block, its items so far and the address
        self._macros: set[str] = set()
        self._room, self._address, self._scope = MOST_REPEATED, APART, ""
        self._in_macro = False
        self._gap: Statement | None = None  # the last one, if it may be part of a phrase or may end it
        self._enumerated: int | None = None  # the next value, within an enum

    def take(self, statement: Statement) -> bool:
        """Reads one statement. Gives False if the source ends with it."""
        label, directive, operands, word = statement
        if self._in_macro or directive == "macro":
            if not self._in_macro:
                self._macros.add((label or "".join(token.text for token in operands[:1])).lower())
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
            self._scope = self._scope if self.symbols.is_local(label) else label
            self.symbols.set_label(label, self._at([]))
            self.blocks.append(Block(label.removeprefix(".")))
        if plain:
            self._add(Item("byte", self._at(here.nodes), plain))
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
        """Decides what the last unknown line was.

        One such line between bytes is a macro, an unknown directive or a slip, and the phrase goes on after it.
        Several in a row are program code, which ends the phrase.
        """
        if (gap := self._gap) is None:
            return
        self._gap, block = None, self.blocks[-1]
        makes_bytes = gap.directive == "include" or gap.word.lower().lstrip("+:") in self._macros
        is_within &= bool(block.items or (block.name and (makes_bytes or gap.word[0] in ".!")))
        if gap.directive == "reserve" and is_within:
            self._fill(
                self.symbols.value_or_none(self._at(nested(gap.operands))) or 0,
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
        self.blocks.append(Block(None))

    def _branch(self, directive: str, here: Expression) -> bool:
        if directive in ("if defined", "if undefined"):
            is_defined = bool(here.nodes) and self.symbols.has(here.nodes[0].text, here.scope)
            self._conditions.begin(is_defined == (directive == "if defined"))
        elif directive in ("if", "if not", "else if"):
            value = self.symbols.value_or_none(here)  # a name from another file cannot be known; its bytes are kept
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
        """If the statement gives a name a value, this records the value and gives True."""
        label, directive, _, word = statement
        if directive in ("enum", "end enum"):
            self._enumerated = 0 if directive == "enum" else None
        elif directive in ("equate", "define") and [node.text for node in here.nodes] not in (["*"], ["$"]):
            name = label or "".join(node.text for node in here.nodes[:1])
            value = here if label else self._at([node for node in here.nodes[1:] if node.text not in (",", "=")])
            if name:
                self.symbols.equate(name, value if value.nodes else self._at([Token("number", "1", 0)]))
            if self._enumerated is not None:
                self._enumerated = (self.symbols.value_or_none(value) or 0) + 1
        elif self._enumerated is not None and (label or word):
            self.symbols.equate(label or word, self._at([Token("number", str(self._enumerated), 0)]))
            self._enumerated += 1
        else:
            return False
        return True

    def _add(self, item: Item) -> None:
        self._address += SIZES[item.directive] if item.literal is None else len(item.literal)
        self.blocks[-1].items.append(item)

    def _add_data(self, directive: str, nodes: list[Node]) -> None:
        if nodes and (directive == "hex" or (directive == "text" and nodes[0].text[0] == ">")):
            try:
                literal = bytes.fromhex(re.sub("[>,.]", "", "".join(node.text for node in nodes)))
            except ValueError:
                raise TextError(f"{written(nodes)} is not pairs of hex digits", nodes[0].at) from None
            self._add(Item("byte", self._at(nodes), literal))
            return
        is_spaced = len(nodes) > 1 and all(node.kind == "number" for node in nodes)  # as WLA allows
        for part in ([node] for node in nodes) if is_spaced else filter(None, split(nodes)):
            if len(part) == 3 and part[1].text.lower() == "dup":
                self._fill(self.symbols.value_or_none(self._at(part[:1])) or 0, part[2:], directive)
                continue
            if directive == "sized":
                self._add(Item("byte" if part[0].text[0] == "#" else "word", self._at(part)))
                continue
            is_string = part[0].kind == "string" and len(part) == 1 and (len(part[0].text) != 3 or directive == "text")
            if is_string or (directive == "text" and part[0].kind == "mark"):  # FCC /HELLO/
                self._add(
                    Item("text", self._at(part), "".join(node.text for node in part)[1:-1].encode("latin-1", "replace"))
                )
            else:
                self._add(Item("byte" if directive == "text" else directive, self._at(part)))

    def _times(self, word: str, here: Expression) -> int:
        """Gives the count of a repeat. BeebAsm's FOR has a name, and then its first and last values."""
        values = [self.symbols.value_or_none(self._at(part)) for part in split(here.nodes)]
        match values:
            case [_, int(first), int(last)] if word.lower() == "for":
                return last - first + 1
            case [int(times), *_] if word.lower().lstrip(".!") != "for":
                return times
        return 1

    def _reserve(self, statement: Statement, here: Expression) -> None:
        """Reads a directive such as DS.

        With a value, it repeats that byte. Without one, it only sets memory aside, unless it lies among the bytes of
        a phrase.
        """
        count, *value = split(here.nodes) or [[]]
        if value and statement.word.lower() == "fill" and self.dialect is MOTOROLA:
            count, value = value[0], [count]
        times = self.symbols.value_or_none(self._at(count))
        if value and times and (self.blocks[-1].items or self.symbols.value_or_none(self._at(value[0]))):
            self._fill(times, value[0])
        elif times and self.blocks[-1].items:
            self._gap = statement
        elif times != 0:
            self._break()

    def _fill(self, times: int, value: list[Node], directive: str = "byte") -> None:
        self._repeat("repeat", times)
        self._add_data(directive, value)
        self._repeat("end repeat", 0)

    def _repeat(self, directive: str, times: int) -> None:
        block = self.blocks[-1]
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

    def finish(self) -> None:
        self._close_gap(is_within=False)
        self.symbols.forget_values()
