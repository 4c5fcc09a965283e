"""The weighted sum."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.pareto.crowding import gaps
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep, own_point, zero_weights
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import Floats, settle_count
from moolab.core.population import State
from moolab.run.context import Run

#: Weights that differ by less than this share count as the same.
SAME_WEIGHT = 1e-6


@dataclass(frozen=True, kw_only=True)
class WeightedSum(Sweep):
    """Minimize Σ w_i f_i for each row of weights (Martins and Ning, section 9.3.1).

    It reaches only the convex parts of a front, and even weights give uneven points.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        weights: Your own, a row per subproblem. For two objectives, a list of first weights.
        normalize: Divide each objective by its range over the anchors first.
        targets: Minimize Σ w_i (f_i - target_i)² instead. A target that can be beaten is aimed at,
            not beaten, so the answer may then be dominated.
        refine: Add up to this many weights afterwards, each aimed at the widest gap left.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("textbook"), WeightedSum(points=3)).population.F.round(3).tolist()
    [[5.0, 0.0], [3.878, 0.431], [0.0, 81.0]]
    """

    weights: Any = None
    normalize: bool = False
    targets: Any = None
    refine: int = 0

    advice: ClassVar[dict[str, str]] = {
        "repeated": "Weights repeat a point where the front is straight, concave or has a corner; "
        "NBI and EpsilonConstraint reach the rest."
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_count(self, "refine", 0)

    def subproblem(self, w: Floats, anchors: Anchors, run: Run) -> Subproblem:
        scale = anchors.span if self.normalize else 1
        if self.targets is not None:
            target = own_point(self.targets, "targets", run)
            return Subproblem(objective=lambda f, _: w @ ((f - target) / scale) ** 2)
        return Subproblem(
            objective=lambda f, _: w @ (f / scale),
            anchor=anchors.at(w),  # with one objective alone, the answer is known
            ignored=zero_weights(w),  # these objectives only break ties
        )

    def more(self, state: State, anchors: Anchors) -> list[Floats]:
        """The weights for the widest gap between neighbouring solutions that has not been tried."""
        planned = len(weight_table(self.weights, self.points, len(anchors.F)))
        solved = state.status == "solved"
        if len(state.status) >= planned + self.refine or solved.sum() < 2:
            return []
        tried = state.parameters / state.parameters.sum(axis=1, keepdims=True)
        F, W = state.population.F[solved], tried[solved]
        for a, b, _ in zip(*gaps(F / anchors.span), strict=True):  # the widest first
            w = self.weights_between(F[a], F[b], W[a], W[b], anchors)
            w = w / w.sum()
            if not is_among(w, tried):
                return [w]
        return []

    def weights_between(
        self, f_a: Floats, f_b: Floats, w_a: Floats, w_b: Floats, anchors: Anchors
    ) -> Floats:
        """Weights that aim between the solutions a and b, in proportion.

        With two objectives their line is parallel to the gap, so it finds whatever lies below it.
        Otherwise they are halfway between the weights that found a and b.
        """
        if len(f_a) > 2 or self.targets is not None:
            return w_a + w_b
        scale = anchors.span if self.normalize else 1
        width, height = np.abs((f_a - f_b) / scale)
        return np.array([height, width])


def is_among(w: Floats, tried: Floats) -> bool:
    same = np.isclose(tried, w, rtol=SAME_WEIGHT, atol=0)
    return bool(same.all(axis=1).any())
