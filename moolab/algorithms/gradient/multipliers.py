"""The first-order conditions (Emmerich and Deutz, section 5, with constraints added).

At an efficient design there are multipliers λ >= 0, μ >= 0 and ν, not all zero, with

    Σ λ_i ∇f_i + Σ μ_j ∇g_j + Σ ν_k ∇h_k = 0,

where only the active inequalities take part, and a bound counts as an inequality.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Active, Model, balance
from moolab.core.inputs import Floats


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


def multipliers(
    model: Model, x: Floats, reach: Any, gradients: Floats | None = None, *, unit: Any = 1.0
) -> Multipliers:
    """Karush, Kuhn and Tucker: the multipliers that come closest, where Σ λ = 1.

    `gradients` may stand in for the objectives' own. The remainder is per `unit` of each variable.
    """
    Jf, Jg, Jh = model.jacobians(x)  # a gradient in each row
    if gradients is not None:
        Jf = gradients
    active = active_within(reach, model, x)
    lam, mu, nu, remainder = balance(Jf * unit, active.gradients(Jg) * unit, Jh * unit)
    mu, lower, upper = active.spread(mu)
    return Multipliers(lam, mu, nu, lower, upper, remainder, violation(model, x), Jf)


def fritz_john_multipliers(model: Model, x: Floats, tolerance: float) -> Multipliers:
    """Fritz John: the multipliers that come closest, where Σ λ + Σ μ = 1, or else only ν is not 0."""
    Jf, Jg, Jh = model.jacobians(x)
    active = active_within(tolerance, model, x)
    fixed = model.space.lower == model.space.upper  # equalities, or their two bounds would cancel
    active = Active(active.inequalities, active.lower & ~fixed, active.upper & ~fixed)
    rows = np.vstack([Jf, active.gradients(Jg)])  # the inequalities count as the objectives do

    nu = cancelling_weights(Jh, tolerance)
    if nu is not None:  # the equalities need no help
        weights, remainder = np.zeros(len(rows)), nu @ Jh
    else:
        equalities = np.vstack([Jh, np.eye(len(x))[fixed]])
        weights, _, nu, remainder = balance(rows, np.empty((0, len(x))), equalities)
    lam, mu = np.split(weights, [len(Jf)])
    mu, lower, upper = active.spread(mu)
    return Multipliers(lam, mu, nu[: len(Jh)], lower, upper, remainder, violation(model, x), Jf)


def active_within(reach: Any, model: Model, x: Floats) -> Active:
    """The constraints that a step from `x` could meet. `reach` is its length, or one per variable."""
    g, Jg = model.at(x).G, model.jacobians(x).G
    greatest_rise = np.linalg.norm(Jg * reach, axis=1)
    return Active(
        inequalities=g >= -greatest_rise,
        lower=x - model.space.lower <= reach,
        upper=model.space.upper - x <= reach,
    )


def cancelling_weights(rows: Floats, tolerance: float) -> Floats | None:
    """Weights of either sign that make the rows cancel, if the rows are linearly dependent."""
    if not len(rows):
        return None
    U, _, _ = np.linalg.svd(rows)
    weights = U[:, -1]  # of all unit vectors, this gives the shortest sum
    if np.linalg.norm(weights @ rows) > tolerance:
        return None
    return weights / np.abs(weights).sum()


def violation(model: Model, x: Floats) -> float:
    _, g, h = model.at(x)
    return float(model.run.problem.total_violation(g[None], h[None])[0])
