"""The DTLZ problems (Deb, Thiele, Laumanns and Zitzler 2002), for any number m of objectives.

The first m - 1 variables set the place on the front, and the rest a distance g from it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from moolab.algorithms.simplex import even_weights, spread_out
from moolab.core.inputs import Floats, check_count
from moolab.core.problem import Problem

#: The stretches of each of DTLZ7's first objectives that are on its front.
_DTLZ7_PIECES = ((0.0, 0.2514118360), (0.6316265308, 0.8594008566))


def nested(inner: Floats, outer: Floats) -> Floats:
    """The pattern of most fronts: f_1 = Π inner, f_2 = inner_1 ... inner_(m-2) outer_(m-1), ..."""
    F = np.ones((len(inner), inner.shape[1] + 1))
    F[:, 1:] = inner.cumprod(axis=1)
    F[:, :-1] *= outer
    return F[:, ::-1]


def _sphere(place: Floats, g: Floats) -> Floats:
    angle = place * (np.pi / 2)
    return (1 + g) * nested(np.cos(angle), np.sin(angle))


def _bowl(rest: Floats) -> Floats:
    return ((rest - 0.5) ** 2).sum(axis=1, keepdims=True)


def _ripples(rest: Floats) -> Floats:
    return 100 * (_bowl(rest) + (1 - np.cos(20 * np.pi * (rest - 0.5))).sum(axis=1, keepdims=True))


def _arc(place: Floats, g: Floats) -> Floats:
    squeezed = (1 + 2 * g * place) / (2 * (1 + g))
    return _sphere(np.column_stack([place[:, 0], squeezed[:, 1:]]), g)


def _patches(place: Floats, g: Floats) -> Floats:
    waves = (place * (1 + np.sin(3 * np.pi * place))).sum(axis=1, keepdims=True)
    return np.hstack([place, (1 + g) * (place.shape[1] + 1) - waves])


def _objectives(number: int, m: int, X: Floats) -> Floats:
    place, rest = X[:, : m - 1], X[:, m - 1 :]
    match number:
        case 1:
            return 0.5 * (1 + _ripples(rest)) * nested(place, 1 - place)
        case 2:
            return _sphere(place, _bowl(rest))
        case 3:
            return _sphere(place, _ripples(rest))
        case 4:
            return _sphere(place**100, _bowl(rest))
        case 5:
            return _arc(place, _bowl(rest))
        case 6:
            return _arc(place, (rest**0.1).sum(axis=1, keepdims=True))
    return _patches(place, 1 + 9 * rest.mean(axis=1, keepdims=True))


def on_sphere(n: int, m: int) -> Floats:
    W = even_weights(n, m)
    return W / np.linalg.norm(W, axis=1, keepdims=True)


def cube(n: int, d: int) -> Floats:
    """`n` well spread points of the unit cube: a grid, or part of one."""
    per_axis = max(int(np.ceil(n ** (1 / d) - 1e-9)), 2)
    if per_axis**d > 10**5:
        return np.random.default_rng(0).random((n, d))
    return spread_out(np.indices([per_axis] * d).reshape(d, -1).T / (per_axis - 1), n)


def _front(number: int, m: int, n: int) -> Floats:
    if number <= 4:
        return even_weights(n, m) / 2 if number == 1 else on_sphere(n, m)
    if number <= 6:
        return _arc(np.tile(cube(n, 1), m - 1), np.zeros((n, 1)))
    (_, first_end), (second_start, second_end) = _DTLZ7_PIECES
    along = cube(n, m - 1) * (first_end + second_end - second_start)
    return _patches(along + (along > first_end) * (second_start - first_end), np.ones((n, 1)))


def _maker(number: int, distance_variables: int) -> Callable[..., Problem]:
    def make(n_var: int | None = None, n_obj: int = 3) -> Problem:
        m = check_count(n_obj, "n_obj", 2)
        n = m - 1 + distance_variables if n_var is None else check_count(n_var, "n_var", m)
        known = m <= 3 or number not in (5, 6)  # with more, their fronts are not just the curve
        return Problem(
            partial(_objectives, number, m),
            [(0, 1)] * n,
            vectorized=True,
            name=f"dtlz{number}",
            objectives=[f"f{k + 1}" for k in range(m)],
            front=partial(_front, number, m) if known else None,
        )

    return make


PROBLEMS: dict[str, Any] = {
    f"dtlz{number}": _maker(number, k) for number, k in enumerate((5, 10, 10, 10, 10, 10, 20), 1)
}
