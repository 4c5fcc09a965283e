"""Compromise programming."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.scalarization import preference_narration
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.chebyshev import Chebyshev
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep, zero_weights
from moolab.core.inputs import Floats, check_number
from moolab.run.context import Run


@dataclass(frozen=True, kw_only=True)
class Compromise(Sweep):
    """Minimize the distance to the ideal point z: (Σ (w_i (f_i - z_i))^p)^(1/p).

    p = 1 is the weighted sum, and p = inf is `Chebyshev`. The larger p is, the more the worst
    shortfall counts, and the deeper into the dents of a front the method reaches.

    Args:
        points, x0, restarts, noise: See `Sweep`. With `points=1` the weights are equal.
        p: From 1 to inf.
        weights: As in `WeightedSum`.
        normalize: Divide each objective by its range over the anchors, so that units do not matter.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("concave"), Compromise(points=1)).F.round(3).tolist()
    [[0.707, 0.5]]
    """

    p: float = 2.0
    weights: Any = None
    normalize: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "p", check_number(self.p, "p", 1))

    def subproblem(self, w: Floats, anchors: Anchors, run: Run) -> Subproblem:
        if self.p == np.inf:
            return Chebyshev(normalize=self.normalize).subproblem(w, anchors, run)
        return Subproblem(
            objective=lambda f, _: length(self.shortfalls(f, w, anchors), self.p),
            anchor=anchors.at(w),  # with one objective alone, the answer is known
            ignored=zero_weights(w),  # these objectives only break ties
        )

    def shortfalls(self, f: Floats, w: Floats, anchors: Anchors) -> Floats:
        scale = anchors.span if self.normalize else 1
        return w * (f - anchors.utopia) / scale

    def record(self, w: Floats, f: Floats, anchors: Anchors, run: Run) -> None:
        shortfalls = self.shortfalls(f, w, anchors).clip(0)
        distance = shortfalls.max() if self.p == np.inf else length(shortfalls, self.p)
        preference_narration.record_distance(run, f, anchors, shortfalls, self.p, distance)


def length(shortfalls: Floats, p: float) -> Any:
    """The Lp length of the shortfalls that are above 0. For p = 1, the plain sum."""
    if p == 1:
        return shortfalls.sum()
    short = shortfalls[shortfalls.real > 0]  # they are complex while being differentiated
    largest = short.real.max(initial=0)  # taken out of the sum, so that no power overflows
    return largest * np.sum((short / largest) ** p) ** (1 / p)
