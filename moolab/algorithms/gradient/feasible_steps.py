"""Stepping along a gradient without leaving the feasible set."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.gradient.multipliers import multipliers
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.solver import FEASIBLE
from moolab.core.inputs import Floats
from moolab.run.context import Run

TOUCHING = 1e-7  #: a constraint within this share of the variables' ranges blocks a step
INSIDE = 1e-10  #: a violated inequality is restored to this share of its range below 0
NEWTON_STEPS = 10


def uphill(x: Floats, gradient: Floats, length: float, anchors: Anchors, model: Model) -> Floats:
    """A step of `length` along `gradient`, less the part that would cross an active constraint."""
    unit = anchors.scales.x
    balanced = multipliers(model, x, TOUCHING * unit, np.array([-gradient]), unit=unit)
    direction = -balanced.remainder  # what the constraints' gradients cannot cancel
    return length * unit * direction / (balanced.residual or 1)


def restore(x: Floats, anchors: Anchors, run: Run) -> Floats:
    """A feasible design near `x` if a few Gauss-Newton steps on the violated constraints find one."""
    model, scales, x = anchors.model(run), anchors.scales, run.space.repair(x)
    if not run.problem.constrained:
        return x
    for _ in range(NEWTON_STEPS):
        _, g, h = model.at(x)
        violated = g > 0
        misses = np.append((g + INSIDE * scales.g)[violated], h)
        feasible = (g <= 0).all() and (np.abs(h) <= FEASIBLE * scales.h).all()
        if feasible or not np.isfinite(misses).all():
            break
        _, Jg, Jh = model.jacobians(x)
        x = newton_step(x, misses, np.vstack([Jg[violated], Jh]), scales.x, run)
    return x


def newton_step(x: Floats, misses: Floats, J: Floats, unit: Floats, run: Run) -> Floats:
    """`x` after the shortest step dx with J dx = -misses, without the variables that bounds hold."""

    def moved(unit: Floats) -> Floats:
        back, *_ = np.linalg.lstsq(J * unit, misses, rcond=None)
        return run.space.repair(x - unit * back)

    held = moved(unit) == x
    return moved(np.where(held, 0.0, unit))
