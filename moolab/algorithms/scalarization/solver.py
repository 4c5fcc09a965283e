"""Solving one subproblem from one start: SLSQP does the work, and the cuts check and finish it."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.scalarization.cuts import polish, tolerance
from moolab.algorithms.scalarization.scaled import ACTIVE as ACTIVE
from moolab.algorithms.scalarization.scaled import FEASIBLE as FEASIBLE
from moolab.algorithms.scalarization.scaled import ScaledSubproblem, feasible_with
from moolab.algorithms.scalarization.scaled import Solution as Solution
from moolab.algorithms.scalarization.scales import Scales as Scales
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.core.inputs import Floats, some

# As shares of a range.
ACCURACY = 1e-12  #: what SLSQP is asked for
LENIENCE = 10  #: constraints are asked for this many times less, since noise must not break them
ROUNDING = 1e-9  #: how much one value differs if it is computed twice
SAME = 1e-6  #: how much two solves of one subproblem differ in its objective
ALIKE = 1e-5  #: and how much in the problem's objectives
#: The length of SLSQP's first step. A longer one would leap out of the valley that a restart is
#: meant to try.
STRIDE = 0.3
FAR, WALL = 1e9, 1e10  #: a variable that has run away, and a function that is not finite
#: The steps of SLSQP in a scout; and of SLSQP and of the cuts in each round of a solve, to which
#: each variable adds.
SCOUTING, ITERATIONS, CUTS, ROUNDS = 30, 50, 30, 3
PATIENCE = 4  #: steps of SLSQP that may change nothing
RUNAWAY = "it runs off to infinity"


class Solver(ScaledSubproblem):
    """Local solutions of one subproblem."""

    def __init__(self, model: Model, scales: Scales, subproblem: Subproblem, f: Floats) -> None:
        super().__init__(model, scales, subproblem, f)
        self.tolerance = tolerance(self)
        self._evaluations_before = model.run.evaluations

    @property
    def evaluations(self) -> int:
        """How many the run has spent since this solver was made."""
        return self.model.run.evaluations - self._evaluations_before

    def solve(self, x: Floats) -> Solution:
        """A local solution. SLSQP's own word is not trusted either way: its answer is tested."""
        last = self.assess(x)
        for _ in range(ROUNDS):
            found = self._round(last, ITERATIONS + 2 * self.n, CUTS + self.n, STRIDE)
            gained = found.standing < feasible_with(last.value - self.tolerance)
            nearer = last.violation > FEASIBLE and found.violation < last.violation / 2
            if found.status == "solved" or found.message == RUNAWAY or not (gained or nearer):
                break
            last = found
        return found

    def scout(self, x: Floats, stride: float = STRIDE) -> Solution:
        """A short search from a restart. Only the best of those is worth finishing."""
        return self._round(self.assess(x), SCOUTING, 0, stride)

    def finish(self, found: list[Solution]) -> Solution:
        """The best of some solutions, solved to the end. Only the first of them has been already."""
        best = best_of(found)
        if best is found[0] and best.status == "solved":
            return best
        return best_of([self.solve(best.x), *found], self.tolerance)

    def _round(self, start: Solution, iterations: int, cuts: int, stride: float) -> Solution:
        if np.isinf(start.violation):
            return replace(start, message="the functions are not finite at the start")
        found = self._slsqp(start, iterations, stride)
        endless = np.isinf(self.model.space.width)
        if found.violation <= FEASIBLE and (np.abs(found.x) > FAR * self.scales.x)[endless].any():
            return replace(found, message=RUNAWAY)
        worse = found.value > start.value and found.violation >= start.violation
        if worse or found.violation > max(start.violation, 1):  # SLSQP has lost its way
            found = replace(start, message=found.message)
        return polish(self, found, cuts)

    def _slsqp(self, start: Solution, iterations: int, stride: float) -> Solution:
        from scipy.optimize import minimize

        split = self.first_equality
        if not self.n or len(self.sizes) - split > len(self.units):
            return replace(start, message="more equalities than variables")
        view = _View(self, start, stride)
        constraints = [
            {
                "type": kind,
                "fun": lambda z, p=part: -view.rows(z)[p] / LENIENCE,
                "jac": lambda z, p=part: -view.jacobian(z)[p] / LENIENCE,
            }
            for kind, part in (("ineq", slice(1, split)), ("eq", slice(split, None)))
            if len(self.sizes[part])
        ]
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Values in x were outside bounds")
                outcome = minimize(
                    lambda z: view.rows(z)[0],
                    np.zeros(len(self.units)),
                    jac=view.gradient,
                    bounds=self.room(start.x) / view.strides[:, None],
                    constraints=constraints,
                    method="SLSQP",
                    options={"ftol": max(ACCURACY, self.scales.noise / 2), "maxiter": iterations},
                )
            z, message = outcome.x, str(outcome.message)
        except _Stalled as stalled:
            z, message = stalled.args[0], "its steps change nothing"
        return replace(self.assess(*view.point(z)), message=message)


class _Stalled(Exception):
    """At a kink or in noise, SLSQP would go on taking steps that change nothing."""


class _View:
    """The rows as SLSQP sees them: functions of the number of strides from a start."""

    def __init__(self, problem: ScaledSubproblem, start: Solution, stride: float) -> None:
        self.problem, self.start = problem, start
        self.strides = np.full(len(problem.units), stride)
        self.strides[problem.n :] /= STRIDE  # t moves as the objectives do, by whole ranges
        self._offset = problem.margins.copy()
        self._offset[0] = -start.value
        self._path: list[Floats] = []
        self._stalled = ROUNDING + LENIENCE * problem.scales.error
        self._last: dict[bytes, dict[str, Any]] = {}  # SLSQP asks for each part of each in turn

    def _at(self, z: Floats) -> dict[str, Any]:
        key = z.tobytes()
        if key not in self._last:
            self._last = {key: {"point": self.point(z)}}
        return self._last[key]

    def point(self, z: Floats) -> tuple[Floats, float]:
        return self.problem.moved(self.start, (z * self.strides).clip(-(FAR**2), FAR**2))

    def rows(self, z: Floats) -> Floats:
        known = self._at(z)
        if "rows" not in known:
            rows = self.problem.rows(*known["point"]) + self._offset
            wall = some(~np.isfinite(rows))  # the line search backs away from a wall
            known["rows"] = np.full(len(rows), WALL) if wall else rows
        return known["rows"]

    def gradient(self, z: Floats) -> Floats:
        """Of the objective. SLSQP asks for it once after each step."""
        self._path.append(self.rows(z))
        recent = self._path[-PATIENCE:]
        if len(recent) == PATIENCE and np.ptp(recent, axis=0).max() <= self._stalled:
            raise _Stalled(z.copy())
        return self.jacobian(z)[0].copy()

    def jacobian(self, z: Floats) -> Floats:
        known = self._at(z)
        if "jacobian" not in known:
            known["jacobian"] = self.problem.jacobian(*known["point"]) * self.strides
        return known["jacobian"]


def best_of(solutions: list[Solution], within: float = ROUNDING) -> Solution:
    """The best solution. Of those that are as good, the first that converged."""
    best = min(solutions, key=lambda solution: solution.standing)
    near = (s for s in solutions if s.status == "solved" and s.value <= best.value + within)
    return next(near, best) if best.violation <= FEASIBLE else best
