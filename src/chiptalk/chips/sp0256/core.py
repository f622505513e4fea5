# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The sequencer: it carries out instructions from the ROM or the FIFO, and sets the synthesiser's registers.

Not modelled: the real chip's taking the next code one frame early.
"""

from functools import cache
from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import Bytes, Samples
from cython.cimports.chiptalk.chips.sp0256.layout import (
    ADD,
    AT_HALT,
    BASE,
    FIFO_ADDRESS,
    FIFO_EMPTY,
    GOING,
    IA,
    IN_LOOP,
    IP,
    JMP,
    JSR,
    NOISE_PERIOD,
    PAUSE,
    PR,
    RTS,
    SETMODE,
    TOP,
)
from cython.cimports.chiptalk.chips.sp0256.synthesiser import Synthesiser, forget, sound

from chiptalk.chips.sp0256 import tables

# Why `run` stopped. STARVED: the FIFO has no whole instruction. LOOPING: the sequencer is where it has been before.
SOUNDING, HALTED, STARVED, LOOPING = GOING, AT_HALT, FIFO_EMPTY, IN_LOOP
FIFO_WORDS = 64

MIRRORED = cython.declare(cython.int[256], [tables.mirrored(byte, 8) for byte in range(256)])


@cache
def _layouts(model: str) -> Any:
    """By opcode and mode: the registers cleared, the bits in all, the count of fields, and four numbers each."""
    layouts = np.zeros((16, 4, 3 + 4 * 16), np.intc)
    for opcode in range(16):
        for mode in range(4):
            fields = tables.fields_of(opcode, mode, model)
            numbers = [tables.cleared_by(opcode, mode, model), sum(field.width for field in fields), len(fields)]
            layouts[opcode, mode, : 3 + 4 * len(fields)] = numbers + [number for field in fields for number in field]
    return layouts


@cython.final
@cython.cclass
class Core:
    """Addresses count bits. The public fields describe the frame that is sounding."""

    memory: cython.uchar[::1]
    layouts: cython.int[:, :, ::1]
    synth: Synthesiser
    stops_at_loops: cython.bint
    image_end: cython.int

    status = cython.declare(cython.int, visibility="readonly")
    mode = cython.declare(cython.int, visibility="readonly")
    opcode = cython.declare(cython.int, visibility="readonly")
    repeats = cython.declare(cython.int, visibility="readonly")
    frame_address = cython.declare(cython.int, visibility="readonly")
    address = cython.declare(cython.int, visibility="readonly")
    stray_address = cython.declare(cython.int, visibility="readonly")  # the first byte read beyond the image, or -1
    fifo_count = cython.declare(cython.int, visibility="readonly")

    prefix: cython.int
    page: cython.int
    stack: cython.int  # a byte address, or -1
    in_fifo: cython.bint
    fifo: cython.int[64]
    fifo_first: cython.int
    fifo_bit: cython.int
    landmark: cython.longlong  # for Brent's way of finding a loop: a state after some jump, and the jumps since
    jumps: cython.longlong

    def __init__(self, model: str = "mame", stops_at_loops: bool = True) -> None:
        """A loop that holds no frame stops it in any case."""
        self.memory, self.layouts = np.zeros(0x10000, np.uint8), _layouts(model)
        self.synth.is_jzintv, self.synth.is_unrounded = model == "jzintv", model == "unrounded"
        self.stops_at_loops = stops_at_loops
        self.reset()

    def __reduce__(self) -> Any:
        numbers = (
            (self.stops_at_loops, self.image_end, self.status, self.mode, self.fifo_count),
            (self.address, self.prefix, self.page, self.stack, self.in_fifo, self.fifo_first, self.fifo_bit),
        )
        return Core, (), (np.array(self.memory), np.array(self.layouts), self.synth, self.fifo, numbers)

    def __setstate__(self, state: Any) -> None:
        self.memory, self.layouts, self.synth, fifo, numbers = state
        self.fifo = fifo
        self.stops_at_loops, self.image_end, self.status, self.mode, self.fifo_count = numbers[0]
        self.address, self.prefix, self.page, self.stack, self.in_fifo, self.fifo_first, self.fifo_bit = numbers[1]

    def reset(self) -> None:
        """The synthesiser and the sequencer. The memory and the FIFO stay."""
        self.synth.registers = [0] * 16
        self.status, self.page, self.stack, self.synth.noise, self.stray_address = HALTED, 1, -1, 1, -1
        self.mode = self.prefix = self.synth.periods_left = self.synth.samples_left = self.synth.overloads = 0
        self.in_fifo = self.synth.is_idling = False

    def load(self, address: cython.int, image: Bytes) -> None:
        """The first bytes stay 0, so that code which runs off the top of memory halts."""
        if not 32 <= address <= address + len(image) <= 0x10000:
            raise ValueError("the image does not fit the address space")
        np.asarray(self.memory)[address : address + len(image)] = image
        self.image_end = max(self.image_end, address + len(image))

    def push(self, word: cython.int) -> None:
        """Into the FIFO, if it has room."""
        if self.fifo_count < 64:
            self.fifo[(self.fifo_first + self.fifo_count) & 63] = word & 0x3FF
            self.fifo_count += 1

    def clear_fifo(self) -> None:
        self.fifo_count = self.fifo_bit = 0

    def start(self, code: cython.int) -> None:
        if not self.synth.is_jzintv:
            self.synth.registers = [0] * 16
        self.address, self.in_fifo, self.status = 8 * (BASE + 2 * (code & 255)), False, SOUNDING
        self.synth.periods_left = self.synth.samples_left = self.jumps = 0
        self.landmark, self.synth.is_idling = -1, False

    def run(self, samples: Samples) -> int:
        """Sound until `samples` is full or `status` changes. Gives the count made."""
        made: cython.Py_ssize_t = 0
        with cython.nogil:
            while self.synth.periods_left or self.synth.samples_left or self.take_frame():
                if made == samples.shape[0]:
                    break
                room: cython.int = min(samples.shape[0] - made, 256)
                made += sound(cython.address(self.synth), cython.address(samples[made]), room)
        return made

    def next_frame(self) -> bool:
        """Go on to the next frame, if there is one. `skip_frame` must come between two calls."""
        return self.take_frame()

    def skip_frame(self, listens: cython.bint = False) -> int:
        """Gives the frame's length. Only if it `listens` do the noise and `overloads` move on."""
        return self.pass_frame(listens)

    def skip_entry(self, most_samples: cython.longlong) -> int:
        """Gives the length of the rest of the entry, or else something above `most_samples`."""
        count: cython.longlong = 0
        with cython.nogil:
            while count <= most_samples and self.take_frame():
                count += self.pass_frame(False)
        return count

    def idle(self, samples: Samples) -> int:
        """As much of one period as fits, with the registers as they were left. Gives the count made."""
        if not self.synth.samples_left:
            self.synth.periods_left, self.synth.is_idling = 1, True
        return sound(cython.address(self.synth), cython.address(samples[0]), min(len(samples), 256))

    @property
    def registers(self) -> list[int]:
        return self.synth.registers

    @property
    def overloads(self) -> int:
        """The samples beyond the real chip's range so far."""
        return self.synth.overloads

    @property
    def is_within_period(self) -> bool:
        return self.synth.samples_left > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pass_frame(self, listens: cython.bint) -> cython.int:
        scrap = cython.declare(cython.short[256])
        count: cython.int = 0
        while self.synth.periods_left or self.synth.samples_left:
            count += sound(cython.address(self.synth), scrap if listens else cython.NULL, 256)
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_frame(self) -> cython.bint:
        """Carry out instructions, up to and including a frame that has repeats."""
        if self.status == FIFO_EMPTY:
            self.status = GOING
        if not self.stops_at_loops:
            self.landmark, self.jumps = -1, 0
        while self.status == GOING:
            if self.in_fifo and not self.fifo_has_instruction():
                self.status = FIFO_EMPTY
                break
            self.frame_address = self.address
            operand: cython.int = self.fetch(4)
            opcode: cython.int = self.fetch(4)
            repeats: cython.int = 16 * self.prefix + operand
            self.prefix = 0
            if opcode == SETMODE:
                self.prefix, self.mode = operand & 3, operand >> 2
            elif opcode == RTS and operand:
                self.page = MIRRORED[operand] >> 4
            elif opcode == RTS and self.stack < 0:
                self.status = AT_HALT
            elif opcode == RTS:
                target: cython.int = self.stack
                self.stack = -1
                self.jump(target)
            elif opcode in (JSR, JMP):
                target = self.page << 12 | MIRRORED[operand] << 4 | MIRRORED[self.fetch(8)]
                if opcode == JSR:
                    self.stack = FIFO_ADDRESS if self.in_fifo else (self.address + 7) >> 3 & 0xFFFF
                self.jump(target)
            elif repeats:
                self.opcode, self.repeats = opcode, repeats
                self.synth.periods_left, self.synth.is_idling = repeats, False
                self.read_fields()
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def jump(self, target: cython.int) -> cython.void:
        self.address, self.in_fifo = 8 * target, target == FIFO_ADDRESS
        if self.in_fifo:
            if self.fifo_bit:
                self.fetch(10 - self.fifo_bit)
            self.landmark, self.jumps = -1, 0
        state: cython.longlong = self.stack + 1
        state = state << 22 | target << 6 | self.page << 2 | self.mode
        if state == self.landmark:
            self.status = IN_LOOP
        self.jumps += 1
        if not self.jumps & (self.jumps - 1):
            self.landmark = state

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fetch(self, width: cython.int) -> cython.int:
        """Up to eight bits, or the rest of a word of the FIFO."""
        value: cython.int
        if self.in_fifo:
            value = self.fifo_ahead()
            self.fifo_bit += width
            if self.fifo_bit >= 10:
                self.fifo_first, self.fifo_count = (self.fifo_first + 1) & 63, self.fifo_count - 1
                self.fifo_bit -= 10
            return value & (1 << width) - 1
        byte: cython.int = self.address >> 3
        value = (self.memory[byte] | self.memory[(byte + 1) & 0xFFFF] << 8) >> (self.address & 7)
        if self.stray_address < 0 and not BASE <= byte < self.image_end:
            self.stray_address = byte
        self.address = (self.address + width) & 0x7FFFF
        return value & (1 << width) - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fifo_ahead(self) -> cython.int:
        return (self.fifo[self.fifo_first] | self.fifo[(self.fifo_first + 1) & 63] << 10) >> self.fifo_bit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fifo_has_instruction(self) -> cython.bint:
        opcode: cython.int = self.fifo_ahead() >> 4 & 15
        needed: cython.int = 16 if opcode in (JSR, JMP) else 8
        if self.prefix or self.fifo_ahead() & 15:
            needed += self.layouts[opcode, self.mode, 1]
        return 10 * self.fifo_count - self.fifo_bit >= needed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_fields(self) -> cython.void:
        layout: cython.p_int = cython.address(self.layouts[self.opcode, self.mode, 0])
        n: cython.int
        for n in range(16):
            if layout[0] >> n & 1:
                self.synth.registers[n] = 0
        for n in range(layout[2]):
            field: cython.p_int = layout + 3 + 4 * n
            value: cython.int = self.fetch(field[1])
            old: cython.int = self.synth.registers[field[0]]
            if field[3] == ADD:
                value -= value >> (field[1] - 1) << field[1]
            kept: cython.int = old if field[3] == ADD else old & (1 << field[2]) - 1 if field[3] == TOP else 0
            self.synth.registers[field[0]] = (kept + value * (1 << field[2])) & 255
        if self.opcode == PAUSE:
            self.synth.registers[PR] = NOISE_PERIOD
        if self.synth.is_jzintv:
            self.synth.registers[IA] = self.synth.registers[IP] = 0
            forget(cython.address(self.synth))
