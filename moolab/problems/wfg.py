"""The WFG problems (Huband, Hingston, Barone and While 2006).

Each passes its variables through biases and shifts, reduces the first k to m - 1 positions and the
rest to one distance, and gives those to a shape. Objective i is then scaled by 2 i.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.simplex import spread_out
from moolab.core.inputs import Floats, check_count
from moolab.core.problem import Problem
from moolab.problems.dtlz import cube, nested, on_sphere
from moolab.problems.fronts import evenly

# Shifts move a variable's optimum to 0.35. Biases make some values likelier than others.


def _linear_shift(y: Floats) -> Floats:
    return np.abs(y - 0.35) / np.where(y <= 0.35, 0.35, 0.65)


def _deceptive_shift(y: Floats, A: float = 0.35, B: float = 0.001, C: float = 0.05) -> Floats:
    below = np.floor(y - A + B) * (1 - C + (A - B) / B) / (A - B)
    above = np.floor(A + B - y) * (1 - C + (1 - A - B) / B) / (1 - A - B)
    return (1 + (np.abs(y - A) - B) * (below + above + 1 / B)).clip(0, 1)


def _multimodal_shift(y: Floats, minima: int, hills: float) -> Floats:
    q = np.copysign(_linear_shift(y), 0.35 - y) / 2
    return (1 + np.cos((4 * minima + 2) * np.pi * (0.5 - q)) + 4 * hills * q**2) / (hills + 2)


def _flat_bias(y: Floats, A: float = 0.8, B: float = 0.75, C: float = 0.85) -> Floats:
    """Written as in the paper: WFG1 raises this to the power 0.02, so even its rounding shows."""
    return (A - (y < B) * (A * (B - y) / B) + (y > C) * ((1 - A) * (y - C) / (1 - C))).clip(0, 1)


def _dependent_bias(y: Floats, u: Floats, A: float = 0.98 / 49.98) -> Floats:
    return y ** (0.02 + 49.98 * (A - (1 - 2 * u) * np.abs(np.floor(0.5 - u) + A)))


def _means_before(y: Floats) -> Floats:
    """For each variable but the first, the mean of those before it."""
    return y.cumsum(axis=1)[:, :-1] / np.arange(1, y.shape[1])


def _means_after(y: Floats) -> Floats:
    return _means_before(y[:, ::-1])[:, ::-1]


def _nonseparable(y: Floats) -> Floats:
    """A group reduced along its last axis, with every variable tied to every other."""
    n, half = y.shape[-1], np.ceil(y.shape[-1] / 2)
    ties = np.abs(y[..., None] - y[..., None, :]).sum(axis=(-1, -2))
    return (y.sum(axis=-1) + ties) / (half * (1 + 2 * n - 2 * half))


def _transformed(number: int, k: int, y: Floats) -> Floats:
    position, distance = y[:, :k], y[:, k:]
    match number:
        case 1:
            return np.hstack([position, _flat_bias(_linear_shift(distance))]) ** 0.02
        case 2 | 3:
            distance = _nonseparable(_linear_shift(distance).reshape(len(y), -1, 2))
        case 4:
            return _multimodal_shift(y, 30, 10)
        case 5:
            return _deceptive_shift(y)
        case 6:
            distance = _linear_shift(distance)
        case 7:
            position, distance = (
                _dependent_bias(position, _means_after(y)[:, :k]),
                _linear_shift(distance),
            )
        case 8:
            distance = _linear_shift(_dependent_bias(distance, _means_before(y)[:, k - 1 :]))
        case 9:
            y = np.hstack([_dependent_bias(y[:, :-1], _means_after(y)), y[:, -1:]])
            position, distance = _deceptive_shift(y[:, :k]), _multimodal_shift(y[:, k:], 30, 95)
    return np.hstack([position, distance])


def _shape(number: int, x: Floats) -> Floats:
    sine, cosine, first = np.sin(x * np.pi / 2), np.cos(x * np.pi / 2), x[:, 0]
    if number >= 3:
        h = nested(x, 1 - x) if number == 3 else nested(sine, cosine)
    else:
        h = nested(1 - cosine, 1 - sine)
        mixed = 1 - first - np.cos(10 * np.pi * first + np.pi / 2) / (10 * np.pi)
        h[:, -1] = mixed if number == 1 else 1 - first * np.cos(5 * np.pi * first) ** 2
    return 2 * np.arange(1, h.shape[1] + 1) * h


def _objectives(number: int, m: int, k: int, X: Floats) -> Floats:
    y = _transformed(number, k, X / (2 * np.arange(1, X.shape[1] + 1))).clip(0, 1)
    groups = np.split(np.arange(y.shape[1]), np.arange(1, m) * (k // (m - 1)))
    if number in (6, 9):
        t = np.column_stack([_nonseparable(y[:, group]) for group in groups])
    else:
        t = np.column_stack(
            [np.average(y[:, g], 1, g + 1 if number == 1 else None) for g in groups]
        )
    x, distance = t[:, :-1].copy(), t[:, -1:]
    if number == 3:  # the front degenerates to a line
        x[:, 1:] = distance * (x[:, 1:] - 0.5) + 0.5
    return distance + _shape(number, x)


def _front(number: int, m: int, n: int) -> Floats:
    if number >= 4:
        return 2 * np.arange(1, m + 1) * on_sphere(n, m)
    F = _shape(number, cube(max((50 if m == 2 else 8) * n, 2000), m - 1))
    F = np.unique(F[nondominated(F)].round(12), axis=0)
    return F[evenly(F, n)] if m == 2 else spread_out(F, n)


def _maker(number: int) -> Callable[..., Problem]:
    def make(n_var: int | None = None, n_obj: int = 2, k: int | None = None) -> Problem:
        m = check_count(n_obj, "n_obj", 2)
        k = max(2 * (m - 1), 4) if k is None else check_count(k, "k", 1)
        n = k + 20 if n_var is None else check_count(n_var, "n_var", k + 1)
        if k % (m - 1):
            raise ValueError(f"k must be a multiple of n_obj - 1 = {m - 1}, not {k}")
        if number in (2, 3) and (n - k) % 2:
            raise ValueError(f"wfg{number} needs an even n_var - k, not {n} - {k}")
        known = m == 2 or number != 3  # with more, its front is not just the line
        return Problem(
            partial(_objectives, number, m, k),
            [(0, 2 * i) for i in range(1, n + 1)],
            vectorized=True,
            name=f"wfg{number}",
            objectives=[f"f{i + 1}" for i in range(m)],
            front=partial(_front, number, m) if known else None,
        )

    return make


PROBLEMS: dict[str, Any] = {f"wfg{number}": _maker(number) for number in range(1, 10)}
