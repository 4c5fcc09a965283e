"""Every sweep on engineering problems in their own units, judged by fronts that SciPy found.

python benchmarks/engineering.py --problems i_beam osy --sweeps NBI --digits 6
"""

import argparse
from collections.abc import Iterator
from typing import Any, NamedTuple

from common import print_table  # isort: skip
import numpy as np
from engineering_fronts import front_of, objectives, violation
from engineering_problems import CASES, Case

import moolab as ml
from moolab.algorithms.scalarization.sweep import Sweep

SWEEPS = {method.__name__: method for method in Sweep.__subclasses__()}
#: A point is wrong if it is farther from the front than this share of its ranges, or exceeds a
#: limit by more than this share.
FAR, EXCESS = 1e-3, 1e-5


class Score(NamedTuple):
    points: int
    wrong: int
    distance: float  #: from the front to the farthest point
    ends: int  #: how many of the front's two ends were returned
    evaluations: int


def as_typed(case: Case, digits: int | None) -> ml.Problem:
    """The problem as a user would state it. With `digits`, the model prints only so many."""

    def printed(value: Any) -> float:
        return np.max(value) if digits is None else float(f"{np.max(value):.{digits}g}")

    def f(x: Any) -> Any:
        return [printed(value) for value in case.model(x)[0]]

    def g(x: Any) -> Any:
        return [printed(a) - printed(b) for a, b in case.model(x)[1]]

    constrained = bool(case.model(np.array(case.bounds)[:, 0])[1])
    return ml.Problem(
        f,
        case.bounds,
        inequalities=g if constrained else None,
        equalities=(lambda x: x.sum() - 1) if case.sums_to_one else None,
        maximize=case.maximize,
    )


def score(case: Case, method: Sweep, digits: int | None) -> Score:
    front = front_of(case)
    result = ml.minimize(as_typed(case, digits), method, progress=False)
    F = np.reshape([objectives(case, x) for x in result.X], (-1, 2))
    distances, excess = front.distances(F), np.array([violation(case, x) for x in result.X])
    to_ends = np.linalg.norm((F[:, None] - front.F[[0, -1]]) / np.ptp(front.F, axis=0), axis=2)
    return Score(
        points=len(F),
        wrong=int(np.sum((distances > FAR) | (excess > EXCESS))),
        distance=distances.max(initial=0),
        ends=int((to_ends <= FAR).any(axis=0).sum()),
        evaluations=result.evaluations,
    )


def fronts(problems: list[str]) -> Iterator[list[Any]]:
    for name in problems:
        case, front = CASES[name], front_of(CASES[name])
        ends = front.F[[0, -1]] * np.where(case.maximize, -1, 1)
        shown = [f"({first:.5g}, {second:.5g})" for first, second in ends]
        yield [name, len(case.bounds), *shown, "yes" if front.linked.all() else "no"]


def cell(found: Score) -> str:
    wrong = f" (**{found.wrong} wrong**)" if found.wrong else ""
    return f"{found.points}{wrong} / {found.distance:.0e} / {found.evaluations:,}"


def totals(scores: list[Score]) -> list[Any]:
    points, wrong, distance, ends, evaluations = np.array(scores).T
    counts = [points.sum(), wrong.sum(), np.sum(points - wrong >= 10), ends.sum()]
    return [*map(int, counts), f"{distance.max():.0e}", f"{np.median(evaluations):,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--sweeps", nargs="+", choices=SWEEPS, default=list(SWEEPS))
    parser.add_argument("--digits", type=int, help="round the models' outputs to so many digits")
    chosen = parser.parse_args()
    scores: dict[str, list[Score]] = {sweep: [] for sweep in chosen.sweeps}

    def row(name: str) -> list[str]:
        for sweep, found in scores.items():
            found.append(score(CASES[name], SWEEPS[sweep](), chosen.digits))
        return [name, *(cell(found[-1]) for found in scores.values())]

    print_table(["Problem", "Variables", "Front from", "To", "Connected"], fronts(chosen.problems))
    print("\nPoints returned / largest distance from the front, in its ranges / evaluations:")
    print_table(["Problem", *scores], map(row, chosen.problems))
    header = ["Sweep", "Points", "Wrong", "Problems with 10 true points"]
    header += [f"Ends, of {2 * len(chosen.problems)}", "Largest distance", "Median evaluations"]
    print_table(header, ([sweep, *totals(found)] for sweep, found in scores.items()))


if __name__ == "__main__":
    main()
