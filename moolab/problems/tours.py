"""A problem whose designs are permutations."""

from __future__ import annotations

from functools import cache, partial
from itertools import combinations
from typing import Any

import moocore
import numpy as np

from moolab.algorithms.simplex import spread_out
from moolab.core.inputs import Floats, Indices, check_count
from moolab.core.permutation import Permutation
from moolab.core.problem import Problem

#: Cities lie in a square with sides of this length.
SIDE = 1000
#: The exact front takes over twice as long with each city, so it is known for at most this many.
MOST_FOR_A_FRONT = 13


def _legs(n: int, seed: int) -> Floats:
    """`legs[a, b]` is the pair of costs from city a to city b."""
    places = SIDE * np.random.default_rng(seed).random((n, 2, 2))  # city, map, coordinate
    return np.rint(np.linalg.norm(places[:, None] - places, axis=-1))


def _tour_costs(legs: Floats, tours: Indices) -> Floats:
    return legs[tours, np.roll(tours, -1, axis=1)].sum(axis=1)


def _best(costs: list[Floats]) -> Floats:
    F = np.concatenate(costs)
    return F[moocore.is_nondominated(F, keep_weakly=False)]


@cache
def _exact_front(n: int, seed: int) -> Floats:
    """Held and Karp's recursion, with a front in place of each least cost.

    `paths[visited][last]` has the nondominated costs from city 0 through `visited`, ending at `last`.
    """
    legs, cities = _legs(n, seed), range(1, n)
    paths: dict[frozenset[int], dict[int, Floats]] = {frozenset(): {0: np.zeros((1, 2))}}

    def onward(visited: frozenset[int], city: int) -> Floats:
        return _best([F + legs[last, city] for last, F in paths[visited].items()])

    for size in cities:
        for visited in map(frozenset, combinations(cities, size)):
            paths[visited] = {last: onward(visited - {last}, last) for last in visited}
    return np.unique(onward(frozenset(cities), 0), axis=0)


def _front(n_var: int, seed: int, n: int) -> Floats:
    return spread_out(_exact_front(n_var, seed), n)


def tsp(n_var: int = 12, seed: int = 0) -> Problem:
    """A travelling salesman visits each of `n_var` cities and returns, in little distance and time.

    A leg's two costs are its lengths, rounded, on two unrelated maps that are drawn from `seed`.
    """
    n, seed = check_count(n_var, "n_var", 2), check_count(seed, "seed")
    return Problem(
        partial(_tour_costs, _legs(n, seed)),
        Permutation(n),
        vectorized=True,
        name="tsp",
        objectives=["distance", "time"],
        front=partial(_front, n, seed) if n <= MOST_FOR_A_FRONT else None,
    )


PROBLEMS: dict[str, Any] = {"tsp": tsp}
