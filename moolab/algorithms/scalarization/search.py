"""Searching for a subproblem's solution: from which designs the solver starts, and how often."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.scalarization.anchors import (
    PROBES,
    RESTARTS,
    SLACK,
    Anchors,
    break_ties,
    remember,
    restart,
)
from moolab.algorithms.scalarization.solver import ALIKE, SAME, Solution, Solver, best_of
from moolab.core.population import Population
from moolab.run.context import Run

#: A warm start moves this share of the way to the anchors' middle, off any stationary point.
NUDGE = 0.01


def search(
    solver: Solver, anchors: Anchors, earlier: Population, restarts: int | None, run: Run
) -> tuple[Solution, list[Solution]]:
    """The solution of the solver's subproblem, and where each start led."""
    subproblem = solver.subproblem
    if (k := subproblem.anchor) is not None:
        anchor = solver.assess(anchors.X[k])
        return replace(anchor, status=str(anchors.status[k]), message="an anchor"), []

    known = np.vstack([earlier.X[::-1], anchors.seen])
    warm = min(map(solver.assess, known), key=lambda solution: solution.standing)
    first = solver.solve(warm.x + NUDGE * (anchors.X.mean(axis=0) - warm.x))
    tries = [first]
    if first.status != "solved" or warm.standing < (False, first.value - SAME):
        tries.append(solver.scout(warm.x))

    if restarts is None:
        restarts = _restarts_needed(tries, warm, anchors, len(earlier))
    restart(solver, tries, restarts, anchors.centre, run)

    best = solver.finish(tries)
    if best.status == "solved" and len(subproblem.ignored):
        best = break_ties(solver, best, list(subproblem.ignored))
    return best, tries


def _restarts_needed(tries: list[Solution], warm: Solution, anchors: Anchors, done: int) -> int:
    """Many where there is trouble; a few as an early test, or if the warm start has not moved."""
    if anchors.multimodal or best_of(tries).status != "solved":
        return RESTARTS
    has_not_moved = (np.abs(tries[0].f - warm.f) <= ALIKE * anchors.span).all()
    return PROBES if done == 1 or has_not_moved else 0


def with_local_optima(
    anchors: Anchors, solution: Solution, tries: list[Solution], run: Run
) -> Anchors:
    """The anchors, with the tries kept as future starts if the problem has several local optima."""
    warm_start_lost = tries and (False, solution.value + SLACK) < tries[0].standing
    if anchors.multimodal or (warm_start_lost and solution.status == "solved"):
        return replace(anchors, multimodal=True, seen=remember(anchors.seen, tries, Model.of(run)))
    return anchors
