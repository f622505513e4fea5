"""From a ROM image to text that assembles to the same bytes.

A frame's size depends on the mode, so the code is followed from each entry. What no entry reaches is kept as data.
"""

from dataclasses import dataclass, replace

from chiptalk.chips.sp0256.assembler import Assumed
from chiptalk.chips.sp0256.images import entry_codes, in_chip_order, known_name
from chiptalk.chips.sp0256.microcode import as_bits, frame_values, jump_target, value_of
from chiptalk.chips.sp0256.tables import (
    ADD,
    BASE,
    CONTROL,
    FIFO_ADDRESS,
    JMP,
    JSR,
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


def disassemble(image: bytes) -> str:
    """An SP0256 ROM image, in either bit order, as microcode. `assemble` gives it back in the chip's order."""
    image = in_chip_order(bytes(image), "auto")
    bits, codes = as_bits(image), entry_codes(image)
    found = _traced(bits, codes)
    labels = {FIFO_ADDRESS: "FIFO"}
    for start, instruction in found.items():
        if instruction.target and 8 * (instruction.target - BASE) in found:
            is_entry = start <= 16 * codes[-1]
            labels.setdefault(
                instruction.target, f"entry_{start // 16}" if is_entry else f"at_{instruction.target:04X}"
            )

    lines = [f"; {known_name(image) or 'SP0256 microcode'}, {len(image)} bytes from 0x{BASE:X}"]
    at, state, has_left = 0, Assumed(), False
    for start, instruction in sorted(found.items()):
        if not (has_left and start % 8 == 0 and start - at < 8 and "1" not in bits[at:start]):
            lines += _data(bits, at, start)
        if start % 8 == 0 and labels.get(BASE + start // 8, "FIFO") != "FIFO":
            lines.append(f"{labels[BASE + start // 8]}:")
        if (needs := instruction.needs) != state and (instruction.target or "REPEAT" in instruction.text):
            lines.append(
                f"{INDENT}ASSUME P={needs.mode & 1} S={needs.mode >> 1} PREFIX={needs.prefix} PAGE={needs.page}"
            )
            state = needs
        target = f" {labels.get(instruction.target, f'0x{instruction.target:04X}')}" if instruction.target else ""
        lines.append(INDENT + instruction.text + target)
        state = _decoded(bits, start, state).leaves if "REPEAT" not in instruction.text else replace(state, prefix=0)
        at, has_left = start + instruction.size, not instruction.goes_on
    if len(bits) - at >= 8 or "1" in bits[at:]:
        lines += _data(bits, at, len(bits))
    return "\n".join([*lines, ""])


def _traced(bits: str, codes: bytes) -> dict[int, _Instruction]:
    """By the bit at which each starts. A path ends where it meets bits that are already explained."""
    found: dict[int, _Instruction] = {}
    taken = bytearray(len(bits))
    paths = [(16 * code, Assumed()) for code in reversed(codes)]
    while paths:
        at, state = paths.pop()
        while 0 <= at < len(bits) and not taken[at]:
            instruction = _decoded(bits, at, state)
            end = at + instruction.size
            is_call, next_byte = instruction.text == "JSR", -(-end // 8)
            if end > len(bits) or any(taken[at:end]) or (is_call and BASE + next_byte == FIFO_ADDRESS):
                break
            found[at], taken[at:end], state = instruction, b"\1" * instruction.size, instruction.leaves
            paths += [(8 * next_byte, state)] * is_call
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
            f"{REGISTERS[each.register]}={value - (value >> each.width - 1 << each.width) * (each.action == ADD)}"
            for each, value in zip(fields, frame_values(bits, at, opcode, state.mode), strict=False)
        ]
        text = " ".join([f"{OPCODES[opcode]:8}", f"REPEAT={repeats}", *words])
        return _Instruction(8 + sum(each.width for each in fields), text, state, after)
    if opcode in (JMP, JSR):
        target = jump_target(bits[at : at + 16].ljust(16, "0"), state.page)
        return _Instruction(16, OPCODES[opcode], state, after, target, goes_on=False)
    if opcode == SETMODE:
        text = f"SETMODE  P={operand >> 2 & 1} S={operand >> 3}" + f" PREFIX={operand & 3}" * (operand & 3 > 0)
        return _Instruction(8, text, state, replace(state, mode=operand >> 2, prefix=operand & 3))
    if operand:
        return _Instruction(8, f"SETPAGE  {mirrored(operand, 4)}", state, replace(after, page=mirrored(operand, 4)))
    return _Instruction(8, OPCODES[RTS], state, after, goes_on=False)


def _data(bits: str, start: int, end: int) -> list[str]:
    first = min(-(-start // 8) * 8, end)
    last = max(end // 8 * 8, first)
    values = [f"0x{value_of(bits[at : at + 8]):02X}" for at in range(first, last, 8)]
    rows = [f"BYTE {' '.join(values[at : at + LINE_BYTES])}" for at in range(0, len(values), LINE_BYTES)]
    rows = [f"BITS {bits[start:first]}", *rows, f"BITS {bits[last:end]}"]
    return [INDENT + row for row in rows if row != "BITS "]
