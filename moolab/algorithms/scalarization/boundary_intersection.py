"""Methods that follow a line in objective space to the boundary of what is attainable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep, reference_point
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import Floats
from moolab.run.context import Run

#: An anchor is on a line if it misses it by at most this share of each objective's range.
ON_THE_LINE = 1e-7

ADVICE = {
    "infeasible": "Infeasible ones are lines that miss the attainable set; NormalConstraint and "
    "GoalAttainment need not stay on their lines."
}


@dataclass(frozen=True, kw_only=True)
class BoundaryIntersection(Sweep):
    """Minimize t, where f(x) = r + t d: the first point on each ray (Emmerich and Deutz, 4.1.3).

    By default the rays leave the utopia point towards evenly spread points between the anchors. A
    ray may meet the boundary where it is dominated, or miss it; such subproblems are marked.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        directions: Your own d, a row per subproblem, each entry positive towards worse values.
        reference: Your own r. It should be at least as good as the whole front.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("concave"), BoundaryIntersection(directions=[2, 3])).F.round(3).tolist()
    [[0.5, 0.75]]
    """

    directions: Any = None
    reference: Any = None

    symbols: ClassVar[tuple[str, str]] = ("d", "t")
    advice: ClassVar[dict[str, str]] = ADVICE

    def subproblem(self, d: Floats, anchors: Anchors, run: Run) -> Subproblem:
        # Emmerich and Deutz also ask for t >= 0. That holds anyway if no design beats r. If one
        # does, the search must go on to a negative t, or it would stop at the dominated point r.
        r = self.origin(anchors, run)
        return Subproblem(
            objective=lambda _, t: t,
            equalities=lambda f, t: r + t * d - f,
            t=lambda f: steps_along(d, f - r, anchors),  # the t that comes nearest to f
            anchor=anchor_on(r, d, anchors),  # on a ray through an anchor, the answer is known
        )

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        table = weight_table(self.directions, self.points, len(anchors.F), "directions")
        if self.directions is not None:
            return table
        between_anchors = table @ anchors.F
        return between_anchors - self.origin(anchors, run)

    def origin(self, anchors: Anchors, run: Run) -> Floats:
        return reference_point(self.reference, anchors, run)


@dataclass(frozen=True, kw_only=True)
class NBI(Sweep):
    """Normal boundary intersection (Das and Dennis 1998; Martins and Ning, section 9.3.3).

    From each of evenly spread points P b between the anchors, go as far as possible along the
    normal n: maximize α, where P b + f* + α n = f(x). The points come out evenly spaced, but some
    may be dominated; those are marked.

    Args:
        points, x0, restarts, noise: See `Sweep`.
        weights: Your own b, a row per subproblem. For two objectives, a list of first weights.
        exact_normal: Use the true normal of the anchors' plane in place of the quasi-normal -P e.
            Unlike the quasi-normal, it depends on the objectives' units.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("textbook"), NBI(points=3)).population.F[:, 0].round(4).tolist()
    [5.0, 1.1359, 0.0]
    """

    weights: Any = None
    exact_normal: bool = False

    symbols: ClassVar[tuple[str, str]] = ("b", "α")
    advice: ClassVar[dict[str, str]] = ADVICE

    def normal(self, anchors: Anchors) -> Floats:
        P = anchors.P  # column i is anchor i, measured from the utopia point
        quasi_normal = -P.sum(axis=1)  # -P e
        if self.exact_normal:
            return perpendicular(quasi_normal, P)
        return quasi_normal

    def subproblem(self, b: Floats, anchors: Anchors, run: Run) -> Subproblem:
        # P b + f* lies between the anchors if b adds up to 1. A user's b may not, so divide it.
        base = anchors.P @ b / b.sum() + anchors.utopia
        n = self.normal(anchors)
        return Subproblem(
            objective=lambda _, alpha: -alpha,
            equalities=lambda f, alpha: base + alpha * n - f,
            t=lambda f: steps_along(n, f - base, anchors),  # the α that comes nearest to f
            anchor=anchors.at(b),  # if the base is an anchor, so is the answer
        )


def perpendicular(vector: Floats, P: Floats) -> Floats:
    """The part of `vector` at right angles to the plane through the columns of `P`, of length 1."""
    edges = P[:, 1:] - P[:, :1]  # from the first column to each of the others
    shares, *_ = np.linalg.lstsq(edges, vector, rcond=None)
    across = vector - edges @ shares  # take away the part that lies in the plane
    return across / (np.linalg.norm(across) or 1)


def steps_along(direction: Floats, offset: Floats, anchors: Anchors) -> float:
    """The multiple of `direction` nearest to `offset`, with every objective on its own scale."""
    u, v = direction / anchors.span, offset / anchors.span
    return float(v @ u / (u @ u or 1))


def anchor_on(origin: Floats, direction: Floats, anchors: Anchors) -> int | None:
    """The anchor that lies on a line, if one does."""
    for k, offset in enumerate(anchors.F - origin):
        miss = offset - steps_along(direction, offset, anchors) * direction
        if (np.abs(miss) <= ON_THE_LINE * anchors.span).all():
            return k
    return None
