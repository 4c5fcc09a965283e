"""The lexicographic method, with allowances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization import preference_narration
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.solver import ROUNDING, SAME, Solution
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep
from moolab.algorithms.simplex import rows_of
from moolab.core.inputs import Floats, check_count, check_option, settle_numbers
from moolab.run.context import Run


@dataclass(frozen=True, kw_only=True)
class Lexicographic(Sweep):
    """Optimize the objectives in turn. Each may then worsen by its allowance, to help later ones.

    With no allowance, later objectives only break ties. By default the allowances grow together
    from 0 to the objectives' ranges, so the first point is the strict lexicographic optimum.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        order: Indices or names, the most important first. Objectives left out follow in turn.
        allowances: A row per subproblem, with a number for each objective in `order` but the last,
            in its own units. One number serves for all; for two objectives, a list will do.
        relative: Your allowances are shares of each best value: 0.05 allows 5 %.

    >>> from moolab import get_problem, minimize
    >>> method = Lexicographic(order=[0, 1], allowances=[0, 0.5])
    >>> minimize(get_problem("concave"), method).F.round(3).tolist()
    [[0.0, 1.0], [0.5, 0.75]]
    """

    order: Any = None
    allowances: Any = None
    relative: bool = False

    symbols: ClassVar[tuple[str, str]] = ("allowance", "t")

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_numbers(self, "allowances")
        if self.allowances is not None and np.min(self.allowances) < 0:
            raise ValueError(f"allowances must be at least 0, not {np.min(self.allowances):g}")
        if self.relative and self.allowances is None:
            raise ValueError("relative=True needs allowances, such as 0.05 for 5 %")
        if self.order is not None:
            object.__setattr__(self, "order", tuple(np.array(self.order, object, ndmin=1)))

    def subproblem(self, allowances: Floats, anchors: Anchors, run: Run) -> Subproblem:
        """The last turn, which takes its limits from the turns before it."""
        order = full_order(self.order, run.problem.objectives)
        limits: list[float] = []
        turn = next_turn(order, limits, anchors, run)
        for k, allowance in zip(order[:-1], allowances, strict=True):
            best = self.best_in(turn, anchors, run)
            limits.append(best.f[k] + allowance * (abs(best.f[k]) if self.relative else 1))
            preference_narration.record_turn(run, order, limits, best, anchors.span)
            if leaves_room(best.f, order, limits, anchors):  # or else breaking ties was enough
                turn = next_turn(order, limits, anchors, run)
        return turn

    def best_in(self, turn: Subproblem, anchors: Anchors, run: Run) -> Solution:
        solver = anchors.solver(turn, run)
        no_earlier = solver.model.population(anchors.X, range(len(anchors.X)))[:0]
        return self.solve(solver, anchors, no_earlier, run)[0]

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        earlier = full_order(self.order, run.problem.objectives)[:-1]
        if self.allowances is None:
            ranges = anchors.nadir - anchors.utopia
            return np.outer(np.linspace(0, 1, self.points), ranges[earlier])
        if np.ndim(self.allowances) == 1 and 1 in (len(self.allowances), len(earlier)):
            return np.outer(self.allowances, np.ones(len(earlier)))
        return rows_of(self.allowances, len(earlier), "allowances")


def next_turn(order: list[int], limits: list[float], anchors: Anchors, run: Run) -> Subproblem:
    """Minimize the first objective that has no limit yet, with those before it within theirs."""
    done = len(limits)
    earlier, k, later = order[:done], order[done], order[done + 1 :]
    most = np.array(limits)
    return Subproblem(
        objective=lambda f, _: f[k],
        inequalities=lambda f, _: f[earlier] - most,
        names=[f"limit on {run.problem.objectives[i]}" for i in earlier],
        anchor=k if anchor_will_do(order, most, anchors) else None,
        ignored=later or earlier,  # these objectives only break ties
    )


def leaves_room(f: Floats, order: list[int], limits: list[float], anchors: Anchors) -> bool:
    """Whether some objective that has had its turn may still get worse."""
    earlier = order[: len(limits)]
    return bool((limits - f[earlier] > SAME * anchors.span[earlier]).any())


def anchor_will_do(order: list[int], limits: Floats, anchors: Anchors) -> bool:
    """Whether the next objective's anchor is within the limits, and broke its ties in this order."""
    earlier, (k, *later) = order[: len(limits)], order[len(limits) :]
    within = anchors.F[k, earlier] <= limits + ROUNDING * anchors.span[earlier]
    return bool(within.all()) and later == [(k + 1 + i) % len(order) for i in range(len(later))]


def full_order(given: Any, names: Sequence[str]) -> list[int]:
    """The index of every objective: those given by index or name, and then the rest."""
    order = [
        names.index(check_option(entry, "each name in order", names))
        if isinstance(entry, str)
        else check_count(entry, "each index in order")
        for entry in given or ()
    ]
    if len(set(order)) < len(order) or max(order, default=0) >= len(names):
        raise ValueError(f"order must hold different indices below {len(names)}, not {list(given)}")
    return order + [k for k in range(len(names)) if k not in order]
