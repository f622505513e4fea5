"""From a ROM image to text that assembles to the same bytes.

A frame's size depends on the mode, so the code is followed from each entry. What no entry reaches is kept as data.
"""

from dataclasses import dataclass, replace

from chiptalk.chips.sp0256.assembler import Assumed
from chiptalk.chips.sp0256.images import entry_codes, in_chip_order, known_name
from chiptalk.chips.sp0256.microcode import as_bits, frame_values, jump_target, value_of
from chiptalk.chips.sp0256.tables import (
    BASE,
    CONTROL,
    FIFO_ADDRESS,
    HEAD_BITS,
    JMP,
    JSR,
    JUMP_BITS,
    OPCODES,
    REGISTERS,
    RTS,
    SETMODE,
    fields_of,
    mirrored,
)

INDENT, LINE_BYTES = " " * 4, 12


@dataclass(frozen=True)
class _Instruction:
    size: int  # bits
    text: str
    needs: Assumed  # what the assembler must assume, to give the same bits
    leaves: Assumed
    target: int | None = None
    goes_on: bool = True  # to the very next bit
    is_frame: bool = False


def disassemble(image: bytes) -> str:
    """An SP0256 ROM image, in either bit order, as microcode. `assemble` gives it back in the chip's order."""
    image = in_chip_order(bytes(image), "auto")
    bits, codes = as_bits(image), entry_codes(image)
    found = _traced(bits, codes)
    labels = _labels(found, codes)
    lines = [f"; {known_name(image) or 'SP0256 microcode'}, {len(image)} bytes from 0x{BASE:X}"]
    at, state, has_left = 0, Assumed(), False
    for start, instruction in sorted(found.items()):
        is_padding = has_left and start % 8 == 0 and start - at < 8 and "1" not in bits[at:start]
        if not is_padding:  # which the assembler adds by itself after a jump or a return
            lines += _data(bits, at, start)
        address = BASE + start // 8
        if start % 8 == 0 and address in labels and address != FIFO_ADDRESS:
            lines.append(f"{labels[address]}:")
        if instruction.needs != state and (instruction.target or instruction.is_frame):
            state = instruction.needs
            lines.append(
                f"{INDENT}ASSUME P={state.mode & 1} S={state.mode >> 1} PREFIX={state.prefix} PAGE={state.page}"
            )
        target = f" {labels.get(instruction.target, f'0x{instruction.target:04X}')}" if instruction.target else ""
        lines.append(INDENT + instruction.text + target)
        state = instruction.leaves if instruction.is_frame else _decoded(bits, start, state).leaves
        at, has_left = start + instruction.size, not instruction.goes_on
    if len(bits) - at >= 8 or "1" in bits[at:]:
        lines += _data(bits, at, len(bits))
    return "\n".join([*lines, ""])


def _labels(found: dict[int, _Instruction], codes: bytes) -> dict[int, str]:
    """A name for each address that is jumped to."""
    labels = {FIFO_ADDRESS: "FIFO"}
    for start, instruction in found.items():
        if instruction.target and 8 * (instruction.target - BASE) in found:
            is_entry = start <= JUMP_BITS * codes[-1]
            name = f"entry_{start // JUMP_BITS}" if is_entry else f"at_{instruction.target:04X}"
            labels.setdefault(instruction.target, name)
    return labels


def _traced(bits: str, codes: bytes) -> dict[int, _Instruction]:
    """The instructions that the entries reach, by their first bit. A path ends at bits that are already explained."""
    found: dict[int, _Instruction] = {}
    taken = bytearray(len(bits))
    paths = [(JUMP_BITS * code, Assumed()) for code in reversed(codes)]
    while paths:
        at, state = paths.pop()
        while 0 <= at < len(bits) and not taken[at]:
            instruction = _decoded(bits, at, state)
            end = at + instruction.size
            is_call, next_byte = instruction.text == "JSR", -(-end // 8)
            if end > len(bits) or any(taken[at:end]) or (is_call and BASE + next_byte == FIFO_ADDRESS):
                break
            found[at], taken[at:end], state = instruction, b"\1" * instruction.size, instruction.leaves
            if is_call:
                paths.append((8 * next_byte, state))
            if instruction.target and instruction.target != FIFO_ADDRESS:
                at = 8 * (instruction.target - BASE)
            elif instruction.goes_on:
                at = end
    return found


def _decoded(bits: str, at: int, state: Assumed) -> _Instruction:
    operand, opcode = value_of(bits[at : at + 4]), value_of(bits[at + 4 : at + 8])
    after = replace(state, prefix=0)
    if opcode not in CONTROL:
        repeats = 16 * state.prefix + operand
        fields = fields_of(opcode, state.mode) if repeats else ()
        words = [
            f"{REGISTERS[each.register]}={each.number(value)}"
            for each, value in zip(fields, frame_values(bits, at, opcode, state.mode), strict=False)
        ]
        text = " ".join([f"{OPCODES[opcode]:8}", f"REPEAT={repeats}", *words])
        return _Instruction(HEAD_BITS + sum(each.width for each in fields), text, state, after, is_frame=True)
    if opcode in (JMP, JSR):
        target = jump_target(bits[at : at + JUMP_BITS].ljust(JUMP_BITS, "0"), state.page)
        return _Instruction(JUMP_BITS, OPCODES[opcode], state, after, target, goes_on=False)
    if opcode == SETMODE:
        mode, prefix = divmod(operand, 4)
        text = f"SETMODE  P={mode & 1} S={mode >> 1}"
        if prefix:
            text += f" PREFIX={prefix}"
        return _Instruction(HEAD_BITS, text, state, replace(state, mode=mode, prefix=prefix))
    if operand:
        page = mirrored(operand, 4)
        return _Instruction(HEAD_BITS, f"SETPAGE  {page}", state, replace(after, page=page))
    return _Instruction(HEAD_BITS, OPCODES[RTS], state, after, goes_on=False)


def _data(bits: str, start: int, end: int) -> list[str]:
    """Whole bytes as BYTE lines, and any odd bits on either side as BITS."""
    first = min(-(-start // 8) * 8, end)
    last = max(end // 8 * 8, first)
    values = [f"0x{value_of(bits[at : at + 8]):02X}" for at in range(first, last, 8)]
    rows = [f"BYTE {' '.join(values[at : at + LINE_BYTES])}" for at in range(0, len(values), LINE_BYTES)]
    rows = [f"BITS {bits[start:first]}", *rows, f"BITS {bits[last:end]}"]
    return [INDENT + row for row in rows if row != "BITS "]
