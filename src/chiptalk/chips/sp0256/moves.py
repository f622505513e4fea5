# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on SP0256 frames, and what each instruction makes of a row.

A row holds the registers that it would like. Its instruction sets those that it can, as nearly as its fields reach and
a stable filter allows. So a change to one frame never makes the next illegal, and the next makes up for it.
"""

from typing import Any

import cython
import numpy as np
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
    SETMSB_5,
    SETMSB_A,
    STAGES,
)
from cython.cimports.chiptalk.chips.sp0256.moves import (
    CODES,
    FEWER_STAGES_MENU,
    FILTER_MENU,
    KIND_MENU,
    LENGTH_MENU,
    PITCH_MENU,
    PROBES,
    SMALLER_MENU,
    Registers,
)
from cython.cimports.chiptalk.chips.views import WritableRows
from cython.cimports.chiptalk.fitting.lanes import COLUMNS, SPAN, Draft, Knob
from cython.cimports.chiptalk.fitting.search import Player
from cython.cimports.libc.math import fabsf, log2f, powf, sqrtf
from cython.cimports.libc.string import memcpy, memmove, memset

PITCHES, FILTERS, KINDS, LENGTHS = PITCH_MENU, FILTER_MENU, KIND_MENU, LENGTH_MENU  # the menus, for Python
SMALLER, FEWER_STAGES = SMALLER_MENU, FEWER_STAGES_MENU
PROBE_COUNT = PROBES

DEAF_SAMPLES = 60
PITCH_FINE = 0.15  # for each octave squared, in proportion to a step's loudness
FREE_BEND = cython.declare(cython.float, 1.0 / 18)  # octaves; beyond this the fine rises steeply
RING_SAMPLES = cython.declare(cython.int, 260)  # for the last period to end, and for a window to cover it
SHORTEST = cython.declare(cython.int, 50)  # samples in a frame
SHORTEST_PITCH = cython.declare(cython.int, 15)
SPREAD = cython.declare(cython.float, 0.97)  # of each pole's radius, for what cutting off every period does to it
LIKE_BEFORE = cython.declare(cython.int, -1)  # an order: each pair goes to the stage that has the nearest now
# For each stage, which of the guide's pairs it takes: 0 is the broadest, and the rest rise in frequency.
ORDER_COUNT = cython.declare(cython.int, 6)
_ORDERS = ("054321", "145032", "045123", "054132", "105423", "123450")
ORDERS = cython.declare(cython.int[36], [int(pair) for pair in "".join(_ORDERS)])


class Moves(Player):
    def __init__(self, guide: Any, codebook: Any) -> None:
        self.unit, self.low, self.high = codebook.units, codebook.lows, codebook.highs
        self.delta_reach, self.delta_unit, self.size = codebook.delta_reaches, codebook.delta_units, codebook.sizes
        self.weight = codebook.weights
        self.amplitudes, self.amplitude_fields = (
            np.resize(codebook.amplitudes, 64),
            np.resize(codebook.amplitude_fields, 64),
        )
        self.cosines, self.widths, self.poles = guide.cosines, guide.widths, guide.poles
        self.source_fines, self.period, self.wanted = guide.source_fines, guide.period, guide.wanted
        self.voiced_presence, self.pitch_is_exact = guide.voiced_presence, guide.pitch_is_exact
        self.shape_is_fixed, self.longest = guide.shape_is_fixed, guide.longest
        self.step_samples, self.stages = guide.step, codebook.stages
        self.deaf_samples, self.pitch_fine = DEAF_SAMPLES, PITCH_FINE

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
            if not _sets(opcode, n):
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

    def fine(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        if row[OP] == PAUSE:
            return 0
        step: cython.Py_ssize_t = self.step_of(row, start)
        steps: cython.float = cython.cast(cython.float, row[LENGTH]) / self.step_samples
        if not row[PR]:
            return self.source_fines[step, 1] * steps
        miss: cython.float = log2f((row[PR] + 1) / self.period[step])
        bend: cython.float = self.pitch_fine * miss * miss * (1 + miss * miss / (FREE_BEND * FREE_BEND))
        return (self.source_fines[step, 0] + bend * self.voiced_presence[step]) * steps

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        """As far as the last frame that lives on this one's filter."""
        rows: cython.int = 2 if menu in (LENGTH_MENU, PITCH_MENU) else 1
        while menu != PITCH_MENU and rows < 5 and draft.rows[rows][OP] in (LOAD_E, SETMSB_5, SETMSB_A):
            rows += 1
        if menu and draft.rows[rows][OP] in (DELTA_9, DELTA_D) and rows < 2:
            rows += 1
        samples: cython.int = RING_SAMPLES
        index: cython.int
        for index in range(rows):
            samples += draft.rows[index][LENGTH]
        return samples

    def knobs(self, draft: cython.pointer[cython.const[Draft]], knobs: cython.pointer[Knob]) -> cython.int:
        count: cython.int = 0
        column: cython.int
        for column in range(B0 + 2 * self.stages):
            if column != PR and _sets(draft.rows[0][OP], column):
                knobs[count] = Knob(0, column, self.low[column], self.high[column])
                count += 1
        if count > 1 and draft.rows[1][OP] in (LOAD_E, SETMSB_5, SETMSB_A):
            knobs[count] = Knob(1, AM, self.low[AM], self.high[AM])
            count += 1
        return count

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        if menu == KIND_MENU and not self.shape_is_fixed:
            self.propose_kinds(start)
        elif menu == LENGTH_MENU and not self.shape_is_fixed:
            self.propose_lengths(start)
        elif self.lanes[0].rows[0][OP] == PAUSE:
            return
        elif menu == PITCH_MENU and not self.pitch_is_exact:
            self.propose_pitches()
        elif menu == FILTER_MENU:
            self.propose_filters(start)
        elif menu == SMALLER_MENU:
            self.propose_smaller(start)
        elif menu == FEWER_STAGES_MENU:
            self.propose_fewer_stages(start)
        lane: cython.int
        for lane in range(1, self.lanes_used):
            _make_legal(self.lanes + lane, cython.address(self.settled))

    def propose_pitches(self) -> cython.void:
        """The next frame may lean the other way, which keeps later pulses in place."""
        now: cython.p_short = self.lanes[0].rows[0]
        change: cython.int
        lean: cython.int
        for change in range(-3, 4):
            for lean in range(-1, 2):
                if now[PR] and change and (not lean or (-2 < change < 2 and self.lanes[0].rows[1][PR])):
                    move: cython.pointer[Draft] = self.new_move()
                    move.rows[0][PR] = min(max(now[PR] + change * (1 + now[PR] // 100), SHORTEST_PITCH), 255)
                    move.rows[1][PR] = (
                        min(max(move.rows[1][PR] + lean, SHORTEST_PITCH), 255) if lean else move.rows[1][PR]
                    )

    def propose_filters(self, start: cython.Py_ssize_t) -> cython.void:
        """The first guess with its pairs in other stages, and the filter that the chip has now."""
        loudness: cython.float = self.present_loudness(start)
        order: cython.int
        louder: cython.int
        row: cython.p_short
        for order in range(ORDER_COUNT):
            row = self.moved(LOAD_C)
            self.guess_into(row, start, LOAD_C, order)
            self.match(row, loudness, 0)
        for louder in range(-1, 2 if self.settled.opcode != PAUSE else -1):
            for order in range(3):
                row = self.moved(DELTA_9 if order else LOAD_C)
                if order < 2:
                    self.guess_into(row, start, row[OP], LIKE_BEFORE)
                else:
                    memcpy(row + B0, self.settled.code + B0, 2 * (CODES - B0))
                self.match(row, loudness, louder)

    def propose_smaller(self, start: cython.Py_ssize_t) -> cython.void:
        """The same wishes through each other instruction that keeps all the stages."""
        loudness: cython.float = self.present_loudness(start)
        opcodes = cython.declare(cython.int[5], [LOAD_C, DELTA_9, SETMSB_5, SETMSB_A, LOAD_E])
        index: cython.int
        louder: cython.int
        for index in range(5 if self.settled.opcode != PAUSE else 0):
            if opcodes[index] == self.lanes[0].rows[0][OP] or (
                index == 3 and self.lanes[0].rows[0][PR] != self.settled.code[PR]
            ):
                continue
            for louder in range(-1, 2):
                row: cython.p_short = self.moved(opcodes[index])
                if index in (2, 3) and louder > 0:
                    memcpy(row + B0, self.settled.code + B0, 2 * (CODES - B0))
                self.match(row, loudness, 0 if index in (2, 3) and louder > 0 else louder)

    def propose_fewer_stages(self, start: cython.Py_ssize_t) -> cython.void:
        loudness: cython.float = self.present_loudness(start)
        order: cython.int
        louder: cython.int
        for order in range(4):
            for louder in range(-1, 2):
                row: cython.p_short = self.moved(LOAD_4 if order < 2 else DELTA_D)
                if order < 3:
                    self.guess_into(row, start, LOAD_4, order & 1)
                self.match(row, loudness, louder)

    def propose_kinds(self, start: cython.Py_ssize_t) -> cython.void:
        """A pause, the other source, or a sound in place of a pause."""
        now: cython.p_short = self.lanes[0].rows[0]
        step: cython.Py_ssize_t = self.step_of(now, start)
        voiced: cython.int
        kind: cython.int
        if now[OP] != PAUSE:
            self.moved(PAUSE)
        if now[LENGTH] > self.longest or not self.wanted[step]:
            return
        for voiced in range(2):
            for kind in range(6 if now[OP] == PAUSE or voiced != (now[PR] > 0) else 0):
                row: cython.p_short = self.moved(LOAD_C if kind < 2 else LOAD_4 if kind < 4 else LOAD_E)
                row[PR] = voiced
                self.guess_into(row, start, row[OP], 0)
                self.match(row, self.wanted[step], -(kind & 1))

    def propose_lengths(self, start: cython.Py_ssize_t) -> cython.void:
        """Move this frame's end, merge it with the next, or split it. No later frame moves in time."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        period: cython.int = now[PR] + 1 if now[PR] and now[OP] != PAUSE else NOISE_PERIOD
        move: cython.pointer[Draft]
        kind: cython.int
        n: cython.int
        for kind in range(4 if now[OP] != PAUSE and now[LENGTH] >= 2 * max(period, SHORTEST) else 0):
            move = self.new_move()
            memmove(move.rows[1], move.rows[0], SPAN * 2 * COLUMNS)
            move.count += 1
            move.rows[0][LENGTH] //= 2
            move.rows[1][LENGTH] -= move.rows[0][LENGTH]
            move.rows[1][OP] = LOAD_E if kind < 3 else DELTA_9
            move.rows[kind & 1][AM] = max(now[AM] - 1 - (kind == 2), 1)
            if now[PR] and not self.pitch_is_exact:
                for n in range(2):
                    wanted: cython.float = self.period[self.step_of(move.rows[n], start + n * move.rows[0][LENGTH])]
                    move.rows[n][PR] = cython.cast(cython.int, wanted - 0.5)
        both: cython.int = now[LENGTH] + following[LENGTH]
        if start + both > self.period.shape[0] * self.step_samples:  # the next row is the ending
            return
        for kind in range(-2, 3):
            first: cython.int = now[LENGTH] + kind * period
            if kind and min(first, both - first) >= SHORTEST and max(first, both - first) <= self.longest:
                move = self.new_move()
                move.rows[0][LENGTH], move.rows[1][LENGTH] = first, both - first
        for kind in range(3 if both <= self.longest else 0):
            if kind == 2 and (now[OP] == PAUSE or following[OP] == PAUSE or (now[PR] > 0) != (following[PR] > 0)):
                break
            move = self.new_move()
            memmove(move.rows[kind != 1], move.rows[1 + (kind != 1)], (SPAN - 2 + (kind == 1)) * 2 * COLUMNS)
            move.count -= 1
            move.rows[0][LENGTH] = both
            if kind == 1 and following[OP] != PAUSE and now[OP] != PAUSE:
                for n in range(CODES):
                    move.rows[0][n] = following[n] if _sets(following[OP], n) else now[n]
                move.rows[0][OP] = now[OP] if self.size[now[OP]] > self.size[following[OP]] else following[OP]
            elif kind == 2:
                for n in range(2):
                    move.rows[0][n] = (now[n] * now[LENGTH] + following[n] * following[LENGTH] + both // 2) // both

    def moved(self, opcode: cython.int) -> cython.p_short:
        row: cython.p_short = self.new_move().rows[0]
        row[OP] = opcode
        return row

    def step_of(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """The guide's, at the middle of the frame's sound."""
        return min((start + row[LENGTH] // 2) // self.step_samples, self.period.shape[0] - 1)

    def present_loudness(self, start: cython.Py_ssize_t) -> cython.float:
        registers: Registers = self.settled
        self.apply(cython.address(registers), self.lanes[0].rows[0])
        return self.loudness(registers.code) * powf(self.amplitudes[registers.code[AM]], 0.375)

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


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sets(opcode: cython.int, register: cython.int) -> cython.bint:
    if opcode in (LOAD_C, DELTA_9) or opcode == PAUSE:
        return opcode != PAUSE
    if register < B0:
        return register == AM or opcode != SETMSB_A
    if opcode in (LOAD_4, DELTA_D):
        return register >= B3
    return opcode != LOAD_E and register < B3 and register & 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _make_legal(draft: cython.pointer[Draft], settled: cython.pointer[Registers]) -> cython.void:
    """Give a larger instruction to any of the first rows whose own would not be read alike by every model, or could not
    change the source."""
    before: cython.int = settled.opcode
    pitch: cython.int = settled.code[PR]
    index: cython.int
    for index in range(4):
        row: cython.p_short = draft.rows[index]
        changes_source: cython.bint = (row[PR] > 0) != (pitch > 0)
        if row[OP] == DELTA_D and (changes_source or before not in (LOAD_4, DELTA_D)):
            row[OP] = LOAD_4
        elif row[OP] not in (PAUSE, LOAD_4, DELTA_D) and (before == PAUSE or (row[OP] == DELTA_9 and changes_source)):
            row[OP] = LOAD_C
        elif row[OP] == SETMSB_A and row[PR] != pitch:
            row[OP] = SETMSB_5
        before, pitch = row[OP], row[PR]
