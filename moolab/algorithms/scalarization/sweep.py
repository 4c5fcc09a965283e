"""What every sweep shares: find the anchors, then solve one subproblem per step."""

from __future__ import annotations

from collections import Counter
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization import narration
from moolab.algorithms.scalarization.anchors import (
    PROBES,
    RESTARTS,
    SLACK,
    Anchors,
    break_ties,
    find_anchors,
    members,
    remember,
    restart,
)
from moolab.algorithms.scalarization.solver import SAME, Solution, Solver, Subproblem, best_of
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import Floats, as_vector, settle_count, settle_numbers
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace.words import count, listing

#: A warm start moves this share of the way to the anchors' middle, off any stationary point.
NUDGE = 0.01


@dataclass(frozen=True)
class Sweep:
    """The settings of every sweep. A method adds `parameters` and `subproblem`.

    Args:
        points: How many subproblems to solve, unless you give their parameters yourself.
        x0: Where the search for the anchors starts; by default the middle of the bounds.
        restarts: Extra random starts for each anchor and subproblem. By default a few starts probe
            each objective, and many more are used only if those end in different local optima.
    """

    points: int = 11
    _: KW_ONLY
    x0: Any = None
    restarts: int | None = None

    default_limits: ClassVar[dict[str, int]] = {}
    default_seed: ClassVar[int] = 0
    stages: ClassVar[tuple[str, str]] = ("Anchors", "Subproblem")
    #: What the trace calls a subproblem's parameter, and its extra variable t.
    symbols: ClassVar[tuple[str, str]] = ("w", "t")

    def __post_init__(self) -> None:
        settle_count(self, "points", 1)
        if self.restarts is not None:
            settle_count(self, "restarts", 0)
        arrays = {"x0", "weights", "targets", "epsilons", "reference", "directions", "goal"}
        settle_numbers(self, *sorted(arrays & vars(self).keys()))

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        """A row for each subproblem, in the user's signs."""
        return weight_table(getattr(self, "weights", None), self.points, len(anchors.F))

    def subproblem(self, parameter: Floats, anchors: Anchors, run: Run) -> Subproblem:
        raise NotImplementedError

    def more(self, state: State, anchors: Anchors) -> list[Floats]:
        """Parameters to add once those planned are done."""
        return []

    def sift(self, state: State, anchors: Anchors, run: Run) -> State:
        """A last chance to take solutions out of the answer."""
        return state

    def start(self, run: Run) -> State:
        anchors, found = find_anchors(run, self.x0, self.restarts)
        if anchors is None:
            return State(found, front=found[:0])
        plan = self.parameters(anchors, run)
        return State(
            found, anchors=anchors.stored(), parameters=plan, status=np.array([], dtype=str)
        )

    def step(self, state: State, run: Run) -> State:
        anchors, done, spent = Anchors.of(state), len(state.status), run.evaluations
        earlier = state.population[:done]
        subproblem = self.subproblem(state.parameters[done], anchors, run)
        solver = anchors.solver(subproblem, run)
        solution, tries = self.solve(solver, anchors, earlier, run)
        warm_start_lost = tries and (False, solution.value + SLACK) < tries[0].standing
        if anchors.multimodal or (warm_start_lost and solution.status == "solved"):
            anchors = replace(
                anchors, multimodal=True, seen=remember(anchors.seen, tries, solver.model)
            )
        if run.trace.on:
            run.trace.record(
                narration.subproblem,
                symbols=self.symbols, parameter=state.parameters[done], span=anchors.span,
                x=solution.x, f=solution.f, t=solution.t if subproblem.t else None,
                active=solver.active(solution), status=solution.status, message=solution.message,
                starts=len(tries), evaluations=run.evaluations - spent,
            )  # fmt: skip
        population = earlier + members([solution], solver.model, [done + 1])
        witnesses = np.array([solver.model.at(x).F for x in anchors.seen])
        status = pareto_filter(
            population.F, [*state.status, solution.status], witnesses, anchors.span
        )
        front = population[status == "solved"]
        state = state.but(
            population=population, status=status, front=front, anchors=anchors.stored()
        )
        if done + 1 == len(state.parameters):
            state = state.but(parameters=np.vstack([state.parameters, *self.more(state, anchors)]))
        return self.finish(state, anchors, run) if done + 1 == len(state.parameters) else state

    def solve(
        self, solver: Solver, anchors: Anchors, earlier: Population, run: Run
    ) -> tuple[Solution, list[Solution]]:
        """A subproblem's solution, and where each start led."""
        if (k := solver.subproblem.anchor) is not None:
            anchor = solver.assess(anchors.X[k])
            return replace(anchor, status=str(anchors.status[k]), message="an anchor"), []
        known = np.vstack([earlier.X[::-1], anchors.seen])
        warm = min(map(solver.assess, known), key=lambda solution: solution.standing)
        tries = [solver.solve(warm.x + NUDGE * (anchors.X.mean(axis=0) - warm.x))]
        if tries[0].status != "solved" or warm.standing < (False, tries[0].value - SAME):
            tries.append(solver.scout(warm.x))
        if self.restarts is not None:
            restart(solver, tries, self.restarts, anchors.centre, run)
        elif anchors.multimodal or best_of(tries).status != "solved":
            restart(solver, tries, RESTARTS, anchors.centre, run)
        elif len(earlier) == 1 or (np.abs(tries[0].f - warm.f) <= 10 * SAME * anchors.span).all():
            restart(
                solver, tries, PROBES, anchors.centre, run
            )  # an early test, or it has not moved
        best = solver.finish(tries)
        if best.status == "solved" and len(solver.subproblem.ignored):
            best = break_ties(solver, best, list(solver.subproblem.ignored))
        return best, tries

    def finish(self, state: State, anchors: Anchors, run: Run) -> State:
        state = self.sift(state, anchors, run)
        status, population = state.status, state.population
        run.trace.record(
            narration.sweep,
            symbol=self.symbols[0], parameters=state.parameters, F=population.F, status=status,
        )  # fmt: skip
        tally = listing(f"{n} {word}" for word, n in Counter(status.tolist()).items())
        run.stop(f"Of {count(len(status), 'subproblem')}: {tally}.")
        return state.but(front=population[status == "solved"])


def pareto_filter(F: Floats, status: list[str], witnesses: Floats, span: Floats) -> Any:
    """The statuses, with solutions marked that are dominated, or if the last repeats an earlier one.

    `witnesses` are other feasible points that may dominate. The solver's noise does not count.
    """
    marked = np.array(status, dtype="U13")
    solved = np.flatnonzero(marked == "solved")
    lead = (F[solved, None] - np.vstack([F[solved], witnesses])) / span  # > 0 where the other wins
    beaten = np.any(np.all(lead > -1e-9, axis=2) & np.any(lead > 100 * SAME, axis=2), axis=1)
    if (
        marked[-1] == "solved"
        and (np.abs(lead[-1, : len(solved) - 1]) <= 10 * SAME).all(axis=1).any()
    ):
        marked[-1] = "repeated"
    marked[solved[beaten]] = "dominated"
    return marked


def own_point(given: Any, name: str, run: Run) -> Floats:
    """A point of objective space that the user gave in their own signs, minimized."""
    return as_vector(given, name, run.problem.n_obj) * run.problem.signs
