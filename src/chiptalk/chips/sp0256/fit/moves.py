# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The moves that the search may make on SP0256 frames.

Most moves change the filter, and with it the loudness. Each is therefore given the amplitude that keeps the loudness,
and is often tried one code quieter and one code louder too.
"""

from typing import Any

import cython
from cython.cimports.chiptalk.chips.sp0256.fit.instructions import (
    LAST_STAGES_FALLING,
    LAST_STAGES_RISING,
    LIKE_BEFORE,
    LONGEST_PITCH,
    ORDER_COUNT,
    SHORTEST_PITCH,
    SPEAKERS_PITCH,
    USUAL_ORDER,
    Instructions,
    Registers,
    is_delta,
    period_of,
    sets,
)
from cython.cimports.chiptalk.chips.sp0256.fit.moves import AS_NOISE, AS_VOICE
from cython.cimports.chiptalk.chips.sp0256.tables import (
    AM,
    B0,
    CODES,
    DELTA_9,
    DELTA_D,
    LENGTH,
    LOAD_4,
    LOAD_C,
    LOAD_E,
    OP,
    PAUSE,
    PR,
    SETMSB_5,
    SETMSB_A,
)
from cython.cimports.chiptalk.search.bends import bend_penalty
from cython.cimports.chiptalk.search.lanes import SPAN, Draft, Parameter
from cython.cimports.libc.math import log2f
from cython.cimports.libc.string import memcpy, memmove

if not cython.compiled:  # Only mypy and ruff read this. The values, for both C and Python, are in moves.pxd.
    PITCHES = FILTERS = KINDS = LENGTHS = SMALLER = FEWER_STAGES = 0

DEAF_SAMPLES = 60
PITCH_PENALTY = cython.declare(cython.float, 0.15)  # for each octave squared, in proportion to a step's loudness
RING_SAMPLES = cython.declare(cython.int, 260)  # for the last period to end, and for a window to cover it
SHORTEST_FRAME = cython.declare(cython.int, 50)  # samples
MOST_ROWS_HEARD = cython.declare(cython.int, 5)  # when a move is judged
ROWS_MADE_LEGAL = cython.declare(cython.int, 4)  # after a move
ALL_STAGE_OPCODES = cython.declare(cython.int[5], [LOAD_C, DELTA_9, SETMSB_5, SETMSB_A, LOAD_E])


class Moves(Instructions):
    def __init__(self, guide: Any, codebook: Any) -> None:
        Instructions.__init__(self, guide, codebook)
        self.source_penalties, self.voiced_presence = guide.source_penalties, guide.voiced_presence
        self.pitch_is_exact, self.shape_is_fixed = guide.pitch_is_exact, guide.shape_is_fixed
        self.longest, self.deaf_samples = guide.longest, DEAF_SAMPLES

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        if row[OP] == PAUSE:
            return 0
        step: cython.Py_ssize_t = self.step_of(row, start)
        steps: cython.float = cython.cast(cython.float, row[LENGTH]) / self.step_samples
        if not row[PR]:
            return self.source_penalties[step, AS_NOISE] * steps
        octaves_off: cython.float = log2f((row[PR] + 1) / self.period[step])
        bend: cython.float = bend_penalty(octaves_off, PITCH_PENALTY)
        return (self.source_penalties[step, AS_VOICE] + bend * self.voiced_presence[step]) * steps

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        """A move is heard in the rows that it changes, and in those after them that go on using its filter."""
        rows: cython.int = 2 if menu in (LENGTHS, PITCHES) else 1
        if menu != PITCHES:
            while rows < MOST_ROWS_HEARD and _inherits_filter(draft.rows[rows][OP]):
                rows += 1
        if menu and is_delta(draft.rows[1][OP]):  # menu 0 is tuning, whose small changes a delta can make up for
            rows = max(rows, 2)
        samples: cython.int = RING_SAMPLES
        index: cython.int
        for index in range(rows):
            samples += draft.rows[index][LENGTH]
        return samples

    def tunable(self, draft: cython.pointer[cython.const[Draft]], parameters: cython.pointer[Parameter]) -> cython.int:
        """Tune what the frame sets, except its pitch. If the next frame shares the filter, tune its amplitude too."""
        count: cython.int = 0
        column: cython.int
        for column in range(B0 + 2 * self.stages):
            if column != PR and sets(draft.rows[0][OP], column):
                parameters[count] = Parameter(0, column, self.low[column], self.high[column])
                count += 1
        if count > 1 and _inherits_filter(draft.rows[1][OP]):
            parameters[count] = Parameter(1, AM, self.low[AM], self.high[AM])
            count += 1
        return count

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        if menu == KINDS and not self.shape_is_fixed:
            self.propose_kinds(start)
        elif menu == LENGTHS and not self.shape_is_fixed:
            self.propose_lengths(start)
        elif self.lanes[0].rows[0][OP] == PAUSE:
            return
        elif menu == PITCHES and not self.pitch_is_exact:
            self.propose_pitches()
        elif menu == FILTERS:
            self.propose_filters(start)
        elif menu == SMALLER:
            self.propose_smaller(start)
        elif menu == FEWER_STAGES:
            self.propose_fewer_stages(start)
        lane: cython.int
        for lane in range(1, self.lanes_used):
            _make_legal(self.lanes + lane, cython.address(self.settled))

    def propose_pitches(self) -> cython.void:
        """Bend the pitch. With the smallest bend the next frame may lean too, which can keep later pulses in place."""
        pitch: cython.int = self.lanes[0].rows[0][PR]
        next_pitch: cython.int = self.lanes[0].rows[1][PR]
        if not pitch:
            return
        stride: cython.int = 1 + pitch // 100  # about one per cent
        change: cython.int
        lean: cython.int
        for change in range(-3, 4):
            if change == 0:
                continue
            most_lean: cython.int = 1 if next_pitch and change in (-1, 1) else 0
            for lean in range(-most_lean, most_lean + 1):
                move: cython.pointer[Draft] = self.new_move()
                move.rows[0][PR] = min(max(pitch + change * stride, SHORTEST_PITCH), LONGEST_PITCH)
                if lean:
                    move.rows[1][PR] = min(max(next_pitch + lean, SHORTEST_PITCH), LONGEST_PITCH)

    def propose_filters(self, start: cython.Py_ssize_t) -> cython.void:
        """Try the first guess with its pole pairs in other stages, and the filter that the chip already has."""
        loudness: cython.float = self.present_loudness()
        order: cython.int
        louder: cython.int
        for order in range(ORDER_COUNT):
            self.match(self.guessed(LOAD_C, order, start), loudness, 0)
        if self.settled.opcode == PAUSE:
            return
        for louder in range(-1, 2):
            self.match(self.guessed(LOAD_C, LIKE_BEFORE, start), loudness, louder)
            self.match(self.guessed(DELTA_9, LIKE_BEFORE, start), loudness, louder)
            self.match(self.with_settled_filter(DELTA_9), loudness, louder)

    def propose_smaller(self, start: cython.Py_ssize_t) -> cython.void:
        """Try the same target registers with each other instruction that keeps all the stages."""
        if self.settled.opcode == PAUSE:
            return
        row: cython.p_short = self.lanes[0].rows[0]
        loudness: cython.float = self.present_loudness()
        opcode: cython.int
        for opcode in ALL_STAGE_OPCODES:
            if opcode == row[OP] or (opcode == SETMSB_A and row[PR] != self.settled.code[PR]):
                continue
            self.match(self.moved(opcode), loudness, -1)
            self.match(self.moved(opcode), loudness, 0)
            if opcode in (SETMSB_5, SETMSB_A):
                self.match(self.with_settled_filter(opcode), loudness, 0)
            else:
                self.match(self.moved(opcode), loudness, 1)

    def propose_fewer_stages(self, start: cython.Py_ssize_t) -> cython.void:
        """Try the instructions that use only the last stages."""
        loudness: cython.float = self.present_loudness()
        louder: cython.int
        for louder in range(-1, 2):
            self.match(self.guessed(LOAD_4, LAST_STAGES_FALLING, start), loudness, louder)
        for louder in range(-1, 2):
            self.match(self.guessed(LOAD_4, LAST_STAGES_RISING, start), loudness, louder)
        for louder in range(-1, 2):
            self.match(self.guessed(DELTA_D, LAST_STAGES_FALLING, start), loudness, louder)
        for louder in range(-1, 2):
            self.match(self.moved(DELTA_D), loudness, louder)

    def propose_kinds(self, start: cython.Py_ssize_t) -> cython.void:
        """Try whichever two of a pause, noise and voice the frame is not."""
        row: cython.p_short = self.lanes[0].rows[0]
        if row[OP] != PAUSE:
            self.moved(PAUSE)
        if row[LENGTH] > self.longest or not self.wanted_loudness[self.step_of(row, start)]:
            return
        if row[OP] == PAUSE or row[PR]:
            self.propose_source(0, start)
        if row[OP] == PAUSE or not row[PR]:
            self.propose_source(SPEAKERS_PITCH, start)

    def propose_source(self, pitch: cython.int, start: cython.Py_ssize_t) -> cython.void:
        """Try the first guess with that source, through a large, a small and the smallest load."""
        loudness: cython.float = self.wanted_loudness[self.step_of(self.lanes[0].rows[0], start)]
        opcodes = cython.declare(cython.int[3], [LOAD_C, LOAD_4, LOAD_E])
        opcode: cython.int
        quieter: cython.int
        for opcode in opcodes:
            for quieter in range(2):
                row: cython.p_short = self.moved(opcode)
                row[PR] = pitch
                self.guess_into(row, start, LAST_STAGES_FALLING if opcode == LOAD_4 else USUAL_ORDER)
                self.match(row, loudness, -quieter)

    def propose_lengths(self, start: cython.Py_ssize_t) -> cython.void:
        """Split the frame, move its end by whole periods, or merge it with the next. No later frame moves in time."""
        row: cython.p_short = self.lanes[0].rows[0]
        period: cython.int = period_of(row)
        if row[OP] != PAUSE and row[LENGTH] >= 2 * max(period, SHORTEST_FRAME):
            self.propose_split(start, LOAD_E, quieter_half=0, fall=1)
            self.propose_split(start, LOAD_E, quieter_half=1, fall=1)
            self.propose_split(start, LOAD_E, quieter_half=0, fall=2)
            self.propose_split(start, DELTA_9, quieter_half=1, fall=1)
        both: cython.int = row[LENGTH] + self.lanes[0].rows[1][LENGTH]
        if start + both > self.period.shape[0] * self.step_samples:  # the next row is the ending
            return
        periods: cython.int
        for periods in range(-2, 3):
            first: cython.int = row[LENGTH] + periods * period
            second: cython.int = both - first
            if periods and min(first, second) >= SHORTEST_FRAME and max(first, second) <= self.longest:
                move: cython.pointer[Draft] = self.new_move()
                move.rows[0][LENGTH], move.rows[1][LENGTH] = first, second
        if both <= self.longest:
            self.propose_merges()

    def propose_split(
        self, start: cython.Py_ssize_t, opcode: cython.int, quieter_half: cython.int, fall: cython.int
    ) -> cython.void:
        """Cut the frame in two. The second half gets the opcode, and one half is `fall` codes quieter."""
        move: cython.pointer[Draft] = self.new_move()
        memmove(move.rows[1], move.rows[0], SPAN * cython.sizeof(move.rows[0]))
        move.count += 1
        first: cython.p_short = move.rows[0]
        second: cython.p_short = move.rows[1]
        first[LENGTH] //= 2
        second[LENGTH] -= first[LENGTH]
        second[OP] = opcode
        move.rows[quieter_half][AM] = max(first[AM] - fall, 1)
        if first[PR] and not self.pitch_is_exact:
            first[PR] = self.speakers_pitch(first, start)
            second[PR] = self.speakers_pitch(second, start + first[LENGTH])

    def propose_merges(self) -> cython.void:
        """Try the first frame alone, the second alone, and the first with their mean amplitude and pitch."""
        first: cython.p_short = self.lanes[0].rows[0]
        second: cython.p_short = self.lanes[0].rows[1]
        self.merged(dropped=1)
        row: cython.p_short = self.merged(dropped=0)
        if first[OP] == PAUSE or second[OP] == PAUSE:
            return
        column: cython.int
        for column in range(CODES):  # the second frame still needs what it inherited from the first
            if not sets(second[OP], column):
                row[column] = first[column]
        if self.opcode_bits[first[OP]] > self.opcode_bits[second[OP]]:
            row[OP] = first[OP]
        if (first[PR] > 0) == (second[PR] > 0):
            row = self.merged(dropped=1)
            for column in range(AM, PR + 1):
                total: cython.int = first[column] * first[LENGTH] + second[column] * second[LENGTH]
                row[column] = (total + row[LENGTH] // 2) // row[LENGTH]

    def moved(self, opcode: cython.int) -> cython.p_short:
        """The first row of a new move, with that opcode."""
        row: cython.p_short = self.new_move().rows[0]
        row[OP] = opcode
        return row

    def guessed(self, opcode: cython.int, order: cython.int, start: cython.Py_ssize_t) -> cython.p_short:
        row: cython.p_short = self.moved(opcode)
        self.guess_into(row, start, order)
        return row

    def with_settled_filter(self, opcode: cython.int) -> cython.p_short:
        row: cython.p_short = self.moved(opcode)
        memcpy(row + B0, self.settled.code + B0, (CODES - B0) * cython.sizeof(cython.short))
        return row

    def merged(self, dropped: cython.int) -> cython.p_short:
        """The first row of a new move, in which one of the first two rows has taken the time of the other."""
        move: cython.pointer[Draft] = self.new_move()
        both: cython.int = move.rows[0][LENGTH] + move.rows[1][LENGTH]
        memmove(move.rows[dropped], move.rows[dropped + 1], (SPAN - 1 - dropped) * cython.sizeof(move.rows[0]))
        move.count -= 1
        move.rows[0][LENGTH] = both
        return move.rows[0]

    def present_loudness(self) -> cython.float:
        registers: Registers = self.settled
        self.apply(cython.address(registers), self.lanes[0].rows[0])
        return self.loudness(registers.code)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _inherits_filter(opcode: cython.int) -> cython.bint:
    return opcode in (LOAD_E, SETMSB_5, SETMSB_A)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _make_legal(draft: cython.pointer[Draft], settled: cython.pointer[Registers]) -> cython.void:
    """Give a row a larger instruction if the models would read its own differently, or if it cannot set the source."""
    opcode_before: cython.int = settled.opcode
    pitch_before: cython.int = settled.code[PR]
    index: cython.int
    for index in range(ROWS_MADE_LEGAL):
        row: cython.p_short = draft.rows[index]
        changes_source: cython.bint = (row[PR] > 0) != (pitch_before > 0)
        if row[OP] == DELTA_D:
            if changes_source or opcode_before not in (LOAD_4, DELTA_D):
                row[OP] = LOAD_4
        elif row[OP] not in (PAUSE, LOAD_4):
            if opcode_before == PAUSE or (row[OP] == DELTA_9 and changes_source):
                row[OP] = LOAD_C
            elif row[OP] == SETMSB_A and row[PR] != pitch_before:
                row[OP] = SETMSB_5
        opcode_before, pitch_before = row[OP], row[PR]
