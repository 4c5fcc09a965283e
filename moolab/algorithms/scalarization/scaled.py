"""A subproblem in the solver's own units, where every number is near 1."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.scalarization.scales import Scales
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.core.inputs import Floats, some

# All as shares of a range.
FEASIBLE = 1e-7  #: a violation that is tolerated, beyond the noise
ACTIVE = 1e-6  #: a constraint with less room than this has none
MARGIN = 1e-8  #: aiming this far inside the problem's inequalities keeps answers feasible
HAIR = 1e-13  #: rounding must not leave a variable this near to its bound


@dataclass(frozen=True)
class Solution:
    x: Floats
    f: Floats
    t: float
    value: float  #: of the subproblem's objective, on the solver's scale
    violation: float  #: the worst, on the solver's scales
    feasible: bool = False  #: for the problem's own constraints
    status: str = "unconverged"  #: or "solved", or "infeasible"
    message: str = ""

    @property
    def standing(self) -> tuple[bool, float]:
        """Sorts the better solution first: the feasible by value, then the others by violation."""
        return feasible_with(self.value) if self.violation <= FEASIBLE else (True, self.violation)


def feasible_with(value: float) -> tuple[bool, float]:
    """The standing of a feasible solution with this value. Only a feasible one can be less."""
    return False, value


class ScaledSubproblem:
    """Its rows are the objective, the inequalities and the equalities, each divided by its range.

    Of each kind, the subproblem's come before the problem's. A step z has an entry for each
    variable that is not fixed, as a share of its range, and then one for t if there is a t.
    """

    def __init__(self, model: Model, scales: Scales, subproblem: Subproblem, f: Floats) -> None:
        """`f` is any typical vector of objectives."""
        self.model, self.scales, self.subproblem = scales.tuned(model), scales, subproblem
        self.typical, self.free = f, scales.x > 0
        self.n = int(self.free.sum())
        #: How many rows come before the problem's inequalities, and before the equalities.
        self.own = 1 + len(subproblem.inequalities(f, 0.0))
        self.first_equality = self.own + len(scales.g)

        self.slopes = subproblem.slopes(f + scales.f, 0.0)
        self.linear = np.array_equal(self.slopes, subproblem.slopes(f - 3 * scales.f, 1.0))
        by_f = np.linalg.norm(self.slopes[:, :-1] * scales.f, axis=1)
        by_t = np.abs(self.slopes[:, -1])
        linked = (by_t > 0) & (by_f > 0) & (np.arange(len(by_t)) > 0)
        t_scale = float((by_f[linked] / by_t[linked]).min()) if linked.any() else 1.0
        sizes = np.hypot(by_f, by_t * t_scale)
        self.sizes = self.stack(np.where(sizes > 0, sizes, 1.0), scales.g, scales.h)
        self.units = np.append(scales.x[self.free], [t_scale] * (subproblem.t is not None))

        # Noise excuses a violation, except of the problem's inequalities: those are given room.
        error, own = scales.error, np.ones(len(sizes))
        g, h = np.ones_like(scales.g), np.ones_like(scales.h)
        self.excused = error * self.stack(own, 0 * g, h)
        self.margins = (MARGIN + error) * self.stack(0 * own, g, 0 * h)

    def stack(self, rows: Floats, g: Floats, h: Floats) -> Floats:
        """The subproblem's rows and the problem's constraints, in their common order."""
        return np.concatenate([rows[: self.own], g, rows[self.own :], h])

    def rows(self, x: Floats, t: float) -> Floats:
        f, g, h = self.model.at(x)
        with np.errstate(all="ignore"):
            return self.stack(self.subproblem.rows(f, t), g, h) / self.sizes

    def jacobian(self, x: Floats, t: float) -> Floats:
        """The derivatives of the rows by z."""
        (Jf, Jg, Jh), slopes = self.model.jacobians(x), self.slopes
        if not self.linear:
            slopes = self.subproblem.slopes(np.nan_to_num(self.model.at(x).F, posinf=0), t)
        J = np.empty((len(self.sizes), len(self.units)))
        J[:, : self.n] = self.stack(slopes[:, :-1] @ Jf, Jg, Jh).compress(self.free, axis=1)
        if self.subproblem.t:
            J[:, -1] = self.stack(slopes[:, -1], np.zeros(len(Jg)), np.zeros(len(Jh)))
        return J * self.units / self.sizes[:, None]

    def room(self, x: Floats) -> Floats:
        """The bounds on a step z from `x`."""
        room = self.model.space.bounds[self.free] - x[self.free, None]
        return (
            np.vstack([room, *[(-np.inf, np.inf)] * (len(self.units) - self.n)])
            / self.units[:, None]
        )

    def moved(self, start: Solution, z: Floats) -> tuple[Floats, float]:
        """x and t after a step z."""
        space, step = self.model.space, np.where(np.isfinite(z), z, 0.0) * self.units
        x, hair = start.x.copy(), HAIR * self.scales.x
        x[self.free] += step[: self.n]
        x = np.where(x < space.lower + hair, space.lower, x)
        x = np.where(x > space.upper - hair, space.upper, x)
        return x, start.t + (float(step[-1]) if self.subproblem.t else 0.0)

    def assess(self, x: Floats, t: float | None = None) -> Solution:
        """How good a design is for this subproblem, with the t given or its best."""
        f, g, h = self.model.at(x)
        if some(~np.isfinite(np.concatenate([f, g, h]))):
            return Solution(x, f, np.nan, np.inf, np.inf, status="infeasible")
        if t is None:
            t = float(self.subproblem.t(f)) if self.subproblem.t else 0.0
        rows, split = self.rows(x, t), self.first_equality
        misses = (np.append(rows[:split], np.abs(rows[split:])) - self.excused).tolist()
        of_problem = [0.0, *misses[self.own : split], *misses[len(misses) - len(h) :]]
        violation = max([0.0, *misses[1:]])
        return Solution(x, f, t, float(rows[0]), violation, max(of_problem) <= FEASIBLE)

    def active(self, solution: Solution) -> str:
        """The constraints that hold with no room to spare, in words."""
        if np.isinf(solution.violation):
            return ""
        space, scales = self.model.space, self.scales
        rows = self.rows(solution.x, solution.t) + self.excused + 2 * self.margins
        names = [*self.subproblem.names, *(f"g{i + 1}" for i in range(len(scales.g)))]
        found = [*np.compress(rows[1 : self.first_equality] > -ACTIVE, names)]
        found += [f"h{i + 1}" for i in range(len(scales.h))]
        for side, bound in (("lower", space.lower), ("upper", space.upper)):
            at = np.compress(
                self.free & (abs(solution.x - bound) <= ACTIVE * scales.x), space.names
            )
            named = [f"{side} bound of {name}" for name in at]
            found += named if len(at) <= 2 else [f"{len(at)} {side} bounds"]
        return ", ".join(found)
