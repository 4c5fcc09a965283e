"""Choosing, among cheap candidates, the few designs that deserve a real evaluation."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.algorithms.surrogate.forecast import separation
from moolab.core.inputs import Floats, Mask
from moolab.core.population import Population
from moolab.run.context import Run

#: A design this close to an evaluated one, with each variable's range as 1, would teach nothing.
TOO_CLOSE = 1e-4
#: A predicted gain that costs over 1 / STEEP times as much elsewhere is the model's error, not a trade-off.
STEEP = 0.003


def is_new(X: Floats, seen: Floats, run: Run) -> Mask:
    apart = separation(X, seen, run).min(axis=1, initial=np.inf)
    return apart > (0 if run.space.integer.all() else TOO_CLOSE)


def front_scale(seen: Population, *more: Floats) -> tuple[Floats, Floats]:
    """The ideal point and the ranges of the best that is known. A range of 0 gives way to a wider one."""
    worked = seen.F[np.isfinite(seen.violation)]
    known = np.vstack([best_of(seen).F, *more])
    best = known[nondominated(known)] if len(known) else worked
    span, whole = np.ptp(best, axis=0), np.ptp(worked, axis=0)
    return best.min(axis=0), np.where(span > 1e-3 * whole, span, np.where(whole > 0, whole, 1))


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
    worthwhile = nondominated(everything + STEEP * everything.sum(axis=1, keepdims=True))[
        : len(points)
    ]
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
    space, rng = run.space, run.rng
    good = seen.X[nsga2_survivors(seen.F, (len(seen) + 1) // 2, violation=seen.violation)]
    anywhere = space.from_unit(
        rng.uniform(-0.15, 1.15, (300, len(space)))
    )  # some land on the bounds
    X = np.vstack([anywhere, _around(good, 300, 0.1, run)])
    for radius in (0.1, 0.03, 0.01, None):
        values = np.where(is_new(X, seen.X, run), score(X), -np.inf)
        best = np.argsort(-values, kind="stable")[:8]
        if radius:
            X = np.vstack([X[best], _around(X[best], 150, radius, run)])
    return X[best[0]], float(values[best[0]])


def _around(centres: Floats, n: int, radius: float, run: Run) -> Floats:
    X = centres[run.rng.integers(len(centres), size=n)]
    moves = run.rng.normal(0, radius, X.shape) * (
        run.rng.random(X.shape) < max(0.4, 1 / X.shape[1])
    )
    return run.space.repair(X + moves * (run.space.width + 3 * run.space.integer))


def emptiest(seen: Floats, run: Run) -> Floats:
    """A design far from all evaluated ones; no row at all if there seems to be no other left."""
    X = run.space.from_unit(run.rng.random((1000, len(run.space))))
    apart = separation(X, seen, run).min(axis=1)
    return X[[apart.argmax()] if apart.max() > 0 else []]
