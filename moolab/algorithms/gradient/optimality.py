"""Testing the first-order conditions at one design. Their formulas are in `multipliers.py`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.derivatives import Model
from moolab.algorithms.gradient import narration
from moolab.algorithms.gradient.multipliers import Multipliers, fritz_john_multipliers, multipliers
from moolab.core.inputs import Floats, check_number
from moolab.core.problem import Problem
from moolab.run.context import Run
from moolab.trace import OFF, Trace

TOLERANCE = 1e-5
#: An entry of a direction is only rounding error below this share of the shortest gradient.
NOISE = 1e-9


def kkt(
    problem: Problem, x: ArrayLike, *, tolerance: float = TOLERANCE, trace: Trace = OFF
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
    model, x = _checked(problem, x, tolerance)
    found = _judged(multipliers(model, x, tolerance), tolerance)
    narration.record_balance(trace, model, x, found)
    return found


def fritz_john(
    problem: Problem, x: ArrayLike, *, tolerance: float = TOLERANCE, trace: Trace = OFF
) -> Multipliers:
    """The Fritz John multipliers at `x`: as `kkt`, but λ and μ together sum to 1, so λ may be 0.

    The residual is 0 at every efficient design, even at a cusp of the feasible set, where KKT fails.
    With no active constraint the two are the same.

    >>> from moolab import get_problem
    >>> round(fritz_john(get_problem("sch"), [3]).residual, 6)
    2.0
    """
    model, x = _checked(problem, x, tolerance)
    found = _judged(fritz_john_multipliers(model, x, tolerance), tolerance)
    narration.record_balance(trace, model, x, found)
    return found


def common_descent(problem: Problem, x: ArrayLike, *, trace: Trace = OFF) -> Floats:
    """The steepest direction that improves every objective at once; zero where there is none.

    It is the negative of the shortest weighted mean of the gradients, and leaves no active
    constraint to first order. Each objective falls along it at a rate of at least its length.

    >>> from moolab import get_problem
    >>> common_descent(get_problem("badly_scaled", ratio=1), [0.5, 1]).round(6).tolist()
    [0.0, -2.0]
    """
    found = kkt(problem, x, trace=trace)
    direction = -found.remainder
    noise = NOISE * np.linalg.norm(found.gradients, axis=1).min()
    return np.where(np.abs(direction) > noise, direction, 0.0)


def _judged(found: Multipliers, tolerance: float) -> Multipliers:
    """The conditions hold if the design is feasible and the gradients cancel."""
    return replace(found, satisfied=found.violation <= tolerance and found.residual <= tolerance)


def _checked(problem: Problem, x: ArrayLike, tolerance: float) -> tuple[Model, Floats]:
    """The problem with accurate gradients, and `x` as a design of it."""
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a Problem, not {problem!r:.80}")
    check_number(tolerance, "tolerance")
    model = Model(Run(problem, np.random.default_rng(0)), central=True)
    design = problem.space.admit([np.ravel(x)], "x")[0]
    if not np.isfinite(np.concatenate(model.at(design))).all():
        raise ValueError(f"the problem's functions are not finite at x = {design.tolist()}")
    return model, design
