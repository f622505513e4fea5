# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on TI frames, and what each frame costs.

A row keeps its K codes while it is silent or a repeat, so that it can come back as good as it was.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.ti.fit.moves import (
    KIND_MENU,
    LENGTH_MENU,
    PITCH_MENU,
    QUARTERS,
    SHARING_MENU,
    TUNING,
)
from cython.cimports.chiptalk.chips.ti.layout import (
    ENERGY,
    K1,
    MOST_CODES,
    PARAMETERS,
    PERIODS,
    PITCH,
    RATE,
    REPEAT,
    SETTLES,
    SILENT,
    STOP,
    parameters_carried,
)
from cython.cimports.chiptalk.search.lanes import SPAN, Draft, Parameter
from cython.cimports.chiptalk.search.search import Player
from cython.cimports.libc.string import memcpy, memmove

PITCHES, KINDS, SHARING, LENGTHS = PITCH_MENU, KIND_MENU, SHARING_MENU, LENGTH_MENU  # the menus, for Python

DEAF_EDGE = 64  # samples at the end of a window that count for little
DEAF_PERIODS = 3  # at the start of a frame, in which a chip's glide has hardly begun
RING_SAMPLES = cython.declare(cython.int, 160)  # for the filter to ring, and for a window to cover the last change

# With some codes, rounding keeps the filter ringing as a steady tone. Before a pause, the search listens for that,
# unless pauses get a settling frame.
PAUSE_FRAMES = 4
MOST_TUNED_ENERGIES = cython.declare(cython.int, 5)  # with K1..K10, this is as many parameters as the search can tune
BLEND_STEPS = cython.declare(cython.int, 4)  # from one frame's filter to the next one's, for a filter that serves both


class Moves(Player):
    def __init__(self, engine: Any, guide: Any) -> None:
        tables, widths = engine.tables, engine.layout.widths.tolist()
        self.table = [[*table, *[0] * (MOST_CODES - len(table))] for table in tables.by_parameter]
        self.chirp = tables.chirp
        self.highest = [STOP - 1, *[len(table) - 1 for table in tables.by_parameter[PITCH:]]]
        self.frame_bits = [
            widths[RATE] + sum(widths[:count]) + (widths[REPEAT] if count > PITCH else 0)
            for count in range(PARAMETERS + 1)
        ]
        self.variable, self.lag = engine.variable, engine.lag_frames
        self.pause_frames = 0 if engine.is_measured else PAUSE_FRAMES
        self.period_samples = engine.frame_samples // PERIODS
        self.deaf_samples = DEAF_EDGE + engine.lag_frames * engine.shortest_frame * DEAF_PERIODS // PERIODS
        self.guide_step, self.pitch_penalties = guide.step, guide.pitch_penalties
        self.voiced_guess, self.noise_guess = guide.voiced_rows, guide.noise_rows

    def length(self, row: cython.p_const_short) -> cython.int:
        return _quarters(row) * (PERIODS // QUARTERS) * self.period_samples

    def bits(self, row: cython.p_const_short) -> cython.int:
        return self.frame_bits[parameters_carried(row)]

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        if not _sounds(row):
            return 0
        return self.pitch_penalties[self.guide_index(row, start), row[PITCH]] * _quarters(row) / QUARTERS

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        """A move is heard in the frames that it changes, in the repeats of their filter, and in a pause after them."""
        rows: cython.int = 2 if menu in (SHARING_MENU, LENGTH_MENU) else 1
        keeps_filter: cython.bint = menu == PITCH_MENU or (menu == TUNING and draft.rows[0][REPEAT])
        if not keeps_filter:
            while rows < draft.count - 1 and _sounds(draft.rows[rows]) and draft.rows[rows][REPEAT]:
                rows += 1
        heard: cython.int = rows + self.lag
        if _sounds(draft.rows[0]):
            while rows < min(heard + self.pause_frames, draft.count) and not _sounds(draft.rows[rows]):
                rows += 1
        samples: cython.int = RING_SAMPLES
        index: cython.int
        for index in range(min(max(rows, heard), draft.count)):
            samples += self.length(draft.rows[index])
        return samples

    def tunable(self, draft: cython.pointer[cython.const[Draft]], parameters: cython.pointer[Parameter]) -> cython.int:
        """The filter, and the energy of this frame and of the next few that it governs or glides into."""
        if parameters_carried(draft.rows[0]) <= K1 or draft.rows[0][SETTLES]:
            return 0
        count: cython.int = 0
        index: cython.int
        for index in range(K1, parameters_carried(draft.rows[0])):
            parameters[count] = Parameter(row=0, column=index, low=0, high=self.highest[index])
            count += 1
        for index in range(MOST_TUNED_ENERGIES):
            if not _sounds(draft.rows[index]) or (index > self.lag and not draft.rows[index][REPEAT]):
                break
            parameters[count] = Parameter(row=index, column=ENERGY, low=SILENT + 1, high=STOP - 1)
            count += 1
        return count

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        if self.lanes[0].rows[0][SETTLES]:
            return
        if menu == PITCH_MENU:
            self.propose_pitches()
        elif menu == KIND_MENU:
            self.propose_kinds(start)
        elif menu == SHARING_MENU:
            self.propose_sharing(start)
        elif menu == LENGTH_MENU and self.variable:
            self.propose_splits(start)
            self.propose_ends()

    def propose_pitches(self) -> cython.void:
        """Nearby pitches and energies. The next frame may move too, which can keep later pulses in place."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        if not _sounds(now):
            return
        move: cython.pointer[Draft]
        change: cython.int
        next_change: cython.int
        louder: cython.int
        for change in range(-3, 4):
            if change == 0 or now[PITCH] == 0 or not 1 <= now[PITCH] + change <= self.highest[PITCH]:
                continue
            self.new_move().rows[0][PITCH] += change
            if abs(change) == 1 and following[PITCH] and _sounds(following):
                for next_change in range(-1, 2, 2):
                    move = self.new_move()
                    move.rows[0][PITCH] += change
                    move.rows[1][PITCH] = min(max(following[PITCH] + next_change, 1), self.highest[PITCH])
        if self.lanes_used > 1 or now[REPEAT]:
            for louder in range(-2, 3):
                if louder:
                    _shift_energy(self.new_move().rows[0], louder)

    def propose_kinds(self, start: cython.Py_ssize_t) -> cython.void:
        """Silence, the other voicing, a repeat, or a fresh start from the first guess."""
        now: cython.p_short = self.lanes[0].rows[0]
        row: cython.p_short
        louder: cython.int
        voiced: cython.int
        if _sounds(now):
            self.new_move().rows[0][ENERGY] = SILENT
            for louder in range(-1, 2):
                row = self.new_move().rows[0]
                row[REPEAT] = not now[REPEAT]
                _shift_energy(row, louder)
        elif self.noise_guess[self.guide_index(now, start), ENERGY] == SILENT:
            return
        for voiced in range(2):
            for louder in range(-2, 2):
                row = self.new_move().rows[0]
                self.guess_into(row, start, voiced)
                _shift_energy(row, louder)
            if _sounds(now) and (now[PITCH] != 0) == voiced:
                continue
            for louder in range(2):
                row = self.new_move().rows[0]
                self.guess_into(row, start, voiced)
                row[REPEAT] = True
                _shift_energy(row, -2 * louder)

    def propose_sharing(self, start: cython.Py_ssize_t) -> cython.void:
        """Change which of this frame and the next carries the filter, or let one filter serve both."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        if not (_sounds(now) and _sounds(following)) or (now[REPEAT] and following[REPEAT]):
            return
        move: cython.pointer[Draft]
        louder: cython.int
        takes_filter: cython.int
        share: cython.int
        index: cython.int
        for louder in range(-1, 2):
            if following[REPEAT]:  # the next frame carries a filter instead: its own, or this frame's
                for takes_filter in range(2):
                    move = self.new_move()
                    move.rows[0][REPEAT], move.rows[1][REPEAT] = True, False
                    if takes_filter:
                        memcpy(move.rows[1] + K1, now + K1, (PARAMETERS - K1) * cython.sizeof(cython.short))
                    _shift_energy(move.rows[0], louder)
            else:  # this frame carries a blend of the two filters, and the next repeats it
                for share in range(BLEND_STEPS + 1):
                    move = self.new_move()
                    move.rows[0][REPEAT], move.rows[1][REPEAT] = False, True
                    for index in range(K1, PARAMETERS):
                        blend: cython.int = now[index] * (BLEND_STEPS - share) + following[index] * share
                        move.rows[0][index] = (blend + BLEND_STEPS // 2) // BLEND_STEPS
                    most_changed: cython.int = 1 if share < BLEND_STEPS // 2 else 0
                    _shift_energy(move.rows[most_changed], louder)

    def propose_splits(self, start: cython.Py_ssize_t) -> cython.void:
        """Cut this frame in two. Either the first part starts afresh from the guess, or the second part repeats it."""
        now: cython.p_short = self.lanes[0].rows[0]
        if not _sounds(now):
            return
        part: cython.int
        repeats: cython.int
        for part in range(1, _quarters(now)):
            for repeats in range(2):
                move: cython.pointer[Draft] = self.new_move()
                memmove(move.rows[1], move.rows[0], SPAN * cython.sizeof(move.rows[0]))
                move.count += 1
                _set_quarters(move.rows[0], part)
                _set_quarters(move.rows[1], _quarters(now) - part)
                if repeats:
                    move.rows[1][REPEAT] = True
                else:
                    self.guess_into(move.rows[0], start, now[PITCH] != 0)

    def propose_ends(self) -> cython.void:
        """Move this frame's end, or merge it with the next frame. No later frame moves in time."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        if following[ENERGY] == STOP or following[SETTLES]:
            return
        both: cython.int = _quarters(now) + _quarters(following)
        move: cython.pointer[Draft]
        part: cython.int
        dropped: cython.int
        for part in range(max(1, both - QUARTERS), min(QUARTERS, both - 1) + 1):
            if part != _quarters(now):
                move = self.new_move()
                _set_quarters(move.rows[0], part)
                _set_quarters(move.rows[1], both - part)
        if both <= QUARTERS:
            for dropped in range(2):
                move = self.new_move()
                memmove(move.rows[dropped], move.rows[dropped + 1], (SPAN - 1 - dropped) * cython.sizeof(move.rows[0]))
                move.count -= 1
                _set_quarters(move.rows[0], both)

    def guide_index(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """The guide's row for the end of a frame that begins at sample `start`."""
        return min((start + self.length(row) - 1) // self.guide_step, self.pitch_penalties.shape[0] - 1)

    def guess_into(self, row: cython.p_short, start: cython.Py_ssize_t, voiced: cython.bint) -> cython.void:
        index: cython.Py_ssize_t = self.guide_index(row, start)
        guess: cython.p_short = cython.address(self.noise_guess[index, 0])
        if voiced:
            guess = cython.address(self.voiced_guess[index, 0])
        memcpy(row, guess, PARAMETERS * cython.sizeof(cython.short))
        row[REPEAT] = False
        _shift_energy(row, 0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shift_energy(row: cython.p_short, change: cython.int) -> cython.void:
    """The frame sounds afterwards, even if it was silent."""
    row[ENERGY] = min(max(row[ENERGY] + change, SILENT + 1), STOP - 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _quarters(row: cython.p_const_short) -> cython.int:
    return QUARTERS - row[RATE]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_quarters(row: cython.p_short, quarters: cython.int) -> cython.void:
    row[RATE] = QUARTERS - quarters


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sounds(row: cython.p_const_short) -> cython.bint:
    return SILENT < row[ENERGY] < STOP and not row[SETTLES]
