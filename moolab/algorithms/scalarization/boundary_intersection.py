"""Methods that follow a line in objective space to the boundary of what is attainable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.solver import Subproblem
from moolab.algorithms.scalarization.sweep import Sweep, own_point
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import Floats
from moolab.run.context import Run


@dataclass(frozen=True, kw_only=True)
class BoundaryIntersection(Sweep):
    """Minimize t, where f(x) = r + t d: the first point on each ray (Emmerich and Deutz, 4.1.3).

    By default the rays leave the utopia point towards evenly spread points between the anchors. A
    ray may meet the boundary where it is dominated, or miss it; such subproblems are marked.

    Args:
        points, x0, restarts: See `Sweep`.
        directions: Your own d, a row per subproblem, each entry positive towards worse values.
        reference: Your own r. It should be at least as good as the whole front.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("concave"), BoundaryIntersection(directions=[2, 3])).F.round(3).tolist()
    [[0.5, 0.75]]
    """

    directions: Any = None
    reference: Any = None

    symbols: ClassVar[tuple[str, str]] = ("d", "t")

    def origin(self, anchors: Anchors, run: Run) -> Floats:
        return (
            anchors.utopia
            if self.reference is None
            else own_point(self.reference, "reference", run)
        )

    def parameters(self, anchors: Anchors, run: Run) -> Floats:
        table = weight_table(self.directions, self.points, len(anchors.F), "directions")
        return table @ anchors.F - self.origin(anchors, run) if self.directions is None else table

    def subproblem(self, d: Floats, anchors: Anchors, run: Run) -> Subproblem:
        r = self.origin(anchors, run)
        return Subproblem(
            objective=lambda f, t: t,
            equalities=lambda f, t: r + t * d - f,
            t=lambda f: _along(f - r, d, anchors),
            anchor=anchor_on(r, d, anchors),
        )


@dataclass(frozen=True, kw_only=True)
class NBI(Sweep):
    """Normal boundary intersection (Das and Dennis 1998; Martins and Ning, section 9.3.3).

    From each of evenly spread points P b between the anchors, go as far as possible along the
    normal n: maximize α, where P b + f* + α n = f(x). The points come out evenly spaced, but some
    may be dominated; those are marked.

    Args:
        points, x0, restarts: See `Sweep`.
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

    def normal(self, anchors: Anchors) -> Floats:
        n = -anchors.P.sum(axis=1)
        if self.exact_normal:
            edges = anchors.P[:, 1:] - anchors.P[:, :1]
            n = n - edges @ np.linalg.lstsq(edges, n, rcond=None)[0]
            n = n / (np.linalg.norm(n) or 1)
        return n

    def subproblem(self, b: Floats, anchors: Anchors, run: Run) -> Subproblem:
        base, n = anchors.P @ b / b.sum() + anchors.utopia, self.normal(anchors)
        return Subproblem(
            objective=lambda f, alpha: -alpha,
            equalities=lambda f, alpha: base + alpha * n - f,
            t=lambda f: _along(f - base, n, anchors),
            anchor=anchors.at(b),
        )


def _along(offset: Floats, direction: Floats, anchors: Anchors) -> float:
    """The multiple of `direction` nearest to `offset`, with every objective on its own scale."""
    u = direction / anchors.span
    return float(offset / anchors.span @ u / (u @ u or 1))


def anchor_on(origin: Floats, direction: Floats, anchors: Anchors) -> int | None:
    """The anchor that lies on a line, if one does."""
    for k, offset in enumerate(anchors.F - origin):
        miss = offset - _along(offset, direction, anchors) * direction
        if (np.abs(miss) <= 1e-7 * anchors.span).all():
            return k
    return None
