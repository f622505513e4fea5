# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The synthesisers, sample by sample: TI's chips, and the Talkie library that reads the same frames.

    chirp or noise --> x energy --> ten-stage lattice --> clamp --> 8-bit DAC

`ChipCore` equals MAME 0.251, and `TalkieCore` equals Talkie 1.4.0 on an 8-bit AVR. Not modelled: the 14-bit data
path and multiplier rounding that MAME's notes ascribe to the silicon, the faulty inhibit rule of the first
TMS5100s, and anything analogue.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import Bytes, Row, Rows, Samples, WritableRows
from cython.cimports.chiptalk.chips.ti.layout import (
    ABSENT,
    CHIRP_LENGTH,
    ENERGY,
    FRAME_COLUMNS,
    FRAME_SAMPLES,
    K1,
    K5,
    PARAMETERS,
    PERIOD_SAMPLES,
    PITCH,
    RATE,
    REPEAT,
    SILENT,
    STAGES,
    STOP,
    Flags,
    ParameterTables,
    interpolation_shift,
    next_chip_noise,
    next_talkie_noise,
    parameters_carried,
)

# The 20 steps that the register takes in each sample would cost more than the lattice, so they are looked up.
NOISE_AFTER = cython.declare(cython.ushort[0x2000], [next_chip_noise(noise) for noise in range(0x2000)])


def unpack_rows(data: Bytes, widths: Row, most_rows: cython.Py_ssize_t) -> tuple[Any, int]:
    """Split a bitstream into rows, as far as its stop frame or its last whole frame. Also gives the bits used.

    `widths` has each column's size in bits; that of RATE is 0 unless every frame carries one.
    """
    total: cython.Py_ssize_t = 8 * data.shape[0]
    frames = np.empty((min(total // 4 + 1, most_rows), FRAME_COLUMNS), np.int16)
    rows: WritableRows = frames
    count: cython.Py_ssize_t = 0
    used: cython.Py_ssize_t = 0
    position: cython.Py_ssize_t = 0
    column: cython.int
    with cython.nogil:
        while position < total and count < most_rows:
            row: cython.p_short = cython.address(rows[count, 0])
            for column in range(FRAME_COLUMNS):
                row[column] = ABSENT
            if widths[RATE]:
                row[RATE] = _take_field(data, cython.address(position), widths[RATE])
            row[ENERGY] = _take_field(data, cython.address(position), widths[ENERGY])
            if SILENT < row[ENERGY] < STOP:
                row[REPEAT] = _take_field(data, cython.address(position), widths[REPEAT])
                row[PITCH] = _take_field(data, cython.address(position), widths[PITCH])
            for column in range(K1, parameters_carried(row)):
                row[column] = _take_field(data, cython.address(position), widths[column])
            if position > total:
                break
            count, used = count + 1, position
            if row[ENERGY] == STOP:
                break
    return frames[:count].copy(), used


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _take_field(data: Bytes, position: cython.pointer[cython.Py_ssize_t], width: cython.int) -> cython.short:
    value: cython.short = 0
    bit: cython.Py_ssize_t
    for bit in range(position[0], position[0] + width):
        value = value << 1 | ((data[bit >> 3] >> (bit & 7)) & 1 if bit >> 3 < data.shape[0] else 0)
    position[0] += width
    return value


@cython.cclass
class Core:
    """What both synthesisers are made of. All state is in plain fields, so copy and pickle are save states."""

    table: ParameterTables
    chirp = cython.declare(cython.short[52])
    current = cython.declare(cython.int[12])  # energy, pitch period and K1..K10
    delay = cython.declare(cython.int[10])  # b1..b10
    pitch_counter: cython.int
    noise: cython.uint
    overloaded: cython.bint

    def __init__(self, tables: Any) -> None:
        self.table = [[*table, *[0] * (64 - len(table))] for table in tables.by_parameter]
        self.chirp = tables.chirp

    def play(self, rows: Rows, out: Samples, overloads: Flags) -> int:
        """Speak the rows into `out`, and flag each during which the filter overloads. Gives the samples made."""
        if rows.shape[1] != FRAME_COLUMNS or overloads.shape[0] < rows.shape[0]:
            raise ValueError("the arrays do not fit the rows")
        made: cython.Py_ssize_t = 0
        index: cython.Py_ssize_t
        with cython.nogil:
            for index in range(rows.shape[0]):
                self.overloaded = False
                made = self.play_frame(cython.address(rows[index, 0]), out, made)
                overloads[index] = self.overloaded
        return made

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play_frame(self, row: cython.p_const_short, out: Samples, made: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Append one frame to the `made` samples in `out`, as far as there is room. Gives the new count."""
        return made


@cython.final
@cython.cclass
class ChipCore(Core):
    """A frame is eight periods of 25 samples. Period 0 finishes the frame before, and reads the next at its end."""

    is_52xx: cython.bint
    slow: cython.bint  # the 51xx's Speak Slow: periods of 38 samples
    rate = cython.declare(cython.int, visibility="public")  # period 0 is followed by period 1 + 2 * rate
    period: cython.int
    tick: cython.int  # the sample within the period
    codes = cython.declare(cython.int[12])
    late_energy: cython.int  # energy reaches the filter one sample after the other parameters
    was_silent: cython.bint
    was_unvoiced: cython.bint
    inhibit: cython.bint  # jump to the frame at its end, and do not glide
    mute_all: cython.bint
    mute_high: cython.bint  # K5..K10
    restart: cython.bint  # holds the pitch counter at 0

    def __init__(self, tables: Any, is_52xx: bool) -> None:
        Core.__init__(self, tables)
        self.is_52xx, self.inhibit, self.noise = is_52xx, True, 0x1FFF
        self.begin()

    def begin(self) -> None:
        """What a speak command does. The filter, the noise and the pitch counter carry over from the last phrase."""
        self.mute_all = self.mute_high = self.was_silent = self.was_unvoiced = True
        if self.is_52xx:
            self.codes = [0, 0, 0, 0, 0, 0, 15, 15, 15, 7, 7, 7]

    def set_slow(self, slow: bool) -> None:
        self.slow = slow
        self.tick = min(self.tick, self.last_tick())

    @property
    def at_frame_start(self) -> bool:
        return self.period == 0 and self.tick == 0

    @property
    def reads_frame_next(self) -> bool:
        return self.period == 0 and self.tick == self.last_tick()

    def speak(self, out: Samples, row: Row | None) -> int:
        """Fill `out`, but stop where a frame ends or must be read. Gives the samples made.

        If `reads_frame_next`, `row` is the frame that the chip reads, and only that one sample is made.
        """
        if row is not None and row.shape[0] != FRAME_COLUMNS:
            raise ValueError("not a row")
        frame: cython.p_const_short = cython.NULL
        if row is not None:
            frame = cython.address(row[0])
        made: cython.Py_ssize_t = 0
        while made < out.shape[0]:
            out[made] = self.next_sample(frame)
            made += 1
            if row is not None or (self.period == 0 and self.tick in (0, self.last_tick())):
                break
        return made

    def idle(self, samples: int, until_frame_start: bool) -> int:
        """Let time pass with no speech: only the counters run, through all eight periods. Gives the samples passed."""
        period_samples = self.last_tick() + 1
        position = self.period * period_samples + self.tick
        if until_frame_start:
            samples = min(samples, 8 * period_samples - position)
        self.period, self.tick = divmod((position + samples) % (8 * period_samples), period_samples)
        return samples

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def last_tick(self) -> cython.int:
        return 37 if self.slow else PERIOD_SAMPLES - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play_frame(self, row: cython.p_const_short, out: Samples, made: cython.Py_ssize_t) -> cython.Py_ssize_t:
        while made < out.shape[0]:
            out[made] = self.next_sample(row)
            made += 1
            if self.period == 0 and self.tick == 0:
                break
        return made

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def next_sample(self, row: cython.p_const_short) -> cython.short:
        if self.slow:
            if self.tick % 3 == 2:
                self.interpolate(self.tick // 3)
        elif self.tick & 1:
            self.interpolate(self.tick >> 1)
        if row != cython.NULL and self.period == 0 and self.tick == self.last_tick():
            self.read_frame(row)

        excitation: cython.int = self.chirp[min(self.pitch_counter, CHIRP_LENGTH - 1)]
        if self.was_unvoiced:
            excitation = -64 if self.noise & 1 else 64
        self.noise = NOISE_AFTER[self.noise & 0x1FFF]
        level: cython.int = self.filter((self.late_energy * excitation) >> 3)
        self.late_energy = self.current[ENERGY]

        if self.period == 7 and self.tick == self.last_tick():
            self.restart = self.inhibit
            self.was_silent = self.codes[ENERGY] == SILENT
            self.was_unvoiced = self.codes[PITCH] == 0
        self.pitch_counter += 1
        if self.pitch_counter >= self.current[PITCH] or self.restart:
            self.pitch_counter = 0
        self.count_sample()

        self.overloaded |= not -2048 <= level <= 2047
        dac: cython.int = min(max(level, -2048), 2047) >> 4
        return dac * 256 + (dac & 127) * 2 + ((dac & 127) >> 6)  # MAME's way of filling 16 bits

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def count_sample(self) -> cython.void:
        self.tick += 1
        if self.tick > self.last_tick():
            self.tick = 0
            self.period = (self.period + 1 if self.period else 1 + 2 * self.rate) & 7

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def interpolate(self, parameter: cython.int) -> cython.void:
        if self.period == 0 and parameter == ENERGY:
            self.restart = False
        if self.period == 0 or not self.inhibit:
            target: cython.int = self.table[parameter][self.codes[parameter]]
            self.current[parameter] += (target - self.current[parameter]) >> interpolation_shift(self.period)
        if self.mute_all if parameter < K5 else self.mute_high:
            self.current[parameter] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_frame(self, row: cython.p_const_short) -> cython.void:
        parameter: cython.int
        for parameter in range(parameters_carried(row)):
            if row[parameter] != ABSENT:  # a FIFO that runs dry cuts a frame short
                self.codes[parameter] = row[parameter] & 63
        if row[RATE] != ABSENT:
            self.rate = row[RATE] & 3
        self.mute_all = False
        self.mute_high = parameters_carried(row) > PITCH and row[PITCH] == 0
        silent: cython.bint = self.codes[ENERGY] == SILENT
        self.inhibit = (
            (self.codes[PITCH] == 0) != self.was_unvoiced
            or (self.was_silent and not silent)
            or (self.is_52xx and self.was_unvoiced and silent)
        )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def filter(self, forward: cython.int) -> cython.int:
        """Nothing saturates in the lattice: it wraps at 15 bits. Passing the silicon's 14 counts as an overload."""
        spread: cython.uint = 0
        stage: cython.int
        for stage in range(STAGES - 1, -1, -1):
            k: cython.int = self.current[K1 + stage]
            forward -= (k * self.delay[stage]) >> 9
            spread |= forward + 8192
            if stage < STAGES - 1:
                backward: cython.int = self.delay[stage] + ((k * _wrap(forward, 15)) >> 9)
                spread |= backward + 8192
                self.delay[stage + 1] = _wrap(backward, 15)
        self.delay[0] = _wrap(forward, 15)
        self.overloaded |= spread >= 16384
        return self.delay[0]


@cython.final
@cython.cclass
class TalkieCore(Core):
    """A frame takes effect at once, with no interpolation. Noise frames leave K5..K10 filtering."""

    clamps: cython.bint  # the library of 2011 holds the output within ten bits, before it is fed back

    def __init__(self, tables: Any, clamps: bool) -> None:
        Core.__init__(self, tables)
        self.noise, self.clamps = 1, clamps

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play_frame(self, row: cython.p_const_short, out: Samples, made: cython.Py_ssize_t) -> cython.Py_ssize_t:
        parameter: cython.int
        for parameter in range(parameters_carried(row)):
            self.current[parameter] = self.table[parameter][row[parameter] & 63]
        if row[ENERGY] == STOP:
            for parameter in range(K1, PARAMETERS):
                self.current[parameter] = 0
        end: cython.Py_ssize_t = min(made + FRAME_SAMPLES, out.shape[0])
        index: cython.Py_ssize_t
        for index in range(made, end):
            out[index] = self.next_sample()
        return end

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def next_sample(self) -> cython.short:
        forward: cython.int
        if self.current[PITCH]:
            self.pitch_counter = self.pitch_counter + 1 if self.pitch_counter + 1 < self.current[PITCH] else 0
            forward = (self.chirp[min(self.pitch_counter, CHIRP_LENGTH - 1)] * self.current[ENERGY]) >> 8
        else:
            self.noise = next_talkie_noise(self.noise)
            forward = self.current[ENERGY] if self.noise & 1 else -self.current[ENERGY]
        stage: cython.int
        for stage in range(STAGES - 1, -1, -1):
            forward = _wrap(forward - self.product(stage, self.delay[stage]), 16)
            if stage == 0 and self.clamps:
                self.overloaded |= not -512 <= forward <= 511
                forward = min(max(forward, -512), 511)
            if stage < STAGES - 1:
                self.delay[stage + 1] = _wrap(self.delay[stage] + self.product(stage, forward), 16)
        self.delay[0] = forward
        self.overloaded |= not -512 <= forward <= 511
        return _wrap(forward >> 2, 8) * 256

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def product(self, stage: cython.int, value: cython.int) -> cython.int:
        """K3..K10 are multiplied in an AVR's 16-bit int."""
        whole: cython.int = self.current[K1 + stage] * value
        if stage < 2:
            return whole >> 9
        self.overloaded |= whole != _wrap(whole, 16)
        return _wrap(whole, 16) >> 7


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _wrap(value: cython.int, bits: cython.int) -> cython.int:
    return cython.cast(cython.int, cython.cast(cython.uint, value) << (32 - bits)) >> (32 - bits)
