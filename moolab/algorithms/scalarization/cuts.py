"""Proving that a design is a local optimum, or else improving it, even at a kink.

A cut is the tangent plane of a row at some design. At a kink no single gradient vanishes, but the
highest of the cuts from either side still describes the row well. A design is optimal if those
cuts promise no gain from any step. Otherwise that step is tried, which adds a cut. This is a
proximal bundle method; for smooth functions its first test is that of the KKT conditions.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from moolab.algorithms.derivatives import NNLS_ROUNDS
from moolab.algorithms.scalarization.scaled import FEASIBLE, ScaledSubproblem, Solution
from moolab.core.inputs import Floats

#: The promised gain at which it stops, and the most that counts as optimal if it gets no further.
AIM, ENOUGH = 1e-8, 1e-6
#: The same, in standard deviations of the noise.
NOISY_AIM, NOISY_ENOUGH = 1, 30
#: A step z costs |z|² / (2 reach). The reach starts long, so that even a faint slope is followed.
#: Optimality is never judged at less than the second, and at the third it is getting no further.
LONG, SHORT, STALLED = 100.0, 0.1, 0.003
#: What the reach is multiplied by after a step that is kept; after one that is not; and once short.
FURTHER, MUCH_NEARER, NEARER = 2, 0.2, 0.6
KEPT = 0.1  #: a step is kept if it gains this share of its promise
NOISY_GAIN = 2  #: and if it gains this many standard deviations of the noise
#: Differences across a kink are the gradient of neither side, so a cut is taken this many
#: difference steps away. Central differences, for noisy functions, have long steps.
ASIDE, NOISY_ASIDE = 50, 6
#: A cut from a distance d is lowered by at least this times d², since a row need not be convex.
DISTRUST = 0.1
AFFORDABLE = 100  #: tolerances that it may cost to reach the margins
LEEWAY = 1e-12  #: for constraints that repeat each other but for rounding
SOLVABLE = 1e-13  #: below this residual, least squares says that no step meets the cuts


class Cut(NamedTuple):
    """The tangent planes of all the rows at one design."""

    place: Floats  #: in the units of z
    rows: Floats
    jacobian: Floats


class Plan(NamedTuple):
    z: Floats
    gain: float  #: in the objective, by the cuts
    price: float  #: of a unit of violation: more than the constraints' multipliers together


def tolerance(problem: ScaledSubproblem) -> float:
    """By how much the value of a solved subproblem may miss the optimum."""
    return ENOUGH + NOISY_ENOUGH * problem.scales.noise


def polish(problem: ScaledSubproblem, start: Solution, steps: int) -> Solution:
    """A solution after at most so many steps, with a status that says whether it is optimal."""
    aim, rng = AIM + NOISY_AIM * problem.scales.noise, np.random.default_rng(0)
    if problem.model.central:  # a cut taken aside would be blurred by the long steps
        plan = _plan(problem, start, [_cut(problem, start.x, start.t)], LONG)
        if _promise(start, plan) <= aim:
            return _judged(start, True)

    here, best, reach = start, start, LONG
    cuts = [_cut_beside(problem, here, rng)]
    for _ in range(steps):
        plan = _plan(problem, here, cuts, max(reach, SHORT))
        if _promise(here, plan) <= (aim if reach > STALLED else tolerance(problem)):
            return _judged(here, True)
        if reach < SHORT:
            plan = _plan(problem, here, cuts, reach)
        if plan is None:
            break
        trial = problem.assess(*problem.moved(here, plan.z))
        due = plan.gain + plan.price * here.violation
        got = here.value - trial.value + plan.price * (here.violation - trial.violation)
        luck = 0 if here.violation > FEASIBLE else NOISY_GAIN * problem.scales.noise
        if got >= max(KEPT * due, luck):  # never for a design that failed
            here, reach = trial, min(FURTHER * reach, LONG)
            best = min(here, best, key=lambda solution: solution.standing)
        else:
            reach *= MUCH_NEARER if reach > SHORT else NEARER
        if np.isfinite(trial.violation):
            cuts.append(_cut_beside(problem, trial, rng))
    return _judged(best, _promise(best, _plan(problem, best, cuts, SHORT)) <= tolerance(problem))


def _judged(solution: Solution, optimal: bool) -> Solution:
    if optimal:
        return replace(solution, status="solved", message="converged")
    feasible = solution.violation <= FEASIBLE
    return replace(solution, status="unconverged" if feasible else "infeasible")


def _promise(here: Solution, plan: Plan | None) -> float:
    if plan is None or here.violation > FEASIBLE:
        return np.inf
    return max(plan.gain, here.violation)


def _cut(problem: ScaledSubproblem, x: Floats, t: float) -> Cut:
    return Cut(_place(problem, x, t), problem.rows(x, t), problem.jacobian(x, t))


def _cut_beside(problem: ScaledSubproblem, at: Solution, rng: np.random.Generator) -> Cut:
    (lower, upper), n = problem.model.space.bounds.T, len(at.x)
    aside = problem.scales.steps(at.x) * (NOISY_ASIDE if problem.model.central else ASIDE)
    aside *= rng.uniform(1 / 2, 1, n) * np.sign(rng.uniform(-1, 1, n))
    outside = (at.x + aside < lower) | (at.x + aside > upper)
    x = (at.x + np.where(outside, -aside, aside)).clip(lower, upper)
    return _cut(problem, x if np.isfinite(problem.rows(x, at.t)).all() else at.x, at.t)


def _place(problem: ScaledSubproblem, x: Floats, t: float) -> Floats:
    return np.append(x[problem.free], t)[: len(problem.units)] / problem.units


def _plan(problem: ScaledSubproblem, here: Solution, cuts: list[Cut], reach: float) -> Plan | None:
    """The best step by the cuts, or None if no step meets them."""
    rows, split = problem.rows(here.x, here.t), problem.first_equality
    places, values, J = map(np.array, zip(*cuts, strict=True))
    offsets = _place(problem, here.x, here.t) - places
    distances = (offsets**2).sum(axis=1)
    gaps = np.abs(rows - values - np.einsum("crz,cz->cr", J, offsets))  # [cut, row], seen from here
    gaps = np.maximum(gaps, DISTRUST * distances[:, None])
    gaps -= gaps.min(axis=0)  # so that each row's best cut passes through its value here

    # An equality is a pair of inequalities, each with its nearest cut alone.
    equal = J[distances.argmin(), split:]
    slopes = np.vstack([*J[:, 1:split], equal, -equal])

    def step(change: Floats) -> Plan | None:
        limits = np.append(gaps[:, 1:split] + change[1:split], [change[split:], -change[split:]])
        return _best_step(J[:, 0], gaps[:, 0], slopes, limits, problem.room(here.x), reach)

    strict, lenient = _allowed_changes(problem, rows)
    plan = step(strict)
    if np.array_equal(strict[1:], lenient[1:]) or (other := step(lenient)) is None:
        return plan
    # Constraints that face each other leave no room for margins, or only far away.
    return plan if plan and plan.gain > other.gain - AFFORDABLE * tolerance(problem) else other


def _allowed_changes(problem: ScaledSubproblem, rows: Floats) -> list[Floats]:
    """The most that a step may add to each inequality, and what it must add to each equality.

    A row that holds is never asked to improve. One that does not is asked to reach its margin or,
    in the second array, just to come within the tolerance.
    """
    equality = np.arange(len(rows)) >= problem.first_equality
    misses = np.where(equality, np.abs(rows), rows) - problem.excused
    to_margin = -problem.margins - rows
    to_tolerance = np.sign(rows) * (problem.excused + FEASIBLE) / 2 - rows
    spare = np.where(equality, 0, np.maximum(to_margin, 0))
    return [
        np.where(misses <= LEEWAY, spare, to_margin),
        np.where(misses <= FEASIBLE, spare, to_tolerance),
    ]


def _best_step(
    gradients: Floats, gaps: Floats, slopes: Floats, limits: Floats, room: Floats, reach: float
) -> Plan | None:
    """Minimize v + |z|² / (2 reach), with gradients z - gaps <= v and slopes z <= limits.

    For a small v, that is the same as finding the shortest vector y = (z / √reach, 1 + v).
    """
    axes, k = np.eye(len(room)), len(gradients)
    by_z = np.vstack([gradients, slopes, -axes, axes]) * np.sqrt(reach)
    by_v = -1.0 * (np.arange(len(by_z)) < k)
    b = np.concatenate([gaps - 1, limits + LEEWAY, -room[:, 0], room[:, 1]])
    if (found := _shortest(np.column_stack([by_z, by_v]), b)) is None:
        return None
    y, multipliers = found
    price = 1 + 2 * multipliers[k : k + len(slopes)].sum() / max(y[-1], 1 / 2)
    return Plan(y[:-1] * np.sqrt(reach), 1 - y[-1], price)


def _shortest(A: Floats, b: Floats) -> tuple[Floats, Floats] | None:
    """The shortest y with A y <= b, and its multipliers (Lawson and Hanson's least distance)."""
    from scipy.optimize import nnls

    kept, multipliers = np.isfinite(b), np.zeros(len(b))
    E = -np.column_stack([A[kept], b[kept]]).T
    lengths = np.linalg.norm(E, axis=0) + SOLVABLE
    last = np.eye(len(E))[-1]
    u = nnls(E / lengths, last, maxiter=NNLS_ROUNDS * len(b))[0] / lengths
    residual = E @ u - last
    if -residual[-1] < SOLVABLE:
        return None
    multipliers[kept] = u / -residual[-1]
    return residual[:-1] / -residual[-1], multipliers
