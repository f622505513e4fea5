# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on SP0256 frames."""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.sp0256.fit.moves import (
    FEWER_STAGES_MENU,
    FILTER_MENU,
    KIND_MENU,
    LENGTH_MENU,
    PITCH_MENU,
    SMALLER_MENU,
)
from cython.cimports.chiptalk.chips.sp0256.instructions import (
    CODES,
    LIKE_BEFORE,
    ORDER_COUNT,
    SHORTEST_PITCH,
    Instructions,
    Registers,
    sets,
)
from cython.cimports.chiptalk.chips.sp0256.layout import (
    AM,
    B0,
    DELTA_9,
    DELTA_D,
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
)
from cython.cimports.chiptalk.search.bends import bend_penalty
from cython.cimports.chiptalk.search.lanes import COLUMNS, SPAN, Draft, Knob
from cython.cimports.libc.math import log2f, powf
from cython.cimports.libc.string import memcpy, memmove

PITCHES, FILTERS, KINDS, LENGTHS = PITCH_MENU, FILTER_MENU, KIND_MENU, LENGTH_MENU  # the menus, for Python
SMALLER, FEWER_STAGES = SMALLER_MENU, FEWER_STAGES_MENU

DEAF_SAMPLES = 60
PITCH_PENALTY = 0.15  # for each octave squared, in proportion to a step's loudness
RING_SAMPLES = cython.declare(cython.int, 260)  # for the last period to end, and for a window to cover it
SHORTEST = cython.declare(cython.int, 50)  # samples in a frame


class Moves(Instructions):
    def __init__(self, guide: Any, codebook: Any) -> None:
        Instructions.__init__(self, guide, codebook)
        self.source_penalties, self.voiced_presence = guide.source_penalties, guide.voiced_presence
        self.pitch_is_exact, self.shape_is_fixed, self.longest = (
            guide.pitch_is_exact,
            guide.shape_is_fixed,
            guide.longest,
        )
        self.deaf_samples, self.pitch_penalty = DEAF_SAMPLES, PITCH_PENALTY

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        if row[OP] == PAUSE:
            return 0
        step: cython.Py_ssize_t = self.step_of(row, start)
        steps: cython.float = cython.cast(cython.float, row[LENGTH]) / self.step_samples
        if not row[PR]:
            return self.source_penalties[step, 1] * steps
        miss: cython.float = log2f((row[PR] + 1) / self.period[step])
        bend: cython.float = bend_penalty(miss, self.pitch_penalty)
        return (self.source_penalties[step, 0] + bend * self.voiced_presence[step]) * steps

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
            if column != PR and sets(draft.rows[0][OP], column):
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
                    move.rows[0][n] = following[n] if sets(following[OP], n) else now[n]
                move.rows[0][OP] = now[OP] if self.size[now[OP]] > self.size[following[OP]] else following[OP]
            elif kind == 2:
                for n in range(2):
                    move.rows[0][n] = (now[n] * now[LENGTH] + following[n] * following[LENGTH] + both // 2) // both

    def moved(self, opcode: cython.int) -> cython.p_short:
        row: cython.p_short = self.new_move().rows[0]
        row[OP] = opcode
        return row

    def present_loudness(self, start: cython.Py_ssize_t) -> cython.float:
        registers: Registers = self.settled
        self.apply(cython.address(registers), self.lanes[0].rows[0])
        return self.loudness(registers.code) * powf(self.amplitudes[registers.code[AM]], 0.375)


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
