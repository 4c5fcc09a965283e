"""Choosing among designs that solve a subproblem equally well."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from moolab.algorithms.scalarization.solver import FEASIBLE, Solution, Solver
from moolab.algorithms.scalarization.subproblem import Subproblem

#: Breaking a tie may borrow this share of the earlier objectives' ranges, and must gain as much.
SLACK = 1e-4
#: The slack is taken back in strides this short, so as not to leap far into the tied designs.
CREEP = 3e-3
CLEARLY = 4  #: times the root of a loss, which is the most that it buys where there is no tie


def least(k: int, held: Any = (), limits: Any = ()) -> Subproblem:
    """Minimize objective `k`, with the `held` ones at most at their `limits`."""
    rows = np.array(held, dtype=int)
    return Subproblem(lambda f, _: f[k], lambda f, _: f[rows] - limits)


def break_ties(
    solver: Solver, solution: Solution, later: Any, rivals: Any = (), starts: Any = ()
) -> Solution:
    """Among the designs that solve a subproblem equally well, the best in each `later` objective.

    Holding the earlier objectives exactly at their optimum often leaves a single feasible point,
    which no solver copes with. So they get a little slack, which is then taken back. `rivals`
    are designs known to tie, and `starts` other places to search from.
    """
    slack, settled = max(SLACK, solver.tolerance) * solver.scales.f, [solver]
    held = [k for k in range(len(slack)) if k not in later]
    for k in later:
        limits = solution.f[held] + slack[held]
        stage = Solver(solver.model, solver.scales, least(k, tuple(held), limits), solution.f)
        start = min(map(stage.assess, [solution.x, *rivals]), key=lambda s: s.standing)
        found = stage.finish([stage.solve(start.x), *map(stage.scout, starts), start])
        worthwhile = solution.f[k] - slack[k]
        for earlier in reversed(settled):
            if found.f[k] < worthwhile:
                found = earlier.solve(earlier.scout(found.x, CREEP).x)
        loss = found.value - solution.value
        kept = (found.f[held] <= limits).all() and found.violation <= FEASIBLE
        if kept and loss <= solver.tolerance and _is_tie(solution, found, k, loss, solver):
            solution = _without_slack(solver, found, k, held)
        settled.append(stage)
        held.append(k)
    return solution


def _is_tie(old: Solution, new: Solution, k: int, loss: float, solver: Solver) -> bool:
    """Whether objective `k` gains more than a small loss in the earlier ones explains."""
    gain = (old.f[k] - new.f[k]) / solver.scales.f[k]
    return bool(gain > max(SLACK, CLEARLY * np.sqrt(max(loss - solver.scales.error, 0))))


def _without_slack(solver: Solver, solution: Solution, k: int, held: list[int]) -> Solution:
    """Taking back the slack may have led a little too far among the tied designs. This returns."""
    scales = solver.scales
    limits = (solution.f + scales.error * scales.f)[held]  # its values may be low by luck
    stage = Solver(solver.model, scales, least(k, tuple(held), limits), solution.f)
    found = stage.solve(solution.x)
    loss = ((found.f[held] - limits) / scales.f[held]).max()
    if found.violation > FEASIBLE or not _is_tie(solution, found, k, loss, solver):
        return solution
    return replace(solver.assess(found.x), status=solution.status, message=solution.message)
