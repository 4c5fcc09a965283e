"""Where a first population comes from."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats, Seed, check_count, check_option
from moolab.core.problem import Problem
from moolab.core.space import Space


def random_cube(n: int, dimensions: int, rng: np.random.Generator) -> Floats:
    return rng.random((n, dimensions))


def latin_hypercube(n: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """Points of the unit cube with exactly one in each of `n` equal slices of every axis."""
    slices = rng.permuted(np.tile(np.arange(n), (dimensions, 1)), axis=1).T
    return (slices + rng.random((n, dimensions))) / max(n, 1)


PLANS = {"random": random_cube, "lhs": latin_hypercube}


def sample(problem: Problem, n: int, plan: str = "random", *, seed: Seed = None) -> Floats:
    """`n` designs within the bounds: uniformly "random", or "lhs" for a Latin hypercube.

    >>> line = Problem(lambda x: [x[0], -x[0]], bounds=[(0, 3)], integer=True)
    >>> sorted(sample(line, 4, "lhs").ravel().tolist())
    [0.0, 1.0, 2.0, 3.0]
    """
    check_option(plan, "plan", PLANS)
    rng = np.random.default_rng(seed)
    return problem.space.decode(first_designs(plan, check_count(n, "n"), problem.space, rng))


def first_designs(initial: Any, n: int, space: Space, rng: np.random.Generator) -> Floats:
    """`n` designs by a named plan; or the user's own, topped up at random if they are too few."""
    if isinstance(initial, str):
        return space.from_unit(PLANS[initial](n, len(space), rng))
    own = space.admit(initial, "initial")
    return np.vstack([own, first_designs("random", max(n - len(own), 0), space, rng)])


def frozen_start(initial: Any) -> Any:
    """The setting `initial`, checked, and copied so that later changes to it have no effect."""
    if isinstance(initial, str):
        return check_option(initial, "initial", PLANS)
    if hasattr(initial, "columns"):
        return initial.copy()
    try:
        return tuple(tuple(row) for row in np.array(initial, dtype=object).tolist())
    except TypeError:
        raise ValueError(
            f"initial must be 'random', 'lhs' or a table with a row per design, not {initial!r:.80}"
        ) from None
