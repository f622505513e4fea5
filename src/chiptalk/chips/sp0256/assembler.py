"""From microcode as text to a ROM image. docs/chips/sp0256.md describes the language."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from chiptalk.chips.sp0256.microcode import FrameCode, as_bytes, bits_of, frame_bits, head, jump
from chiptalk.chips.sp0256.tables import (
    ADD,
    BASE,
    END,
    FIFO_ADDRESS,
    JUMP_BITS,
    MOST_REPEATS,
    OPCODES,
    REGISTERS,
    RTS,
    SETMODE,
    fields_of,
    mirrored,
)
from chiptalk.support.errors import InputError, listed, suggestion

DIRECTIVES = ("SETPAGE", "ASSUME", "ORG", "BYTE", "BITS")
LABEL = re.compile(r"\s*([A-Za-z_]\w*)\s*:")
MODE_LIMITS = {"P": 1, "S": 1, "PREFIX": 3}


@dataclass
class Assumed:
    """The sequencer's state, as the text so far suggests."""

    mode: int = 0
    prefix: int = 0
    page: int = 1


class _Mistake(Exception):
    pass


class _Jump(NamedTuple):
    """A JMP or JSR, whose bits are filled in once all the labels are known."""

    part: int
    line: int
    name: str
    target: str
    page: int


@dataclass
class _Assembly:
    parts: list[str] = field(default_factory=list)
    size: int = 0  # bits
    labels: dict[str, int] = field(default_factory=lambda: {"FIFO": FIFO_ADDRESS})
    jumps: list[_Jump] = field(default_factory=list)
    state: Assumed = field(default_factory=Assumed)
    has_left: bool = False  # the last instruction never goes on to the next bit

    def add(self, bits: str) -> None:
        self.parts.append(bits)
        self.size += len(bits)
        if BASE + self.size / 8 > END:
            raise _Mistake(f"the code passes the top of memory, at 0x{END - 1:X}")

    def align(self) -> int:
        self.add("0" * (-self.size % 8))
        return BASE + self.size // 8

    def label(self, name: str) -> None:
        if name in self.labels:
            raise _Mistake(f"the name {name} is already taken")
        self.labels[name] = self.align()

    def statement(self, line: int, name: str, words: list[str]) -> None:
        state = self.state
        if name == "BITS":
            if not re.fullmatch("[01]+", "".join(words)):
                raise _Mistake("BITS takes only 0 and 1, in the order in which they are read")
            self.add("".join(words))
        elif name == "BYTE":
            self.align()
            self.add("".join(bits_of(_number(word, 0, 255), 8) for word in words))
        elif name == "ORG":
            here = self.align()
            self.add("0" * 8 * (_number(_only(words), here, END) - here))
        elif name == "ASSUME":
            given = _named(words, [*MODE_LIMITS, "PAGE"])
            self._set_mode({"P": str(state.mode & 1), "S": str(state.mode >> 1)} | given)
            state.page = _number(given.get("PAGE", str(state.page)), 1, 15)
        elif name in (*OPCODES, "SETPAGE"):
            if self.has_left:
                self.align()
            self.has_left = name in ("RTS", "JMP", "JSR")
            self._instruction(line, name, words)
        else:
            raise _Mistake(f"there is no instruction {name[:20]!r}.{suggestion(name[:20], OPCODES + DIRECTIVES)}")

    def _instruction(self, line: int, name: str, words: list[str]) -> None:
        state, prefix = self.state, self.state.prefix
        state.prefix = 0
        if name == "SETMODE":
            self._set_mode(_named(words, list(MODE_LIMITS)))
            self.add(head(SETMODE, state.mode << 2 | state.prefix))
        elif name == "SETPAGE":
            state.page = _number(_only(words), 1, 15)
            self.add(head(RTS, mirrored(state.page, 4)))
        elif name == "RTS":
            _named(words, [])
            self.add(head(RTS, 0))
        elif name in ("JMP", "JSR"):
            self.jumps.append(_Jump(len(self.parts), line, name, _only(words), state.page))
            self.add("0" * JUMP_BITS)
            if name == "JSR" and BASE + -(-self.size // 8) == FIFO_ADDRESS:
                raise _Mistake("this JSR would return to 0x1800, which is the FIFO. Move it")
        else:
            self._frame(OPCODES.index(name), words, prefix)

    def _frame(self, opcode: int, words: list[str], prefix: int) -> None:
        mode = self.state.mode
        fields = {REGISTERS[each.register]: each for each in fields_of(opcode, mode)}
        given = _named(words, ["REPEAT", *fields])
        repeats = _number(given.pop("REPEAT", "1"), 0, MOST_REPEATS)
        if prefix and repeats >> 4 != prefix:
            raise _Mistake(f"after PREFIX={prefix}, REPEAT must be from {16 * prefix} to {16 * prefix + 15}")
        if repeats >> 4 != prefix:
            self.add(head(SETMODE, mode << 2 | repeats >> 4))
        if given and not repeats:
            raise _Mistake("a frame with REPEAT=0 has no fields")
        values = []
        for name, each in fields.items() if repeats else ():
            low = -(1 << (each.width - 1)) if each.action == ADD else 0
            values.append(_number(given.get(name, "0"), low, low + (1 << each.width) - 1, name) % (1 << each.width))
        self.add(frame_bits(FrameCode(opcode, mode, repeats, tuple(values))))

    def _set_mode(self, given: dict[str, str]) -> None:
        fine, six, self.state.prefix = (
            _number(given.get(name, "0"), 0, most, name) for name, most in MODE_LIMITS.items()
        )
        self.state.mode = fine | six << 1

    def link(self, pending: _Jump) -> None:
        word, page = pending.target, pending.page
        if word not in self.labels and not word[0].isdigit() and word[0] != "$":
            raise _Mistake(f"there is no label {word[:20]}.{suggestion(word[:20], self.labels)}")
        target = self.labels.get(word) or _number(word, 0, END - 1)
        if target == FIFO_ADDRESS and word != "FIFO":
            raise _Mistake(
                f"{word} is at 0x1800, where a jump reaches the FIFO and not the ROM. Move it, or write FIFO"
            )
        if target >> 12 != page:
            raise _Mistake(
                f"{word} is in page {target >> 12}, but the page here is {page}. Use SETPAGE, or ASSUME PAGE"
            )
        self.parts[pending.part] = jump(OPCODES.index(pending.name), target)


def assemble(text: str) -> bytes:
    """The SP0256 ROM image, from 0x1000 up, that some microcode stands for."""
    assembly, line = _Assembly(), 0
    try:
        for line, written in enumerate(text.removeprefix("\ufeff").upper().splitlines(), 1):
            rest = re.split(";|#|//", written, maxsplit=1)[0]
            while label := LABEL.match(rest):
                assembly.label(label[1])
                rest = rest[label.end() :]
            rest = "=".join(part.strip() for part in rest.split("="))  # so that "PR = 9" is one word
            if words := rest.replace(",", " ").split():
                assembly.statement(line, words[0], words[1:])
        for pending in assembly.jumps:
            line = pending.line
            assembly.link(pending)
    except _Mistake as mistake:
        reason = str(mistake)
        if not reason.endswith((".", "?")):
            reason += "."
        raise InputError(f"Cannot assemble line {line}: {reason}") from None
    if not assembly.size:
        raise InputError("There are no instructions to assemble.")
    return as_bytes("".join(assembly.parts))


def _only(words: list[str]) -> str:
    if len(words) != 1:
        raise _Mistake(f"this takes one value, not {len(words)}")
    return words[0]


def _named(words: list[str], names: list[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for word in words:
        name, _, value = word.partition("=")
        if name not in names or name in given:
            known = f"it takes {listed(names)} in this mode, once each" if names else "it takes nothing"
            raise _Mistake(f"{word[:20]} does not belong here: {known}")
        given[name] = value
    return given


def _number(word: str, low: int, high: int, name: str = "the value") -> int:
    try:
        value = int(word[:20].replace("$", "0X"), 16 if "X" in word or "$" in word else 10)
    except ValueError:
        raise _Mistake(f"{word[:20]!r} is not a number") from None
    if not low <= value <= high or len(word) > 20:
        raise _Mistake(f"{name} is {word[:20]}, outside {low} to {high}")
    return value
