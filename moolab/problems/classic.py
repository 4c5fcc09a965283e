"""Small problems with two objectives: four from Deb et al. (2002), and the textbook's own."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from moolab.core.inputs import Floats, check_count
from moolab.core.problem import Problem
from moolab.problems.fronts import evenly, searched

Pair = tuple[Floats, Floats]


def two_objectives(name: str, f: Any, bounds: Any, front: Any, **more: Any) -> Problem:
    """A vectorized problem with two objectives."""
    more.setdefault("objectives", ["f1", "f2"])
    return Problem(f, bounds, vectorized=True, name=name, front=front, **more)


def _sch(X: Floats) -> Pair:
    return X[:, 0] ** 2, (X[:, 0] - 2) ** 2


def _sch_front(n: int) -> Floats:
    return np.column_stack(_sch(np.linspace(0, 2, n)[:, None]))


def sch() -> Problem:
    """Schaffer's problem: one variable and a convex front, reached for 0 <= x <= 2."""
    return two_objectives("sch", _sch, [(-1000, 1000)], _sch_front)


def _fon(X: Floats) -> Pair:
    shift = 1 / np.sqrt(X.shape[1])
    f1, f2 = (1 - np.exp(-((X - centre) ** 2).sum(axis=1)) for centre in (shift, -shift))
    return f1, f2


def _fon_front(n: int) -> Floats:
    return np.column_stack(_fon(np.linspace(1, -1, n)[:, None]))  # the same for any n_var


def fon(n_var: int = 3) -> Problem:
    """Fonseca and Fleming's problem: a front that is concave but for its ends."""
    return two_objectives("fon", _fon, [(-4, 4)] * check_count(n_var, "n_var", 1), _fon_front)


def _pol(X: Floats) -> Pair:
    def waves(x1: Any, x2: Any) -> Pair:
        return (
            0.5 * np.sin(x1) - 2 * np.cos(x1) + np.sin(x2) - 1.5 * np.cos(x2),
            1.5 * np.sin(x1) - np.cos(x1) + 2 * np.sin(x2) - 0.5 * np.cos(x2),
        )

    (a1, a2), (b1, b2) = waves(1, 2), waves(*X.T)
    return 1 + (a1 - b1) ** 2 + (a2 - b2) ** 2, (X[:, 0] + 3) ** 2 + (X[:, 1] + 1) ** 2


def pol() -> Problem:
    """Poloni's problem: two variables and a front in two pieces."""
    return two_objectives("pol", _pol, [(-np.pi, np.pi)] * 2, partial(searched, pol, 301))


def _kur(X: Floats) -> Pair:
    f1 = (-10 * np.exp(-0.2 * np.hypot(X[:, :-1], X[:, 1:]))).sum(axis=1)
    return f1, (np.abs(X) ** 0.8 + 5 * np.sin(X * X * X)).sum(axis=1)


def kur(n_var: int = 3) -> Problem:
    """Kursawe's problem. With three variables its front is a lone point and three pieces."""
    front = partial(searched, kur, 81) if n_var == 3 else None
    return two_objectives("kur", _kur, [(-5, 5)] * check_count(n_var, "n_var", 2), front)


def _textbook(X: Floats) -> Pair:
    x1, x2 = X.T
    return x1**2 + x2**2, (x1 - 1) ** 2 + 20 * (x2 - 2) ** 2


def _textbook_front(n: int) -> Floats:
    x2 = np.linspace(0, 2, max(50 * n, 1000))
    F = np.column_stack(_textbook(np.column_stack([x2 / (40 - 19 * x2), x2])))
    return F[evenly(F, n)]


def textbook(bounds: Any = ((-1, 2), (-1, 3))) -> Problem:
    """Problem 3 in chapter 9 of Martins and Ning: two quadratic bowls.

    Its efficient set is x2 = 40 x1 / (1 + 19 x1) for 0 <= x1 <= 1. The book has no bounds; the
    default ones leave room all round that set, and let population methods run.
    """
    return two_objectives("textbook", _textbook, bounds, _textbook_front)


PROBLEMS: dict[str, Any] = {make.__name__: make for make in (sch, fon, pol, kur, textbook)}
