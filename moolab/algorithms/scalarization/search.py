"""Searching for a subproblem's solution: from which designs the solver starts, and how often."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.restarts import (
    APART,
    is_better_optimum,
    mirror,
    remember,
    restart,
)
from moolab.algorithms.scalarization.scaled import feasible_with
from moolab.algorithms.scalarization.solver import ALIKE, Solution, Solver, best_of
from moolab.algorithms.scalarization.ties import break_ties
from moolab.core.inputs import Floats
from moolab.core.population import Population
from moolab.run.context import Run

#: A warm start moves this share of the way to the anchors' middle, off any stationary point.
NUDGE = 0.01
#: Random starts for each subproblem of a problem that is not convex: while all starts have agreed,
#: and in each of a few rounds once some have not.
PROBES, RESTARTS, ROUNDS = 1, 6, 4


def search(
    solver: Solver, anchors: Anchors, earlier: Population, restarts: int | None, run: Run
) -> tuple[Solution, list[Solution]]:
    """The solution of the solver's subproblem, and where each start led."""
    subproblem = solver.subproblem
    if (k := subproblem.anchor) is not None:
        anchor = solver.assess(anchors.X[k])
        return replace(anchor, status=str(anchors.status[k]), message="an anchor"), []

    known = np.vstack([earlier.X[::-1], anchors.seen])
    relaxed = subproblem.relaxed(solver.typical)
    if relaxed is None:
        return _from_the_best_of(known, solver, anchors, restarts)

    # It is easier to reach a line or do better than to stay on it. On the front, the two agree.
    best, tries = _from_the_best_of(known, anchors.solver(relaxed, run), anchors, restarts)
    if best.status == "solved" and solver.assess(best.x, best.t).violation <= ALIKE:
        return best, tries
    on_the_line, more = _from_the_best_of(np.vstack([known, best.x]), solver, anchors, restarts)
    return on_the_line, tries + more


def _from_the_best_of(
    known: Floats, solver: Solver, anchors: Anchors, restarts: int | None
) -> tuple[Solution, list[Solution]]:
    warm = best_of([solver.assess(x) for x in known])
    first = solver.solve(warm.x + NUDGE * (anchors.X.mean(axis=0) - warm.x))
    tries = [first]
    # The nudge can lead to a worse optimum than the warm start itself. Then try without it.
    nudge_did_harm = warm.standing < feasible_with(first.value - solver.tolerance)
    if first.status != "solved" or nudge_did_harm:
        tries.append(solver.solve(warm.x))

    if restarts is not None:
        restart(solver, tries, restarts, anchors.X)
    elif not anchors.convex:
        restart(solver, tries, PROBES, anchors.X)
        unsolved = all(s.status != "solved" for s in tries)
        if anchors.multimodal or unsolved or _disagree(tries, solver):
            _look_further(solver, tries, anchors)

    best = solver.finish(tries)
    if best.status == "solved" and len(solver.subproblem.ignored):
        best = break_ties(solver, best, list(solver.subproblem.ignored))
    return best, tries


def _look_further(solver: Solver, tries: list[Solution], anchors: Anchors) -> None:
    """Add scouts from the anchors, and then rounds of restarts until one finds nothing better."""
    tries += map(solver.scout, anchors.X)
    for _ in range(ROUNDS):
        before = best_of(tries)
        restart(solver, tries, RESTARTS, anchors.X)
        mirror(solver, tries, RESTARTS, anchors.X)
        # Only a feasible solution with a clearly lower value is worth another round.
        to_beat = feasible_with(before.value - APART * solver.tolerance)
        if best_of(tries).standing >= to_beat:
            break


def _disagree(tries: list[Solution], solver: Solver) -> bool:
    return any(is_better_optimum(a, b, solver) for a in tries for b in tries)


def with_local_optima(
    anchors: Anchors, solver: Solver, solution: Solution, tries: list[Solution]
) -> Anchors:
    """The anchors, with what several starts have shown: future starts, and whether they are needed."""
    if len(tries) < 2:
        return anchors
    warm_start_lost = not anchors.convex and is_better_optimum(solution, tries[0], solver)
    seen = remember(anchors.seen, tries, solver.model)
    return replace(anchors, multimodal=anchors.multimodal or warm_start_lost, seen=seen)
