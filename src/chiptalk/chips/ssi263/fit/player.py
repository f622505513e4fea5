# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The search's view of the chip: each lane is a copy of the exact core, heard at a 128th of its clock.

A row has the columns of rows.Row. Its length is settled before the search, which chooses all else.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.ssi263.core import Tract, advance, power_on, write_register
from cython.cimports.chiptalk.search.lanes import LANES, Draft, Knob
from cython.cimports.chiptalk.search.search import Player

GUESSES, OTHERS = 1, 2  # the menus
CYCLES_PER_HEARD = 128

PHONEME = cython.declare(cython.int, 0)
DURATION = cython.declare(cython.int, 1)
ARTICULATION = cython.declare(cython.int, 2)
INFLECTION = cython.declare(cython.int, 3)
SLOPE = cython.declare(cython.int, 4)
AMPLITUDE = cython.declare(cython.int, 5)
RATE = cython.declare(cython.int, 6)
EXTENSION = cython.declare(cython.int, 7)
FILTER = cython.declare(cython.int, 8)
PLACE = cython.declare(cython.int, 9)  # its number, in this column and the next; -1 for a pause that stays
RING_SAMPLES = cython.declare(cython.int, 200)
# Those that a steady spectrum cannot suggest: PA, B, D, P, T, K, HV, HVC, HF, HFC and HN.
TRANSIENTS = cython.declare(cython.int[11], [0x00, 0x24, 0x25, 0x27, 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x2D, 0x2E])


@cython.final
@cython.cclass
class TractPlayer(Player):
    kept: Tract
    ended: Tract
    kept_past: cython.short[6]  # of the sound at twice the rate, for the filter that halves it
    ended_past: cython.short[6]
    guesses: cython.short[:, :, ::1]  # by place and rank: the phoneme, A and FF
    lowest_filter: cython.int
    highest_filter: cython.int
    is_bare: cython.bint

    def __init__(self, guesses: Any, filters: Any, is_bare: bool) -> None:
        self.guesses, self.is_bare, self.deaf_samples = guesses, is_bare, 90
        self.lowest_filter, self.highest_filter = filters.start, filters.stop - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        power_on(cython.address(self.kept))
        n: cython.int
        for n in range(6):
            self.kept_past[n] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self) -> cython.void:
        self.kept = self.ended
        self.kept_past = self.ended_past

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play(
        self,
        drafts: cython.pointer[cython.const[Draft]],
        samples: cython.int,
        sound: cython.p_short,
        overloads: cython.p_float,
    ) -> cython.void:
        wide = cython.declare(cython.short[4104])
        lane: cython.int
        at: cython.int
        for lane in range(LANES - 1, -1, -1):
            overloads[lane] = 0
            if lane and _are_alike(drafts + lane, drafts):
                continue
            self.ended = self.kept
            for at in range(6):
                wide[at] = self.kept_past[at]
            made: cython.int = 0
            index: cython.int = 0
            while made < samples:
                row: cython.p_const_short = drafts[lane].rows[min(index, drafts[lane].count - 1)]
                count: cython.int = min(self.length(row), samples - made)
                _write_row(cython.address(self.ended), row)
                advance(cython.address(self.ended), 128 * count, 64, cython.address(wide[6 + 2 * made]))
                made, index = made + count, index + 1
            for at in range(samples):
                near: cython.p_short = cython.address(wide[2 * at])
                sound[at * LANES + lane] = (16 * near[3] + 9 * (near[2] + near[4]) - near[0] - near[6]) >> 6
        for at in range(6):
            self.ended_past[at] = wide[2 * samples + at]
        for lane in range(1, LANES):
            for at in range(samples if _are_alike(drafts + lane, drafts) else 0):
                sound[at * LANES + lane] = sound[at * LANES]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def length(self, row: cython.p_const_short) -> cython.int:
        return 32 * (16 - row[RATE]) * (4 - row[DURATION])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        return self.length(draft.rows[0]) + min(self.length(draft.rows[1]), self.length(draft.rows[0])) + RING_SAMPLES

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def knobs(self, draft: cython.pointer[cython.const[Draft]], knobs: cython.pointer[Knob]) -> cython.int:
        if self.is_bare or draft.rows[0][PLACE] < 0:
            return 0
        knobs[0] = Knob(0, AMPLITUDE, 1, 15)
        knobs[1] = Knob(0, FILTER, self.lowest_filter, self.highest_filter)
        knobs[2] = Knob(0, ARTICULATION, 4, 7)
        return 3

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        now: cython.p_short = self.lanes[0].rows[0]
        row: cython.p_short
        n: cython.int
        if now[PLACE] < 0:
            return
        for n in range(self.guesses.shape[1] if menu == 1 else 0):
            row = self.new_move().rows[0]
            guess: cython.p_short = cython.address(self.guesses[256 * now[PLACE] + now[PLACE + 1], n, 0])
            row[PHONEME], row[AMPLITUDE], row[FILTER] = guess[0], guess[1], guess[2]
        for n in range(11 if menu == 2 else 0):
            self.new_move().rows[0][PHONEME] = TRANSIENTS[n]
        for n in range(4 if menu == 2 and not self.is_bare else 0):
            self.new_move().rows[0][AMPLITUDE] = 0 if n == 0 else 15 if n == 1 else (now[AMPLITUDE] + 1) // n
        for n in range(1, self.lanes_used if self.is_bare else 0):
            row = self.lanes[n].rows[0]
            row[AMPLITUDE] = 6 if row[PHONEME] in (0x24, 0x25) else 12


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _are_alike(one: cython.pointer[cython.const[Draft]], other: cython.pointer[cython.const[Draft]]) -> cython.bint:
    """Moves change only the first row."""
    n: cython.int
    differences: cython.int = 0
    for n in range(PLACE):
        differences |= one.rows[0][n] ^ other.rows[0][n]
    return not differences


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_row(tract: cython.pointer[Tract], row: cython.p_const_short) -> cython.void:
    """In the order in which `Core.play` does."""
    write_register(tract, 4, row[FILTER])
    write_register(tract, 1, 8 * row[INFLECTION] + row[SLOPE])
    write_register(tract, 3, 16 * row[ARTICULATION] + row[AMPLITUDE])
    write_register(tract, 2, 16 * row[RATE] + row[EXTENSION])
    write_register(tract, 0, 64 * row[DURATION] + row[PHONEME])
