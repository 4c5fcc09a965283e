"""Goal attainment by sequential quadratic programming, on the outline that MathWorks publishes.

It minimizes γ, the largest of the weighted misses Λ_i = (F_i(x) - goal_i) / w_i. `sqp` is the loop,
and each of its three stages has a section below. It works in the units of `scaled.py`, in which a
large step and a large change are both about 1.

From MathWorks' page "Multiobjective Optimization Algorithms" come the form with γ as a variable, the
merit function, and the Hessian's zero row and column for γ. The rest is standard SQP (Nocedal and
Wright, Numerical Optimization, chapter 18): the slack for constraints that contradict each other,
the backtracking line search, the second-order correction and the damped BFGS update.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moolab.algorithms.matlab.minimax import Exit, Parts
from moolab.algorithms.matlab.qp import solve_qp
from moolab.algorithms.matlab.scaled import Scaled
from moolab.core.inputs import Floats

#: γ enters linearly, so its row and column of the Hessian are zero, but for this on the diagonal.
TINY = 1e-10
SLACK_COST = 1e6  #: of missing the linearized constraints by one unit, where a unit of γ costs 1

SUFFICIENT_DECREASE = 1e-4  #: the share of the predicted decrease that a step must give (Armijo)
SHORTEST_STEP = 1e-8  #: the line search gives up here, or where noise would hide the decrease
DEEPEST_CUT = 0.1  #: a step that failed is cut to between this share and a half

CONTRADICTION = 1e-10  #: a slack above this shows that the linearized constraints have no solution
NO_PROGRESS = 1e-9  #: a predicted decrease below this share of the size of γ counts as none
#: A predicted decrease is small below this share of FunctionTolerance, and tiny below its square.
NEGLIGIBLE = 1e-3

FIRST_CURVATURE = 0.5  #: a guess: in these units a line has 0, and a parabola up to 2
LEAST_CURVATURE = 0.2  #: an update leaves this share of the curvature along the step (Powell)
GREATEST_RESCALING = 100  #: the first update multiplies or divides that guess by at most this
NO_CURVATURE = 1e-300  #: a curvature this small cannot be divided by, so the update is skipped
ROUNDING = 1e-12  #: the share by which an update raises the diagonal, to outweigh rounding errors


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


def sqp(problem: Scaled, x: Floats) -> Generator[Iterate, None, int]:
    """Yield each iterate, and return MATLAB's exit flag."""
    here, slopes = problem.at(x), problem.gradients(x)
    H, H_is_new = FIRST_CURVATURE * np.eye(len(x)), True
    merit = Merit(problem, penalty=0.0)
    while True:
        # 1. A quadratic program proposes a step.
        proposal = propose(H, here, slopes, problem.room(x))
        merit = merit.adjusted(proposal.multipliers)
        predicted_decrease = merit.predicted_decrease(x, proposal)
        if flag := converged(problem, here, proposal, H, predicted_decrease):
            return flag

        # 2. A line search shortens it until the merit falls.
        trial = problem.clip(x + proposal.d)
        if not merit.falls(x, trial, predicted_decrease):
            corrected = second_order_correction(problem, x, trial, H, slopes)
            trial = corrected if merit.falls(x, corrected, predicted_decrease) else trial
        new = line_search(merit, x, proposal.d, trial, predicted_decrease)
        if new is None and H_is_new:
            return Exit.SMALL_DIRECTION if problem.is_feasible(here) else Exit.INFEASIBLE
        if new is None:  # the Hessian may be to blame, so start it afresh
            H, H_is_new = FIRST_CURVATURE * np.eye(len(x)), True
            continue
        yield new

        # 3. The change in the gradient improves the estimate of the Hessian.
        new_slopes = problem.gradients(new.x)
        change = lagrangian_gradient(new_slopes, proposal) - lagrangian_gradient(slopes, proposal)
        H, H_is_new = bfgs(H, new.x - x, change, rescale=H_is_new), False
        x, here, slopes = new.x, problem.at(new.x), new_slopes


def converged(
    problem: Scaled, here: Parts, proposal: Proposal, H: Floats, predicted_decrease: float
) -> int | None:
    """The exit flag, if there is no need to go on."""
    options = problem.options
    if not problem.is_feasible(here):
        return (
            Exit.INFEASIBLE
            if is_stuck_outside(problem, here, proposal, predicted_decrease)
            else None
        )
    small = NEGLIGIBLE * options.FunctionTolerance * np.clip(1 / problem.gamma_unit, NEGLIGIBLE, 1)
    if predicted_decrease > max(small, problem.noise):
        return None
    if np.abs(H @ proposal.d).max() <= options.OptimalityTolerance:  # the Lagrangian's gradient
        return Exit.OPTIMAL
    if np.abs(proposal.d).max() <= options.StepTolerance:
        return Exit.SMALL_DIRECTION
    if predicted_decrease <= max(NEGLIGIBLE**2 * options.FunctionTolerance, problem.noise):
        return Exit.SMALL_CHANGE
    return None


def is_stuck_outside(
    problem: Scaled, here: Parts, proposal: Proposal, predicted_decrease: float
) -> bool:
    """Whether even the tangents of the constraints cannot be met, and no step comes nearer."""
    step_is_small = np.abs(proposal.d).max() <= problem.options.StepTolerance
    size_of_gamma = abs(here.gamma)
    no_progress = predicted_decrease <= NO_PROGRESS * size_of_gamma
    return (step_is_small or no_progress) and proposal.violation > CONTRADICTION


# 1. The quadratic program


def propose(H: Floats, here: Parts, slopes: Parts, room: Floats) -> Proposal:
    """Solve the quadratic program for z = (d, Δγ, s): the step, γ's change, and a slack.

        minimize    d H d / 2 + Δγ + SLACK_COST s
        subject to  Λ_i + ∇Λ_i d <= γ + Δγ      for each goal with a weight
                    c_j + ∇c_j d <= s           for each hard goal and constraint
                    s >= 0, and x + d within the bounds

    The slack gives the program a feasible start, and an answer when the constraints have none.
    """
    n, n_goals = len(H), len(here.soft)
    hessian = TINY * np.eye(n + 2)  # no curvature in γ or s
    hessian[:n, :n] = H
    cost = np.array([*np.zeros(n), 1, SLACK_COST])
    A_tangents, b_tangents = linearized(here, slopes)
    A_bounds, b_bounds = bound_rows(room)
    A, b = np.vstack([A_tangents, A_bounds]), np.append(b_tangents, b_bounds)

    # Start with no step, and just enough slack. Two rows then hold with equality.
    slack = here.violation
    start = np.array([*np.zeros(n), 0, slack])
    worst_goal = int(here.soft.argmax())
    if slack > 0:  # the slack is set by a constraint
        most_violated = int(b_tangents[n_goals:].argmin())
        slack_row = n_goals + most_violated
    else:  # or by s >= 0, which is the last row
        slack_row = len(b) - 1
    z, multipliers = solve_qp(hessian, cost, A, b, start, [worst_goal, slack_row])

    ends = np.cumsum([n_goals, len(here.hard), len(here.equal)])
    soft, hard, above, below = np.split(multipliers[: len(b_tangents)], ends)
    d, gamma_change, slack = z[:n], z[n], max(z[n + 1], 0)
    return Proposal(d, here.gamma + gamma_change, slack, Parts(soft, hard, above - below))


def linearized(here: Parts, slopes: Parts) -> tuple[Floats, Floats]:
    """The goals' and constraints' rows of A z <= b. An equality makes two, one for each side."""
    values = np.concatenate([here.soft - here.gamma, here.hard, here.equal, -here.equal])
    gradients = np.vstack([slopes.soft, slopes.hard, slopes.equal, -slopes.equal])
    is_goal = np.arange(len(values)) < len(here.soft)
    by_gamma = np.where(is_goal, -1.0, 0.0)  # Δγ loosens the goals that have a weight
    by_slack = np.where(is_goal, 0.0, -1.0)  # s loosens all the other rows
    return np.column_stack([gradients, by_gamma, by_slack]), -values


def bound_rows(room: Floats) -> tuple[Floats, Floats]:
    """The rows of A z <= b that keep d within `room`, and last of all s >= 0."""
    lower, upper = np.vstack([room, (-np.inf, np.inf), (0, np.inf)]).T  # of d, Δγ and s
    A = np.vstack([np.eye(len(upper)), -np.eye(len(lower))])
    b = np.append(upper, -lower)
    return A[np.isfinite(b)], b[np.isfinite(b)]


# 2. The line search


@dataclass(frozen=True)
class Merit:
    """ψ(x) = max Λ_i(x) + penalty × the worst violation of a hard goal or constraint.

    This follows MathWorks' equation 6, but with one penalty on the worst violation, where that has
    a penalty for each. Unlike a general merit function, it never accepts a step that makes the
    worst Λ_i worse for nothing.
    """

    problem: Scaled
    penalty: float

    def __call__(self, x: Floats) -> float:
        values = self.problem.at(x)
        if not values.finite:
            return np.inf
        return values.gamma + self.penalty * values.violation

    def adjusted(self, multipliers: Parts) -> Merit:
        """With a penalty so high that no violation pays. It rises at once, and falls by halves."""
        needed = 2 * (multipliers.hard.sum() + np.abs(multipliers.equal).sum())
        return Merit(self.problem, max(needed, (self.penalty + needed) / 2))

    def predicted_decrease(self, x: Floats, proposal: Proposal) -> float:
        """How far the merit would fall over the whole step, if all functions were linear."""
        return self(x) - proposal.gamma - self.penalty * proposal.violation

    def falls(self, x: Floats, trial: Floats, predicted_decrease: float) -> bool:
        return self(trial) <= self(x) - SUFFICIENT_DECREASE * predicted_decrease


def line_search(
    merit: Merit, x: Floats, d: Floats, trial: Floats, predicted_decrease: float
) -> Iterate | None:
    """The full step to `trial`, or else a shorter one along `d`; None if the merit never falls."""
    step = 1.0
    while not merit.falls(x, trial, step * predicted_decrease):
        step = shorter(step, predicted_decrease, rise=merit(trial) - merit(x))
        if step < SHORTEST_STEP or step * predicted_decrease < merit.problem.noise:
            return None
        trial = merit.problem.clip(x + step * d)
    return Iterate(trial, merit(trial), step) if (trial != x).any() else None


def shorter(step: float, predicted_decrease: float, rise: float) -> float:
    """The minimum of the parabola that starts to fall as predicted, but has risen at `step`."""
    above_tangent = rise + predicted_decrease * step
    best = predicted_decrease * step**2 / (2 * above_tangent) if above_tangent > 0 else 0
    return min(max(best, DEEPEST_CUT * step), step / 2)


def second_order_correction(
    problem: Scaled, x: Floats, trial: Floats, H: Floats, slopes: Parts
) -> Floats:
    """The full step again, allowing for the curvature that it met.

    This is not in MathWorks' outline. Without it, a curved valley between two Λ_i or along a
    constraint would cut every step short (the Maratos effect).
    """
    there = problem.at(trial)
    if not there.finite:
        return trial
    # Shift each tangent so that it is right at the trial point.
    shifted = Parts(*(value - J @ (trial - x) for value, J in zip(there, slopes, strict=True)))
    corrected = x + propose(H, shifted, slopes, problem.room(x)).d
    is_near = np.linalg.norm(corrected - trial) < np.linalg.norm(trial - x) / 2
    return problem.clip(corrected) if is_near else trial


# 3. The Hessian


def lagrangian_gradient(slopes: Parts, proposal: Proposal) -> Floats:
    return np.concatenate(proposal.multipliers) @ np.vstack(slopes)


def bfgs(H: Floats, s: Floats, y: Floats, rescale: bool) -> Floats:
    """The BFGS update for the step `s` and the change of gradient `y`."""
    if rescale and s @ y > 0:  # a first guess takes on the size of the curvature that was met
        H = H * np.clip((s @ y) / (s @ H @ s), 1 / GREATEST_RESCALING, GREATEST_RESCALING)
    Hs = H @ s
    expected, met = s @ Hs, s @ y  # the curvature along the step
    if expected <= NO_CURVATURE:
        return H
    if met < LEAST_CURVATURE * expected:  # damp the update, so that H stays positive definite
        share = (1 - LEAST_CURVATURE) * expected / (expected - met)
        y = share * y + (1 - share) * Hs
    H = H + np.outer(y, y) / (s @ y) - np.outer(Hs, Hs) / (s @ Hs)
    return H + ROUNDING * np.diag(H.diagonal())  # so that rounding cannot make H singular
