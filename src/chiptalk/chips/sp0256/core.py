# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The sequencer and the filter, sample by sample.

    ROM or FIFO --> sixteen registers --> one pulse, or noise --> six two-pole stages --> clamp

`mame` equals MAME 0.251, and `jzintv` equals jzIntv. `unrounded` is `mame` with no rounding in the filter.
Not modelled: the real chip's noise periods of 65 samples, and its taking the next code one frame early.
"""

from functools import cache
from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.sp0256.layout import (
    ADD,
    AM,
    AT_HALT,
    B0,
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
    REAL_LIMIT,
    RTS,
    SETMODE,
    TOP,
)
from cython.cimports.chiptalk.chips.views import Bytes, Samples

from chiptalk.chips.sp0256 import tables

# Why `run` stopped. STARVED: the FIFO has no whole instruction. LOOPING: the sequencer is where it has been before.
SOUNDING, HALTED, STARVED, LOOPING = GOING, AT_HALT, FIFO_EMPTY, IN_LOOP
FIFO_WORDS = 64

COEFFICIENTS = cython.declare(cython.int[256], [tables.coefficient(register) for register in range(256)])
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
    is_jzintv: cython.bint
    is_unrounded: cython.bint
    stops_at_loops: cython.bint
    image_end: cython.int

    status = cython.declare(cython.int, visibility="readonly")
    registers = cython.declare(cython.int[16], visibility="readonly")
    mode = cython.declare(cython.int, visibility="readonly")
    opcode = cython.declare(cython.int, visibility="readonly")
    repeats = cython.declare(cython.int, visibility="readonly")
    frame_address = cython.declare(cython.int, visibility="readonly")
    address = cython.declare(cython.int, visibility="readonly")
    overloads = cython.declare(cython.longlong, visibility="readonly")  # samples beyond the real chip's range so far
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

    noise: cython.uint
    periods_left: cython.int
    samples_left: cython.int
    is_idling: cython.bint
    memories: cython.int[12]
    exact_memories: cython.double[12]

    def __init__(self, model: str = "mame", stops_at_loops: bool = True) -> None:
        """A loop that holds no frame stops it in any case."""
        self.memory, self.layouts = np.zeros(0x10000, np.uint8), _layouts(model)
        self.is_jzintv, self.is_unrounded, self.stops_at_loops = model == "jzintv", model == "unrounded", stops_at_loops
        self.reset()

    def __reduce__(self) -> Any:
        numbers = (
            (self.is_jzintv, self.is_unrounded, self.stops_at_loops, self.image_end, self.status, self.mode),
            (self.address, self.prefix, self.page, self.stack, self.in_fifo, self.fifo_first, self.fifo_bit),
            (self.fifo_count, self.noise, self.periods_left, self.samples_left, self.is_idling),
        )
        arrays = self.registers, self.fifo, self.memories, self.exact_memories
        return Core, (), (np.array(self.memory), np.array(self.layouts), arrays, numbers)

    def __setstate__(self, state: Any) -> None:
        self.memory, self.layouts, arrays, numbers = state
        self.registers = arrays[0]
        self.fifo = arrays[1]
        self.memories = arrays[2]
        self.exact_memories = arrays[3]
        self.is_jzintv, self.is_unrounded, self.stops_at_loops, self.image_end, self.status, self.mode = numbers[0]
        self.address, self.prefix, self.page, self.stack, self.in_fifo, self.fifo_first, self.fifo_bit = numbers[1]
        self.fifo_count, self.noise, self.periods_left, self.samples_left, self.is_idling = numbers[2]

    def reset(self) -> None:
        """The synthesiser and the sequencer. The memory and the FIFO stay."""
        self.registers = [0] * 16
        self.status, self.page, self.stack, self.noise, self.stray_address = HALTED, 1, -1, 1, -1
        self.mode = self.prefix = self.periods_left = self.samples_left = self.overloads = 0
        self.in_fifo = self.is_idling = False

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
        if not self.is_jzintv:
            self.registers = [0] * 16
        self.address, self.in_fifo, self.status = 8 * (BASE + 2 * (code & 255)), False, SOUNDING
        self.periods_left = self.samples_left = self.jumps = 0
        self.landmark, self.is_idling = -1, False

    def run(self, samples: Samples) -> int:
        """Sound until `samples` is full or `status` changes. Gives the count made."""
        made: cython.Py_ssize_t = 0
        with cython.nogil:
            while self.periods_left or self.samples_left or self.take_frame():
                if made == samples.shape[0]:
                    break
                made += self.sound(cython.address(samples[made]), min(samples.shape[0] - made, 256))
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
        if not self.samples_left:
            self.periods_left, self.is_idling = 1, True
        return self.sound(cython.address(samples[0]), min(len(samples), 256)) if len(samples) else 0

    @property
    def is_within_period(self) -> bool:
        return self.samples_left > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pass_frame(self, listens: cython.bint) -> cython.int:
        scrap = cython.declare(cython.short[256])
        count: cython.int = 0
        while self.periods_left or self.samples_left:
            count += self.sound(scrap if listens else cython.NULL, 256)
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
                self.opcode, self.repeats, self.periods_left, self.is_idling = opcode, repeats, repeats, False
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
                self.registers[n] = 0
        for n in range(layout[2]):
            field: cython.p_int = layout + 3 + 4 * n
            value: cython.int = self.fetch(field[1])
            old: cython.int = self.registers[field[0]]
            if field[3] == ADD:
                value -= value >> (field[1] - 1) << field[1]
            kept: cython.int = old if field[3] == ADD else old & (1 << field[2]) - 1 if field[3] == TOP else 0
            self.registers[field[0]] = (kept + value * (1 << field[2])) & 255
        if self.opcode == PAUSE:
            self.registers[PR] = NOISE_PERIOD
        if self.is_jzintv:
            self.registers[IA] = self.registers[IP] = 0
            self.forget()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sound(self, samples: cython.p_short, room: cython.int) -> cython.int:
        """Up to `room` samples of one period. With no `samples`, they are only counted."""
        inputs = cython.declare(cython.int[256])
        first: cython.int = 0
        if not self.samples_left:
            pitch: cython.int = self.registers[PR]
            inputs[0], first = self.amplitude() if pitch else self.noise_sample(), 1
            if self.is_jzintv and pitch:
                self.noise_sample()
            elif not self.is_jzintv:
                self.forget()
                self.glide()
            self.samples_left = (pitch if pitch else NOISE_PERIOD) + (self.registers[PR] > 0 and not self.is_jzintv)
            self.periods_left -= 1
        count: cython.int = min(room, self.samples_left)
        at: cython.int
        if samples:
            for at in range(first, count):
                inputs[at] = 0 if self.registers[PR] else self.noise_sample()
            for _ in range(first, count if self.is_jzintv and self.registers[PR] else 0):
                self.noise_sample()
            if self.is_unrounded:
                self.filter_exactly(inputs, samples, count)
            else:
                self.filter(inputs, samples, count)
        self.samples_left -= count
        if not (self.samples_left or self.periods_left or self.is_idling):
            if self.is_jzintv or not self.registers[PR]:
                self.noise_sample()
            self.glide()
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def filter(self, inputs: cython.p_int, samples: cython.p_short, count: cython.int) -> cython.void:
        weights = cython.declare(cython.int[12])
        past = cython.declare(cython.int[12])
        n: cython.int
        at: cython.int
        for n in range(12):
            weights[n], past[n] = COEFFICIENTS[self.registers[B0 + n]], self.memories[n]
        for at in range(count):
            value: cython.int = inputs[at]
            wrapped: cython.int = 0
            for n in range(6):
                value += (weights[2 * n] * past[2 * n] >> 9) + (weights[2 * n + 1] * past[2 * n + 1] >> 8)
                wrapped |= value + 32768
                value = cython.cast(cython.short, value)
                past[2 * n] = past[2 * n + 1]
                past[2 * n + 1] = value
            self.overloads += (wrapped >> 16 != 0) | (abs(value) > REAL_LIMIT)
            samples[at] = 256 * max(-128, min(value >> 4, 127)) if self.is_jzintv else 4 * max(-8192, min(value, 8191))
        self.memories = past

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def filter_exactly(self, inputs: cython.p_int, samples: cython.p_short, count: cython.int) -> cython.void:
        weights = cython.declare(cython.double[12])
        past = cython.declare(cython.double[12])
        n: cython.int
        at: cython.int
        for n in range(12):
            weights[n] = COEFFICIENTS[self.registers[B0 + n]] / (256.0 if n & 1 else 512.0)
            past[n] = self.exact_memories[n]
        for at in range(count):
            value: cython.double = inputs[at]
            for n in range(6):
                value += weights[2 * n] * past[2 * n] + weights[2 * n + 1] * past[2 * n + 1]
                past[2 * n] = past[2 * n + 1]
                past[2 * n + 1] = value
            self.overloads += abs(value) > REAL_LIMIT
            samples[at] = cython.cast(cython.int, 4 * max(-8192.0, min(value, 8191.0)) + 32768.5) - 32768
        self.exact_memories = past

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        n: cython.int
        for n in range(12):
            self.memories[n], self.exact_memories[n] = 0, 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def glide(self) -> cython.void:
        self.registers[AM] = (self.registers[AM] + self.registers[IA]) & 255
        self.registers[PR] = (self.registers[PR] + self.registers[IP]) & 255

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def amplitude(self) -> cython.int:
        return (self.registers[AM] & 31) << (self.registers[AM] >> 5)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def noise_sample(self) -> cython.int:
        bit: cython.int = self.noise & 1
        self.noise = self.noise >> 1 ^ bit * 0x4001
        return self.amplitude() if bit != self.is_jzintv else -self.amplitude()
