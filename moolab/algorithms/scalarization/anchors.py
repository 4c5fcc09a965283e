"""The anchors: for each objective, the best design if nothing else came first."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.pareto.crowding import thin
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.scalarization import narration
from moolab.algorithms.scalarization.solver import FEASIBLE, SAME, Scales, Solution, Solver, best_of
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.core.inputs import Floats
from moolab.core.population import Population, State
from moolab.core.sampling import latin_hypercube
from moolab.run.context import BudgetSpent, Run

#: Random starts per objective to find out whether a problem has several local optima, and, if it
#: has, for each anchor and for each subproblem.
PROBES, ANCHOR_RESTARTS, RESTARTS = 3, 30, 8
#: Breaking a tie may borrow SLACK of the earlier objectives' ranges, and must gain as much for good.
SLACK = 1e-4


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
        return bool((self.P.max(axis=1) <= SAME * self.span).all())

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

    def solver(self, subproblem: Subproblem, run: Run) -> Solver:
        return Solver(Model.of(run), self.scales, subproblem, self.nadir)


def find_anchors(run: Run, x0: Any, restarts: int | None) -> tuple[Anchors | None, Population]:
    """The anchors, and the same as a population. If there are none: None, and the best tries.

    Anchor i minimizes objective i. Among designs that tie in it, it minimizes the next objective,
    and so on round the list. So an anchor is never weakly dominated.
    """
    try:
        return _search(run, x0, restarts)
    except BudgetSpent:
        if not run.evaluations:
            raise
        run.stop(
            "The budget ran out in the search for the anchors; population has the best so far.",
            False,
        )
        seen = Model.of(run).everything()
        return None, seen[ranks(seen.F, violation=seen.violation) == 1]


def _search(run: Run, x0: Any, restarts: int | None) -> tuple[Anchors | None, Population]:
    model, space = Model.of(run), run.space
    centre = _centre(run) if x0 is None else space.admit([np.ravel(x0)], "x0")[0]
    starts = np.vstack([centre, scatter(run, centre, PROBES if restarts is None else restarts)])
    scales = _first_scales(model, starts)
    m = len(scales.f)
    if m < 2:
        raise ValueError("this method needs at least two objectives, but f returns one")

    def solvers() -> list[Solver]:
        return [Solver(model, scales, least(k), np.zeros(m)) for k in range(m)]

    tries = [[solver.solve(centre), *map(solver.scout, starts[1:])] for solver in solvers()]
    multimodal = any(np.ptp([min(s.value, 1e300) for s in found]) > SLACK for found in tries)
    multimodal |= any(s.violation > FEASIBLE for found in tries for s in found)
    if multimodal and restarts is None:
        for solver, found in zip(solvers(), tries, strict=True):
            restart(solver, found, ANCHOR_RESTARTS, centre, run)
            found.append(solver.finish(found))
    everything = [s for found in tries for s in found]
    if all(s.violation > FEASIBLE for s in everything):
        run.stop("No start led to a design that meets the constraints.", success=False)
        return None, members([best_of(found) for found in tries], model, range(m))

    best = [_best_in(k, everything) for k in range(m)]
    for _ in range(2):  # the first ranges may belong to weakly dominated designs
        scales = replace(scales, f=_ranges(best, scales.f))
        before = [s.f for s in best]
        for k, solver in enumerate(solvers()):
            first = best_of([solver.solve(best[k].x), solver.assess(best[k].x)])
            rivals = [
                s.x for s in everything if s.feasible and s.f[k] <= first.f[k] + SAME * scales.f[k]
            ]
            tied = (np.ptp([first.x, *rivals], axis=0) > 0.01 * scales.x).any()
            later = [(k + i) % m for i in range(1, m)]
            best[k] = break_ties(solver, first, later, rivals, starts if tied else ())
        if (np.abs(np.array([s.f for s in best]) - before) <= 0.1 * scales.f).all():
            break

    X, F = np.array([s.x for s in best]), np.array([s.f for s in best])
    scales = replace(scales, f=_ranges(best, scales.f))
    status, seen = np.array([s.status for s in best]), remember(X, everything, model)
    anchors = Anchors(X, F, status, scales, centre, bool(multimodal), seen if multimodal else X)
    narration.record_anchors(run, solvers(), best, multimodal)
    return anchors, members(best, model, range(m))


def least(k: int, held: Any = (), limits: Any = ()) -> Subproblem:
    """Minimize objective `k`, with the `held` ones at most at their `limits`."""
    rows = np.array(held, dtype=int)
    return Subproblem(lambda f, t: f[k], lambda f, t: f[rows] - limits)


def break_ties(
    solver: Solver, solution: Solution, later: Any, rivals: Any = (), starts: Any = ()
) -> Solution:
    """Among the designs that solve a subproblem equally well, the best in each `later` objective.

    Holding the earlier objectives exactly at their optimum often leaves a single feasible point,
    which no solver copes with. So they get a little slack, which is then taken back. `rivals`
    are designs known to tie, and `starts` other places to search from.
    """
    span, settled = solver.scales.f, [solver]
    held = [k for k in range(len(span)) if k not in later]
    for k in later:
        limits = solution.f[held] + SLACK * span[held]
        stage = Solver(solver.model, solver.scales, least(k, tuple(held), limits), solution.f)
        start = min(map(stage.assess, [solution.x, *rivals]), key=lambda s: s.standing)
        found = min([*map(stage.scout, [start.x, *starts]), start], key=lambda s: s.standing)
        worthwhile = solution.f[k] - SLACK * span[k]
        for earlier in reversed(settled):
            found = earlier.solve(found.x) if found.f[k] < worthwhile else found
        kept = (found.f[held] <= limits).all() and found.violation <= FEASIBLE
        if found.f[k] < worthwhile and kept and found.value <= solution.value + 1e-9:
            solution = found
        settled.append(stage)
        held.append(k)
    return solution


def remember(X: Floats, solutions: list[Solution], model: Model) -> Floats:
    """The designs worth keeping in mind, of `X` and some solutions: up to 100 nondominated ones."""
    X = np.vstack([X, *(s.x for s in solutions if s.feasible)])
    F = model.population(X, range(len(X))).F
    best = np.flatnonzero(nondominated(F))
    return X[best[thin(F[best], 100)]]


def restart(solver: Solver, tries: list[Solution], n: int, centre: Floats, run: Run) -> None:
    """Add `n` scouts to `tries`. Every other one keeps about half of the best design so far."""
    for i, x in enumerate(scatter(run, centre, n) if n else ()):
        if i % 2:
            kept = run.rng.permutation(len(x)) < len(x) // 2
            x = np.where(kept, best_of(tries).x, x)
        tries.append(solver.scout(x))


def scatter(run: Run, centre: Floats, n: int) -> Floats:
    """`n` seeded starts all over the bounds, or around `centre` where those are infinite."""
    reach = 2 * np.maximum(np.abs(centre), 1)
    low = np.where(np.isfinite(run.space.lower), run.space.lower, centre - reach)
    high = np.where(np.isfinite(run.space.upper), run.space.upper, centre + reach)
    return run.space.repair(low + latin_hypercube(n, len(centre), run.rng) * (high - low))


def members(solutions: list[Solution], model: Model, ids: Any) -> Population:
    """The solutions as a population. Feasible to the solver's accuracy counts as feasible."""
    found = model.population(np.array([s.x for s in solutions]), list(ids))
    return replace(found, violation=np.where([s.feasible for s in solutions], 0.0, found.violation))


def _centre(run: Run) -> Floats:
    lower, upper = run.space.lower, run.space.upper
    low = np.where(np.isfinite(lower), lower, np.minimum(upper, 1) - 2)
    return (low + np.where(np.isfinite(upper), upper, np.maximum(lower, -1) + 2)) / 2


def _first_scales(model: Model, starts: Floats) -> Scales:
    """Scales from how fast each function changes at the starts."""
    width = model.space.width
    x = np.where(np.isfinite(width), width, np.maximum(np.abs(starts[0]), 1))
    slopes = [
        [np.linalg.norm(J * x, axis=1) for J in model.jacobians(start)] for start in starts[:5]
    ]
    sizes = []
    for rows in map(np.array, zip(*slopes, strict=True)):
        steep = [column[column > 1e-6 * column.max()] for column in rows.T]  # not at a plateau
        sizes.append(np.array([np.median(column) if len(column) else 1.0 for column in steep]))
    return Scales(x, *sizes)


def _best_in(k: int, solutions: list[Solution]) -> Solution:
    return min((s for s in solutions if s.violation <= FEASIBLE), key=lambda s: s.f[k])


def _ranges(anchors: list[Solution], fallback: Floats) -> Floats:
    span = np.ptp([s.f for s in anchors], axis=0)
    return np.where(span > 1e-9 * fallback, span, fallback)
