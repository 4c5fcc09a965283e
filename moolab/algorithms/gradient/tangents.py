"""The tangents of the efficient set and of the front, at one of their points."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.derivatives import Model, differences
from moolab.algorithms.gradient.multipliers import Multipliers, multipliers
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.solver import ACTIVE
from moolab.core.inputs import Floats, Mask

HEXAGON = 6  #: neighbours of a point on a surface


def multipliers_at(x: Floats, anchors: Anchors, model: Model) -> Multipliers:
    """The KKT multipliers, with each objective's range as 1."""
    gradients = model.jacobians(x).F / anchors.span[:, None]
    return multipliers(model, x, ACTIVE * anchors.scales.x, gradients)


def directions(normal: Floats) -> Floats:
    """Unit vectors along the front, at right angles to its normal λ: two, a hexagon, or more."""
    basis = null_space(np.array([normal]), dimensions=len(normal) - 1)
    if len(basis) != 2:
        return np.vstack([basis, -basis])
    angles = np.arange(HEXAGON) * 2 * np.pi / HEXAGON
    return np.column_stack([np.cos(angles), np.sin(angles)]) @ basis


def tangent_space(x: Floats, here: Multipliers, anchors: Anchors, model: Model) -> Floats:
    """Columns that span the efficient set's tangent space at `x`, by the implicit function theorem.

    A step (dx, dλ, dμ) keeps the KKT conditions true if

        W dx + Jᵀ dλ + Aᵀ dμ = 0    the weighted gradients still cancel
        A dx                 = 0    the active constraints stay active
               Σ dλ          = 0    λ still sums to 1

    W is the Hessian of the Lagrangian. J and A have the gradients of the objectives and of the
    active constraints as rows. With m objectives, the solutions have m - 1 dimensions.
    """
    free = (here.lower == 0) & (here.upper == 0) & (anchors.scales.x > 0)  # not held by a bound
    unit = anchors.scales.x[free]  # dx is measured in each variable's range
    W = lagrangian_hessian(x, free, here, anchors, model) * np.outer(unit, unit)
    J = here.gradients[:, free] * unit
    _, Jg, Jh = model.jacobians(x)
    A = unit_rows(np.vstack([Jg[here.inequalities > 0], Jh])[:, free] * unit)

    n, m, k = len(W), len(J), len(A)
    system = np.block(
        [
            [W, J.T, A.T],
            [A, np.zeros((k, m)), np.zeros((k, k))],
            [np.zeros(n), np.ones(m), np.zeros(k)],
        ]
    )
    dx = null_space(system, dimensions=m - 1)[:, :n]
    tangents = np.zeros((len(x), m - 1))
    tangents[free] = (dx * unit).T
    return tangents


def lagrangian_hessian(
    x: Floats, free: Mask, here: Multipliers, anchors: Anchors, model: Model
) -> Floats:
    """The second derivatives of Σ λ f + Σ μ g + Σ ν h by the free variables."""
    weights = np.concatenate([here.objectives / anchors.span, here.inequalities, here.equalities])

    def gradients(free_values: Floats) -> Floats:
        X = np.tile(x, (len(free_values), 1))
        X[:, free] = free_values
        return np.array([weights @ np.vstack(model.jacobians(y)) for y in X])[:, free]

    step = np.sqrt(anchors.scales.steps(x) * anchors.scales.x)  # longer, as gradients are noisier
    W = differences(gradients, x[free], model.space.bounds[free], step[free])
    return (W + W.T) / 2  # a Hessian is symmetric, but differences are inexact


def null_space(M: Floats, dimensions: int) -> Floats:
    """Unit rows v, at right angles to each other, for which M v is nearest to zero."""
    _, _, V = np.linalg.svd(M)
    return V[-dimensions:]


def unit_rows(M: Floats) -> Floats:
    lengths = np.linalg.norm(M, axis=1, keepdims=True)
    return M / np.where(lengths > 0, lengths, 1)
