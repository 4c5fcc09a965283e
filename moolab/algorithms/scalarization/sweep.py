"""What every sweep shares: find the anchors, then solve one subproblem per step."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.noise import check_noise
from moolab.algorithms.scalarization import narration
from moolab.algorithms.scalarization.anchors import (
    Anchors,
    find_anchors,
    keeping_the_best_so_far,
    members,
)
from moolab.algorithms.scalarization.pareto_filter import pareto_filter
from moolab.algorithms.scalarization.search import search, with_local_optima
from moolab.algorithms.scalarization.solver import Solution, Solver
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.verdict import verdict
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import Floats, as_vector, settle_count, settle_numbers
from moolab.core.population import Population, State
from moolab.run.context import Run


@dataclass(frozen=True)
class Sweep:
    """The settings of every sweep. A method adds `parameters` and `subproblem`.

    Args:
        points: How many subproblems to solve, unless you give their parameters yourself.
        x0: Where the search for the anchors starts; by default the middle of the bounds.
        restarts: Extra random starts for each anchor and subproblem. By default there are none if
            the functions look convex; otherwise a few, and many if those end in different optima.
        noise: The relative error of the functions' values, such as 1e-6 for six digits. It sets the
            difference step, about 2 √noise of a variable's size. By default it is measured.
    """

    points: int = 11
    _: KW_ONLY
    x0: Any = None
    restarts: int | None = None
    noise: float | None = None

    default_limits: ClassVar[dict[str, int]] = {}
    default_seed: ClassVar[int] = 0
    stages: ClassVar[tuple[str, str]] = ("Anchors", "Subproblem")
    #: What the trace calls a subproblem's parameter, and its extra variable t.
    symbols: ClassVar[tuple[str, str]] = ("w", "t")
    #: For a status, what the message says is its likely cause with this method, and what helps.
    advice: ClassVar[dict[str, str]] = {}

    def __post_init__(self) -> None:
        settle_count(self, "points", 1)
        if self.restarts is not None:
            settle_count(self, "restarts", 0)
        check_noise(self.noise)
        arrays = {"x0", "weights", "targets", "epsilons", "reference", "directions", "goal"}
        settle_numbers(self, *sorted(arrays & vars(self).keys()))

    @keeping_the_best_so_far
    def start(self, run: Run) -> State:
        """Optimize each objective alone, then plan the subproblems."""
        anchors, found = find_anchors(run, self.x0, self.restarts, self.noise)
        if anchors is None:  # nothing feasible was found
            return State(found, front=found[:0])
        parameters = self.parameters(anchors, run)
        status = np.array([], dtype=str)  # it gains an entry for each subproblem that is done
        return State(found, anchors=anchors.stored(), parameters=parameters, status=status)

    def step(self, state: State, run: Run) -> State:
        """State the next subproblem, solve it, and add its solution to the front."""
        # `minimize` calls this once for each row of parameters. That is the texts' loop.
        anchors, n_done = Anchors.of(state), len(state.status)
        parameter, earlier = state.parameters[n_done], state.population[:n_done]

        subproblem = self.subproblem(parameter, anchors, run)
        solver = anchors.solver(subproblem, run)
        solution, tries = self.solve(solver, anchors, earlier, run)
        # Keep the local optima that the tries found, as starts for the later subproblems.
        anchors = with_local_optima(anchors, solver, solution, tries)
        narration.record_solution(run, self.symbols, parameter, solver, solution, len(tries))
        if run.trace.on and solution.feasible:
            self.record(parameter, solution.f, anchors, run)
        state = with_solution(state, solution, anchors, run)

        if n_done + 1 < len(state.parameters):
            return state
        if len(more := self.more(state, anchors)):
            return state.but(parameters=np.vstack([state.parameters, *more]))
        return self.finish(state, anchors, run)

    def solve(
        self, solver: Solver, anchors: Anchors, earlier: Population, run: Run
    ) -> tuple[Solution, list[Solution]]:
        """A subproblem's solution, and where each start led."""
        return search(solver, anchors, earlier, self.restarts, run)

    def finish(self, state: State, anchors: Anchors, run: Run) -> State:
        state = self.sift(state, anchors, run)
        narration.record_sweep(run, self.symbols[0], state)
        run.stop(verdict(self, state, anchors))
        return state.but(front=state.population[state.status == "solved"])

    # What a method fills in. Only `subproblem` is a must.

    def subproblem(self, parameter: Floats, anchors: Anchors, run: Run) -> Subproblem:
        """The single-objective problem for one row of `parameters`."""
        raise NotImplementedError

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        """A row for each subproblem, in the user's signs."""
        return weight_table(getattr(self, "weights", None), self.points, len(anchors.F))

    def record(self, parameter: Floats, f: Floats, anchors: Anchors, run: Run) -> None:
        """Add the method's own table about a solution to the trace."""

    def more(self, state: State, anchors: Anchors) -> list[Floats]:
        """Parameters to add once those planned are done."""
        return []

    def sift(self, state: State, anchors: Anchors, run: Run) -> State:
        """A last chance to take solutions out of the answer."""
        return state


def with_solution(state: State, solution: Solution, anchors: Anchors, run: Run) -> State:
    """A sweep's state with one more solution, and its front filtered again."""
    model, n_done = Model.of(run), len(state.status)
    population = state.population[:n_done] + members([solution], model, ids=[n_done + 1])
    witnesses = np.array([model.at(x).F for x in anchors.seen])  # anchors and local optima
    status = pareto_filter(
        population.F, [*state.status, solution.status], witnesses, anchors.scales
    )
    front = population[status == "solved"]
    return state.but(population=population, status=status, front=front, anchors=anchors.stored())


def own_point(given: Any, name: str, run: Run) -> Floats:
    """A point of objective space that the user gave in their own signs, minimized."""
    return as_vector(given, name, run.problem.n_obj) * run.problem.signs


def reference_point(given: Any, anchors: Anchors, run: Run) -> Floats:
    """The user's `reference`, or else the utopia point."""
    return anchors.utopia if given is None else own_point(given, "reference", run)


def zero_weights(w: Floats) -> list[int]:
    """The objectives that have no weight."""
    return np.flatnonzero(w == 0).tolist()
