"""Goal attainment by sequential quadratic programming, on the outline that MathWorks publishes."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from moolab.algorithms.matlab.minimax import Minimax, Parts
from moolab.algorithms.matlab.qp import solve_qp
from moolab.core.inputs import Floats

#: γ enters linearly, so its row and column of the Hessian are zero, but for this on the diagonal.
TINY = 1e-10


class Iterate(NamedTuple):
    x: Floats
    merit: float
    step: float  #: the share of the proposed step that the line search took


class Proposal(NamedTuple):
    """The solution of one quadratic program."""

    d: Floats
    gamma: float  #: as the linear model predicts it
    violation: float  #: likewise; above 0 only if the linearized constraints contradict each other
    multipliers: Parts


def sqp(problem: Minimax, x: Floats) -> Generator[Iterate, None, int]:
    """Yield each iterate, and return MATLAB's exit flag.

    The merit of a design is its worst Λ_i, plus a penalty on violated hard goals and constraints.
    So, unlike a general merit function, it never accepts a step that makes γ worse for nothing.
    """
    options, bounds = problem.options, problem.linear.bounds
    here, slopes = problem.at(x), problem.gradients(x)
    units = Units(slopes, x)
    H, penalty, fresh = units.first_hessian, 0.0, True
    while True:
        proposal = propose(H, here, slopes, bounds - x[:, None], units)
        needed = 2 * units.total(proposal.multipliers)
        penalty = max(needed, (penalty + needed) / 2)

        def merit(values: Parts, penalty: float = penalty) -> float:
            return values.gamma + penalty * units.violation(values) if values.finite else np.inf

        promise = merit(here) - proposal.gamma - penalty * proposal.violation
        if flag := converged(problem, here, slopes, proposal, H, promise):
            return flag

        step, trial = 1.0, np.clip(x + proposal.d, *bounds.T)
        if merit(problem.at(trial)) > merit(here) - 1e-4 * promise:
            bent = corrected(problem, x, trial, H, slopes, units)
            trial = bent if merit(problem.at(bent)) <= merit(here) - 1e-4 * promise else trial
        while merit(problem.at(trial)) > merit(here) - 1e-4 * step * promise and step > 1e-10:
            step = shorter(step, promise, merit(problem.at(trial)) - merit(here))
            trial = np.clip(x + step * proposal.d, *bounds.T)
        if step <= 1e-10:  # nothing along this direction helps: distrust the Hessian, once
            if fresh:
                return 4 if here.violation <= options.ConstraintTolerance else -2
            H, fresh = units.first_hessian, True
            continue
        yield Iterate(trial, merit(problem.at(trial)), step)

        new_slopes = problem.gradients(trial)
        change = lagrangian_gradient(new_slopes, proposal) - lagrangian_gradient(slopes, proposal)
        H, fresh = bfgs(H, trial - x, change, rescale=fresh), False
        x, here, slopes = trial, problem.at(trial), new_slopes


class Units:
    """Sizes taken from the gradients at the start, so that no constraint drowns out the others."""

    def __init__(self, slopes: Parts, x: Floats) -> None:
        reach = np.maximum(np.abs(x), 1)
        _, self.hard, self.equal = (
            np.maximum(np.linalg.norm(J * reach, axis=1), 1e-2) for J in slopes
        )
        self.gamma = float(np.linalg.norm(slopes.soft * reach, axis=1).max()) or 1.0
        self.first_hessian = np.diag(self.gamma / reach**2)

    def violation(self, values: Parts) -> float:
        return Parts(values.soft, values.hard / self.hard, values.equal / self.equal).violation

    def total(self, multipliers: Parts) -> float:
        return float(multipliers.hard @ self.hard + np.abs(multipliers.equal) @ self.equal)


def propose(H: Floats, here: Parts, slopes: Parts, room: Floats, units: Units) -> Proposal:
    """Minimize γ + d H d / 2, with each linearized Λ_i at most γ and the linearized constraints.

    The unknowns are d, γ's change, and a costly slack s by which every constraint may be missed.
    The slack gives the program a feasible start, and an answer when the constraints have none.
    """
    n, k, e = len(H), len(here.soft), len(here.equal)
    sizes = np.concatenate([np.full(k, units.gamma), units.hard, units.equal, units.equal])
    values = np.concatenate([here.soft - here.gamma, here.hard, here.equal, -here.equal]) / sizes
    rows = np.vstack([*slopes, -slopes.equal]) / sizes[:, None]
    is_soft = np.arange(len(rows)) < k
    limits = np.concatenate([room[:, 1], [np.inf] * 2, -room[:, 0], [np.inf, 0]])
    A = np.vstack(
        [np.column_stack([rows, -1.0 * is_soft, is_soft - 1.0]), np.eye(n + 2), -np.eye(n + 2)]
    )
    b = np.append(-values, limits)
    A, b = A[np.isfinite(b)], b[np.isfinite(b)]

    hessian = np.diag(np.full(n + 2, TINY))
    hessian[:n, :n] = H / units.gamma
    start = np.append(np.zeros(n), [0, units.violation(here)])
    worst = k + int(values[k:].argmax()) if start[-1] > 0 else len(A) - 1
    cost = np.append(np.zeros(n), [1, 1e6])
    z, multipliers = solve_qp(hessian, cost, A, b, start, [int(here.soft.argmax()), worst])

    soft, hard, above, below = np.split(
        multipliers[: len(rows)] * units.gamma / sizes, np.cumsum([k, len(here.hard), e])
    )
    return Proposal(
        z[:n], here.gamma + z[n] * units.gamma, max(z[-1], 0), Parts(soft, hard, above - below)
    )


def converged(
    problem: Minimax, here: Parts, slopes: Parts, proposal: Proposal, H: Floats, promise: float
) -> int | None:
    """The exit flag, if there is no need to go on."""
    options, small = problem.options, np.abs(proposal.d).max() <= problem.options.StepTolerance
    if here.violation > options.ConstraintTolerance:
        return (
            -2
            if proposal.violation > 1e-10 and (small or promise <= 1e-9 * abs(promise - here.gamma))
            else None
        )
    if promise > options.FunctionTolerance:
        return None
    if np.abs(H @ proposal.d).max() <= options.OptimalityTolerance:
        return 1
    return 4 if small else 5 if promise <= 1e-3 * options.FunctionTolerance else None


def corrected(
    problem: Minimax, x: Floats, trial: Floats, H: Floats, slopes: Parts, units: Units
) -> Floats:
    """The full step again, allowing for the curvature that it met.

    Without this, a curved valley between two Λ_i or along a constraint would cut every step short
    (the Maratos effect).
    """
    there, bounds = problem.at(trial), problem.linear.bounds
    if not there.finite:
        return trial
    shifted = Parts(*(value - J @ (trial - x) for value, J in zip(there, slopes, strict=True)))
    d = propose(H, shifted, slopes, bounds - x[:, None], units).d
    near = np.linalg.norm(x + d - trial) < 0.5 * np.linalg.norm(trial - x)
    return np.clip(x + d, *bounds.T) if near else trial


def shorter(step: float, promise: float, rise: float) -> float:
    """The minimum of the parabola through what is known, within a tenth and a half of `step`."""
    best = promise * step**2 / (2 * (rise + promise * step)) if rise + promise * step > 0 else 0
    return min(max(best, 0.1 * step), 0.5 * step)


def lagrangian_gradient(slopes: Parts, proposal: Proposal) -> Floats:
    return np.concatenate(proposal.multipliers) @ np.vstack(slopes)


def bfgs(H: Floats, s: Floats, y: Floats, rescale: bool) -> Floats:
    """The BFGS update for the step `s` and change of gradient `y`, damped to stay positive (Powell)."""
    if rescale and s @ y > 0:
        H = H * np.clip((s @ y) / (s @ H @ s), 1e-2, 1e2)
    Hs = H @ s
    if s @ Hs <= 1e-300:
        return H
    if s @ y < 0.2 * (s @ Hs):
        share = 0.8 * (s @ Hs) / (s @ Hs - s @ y)
        y = share * y + (1 - share) * Hs
    H = H + np.outer(y, y) / (s @ y) - np.outer(Hs, Hs) / (s @ Hs)
    return H + 1e-12 * np.diag(H.diagonal())  # against rounding
