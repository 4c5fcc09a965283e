"""Solving one subproblem with SLSQP, on scales where every number is near 1."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Model, balance, bound_gradients
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.core.inputs import Floats, some

#: All on the solver's scales. Aiming MARGIN inside the problem's inequalities keeps answers feasible.
ACCURACY, MARGIN, FEASIBLE, ACTIVE, STATIONARY, SAME = 1e-12, 1e-8, 1e-7, 1e-6, 1e-4, 1e-6
#: As shares of an objective's range: two solves of one subproblem, and one value computed twice.
ALIKE, ROUNDING = 10 * SAME, 1e-9
#: SLSQP's iterations in each round of a solve, and in the single round of a scout.
ROUNDS, SCOUTING = (60, 120, 120), (30,)
#: The unit of a variable, as a share of its range. SLSQP's first step is about one unit long, and
#: a longer one would leap out of the valley that a restart is meant to try.
STRIDE = 0.3
RUNAWAY = "it runs off to infinity"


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
        """Sorts the better solution first."""
        return (False, self.value) if self.violation <= FEASIBLE else (True, self.violation)


@dataclass(frozen=True)
class Scales:
    """A typical range for each variable, objective, inequality and equality."""

    x: Floats
    f: Floats
    g: Floats
    h: Floats


class Solver:
    """One subproblem as a function of z: the scaled variables, then the scaled t if there is one."""

    def __init__(self, model: Model, scales: Scales, subproblem: Subproblem, f: Floats) -> None:
        """`f` is any typical vector of objectives."""
        self.model, self.scales, self.subproblem = model, scales, subproblem
        self._evaluations_before = model.run.evaluations
        self.free = scales.x > 0
        self.n = int(self.free.sum())
        slopes = subproblem.slopes(f + scales.f, 0.0)
        by_f, by_t = np.linalg.norm(slopes[:, :-1] * scales.f, axis=1), np.abs(slopes[:, -1])
        self.linear = np.array_equal(slopes, subproblem.slopes(f - 3 * scales.f, 1.0))
        self.slopes = slopes
        linked = (by_t > 0) & (by_f > 0) & (np.arange(len(by_t)) > 0)
        self.t_scale = float((by_f[linked] / by_t[linked]).min()) if linked.any() else 1.0
        sizes = np.hypot(by_f, by_t * self.t_scale)
        #: How many rows come before the problem's inequalities.
        self.own = 1 + len(subproblem.inequalities(f, 0.0))
        self.first_equality = self.own + len(scales.g)
        self.sizes = self.stack(np.where(sizes > 0, sizes, 1.0), scales.g, scales.h)
        self.z_scale = np.append(
            STRIDE * scales.x[self.free], [self.t_scale] * (subproblem.t is not None)
        )

    @property
    def evaluations(self) -> int:
        """How many the run has spent since this solver was made."""
        return self.model.run.evaluations - self._evaluations_before

    def stack(self, rows: Floats, g: Floats, h: Floats) -> Floats:
        """The order of all rows: the objective, the inequalities, the equalities."""
        return np.concatenate([rows[: self.own], g, rows[self.own :], h])

    def assess(self, x: Floats, t: float | None = None) -> Solution:
        """How good a design is for this subproblem, with the t given or its best."""
        f, g, h = self.model.at(x)
        if some(~np.isfinite(np.concatenate([f, g, h]))):
            return Solution(x, f, np.nan, np.inf, np.inf, status="infeasible")
        if t is None:
            t = float(self.subproblem.t(f)) if self.subproblem.t else 0.0
        rows = (self.stack(self.subproblem.rows(f, t), g, h) / self.sizes).tolist()
        split, end = self.first_equality, len(rows) - len(h)
        own = max([0.0, *rows[self.own : split], *map(abs, rows[end:])])
        violation = max([own, *rows[1 : self.own], *map(abs, rows[split:end])])
        return Solution(x, f, t, rows[0], violation, own <= FEASIBLE)

    def active(self, solution: Solution) -> str:
        """The constraints that hold with no room to spare, in words."""
        space, (f, g, h) = self.model.space, self.model.at(solution.x)
        if np.isinf(solution.violation):
            return ""
        rows = self.stack(self.subproblem.rows(f, solution.t), g, h) / self.sizes
        names = [*self.subproblem.names, *(f"g{i + 1}" for i in range(len(g)))]
        found = [*np.compress(rows[1 : self.first_equality] > -ACTIVE, names)]
        found += [f"h{i + 1}" for i in range(len(h))]
        for side, bound in (("lower", space.lower), ("upper", space.upper)):
            at = np.compress(
                self.free & (abs(solution.x - bound) <= ACTIVE * self.scales.x), space.names
            )
            found += (
                [f"{side} bound of {name}" for name in at]
                if len(at) < 3
                else [f"{len(at)} {side} bounds"]
            )
        return ", ".join(found)

    def scout(self, x: Floats) -> Solution:
        """A short search from a restart. Only the best of those is worth finishing."""
        return self.solve(x, SCOUTING)

    def finish(self, found: list[Solution]) -> Solution:
        """The best of some solutions, solved to the end if it was cut short."""
        best = best_of(found)
        if best.status != "solved":
            best = best_of([self.solve(best.x), *found])
        if best.status == "unconverged" and best.message != RUNAWAY and _View(self, best).is_kink():
            return replace(best, status="solved", message="converged to a kink")
        return best

    def solve(self, x: Floats, rounds: Sequence[int] = ROUNDS) -> Solution:
        """A local solution. SLSQP's own word is not trusted either way: its answer is tested."""
        last = self.assess(x)
        if np.isinf(last.violation):
            return replace(last, message="the functions are not finite at the start")
        for attempt, iterations in enumerate(rounds):
            found, success, residual = self._slsqp(last, iterations)
            if (np.abs(found.x) > 1e9 * self.scales.x)[
                np.isinf(self.model.space.bounds).any(axis=1)
            ].any():
                return replace(found, message=RUNAWAY)
            stuck = max(abs(found.value - last.value), abs(found.violation - last.violation)) < 1e-9
            settled = residual <= STATIONARY or (stuck and (success or attempt > 0))
            if found.violation <= FEASIBLE and settled:
                return replace(found, status="solved", message="converged")
            if np.isinf(found.violation) or (
                attempt and found.violation > max(last.violation / 2, SAME)
            ):
                break
            last = found
        return replace(found, status="unconverged" if found.violation <= FEASIBLE else "infeasible")

    def _slsqp(self, start: Solution, iterations: int) -> tuple[Solution, bool, float]:
        """One call of SLSQP: where it ends, its verdict, and the KKT residual there."""
        from scipy.optimize import minimize

        view = _View(self, start)
        split = self.first_equality
        if not self.n or len(self.sizes) - split > len(self.z_scale):
            return replace(start, message="more equalities than variables"), not self.n, np.inf
        constraints = [
            {
                "type": kind,
                "fun": lambda z, p=part: -view.rows(z)[p],
                "jac": lambda z, p=part: -view.jacobian(z)[p],
            }
            for kind, part in (("ineq", slice(1, split)), ("eq", slice(split, None)))
            if len(self.sizes[part])
        ]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            outcome = minimize(
                lambda z: view.rows(z)[0],
                np.zeros(len(self.z_scale)),
                jac=lambda z: view.jacobian(z)[0].copy(),
                bounds=view.bounds,
                constraints=constraints,
                method="SLSQP",
                options={"ftol": ACCURACY, "maxiter": iterations},
            )
        z = outcome.x
        found = replace(self.assess(*view.point(z)), message=str(outcome.message))
        return (
            found,
            bool(outcome.success),
            view.residual(z) if found.violation <= FEASIBLE else np.inf,
        )


class _View:
    """The scaled rows of a subproblem, as functions of the scaled step z from a start."""

    def __init__(self, solver: Solver, start: Solution) -> None:
        self.solver, self.start = solver, start
        room = solver.model.space.bounds[solver.free] - start.x[solver.free, None]
        endless = [(-np.inf, np.inf)] * (len(solver.z_scale) - solver.n)
        self.bounds = np.vstack([room, *endless]) / solver.z_scale[:, None]
        self._offset = np.zeros(len(solver.sizes))
        self._offset[0] = -start.value
        self._offset[solver.own : solver.first_equality] = MARGIN
        self._last: dict[bytes, dict[str, Any]] = {}  # SLSQP asks for each part of each in turn

    def _at(self, z: Floats) -> dict[str, Any]:
        key = z.tobytes()
        if key not in self._last:
            self._last = {key: {"point": self.point(z)}}
        return self._last[key]

    def point(self, z: Floats) -> tuple[Floats, float]:
        solver, space = self.solver, self.solver.model.space
        step = np.where(np.abs(z) < 1e30, z, 0.0) * solver.z_scale
        x = self.start.x.copy()
        x[solver.free] += step[: solver.n]
        hair = 1e-13 * solver.scales.x  # rounding must not leave x just off its bound
        x = np.where(
            x < space.lower + hair, space.lower, np.where(x > space.upper - hair, space.upper, x)
        )
        return x, self.start.t + (float(step[-1]) if len(z) > solver.n else 0.0)

    def rows(self, z: Floats) -> Floats:
        known, solver = self._at(z), self.solver
        if "rows" not in known:
            x, t = known["point"]
            f, g, h = solver.model.at(x)
            with np.errstate(all="ignore"):
                rows = (
                    solver.stack(solver.subproblem.rows(f, t), g, h) / solver.sizes + self._offset
                )
            wall = some(~np.isfinite(rows))  # the line search backs away from a wall
            known["rows"] = np.full(len(rows), 1e10) if wall else rows
        return known["rows"]

    def jacobian(self, z: Floats) -> Floats:
        known, solver = self._at(z), self.solver
        if "jacobian" not in known:
            x, t = known["point"]
            Jf, Jg, Jh = solver.model.jacobians(x)
            slopes = solver.slopes
            if not solver.linear:
                slopes = solver.subproblem.slopes(np.nan_to_num(solver.model.at(x).F, posinf=0), t)
            J = np.empty((len(solver.sizes), len(z)))
            J[:, : solver.n] = solver.stack(slopes[:, :-1] @ Jf, Jg, Jh).compress(
                solver.free, axis=1
            )
            if len(z) > solver.n:
                J[:, -1] = solver.stack(slopes[:, -1], np.zeros(len(Jg)), np.zeros(len(Jh)))
            known["jacobian"] = J * solver.z_scale / solver.sizes[:, None]
        return known["jacobian"]

    def residual(self, z: Floats, nearby: Any = ()) -> float:
        """The KKT residual at `z`. The gradients at points `nearby` may help to cancel it."""
        rows, J, split = self.rows(z), self.jacobian(z), self.solver.first_equality
        if (steepest := float(np.abs(J[0]).max())) <= STATIONARY / len(z):
            return steepest
        every = np.array([J, *map(self.jacobian, nearby)])
        bounds = bound_gradients(z - self.bounds[:, 0] < ACTIVE, self.bounds[:, 1] - z < ACTIVE)
        active = np.vstack([*every[:, 1:split][:, rows[1:split] > -ACTIVE], bounds])
        return float(np.linalg.norm(balance(every[:, 0], active, J[split:])[3]))

    def is_kink(self) -> bool:
        """Whether the start is a minimum at a corner, where the gradients from either side cancel."""
        steps = 1e-4 * np.eye(len(self.bounds))[: self.solver.n]
        return self.residual(np.zeros(len(self.bounds)), [*steps, *-steps]) <= 10 * STATIONARY


def best_of(solutions: list[Solution]) -> Solution:
    """The best solution. Of those that are as good, the first that converged."""
    best = min(solutions, key=lambda solution: solution.standing)
    near = (s for s in solutions if s.status == "solved" and s.value <= best.value + 1e-10)
    return next(near, best) if best.violation <= FEASIBLE else best
