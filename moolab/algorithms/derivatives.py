"""A problem as gradient methods see it: remembered values, Jacobians, and multipliers."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from moolab.core.inputs import Floats, Mask, some
from moolab.core.population import Population
from moolab.core.problem import ROLES, Responses
from moolab.run.context import Run

FORWARD_STEP, CENTRAL_STEP = 1.5e-8, 6e-6  # the square and cube roots of the machine's precision
STEEP, FLAT = 1e8, 1e-9  # the slope that stands for infinity, and one that is only rounding error
JACOBIANS_KEPT = 1000
NNLS_ROUNDS = 100  # for each unknown


class Remembered:
    """A function from designs to rows of values that is never given the same design twice."""

    def __init__(self, function: Callable[[Floats], Floats]) -> None:
        self.function = function
        self._known: dict[bytes, Floats] = {}

    def __call__(self, X: Floats) -> Floats:
        keys = [x.tobytes() for x in X + 0.0]  # adding 0 turns -0.0 into 0.0
        new = {key: i for i, key in enumerate(keys) if key not in self._known}
        if new:
            rows = self.function(X.take(list(new.values()), axis=0))
            self._known.update(zip(new, rows, strict=True))
        return np.array([self._known[key] for key in keys])

    @property
    def designs(self) -> Floats:
        return np.array([np.frombuffer(key) for key in self._known])

    def at(self, x: Floats) -> Floats:
        row = self._known.get(x.tobytes())
        return self(x[None])[0] if row is None else row


def differences(
    function: Callable[[Floats], Floats],
    x: Floats,
    bounds: Floats,
    step: Floats,
    central: bool = False,
) -> Floats:
    """The Jacobian of `function` at `x` by finite differences that stay within the bounds.

    Where the function is not finite on one side, the other side is used.
    """
    lower, upper = bounds.T
    up, down = np.minimum(step, upper - x), np.maximum(-step, lower - x)
    first = np.where(up >= -down, up, down)  # towards the side with more room
    second = np.where(up >= -down, down, up)

    def slopes(moves: Floats) -> Floats:
        """The difference quotients, which are NaN for a variable that does not move."""
        points = np.vstack([x, x + np.diag(moves)]).clip(lower, upper)
        values = function(points)
        with np.errstate(all="ignore"):
            return (values[1:] - values[0]).T / (points[1:].diagonal() - x)

    J = slopes(first)
    if central:  # against a bound, two steps to one side are as accurate as one to each
        cramped = np.abs(second) < np.abs(first)
        other = slopes(second)
        other = np.where(cramped, 3 * J - 2 * slopes(2 * first * cramped), other)
        return _mean_of_finite(J, other)
    if some(failed := ~np.isfinite(J)):
        return _mean_of_finite(J, slopes(second * failed.any(axis=0)))
    return J


def _mean_of_finite(J: Floats, other: Floats) -> Floats:
    """Of two estimates: the mean, or the one that is finite, or else 0."""
    J = np.where(np.isfinite(J), np.where(np.isfinite(other), (J + other) / 2, J), other)
    J[~np.isfinite(J)] = 0.0
    return J


class Model:
    """The objectives and constraints of a run's problem at single designs, each evaluated once."""

    def __init__(self, run: Run, central: bool = False) -> None:
        run.space.require_quantities("this method follows gradients")
        if run.space.discrete:
            name = run.space.names[int(run.space.integer.argmax())]
            raise ValueError(
                f"gradients need continuous variables, but {name} is an integer or a Choice; "
                "use a population method such as NSGA2"
            )
        self.run, self.space, self.central = run, run.space, central
        self.rows = Remembered(self._respond)  #: for each design: f, g and h in one row
        self._steps: Callable[[Floats], Floats] | None = None
        self._parts: list[slice] = []
        self._jacobians: dict[bytes, Responses] = {}

    @staticmethod
    def of(run: Run) -> Model:
        """The one model of this run."""
        if "model" not in run.scratch:
            run.scratch["model"] = Model(run)
        return run.scratch["model"]

    def with_steps(self, steps: Callable[[Floats], Floats], central: bool) -> Model:
        """The same model, with its memory, but with these difference steps for each design."""
        other = copy.copy(self)
        other._steps, other.central = steps, central
        return other

    def _respond(self, X: Floats) -> Floats:
        F, G, H = self.run.respond_in_time(X)
        m, k = F.shape[1], G.shape[1]
        self._parts[:] = [slice(0, m), slice(m, m + k), slice(m + k, None)]
        rows = np.concatenate([F, G, H], axis=1)
        if some(failed := ~np.isfinite(rows)):
            self.run.failures += int(failed.any(axis=1).sum())
        return rows

    def at(self, x: Floats) -> Responses:
        """The minimized objectives, the inequalities and the equalities at one design."""
        row = self.rows.at(x)
        f, g, h = self._parts
        return Responses(row[f], row[g], row[h])

    def population(self, X: Floats, ids: Any) -> Population:
        rows = self.rows(X)
        F, G, H = (rows[:, part] for part in self._parts)
        failed = np.any(~np.isfinite(rows), axis=1)
        violation = np.where(failed, np.inf, self.run.problem.total_violation(G, H))
        return Population(X.copy(), np.where(failed[:, None], np.inf, F), violation, np.array(ids))

    def everything(self) -> Population:
        """Every design evaluated so far."""
        X = self.rows.designs
        return self.population(X, range(len(X)))

    def jacobians(self, x: Floats) -> Responses:
        """A row of partial derivatives for each value of `at`."""
        step = self._usual_steps(x) if self._steps is None else self._steps(x)
        key = x.tobytes() + step.tobytes()
        if key not in self._jacobians:
            if len(self._jacobians) >= JACOBIANS_KEPT:
                self._jacobians.clear()
            self._jacobians[key] = self._differentiate(x, step)
        return self._jacobians[key]

    def _usual_steps(self, x: Floats) -> Floats:
        relative = CENTRAL_STEP if self.central else FORWARD_STEP
        return relative * np.maximum(np.abs(x), _typical_sizes(self.space.width))

    def _differentiate(self, x: Floats, step: Floats) -> Responses:
        problem, values, bounds = self.run.problem, self.at(x), self.space.bounds
        everything = None
        lacking = [J is None and len(v) > 0 for J, v in zip(problem.jacobians, values, strict=True)]
        if lacking[0] or (problem.simulator and any(lacking)):  # it gives constraints no cheaper
            everything = differences(self.rows, x, bounds, step, self.central)
        blocks = []
        for role, given, value, part in zip(
            ROLES, problem.jacobians, values, self._parts, strict=True
        ):
            if given is not None:
                block = checked_jacobian(given(x.copy()), (len(value), len(x)), role)
                blocks.append(block * problem.signs[:, None] if role == "f" else block)
            elif everything is not None:
                blocks.append(everything[part])
            else:  # spare the objectives, whose Jacobian is known
                blocks.append(self._constraint_differences(role, x, value, step))
        if self.central and self._steps is None:
            # Or a huge multiplier could make a slope of a constraint's rounding error.
            blocks[1:] = (np.where(np.abs(block) < FLAT, 0.0, block) for block in blocks[1:])
        return Responses(*blocks)

    def _constraint_differences(self, role: str, x: Floats, value: Floats, step: Floats) -> Floats:
        def constraints(X: Floats) -> Floats:
            rows, moved = np.tile(value, (len(X), 1)), np.flatnonzero(np.any(x != X, axis=1))
            if len(value) and len(moved):
                rows[moved] = self.run.problem.call(role, X[moved])
            return rows

        return differences(constraints, x, self.space.bounds, step, self.central)


def _typical_sizes(width: Floats) -> Floats:
    """Each variable's size near 0: 1, but within its range and at least a thousandth of that."""
    thousandth = np.where(np.isfinite(width), width / 1000, 0)
    return np.clip(1, thousandth, width)


def checked_jacobian(returned: Any, shape: tuple[int, int], role: str) -> Floats:
    """A user's derivatives, if they have the right shape. An infinite slope becomes a steep one."""
    J = np.array(returned, dtype=float, ndmin=2)
    if J.shape != shape and not (1 in shape and J.shape == shape[::-1]):
        raise ValueError(f"the Jacobian of {role} must have shape {shape}, but has {J.shape}")
    return np.nan_to_num(J.reshape(shape), posinf=STEEP, neginf=-STEEP)


def balance(
    gradients: Floats, inequalities: Floats, equalities: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The multipliers that bring Σ λ ∇f + Σ μ ∇g + Σ ν ∇h closest to zero, and that vector.

    Each argument has a gradient per row. λ >= 0 sums to 1, μ >= 0, and ν is free, so it is found
    as the difference of two parts that are >= 0.
    """
    rows = np.vstack([gradients, inequalities, equalities, -equalities])
    weights = _shortest_sum(rows, len(gradients))
    ends = np.cumsum([len(gradients), len(inequalities), len(equalities)])
    lam, mu, nu_plus, nu_minus = np.split(weights, ends)
    return lam, mu, nu_plus - nu_minus, weights @ rows


def _shortest_sum(rows: Floats, m: int) -> Floats:
    """The weights >= 0 that make the shortest sum of the rows, if the first `m` add up to 1.

    Scaling all the weights scales the sum, so least squares with "they add up to 1" as one more
    equation finds their proportions exactly. It is given rows of length 1, for accuracy.
    """
    from scipy.optimize import nnls

    lengths = np.linalg.norm(rows, axis=1)
    if lengths[:m].min() == 0:  # that row alone makes the sum zero
        return np.eye(len(rows))[lengths[:m].argmin()]
    lengths[lengths == 0] = 1
    total = np.zeros(len(rows))
    total[:m] = lengths[:m].min() / lengths[:m]
    left = np.vstack([rows.T / lengths, total])
    right = np.append(np.zeros(rows.shape[1]), 1)
    weights = nnls(left, right, maxiter=NNLS_ROUNDS * len(rows))[0] / lengths
    return weights / weights[:m].sum()


class Active(NamedTuple):
    """Which inequalities and bounds hold with no room to spare. Only those have multipliers."""

    inequalities: Mask
    lower: Mask
    upper: Mask

    def gradients(self, Jg: Floats) -> Floats:
        """A row for each that is active, given a row for every inequality."""
        return np.vstack([Jg[self.inequalities], bound_gradients(self.lower, self.upper)])

    def spread(self, mu: Floats) -> list[Floats]:
        """Those rows' multipliers, as arrays for all inequalities, lower and upper bounds."""
        every = np.zeros(sum(map(len, self)))
        every[np.concatenate(self)] = mu
        return np.split(every, np.cumsum([len(self.inequalities), len(self.lower)]))


def bound_gradients(at_lower: Mask, at_upper: Mask) -> Floats:
    """The gradients of the active bounds, taken as inequalities: the lower ones first."""
    axes = np.eye(len(at_lower))
    return np.vstack([-axes[at_lower], axes[at_upper]])
