# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""What each instruction makes of a row in the search, and how a row is filled in from the first guess.

A row holds target registers. Its instruction sets those that it can, as nearly as its fields reach and a stable filter
allows. So a change to one frame never makes the next illegal, and the next makes up for it.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import WritableRows
from cython.cimports.chiptalk.chips.sp0256.fit.instructions import (
    AMPLITUDE_FIELDS,
    LAST_STAGES_FALLING,
    LAST_STAGES_RISING,
    LIKE_BEFORE,
    SHORTEST_PITCH,
    SKIPPED_STAGES,
    SPEAKERS_PITCH,
    PolePair,
    Registers,
)
from cython.cimports.chiptalk.chips.sp0256.tables import (
    AM,
    B0,
    B3,
    CODES,
    DELTA_9,
    DELTA_D,
    F0,
    HEAD_BITS,
    LENGTH,
    LOAD_4,
    LOAD_C,
    LOAD_E,
    NOISE_PERIOD,
    OP,
    PAUSE,
    PR,
    SETMSB_A,
    STAGES,
)
from cython.cimports.chiptalk.search.search import Player
from cython.cimports.libc.math import fabsf, powf, sqrtf
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:  # Only mypy and ruff read this. The values, for both C and Python, are in instructions.pxd.
    PROBE_COUNT = USUAL_ORDER = 0

LOUDNESS_EXPONENT = cython.declare(cython.double, 3.0 / 16)  # loudness is power raised to this
# Each pole's radius is multiplied by this, because clearing the filter in every period widens its resonances.
RADIUS_SHRINK = cython.declare(cython.float, 0.97)
RESONANT_B = cython.declare(cython.double, -0.4)  # below this, a stage has a frequency that is worth keeping
# For each stage, which of the guide's pairs it takes: 0 is the broadest, and the rest rise in frequency.
_ORDERS = ("054321", "145032", "045123", "054132", "105423", "123450")
ORDERS = cython.declare(cython.int[36], [int(pair) for pair in "".join(_ORDERS)])


class Instructions(Player):
    def __init__(self, guide: Any, codebook: Any) -> None:
        self.unit, self.low, self.high = codebook.units, codebook.lows, codebook.highs
        self.delta_reach, self.delta_unit = codebook.delta_reaches, codebook.delta_units
        self.opcode_bits, self.weight, self.stages = codebook.sizes, codebook.weights, codebook.stages
        self.amplitudes = np.resize(codebook.amplitudes, AMPLITUDE_FIELDS)
        self.amplitude_fields = np.resize(codebook.amplitude_fields, AMPLITUDE_FIELDS)
        self.cosines, self.widths, self.poles = guide.cosines, guide.widths, guide.poles
        self.period, self.wanted_loudness, self.step_samples = guide.period, guide.wanted, guide.step

    def guess(self, rows: WritableRows, order: cython.int) -> None:
        """Fill in rows that have their length, an opcode of PAUSE or LOAD_C, and a pitch of 0 if they are noise."""
        start: cython.Py_ssize_t = 0
        for number in range(rows.shape[0]):
            row: cython.p_short = cython.address(rows[number, 0])
            if row[OP] != PAUSE:
                self.guess_into(row, start, order)
                self.match(row, self.wanted_loudness[self.step_of(row, start)], 0)
            start += row[LENGTH]

    def settle(self, rows: WritableRows) -> None:
        """Give each row the registers that the chip will really have."""
        registers: Registers = cython.declare(Registers)
        memset(cython.address(registers), 0, cython.sizeof(Registers))
        for number in range(rows.shape[0]):
            self.apply(cython.address(registers), cython.address(rows[number, 0]))
            memcpy(cython.address(rows[number, 0]), registers.code, cython.sizeof(registers.code))

    def apply(self, registers: cython.pointer[Registers], row: cython.p_const_short) -> cython.void:
        """Change the registers as the row's instruction would."""
        before: Registers = registers[0]
        opcode: cython.int = row[OP]
        codes: cython.p_short = registers.code
        column: cython.int
        stage: cython.int
        registers.opcode = opcode
        if opcode in (PAUSE, LOAD_4):
            memset(codes, 0, cython.sizeof(registers.code))
        for column in range(B0 + 2 * self.stages):
            if sets(opcode, column):
                codes[column] = row[column]
                if is_delta(opcode):
                    self.limit_delta(codes, before.code, column)
        if is_delta(opcode) and (codes[PR] < SHORTEST_PITCH or not row[PR]):
            codes[PR] = before.code[PR]
        for stage in range(self.stages):
            self.stabilise(codes, before.code, stage, is_delta(opcode))

    def limit_delta(self, codes: cython.p_short, before: cython.p_const_short, column: cython.int) -> cython.void:
        """Bring one code back to where a delta can reach it."""
        reach: cython.int = self.delta_reach[column]
        if column == AM:  # its codes are not evenly spaced in the field
            reach //= self.delta_unit[AM]
            while not -reach <= self.amplitude_fields[codes[AM]] - self.amplitude_fields[before[AM]] < reach:
                codes[AM] += 1 if codes[AM] < before[AM] else -1
        else:
            lowest: cython.int = before[column] - reach // self.unit[column]
            highest: cython.int = before[column] + (reach - self.delta_unit[column]) // self.unit[column]
            codes[column] = min(max(codes[column], lowest), highest)

    def stabilise(
        self, codes: cython.p_short, before: cython.p_const_short, stage: cython.int, by_delta: cython.bint
    ) -> cython.void:
        """Shrink F until the stage is stable. If a delta cannot go so far, the stage stays as it was before."""
        b: cython.int = B0 + 2 * stage
        f: cython.int = F0 + 2 * stage
        while fabsf(_weight(self, codes, f)) >= 1 - _weight(self, codes, b):
            codes[f] += -1 if codes[f] > 0 else 1
        change: cython.int = (codes[f] - before[f]) * self.unit[f]
        if by_delta and not -self.delta_reach[f] <= change < self.delta_reach[f]:
            codes[b], codes[f] = before[b], before[f]

    def length(self, row: cython.p_const_short) -> cython.int:
        return row[LENGTH]

    def bits(self, row: cython.p_const_short) -> cython.int:
        if row[LENGTH] > 15 * period_of(row):  # a SETMODE must give the high bits of the count of repeats
            return HEAD_BITS + self.opcode_bits[row[OP]]
        return self.opcode_bits[row[OP]]

    def step_of(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """The step of the guide at the middle of the frame."""
        return min((start + row[LENGTH] // 2) // self.step_samples, self.period.shape[0] - 1)

    def speakers_pitch(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.int:
        """The PR nearest to the recording's pitch. A period is one sample longer than PR."""
        return cython.cast(cython.int, self.period[self.step_of(row, start)] - 0.5)

    def loudness(self, codes: cython.p_const_short) -> cython.float:
        return self.filter_loudness(codes) * powf(self.amplitudes[codes[AM]], 2 * LOUDNESS_EXPONENT)

    def filter_loudness(self, codes: cython.p_const_short) -> cython.float:
        """The loudness at an amplitude of 1, summed over the probes."""
        pairs = cython.declare(PolePair[STAGES])
        total: cython.float = 0
        probe: cython.int
        stage: cython.int
        for stage in range(self.stages):
            pairs[stage].b = RADIUS_SHRINK * RADIUS_SHRINK * _weight(self, codes, B0 + 2 * stage)
            pairs[stage].f = RADIUS_SHRINK * _weight(self, codes, F0 + 2 * stage)
        for probe in range(PROBE_COUNT):
            loss: cython.float = codes[PR] + 1 if codes[PR] else 1  # a pulse's power is spread over its period
            cosine: cython.float = self.cosines[probe]
            for stage in range(self.stages):  # each divides the power by |1 - f / z - b / z^2|^2
                b: cython.float = pairs[stage].b
                f: cython.float = pairs[stage].f
                loss *= (1 + b) * (1 + b) + f * f - cosine * (4 * b * cosine + 2 * f * (1 - b))
            eighth_root: cython.float = sqrtf(sqrtf(sqrtf(self.widths[probe] / loss)))
            total += eighth_root * sqrtf(eighth_root)  # LOUDNESS_EXPONENT, faster than by powf
        return total

    def match(self, row: cython.p_short, loudness: cython.float, louder: cython.int) -> cython.void:
        """Set the amplitude that gives that loudness through the row's filter, and add `louder` codes to it."""
        registers: Registers = self.settled
        row[AM] = max(row[AM], 1)
        self.apply(cython.address(registers), row)
        wanted_power: cython.float = powf(loudness / self.filter_loudness(registers.code), 1 / LOUDNESS_EXPONENT)
        code: cython.int = 1
        while code < self.high[AM] and self.amplitudes[code] * self.amplitudes[code + 1] < wanted_power:
            code += 1
        row[AM] = min(max(code + louder, 1), self.high[AM])

    def guess_into(self, row: cython.p_short, start: cython.Py_ssize_t, order: cython.int) -> cython.void:
        """Give the row the first guess's filter for its time."""
        pairs = cython.cast(cython.pointer[PolePair], cython.address(self.poles[self.step_of(row, start), 0, 0]))
        stage: cython.int
        if row[PR] == SPEAKERS_PITCH:
            row[PR] = self.speakers_pitch(row, start)
        memset(row + B0, 0, (CODES - B0) * cython.sizeof(cython.short))
        if order == LIKE_BEFORE:
            self.set_nearest_stages(row, pairs)
        elif order == LAST_STAGES_RISING:
            for stage in range(SKIPPED_STAGES, self.stages):
                self.set_stage(row, stage, pairs[STAGES + stage - SKIPPED_STAGES])
        elif order == LAST_STAGES_FALLING:
            for stage in range(SKIPPED_STAGES, self.stages):
                self.set_stage(row, stage, pairs[STAGES + self.stages - 1 - stage])
        else:
            stage = 0
            place: cython.int
            for place in range(STAGES):
                pair: cython.int = ORDERS[STAGES * order + place]
                if pair < self.stages:  # with five stages, the guide has no sixth pair
                    self.set_stage(row, stage, pairs[pair])
                    stage += 1

    def set_nearest_stages(self, row: cython.p_short, pairs: cython.pointer[cython.const[PolePair]]) -> cython.void:
        """Each pair takes the free stage whose settled weights are nearest. The broadest pair chooses last."""
        taken: cython.int = 0  # a bit for each stage
        turn: cython.int
        stage: cython.int
        for turn in range(self.stages):
            pair: PolePair = pairs[(turn + 1) % self.stages]
            nearest: cython.int = 0
            least_gap: cython.float = 1e9
            for stage in range(self.stages):
                gap: cython.float = fabsf(_weight(self, self.settled.code, B0 + 2 * stage) - pair.b)
                gap += fabsf(_weight(self, self.settled.code, F0 + 2 * stage) - pair.f)
                if gap < least_gap and not taken & (1 << stage):
                    nearest, least_gap = stage, gap
            taken |= 1 << nearest
            self.set_stage(row, nearest, pair)

    def set_stage(self, row: cython.p_short, stage: cython.int, pair: PolePair) -> cython.void:
        """Choose the nearest B, and then the F that keeps the pair's frequency with that B."""
        b: cython.int = B0 + 2 * stage
        f: cython.int = F0 + 2 * stage
        row[b] = self.nearest_code(b, pair.b)
        if pair.b < RESONANT_B:
            pair.f *= sqrtf(_weight(self, row, b) / pair.b)
        row[f] = self.nearest_code(f, pair.f)

    def nearest_code(self, column: cython.int, weight: cython.float) -> cython.int:
        best: cython.int = 0
        index: cython.int
        for index in range(self.high[column] - self.low[column] + 1):
            if fabsf(self.weight[column][index] - weight) < fabsf(self.weight[column][best] - weight):
                best = index
        return self.low[column] + best


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _weight(instructions: Instructions, codes: cython.p_const_short, column: cython.int) -> cython.float:
    return instructions.weight[column][codes[column] - instructions.low[column]]


def sets(opcode: cython.int, register: cython.int) -> cython.bint:
    """Whether the instruction has a field for the register. Only the search's own opcodes are known here."""
    if opcode == PAUSE:
        return False
    if opcode in (LOAD_C, DELTA_9) or register == AM:
        return True
    if register == PR:
        return opcode != SETMSB_A
    if opcode in (LOAD_4, DELTA_D):
        return register >= B3
    return opcode != LOAD_E and register in (F0, F0 + 2, F0 + 4)


def is_delta(opcode: cython.int) -> cython.bint:
    return opcode in (DELTA_9, DELTA_D)


def period_of(row: cython.p_const_short) -> cython.int:
    """In samples. A pause is counted as noise, although its period is one sample longer."""
    if row[OP] == PAUSE or not row[PR]:
        return NOISE_PERIOD
    return row[PR] + 1
