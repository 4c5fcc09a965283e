"""The ε-constraint method."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.solver import ROUNDING
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep
from moolab.algorithms.simplex import rows_of, spread_out
from moolab.core.inputs import Floats, check_count, check_number
from moolab.run.context import Run


@dataclass(frozen=True, kw_only=True)
class EpsilonConstraint(Sweep):
    """Minimize one objective, with each of the others at most ε (Martins and Ning, section 9.3.2).

    It reaches every part of a front. By default the bounds run evenly from the best to the worst
    value over the anchors; with more than two objectives they form a grid, which leaves out the very
    best values. Some of its points may still be infeasible.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        objective: The index of the objective to optimize; by default the last.
        epsilons: Your own bounds on the others, a row per subproblem; for two objectives, a list.
            On a maximized objective, ε is a lower bound.
        augmentation: Add this multiple of the bounded objectives, all scaled by their ranges, so
            that an answer is never only weakly efficient. 1e-3 is usual.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("textbook"), EpsilonConstraint(epsilons=[2.5])).F.round(3).tolist()
    [[2.5, 4.352]]
    """

    objective: int = -1
    epsilons: Any = None
    augmentation: float = 0.0

    symbols: ClassVar[tuple[str, str]] = ("ε", "t")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.augmentation, "augmentation")

    def subproblem(self, parameter: Floats, anchors: Anchors, run: Run) -> Subproblem:
        k, bounded = self.roles(len(anchors.F))
        epsilon = parameter * run.problem.signs[bounded]  # a maximized objective is negated
        # The bounded objectives' small weights in the score: all zeros unless it is augmented.
        tilt = self.augmentation * anchors.span[k] / anchors.span[bounded]
        return Subproblem(
            objective=lambda f, _: f[k] + tilt @ f[bounded],
            inequalities=lambda f, _: f[bounded] - epsilon,
            names=[f"ε on {run.problem.objectives[i]}" for i in bounded],
            anchor=anchor_within(anchors, k, bounded, epsilon),  # the answer, if it is known
        )

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        _, bounded = self.roles(len(anchors.F))
        if self.epsilons is not None:
            return given_epsilons(self.epsilons, len(bounded))
        best, worst = anchors.utopia[bounded], anchors.nadir[bounded]
        epsilons = best + grid(self.points, len(bounded)) * (worst - best)
        return epsilons * run.problem.signs[bounded] + 0.0  # adding 0 turns -0.0 into 0.0

    def roles(self, m: int) -> tuple[int, list[int]]:
        """The objective to minimize, and those to bound."""
        if check_count(self.objective, "objective", -m) >= m:
            raise ValueError(f"objective must be an index below {m}, not {self.objective}")
        k = int(self.objective) % m
        return k, [i for i in range(m) if i != k]


def grid(points: int, dimensions: int) -> Floats:
    """Evenly spread rows of shares from 0 to 1.

    With several bounds, one at its very best leaves no room for the others, so 0 is left out.
    """
    per_axis = 1
    while per_axis**dimensions < points:
        per_axis += 1
    axis = np.linspace(0, 1, per_axis) if dimensions == 1 else np.linspace(0, 1, per_axis + 1)[1:]
    nodes = np.array(list(itertools.product(axis, repeat=dimensions)))
    return spread_out(nodes, points)


def given_epsilons(epsilons: Any, n_bounded: int) -> Floats:
    """The user's bounds, a row per subproblem. With one bounded objective, a flat list will do."""
    if n_bounded == 1 and np.ndim(epsilons) == 1:
        epsilons = np.reshape(epsilons, (-1, 1))
    return rows_of(epsilons, n_bounded, "epsilons")


def anchor_within(anchors: Anchors, k: int, bounded: list[int], limits: Floats) -> int | None:
    """The anchor that minimizes objective `k` within the limits, if one plainly does.

    A limit at an objective's very best often leaves a single design, which no solver would find.
    """
    room = (limits - anchors.F[:, bounded]) / anchors.span[bounded]  # a row for each anchor
    if (room[k] >= -ROUNDING).all():
        return k
    if len(bounded) == 1 and abs(room[bounded[0], 0]) <= ROUNDING:
        return bounded[0]
    return None
