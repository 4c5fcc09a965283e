"""The ZDT problems (Zitzler, Deb and Thiele 2000).

The first variable sets the place along the front. The others set a distance g >= 1 from it, and
g = 1, on the front, where they are all 0.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from moolab.core.inputs import Floats, check_count
from moolab.core.problem import Problem
from moolab.problems.classic import Pair, two_objectives

#: The stretches of f1 that are on ZDT3's front. Each ends at a local minimum of f2, and the next
#: begins where f2 falls below that minimum again.
_ZDT3_PIECES = [
    (0.0, 0.0830015349),
    (0.1822287281, 0.2577623634),
    (0.4093136749, 0.4538821041),
    (0.6183967945, 0.6525117038),
    (0.8233317984, 0.8518328654),
]
_ZDT6_LEAST_F1 = 0.2807753188


def _convex(f1: Floats, g: Any) -> Floats:
    return g - np.sqrt(f1 * g)


def _concave(f1: Floats, g: Any) -> Floats:
    return g - f1**2 / g


def _broken(f1: Floats, g: Any) -> Floats:
    return g - np.sqrt(f1 * g) - f1 * np.sin(10 * np.pi * f1)


def _linear(shape: Callable[[Floats, Any], Floats], X: Floats) -> Pair:
    g = 1 + 9 / (X.shape[1] - 1) * X[:, 1:].sum(axis=1)
    return X[:, 0], shape(X[:, 0], g)


def _interior(X: Floats) -> Pair:
    return _linear(_convex, np.column_stack([X[:, 0], np.abs(X[:, 1:] - 0.35) / 0.65]))


def _zdt4(X: Floats) -> Pair:
    rest = X[:, 1:]
    g = 1 + (10 + rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)
    return X[:, 0], _convex(X[:, 0], g)


def _zdt6(X: Floats) -> Pair:
    f1 = 1 - np.exp(-4 * X[:, 0]) * np.sin(6 * np.pi * X[:, 0]) ** 6
    return f1, _concave(f1, 1 + 9 * X[:, 1:].mean(axis=1) ** 0.25)


def _front(shape: Callable[[Floats, Any], Floats], pieces: Sequence[Any], n: int) -> Floats:
    """Points evenly spaced in f1 along the pieces, where g = 1."""
    starts, ends = np.transpose(pieces)
    reach = np.cumsum(ends - starts)
    along = np.linspace(0, reach[-1], n)
    piece = np.searchsorted(reach, along)
    f1 = starts[piece] + along - np.append(0, reach)[piece]
    return np.column_stack([f1, shape(f1, 1.0)])


def _zdt(
    name: str, f: Any, n_var: int, shape: Any, pieces: Any = ((0, 1),), rest: Any = (0, 1)
) -> Problem:
    bounds = [(0, 1)] + [rest] * (check_count(n_var, "n_var", 2) - 1)
    return two_objectives(name, f, bounds, partial(_front, shape, pieces))


def zdt1(n_var: int = 30) -> Problem:
    """A convex front."""
    return _zdt("zdt1", partial(_linear, _convex), n_var, _convex)


def zdt1_interior(n_var: int = 30) -> Problem:
    """ZDT1 with the optimum moved from the bounds to 0.35, where clipping cannot find it by luck."""
    return _zdt("zdt1_interior", _interior, n_var, _convex)


def zdt2(n_var: int = 30) -> Problem:
    """A concave front."""
    return _zdt("zdt2", partial(_linear, _concave), n_var, _concave)


def zdt3(n_var: int = 30) -> Problem:
    """A front in five pieces."""
    return _zdt("zdt3", partial(_linear, _broken), n_var, _broken, _ZDT3_PIECES)


def zdt4(n_var: int = 10) -> Problem:
    """ZDT1's front, behind a great many local ones."""
    return _zdt("zdt4", _zdt4, n_var, _convex, rest=(-5, 5))


def zdt6(n_var: int = 10) -> Problem:
    """A concave front, with most designs bunched at one end of it."""
    return _zdt("zdt6", _zdt6, n_var, _concave, [(_ZDT6_LEAST_F1, 1)])


PROBLEMS: dict[str, Any] = {
    make.__name__: make for make in (zdt1, zdt1_interior, zdt2, zdt3, zdt4, zdt6)
}
