"""The usual constrained test problems with two objectives."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from moolab.core.inputs import Floats
from moolab.core.problem import Problem
from moolab.problems.classic import Pair, two_objectives
from moolab.problems.fronts import best_along, path, searched


def _bnh(X: Floats) -> Pair:
    return 4 * (X**2).sum(axis=1), ((X - 5) ** 2).sum(axis=1)


def _bnh_limits(X: Floats) -> Pair:
    return ((X - [5, 0]) ** 2).sum(axis=1) - 25, 7.7 - ((X - [8, -3]) ** 2).sum(axis=1)


def _bnh_front(n: int) -> Floats:
    return best_along(bnh(), path(n, [0, 0], [3, 3], [5, 3]), n)


def bnh() -> Problem:
    """Binh and Korn's problem. Its constraints cut off designs, but none of the front."""
    return two_objectives("bnh", _bnh, [(0, 5), (0, 3)], _bnh_front, inequalities=_bnh_limits)


def _srn(X: Floats) -> Pair:
    return 2 + ((X - [2, 1]) ** 2).sum(axis=1), 9 * X[:, 0] - (X[:, 1] - 1) ** 2


def _srn_limits(X: Floats) -> Pair:
    return (X**2).sum(axis=1) - 225, X[:, 0] - 3 * X[:, 1] + 10


def srn() -> Problem:
    """Srinivas and Deb's problem. Each end of its front runs along a constraint."""
    return two_objectives(
        "srn", _srn, [(-20, 20)] * 2, partial(searched, srn, 301), inequalities=_srn_limits
    )


def _tnk_limits(X: Floats) -> Pair:
    wave = 1 + 0.1 * np.cos(16 * np.arctan2(X[:, 0], X[:, 1]))
    return wave - (X**2).sum(axis=1), ((X - 0.5) ** 2).sum(axis=1) - 0.5


def _tnk_front(n: int) -> Floats:
    angle = np.linspace(0, np.pi / 2, max(50 * n, 20_000))
    X = np.sqrt(1 + 0.1 * np.cos(16 * angle))[:, None] * np.column_stack(
        [np.sin(angle), np.cos(angle)]
    )
    return best_along(tnk(), X[_tnk_limits(X)[1] <= 0], n)


def tnk() -> Problem:
    """Tanaka's problem. The objectives are the variables, and the front is part of a wavy constraint."""
    return two_objectives("tnk", np.array, [(0, np.pi)] * 2, _tnk_front, inequalities=_tnk_limits)


def _osy(X: Floats) -> Pair:
    return -((X[:, :5] - [2, 2, 1, 4, 1]) ** 2) @ [25, 1, 1, 1, 1], (X**2).sum(axis=1)


def _osy_limits(X: Floats) -> tuple[Floats, ...]:
    a, b, c, d, e, f = X.T
    return (
        2 - a - b,
        a + b - 6,
        b - a - 2,
        a - 3 * b - 2,
        (c - 3) ** 2 + d - 4,
        4 - (e - 3) ** 2 - f,
    )


def _osy_front(n: int) -> Floats:
    stretches = [
        ([5, 1, 1, 0, 5, 0], [5, 1, 5, 0, 5, 0]),
        ([5, 1, 5, 0, 1, 0], [5, 1, 1, 0, 1, 0], [2, 0, 1, 0, 1, 0]),
        ([0, 2, 5, 0, 1, 0], [0, 2, 1, 0, 1, 0], [1, 1, 1, 0, 1, 0]),
    ]
    return best_along(osy(), np.vstack([path(n, *corners) for corners in stretches]), n)


def osy() -> Problem:
    """Osyczka and Kundu's problem. Its front has five stretches, each on other constraints."""
    bounds = [(0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)]
    return two_objectives("osy", _osy, bounds, _osy_front, inequalities=_osy_limits)


PROBLEMS: dict[str, Any] = {make.__name__: make for make in (bnh, srn, tnk, osy)}
