"""The same runs in pymoo and pygmo, each with that library's own defaults."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import moolab as ml

#: For each of our methods, pymoo's with a given population size.
PYMOO: dict[str, Callable[[int], Any]] = {
    "NSGA2": lambda n: NSGA2(pop_size=n),
    "SMSEMOA": lambda n: SMSEMOA(pop_size=n, n_offsprings=1),
    "MOEAD": lambda n: MOEAD(ml.even_weights(n, 2)),
    "SPEA2": lambda n: SPEA2(pop_size=n),
    "NSGA3": lambda n: NSGA3(
        ml.reference_directions(3, 12) if n == 92 else ml.even_weights(n, 2), pop_size=n
    ),
    "MOPSO": lambda n: MOPSO_CD(pop_size=n, archive_size=n),
}


class _ForPymoo(Problem):
    """Our own vectorized function, so that both libraries pay the same for an evaluation."""

    def __init__(self, problem: ml.Problem) -> None:
        super().__init__(
            n_var=problem.n_var, n_obj=problem.n_obj, xl=problem.space.lower, xu=problem.space.upper
        )
        self.ours = problem

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **options: Any) -> None:
        out["F"] = self.ours.call("f", X)


def run_pymoo(method: str, problem: str, pop_size: int, evaluations: int, seed: int) -> Any:
    algorithm = PYMOO[method](pop_size)
    return minimize(
        _ForPymoo(ml.get_problem(problem)), algorithm, ("n_eval", evaluations), seed=seed
    ).F


def run_pymoo_at_home(name: str, options: dict[str, int], evaluations: int, seed: int) -> Any:
    """The feasible members of pymoo's last population of 100, on a problem of its own."""
    problem = get_problem(name, **options)
    if problem.n_obj == 2:
        algorithm = NSGA2(pop_size=100)
    else:
        algorithm = NSGA3(ml.reference_directions(3, 12), pop_size=100)
    last = minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).pop
    return last.get("F")[last.get("CV")[:, 0] <= 0]


def zdt1(x: Any) -> list[float]:
    """ZDT1 as a user writes it, one design at a time."""
    g = 1 + 9 * x[1:].sum() / 29
    return [x[0], g - (x[0] * g) ** 0.5]


class _ForPygmo:
    def fitness(self, x: Any) -> list[float]:
        return zdt1(x)

    def get_bounds(self) -> tuple[Any, Any]:
        return np.zeros(30), np.ones(30)

    def get_nobj(self) -> int:
        return 2


def run_pygmo(pop_size: int, evaluations: int, seed: int) -> Any:
    """pygmo's compiled NSGA-II on ZDT1 as a Python function."""
    import pygmo

    algorithm = pygmo.algorithm(pygmo.nsga2(gen=evaluations // pop_size - 1, seed=seed))
    return algorithm.evolve(pygmo.population(_ForPygmo(), pop_size, seed=seed)).get_f()
