"""Goal attainment, as a sweep. `fgoalattain` solves a single such problem, the MATLAB way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.boundary_intersection import anchor_on
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep
from moolab.algorithms.simplex import rows_of, weight_table
from moolab.core.inputs import Floats
from moolab.run.context import Run


@dataclass(frozen=True, kw_only=True)
class GoalAttainment(Sweep):
    """Minimize γ, where f_i(x) - w_i γ <= goal_i (Gembicki's method, as MathWorks describes it).

    γ says by how many weights the goals are missed, or beaten if it is negative. A weight of 0
    makes a goal hard, and a negative one flips its inequality. A maximized objective's goal is a
    value to reach or exceed.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        goal: One goal for all subproblems, or a row for each. By default the utopia point.
        weights: One row for all subproblems, or a row for each. By default they lead from the
            utopia point to evenly spread points between the anchors; for a table of goals, they are
            the objectives' ranges.

    >>> from moolab import get_problem, minimize
    >>> method = GoalAttainment(goal=[0.5, 0.5], weights=[0, 1])
    >>> minimize(get_problem("concave"), method).F.round(3).tolist()
    [[0.5, 0.75]]
    """

    goal: Any = None
    weights: Any = None

    symbols: ClassVar[tuple[str, str]] = ("goal, w", "γ")

    def subproblem(self, parameter: Floats, anchors: Anchors, run: Run) -> Subproblem:
        goal, w = np.split(parameter, 2)
        goal = goal * run.problem.signs  # a maximized objective is negated
        side = np.where(w < 0, -1, 1)  # a negative weight turns its <= into >=
        soft = w != 0
        return Subproblem(
            objective=lambda _, gamma: gamma,
            inequalities=lambda f, gamma: side * (f - w * gamma - goal),
            t=lambda f: np.max((f - goal)[soft] / w[soft]),  # a design's γ is its worst miss
            names=[f"goal for {name}" for name in run.problem.objectives],
            anchor=anchor_on(goal, w, anchors) if (w >= 0).all() else None,  # the answer, if known
        )

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        """In each row, the goals and then the weights."""
        goal = anchors.utopia * run.problem.signs if self.goal is None else self.goal
        goals = rows_of(goal, len(anchors.F), "goal")
        weights = self.weights_for(goals, anchors)
        if len(goals) != len(weights) and 1 not in (len(goals), len(weights)):
            raise ValueError(f"goal has {len(goals)} rows, but weights has {len(weights)}")
        goals, weights = np.broadcast_arrays(goals, weights)  # a single row serves for all
        return np.hstack([goals, weights]) + 0.0  # adding 0 turns -0.0 into 0.0

    def weights_for(self, goals: Floats, anchors: Anchors) -> Floats:
        table = weight_table(self.weights, self.points, len(anchors.F), signed=True)
        if self.weights is not None:
            return table
        if len(goals) > 1:
            return np.array([anchors.span])
        # Each row b of the table becomes P b: the step from the utopia point to between the anchors.
        return table if anchors.coincide else table @ anchors.P.T
