# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""Which whole-number turns of several knobs at once promise the most.

Filter codes hide one another's errors, so that the best move often changes several. This is a damped Gauss-Newton
step (Marquardt, 1963), solved over the integers by a beam through the Cholesky factor, as in a K-best sphere decoder.
"""

import cython
from cython.cimports.chiptalk.search.steps import Beam, Bowl, Factors, Step
from cython.cimports.libc.math import sqrtf


def best_steps(
    bowl: cython.pointer[cython.const[Bowl]], damping: cython.float, wanted: cython.int, beam: cython.pointer[Beam]
) -> cython.void:
    """Fill `beam` with up to `wanted` steps, the best first. `damping` holds back long ones."""
    factors: Factors = cython.declare(Factors)
    _factorise(bowl, damping, cython.address(factors))
    parents: Beam = cython.declare(Beam)
    beam.count = 1
    beam.steps[0].cost = 0
    knob: cython.int
    parent: cython.int
    later: cython.int
    turn: cython.int
    for knob in range(bowl.size - 1, -1, -1):
        parents = beam[0]
        beam.count = 0
        for parent in range(parents.count):
            step: Step = parents.steps[parent]
            pull: cython.float = factors.centre[knob]
            for later in range(knob + 1, bowl.size):
                pull -= factors.lower[later][knob] * step.turns[later]
            ideal: cython.float = min(max(pull / factors.lower[knob][knob], bowl.lowest[knob]), bowl.highest[knob])
            nearest: cython.int = cython.cast(cython.int, ideal + 64.5) - 64
            for turn in range(max(nearest - 1, bowl.lowest[knob]), min(nearest + 1, bowl.highest[knob]) + 1):
                miss: cython.float = factors.lower[knob][knob] * turn - pull
                step.turns[knob], step.cost = turn, parents.steps[parent].cost + miss * miss
                _insert(beam, cython.address(step), wanted)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _factorise(
    bowl: cython.pointer[cython.const[Bowl]], damping: cython.float, factors: cython.pointer[Factors]
) -> cython.void:
    """Find L and c such that the damped cost is |L'x - c|^2 plus a constant."""
    row: cython.int
    column: cython.int
    earlier: cython.int
    for row in range(bowl.size):
        for column in range(row + 1):
            rest: cython.float = bowl.curvature[row][column] * (1 + damping if row == column else 1)
            for earlier in range(column):
                rest -= factors.lower[row][earlier] * factors.lower[column][earlier]
            if row == column:
                factors.lower[row][row] = sqrtf(max(rest, 1e-9))  # a knob may have no effect at all
            else:
                factors.lower[row][column] = rest / factors.lower[column][column]
        rest = -bowl.slope[row]
        for earlier in range(row):
            rest -= factors.lower[row][earlier] * factors.centre[earlier]
        factors.centre[row] = rest / factors.lower[row][row]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _insert(beam: cython.pointer[Beam], step: cython.pointer[Step], wanted: cython.int) -> cython.void:
    place: cython.int = beam.count
    while place > 0 and beam.steps[place - 1].cost > step.cost:
        beam.steps[place] = beam.steps[place - 1]
        place -= 1
    if place < wanted:
        beam.steps[place] = step[0]
    beam.count = min(beam.count + 1, wanted)
