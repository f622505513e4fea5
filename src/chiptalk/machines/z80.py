"""A Z80 with a speech board. There is no ROM, screen or interrupt: only memory and the board."""

from typing import Protocol, runtime_checkable

import numpy as np

from chiptalk.audio.sound import Sound
from chiptalk.chips.common.chip import Chip
from chiptalk.machines import Board, Machine
from chiptalk.support.errors import InputError, OptionError, check_range
from chiptalk.support.extras import missing_extra

MEMORY_BYTES = 1 << 16
LONGEST_TAIL_SECONDS = 60  # that the chip may go on after the program has ended
ROM_BYTES, FRAME_HZ = 0x4000, 50
STRING_HEADER = 0xD8  # of a Sinclair character array called S$; the routines pass over it
CYCLES_A_CHECK = 200  # while the processor is held
LONGEST_POLL_CYCLES = 300  # around a loop that only waits for the board


@runtime_checkable
class _HasStandby(Protocol):
    """The one pin that a board needs beyond those of every Device."""

    @property
    def sby(self) -> bool: ...


class Computer:
    def __init__(self, machine: Machine, board: Board, chip: Chip) -> None:
        try:
            import z80
        except ImportError:
            raise missing_extra("z80", "Running Z80 code") from None

        assert chip.phonemes
        self._machine, self._board = machine, board
        self._wiring = chip.phonemes.wiring
        self._device = chip.phonemes.behind_wiring().device(None)
        self._cpu = z80.Z80Machine()
        self._used = np.zeros(MEMORY_BYTES, np.bool_)
        self._slice_end = self._held = self._chip_cycles = 0
        self._first_write: int | None = None
        self._samples: list[np.ndarray] = []
        self._is_paged_in, self._limit = False, 0
        self._last_poll: tuple[tuple[int, ...], int] = (), 0  # the registers and the status; and the time
        self._cpu.set_input_callback(lambda port: self._read(port) if board.paged_by is None else 0xFF)
        self._cpu.set_output_callback(lambda port, value: self._write(port, value) if board.paged_by is None else None)
        if board.paged_by is not None:
            self._cpu.set_read_callback(self._read)
            self._cpu.set_write_callback(self._write)
            for address in (board.match, board.paged_by):
                self._cpu.mark_addr(address, self._cpu.READ_MARK | self._cpu.WRITE_MARK)

    def load(self, address: int, data: bytes) -> None:
        if not 0 <= address <= MEMORY_BYTES - len(data):
            raise OptionError(f"{len(data)} bytes do not fit in memory at {address}, which ends at {MEMORY_BYTES - 1}.")
        if self._used[address : address + len(data)].any():
            raise OptionError(f"The {len(data)} bytes at {address} would overlap others. Give another address.")
        self._used[address : address + len(data)] = True
        self._cpu.set_memory_block(address, bytes(data))

    def set_string(self, text: bytes) -> None:
        if self._board.vars is None:
            raise OptionError(
                f"A string variable is for Lord's routines, and not for {self._machine.name}. Give --data."
            )
        size = len(text) % MEMORY_BYTES
        variable = (
            bytes([STRING_HEADER, *((size + 3) % MEMORY_BYTES).to_bytes(2, "little"), 1, *size.to_bytes(2, "little")])
            + text
        )
        address = self._free(len(variable))
        self.load(address, variable)
        self.load(self._board.vars, address.to_bytes(2, "little"))

    def _free(self, size: int) -> int:
        """The highest place with so many unused bytes."""
        address = self._used.tobytes().rfind(bytes(size))
        if address < 0:
            raise OptionError("The memory is full, with no room for the string and the stack.")
        return address

    def call(self, start: int, limit: int) -> None:
        check_range("start address", start, 0, MEMORY_BYTES - 1)
        cpu, home, self._limit = self._cpu, self._free(256) + 255, limit
        cpu.set_memory_block(home - 2, home.to_bytes(2, "little"))
        cpu.sp, cpu.pc = home - 2, start
        for address in [home, *np.flatnonzero(~self._used[:ROM_BYTES]).tolist()]:
            cpu.set_breakpoint(address)
        while cpu.pc != home and not (cpu.halted and not cpu.iff1):
            if self._now() >= limit:
                ending = "RET, and a string with the code 64" if self._board.vars else "RET"
                raise InputError(
                    f"The program had not ended after {limit:,} cycles, and was stopped at 0x{cpu.pc:04X}."
                    f" It should end with {ending}."
                    " If it only needs longer, raise --cycles."
                )
            if cpu.pc < ROM_BYTES and not self._used[cpu.pc]:
                raise InputError(f"The program went to 0x{cpu.pc:04X}, where nothing is loaded. There is no ROM here.")
            cpu.halted = False  # an interrupt has come, and done nothing
            ticks = min(self._board.cpu_hz // FRAME_HZ, limit - self._now())
            self._slice_end = self._now() - self._held + ticks
            cpu.ticks_to_stop = ticks
            cpu.run()

    def _now(self) -> int:
        return int(self._slice_end - self._cpu.ticks_to_stop + self._held)

    def _is_idle(self) -> bool:
        return self._device.sby if isinstance(self._device, _HasStandby) else self._device.ready

    def _catch_up(self) -> None:
        """The chip's time begins with the first code, and goes by whole samples."""
        if self._first_write is not None:
            due = int((self._now() - self._first_write) * self._device.clock / self._board.cpu_hz) - self._chip_cycles
            if due >= self._device.clock / self._device.rate:
                self._samples.append(self._device.run(due))
                self._chip_cycles += due

    def _answers(self, address: int) -> bool:
        self._is_paged_in ^= address == self._board.paged_by
        return address & self._board.mask == self._board.match and (self._board.paged_by is None or self._is_paged_in)

    def _read(self, address: int) -> int:
        """A loop that has come round to the same state is only waiting, and its turns need not be run."""
        if not self._answers(address):
            return 0xFF
        cpu, status = self._cpu, self._status()
        state = status, cpu.pc, cpu.sp, cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.ix, cpu.iy
        turn = self._now() - self._last_poll[1]
        if state == self._last_poll[0] and 0 < turn <= LONGEST_POLL_CYCLES:
            turns = max(int(self._board.cpu_hz / self._device.rate) // turn, 1)  # in about a sample
            while status == state[0] and self._now() < self._limit:
                self._held += self._board.cpu_hz if self._is_idle() else turn * turns
                status = self._status()
        self._last_poll = state, self._now()
        return status

    def _status(self) -> int:
        """Lines that nothing drives read as 1."""
        self._catch_up()
        board, is_ready = self._board, self._device.ready
        return 0xFF & ~((board.busy if is_ready else board.ready) | (0 if self._is_idle() else board.standby))

    def _write(self, address: int, value: int) -> None:
        if self._answers(address):
            self._first_write = self._now() if self._first_write is None else self._first_write
            self._catch_up()
            while self._board.holds_cpu and not self._device.ready:
                self._held += CYCLES_A_CHECK
                self._catch_up()
            self._device.write(0, self._wiring[value])

    def sound(self) -> Sound:
        """It ends where the chip falls idle for the last time."""
        if self._first_write is None:
            raise InputError(f"The program ended without writing to the board, which has: {self._machine.ports}.")
        step, most = round(self._device.clock / self._device.rate), LONGEST_TAIL_SECONDS * self._device.rate
        tail: list[np.ndarray] = []
        while not self._is_idle() and len(tail) < most:
            tail.append(self._device.run(step))
        return Sound(np.concatenate([np.empty(0, np.int16), *self._samples, *tail]), round(self._device.rate))
