"""The anchors: for each objective, the best design if nothing else came first."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.scalarization import narration
from moolab.algorithms.scalarization.restarts import (
    is_better_optimum,
    looks_convex,
    remember,
    restart,
    scatter,
)
from moolab.algorithms.scalarization.scaled import feasible_with
from moolab.algorithms.scalarization.scales import ROOM, Scales, first_scales, scales_at
from moolab.algorithms.scalarization.solver import RUNAWAY, SAME, Solution, Solver, best_of
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.ties import break_ties, least
from moolab.core.inputs import Floats
from moolab.core.population import Population, State
from moolab.run.context import BudgetSpent, Run, TimeSpent

#: Random starts per objective to find out whether a problem that is not convex has several local
#: optima, and more if it has.
PROBES, ANCHOR_RESTARTS = 3, 30
#: How often the anchors may be found again on the scales that the last ones gave.
PASSES = 8
#: Designs that tie are different if a variable differs by this share of its range.
DIFFERENT = 0.01


@dataclass(frozen=True)
class Anchors:
    """Row i of `X` and `F` is the design that is best in objective i. `F` is the payoff table."""

    X: Floats
    F: Floats
    status: Any
    scales: Scales
    centre: Floats  #: the first starting point
    multimodal: bool
    seen: Floats  #: the nondominated designs among the local solutions so far: good places to start
    convex: bool = False  #: whether the functions look convex, so that one start is enough

    @property
    def utopia(self) -> Floats:
        return self.F.min(axis=0)

    @property
    def nadir(self) -> Floats:
        """The worst value of each objective over the anchors."""
        return self.F.max(axis=0)

    @property
    def span(self) -> Floats:
        """Each objective's range over the anchors; a typical size for one that does not vary."""
        return self.scales.f

    @property
    def P(self) -> Floats:
        """Column i is anchor i, measured from the utopia point."""
        return (self.F - self.utopia).T

    @property
    def coincide(self) -> bool:
        """Whether the objectives have no conflict, so that the front is a single point."""
        return bool((self.P.max(axis=1) <= (SAME + 2 * self.scales.error) * self.span).all())

    def at(self, weights: Floats) -> int | None:
        """The anchor that weights on the anchors single out, if any. With no conflict, all do."""
        if self.coincide:
            return 0
        return int(weights.argmax()) if np.count_nonzero(weights) == 1 else None

    def stored(self) -> dict[str, Any]:
        """Plain arrays for a `State`. `Anchors.of` reverses it."""
        return vars(self) | {"scales": vars(self.scales)}

    @staticmethod
    def of(state: State) -> Anchors:
        return Anchors(**state.anchors | {"scales": Scales(**state.anchors["scales"])})

    def model(self, run: Run) -> Model:
        return self.scales.tuned(Model.of(run))

    def solver(self, subproblem: Subproblem, run: Run) -> Solver:
        return Solver(Model.of(run), self.scales, subproblem, self.nadir)


def keeping_the_best_so_far(start: Callable[[Any, Run], State]) -> Callable[[Any, Run], State]:
    """Lets a method's `start` end in order when the budget or the time runs out within it."""

    @wraps(start)
    def limited(self: Any, run: Run) -> State:
        try:
            return start(self, run)
        except BudgetSpent as spent:
            if not run.evaluations:
                raise
            run.stop(narration.cut_short(isinstance(spent, TimeSpent)), success=False)
            seen = Model.of(run).everything()
            best = seen[ranks(seen.F, violation=seen.violation) == 1]
            return State(best, front=best[:0])

    return limited


def find_anchors(
    run: Run, x0: Any, restarts: int | None, noise: float | None = None
) -> tuple[Anchors | None, Population]:
    """The anchors, and the same as a population. If there are none: None, and the best tries.

    Anchor i minimizes objective i. Among designs that tie in it, it minimizes the next objective,
    and so on round the list. So an anchor is never weakly dominated.
    """
    centre = _centre(run) if x0 is None else run.space.admit([np.ravel(x0)], "x0")[0]
    search = _Search(Model.of(run), centre, noise)
    search.settle()
    model, m = search.model, len(search.best)
    convex = restarts is None and search.feasible and looks_convex(model, search.X, search.scales)
    multimodal = not convex and search.look_elsewhere(restarts)
    if not search.feasible:
        run.stop(narration.NOTHING_FEASIBLE, success=False)
        return None, members(search.best, model, range(m))

    best, X = search.best, search.X
    F, status = np.array([s.f for s in best]), np.array([s.status for s in best])
    seen = remember(X, search.others, model) if multimodal else X
    anchors = Anchors(X, F, status, search.scales, centre, multimodal, seen, convex)
    narration.record_anchors(run, search.solvers(), best, multimodal, convex)
    return anchors, members(best, model, range(m))


class _Search:
    """The best design so far for each objective, and the scales that those give."""

    def __init__(self, model: Model, centre: Floats, noise: float | None) -> None:
        self.model, self.noise = model, noise
        if len(model.at(centre).F) < 2:
            raise ValueError("this method needs at least two objectives, but f returns one")
        start = _finite_start(model, centre)
        self.scales = first_scales(model, start, noise)
        self.best = [solver.solve(start) for solver in self.solvers()]
        self.starts: Any = []  # of the probes
        self.others: list[Solution] = []  # where the probes and restarts led

    @property
    def X(self) -> Floats:
        return np.array([solution.x for solution in self.best])

    @property
    def feasible(self) -> bool:
        return all(solution.feasible for solution in self.best)

    def solvers(self) -> list[Solver]:
        m = len(self.scales.f)
        return [Solver(self.model, self.scales, least(k), np.zeros(m)) for k in range(m)]

    def settle(self) -> None:
        """Measure the problem at the anchors and find those again, until the scales stay the same.

        The first scales come from the start, and the first anchors may be weakly dominated.
        """
        for done in range(PASSES):
            if any(np.isinf(s.violation) for s in self.best):
                return
            before = self.scales
            if all(s.message != RUNAWAY for s in self.best):
                self.scales = scales_at(self.model, self.X, before, self.noise)
            if done and self.scales.resemble(before):
                return
            self.best = [self._anchor(k, solver) for k, solver in enumerate(self.solvers())]

    def _anchor(self, k: int, solver: Solver) -> Solution:
        known = [solver.assess(s.x) for s in [self.best[k], *self.best, *self.others]]
        first = solver.solve(best_of(known).x)
        if not first.feasible or first.message == RUNAWAY:
            return first
        as_good = feasible_with(first.value + solver.tolerance)
        rivals = [s.x for s in known if s.standing <= as_good]
        tied = (np.ptp([first.x, *rivals], axis=0) > DIFFERENT * self.scales.x).any()
        later = np.roll(np.arange(len(self.best)), -k)[1:].tolist()
        return break_ties(solver, first, later, rivals, self.starts if tied else ())

    def look_elsewhere(self, restarts: int | None) -> bool:
        """Start from other places too, and say whether there are several local optima."""
        if restarts == 0:
            return False
        self.starts = scatter(self.model.run, self.X, self.scales.x, restarts or PROBES)
        solvers, several = self.solvers(), False
        tries = [
            list(map(solver.solve, [x, *self.starts]))
            for solver, x in zip(solvers, self.X, strict=True)
        ]
        for solver, found in zip(solvers, tries, strict=True):
            trapped = any(not s.feasible for s in found)
            several |= trapped or any(is_better_optimum(best_of(found), s, solver) for s in found)
        if several and restarts is None:
            for solver, found in zip(solvers, tries, strict=True):
                restart(solver, found, ANCHOR_RESTARTS, self.X)
        self.others = [s for found in tries for s in found]
        self.best = [solver.finish(found) for solver, found in zip(solvers, tries, strict=True)]
        self.settle()
        return several


def members(solutions: list[Solution], model: Model, ids: Any) -> Population:
    """The solutions as a population. Feasible to the solver's accuracy counts as feasible."""
    found = model.population(np.array([s.x for s in solutions]), list(ids))
    return replace(found, violation=np.where([s.feasible for s in solutions], 0.0, found.violation))


def _centre(run: Run) -> Floats:
    lower, upper = run.space.lower, run.space.upper
    low = np.where(np.isfinite(lower), lower, np.minimum(upper, 1) - 2)
    return (low + np.where(np.isfinite(upper), upper, np.maximum(lower, -1) + 2)) / 2


def _finite_start(model: Model, centre: Floats) -> Floats:
    """`centre`, or if the functions fail there, a random design where they do not."""

    def works(x: Floats) -> bool:
        return bool(np.isfinite(np.concatenate(model.at(x))).all())

    if works(centre):
        return centre
    ranges = np.maximum(np.abs(centre), 1) * ROOM
    return next(filter(works, scatter(model.run, centre[None], ranges, ANCHOR_RESTARTS)), centre)
