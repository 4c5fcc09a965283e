"""Whether a problem may have several local optima, and where else to start if it has."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.pareto.crowding import thin
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.scalarization.scales import Scales
from moolab.algorithms.scalarization.solver import ROUNDING, STRIDE, Solution, Solver, best_of
from moolab.core.inputs import Floats
from moolab.core.sampling import latin_hypercube
from moolab.run.context import Run

#: Convexity is tested on so many lines, at so many points of each.
LINES, POINTS = 6, 7
#: Two solutions are different local optima if their values differ by this many tolerances.
APART = 100
OFF_CENTRE = 0.1  #: a share of the way to a random design, which leaves any stationary point
REMEMBERED = 100  #: local solutions that are kept as starts


def looks_convex(model: Model, X: Floats, scales: Scales) -> bool:
    """Whether, on lines from the designs `X` and at random, no function bends the wrong way.

    Then every local optimum is global. Objectives and inequalities may bend up, equalities not at all.
    """
    ranges = np.concatenate([scales.f, scales.g, scales.h])
    equality = np.arange(len(ranges)) >= len(ranges) - len(scales.h)
    ends = np.vstack([X[: LINES // 2], scatter(model.run, X, scales.x, 2 * LINES)])
    for a, b in zip(ends[:LINES], ends[-LINES:], strict=True):
        values = model.rows(model.space.repair(np.linspace(a, b, POINTS)))
        works = np.flatnonzero(np.isfinite(values).all(axis=1))
        if (np.diff(works) > 1).any():  # failures cut the line in two
            return False
        if len(values := values[works]) <= 2:
            continue
        bends = np.diff(values, 2, axis=0) / (ranges + np.ptp(values, axis=0))
        if (np.where(equality, np.abs(bends), -bends) > ROUNDING + 4 * scales.error).any():
            return False
    return True


def is_better_optimum(one: Solution, other: Solution, solver: Solver) -> bool:
    """Whether both are local optima, and `one` is clearly the better."""
    solved = one.status == other.status == "solved"
    return solved and one.value < other.value - APART * solver.tolerance


def restart(solver: Solver, tries: list[Solution], n: int, X: Floats) -> None:
    """Add `n` scouts to `tries`. Every other one keeps about half of the best design so far."""
    run = solver.model.run
    for i, x in enumerate(scatter(run, X, solver.scales.x, n)):
        if i % 2:
            kept = run.rng.permutation(len(x)) < len(x) // 2
            x = np.where(kept, best_of(tries).x, x)
        tries.append(solver.scout(x))


def mirror(solver: Solver, tries: list[Solution], n: int, X: Floats) -> None:
    """Add up to `n` scouts from near the best design, each with one variable on its other side."""
    run = solver.model.run
    low, high = _region(run, X, solver.scales.x)
    for i in run.rng.permutation(np.flatnonzero(solver.free))[:n]:
        x = best_of(tries).x
        x = x + OFF_CENTRE * (run.rng.uniform(low, high) - x)
        x[i] = low[i] + high[i] - x[i]
        tries.append(solver.scout(run.space.repair(x)))


def scatter(run: Run, X: Floats, ranges: Floats, n: int) -> Floats:
    """`n` seeded starts all over the bounds, or around the designs `X` where those are infinite."""
    if not n:
        return X[:0]
    low, high = _region(run, X, ranges)
    return run.space.repair(low + latin_hypercube(n, len(ranges), run.rng) * (high - low))


def _region(run: Run, X: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    lower, upper = run.space.bounds.T
    low = np.where(np.isfinite(lower), lower, X.min(axis=0) - STRIDE * ranges)
    return low, np.where(np.isfinite(upper), upper, X.max(axis=0) + STRIDE * ranges)


def remember(X: Floats, solutions: list[Solution], model: Model) -> Floats:
    """The designs worth keeping in mind, of `X` and some solutions: the nondominated ones."""
    X = np.vstack([X, *(s.x for s in solutions if s.feasible)])
    F = model.population(X, range(len(X))).F
    best = np.flatnonzero(nondominated(F))
    return X[best[thin(F[best], REMEMBERED)]]
