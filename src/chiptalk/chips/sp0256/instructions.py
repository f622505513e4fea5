# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""What each instruction makes of a row in the search, and how a row is filled in from the first guess.

A row holds the registers that it would like. Its instruction sets those that it can, as nearly as its fields reach and
a stable filter allows. So a change to one frame never makes the next illegal, and the next makes up for it.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import WritableRows
from cython.cimports.chiptalk.chips.sp0256.instructions import (
    CODES,
    LIKE_BEFORE,
    PROBES,
    SHORTEST_PITCH,
    Registers,
)
from cython.cimports.chiptalk.chips.sp0256.layout import (
    AM,
    B0,
    B3,
    DELTA_9,
    DELTA_D,
    F0,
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

PROBE_COUNT = PROBES  # for Python
SPREAD = cython.declare(cython.float, 0.97)  # of each pole's radius, for what cutting off every period does to it
# For each stage, which of the guide's pairs it takes: 0 is the broadest, and the rest rise in frequency.
_ORDERS = ("054321", "145032", "045123", "054132", "105423", "123450")
ORDERS = cython.declare(cython.int[36], [int(pair) for pair in "".join(_ORDERS)])


class Instructions(Player):
    def __init__(self, guide: Any, codebook: Any) -> None:
        self.unit, self.low, self.high = codebook.units, codebook.lows, codebook.highs
        self.delta_reach, self.delta_unit, self.size = codebook.delta_reaches, codebook.delta_units, codebook.sizes
        self.weight = codebook.weights
        self.amplitudes, self.amplitude_fields = (
            np.resize(codebook.amplitudes, 64),
            np.resize(codebook.amplitude_fields, 64),
        )
        self.cosines, self.widths, self.poles = guide.cosines, guide.widths, guide.poles
        self.period, self.wanted, self.step_samples, self.stages = (
            guide.period,
            guide.wanted,
            guide.step,
            codebook.stages,
        )

    def guess(self, rows: WritableRows, order: cython.int) -> None:
        """Fill in rows that have their length, an opcode of PAUSE or LOAD_C, and a pitch of 0 if they are noise."""
        start: cython.Py_ssize_t = 0
        for number in range(rows.shape[0]):
            row: cython.p_short = cython.address(rows[number, 0])
            if row[OP] != PAUSE:
                self.guess_into(row, start, LOAD_C, order)
                self.match(row, self.wanted[self.step_of(row, start)], 0)
            start += row[LENGTH]

    def settle(self, rows: WritableRows) -> None:
        """Give each row the registers that the chip will really have."""
        registers: Registers = cython.declare(Registers)
        memset(cython.address(registers), 0, cython.sizeof(Registers))
        for number in range(rows.shape[0]):
            self.apply(cython.address(registers), cython.address(rows[number, 0]))
            memcpy(cython.address(rows[number, 0]), registers.code, 2 * CODES)

    def apply(self, registers: cython.pointer[Registers], row: cython.p_const_short) -> cython.void:
        before: Registers = registers[0]
        opcode: cython.int = row[OP]
        codes: cython.p_short = registers.code
        is_delta: cython.bint = opcode in (DELTA_9, DELTA_D)
        n: cython.int
        registers.opcode = opcode
        if opcode in (PAUSE, LOAD_4):
            memset(codes, 0, 2 * CODES)
        for n in range(B0 + 2 * self.stages):
            if not sets(opcode, n):
                continue
            codes[n] = row[n]
            if is_delta and n == AM:
                while not -8 <= self.amplitude_fields[codes[n]] - self.amplitude_fields[before.code[n]] < 8:
                    codes[n] += 1 if codes[n] < before.code[n] else -1
            elif is_delta:
                codes[n] = max(codes[n], before.code[n] - self.delta_reach[n] // self.unit[n])
                codes[n] = min(codes[n], before.code[n] + (self.delta_reach[n] - self.delta_unit[n]) // self.unit[n])
        if is_delta and (codes[PR] < SHORTEST_PITCH or not row[PR]):
            codes[PR] = before.code[PR]
        for n in range(self.stages):
            at: cython.int = F0 + 2 * n
            while not self.is_stable(codes, n):
                codes[at] += -1 if codes[at] > 0 else 1
            change: cython.int = (codes[at] - before.code[at]) * self.unit[at]
            if is_delta and not -self.delta_reach[at] <= change < self.delta_reach[at]:
                codes[at - 1], codes[at] = before.code[at - 1], before.code[at]

    def is_stable(self, codes: cython.p_const_short, stage: cython.int) -> cython.bint:
        at: cython.int = B0 + 2 * stage
        return fabsf(self.weight[at + 1][codes[at + 1] - self.low[at + 1]]) < 1 - self.weight[at][codes[at]]

    def length(self, row: cython.p_const_short) -> cython.int:
        return row[LENGTH]

    def bits(self, row: cython.p_const_short) -> cython.int:
        """More than fifteen periods need a SETMODE."""
        period: cython.int = NOISE_PERIOD if row[OP] == PAUSE or not row[PR] else row[PR] + 1
        return self.size[row[OP]] + 8 * (row[LENGTH] > 15 * period)

    def step_of(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """The guide's, at the middle of the frame's sound."""
        return min((start + row[LENGTH] // 2) // self.step_samples, self.period.shape[0] - 1)

    def loudness(self, codes: cython.p_const_short) -> cython.float:
        """Summed over the probes, for an amplitude of 1."""
        total: cython.float = 0
        probe: cython.int
        stage: cython.int
        for probe in range(PROBES):
            loss: cython.float = codes[PR] + 1 if codes[PR] else 1
            cosine: cython.float = self.cosines[probe]
            for stage in range(self.stages):
                at: cython.int = B0 + 2 * stage
                one: cython.float = SPREAD * self.weight[at + 1][codes[at + 1] - self.low[at + 1]]
                two: cython.float = -SPREAD * SPREAD * self.weight[at][codes[at]]
                loss *= (1 - two) * (1 - two) + one * one + cosine * (4 * two * cosine - 2 * one * (1 + two))
            eighth_root: cython.float = sqrtf(sqrtf(sqrtf(self.widths[probe] / loss)))
            total += eighth_root * sqrtf(eighth_root)
        return total

    def match(self, row: cython.p_short, loudness: cython.float, louder: cython.int) -> cython.void:
        """Set the amplitude that gives that loudness through the row's filter, and then so many codes more."""
        registers: Registers = self.settled
        row[AM] = max(row[AM], 1)
        self.apply(cython.address(registers), row)
        wanted: cython.float = powf(loudness / self.loudness(registers.code), 16.0 / 3)
        code: cython.int = 1
        while code < self.high[AM] and self.amplitudes[code] * self.amplitudes[code + 1] < wanted:
            code += 1
        row[AM] = min(max(code + louder, 1), self.high[AM])

    def guess_into(
        self, row: cython.p_short, start: cython.Py_ssize_t, opcode: cython.int, order: cython.int
    ) -> cython.void:
        """The filter for the row's time. A row with a pitch of 1 gets the speaker's."""
        step: cython.Py_ssize_t = self.step_of(row, start)
        pairs: cython.p_float = cython.address(self.poles[step, 0, 0])
        stage: cython.int
        pair: cython.int
        if row[PR] == 1:
            row[PR] = cython.cast(cython.int, self.period[step] - 0.5)
        memset(row + B0, 0, 2 * (CODES - B0))
        if opcode == LOAD_4:
            for stage in range(3, self.stages):
                self.set_stage(row, stage, pairs + 2 * (STAGES + (stage - 3 if order else self.stages - 1 - stage)))
        elif order != LIKE_BEFORE:
            pair = 0
            for stage in range(self.stages):
                pair += ORDERS[STAGES * order + pair] >= self.stages
                self.set_stage(row, stage, pairs + 2 * ORDERS[STAGES * order + pair])
                pair += 1
        else:
            free: cython.int = (1 << self.stages) - 1
            for pair in range(1, self.stages + 1):
                wanted: cython.p_float = pairs + 2 * (pair % self.stages)
                nearest: cython.int = 0
                least: cython.float = 1e9
                for stage in range(self.stages):
                    at: cython.int = B0 + 2 * stage
                    gap: cython.float = fabsf(self.weight[at][self.settled.code[at]] - wanted[0]) + fabsf(
                        self.weight[at + 1][self.settled.code[at + 1] - self.low[at + 1]] - wanted[1]
                    )
                    if free >> stage & 1 and gap < least:
                        nearest, least = stage, gap
                free ^= 1 << nearest
                self.set_stage(row, nearest, wanted)

    def set_stage(self, row: cython.p_short, stage: cython.int, pair: cython.p_const_float) -> cython.void:
        """The nearest B, and then the F that keeps the frequency with it."""
        n: cython.int
        code: cython.int
        wanted: cython.float = pair[0]
        for n in range(B0 + 2 * stage, B0 + 2 * stage + 2):
            best: cython.int = 0
            for code in range(self.high[n] - self.low[n] + 1):
                if fabsf(self.weight[n][code] - wanted) < fabsf(self.weight[n][best] - wanted):
                    best = code
            row[n] = best + self.low[n]
            wanted = pair[1] * (sqrtf(self.weight[n][best] / pair[0]) if pair[0] < -0.4 and not n & 1 else 1)


def sets(opcode: cython.int, register: cython.int) -> cython.bint:
    if opcode in (LOAD_C, DELTA_9) or opcode == PAUSE:
        return opcode != PAUSE
    if register < B0:
        return register == AM or opcode != SETMSB_A
    if opcode in (LOAD_4, DELTA_D):
        return register >= B3
    return opcode != LOAD_E and register < B3 and register & 1
