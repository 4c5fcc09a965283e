"""Weighted goal programming."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization import preference_narration
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.solver import Solution, Solver
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep
from moolab.algorithms.scalarization.ties import SLACK, break_ties
from moolab.algorithms.simplex import even_weights, rows_of, weight_table
from moolab.core.inputs import Floats
from moolab.core.population import Population
from moolab.run.context import Run

#: Each goal that has a weight doubles the number of inequalities.
MOST_GOALS = 15


@dataclass(frozen=True, kw_only=True)
class GoalProgramming(Sweep):
    """Minimize Σ w_i d_i, where the deviation d_i is how far f_i misses its goal, or 0 if it is met.

    That sum has kinks, so the solver is given a smooth form: minimize t, where the w_i (f_i - goal_i)
    of any group of goals add up to at most t. The largest total is that of the goals that are missed.
    If all can be met, t falls below 0, and so the answer beats them and is not dominated.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        goal: One goal for all subproblems, or a row for each. A maximized objective's goal is a
            value to reach or exceed. By default they are spread evenly between the anchors; if you
            give weights, the goal is the utopia point.
        weights: The cost of missing each goal by one of its units: one row, or a row for each
            subproblem. By default they are evenly spread for one goal and equal for several, and
            are divided by the objectives' ranges.

    >>> from moolab import get_problem, minimize
    >>> method = GoalProgramming(goal=[0.5, 0.5], weights=[3, 1])
    >>> minimize(get_problem("concave"), method).F.round(3).tolist()
    [[0.5, 0.75]]
    """

    goal: Any = None
    weights: Any = None

    symbols: ClassVar[tuple[str, str]] = ("goal, w", "t")

    def subproblem(self, parameter: Floats, anchors: Anchors, run: Run) -> Subproblem:
        goal, w = np.split(parameter, 2)
        goal = goal * run.problem.signs  # a maximized objective is negated
        groups = every_group(w > 0)

        def totals(f: Floats) -> Floats:
            return groups @ (w * (f - goal))

        return Subproblem(
            objective=lambda _, t: t,
            inequalities=lambda f, t: totals(f) - t,
            t=lambda f: totals(f).max(),  # the least t that a design allows
            names=[
                " + ".join(np.compress(row, run.problem.objectives)) + " sets t" for row in groups
            ],
            anchor=anchors.at(w) if anchors.at(w) is not None else anchor_at(goal, anchors),
        )

    def solve(
        self, solver: Solver, anchors: Anchors, earlier: Population, run: Run
    ) -> tuple[Solution, list[Solution]]:
        """As in any sweep. Then the goals that are met with room to spare break the ties."""
        solution, tries = super().solve(solver, anchors, earlier, run)
        if tries and solution.status == "solved" and (spare := to_spare(solver, solution, anchors)):
            solution = break_ties(solver, solution, spare)
        return solution, tries

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        """In each row, the goals and then the weights."""
        m = len(anchors.F)
        if self.goal is not None:
            goals = rows_of(self.goal, m, "goal")
        elif self.weights is not None:
            goals = anchors.utopia[None] * run.problem.signs
        else:
            goals = even_weights(self.points, m) @ anchors.F * run.problem.signs
        if self.weights is not None:
            weights = weight_table(self.weights, self.points, m)
        else:
            weights = even_weights(self.points if len(goals) == 1 else 1, m) / anchors.span
        if len(goals) != len(weights) and 1 not in (len(goals), len(weights)):
            raise ValueError(f"goal has {len(goals)} rows, but weights has {len(weights)}")
        return np.hstack(np.broadcast_arrays(goals, weights)) + 0.0  # adding 0 turns -0.0 into 0.0

    def record(self, parameter: Floats, f: Floats, anchors: Anchors, run: Run) -> None:
        goal, w = np.split(parameter, 2)
        preference_narration.record_deviations(run, f, goal * run.problem.signs, w, anchors.span)


def every_group(weighted: Any) -> Floats:
    """A row of 0 and 1 for each group of one or more of the weighted goals."""
    if weighted.sum() > MOST_GOALS:
        raise ValueError(
            f"GoalProgramming takes up to {MOST_GOALS} goals that have a weight, not "
            f"{weighted.sum()}; GoalAttainment takes any number"
        )
    choices = [(0.0, 1.0) if has_weight else (0.0,) for has_weight in weighted]
    return np.array(list(itertools.product(*choices)))[1:]


def anchor_at(goal: Floats, anchors: Anchors) -> int | None:
    """The anchor that is the goal itself, if any. No other design meets such a goal."""
    same = np.flatnonzero((goal == anchors.F).all(axis=1))
    return int(same[0]) if len(same) else None


def to_spare(solver: Solver, solution: Solution, anchors: Anchors) -> list[int]:
    """The objectives that could be a little worse at no cost."""
    cost = solver.subproblem.t
    assert cost is not None
    worse = solution.f + np.diag(SLACK * anchors.span)
    return [k for k, f in enumerate(worse) if cost(f) <= cost(solution.f)]
