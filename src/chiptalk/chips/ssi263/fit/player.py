# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The search's view of the chip: each lane is a copy of the exact core, heard at a 128th of its clock.

A row has the fields of `Registers` as its columns. Its length is settled before the search, which chooses all else.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.ssi263.core import (
    DP,
    FF,
    IS,
    RE,
    REGISTER_COUNT,
    TA,
    Tract,
    advance,
    power_on,
    write_record,
)
from cython.cimports.chiptalk.chips.ssi263.fit.player import HISTORY, MOST_FAST_SAMPLES
from cython.cimports.chiptalk.search.lanes import LANES, Draft, Parameter
from cython.cimports.chiptalk.search.search import Player
from cython.cimports.libc.string import memcmp, memcpy, memset

from chiptalk.chips.ssi263.rows import Registers, nominal
from chiptalk.chips.ssi263.tables import CODES, FRAME_CYCLES, PHONEMES

if not cython.compiled:  # Only mypy and ruff read this. The values, for both C and Python, are in player.pxd.
    GUESSES = OTHERS = CYCLES_PER_HEARD = 0

PHONEME = cython.declare(cython.int, Registers._fields.index("phoneme"))
DURATION = cython.declare(cython.int, Registers._fields.index("duration"))
ARTICULATION = cython.declare(cython.int, Registers._fields.index("articulation"))
INFLECTION = cython.declare(cython.int, Registers._fields.index("inflection"))
SLOPE = cython.declare(cython.int, Registers._fields.index("slope"))
AMPLITUDE = cython.declare(cython.int, Registers._fields.index("amplitude"))
RATE = cython.declare(cython.int, Registers._fields.index("rate"))
EXTENSION = cython.declare(cython.int, Registers._fields.index("extension"))
FILTER = cython.declare(cython.int, Registers._fields.index("filter"))
# The row's number, with its high byte in this column and its low byte in the next. A pause that must stay has -1.
PLACE = cython.declare(cython.int, len(Registers._fields))

DEAF_SAMPLES = 90
FRAME_SAMPLES = cython.declare(cython.int, FRAME_CYCLES // CYCLES_PER_HEARD)  # times 16 - R
RING_SAMPLES = cython.declare(cython.int, 200)  # for which a move is heard beyond the rows that it changes
NOMINAL_AMPLITUDES = cython.declare(cython.int[64], [nominal(code).amplitude for code in range(len(PHONEMES))])
_TRANSIENTS = ("PA", "B", "D", "P", "T", "K", "HV", "HVC", "HF", "HFC", "HN")  # no steady spectrum suggests these
TRANSIENTS = cython.declare(cython.int[11], [CODES[symbol] for symbol in _TRANSIENTS])


@cython.final
@cython.cclass
class TractPlayer(Player):
    kept: Tract
    ended: Tract
    kept_past: cython.short[HISTORY]
    ended_past: cython.short[HISTORY]
    guesses: cython.short[:, :, ::1]  # by place and rank: the phoneme, A and FF
    lowest_filter: cython.int
    highest_filter: cython.int
    is_bare: cython.bint  # rows are stored as their DP bytes alone

    def __init__(self, guesses: Any, filters: Any, is_bare: bool) -> None:
        self.guesses, self.is_bare, self.deaf_samples = guesses, is_bare, DEAF_SAMPLES
        self.lowest_filter, self.highest_filter = filters.start, filters.stop - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        power_on(cython.address(self.kept))
        memset(self.kept_past, 0, cython.sizeof(self.kept_past))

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
        lane: cython.int
        at: cython.int
        for lane in range(LANES):
            overloads[lane] = 0
            if lane == 0 or not _are_alike(drafts + lane, drafts):
                self.play_lane(drafts + lane, samples, sound + lane)
            else:
                for at in range(samples):
                    sound[at * LANES + lane] = sound[at * LANES]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def play_lane(
        self, draft: cython.pointer[cython.const[Draft]], samples: cython.int, sound: cython.p_short
    ) -> cython.void:
        fast = cython.declare(cython.short[MOST_FAST_SAMPLES])
        tract: cython.pointer[Tract] = cython.address(self.ended)
        self.ended = self.kept
        memcpy(fast, self.kept_past, cython.sizeof(self.kept_past))
        made: cython.int = 0
        index: cython.int = 0
        while made < samples:
            row: cython.p_const_short = draft.rows[min(index, draft.count - 1)]
            count: cython.int = min(self.length(row), samples - made)
            _write_row(tract, row)
            advance(tract, CYCLES_PER_HEARD * count, CYCLES_PER_HEARD // 2, fast + HISTORY + 2 * made)
            made, index = made + count, index + 1
        at: cython.int
        for at in range(samples):  # the taps add up to 32, so the sound comes out at half its size
            near: cython.p_short = fast + 2 * at
            sound[at * LANES] = (16 * near[3] + 9 * (near[2] + near[4]) - near[0] - near[6]) >> 6
        memcpy(self.ended_past, fast + 2 * samples, cython.sizeof(self.ended_past))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def length(self, row: cython.p_const_short) -> cython.int:
        return FRAME_SAMPLES * (16 - row[RATE]) * (4 - row[DURATION])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        return self.length(draft.rows[0]) + min(self.length(draft.rows[1]), self.length(draft.rows[0])) + RING_SAMPLES

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def tunable(self, draft: cython.pointer[cython.const[Draft]], parameters: cython.pointer[Parameter]) -> cython.int:
        if self.is_bare or draft.rows[0][PLACE] < 0:
            return 0
        parameters[0] = Parameter(0, AMPLITUDE, 1, 15)
        parameters[1] = Parameter(0, FILTER, self.lowest_filter, self.highest_filter)
        parameters[2] = Parameter(0, ARTICULATION, 4, 7)
        return 3

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        row: cython.p_short = self.lanes[0].rows[0]
        if row[PLACE] < 0:
            return
        if menu == GUESSES:
            self.propose_guesses(256 * row[PLACE] + row[PLACE + 1])
        elif menu == OTHERS:
            self.propose_others(row[AMPLITUDE])
        lane: cython.int
        if self.is_bare:
            for lane in range(1, self.lanes_used):
                row = self.lanes[lane].rows[0]
                row[AMPLITUDE] = NOMINAL_AMPLITUDES[row[PHONEME]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def propose_guesses(self, place: cython.int) -> cython.void:
        rank: cython.int
        for rank in range(self.guesses.shape[1]):
            row: cython.p_short = self.new_move().rows[0]
            guess: cython.p_short = cython.address(self.guesses[place, rank, 0])
            row[PHONEME], row[AMPLITUDE], row[FILTER] = guess[0], guess[1], guess[2]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def propose_others(self, amplitude: cython.int) -> cython.void:
        """Try each transient, and leaps of amplitude that are too long for tuning to find."""
        phoneme: cython.int
        for phoneme in TRANSIENTS:
            self.new_move().rows[0][PHONEME] = phoneme
        if not self.is_bare:
            self.new_move().rows[0][AMPLITUDE] = 0
            self.new_move().rows[0][AMPLITUDE] = 15
            self.new_move().rows[0][AMPLITUDE] = (amplitude + 1) // 2
            self.new_move().rows[0][AMPLITUDE] = (amplitude + 1) // 3


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _are_alike(one: cython.pointer[cython.const[Draft]], other: cython.pointer[cython.const[Draft]]) -> cython.bint:
    """Moves change only the first row."""
    return memcmp(one.rows[0], other.rows[0], PLACE * cython.sizeof(cython.short)) == 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_row(tract: cython.pointer[Tract], row: cython.p_const_short) -> cython.void:
    record = cython.declare(cython.uchar[REGISTER_COUNT])
    record[DP] = 64 * row[DURATION] + row[PHONEME]
    record[IS] = 8 * row[INFLECTION] + row[SLOPE]
    record[RE] = 16 * row[RATE] + row[EXTENSION]
    record[TA] = 16 * row[ARTICULATION] + row[AMPLITUDE]
    record[FF] = row[FILTER]
    write_record(tract, record)
