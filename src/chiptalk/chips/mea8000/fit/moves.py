# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on MEA8000 frames. The first frame and the last stay silent."""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.mea8000.fit.moves import ENDING, KIND_MENU, LENGTH_MENU, PITCH_MENU
from cython.cimports.chiptalk.chips.mea8000.layout import AIM, AMPL, FD, NOISE, PI, STEP_SAMPLES
from cython.cimports.chiptalk.search.bends import bend_penalty
from cython.cimports.chiptalk.search.lanes import COLUMNS, SPAN, Draft, Knob
from cython.cimports.chiptalk.search.search import Player
from cython.cimports.libc.math import log2f
from cython.cimports.libc.string import memcpy

PITCHES, KINDS, LENGTHS, ENDING_COLUMN = PITCH_MENU, KIND_MENU, LENGTH_MENU, ENDING  # for Python

DEAF_SAMPLES = 90
PITCH_PENALTY = 0.2  # for each octave squared, in proportion to a step's loudness
RING_SAMPLES = cython.declare(cython.int, 180)  # for a window to cover the last change
LOWEST_AIM = cython.declare(cython.int, 20)
HIGHEST_AIM = cython.declare(cython.int, 500)
HIGHEST = cython.declare(cython.int[8], [31, 31, 7, 3, 3, 3, 3, 15])  # by column


class Moves(Player):
    def __init__(self, guide: Any) -> None:
        self.candidates, self.source_penalties, self.pitch = guide.candidates, guide.source_penalties, guide.pitch
        self.voiced_presence, self.pitch_is_exact = guide.voiced_presence, guide.pitch_is_exact
        self.deaf_samples, self.pitch_penalty = DEAF_SAMPLES, PITCH_PENALTY

    def length(self, row: cython.p_const_short) -> cython.int:
        return STEP_SAMPLES << row[FD]

    def bits(self, row: cython.p_const_short) -> cython.int:
        return 32

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        if not row[AMPL]:
            return 0
        step: cython.Py_ssize_t = self.step_at(start + self.length(row))
        if row[PI] == NOISE:
            return self.source_penalties[step, 1] * (1 << row[FD])
        miss: cython.float = log2f(row[AIM] / self.pitch[step])
        bend: cython.float = bend_penalty(miss, self.pitch_penalty)
        return (self.source_penalties[step, 0] + bend * self.voiced_presence[step]) * (1 << row[FD])

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        """A frame's codes are heard until the end of the next."""
        samples: cython.int = RING_SAMPLES
        index: cython.int
        for index in range(3 if menu == LENGTH_MENU else 2):
            samples += self.length(draft.rows[index])
        return samples

    def knobs(self, draft: cython.pointer[cython.const[Draft]], knobs: cython.pointer[Knob]) -> cython.int:
        """This frame's filter and amplitude. A silent frame's filter counts too, since the sound glides through it."""
        if not (draft.rows[0][AMPL] or draft.rows[1][AMPL] or self.is_sounding):
            return 0
        column: cython.int
        for column in range(AMPL + 1):
            knobs[column] = Knob(0, column, column == AMPL, HIGHEST[column])
        return AMPL + (draft.rows[0][AMPL] > 0)

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        if menu == PITCH_MENU and not self.pitch_is_exact:
            self.propose_pitches()
        elif menu == KIND_MENU:
            self.propose_kinds(start)
        elif menu == LENGTH_MENU:
            self.propose_lengths(start)

    def propose_pitches(self) -> cython.void:
        """The next frame may lean the other way, which keeps later pulses in place."""
        now: cython.p_short = self.lanes[0].rows[0]
        if now[PI] == NOISE or not (now[AMPL] or self.lanes[0].rows[1][AMPL]):
            return
        unit: cython.int = max(1 << now[FD], now[AIM] >> 7)
        change: cython.int
        lean: cython.int
        for change in range(-3, 4):
            for lean in range(-1, 2):
                if (change or lean) and (not lean or -2 < change < 2):
                    move: cython.pointer[Draft] = self.new_move()
                    move.rows[0][AIM] = _within_range(now[AIM] + change * unit)
                    move.rows[1][AIM] = _within_range(move.rows[1][AIM] + lean * max(1 << move.rows[1][FD], unit))

    def propose_kinds(self, start: cython.Py_ssize_t) -> cython.void:
        """Silence, the other source, the next frame's filter, or a fresh start from one of the first guesses."""
        now: cython.p_short = self.lanes[0].rows[0]
        step: cython.Py_ssize_t = self.step_at(start + self.length(now))
        row: cython.p_short
        index: cython.int
        if not now[AMPL] and (self.is_sounding or self.lanes[0].rows[1][AMPL]):
            self.new_move().rows[0][PI] = NOISE - now[PI]
            memcpy(self.new_move().rows[0], self.lanes[0].rows[1], 2 * AMPL)
        if self.must_be_silent(self.lanes) or not (
            now[AMPL] or self.source_penalties[step, 0] + self.source_penalties[step, 1]
        ):
            return
        for index in range(1, self.candidates.shape[1]):
            row = self.new_move().rows[0]
            memcpy(row, cython.address(self.candidates[step, index, 0]), 2 * FD)
            row[PI] = self.candidates[step, index, PI]
        if not now[AMPL]:
            return
        self.new_move().rows[0][AMPL] = 0
        for index in range(3):
            row = self.new_move().rows[0]
            row[PI] = NOISE - now[PI]
            row[AMPL] = min(max(now[AMPL] + (2 * index if now[PI] else -2 * index), 1), HIGHEST[AMPL])
        for index in range(3):
            row = self.new_move().rows[0]
            memcpy(row, self.lanes[0].rows[1], 2 * AMPL)
            row[AMPL] = min(max(self.lanes[0].rows[1][AMPL] + index - 1, 1), HIGHEST[AMPL])

    def propose_lengths(self, start: cython.Py_ssize_t) -> cython.void:
        """Cut the time of the first frame, or the first two or three, into one or two frames in every other way."""
        old_count: cython.int
        first: cython.int
        second: cython.int
        kind: cython.int
        steps: cython.int = 0
        for old_count in range(1, 4):
            if self.lanes[0].rows[old_count - 1][ENDING]:
                return
            steps += 1 << self.lanes[0].rows[old_count - 1][FD]
            for first in range(4):
                if steps == 1 << first and old_count > 1:
                    for kind in range(2):
                        self.recut(start, old_count, first, -1, kind)
                for second in range(4):
                    if steps == (1 << first) + (1 << second) and (old_count != 2 or first != self.lanes[0].rows[0][FD]):
                        for kind in range(3):
                            self.recut(start, old_count, first, second, kind)

    def recut(
        self, start: cython.Py_ssize_t, old_count: cython.int, first: cython.int, second: cython.int, kind: cython.int
    ) -> cython.void:
        """Frames of those FD codes, or one if `second` is negative, in place of `old_count`. The last keeps its codes.

        By `kind`, a new first frame has the old one's codes, the last one's, or the best guess for its time.
        """
        old: cython.pointer[Draft] = self.lanes
        move: cython.pointer[Draft] = self.new_move()
        new_count: cython.int = 1 if second < 0 else 2
        move.count = SPAN - old_count + new_count
        memcpy(move.rows[new_count - 1], old.rows[old_count - 1], (SPAN - old_count + 1) * 2 * COLUMNS)
        row: cython.p_short = move.rows[0]
        step: cython.Py_ssize_t = self.step_at(start + (STEP_SAMPLES << first))
        if second >= 0:
            move.rows[1][FD] = second
            source: cython.p_short = old.rows[0 if kind == 0 else old_count - 1]
            if kind == 2 or (kind == 1 and old_count == 1):
                source = cython.address(self.candidates[step, 1 + (kind == 1), 0])
            memcpy(row, source, 2 * COLUMNS)
            row[AIM] = self.candidates[step, 0, AIM]
        elif kind:
            memcpy(row, old.rows[old_count - 2], 2 * FD)
        row[FD] = first
        if self.must_be_silent(move):
            row[AMPL] = 0

    def must_be_silent(self, draft: cython.pointer[cython.const[Draft]]) -> cython.bint:
        return self.at_start or draft.rows[1][ENDING]

    def step_at(self, sample: cython.Py_ssize_t) -> cython.Py_ssize_t:
        return min(sample // STEP_SAMPLES, self.pitch.shape[0] - 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _within_range(aim: cython.int) -> cython.int:
    return min(max(aim, LOWEST_AIM), HIGHEST_AIM)
