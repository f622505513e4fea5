# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""The closed loop: play candidates for a frame from the chip's exact state, and keep the one that costs least.

    cost = squared errors against the target + the player's penalties + price * bits

The search knows nothing of any chip. A chip joins in by subclassing `Player`.
"""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.chiptalk.search.distance import Distance, LaneSums
from cython.cimports.chiptalk.search.lanes import (
    COLUMNS,
    LANES,
    MOST_KNOBS,
    MOST_REACH,
    PLANE,
    SPAN,
    WINDOW,
    Draft,
    Ints,
    Knob,
)
from cython.cimports.chiptalk.search.search import LaneProducts
from cython.cimports.chiptalk.search.steps import Beam, Bowl, best_steps
from cython.cimports.libc.string import memcpy, memmove, memset

# A step of a pass is TUNE, or the number of one of the player's menus. With RETUNE added, the menu's best move is
# tuned before it is judged: a move that changes which frames share a filter seldom wins as it stands.
# HASTY_TUNE takes the most promising turn of the knobs on trust, in half the time.
TUNE, RETUNE = 0, 64
HASTY_TUNE = TUNE + RETUNE
MENU_MASK = cython.declare(cython.int, RETUNE - 1)
LONGEST_TURN = cython.declare(cython.int, 4)  # codes, in one step of tuning
DAMPING = cython.declare(cython.float, 0.07)
HASTY_DAMPING = cython.declare(cython.float, 0.15)
HASTY_BEAM = cython.declare(cython.int, 4)
FORBIDDEN = cython.declare(cython.float, 1e30)


class Player:
    """A chip as the search sees it. It holds the chip's state at the start of the frame that is being fitted."""

    if TYPE_CHECKING:  # the fields are in search.pxd
        deaf_samples: int
        lanes: Any
        lanes_used: int

    def rewind(self) -> cython.void:
        """Go back to the state at the start of the phrase."""

    def play(
        self,
        drafts: cython.pointer[cython.const[Draft]],
        samples: cython.int,
        sound: cython.p_short,
        overloads: cython.p_float,
    ) -> cython.void:
        """Render each lane's draft into `sound`, samples by lanes, and count the samples at which each overloads.

        The sound is not clipped at full scale, so that the distance sees how far over it is. Where two models
        of the chip are heard, the second's sound goes PLANE further on.
        """

    def keep(self) -> cython.void:
        """Go on from the state in which the last `play`, of one row in every lane, ended."""

    def length(self, row: cython.p_const_short) -> cython.int:
        """In samples."""
        return 0

    def bits(self, row: cython.p_const_short) -> cython.int:
        return 0

    def penalty(self, row: cython.p_const_short, start: cython.Py_ssize_t) -> cython.float:
        """For what the distance hears too little of, such as a wrong pitch, in a row that begins at sample `start`."""
        return 0

    def reach(self, draft: cython.pointer[cython.const[Draft]], menu: cython.int) -> cython.int:
        """For how many samples a move from that menu, or TUNE, is heard."""
        return 0

    def knobs(self, draft: cython.pointer[cython.const[Draft]], knobs: cython.pointer[Knob]) -> cython.int:
        """List up to MOST_KNOBS codes to tune for the first row, none of which changes its size. Gives their count."""
        return 0

    def offer(self, menu: cython.int, start: cython.Py_ssize_t) -> cython.void:
        """Make each move of the menu on a `new_move()`. `lanes[0]` has the rows as they are, from sample `start`."""

    def propose(self, menu: cython.int, start: cython.Py_ssize_t, drafts: cython.pointer[Draft]) -> cython.int:
        """Gives the lanes in use."""
        self.lanes, self.lanes_used = drafts, 1
        self.offer(menu, start)
        return self.lanes_used

    def new_move(self) -> cython.pointer[Draft]:
        """The next free lane. A menu that overflows writes over its last move."""
        self.lanes_used = min(self.lanes_used + 1, LANES)
        self.lanes[self.lanes_used - 1] = self.lanes[0]
        return self.lanes + self.lanes_used - 1


class Search:
    """A phrase being fitted, in passes from its start to its end.

    `plan` is a gap buffer: the rows that this pass has done, a gap to grow into, the rows ahead, and then the ending.
    """

    if TYPE_CHECKING:  # the fields are in search.pxd
        current: Any
        drafts: Any
        costs: Any
        overload_penalty: float

    def __init__(
        self, player: Player, distance: Distance, rows: Any, ending: Any, most_rows: int, second_weight: float = 0
    ) -> None:
        """`ending` has the rows that follow the phrase and are not fitted; its last is taken to go on for ever.

        `second_weight` is that of a second model's errors, against 1 for the first's.
        """
        self.models = 2 if second_weight else 1
        self.model_scales = [(weight / (1 + second_weight)) ** 0.5 for weight in (1, second_weight)]
        self.player, self.distance = player, distance
        self.done, self.ahead, self.end = len(rows), most_rows + 1, most_rows + 1
        gap = np.zeros((self.end - len(rows), COLUMNS), np.int16)
        self.plan = np.vstack([rows, gap, ending, np.tile(ending[len(ending) - 1], (SPAN, 1))]).astype(np.int16)
        self.sound = np.zeros((self.models * (WINDOW + MOST_REACH), LANES), np.int16)
        self.errors = np.zeros(self.models * (MOST_REACH // distance.hop + 1) * distance.terms * LANES, np.float32)
        self.probe_direction, self.most_bits = 1, 2**62
        self.rewind()

    @property
    def rows(self) -> Any:
        return np.vstack([self.plan[: self.done], self.plan[self.ahead : self.end]])

    @property
    def rows_ahead(self) -> int:
        return self.end - self.ahead

    @property
    def past(self) -> Any:
        """The last WINDOW samples of the rows that are done, by lanes."""
        return np.array(self.sound[:WINDOW])

    def rewind(self) -> None:
        """Start a pass."""
        self.ahead -= self.done
        memmove(cython.address(self.plan[self.ahead, 0]), cython.address(self.plan[0, 0]), self.done * 2 * COLUMNS)
        self.done = self.position = self.bits_done = self.bits_ahead = 0
        index: cython.Py_ssize_t
        for index in range(self.ahead, self.end):
            self.bits_ahead += self.player.bits(cython.address(self.plan[index, 0]))
        self.sound[:, :] = 0
        self.player.rewind()

    def run(self, steps: Ints, frames: cython.int, price: cython.float) -> None:
        """Take the steps on each of the next frames, at that price for a bit."""
        self.price = price
        index: cython.Py_ssize_t
        with cython.nogil:
            while frames > 0 and self.ahead < self.end:
                self.look_ahead()
                for index in range(steps.shape[0]):
                    self.improve(steps[index])
                self.advance()
                frames -= 1

    def improve(self, step: cython.int) -> cython.void:
        if step & MENU_MASK:
            self.choose(step & MENU_MASK, step > MENU_MASK)
        else:
            draft: Draft = self.current
            self.tune(cython.address(draft), self.player.reach(cython.address(draft), 0), FORBIDDEN, step > 0)
            self.adopt(cython.address(draft))

    def choose(self, menu: cython.int, retune: cython.bint) -> cython.void:
        """Make the best move on a menu, if it is better than none."""
        self.fill_lanes(cython.address(self.current))
        count: cython.int = self.player.propose(menu, self.position, self.drafts)
        if count < 2:
            return
        reach: cython.int = 0
        lane: cython.int
        for lane in range(count):
            reach = max(reach, self.player.reach(self.drafts + lane, menu))
        self.evaluate(reach)
        bits_now: cython.int = self.draft_bits(self.drafts)
        spare: cython.longlong = max(self.most_bits - self.bits_done - self.bits_ahead, 0)
        for lane in range(1, count):
            no_room: cython.bint = self.drafts[lane].count - SPAN > self.ahead - self.done
            if no_room or self.draft_bits(self.drafts + lane) - bits_now > spare:
                self.costs[lane] = FORBIDDEN
        lane = self.cheapest(1, count)
        draft: Draft = self.drafts[lane]
        cost: cython.float = self.costs[lane]
        cost_now: cython.float = self.costs[0]
        at_stake: cython.float = self.price * abs(self.draft_bits(cython.address(draft)) - bits_now)
        if retune and cost < cost_now + at_stake:
            cost = self.tune(cython.address(draft), reach, cost, False)
        if cost < cost_now:
            self.adopt(cython.address(draft))

    def tune(
        self, draft: cython.pointer[Draft], reach: cython.int, cost: cython.float, hasty: cython.bint
    ) -> cython.float:
        """Turn each knob in a lane of its own, and then try the combinations that those results promise most of.

        Improves `draft` in place, and gives its new cost, or `cost` if it has no knobs. A hasty step's is unknown.
        """
        knobs = cython.declare(Knob[MOST_KNOBS])
        bowl: Bowl = cython.declare(Bowl)
        bowl.size = self.player.knobs(draft, knobs)
        if bowl.size == 0:
            return cost
        origin: Draft = draft[0]
        self.fill_lanes(draft)
        self.probe_direction = -self.probe_direction
        turn = cython.declare(cython.int[MOST_KNOBS])
        knob: cython.int
        for knob in range(bowl.size):
            code: cython.int = origin.rows[knobs[knob].row][knobs[knob].column]
            bowl.lowest[knob] = max(knobs[knob].low - code, -LONGEST_TURN)
            bowl.highest[knob] = min(knobs[knob].high - code, LONGEST_TURN)
            turn[knob] = 1 if code <= knobs[knob].low else -1 if code >= knobs[knob].high else self.probe_direction
            self.drafts[knob + 1].rows[knobs[knob].row][knobs[knob].column] += turn[knob]
        self.evaluate(reach)
        lane: cython.int = self.cheapest(0, bowl.size + 1)
        draft[0], cost = self.drafts[lane], self.costs[lane]

        _measure_bowl(cython.address(self.errors[0]), self.error_count, turn, cython.address(bowl))
        beam: Beam = cython.declare(Beam)
        if hasty:
            best_steps(cython.address(bowl), HASTY_DAMPING, HASTY_BEAM, cython.address(beam))
            draft[0] = origin
            _turn_knobs(draft, knobs, bowl.size, beam.steps[0].turns)
            return cost
        best_steps(cython.address(bowl), DAMPING, LANES, cython.address(beam))
        self.fill_lanes(cython.address(origin))
        for lane in range(beam.count):
            _turn_knobs(self.drafts + lane, knobs, bowl.size, beam.steps[lane].turns)
        self.evaluate(reach)
        lane = self.cheapest(0, beam.count)
        if self.costs[lane] < cost:
            draft[0], cost = self.drafts[lane], self.costs[lane]
        return cost

    def evaluate(self, reach: cython.int) -> cython.void:
        """Set `errors` and `costs` for the drafts, from the windows that end within `reach` samples."""
        hop: cython.int = self.distance.hop
        first: cython.Py_ssize_t = max((self.position + self.player.deaf_samples - WINDOW // 2 + hop) // hop, 0)
        last: cython.Py_ssize_t = (self.position + min(reach, MOST_REACH) - WINDOW // 2) // hop
        samples: cython.int = last * hop + WINDOW // 2 - self.position
        lane: cython.Py_ssize_t
        sums: LaneSums = cython.declare(LaneSums)
        self.player.play(self.drafts, samples, cython.address(self.sound[WINDOW, 0]), sums.lane)

        for lane in range(LANES):
            sums.lane[lane] *= self.overload_penalty
        errors: cython.p_float = cython.address(self.errors[0])
        self.error_count = 0
        moment: cython.Py_ssize_t
        index: cython.Py_ssize_t
        model: cython.int
        for model in range(self.models):
            first_error: cython.Py_ssize_t = self.error_count * LANES
            for moment in range(first, last + 1):
                window: cython.p_short = cython.address(self.sound[moment * hop + WINDOW // 2 - self.position, 0])
                self.distance.compare(window + model * PLANE, moment, errors + self.error_count * LANES)
                self.error_count += self.distance.terms
            scale: cython.float = self.model_scales[model]
            for index in range(first_error, self.error_count * LANES if self.models > 1 else 0):
                errors[index] *= scale
        for index in range(self.error_count):
            for lane in range(LANES):
                sums.lane[lane] += errors[index * LANES + lane] * errors[index * LANES + lane]

        for lane in range(LANES):
            cost: cython.float = sums.lane[lane] + self.price * self.draft_bits(self.drafts + lane)
            start: cython.Py_ssize_t = self.position
            for index in range(self.drafts[lane].count):
                cost += self.player.penalty(self.drafts[lane].rows[index], start)
                start += self.player.length(self.drafts[lane].rows[index])
            self.costs[lane] = cost

    def cheapest(self, first: cython.int, end: cython.int) -> cython.int:
        best: cython.int = first
        lane: cython.int
        for lane in range(first + 1, end):
            if self.costs[lane] < self.costs[best]:
                best = lane
        return best

    def fill_lanes(self, draft: cython.pointer[cython.const[Draft]]) -> cython.void:
        lane: cython.int
        for lane in range(LANES):
            self.drafts[lane] = draft[0]

    def draft_bits(self, draft: cython.pointer[cython.const[Draft]]) -> cython.int:
        total: cython.int = 0
        index: cython.int
        for index in range(draft.count):
            total += self.player.bits(draft.rows[index])
        return total

    def look_ahead(self) -> cython.void:
        self.current.count = SPAN
        memcpy(self.current.rows, cython.address(self.plan[self.ahead, 0]), SPAN * 2 * COLUMNS)

    def adopt(self, draft: cython.pointer[cython.const[Draft]]) -> cython.void:
        self.bits_ahead += self.draft_bits(draft) - self.draft_bits(cython.address(self.current))
        self.ahead += SPAN - draft.count
        memcpy(cython.address(self.plan[self.ahead, 0]), draft.rows, draft.count * 2 * COLUMNS)
        self.look_ahead()

    def advance(self) -> cython.void:
        """Settle the first row: the chip plays it, and its sound becomes the past of every lane."""
        length: cython.int = self.player.length(self.current.rows[0])
        overloads: LaneSums = cython.declare(LaneSums)
        self.fill_lanes(cython.address(self.current))
        self.player.play(self.drafts, length, cython.address(self.sound[WINDOW, 0]), overloads.lane)
        self.player.keep()
        model: cython.int
        for model in range(self.models):
            past: cython.p_short = cython.address(self.sound[0, 0]) + model * PLANE
            memmove(past, past + length * LANES, WINDOW * 2 * LANES)
        memcpy(cython.address(self.plan[self.done, 0]), self.current.rows, 2 * COLUMNS)
        bits: cython.int = self.player.bits(self.current.rows[0])
        self.bits_done, self.bits_ahead = self.bits_done + bits, self.bits_ahead - bits
        self.done, self.ahead, self.position = self.done + 1, self.ahead + 1, self.position + length


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _turn_knobs(
    draft: cython.pointer[Draft], knobs: cython.pointer[Knob], count: cython.int, turns: cython.p_int
) -> cython.void:
    knob: cython.int
    for knob in range(count):
        draft.rows[knobs[knob].row][knobs[knob].column] += turns[knob]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _measure_bowl(
    errors: cython.p_const_float, count: cython.int, turn: cython.p_int, bowl: cython.pointer[Bowl]
) -> cython.void:
    """Lane 0 has the errors as they are, and lane n + 1 has them with knob n turned by `turn[n]`."""
    products: LaneProducts = cython.declare(LaneProducts)
    change: LaneSums = cython.declare(LaneSums)
    memset(cython.address(products), 0, cython.sizeof(products))
    index: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    other: cython.Py_ssize_t
    for index in range(count):
        for lane in range(LANES):
            change.lane[lane] = errors[index * LANES + lane] - errors[index * LANES]
        change.lane[0] = errors[index * LANES]
        for other in range(1, bowl.size + 1):
            factor: cython.float = change.lane[other]
            for lane in range(LANES):
                products.of[other][lane] += factor * change.lane[lane]
    for other in range(bowl.size):
        bowl.slope[other] = products.of[other + 1][0] * turn[other]
        for lane in range(bowl.size):
            bowl.curvature[other][lane] = products.of[other + 1][lane + 1] * turn[other] * turn[lane]
