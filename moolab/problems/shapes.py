"""Small smooth problems, each with one feature that troubles some method."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from moolab.algorithms.simplex import even_weights
from moolab.core.inputs import Floats, check_number
from moolab.core.problem import Problem
from moolab.problems.classic import Pair, two_objectives
from moolab.problems.fronts import best_along


def _along_x1(f: Any, n: int) -> Floats:
    """The front of a problem whose efficient designs have x2 = 0 and x1 between 0 and 1."""
    x1 = np.linspace(0, 1, max(50 * n, 20_001))
    problem = two_objectives("", f, [(0, 1), (0, 0)], None)
    return best_along(problem, np.column_stack([x1, np.zeros_like(x1)]), n)


def _concave(X: Floats) -> Pair:
    return X[:, 0], 1 - X[:, 0] ** 2 + X[:, 1] ** 2


def concave() -> Problem:
    """The front is f2 = 1 - f1², of which a weighted sum finds only the ends."""
    return two_objectives("concave", _concave, [(0, 1), (-1, 1)], partial(_along_x1, _concave))


def _disconnected(X: Floats) -> Pair:
    return X[:, 0], 1 - X[:, 0] - 0.15 * np.sin(4 * np.pi * X[:, 0]) + X[:, 1] ** 2


def disconnected() -> Problem:
    """A wavy boundary. Its rising stretches are dominated, which leaves a front in three pieces."""
    front = partial(_along_x1, _disconnected)
    return two_objectives("disconnected", _disconnected, [(0, 1), (-1, 1)], front)


def _scaled(ratio: float, X: Floats) -> Pair:
    return X[:, 0] ** 2 + X[:, 1] ** 2, ratio * ((X[:, 0] - 1) ** 2 + X[:, 1] ** 2)


def badly_scaled(ratio: float = 1000.0) -> Problem:
    """Two bowls that differ only in their units: f2 is `ratio` times the size of f1."""
    f = partial(_scaled, check_number(ratio, "ratio", 1e-300))
    return two_objectives("badly_scaled", f, [(-1, 2), (-1, 2)], partial(_along_x1, f))


_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])


def _three_bowls(X: Floats) -> Floats:
    return ((X[:, None] - _CORNERS) ** 2).sum(axis=2)


def _three_bowls_front(n: int) -> Floats:
    return _three_bowls(even_weights(n, 3) @ _CORNERS)


def three_bowls() -> Problem:
    """The squared distances to the corners of a triangle of side 1, which is the efficient set."""
    return Problem(
        _three_bowls,
        [(-1, 2), (-1, 2)],
        vectorized=True,
        name="three_bowls",
        objectives=["f1", "f2", "f3"],
        front=_three_bowls_front,
    )


PROBLEMS: dict[str, Any] = {
    make.__name__: make for make in (concave, disconnected, badly_scaled, three_bowls)
}
