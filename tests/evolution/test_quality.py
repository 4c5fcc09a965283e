"""With the setting that the manual states, we are level with pymoo on its constrained problems.

pymoo 0.6.2's own figures are from 22 seeds of `benchmarks/population_parity.py`.
"""

import numpy as np
import pytest

import moolab as ml

pytest.importorskip("pymoo")

SHARED = {
    "unique": True,
    "crossover": ml.SBX(eta=30, probability=1),
    "mutation": ml.PolynomialMutation(eta=10),
}
NSGA2 = ml.NSGA2(**SHARED, tournament="dominance", recompute_crowding=True)


@pytest.mark.parametrize(
    ("name", "options", "method", "pymoos_share"),
    [("mw5", {}, NSGA2, 19 / 22), ("c1dtlz1", {"n_var": 7}, ml.NSGA3(**SHARED), 22 / 22)],
)
def test_feasible_designs_are_found_as_often(name, options, method, pymoos_share):
    problem = ml.Problem.from_pymoo(name, **options)
    runs = [
        ml.minimize(
            problem, method, evaluations=10_000, seed=seed, stop=lambda so_far: len(so_far.X)
        )
        for seed in range(13)
    ]
    assert np.mean([run.success for run in runs]) >= pymoos_share


def test_the_median_igd_plus_on_osy_is_level():
    problem, front = ml.Problem.from_pymoo("osy"), ml.get_problem("osy").pareto_front(1000)
    unit, pymoos = np.ptp(front, axis=0), 0.0113
    runs = [ml.minimize(problem, NSGA2, evaluations=10_000, seed=seed) for seed in range(22)]
    values = [ml.indicators.igd_plus(run.F / unit, front / unit) for run in runs]
    assert np.median(values) <= 1.15 * pymoos, np.median(values)
