"""Chebyshev scalarization."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep, reference_point, zero_weights
from moolab.core.inputs import Floats, check_number
from moolab.run.context import Run


@dataclass(frozen=True, kw_only=True)
class Chebyshev(Sweep):
    """Minimize the largest w_i (f_i - z_i), with z the utopia point (Emmerich and Deutz, 4.1.1).

    It reaches every part of a front. A maximum has kinks, so the solver is given the smooth form:
    minimize t, with every w_i (f_i - z_i) at most t.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        weights, normalize: As in `WeightedSum`.
        augmentation: Add this multiple of Σ (f_i - z_i), so that an answer is never only weakly
            efficient. 1e-3 is usual.
        reference: Your own z. It may be attainable: a negative f_i - z_i counts as negative.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("concave"), Chebyshev(points=3)).F.round(3).tolist()
    [[0.0, 1.0], [0.618, 0.618], [1.0, 0.0]]
    """

    weights: Any = None
    normalize: bool = False
    augmentation: float = 0.0
    reference: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.augmentation, "augmentation")

    def subproblem(self, w: Floats, anchors: Anchors, run: Run) -> Subproblem:
        z = reference_point(self.reference, anchors, run)
        scale = anchors.span if self.normalize else 1
        rho = self.augmentation  # Emmerich and Deutz call it ε
        weighted = w > 0

        def shortfalls(f: Floats) -> Floats:
            # No absolute value: f >= z for the utopia point, and beating a user's z is no fault.
            return (w * (f - z) / scale)[weighted]

        return Subproblem(
            objective=lambda f, t: t + rho * np.sum((f - z) / scale),
            inequalities=lambda f, t: shortfalls(f) - t,
            t=lambda f: shortfalls(f).max(),  # the least t that a design allows
            names=[f"{name} sets t" for name in np.compress(weighted, run.problem.objectives)],
            anchor=anchors.at(w),  # with one objective alone, the answer is known
            ignored=zero_weights(w),  # these objectives only break ties
        )
