"""Reference fronts for two objectives, where no formula gives evenly spread points."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Floats, Indices
from moolab.core.problem import Problem


def evenly(F: Floats, n: int) -> Indices:
    """Up to `n` rows of a dense front, evenly spaced along it. Gaps in the front take up none."""
    order = np.unique(F, axis=0, return_index=True)[1]
    steps = np.linalg.norm(np.diff(F[order], axis=0) / np.ptp(F, axis=0), axis=1)
    along = np.concatenate([[0], np.cumsum(np.minimum(steps, 1 / n))])
    picks = np.searchsorted(along, np.linspace(0, along[-1], n))
    return order[np.unique(picks)]


def path(n: int, *corners: Any) -> Floats:
    """Enough designs, along straight lines between the corners, to pick `n` points from."""
    return np.vstack([np.linspace(a, b, max(20 * n, 500)) for a, b in pairwise(corners)])


def best_along(problem: Problem, X: Floats, n: int) -> Floats:
    """`n` evenly spaced points of the front of `X`, a dense sample that holds the efficient set."""
    F = problem.evaluate(X)
    F = F[nondominated(F)]
    return F[evenly(F, n)]


def searched(make: Callable[[], Problem], per_axis: int, n: int) -> Floats:
    """`n` points of a front that is searched for once, from a grid of `per_axis` values a variable."""
    F = _dense_front(make, per_axis)
    return F[evenly(F, n)]


@cache
def _dense_front(make: Callable[[], Problem], per_axis: int, rounds: int = 40) -> Floats:
    """A dense front, by trying ever smaller steps around the best designs of a grid."""
    problem = make()
    rng, space, X = np.random.default_rng(0), problem.space, _grid(problem, per_axis)
    for radius in np.geomspace(0.02, 2e-5, rounds):
        X, F = _best(problem, X)
        centres = np.resize(X[evenly(F, 2000)], (10_000, X.shape[1]))
        steps = rng.normal(0, radius, centres.shape) * (rng.random(centres.shape) < 0.6)
        X = np.vstack(
            [X[evenly(F, 20_000)], space.repair(centres + steps * np.ptp(space.bounds, 1))]
        )
    return _best(problem, X)[1]


def _best(problem: Problem, X: Floats) -> tuple[Floats, Floats]:
    X = X[problem.violation(X) == 0]
    F = problem.evaluate(X)
    best = nondominated(F)
    return X[best], F[best]


def _grid(problem: Problem, per_axis: int) -> Floats:
    """Every design of a regular grid over the bounds."""
    axes = [np.linspace(low, high, per_axis) for low, high in problem.bounds]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, problem.n_var)
