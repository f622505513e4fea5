# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on MEA8000 frames. The first frame and the last stay silent."""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.mea8000.fit.moves import (
    BEST_GUESS,
    FILTER_BYTES,
    FOR_NOISE,
    FOR_VOICE,
    KIND_MENU,
    LENGTH_MENU,
    MOST_RECUT,
    PITCH_MENU,
    SECOND_GUESS,
    SILENT_GUESS,
    SOUND_BYTES,
)
from cython.cimports.chiptalk.chips.mea8000.layout import AIM, AMPL, DURATIONS, ENDING, FD, NOISE, PI, STEP_SAMPLES
from cython.cimports.chiptalk.search.bends import bend_penalty
from cython.cimports.chiptalk.search.lanes import SPAN, Draft, Parameter
from cython.cimports.chiptalk.search.search import Player
from cython.cimports.libc.math import log2f
from cython.cimports.libc.string import memcpy

from chiptalk.chips.mea8000 import tables

PITCHES, KINDS, LENGTHS = PITCH_MENU, KIND_MENU, LENGTH_MENU  # for Python

DEAF_SAMPLES = 90  # a window that ends this early in a frame hears too little of it to be compared
PITCH_PENALTY = 0.2  # for each octave squared, in proportion to a step's loudness
RING_SAMPLES = cython.declare(cython.int, 180)  # for the filter to ring, and for a window to cover the last change
# The pitch register wraps, so its aims stay well inside its range.
LOWEST_AIM = cython.declare(cython.int, 20)
HIGHEST_AIM = cython.declare(cython.int, 500)
AIM_DIVISOR = cython.declare(cython.int, 128)  # a move changes an aim by at least this part of it
SOURCE_AMPL_CODES = cython.declare(cython.int, 2)  # 6 dB: the spacing of the amplitudes that a new source tries
HIGHEST_CODES = cython.declare(cython.int[10], tables.MASKS)  # by column
FRAME_BITS = cython.declare(cython.int, 8 * tables.FRAME_BYTES)


class Moves(Player):
    def __init__(self, guide: Any) -> None:
        self.candidates, self.source_penalties, self.pitch = guide.candidates, guide.source_penalties, guide.pitch
        self.voiced_presence, self.pitch_is_exact = guide.voiced_presence, guide.pitch_is_exact
        self.deaf_samples, self.pitch_penalty = DEAF_SAMPLES, PITCH_PENALTY

    def length(self, row: cython.p_const_short) -> cython.int:
        return STEP_SAMPLES << row[FD]

    def bits(self, row: cython.p_const_short) -> cython.int:
        return FRAME_BITS

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        """For the wrong source or the wrong pitch, as judged at the frame's end."""
        if not row[AMPL]:
            return 0
        step: cython.Py_ssize_t = self.step_at(start + self.length(row))
        if row[PI] == NOISE:
            return self.source_penalties[step, FOR_NOISE] * (1 << row[FD])
        miss: cython.float = log2f(row[AIM] / self.pitch[step])
        bend: cython.float = bend_penalty(miss, self.pitch_penalty)
        return (self.source_penalties[step, FOR_VOICE] + bend * self.voiced_presence[step]) * (1 << row[FD])

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        """A frame's codes are heard until the end of the next."""
        samples: cython.int = RING_SAMPLES
        index: cython.int
        for index in range(MOST_RECUT if menu == LENGTH_MENU else 2):
            samples += self.length(draft.rows[index])
        return samples

    def tunable(self, draft: cython.pointer[cython.const[Draft]], parameters: cython.pointer[Parameter]) -> cython.int:
        """This frame's filter and amplitude. A silent frame's filter counts too, since the sound glides through it."""
        if not (draft.rows[0][AMPL] or draft.rows[1][AMPL] or self.is_sounding):
            return 0
        column: cython.int
        for column in range(AMPL):
            parameters[column] = Parameter(row=0, column=column, low=0, high=HIGHEST_CODES[column])
        if not draft.rows[0][AMPL]:
            return AMPL
        parameters[AMPL] = Parameter(row=0, column=AMPL, low=1, high=HIGHEST_CODES[AMPL])
        return AMPL + 1

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        if menu == PITCH_MENU and not self.pitch_is_exact:
            self.propose_pitches()
        elif menu == KIND_MENU:
            self.propose_kinds(start)
        elif menu == LENGTH_MENU:
            self.propose_lengths(start)

    def propose_pitches(self) -> cython.void:
        """Nearby pitches. With a small change the next frame may move too, which can keep later pulses in place."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        if now[PI] == NOISE or not (now[AMPL] or following[AMPL]):
            return
        unit: cython.int = max(1 << now[FD], now[AIM] // AIM_DIVISOR)
        next_unit: cython.int = max(1 << following[FD], unit)
        change: cython.int
        next_change: cython.int
        for change in range(-3, 4):
            for next_change in range(-1, 2):
                if (change == 0 and next_change == 0) or (next_change != 0 and abs(change) > 1):
                    continue
                move: cython.pointer[Draft] = self.new_move()
                move.rows[0][AIM] = _valid_aim(now[AIM] + change * unit)
                move.rows[1][AIM] = _valid_aim(following[AIM] + next_change * next_unit)

    def propose_kinds(self, start: cython.Py_ssize_t) -> cython.void:
        """Silence, the other source, the next frame's filter, or a fresh start from one of the first guesses."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        step: cython.Py_ssize_t = self.step_at(start + self.length(now))
        other_source: cython.int = 0 if now[PI] == NOISE else NOISE
        row: cython.p_short
        index: cython.int
        if not now[AMPL] and (self.is_sounding or following[AMPL]):  # a sound glides through this silent frame
            self.new_move().rows[0][PI] = other_source
            memcpy(self.new_move().rows[0], following, FILTER_BYTES)
        speaker_sounds: cython.bint = (
            self.source_penalties[step, FOR_VOICE] + self.source_penalties[step, FOR_NOISE] != 0
        )
        if self.must_be_silent(self.lanes) or not (now[AMPL] or speaker_sounds):
            return
        for index in range(BEST_GUESS, self.candidates.shape[1]):
            row = self.new_move().rows[0]
            memcpy(row, cython.address(self.candidates[step, index, 0]), SOUND_BYTES)
            row[PI] = self.candidates[step, index, PI]
        if not now[AMPL]:
            return
        self.new_move().rows[0][AMPL] = 0
        louder: cython.int = -SOURCE_AMPL_CODES if other_source == NOISE else SOURCE_AMPL_CODES
        for index in range(3):
            row = self.new_move().rows[0]
            row[PI] = other_source
            row[AMPL] = _sounding_amplitude(now[AMPL] + index * louder)
        for louder in range(-1, 2):
            row = self.new_move().rows[0]
            memcpy(row, following, FILTER_BYTES)
            row[AMPL] = _sounding_amplitude(following[AMPL] + louder)

    def propose_lengths(self, start: cython.Py_ssize_t) -> cython.void:
        """Cut the time of the first frame, or the first two or three, into one or two frames in every other way."""
        old: cython.pointer[Draft] = self.lanes
        steps: cython.int = 0
        old_count: cython.int
        first: cython.int  # the FD codes of the new frames
        second: cython.int
        for old_count in range(1, MOST_RECUT + 1):
            if old.rows[old_count - 1][ENDING]:
                return
            steps += 1 << old.rows[old_count - 1][FD]
            for first in range(DURATIONS):
                if steps == 1 << first and old_count > 1:
                    self.propose_joins(old_count, first)
                is_present_cut: cython.bint = old_count == 2 and first == old.rows[0][FD]
                for second in range(DURATIONS):
                    if steps == (1 << first) + (1 << second) and not is_present_cut:
                        self.propose_cuts(start, old_count, first, second)

    def propose_joins(self, old_count: cython.int, duration: cython.int) -> cython.void:
        """Put one frame in place of `old_count`. It sounds like the last of them, or like the one before that."""
        self.finish_recut(self.new_recut(old_count, 1), duration)
        move: cython.pointer[Draft] = self.new_recut(old_count, 1)
        memcpy(move.rows[0], self.lanes[0].rows[old_count - 2], SOUND_BYTES)
        self.finish_recut(move, duration)

    def propose_cuts(
        self, start: cython.Py_ssize_t, old_count: cython.int, first: cython.int, second: cython.int
    ) -> cython.void:
        """Put two frames with those FD codes in place of `old_count`. The first of them tries three sets of codes."""
        step: cython.Py_ssize_t = self.step_at(start + (STEP_SAMPLES << first))
        choices = cython.declare(cython.p_short[3])
        choices[0] = self.lanes[0].rows[0]
        choices[1] = self.lanes[0].rows[old_count - 1]
        if old_count == 1:  # the first old frame is also the last
            choices[1] = cython.address(self.candidates[step, SECOND_GUESS, 0])
        choices[2] = cython.address(self.candidates[step, BEST_GUESS, 0])
        choice: cython.int
        for choice in range(3):
            move: cython.pointer[Draft] = self.new_recut(old_count, 2)
            memcpy(move.rows[0], choices[choice], cython.sizeof(move.rows[0]))
            move.rows[0][AIM] = self.candidates[step, SILENT_GUESS, AIM]
            move.rows[1][FD] = second
            self.finish_recut(move, first)

    def new_recut(self, old_count: cython.int, new_count: cython.int) -> cython.pointer[Draft]:
        """A move with `new_count` rows in place of the first `old_count`. The last of these keeps its codes."""
        move: cython.pointer[Draft] = self.new_move()
        move.count = SPAN - old_count + new_count
        kept_bytes: cython.size_t = (SPAN - old_count + 1) * cython.sizeof(move.rows[0])
        memcpy(move.rows[new_count - 1], self.lanes[0].rows[old_count - 1], kept_bytes)
        return move

    def finish_recut(self, move: cython.pointer[Draft], duration: cython.int) -> cython.void:
        move.rows[0][FD] = duration
        if self.must_be_silent(move):
            move.rows[0][AMPL] = 0

    def must_be_silent(self, draft: cython.pointer[cython.const[Draft]]) -> cython.bint:
        """Whether the draft's first row is the phrase's first or last."""
        return self.at_start or draft.rows[1][ENDING]

    def step_at(self, sample: cython.Py_ssize_t) -> cython.Py_ssize_t:
        return min(sample // STEP_SAMPLES, self.pitch.shape[0] - 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _valid_aim(aim: cython.int) -> cython.int:
    return min(max(aim, LOWEST_AIM), HIGHEST_AIM)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sounding_amplitude(code: cython.int) -> cython.int:
    return min(max(code, 1), HIGHEST_CODES[AMPL])
