# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on TI frames, and what each frame costs.

A row keeps its K codes while it is silent or a repeat, so that it can come back as good as it was.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.ti.fit.moves import KIND_MENU, LENGTH_MENU, PITCH_MENU, SHARING_MENU
from cython.cimports.chiptalk.chips.ti.layout import (
    ENERGY,
    K1,
    PARAMETERS,
    PITCH,
    RATE,
    REPEAT,
    SILENT,
    STOP,
    parameters_carried,
)
from cython.cimports.chiptalk.search.lanes import COLUMNS, SPAN, Draft, Knob
from cython.cimports.chiptalk.search.search import Player
from cython.cimports.libc.string import memcpy, memmove

PITCHES, KINDS, SHARING, LENGTHS = PITCH_MENU, KIND_MENU, SHARING_MENU, LENGTH_MENU  # the menus, for Python

DEAF_EDGE = 64  # samples at the end of a window that count for little. A chip's glide starts gently, which adds more.
RING_SAMPLES = cython.declare(cython.int, 160)  # for the filter to ring, and for a window to cover the last change

# With some codes, rounding keeps the filter ringing as a steady tone. Before a pause, the search listens for that.
PAUSE_FRAMES = cython.declare(cython.int, 4)


class Moves(Player):
    def __init__(self, engine: Any, guide: Any) -> None:
        tables, widths = engine.tables, engine.layout.widths.tolist()
        self.table = [[*table, *[0] * (64 - len(table))] for table in tables.by_parameter]
        self.chirp = tables.chirp
        self.highest = [STOP - 1, *[len(table) - 1 for table in tables.by_parameter[PITCH:]]]
        self.size = [widths[RATE] + sum(widths[:count]) + (count > PITCH) for count in range(PARAMETERS + 1)]
        self.variable, self.deaf_samples = (
            engine.variable,
            DEAF_EDGE + engine.lag_frames * engine.shortest_frame * 3 // 8,
        )
        self.period_samples, self.lag = engine.frame_samples // 8, engine.lag_frames
        self.guide_step, self.pitch_penalties = guide.step, guide.pitch_penalties
        self.voiced_guess, self.noise_guess = guide.voiced_rows, guide.noise_rows

    def length(self, row: cython.p_const_short) -> cython.int:
        return (8 - 2 * row[RATE]) * self.period_samples

    def bits(self, row: cython.p_const_short) -> cython.int:
        return self.size[parameters_carried(row)]

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        if not _sounds(row):
            return 0
        return self.pitch_penalties[self.guide_index(row, start), row[PITCH]] * (4 - row[RATE]) / 4

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        rows: cython.int = 2 if menu in (SHARING_MENU, LENGTH_MENU) else 1
        if menu != PITCH_MENU and not (menu == 0 and draft.rows[0][REPEAT]):
            while rows < draft.count - 1 and _sounds(draft.rows[rows]) and draft.rows[rows][REPEAT]:
                rows += 1
        samples: cython.int = RING_SAMPLES
        heard: cython.int = rows + self.lag
        while (
            _sounds(draft.rows[0]) and rows < min(heard + PAUSE_FRAMES, draft.count) and not _sounds(draft.rows[rows])
        ):
            rows += 1
        index: cython.int
        for index in range(min(max(rows, heard), draft.count)):
            samples += self.length(draft.rows[index])
        return samples

    def knobs(self, draft: cython.pointer[cython.const[Draft]], knobs: cython.pointer[Knob]) -> cython.int:
        """The filter, and the energy of this frame and of the next few that it governs or glides into."""
        if parameters_carried(draft.rows[0]) <= K1:
            return 0
        count: cython.int = 0
        index: cython.int
        for index in range(K1, parameters_carried(draft.rows[0])):
            knobs[count] = Knob(0, index, 0, self.highest[index])
            count += 1
        for index in range(5):
            if not _sounds(draft.rows[index]) or (index > self.lag and not draft.rows[index][REPEAT]):
                break
            knobs[count] = Knob(index, ENERGY, 1, STOP - 1)
            count += 1
        return count

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        if menu == PITCH_MENU:
            self.propose_pitches()
        elif menu == KIND_MENU:
            self.propose_kinds(start)
        elif menu == SHARING_MENU:
            self.propose_sharing(start)
        elif menu == LENGTH_MENU and self.variable:
            self.propose_lengths(start)

    def propose_pitches(self) -> cython.void:
        """Nearby pitches and energies. The next frame may lean the other way, which keeps later pulses in place."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        if not _sounds(now):
            return
        move: cython.pointer[Draft]
        change: cython.int
        louder: cython.int
        for change in range(-3, 4):
            if change == 0 or now[PITCH] == 0 or not 1 <= now[PITCH] + change <= self.highest[PITCH]:
                continue
            self.new_move().rows[0][PITCH] += change
            if abs(change) == 1 and following[PITCH] and _sounds(following):
                for louder in range(-1, 2, 2):
                    move = self.new_move()
                    move.rows[0][PITCH] += change
                    move.rows[1][PITCH] = min(max(following[PITCH] + louder, 1), self.highest[PITCH])
        if self.lanes_used > 1 or now[REPEAT]:
            for louder in range(-2, 3):
                if louder:
                    self.shift_energy(self.new_move().rows[0], louder)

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
                self.shift_energy(row, louder)
        elif self.noise_guess[self.guide_index(now, start), ENERGY] == SILENT:
            return
        for voiced in range(2):
            for louder in range(-2, 2):
                row = self.new_move().rows[0]
                self.guess_into(row, start, voiced)
                self.shift_energy(row, louder)
            if _sounds(now) and (now[PITCH] != 0) == voiced:
                continue
            for louder in range(2):
                row = self.new_move().rows[0]
                self.guess_into(row, start, voiced)
                row[REPEAT] = True
                self.shift_energy(row, -2 * louder)

    def propose_sharing(self, start: cython.Py_ssize_t) -> cython.void:
        """Change which of this frame and the next carries the filter, or let one filter serve both."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        if not (_sounds(now) and _sounds(following)) or (now[REPEAT] and following[REPEAT]):
            return
        move: cython.pointer[Draft]
        louder: cython.int
        share: cython.int
        index: cython.int
        for louder in range(-1, 2):
            if following[REPEAT]:
                for share in range(2):
                    move = self.new_move()
                    move.rows[0][REPEAT], move.rows[1][REPEAT] = True, False
                    if share:
                        memcpy(move.rows[1] + K1, now + K1, 2 * (PARAMETERS - K1))
                    self.shift_energy(move.rows[0], louder)
                continue
            for share in range(5):
                move = self.new_move()
                move.rows[0][REPEAT], move.rows[1][REPEAT] = False, True
                for index in range(K1, PARAMETERS):
                    move.rows[0][index] = (now[index] * (4 - share) + following[index] * share + 2) // 4
                self.shift_energy(move.rows[1 if share < 2 else 0], louder)

    def propose_lengths(self, start: cython.Py_ssize_t) -> cython.void:
        """Split this frame, move its end, or merge it with the next. No later frame moves in time."""
        now: cython.p_short = self.lanes[0].rows[0]
        following: cython.p_short = self.lanes[0].rows[1]
        move: cython.pointer[Draft]
        quarters: cython.int = 4 - now[RATE]
        part: cython.int
        kind: cython.int
        for part in range(1, quarters):
            for kind in range(2 if _sounds(now) else 0):
                move = self.new_move()
                memmove(move.rows[1], move.rows[0], SPAN * 2 * COLUMNS)
                move.count += 1
                move.rows[0][RATE], move.rows[1][RATE] = 4 - part, 4 - (quarters - part)
                if kind:
                    move.rows[1][REPEAT] = True
                else:
                    self.guess_into(move.rows[0], start, now[PITCH] != 0)
        if following[ENERGY] == STOP:
            return
        both: cython.int = quarters + 4 - following[RATE]
        for part in range(max(1, both - 4), min(4, both - 1) + 1):
            if part != quarters:
                move = self.new_move()
                move.rows[0][RATE], move.rows[1][RATE] = 4 - part, 4 - (both - part)
        for kind in range(2 if both <= 4 else 0):
            move = self.new_move()
            memmove(move.rows[kind], move.rows[kind + 1], (SPAN - 1 - kind) * 2 * COLUMNS)
            move.count -= 1
            move.rows[0][RATE] = 4 - both

    def guide_index(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.Py_ssize_t:
        return min((start + self.length(row) - 1) // self.guide_step, self.pitch_penalties.shape[0] - 1)

    def guess_into(self, row: cython.p_short, start: cython.Py_ssize_t, voiced: cython.bint) -> cython.void:
        index: cython.Py_ssize_t = self.guide_index(row, start)
        guess: cython.p_short = cython.address(self.noise_guess[index, 0])
        if voiced:
            guess = cython.address(self.voiced_guess[index, 0])
        memcpy(row, guess, 2 * PARAMETERS)
        row[REPEAT] = False
        self.shift_energy(row, 0)

    def shift_energy(self, row: cython.p_short, change: cython.int) -> cython.void:
        row[ENERGY] = min(max(row[ENERGY] + change, 1), STOP - 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sounds(row: cython.p_const_short) -> cython.bint:
    return SILENT < row[ENERGY] < STOP
