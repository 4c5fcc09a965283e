"""Design problems with physical units."""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import numpy as np

from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.scalarization.normal_constraint import NormalConstraint
from moolab.algorithms.simplex import spread_out
from moolab.core.inputs import Floats, check_count
from moolab.core.problem import Problem
from moolab.problems.classic import Pair, two_objectives
from moolab.problems.fronts import best_along, evenly, path, searched
from moolab.run.driver import minimize

_LOAD, _MODULUS, _DENSITY, _YIELD = 100e3, 200e9, 7850.0, 250.0  # N, Pa, kg/m³, MPa


def _truss(X: Floats) -> Pair:
    area, height = X[:, 0] * 1e-4, X[:, 1]
    length = np.hypot(1, height)
    return 2 * _DENSITY * area * length, 1e3 * _LOAD * length**3 / (2 * _MODULUS * area * height**2)


def _overstress(X: Floats) -> Floats:
    return _LOAD * np.hypot(1, X[:, 1]) / (2 * X[:, 1] * X[:, 0] * 100) - _YIELD


def _truss_front(n: int) -> Floats:
    """Bars at 45° from the thinnest allowed to the thickest; then only more height helps, up to √2."""
    dense = max(50 * n, 1000)
    area = np.linspace(_LOAD / (np.sqrt(2) * _YIELD * 100), 20, dense)
    height = np.linspace(1, np.sqrt(2), dense)
    X = np.column_stack([np.append(area, np.full(dense, 20)), np.append(np.ones(dense), height)])
    F = np.column_stack(_truss(X))
    return F[evenly(F, n)]


def truss() -> Problem:
    """Two steel bars that span 2 m and carry 100 kN at their apex, with at most 250 MPa of stress.

    Choose the bars' section and the apex's height for little mass and little deflection.
    """
    return two_objectives(
        "truss",
        _truss,
        [(1, 20), (0.5, 3)],
        _truss_front,
        inequalities=_overstress,
        objectives=["mass (kg)", "deflection (mm)"],
        variables=["area (cm²)", "height (m)"],
    )


_A = np.array([[-0.5, 0, 0], [0, -2, 10], [0, 1, -2]])
_B = np.array([[1, 0], [-2, 2], [0, 1]])
_C = np.array([[1, 0, 0], [0, 0, 1]])


def _poles(X: Floats) -> Floats:
    return np.sort(np.linalg.eigvals(_A + _B @ X.reshape(-1, 2, 2) @ _C).real, axis=1)


def pole_placement() -> Problem:
    """MathWorks' output feedback example: choose a 2 × 2 gain K that moves three poles to the left.

    The objectives are the sorted real parts of the eigenvalues of A + B K C. They have kinks where
    two poles meet.
    """
    return Problem(
        _poles,
        [(-4, 4)] * 4,
        vectorized=True,
        name="pole_placement",
        objectives=["fast pole", "middle pole", "slow pole"],
        variables=["K11", "K12", "K21", "K22"],
    )


def _welded_beam(X: Floats) -> Pair:
    weld, length, height, width = X.T
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    return cost, 2.1952 / (width * height**3)


def _welded_beam_limits(X: Floats) -> tuple[Floats, ...]:
    weld, length, height, width = X.T
    radius = np.hypot(length, weld + height) / 2
    polar = np.sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct, twisting = (
        6000 / (np.sqrt(2) * weld * length),
        6000 * (14 + length / 2) * radius / polar,
    )
    shear = np.sqrt(direct**2 + twisting**2 + direct * twisting * length / radius)
    bending = 6 * 6000 * 14 / (width * height**2)
    buckling = 64746.022 * (1 - 0.0282346 * height) * height * width**3
    return shear / 13_600 - 1, bending / 30_000 - 1, (weld - width) / 4.875, 1 - buckling / 6000


@cache
def _welded_beam_designs() -> Floats:
    """Its cheap end lies where several constraints meet, which a random search never quite finds."""
    return minimize(
        welded_beam(), NormalConstraint(points=81, restarts=1), seed=0, progress=False
    ).X


def _welded_beam_front(n: int) -> Floats:
    return best_along(welded_beam(), path(n // 50, *_welded_beam_designs()), n)


def welded_beam() -> Problem:
    """A beam welded to a wall, with 6,000 lb at 14 in: little cost and little deflection.

    The limits are on shear in the weld, bending stress, the weld's size, and buckling.
    """
    return two_objectives(
        "welded_beam",
        _welded_beam,
        [(0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5)],
        _welded_beam_front,
        inequalities=_welded_beam_limits,
        objectives=["cost", "deflection (in)"],
        variables=["weld", "length", "height", "width"],
    )


def _total(per_item: Floats, allowance: float, X: Floats) -> Floats:
    return X @ per_item - allowance


def _knapsack_front(items: Floats, capacity: float, n: int) -> Floats:
    """Exact, by adding one item at a time and keeping the nondominated (value, value, weight)."""
    packs = np.zeros((1, 3))
    for item in items:
        packs = np.unique(
            np.vstack([packs, packs[packs[:, 2] + item[2] <= capacity] + item]), axis=0
        )
        packs = packs[nondominated(packs, maximize=[True, True, False])]
    F = np.unique(packs[nondominated(packs[:, :2], maximize=True), :2], axis=0)
    return spread_out(F, n)


def knapsack(n_var: int = 30, seed: int = 0) -> Problem:
    """Pack items for the most of two kinds of value, within half of their total weight.

    Values and weights are whole numbers from 10 to 100, drawn from `seed`.
    """
    shape = (check_count(n_var, "n_var", 1), 3)
    items = np.floor(10 + 91 * np.random.default_rng(check_count(seed, "seed")).random(shape))
    capacity = items[:, 2].sum() // 2
    return two_objectives(
        "knapsack",
        partial(_total, items[:, :2], 0),
        [(0, 1)] * n_var,
        partial(_knapsack_front, items, capacity),
        inequalities=partial(_total, items[:, 2], capacity),
        maximize=True,
        integer=True,
        objectives=["value 1", "value 2"],
    )


def _oscillator(X: Floats, damping: float = 0.02, energy: float = 10.0, wait: float = 5.0) -> Pair:
    mass, stiffness = X.T
    natural = np.sqrt(stiffness / mass)
    omega, decay = natural * np.sqrt(1 - damping**2), damping * natural
    phase = np.arctan2(omega, decay)  # the peaks lie at ω t = phase + n π
    next_peak = (phase + np.pi * np.ceil((omega * wait - phase) / np.pi)) / omega
    t = np.array([np.full_like(omega, wait), next_peak])
    return omega, np.abs(np.exp(-decay * t) * np.sin(omega * t)).max(axis=0) * np.sqrt(
        2 * energy / mass
    ) / omega


def oscillator() -> Problem:
    """The Ansys text's damped oscillator: a low frequency, and little motion left after 5 s.

    A mass on a spring, with a damping ratio of 0.02, is struck with 10 N m. The amplitude is the exact
    largest displacement after 5 s, so it ripples slightly as peaks pass that moment.
    """
    return two_objectives(
        "oscillator",
        _oscillator,
        [(0.1, 5), (10, 50)],
        partial(searched, oscillator, 301),
        objectives=["frequency (rad/s)", "amplitude (m)"],
        variables=["mass (kg)", "stiffness (N/m)"],
    )


PROBLEMS: dict[str, Any] = {
    make.__name__: make for make in (truss, pole_placement, welded_beam, knapsack, oscillator)
}
