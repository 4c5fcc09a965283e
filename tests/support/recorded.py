"""Short seeded runs and traces of every method, as tests/fixtures/recorded.json holds them.

After a change that is meant to alter some results, record those again, and say why in the commit:

    python tests/support/recorded.py NAME ...
"""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np

import moolab as ml

FIXTURE = Path(__file__).parents[1] / "fixtures" / "recorded.json"


def mixed():
    def f(x):
        return [x[0] + x[1] + x[2], (x[0] - 3) ** 2 + 9 / x[1] + (x[2] - 5) ** 2 + x[3] % 3]

    bounds = [(0, 4), (1, 6), ml.Choice([1, 2, 4, 8]), ml.Choice([5, 6, 7], ordered=False)]
    return ml.Problem(f, bounds, integer=[False, True, False, False], maximize=[False, False])


def problem(name):
    sizes = {"zdt1": {"n_var": 4}, "dtlz2": {"n_var": 5, "n_obj": 3}}
    return mixed() if name == "mixed" else ml.get_problem(name, **sizes.get(name, {}))


def run(name, method, length=1, **limits):
    limits = {limit: length * n for limit, n in limits.items()}
    return ml.minimize(problem(name), method, seed=5, trace=True, progress=False, **limits)


def own_mutation(X, bounds, rng):
    return X + 0.1 * rng.normal(size=X.shape)


POPULATION = [ml.NSGA2, ml.SPEA2, ml.SMSEMOA, ml.MOEAD, ml.NSGA3, ml.MOPSO, ml.MOGA, ml.Darwin]
SWEEPS = [ml.WeightedSum, ml.EpsilonConstraint, ml.Chebyshev, ml.BoundaryIntersection, ml.NBI]
SWEEPS += [ml.NormalConstraint, ml.GoalAttainment]
VARIANTS = {
    "NSGA2 recomputed": ml.NSGA2(11, recompute_crowding=True, initial="lhs"),
    "NSGA2 gaussian": ml.NSGA2(10, mutation=ml.GaussianMutation()),
    "NSGA2 bounded": ml.NSGA2(10, mutation=ml.BoundedMutation()),
    "NSGA2 single point": ml.NSGA2(10, crossover=ml.SinglePointCrossover()),
    "NSGA2 own mutation": ml.NSGA2(10, mutation=own_mutation),
    "NSGA2 own rules": ml.NSGA2(10, selection=ml.tournament, survival=ml.spea2_survivors),
    "SMSEMOA generational": ml.SMSEMOA(10, generational=True),
    "SMSEMOA reference": ml.SMSEMOA(10, reference=(2, 11)),
    "MOEAD pbi": ml.MOEAD(10, scalarizer="pbi", neighbours=4, replacements=2),
    "MOEAD sum": ml.MOEAD(10, scalarizer="weighted_sum", neighbours=4),
    "MOEAD differential": ml.MOEAD(10, crossover=ml.DifferentialEvolution()),
}
RUNS = {
    f"{method.__name__} on {name}": partial(run, name, method(pop_size=10), generations=3)
    for method in POPULATION
    for name in ("zdt1", "dtlz2", "tnk", "knapsack", "mixed")
}
RUNS |= {name: partial(run, "zdt1", method, generations=3) for name, method in VARIANTS.items()}
RUNS |= {
    f"{method.__name__} on {name}": partial(run, name, method(points=4))
    for method in SWEEPS
    for name in ("textbook", "bnh")
}
RUNS["Continuation"] = partial(run, "textbook", ml.Continuation())
RUNS["HypervolumeAscent"] = partial(run, "textbook", ml.HypervolumeAscent(5), generations=4)
RUNS |= {
    method.__name__: partial(run, "bnh", method(samples=10), evaluations=16)
    for method in (ml.AMO, ml.AMOP, ml.ParEGO, ml.OneClick)
}

F = np.random.default_rng(5).integers(0, 9, (12, 3)).astype(float)
GOAL = (lambda x: [x[0] ** 2 + x[1] ** 2, (x[0] - 2) ** 2 + 3 * x[1]], [1, 1], [0, 0], [1, 2])
CALLS = {
    "dominates": (ml.dominates, F[0], F[1]),
    "pairwise_front": (ml.pairwise_front, F),
    "kung_front": (ml.kung_front, F),
    "peel_ranks": (ml.peel_ranks, F),
    "counting_ranks": (ml.counting_ranks, F),
    "crowding_distance": (ml.crowding_distance, F),
    "nsga2_survivors": (ml.nsga2_survivors, F, 5),
    "spea2_survivors": (ml.spea2_survivors, F, 3),
    "hypervolume_sweep": (ml.indicators.hypervolume_sweep, F[:, :2], [8, 10]),
    "hypervolume_slices": (ml.indicators.hypervolume_slices, F, [8, 10, 10]),
    "SBX": (ml.SBX(), F[:6], F[6:], [(0, 8)] * 3, 5),
    "PolynomialMutation": (ml.PolynomialMutation(), F, [(0, 8)] * 3, 5),
    "fgoalattain": (ml.fgoalattain, *GOAL),
}


def checksum(values):
    """A number that changes with any of `values`, and with their order."""
    array = np.ravel(values)
    if array.dtype.kind not in "biuf":
        return 0.0
    return float(
        np.arctan(np.nan_to_num(array.astype(float), nan=7)) @ np.cos(np.arange(len(array)))
    )


def summary(name):
    """Each step's kind with a checksum of its arrays, after those of a run's result."""
    if name in CALLS:
        trace, rows = ml.explain(*CALLS[name]), []
    else:
        result = RUNS[name]()
        trace, last = result.trace, result.population
        rows = [("X", last.X), ("F", last.F), ("front", result.F), ("spent", result.evaluations)]
        rows = [(part, checksum(values)) for part, values in rows]
    rows += [(step.kind, sum(map(checksum, step.data.values()))) for step in trace.steps]
    return {"parts": " ".join(part for part, _ in rows), "sums": [round(x, 7) for _, x in rows]}


if __name__ == "__main__":
    recorded = json.loads(FIXTURE.read_text()) if FIXTURE.exists() else {}
    recorded |= {name: summary(name) for name in sys.argv[1:] or [*RUNS, *CALLS]}
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in recorded.items()]
    FIXTURE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
