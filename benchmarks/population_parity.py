"""Median IGD+ and feasible runs beside pymoo, on fifteen of its problems, eight of them constrained.

Two objectives get NSGA-II and three get NSGA-III, in both libraries. pymoo's share takes three
minutes; its runs depend only on their seeds, so with `--cache DIR` they are kept for the next time.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from common import print_table  # isort: skip
import numpy as np
from peers import run_pymoo_at_home
from pymoo.problems import get_problem

import moolab as ml

CONSTRAINED = ("bnh", "tnk", "osy", "mw1", "mw3", "mw5", "c1dtlz1", "c2dtlz2")
UNCONSTRAINED = ("zdt1", "zdt3", "zdt4", "wfg4", "wfg9", "dtlz1", "dtlz2")
#: With pymoo's usual 12 variables, neither library finds a feasible design of c1dtlz1 in time.
OPTIONS = {
    "c1dtlz1": {"n_var": 7},
    "wfg4": {"n_var": 24, "n_obj": 2},
    "wfg9": {"n_var": 24, "n_obj": 2},
}
EVALUATIONS, SEEDS, ALLOWED = 10_000, 11, 1.15

#: By the number of objectives.
DEFAULTS = {2: ml.NSGA2(), 3: ml.NSGA3()}
SHARED: dict[str, Any] = {
    "unique": True,
    "crossover": ml.SBX(eta=30, probability=1),
    "mutation": ml.PolynomialMutation(eta=10),
}
STATED = {
    2: ml.NSGA2(**SHARED, tournament="dominance", recompute_crowding=True),
    3: ml.NSGA3(**SHARED),
}


def true_front(name: str, problem: Any) -> Any:
    """pymoo's own, except where it would download it or search for it."""
    if name == "mw5":  # the 16 points where its constraints touch the unit circle
        angle = np.cbrt(np.arange(8) * np.pi / 6) / 2
        half = np.column_stack([np.cos(angle), np.sin(angle)])
        return np.vstack([half, half[:, ::-1]])
    if name in ("osy", "tnk", "wfg4", "wfg9"):
        return ml.get_problem(name, **OPTIONS.get(name, {})).pareto_front(1000)
    if problem.n_obj == 3:
        return problem.pareto_front(ml.reference_directions(3, 30))
    return problem.pareto_front()


def score(runs: list[Any], front: Any) -> tuple[float, int]:
    """The median IGD+, in which a run with no feasible design counts as inf, and how many have one."""
    unit = np.ptp(front, axis=0)
    values = [ml.indicators.igd_plus(F / unit, front / unit) if len(F) else np.inf for F in runs]
    return float(np.median(values)), int(np.isfinite(values).sum())


def pymoo_run(name: str, seed: int, cache: Path | None) -> Any:
    file = cache / f"{name}-{seed}.npy" if cache else None
    if file and file.exists():
        return np.load(file)
    F = run_pymoo_at_home(name, OPTIONS.get(name, {}), EVALUATIONS, seed)
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        np.save(file, F)
    return F


def row(name: str, seeds: Sequence[int], cache: Path | None) -> list[str]:
    """A cell that loses is bold."""
    theirs = get_problem(name, **OPTIONS.get(name, {}))
    problem, front = ml.Problem.from_pymoo(theirs), true_front(name, theirs)
    target, needed = score([pymoo_run(name, seed, cache) for seed in seeds], front)
    cells = [name, f"{target:.4f}", str(needed)]
    for methods in (STATED, DEFAULTS):
        method = methods[theirs.n_obj]
        runs = [ml.minimize(problem, method, evaluations=EVALUATIONS, seed=s).F for s in seeds]
        median, feasible = score(runs, front)
        ratio = median / target if median != target else 1
        cells.append(f"**{ratio:.2f}**" if ratio > ALLOWED else f"{ratio:.2f}")
        cells.append(f"**{feasible}**" if feasible < needed else str(feasible))
    return cells


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=CONSTRAINED + UNCONSTRAINED)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--cache", type=Path)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + SEEDS)
    header = ["Problem", "pymoo's IGD+", "Feasible", "Stated ÷ pymoo", "Feasible"]
    rows = (row(name, seeds, given.cache) for name in given.problems)
    print_table([*header, "Defaults ÷ pymoo", "Feasible"], rows)
