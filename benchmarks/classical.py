"""How fast a sweep is, and which of fgoalattain's two algorithms is the more dependable."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from common import print_table, timed  # isort: skip
import numpy as np
from scipy.optimize import minimize

import moolab as ml

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.minimax import convex_problem, in_other_units, rounded, six_digits, with_kinks

TEXTBOOK = ml.get_problem("textbook")


def bare_sweep() -> None:
    """Eleven weighted sums in plain SciPy: no anchors, scaling, restarts or checks."""
    for w in np.linspace(0, 1, 11):
        minimize(
            lambda x, w=w: TEXTBOOK.call("f", x[None])[0] @ [w, 1 - w],
            [0.5, 1],
            method="SLSQP",
            tol=1e-12,
        )


def sweeps() -> Iterator[list[Any]]:
    for method in (
        ml.WeightedSum,
        ml.EpsilonConstraint,
        ml.Chebyshev,
        ml.BoundaryIntersection,
        ml.NBI,
        ml.NormalConstraint,
        ml.GoalAttainment,
    ):
        runs = [
            (timed(partial(ml.minimize, TEXTBOOK, method(), seed=s))[0], timed(bare_sweep)[0])
            for s in range(11)
        ]
        ours, bare = np.median(runs, axis=0)
        yield [method.__name__, f"{ours:.3f}", f"{ours / bare:.1f}"]


def rescaled(seed: int) -> tuple[tuple[Any, ...], float]:
    """A convex problem whose weights are all up to a million times too small, and so γ too large."""
    (fun, x0, goal, weight, *constraints), gamma = convex_problem(seed)
    factor = 10 ** np.random.default_rng(seed).uniform(2, 6)
    return (fun, x0, goal, weight / factor, *constraints), gamma * factor


def poles(seed: int) -> tuple[tuple[Any, ...], float]:
    start, goal = np.random.default_rng(seed).uniform(-4, 0, 4), np.array([-5, -3, -1])
    return (
        ml.get_problem("pole_placement").evaluate,
        start,
        goal,
        -goal,
        [],
        [],
        [],
        [],
        -4,
        4,
    ), -0.386258


def valley(seed: int) -> tuple[tuple[Any, ...], float]:
    """Rosenbrock's curved valley as a minimax problem."""

    def fun(x: Any) -> Any:
        return np.outer([1, -1], [10 * (x[1] - x[0] ** 2), 1 - x[0]]).ravel()

    return (fun, np.random.default_rng(seed).uniform(-3, 3, 2), 0, 1), 0.0


def changed(change: Any, seed: int) -> tuple[tuple[Any, ...], float]:
    arguments, gamma = convex_problem(seed)
    return change(arguments), gamma


def unscaled(seed: int) -> tuple[tuple[Any, ...], float]:
    return changed(partial(in_other_units, seed=seed, start="ones", bounded=False), seed)


FAMILIES = {
    "Convex": convex_problem,
    "Convex, objectives up to 10⁶ apart": partial(convex_problem, spread=6),
    "Convex, weights 10² to 10⁶ too small": rescaled,
    "Convex, all units from 10⁻⁶ to 10⁸, starting at 1": unscaled,
    "Convex, six digits (γ to 1e-3)": partial(changed, partial(rounded, rounding=six_digits)),
    "Convex, goals inside one max (γ to 1e-3)": partial(changed, with_kinks),
    "Pole placement from random starts": poles,
    "Rosenbrock's valley": valley,
}


def dependability() -> Iterator[list[Any]]:
    for title, make in FAMILIES.items():
        cells, accuracy = [], 1e-3 if "1e-3" in title else 1e-5
        for algorithm in ("sqp", "slsqp"):
            found = [
                (ml.fgoalattain(*args, Algorithm=algorithm), due)
                for args, due in map(make, range(200))
            ]
            solved = sum(
                r.exitflag > 0 and abs(r.attainfactor - due) <= accuracy * max(1, abs(due))
                for r, due in found
            )
            cells += [solved, f"{np.median([r.output.funcCount for r, _ in found]):.0f}"]
        yield [title, *cells]


if __name__ == "__main__":
    print_table(["Sweep", "Seconds", "Times a bare SciPy loop"], sweeps())
    print_table(
        ["200 problems", "SQP solves", "Median evaluations", "SLSQP solves", "Median evaluations"],
        dependability(),
    )
