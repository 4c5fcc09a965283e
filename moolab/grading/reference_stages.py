"""What can stand in for the stages of a student's NSGA-II, and the problem that its checks run.

Each stage leaves its work to the package's own operator, so an answer that calls one is flagged.
Crossover and mutation take one design, or a whole table of them, as a student's may.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from moolab.algorithms.evolution.crossover import SBX
from moolab.algorithms.evolution.mutation import PolynomialMutation
from moolab.algorithms.evolution.selection import crowded_tournament
from moolab.algorithms.pareto.crowding import crowding_by_rank
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.core.inputs import Floats, Indices

STEEPNESS, BEST = 5, 0.3  #: of the problem; the best value is a share of a variable's range


def tournament(rank: ArrayLike, crowding: ArrayLike, n: int, rng: Generator) -> Indices:
    return crowded_tournament(rank, crowding, n, rng)


def crossover(
    a: ArrayLike, b: ArrayLike, lower: ArrayLike, upper: ArrayLike, eta: float, rng: Generator
) -> tuple[Floats, Floats]:
    sbx, (A, B) = SBX(eta, probability=1), np.array([a, b], dtype=float)
    beta = sbx.draw(np.atleast_2d(A).shape, rng).reshape(A.shape)
    return sbx.apply(A, B, beta, np.asarray(lower), np.asarray(upper))


def mutate(
    x: ArrayLike, lower: ArrayLike, upper: ArrayLike, eta: float, rate: float, rng: Generator
) -> Floats:
    mutation, X = PolynomialMutation(eta, rate), np.array(x, dtype=float)
    return mutation.apply(X, *mutation.draw(X.shape, rng), np.asarray(lower), np.asarray(upper))


def rank_and_crowding(F: ArrayLike) -> tuple[Indices, Floats]:
    rank = ranks(F)
    return rank, crowding_by_rank(np.asarray(F, dtype=float), rank)


def select_survivors(F: ArrayLike, n: int) -> Indices:
    return nsga2_survivors(F, n)


def bounds(n_var: int) -> tuple[Floats, Floats]:
    """Of the problem: no two variables have the same range, and none has 0 to 1."""
    widths = 2.0 + np.arange(n_var)
    lower = np.where(np.arange(n_var) % 2, -2, 1) * widths
    return lower, lower + widths


def evaluate(X: ArrayLike) -> Floats:
    """Two objectives, whose front is the line from (0, 1) to (1, 0).

    The first variable says where along it a design lies, and the others how far behind it. Their
    best values are inside the bounds, so that no way of keeping to those has an advantage.
    """
    lower, upper = bounds(np.shape(X)[-1])
    along, *others = ((np.asarray(X, dtype=float) - lower) / (upper - lower)).T
    behind = STEEPNESS * sum(abs(share - BEST) for share in others)
    return np.array([along + behind, 1 - along + behind]).T


REFERENCES: dict[str, Callable[..., Any]] = {
    f.__name__: f
    for f in (tournament, crossover, mutate, rank_and_crowding, select_survivors, evaluate)
}
