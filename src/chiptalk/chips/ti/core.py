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
    CHIP_LIMIT,
    CHIRP_LENGTH,
    COLUMNS,
    ENERGY,
    FRAME_SAMPLES,
    K1,
    K5,
    K_SHIFT,
    MOST_CODES,
    NOISE_PEAK,
    NOISE_STATES,
    PARAMETERS,
    PERIOD_SAMPLES,
    PERIODS,
    PITCH,
    RATE,
    REPEAT,
    SILENT,
    SLOW_PERIOD_SAMPLES,
    STAGES,
    STOP,
    TALKIE_FINE_STAGES,
    TALKIE_K_SHIFT,
    TALKIE_LIMIT,
    Flags,
    ParameterTables,
    interpolation_shift,
    next_chip_noise,
    next_talkie_noise,
    parameters_carried,
)

# The 20 steps that the register takes in each sample would cost more than the lattice, so they are looked up.
NOISE_AFTER = cython.declare(cython.ushort[NOISE_STATES], [next_chip_noise(noise) for noise in range(NOISE_STATES)])


def unpack_rows(data: Bytes, widths: Row, most_rows: cython.Py_ssize_t) -> tuple[Any, int]:
    """Split a bitstream into rows, as far as its stop frame or its last whole frame. Also gives the bits used.

    `widths` has each column's size in bits; that of RATE is 0 unless every frame carries one.
    """
    total: cython.Py_ssize_t = 8 * data.shape[0]
    shortest_frame_bits: cython.int = 4
    frames = np.empty((min(total // shortest_frame_bits + 1, most_rows), COLUMNS), np.int16)
    rows: WritableRows = frames
    count: cython.Py_ssize_t = 0
    used: cython.Py_ssize_t = 0
    position: cython.Py_ssize_t = 0
    column: cython.int
    with cython.nogil:
        while position < total and count < most_rows:
            row: cython.p_short = cython.address(rows[count, 0])
            for column in range(COLUMNS):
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
    """Read `width` bits and move `position` past them. Bits beyond the data read as 0."""
    value: cython.short = 0
    bit: cython.Py_ssize_t
    for bit in range(position[0], position[0] + width):
        value <<= 1
        if bit >> 3 < data.shape[0]:
            value |= (data[bit >> 3] >> (bit & 7)) & 1
    position[0] += width
    return value


@cython.cclass
class Core:
    """What both synthesisers are made of. All state is in plain fields, so copy and pickle are save states."""

    table: ParameterTables
    chirp = cython.declare(cython.short[CHIRP_LENGTH])
    current = cython.declare(cython.int[PARAMETERS])  # energy, pitch period and K1..K10
    delay = cython.declare(cython.int[STAGES])  # the lattice's backward path
    pitch_counter: cython.int
    noise: cython.uint
    overloaded: cython.bint

    def __init__(self, tables: Any) -> None:
        self.table = [[*table, *[0] * (MOST_CODES - len(table))] for table in tables.by_parameter]
        self.chirp = tables.chirp

    def play(self, rows: Rows, out: Samples, overloads: Flags) -> int:
        """Speak the rows into `out`, and flag each during which the filter overloads. Gives the samples made."""
        if rows.shape[1] != COLUMNS or overloads.shape[0] < rows.shape[0]:
            raise ValueError("The arrays do not fit the rows.")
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
    slow: cython.bint  # the 51xx's Speak Slow
    rate = cython.declare(cython.int, visibility="public")  # period 0 is followed by period 1 + 2 * rate
    period: cython.int
    tick: cython.int  # the sample within the period
    codes = cython.declare(cython.int[PARAMETERS])
    late_energy: cython.int  # energy reaches the filter one sample after the other parameters
    was_silent: cython.bint
    was_unvoiced: cython.bint
    inhibit: cython.bint  # jump to the frame at its end, and do not glide
    mute_low: cython.bint  # energy, pitch and K1..K4
    mute_high: cython.bint  # K5..K10
    restart: cython.bint  # holds the pitch counter at 0

    def __init__(self, tables: Any, is_52xx: bool) -> None:
        Core.__init__(self, tables)
        self.is_52xx, self.inhibit, self.noise = is_52xx, True, NOISE_STATES - 1
        self.begin()

    def begin(self) -> None:
        """What a speak command does. The filter, the noise and the pitch counter carry over from the last phrase."""
        self.mute_low = self.mute_high = self.was_silent = self.was_unvoiced = True
        if self.is_52xx:
            self.codes = [0, 0, 0, 0, 0, 0, 15, 15, 15, 7, 7, 7]  # K5..K10 start at their highest codes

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
        if row is not None and row.shape[0] != COLUMNS:
            raise ValueError("The row has the wrong number of columns.")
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
            samples = min(samples, PERIODS * period_samples - position)
        self.period, self.tick = divmod((position + samples) % (PERIODS * period_samples), period_samples)
        return samples

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def last_tick(self) -> cython.int:
        return (SLOW_PERIOD_SAMPLES if self.slow else PERIOD_SAMPLES) - 1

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
        # The parameters take turns: one moves on every second sample, or on every third in Speak Slow.
        if self.slow:
            if self.tick % 3 == 2:
                self.interpolate(self.tick // 3)
        elif self.tick & 1:
            self.interpolate(self.tick >> 1)
        if row != cython.NULL and self.period == 0 and self.tick == self.last_tick():
            self.read_frame(row)

        excitation: cython.int = self.chirp[min(self.pitch_counter, CHIRP_LENGTH - 1)]
        if self.was_unvoiced:
            excitation = -NOISE_PEAK if self.noise & 1 else NOISE_PEAK
        self.noise = NOISE_AFTER[self.noise & (NOISE_STATES - 1)]
        level: cython.int = self.filter((self.late_energy * excitation) >> 3)
        self.late_energy = self.current[ENERGY]

        if self.period == PERIODS - 1 and self.tick == self.last_tick():
            self.restart = self.inhibit
            self.was_silent = self.codes[ENERGY] == SILENT
            self.was_unvoiced = self.codes[PITCH] == 0
        self.pitch_counter += 1
        if self.pitch_counter >= self.current[PITCH] or self.restart:
            self.pitch_counter = 0
        self.count_sample()

        self.overloaded |= not -CHIP_LIMIT <= level < CHIP_LIMIT
        dac: cython.int = min(max(level, -CHIP_LIMIT), CHIP_LIMIT - 1) >> 4
        return dac * 256 + (dac & 127) * 2 + ((dac & 127) >> 6)  # MAME fills the low byte by repeating the DAC's bits

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def count_sample(self) -> cython.void:
        self.tick += 1
        if self.tick > self.last_tick():
            self.tick = 0
            self.period = (self.period + 1 if self.period else 1 + 2 * self.rate) & (PERIODS - 1)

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
        is_muted: cython.bint = self.mute_low if parameter < K5 else self.mute_high
        if is_muted:
            self.current[parameter] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_frame(self, row: cython.p_const_short) -> cython.void:
        parameter: cython.int
        for parameter in range(parameters_carried(row)):
            if row[parameter] != ABSENT:  # a FIFO that runs dry cuts a frame short
                self.codes[parameter] = row[parameter] & (MOST_CODES - 1)
        if row[RATE] != ABSENT:
            self.rate = row[RATE] & 3
        self.mute_low = False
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
        limit: cython.int = 8192  # of 14 bits
        spread: cython.uint = 0  # all values, moved up by `limit` and ORed, so that one comparison checks them all
        stage: cython.int
        for stage in range(STAGES - 1, -1, -1):
            k: cython.int = self.current[K1 + stage]
            forward -= (k * self.delay[stage]) >> K_SHIFT
            spread |= forward + limit
            if stage < STAGES - 1:
                backward: cython.int = self.delay[stage] + ((k * _wrap(forward, 15)) >> K_SHIFT)
                spread |= backward + limit
                self.delay[stage + 1] = _wrap(backward, 15)
        self.delay[0] = _wrap(forward, 15)
        self.overloaded |= spread >= cython.cast(cython.uint, 2 * limit)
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
            self.current[parameter] = self.table[parameter][row[parameter] & (MOST_CODES - 1)]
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
                self.overloaded |= not -TALKIE_LIMIT <= forward < TALKIE_LIMIT
                forward = min(max(forward, -TALKIE_LIMIT), TALKIE_LIMIT - 1)
            if stage < STAGES - 1:
                self.delay[stage + 1] = _wrap(self.delay[stage] + self.product(stage, forward), 16)
        self.delay[0] = forward
        self.overloaded |= not -TALKIE_LIMIT <= forward < TALKIE_LIMIT
        return _wrap(forward >> 2, 8) * 256

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def product(self, stage: cython.int, value: cython.int) -> cython.int:
        """The value times a stage's K. For K3..K10 an AVR does this in 16 bits, so the product may wrap."""
        whole: cython.int = self.current[K1 + stage] * value
        if stage < TALKIE_FINE_STAGES:
            return whole >> K_SHIFT
        self.overloaded |= whole != _wrap(whole, 16)
        return _wrap(whole, 16) >> TALKIE_K_SHIFT


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _wrap(value: cython.int, bits: cython.int) -> cython.int:
    """The value as a signed register of that many bits would hold it."""
    return cython.cast(cython.int, cython.cast(cython.uint, value) << (32 - bits)) >> (32 - bits)
