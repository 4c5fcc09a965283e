"""First-order conditions at one design (Emmerich and Deutz, section 5, with constraints added)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.derivatives import Model, balance, bound_gradients
from moolab.core.inputs import Floats, Mask, check_number
from moolab.core.problem import Problem
from moolab.run.context import Run
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import number, point


@dataclass(frozen=True)
class Multipliers:
    """The weights that bring a design's gradients closest to cancelling.

    A maximized objective enters by its negative, so its multiplier is at least 0 like the others.
    """

    objectives: Floats  #: λ
    inequalities: Floats  #: μ, which is 0 for a constraint with room to spare
    equalities: Floats  #: ν, of either sign
    lower: Floats  #: for the bounds, one per variable
    upper: Floats
    remainder: Floats  #: the weighted sum of the gradients
    violation: float  #: of the design's constraints
    gradients: Floats  #: of the minimized objectives, one to a row
    satisfied: bool = False  #: whether the design is feasible and the residual within tolerance

    @property
    def residual(self) -> float:
        """The length of `remainder`, in the objectives' units per unit of x."""
        return float(np.linalg.norm(self.remainder))


def kkt(
    problem: Problem, x: ArrayLike, *, tolerance: float = 1e-5, trace: Trace = OFF
) -> Multipliers:
    """The Karush-Kuhn-Tucker multipliers at `x`, with λ summing to 1, and their residual.

    At an efficient design the residual is 0, provided that the active constraints' gradients are
    independent. If the problem is convex and every λ is positive, the converse holds too.
    `tolerance` bounds the residual, and a constraint is active within that distance.

    >>> from moolab import get_problem
    >>> found = kkt(get_problem("sch"), [0.5])
    >>> found.objectives.round(6).tolist(), found.satisfied
    ([0.75, 0.25], True)
    """
    return _conditions(problem, x, tolerance, False, trace)


def fritz_john(
    problem: Problem, x: ArrayLike, *, tolerance: float = 1e-5, trace: Trace = OFF
) -> Multipliers:
    """The Fritz John multipliers at `x`: as `kkt`, but λ and μ together sum to 1, so λ may be 0.

    The residual is 0 at every efficient design, even at a cusp of the feasible set, where KKT fails.
    With no active constraint the two are the same.

    >>> from moolab import get_problem
    >>> round(fritz_john(get_problem("sch"), [3]).residual, 6)
    2.0
    """
    return _conditions(problem, x, tolerance, True, trace)


def common_descent(problem: Problem, x: ArrayLike, *, trace: Trace = OFF) -> Floats:
    """The steepest direction that improves every objective at once; zero where there is none.

    It is the negative of the shortest weighted mean of the gradients, and leaves no active
    constraint to first order. Each objective falls along it at a rate of at least its length.

    >>> from moolab import get_problem
    >>> common_descent(get_problem("badly_scaled", ratio=1), [0.5, 1]).round(6).tolist()
    [0.0, -2.0]
    """
    found = _conditions(problem, x, 1e-5, False, trace)
    noise = 1e-9 * np.linalg.norm(found.gradients, axis=1).min()
    return np.where(np.abs(found.remainder) > noise, -found.remainder, 0.0)


def multipliers(
    model: Model,
    x: Floats,
    reach: Any,
    gradients: Floats | None = None,
    *,
    unit: Any = 1.0,
    fritz: bool = False,
) -> Multipliers:
    """Balance `gradients`, by default the objectives', with the constraints within `reach` of `x`.

    `reach` is a distance, or one per variable. The remainder is measured per `unit` of each.
    """
    (_, g, h), (Jf, Jg, Jh), space = model.at(x), model.jacobians(x), model.space
    Jf = Jf if gradients is None else gradients
    active = g >= -np.linalg.norm(Jg * reach, axis=1)
    at_lower, at_upper = x - space.lower <= reach, space.upper - x <= reach
    if fritz:
        pinned = (
            space.lower == space.upper
        )  # an equality, or its two bounds would cancel each other
        at_lower, at_upper = at_lower & ~pinned, at_upper & ~pinned
        rows = np.vstack([Jf, Jg[active], bound_gradients(at_lower, at_upper)])
        z, _, nu, remainder = balance(rows, rows[:0], np.vstack([Jh, np.eye(len(x))[pinned]]))
        lam, mu, nu = z[: len(Jf)], z[len(Jf) :], nu[: len(h)]
    else:
        walls = np.vstack([Jg[active], bound_gradients(at_lower, at_upper)])
        lam, mu, nu, remainder = balance(Jf * unit, walls * unit, Jh * unit)
    mu_g, lower, upper = _spread(mu, active, at_lower, at_upper)
    violation = float(model.run.problem.total_violation(g[None], h[None])[0])
    return Multipliers(lam, mu_g, nu, lower, upper, remainder, violation, Jf)


def _spread(values: Floats, *masks: Mask) -> list[Floats]:
    """The values, in the places that the masks mark in turn, and 0 elsewhere."""
    full = np.zeros(sum(map(len, masks)))
    full[np.concatenate(masks)] = values
    return np.split(full, np.cumsum([len(mask) for mask in masks[:-1]]))


def _conditions(
    problem: Problem, x: ArrayLike, tolerance: float, fritz: bool, trace: Trace
) -> Multipliers:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a Problem, not {problem!r:.80}")
    check_number(tolerance, "tolerance")
    model = Model(Run(problem, np.random.default_rng(0)), central=True)
    design = problem.space.admit([np.ravel(x)], "x")[0]
    if not np.isfinite(np.concatenate(model.at(design))).all():
        raise ValueError(f"the problem's functions are not finite at x = {design.tolist()}")
    found = multipliers(model, design, tolerance, fritz=fritz)
    if fritz and (dependent := _dependence(model.jacobians(design).H, tolerance)) is not None:
        nothing = {
            name: 0 * getattr(found, name)
            for name in ("objectives", "inequalities", "lower", "upper")
        }
        found = replace(
            found, **nothing, equalities=dependent, remainder=dependent @ model.jacobians(design).H
        )
    found = replace(found, satisfied=found.violation <= tolerance and found.residual <= tolerance)

    (_, Jg, Jh), axes, names = model.jacobians(design), np.eye(len(design)), problem.space.names
    titles = [
        ("-" if sign < 0 else "") + name
        for name, sign in zip(problem.objectives, problem.signs, strict=True)
    ]
    titles += [f"{letter}{i + 1}" for letter, J in (("g", Jg), ("h", Jh)) for i in range(len(J))]
    titles += [f"{side} bound of {name}" for side in ("lower", "upper") for name in names]
    weights = np.concatenate(
        [found.objectives, found.inequalities, found.equalities, found.lower, found.upper]
    )
    shown = (weights != 0) | (np.arange(len(weights)) < problem.n_obj)
    trace.record(
        gradient_balance,
        names=np.array(titles)[shown], weights=weights[shown], violation=found.violation,
        gradients=np.vstack([found.gradients, Jg, Jh, -axes, axes])[shown], satisfied=found.satisfied,
    )  # fmt: skip
    return found


def _dependence(Jh: Floats, tolerance: float) -> Floats | None:
    """Weights that cancel the equalities' gradients by themselves, if there are any."""
    if not len(Jh):
        return None
    weights = np.linalg.svd(Jh)[0][:, -1]
    return weights / np.abs(weights).sum() if np.linalg.norm(weights @ Jh) <= tolerance else None


@narrator
def gradient_balance(
    legend: Legend,
    names: Any,
    weights: Floats,
    gradients: Floats,
    violation: float,
    satisfied: bool,
) -> Told:
    def clean(values: Floats) -> Floats:
        return np.where(np.abs(values) < 1e-7 * np.abs(gradients).max(), 0.0, values)

    remainder = clean(weights @ gradients)
    if satisfied:
        sentence = "The weighted gradients cancel, so the conditions hold."
    elif violation > 0:
        sentence = (
            f"The design violates its constraints by {number(violation)}, so the conditions fail."
        )
    else:
        sentence = (
            f"At best the weighted gradients leave {point(remainder)}, of length "
            f"{number(np.linalg.norm(remainder))}. A step against that improves every objective."
        )
    columns = [
        ("function", names),
        ("gradient", [point(row) for row in clean(gradients)]),
        ("multiplier", weights.round(9)),
        ("weighted", [point(row) for row in clean(weights[:, None] * gradients)]),
    ]
    return Told("Balancing the gradients", sentence, columns)
