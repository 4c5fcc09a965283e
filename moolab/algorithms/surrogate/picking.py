"""Choosing, among cheap candidates, the few designs that deserve a real evaluation."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.surrogate.forecast import best_samples, separation
from moolab.core.inputs import Floats, Mask
from moolab.core.population import Population
from moolab.run.context import Run

#: A design this close to an evaluated one, with each variable's range as 1, would teach nothing.
TOO_CLOSE = 1e-4
#: A predicted gain that costs over 1 / STEEP times as much elsewhere is the model's error, not a trade-off.
STEEP = 0.003
#: A front whose range is below this share of all the samples' has none to speak of.
NO_RANGE = 1e-3

#: The random search starts from this many designs anywhere, and as many near good samples.
FIRST_TRIES = 300
#: Its box is this much too wide on each side, so that some designs land on the bounds.
OVERSHOOT = 0.15
#: For each radius it then keeps the best few, and tries more around them.
RADII, KEPT, MORE_TRIES = (0.1, 0.03, 0.01), 8, 150
#: A try moves at least this share of the variables, and gives an integer this much more range.
MOVED_SHARE, INTEGER_REACH = 0.4, 3
#: The emptiest place is the best of this many.
EMPTY_TRIES = 1000


def is_new(X: Floats, seen: Floats, run: Run) -> Mask:
    apart = separation(X, seen, run).min(axis=1, initial=np.inf)
    return apart > (0 if run.space.integer.all() else TOO_CLOSE)


def front_scale(seen: Population, *more: Floats) -> tuple[Floats, Floats]:
    """The ideal point and the ranges of the best that is known. A range of 0 gives way to a wider one."""
    worked = seen.F[np.isfinite(seen.violation)]
    known = np.vstack([best_of(seen).F, *more])
    best = known[nondominated(known)] if len(known) else worked
    span, whole = np.ptp(best, axis=0), np.ptp(worked, axis=0)
    return best.min(axis=0), np.where(span > NO_RANGE * whole, span, np.where(whole > 0, whole, 1))


def widest_gaps(
    candidates: Population, seen: Population, n: int, run: Run
) -> list[tuple[int, float]]:
    """Up to `n` candidates with their gaps: each is the farthest, as predicted, from the evaluated
    front and the earlier picks."""
    from scipy.spatial.distance import cdist

    front = best_of(seen).F
    ideal, span = front_scale(seen, candidates.F)
    points, known = (candidates.F - ideal) / span, (front - ideal) / span
    everything = np.vstack([points, known])
    # Add a little of every objective to each. A candidate that gains almost nothing in one objective,
    # and loses much in another, is then dominated.
    tilted = everything + STEEP * everything.sum(axis=1, keepdims=True)
    worthwhile = nondominated(tilted)[: len(points)]
    # `initial` caps a gap at 1, the front's range. It is also the gap while no front is known.
    gap = cdist(points, known).min(axis=1, initial=1.0)
    gap[~(worthwhile & is_new(candidates.X, seen.X, run))] = 0
    picks: list[tuple[int, float]] = []
    while len(picks) < n and gap.max(initial=0) > 0:
        i = int(gap.argmax())
        picks.append((i, float(gap[i])))
        gap = np.minimum(gap, np.linalg.norm(points - points[i], axis=1))
    return picks


def highest(score: Callable[[Floats], Floats], seen: Population, run: Run) -> tuple[Floats, float]:
    """The new design with the highest score found, by ever finer random search, and that score."""

    def best_few(X: Floats) -> tuple[Floats, Floats]:
        X = run.problem.repaired(X)
        values = np.where(is_new(X, seen.X, run), score(X), -np.inf)
        best = np.argsort(-values, kind="stable")[:KEPT]
        return X[best], values[best]

    better_half = best_samples(seen, (len(seen) + 1) // 2)
    shares = run.rng.uniform(-OVERSHOOT, 1 + OVERSHOOT, (FIRST_TRIES, len(run.space)))
    anywhere = run.space.from_unit(shares)
    nearby = _around(better_half.X, FIRST_TRIES, RADII[0], run)
    X, values = best_few(np.vstack([anywhere, nearby]))
    for radius in RADII:
        X, values = best_few(np.vstack([X, _around(X, MORE_TRIES, radius, run)]))
    return X[0], float(values[0])


def _around(centres: Floats, n: int, radius: float, run: Run) -> Floats:
    X = centres[run.rng.integers(len(centres), size=n)]
    steps = run.rng.normal(0, radius, X.shape)
    moved = run.rng.random(X.shape) < max(MOVED_SHARE, 1 / X.shape[1])
    return run.space.repair(
        X + steps * moved * (run.space.width + INTEGER_REACH * run.space.integer)
    )


def emptiest(seen: Floats, run: Run) -> Floats:
    """A design far from all evaluated ones; no row at all if there seems to be no other left."""
    X = run.problem.repaired(run.space.from_unit(run.rng.random((EMPTY_TRIES, len(run.space)))))
    apart = separation(X, seen, run).min(axis=1)
    return X[[apart.argmax()] if apart.max() > 0 else []]
