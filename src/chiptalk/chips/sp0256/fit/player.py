# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The filter again, for LANES candidates at once: each as `mame` rounds it, and each unrounded.

The filter forgets everything at the start of each period, so a voiced frame is one period, copied. A frame starts where
the last one's period ends, which is at or after its nominal start, and lasts until its nominal end has passed.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.sp0256.fit.moves import Moves
from cython.cimports.chiptalk.chips.sp0256.fit.player import BOTH, LONGEST_TAIL, NOISE_LENGTH, Filters, Place
from cython.cimports.chiptalk.chips.sp0256.instructions import Registers
from cython.cimports.chiptalk.chips.sp0256.layout import AM, B0, LENGTH, NOISE_PERIOD, OP, PAUSE, PR, REAL_LIMIT, STAGES
from cython.cimports.chiptalk.search.lanes import COLUMNS, LANES, PLANE, SPAN, Draft
from cython.cimports.libc.string import memcpy, memset

FULL_SCALE = 4 * (REAL_LIMIT + 1)  # of the sound that the player gives, which is on the scale of the core's


def _noise() -> list[int]:
    register, signs = 1, []
    for _ in range(NOISE_LENGTH):
        signs.append(2 * (register & 1) - 1)
        register = register >> 1 ^ (register & 1) * 0x4001
    return signs


NOISE = cython.declare(cython.float[NOISE_LENGTH], _noise())


@cython.final
@cython.cclass
class BothModels(Moves):
    noise_at: cython.int
    ended: Place  # after the first row of lane 0, in the last `play`
    ended_registers: Registers
    tail: cython.short[::1]  # what the settled frames still have to sound, for each model
    ended_tail: cython.short[::1]
    inputs: cython.float[:, ::1]
    outputs: cython.short[:, ::1]

    def __init__(self, guide: Any, codebook: Any) -> None:
        Moves.__init__(self, guide, codebook)
        self.tail, self.ended_tail = np.zeros(2 * LONGEST_TAIL, np.int16), np.zeros(2 * LONGEST_TAIL, np.int16)
        self.inputs = np.zeros((guide.longest + 2 * LONGEST_TAIL, LANES), np.float32)
        self.outputs = np.zeros((guide.longest + 2 * LONGEST_TAIL, BOTH), np.int16)
        self.rewind()

    def audition(self, rows: cython.short[:, :, ::1]) -> tuple[Any, Any]:
        """Play SPAN rows in each lane, from the settled state, to check this player against the core.

        Returns the sound by model, sample and lane, and each lane's count of overloads.
        """
        if (rows.shape[0], rows.shape[1], rows.shape[2]) != (LANES, SPAN, COLUMNS):
            raise ValueError("every lane needs a whole draft")
        drafts = cython.declare(Draft[LANES])
        overloads = cython.declare(cython.float[LANES])
        sound: cython.short[:, :, ::1] = np.zeros((2, PLANE // LANES, LANES), np.int16)
        for lane in range(LANES):
            drafts[lane].count = SPAN
            memcpy(drafts[lane].rows, cython.address(rows[lane, 0, 0]), SPAN * cython.sizeof(drafts[lane].rows[0]))
        self.play(drafts, sound.shape[1], cython.address(sound[0, 0, 0]), overloads)
        return np.asarray(sound), np.array(overloads)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        memset(cython.address(self.settled), 0, cython.sizeof(Registers))
        self.settled.opcode, self.lateness, self.noise_at = PAUSE, 0, 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self) -> cython.void:
        self.settled, self.noise_at = self.ended_registers, self.ended.noise_at
        self.lateness = min(self.ended.time - self.ended.nominal_end, LONGEST_TAIL)
        memcpy(cython.address(self.tail[0]), cython.address(self.ended_tail[0]), 4 * LONGEST_TAIL)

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
        places = cython.declare(Place[LANES])
        registers = cython.declare(Registers[LANES])
        filters: Filters = cython.declare(Filters)
        lane: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for lane in range(LANES):
            places[lane] = Place(time=self.lateness, nominal_end=0, noise_at=self.noise_at, period=1, length=0)
            registers[lane], overloads[lane] = self.settled, 0
        for at in range(min(self.lateness, samples)):
            for lane in range(LANES):
                sound[at * LANES + lane] = self.tail[at]
                sound[PLANE + at * LANES + lane] = self.tail[LONGEST_TAIL + at]
        index: cython.int = 0
        is_unfinished: cython.bint = True
        while is_unfinished:
            count: cython.int = 0
            for lane in range(LANES):
                row: cython.p_const_short = drafts[lane].rows[min(index, drafts[lane].count - 1)]
                self.apply(registers + lane, row)
                wanted: cython.int = self.begin_frame(
                    places + lane, registers + lane, row, cython.address(filters), lane
                )
                count = max(count, wanted if index == 0 else min(wanted, samples - places[lane].time))
            self.excite(places, registers, count)
            _filter(
                cython.address(filters), cython.address(self.inputs[0, 0]), cython.address(self.outputs[0, 0]), count
            )
            if index == 0:
                self.note_tail(places)
            is_unfinished = False
            for lane in range(LANES):
                if places[lane].time < samples:
                    overloads[lane] += filters.overloads[lane] + filters.overloads[LANES + lane]
                self.copy_out(places + lane, lane, samples, sound + lane)
                is_unfinished |= places[lane].time < samples
            if index == 0:
                self.ended, self.ended_registers = places[0], registers[0]
            index += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begin_frame(
        self,
        place: cython.pointer[Place],
        registers: cython.pointer[Registers],
        row: cython.p_const_short,
        filters: cython.pointer[Filters],
        lane: cython.Py_ssize_t,
    ) -> cython.int:
        """Gives how many samples the filter must make for it. A pause has a period of 0."""
        pitch: cython.int = registers.code[PR]
        period: cython.int = NOISE_PERIOD + 1 if row[OP] == PAUSE else pitch + 1 if pitch else NOISE_PERIOD
        place.nominal_end += row[LENGTH]
        place.length = max((place.nominal_end - place.time + period - 1) // period, 1) * period
        place.period = 0 if row[OP] == PAUSE else period if pitch else place.length
        n: cython.int
        for n in range(2 * STAGES):
            weight: cython.float = self.weight[B0 + n][registers.code[B0 + n] - self.low[B0 + n]]
            filters.weight[n][lane] = filters.weight[n][LANES + lane] = weight
        filters.remembers[lane] = filters.remembers[LANES + lane] = pitch > 0
        filters.until[lane] = filters.until[LANES + lane] = place.period
        return place.period

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def excite(
        self, places: cython.pointer[Place], registers: cython.pointer[Registers], count: cython.int
    ) -> cython.void:
        lane: cython.Py_ssize_t
        at: cython.Py_ssize_t
        memset(cython.address(self.inputs[0, 0]), 0, 4 * LANES * max(count, 1))
        for lane in range(LANES):
            amplitude: cython.float = self.amplitudes[registers[lane].code[AM]]
            self.inputs[0, lane] = amplitude
            if places[lane].period and not registers[lane].code[PR]:
                for at in range(count):
                    self.inputs[at, lane] = amplitude * NOISE[(places[lane].noise_at + at) % NOISE_LENGTH]
                places[lane].noise_at = (places[lane].noise_at + places[lane].length + 1) % NOISE_LENGTH

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def note_tail(self, place: cython.pointer[Place]) -> cython.void:
        at: cython.Py_ssize_t
        model: cython.Py_ssize_t
        for at in range(place.nominal_end, min(place.time + place.length, place.nominal_end + LONGEST_TAIL)):
            for model in range(2):
                value: cython.short = 0
                if at < place.time:
                    value = self.tail[model * LONGEST_TAIL + at]
                elif place.period:
                    value = self.outputs[(at - place.time) % place.period, model * LANES]
                self.ended_tail[model * LONGEST_TAIL + at - place.nominal_end] = value

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def copy_out(
        self, place: cython.pointer[Place], lane: cython.Py_ssize_t, samples: cython.int, sound: cython.p_short
    ) -> cython.void:
        source: cython.p_short = cython.address(self.outputs[0, lane])
        end: cython.Py_ssize_t = min(place.time + place.length, samples)
        start: cython.Py_ssize_t = place.time
        at: cython.Py_ssize_t
        for at in range(start, 0 if place.period else end):
            sound[at * LANES] = sound[PLANE + at * LANES] = 0
        while place.period and start < end:
            for at in range(min(place.period, end - start)):
                sound[(start + at) * LANES] = source[at * BOTH]
                sound[PLANE + (start + at) * LANES] = source[at * BOTH + LANES]
            start += place.period
        place.time += place.length


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter(
    given: cython.pointer[Filters], inputs: cython.p_float, outputs: cython.p_short, count: cython.int
) -> cython.void:
    """Adding a huge number and taking it off again rounds a float, and a little less than a half makes that a floor."""
    filters: Filters = given[0]
    past = cython.declare(cython.float[384])
    values = cython.declare(cython.float[BOTH])
    inner = cython.declare(cython.float[BOTH])
    counts = cython.declare(cython.short[BOTH])
    huge: cython.float = 12582912
    bias: cython.float = 0.499
    tiny: cython.float = 1e-9  # keeps a dying sound out of the slow subnormal numbers
    zero: cython.float = 0
    one: cython.float = 1
    limit: cython.float = REAL_LIMIT * REAL_LIMIT
    inner_share: cython.float = 1.0 / 15 / 15  # an inner stage wraps at sixteen times the limit
    widest: cython.float = 8000
    four: cython.float = 4
    at: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    n: cython.Py_ssize_t
    memset(past, 0, cython.sizeof(past))
    memset(filters.overloads, 0, cython.sizeof(filters.overloads))
    for at in range(count):
        if at % NOISE_PERIOD == 0:
            for n in range(2 * STAGES):
                for lane in range(BOTH):
                    past[n * BOTH + lane] *= filters.remembers[lane]
        memcpy(values, inputs + at * LANES, 4 * LANES)
        memcpy(cython.address(values[LANES]), inputs + at * LANES, 4 * LANES)
        for lane in range(LANES):
            value: cython.float = values[lane]
            peak: cython.float = zero
            for n in range(STAGES):
                older: cython.float = past[2 * n * BOTH + lane]
                last: cython.float = past[(2 * n + 1) * BOTH + lane]
                value += (filters.weight[2 * n][lane] * older - bias + huge - huge) + (
                    filters.weight[2 * n + 1][lane] * last - bias + huge - huge
                )
                past[2 * n * BOTH + lane], past[(2 * n + 1) * BOTH + lane] = last, value
                peak += value * value
            values[lane], inner[lane] = value, peak * inner_share
        for lane in range(LANES, BOTH):
            value = values[lane] + tiny
            for n in range(STAGES):
                last = past[(2 * n + 1) * BOTH + lane]
                value += (
                    filters.weight[2 * n][lane] * past[2 * n * BOTH + lane] + filters.weight[2 * n + 1][lane] * last
                )
                past[2 * n * BOTH + lane], past[(2 * n + 1) * BOTH + lane] = last, value
            values[lane], inner[lane] = value, zero
        for lane in range(BOTH):
            inner[lane] = max(inner[lane], values[lane] * values[lane])
        now: cython.float = at
        for lane in range(BOTH):
            inner[lane] = inner[lane] if now < filters.until[lane] else zero
        for lane in range(BOTH):
            filters.overloads[lane] += one if inner[lane] > limit else zero
        for lane in range(BOTH):
            values[lane] = min(values[lane], widest)
        for lane in range(BOTH):
            values[lane] = max(values[lane], -widest)
        for lane in range(BOTH):
            counts[lane] = cython.cast(cython.int, four * values[lane])
        memcpy(outputs + at * BOTH, counts, 2 * BOTH)
    memcpy(given.overloads, filters.overloads, cython.sizeof(filters.overloads))
