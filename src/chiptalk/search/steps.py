# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""Finds the most promising changes, in whole codes, to several parameters at once.

Filter codes hide one another's errors, so that the best move often changes several. This is a damped Gauss-Newton
step (Marquardt, 1963), solved over the integers by a beam through the Cholesky factor, as in a K-best sphere decoder.
"""

import cython
from cython.cimports.chiptalk.search.steps import Beam, Factors, QuadraticModel, Step
from cython.cimports.libc.math import sqrtf

ROUNDING_BIAS = cython.declare(cython.int, 64)  # a cast rounds towards zero, so a change is first moved above zero
LEAST_CURVATURE = cython.declare(cython.double, 1e-9)  # for a parameter that has no effect at all


def best_steps(
    model: cython.pointer[cython.const[QuadraticModel]],
    damping: cython.float,
    wanted: cython.int,
    beam: cython.pointer[Beam],
) -> cython.void:
    """Fill `beam` with up to `wanted` steps, the best first. `damping` holds back long ones."""
    factors: Factors = cython.declare(Factors)
    _factorise(model, damping, cython.address(factors))
    parents: Beam = cython.declare(Beam)
    beam.count = 1
    beam.steps[0].cost = 0
    parameter: cython.int
    parent: cython.int
    later: cython.int
    change: cython.int
    for parameter in range(model.size - 1, -1, -1):  # L is triangular, so each depends only on those after it
        lowest: cython.int = model.lowest[parameter]
        highest: cython.int = model.highest[parameter]
        diagonal: cython.float = factors.lower[parameter][parameter]
        parents = beam[0]
        beam.count = 0
        for parent in range(parents.count):
            step: Step = parents.steps[parent]
            residual: cython.float = factors.centre[parameter]
            for later in range(parameter + 1, model.size):
                residual -= factors.lower[later][parameter] * step.changes[later]
            ideal: cython.float = min(max(residual / diagonal, lowest), highest)
            nearest: cython.int = cython.cast(cython.int, ideal + (ROUNDING_BIAS + 0.5)) - ROUNDING_BIAS
            for change in range(max(nearest - 1, lowest), min(nearest + 1, highest) + 1):
                miss: cython.float = diagonal * change - residual
                step.changes[parameter], step.cost = change, parents.steps[parent].cost + miss * miss
                _insert(beam, cython.address(step), wanted)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _factorise(
    model: cython.pointer[cython.const[QuadraticModel]], damping: cython.float, factors: cython.pointer[Factors]
) -> cython.void:
    """Factor the damped curvature by Cholesky's method, and find the centre by forward substitution."""
    row: cython.int
    column: cython.int
    earlier: cython.int
    for row in range(model.size):
        for column in range(row + 1):
            rest: cython.float = model.curvature[row][column] * (1 + damping if row == column else 1)
            for earlier in range(column):
                rest -= factors.lower[row][earlier] * factors.lower[column][earlier]
            if row == column:
                factors.lower[row][row] = sqrtf(max(rest, LEAST_CURVATURE))
            else:
                factors.lower[row][column] = rest / factors.lower[column][column]
        rest = -model.slope[row]
        for earlier in range(row):
            rest -= factors.lower[row][earlier] * factors.centre[earlier]
        factors.centre[row] = rest / factors.lower[row][row]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _insert(beam: cython.pointer[Beam], step: cython.pointer[Step], wanted: cython.int) -> cython.void:
    """Put the step in its place by cost, and keep the `wanted` cheapest."""
    place: cython.int = beam.count
    while place > 0 and beam.steps[place - 1].cost > step.cost:
        beam.steps[place] = beam.steps[place - 1]
        place -= 1
    if place < wanted:
        beam.steps[place] = step[0]
    beam.count = min(beam.count + 1, wanted)
