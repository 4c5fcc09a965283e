"""The two functions, and reading their arguments as MATLAB does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.matlab.minimax import Linear, Minimax, numbers
from moolab.algorithms.matlab.options import Struct, settled
from moolab.algorithms.matlab.solve import solve
from moolab.core.inputs import Floats, as_vector
from moolab.trace import OFF, Trace


class GoalResult(NamedTuple):
    """The outputs of `fgoalattain`, in MATLAB's order."""

    x: Any
    fval: Floats
    attainfactor: float
    exitflag: int
    output: Struct
    lambda_: Struct


class MinimaxResult(NamedTuple):
    """The outputs of `fminimax`, in MATLAB's order."""

    x: Any
    fval: Floats
    maxfval: float
    exitflag: int
    output: Struct
    lambda_: Struct


def fgoalattain(
    fun: Callable[..., Any],
    x0: Any,
    goal: Any,
    weight: Any,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    nonlcon: Any = None,
    options: Any = None,
    *,
    trace: Trace = OFF,
    **keywords: Any,
) -> GoalResult:
    """Minimize γ, where fun(x) - weight γ <= goal, under MATLAB's kinds of constraint.

    Those are A x <= b, Aeq x == beq, lb <= x <= ub, and c <= 0 and ceq == 0 for
    `c, ceq = nonlcon(x)`. None or [] skips an argument. `x` has the shape of `x0`; a matrix is
    flattened by columns for `A` and the bounds. A weight of 0 makes a goal hard, and a negative
    one asks to exceed it. Options come from `optimoptions`, a dict, or keywords.

    `exitflag` is 1, 4 or 5 on convergence, 0 at a limit, -1 if the output function stopped it, and
    -2 if no feasible point was found.

    >>> x, fval, gamma, *_ = fgoalattain(lambda x: [2 + (x - 3) ** 2, 5 + x**2 / 4], 1, [3, 6], [1, 1])
    >>> round(x, 4), fval.round(4).tolist()
    (2.0, [3.0, 6.0])
    """
    chosen = settled(options, keywords)
    arguments = (fun, x0, A, b, Aeq, beq, lb, ub, nonlcon)
    return GoalResult(*_attain(*arguments, goal, weight, chosen, "EqualityGoalCount", trace))


def fminimax(
    fun: Callable[..., Any],
    x0: Any,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    nonlcon: Any = None,
    options: Any = None,
    *,
    trace: Trace = OFF,
    **keywords: Any,
) -> MinimaxResult:
    """Minimize the largest entry of fun(x): `fgoalattain` with every goal 0 and every weight 1.

    >>> round(fminimax(lambda x: [np.sin(x), np.cos(x)], 1).x, 4)
    0.7854
    """
    chosen = settled(options, keywords)
    arguments = (fun, x0, A, b, Aeq, beq, lb, ub, nonlcon)
    return MinimaxResult(*_attain(*arguments, 0, 1, chosen, "AbsoluteMaxObjectiveCount", trace))


def _attain(
    fun: Any, x0: Any, A: Any, b: Any, Aeq: Any, beq: Any, lb: Any, ub: Any, nonlcon: Any,
    goal: Any, weight: Any, options: Struct, exact: str, trace: Trace,
) -> tuple[Any, Floats, float, int, Struct, Struct]:  # fmt: skip
    if isinstance(nonlcon, list | tuple | np.ndarray) and not len(nonlcon):
        nonlcon = None
    for name, function in (("fun", fun), ("nonlcon", nonlcon or print)):
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r:.80}")
    shape = numbers(x0, "x0").shape
    x = _flat(x0, "x0")
    if not len(x) or np.isinf(x).any():
        raise ValueError(f"x0 must hold one or more finite numbers, not {x0!r:.80}")

    def shaped(flat: Floats) -> Any:
        return flat.reshape(shape, order="F").copy()[()] if shape else _Scalar(flat[0])

    bounds = np.column_stack([_flat(lb, "lb", len(x), -np.inf), _flat(ub, "ub", len(x), np.inf)])
    for j in np.flatnonzero(bounds[:, 0] > bounds[:, 1])[:1]:
        raise ValueError(f"lb is above ub at position {j}: {bounds[j].tolist()}")
    linear = Linear(
        *_system(A, b, "A", "b", len(x)), *_system(Aeq, beq, "Aeq", "beq", len(x)), bounds
    )
    problem = Minimax(fun, nonlcon, shaped, linear, options)
    x = np.clip(x, *bounds.T)

    m = len(problem.raw(x)[0])
    if not m or options[exact] > m:
        raise ValueError(f"fun returns {m} values, too few" + (f" for {exact}" if m else ""))
    problem.aim(_flat(goal, "goal", m), _flat(weight, "weight", m), options[exact])
    if not problem.at(x).finite:
        raise ValueError("fun, nonlcon, goal and weight must all be finite at x0")

    x, exitflag, output, multipliers = solve(problem, x, trace)
    fval = problem.raw(x)[0].reshape(problem.shapes[0], order="F").copy()
    return (
        shaped(x) if shape else float(x[0]),
        fval,
        problem.at(x).gamma,
        exitflag,
        output,
        multipliers,
    )


class _Scalar(np.float64):
    """A scalar x. As in MATLAB, it is also its own first element."""

    def __getitem__(self, index: Any) -> Any:
        return np.array([self])[index] if index != () else np.float64(self)


def _flat(value: Any, name: str, length: int | None = None, missing: float | None = None) -> Floats:
    """`value` by columns. With a `length`, one number stands for all, and nothing for `missing`."""
    flat = numbers(value, name).ravel("F")
    if length is not None and (len(flat) == 1 or (not len(flat) and missing is not None)):
        flat = np.full(length, flat[0] if len(flat) else missing)
    return as_vector(flat, name, length)


def _system(A: Any, b: Any, left: str, right: str, n: int) -> tuple[Floats, Floats]:
    matrix, side = numbers(A, left), _flat(b, right)
    if matrix.ndim < 2 and matrix.size == len(side) * n:
        matrix = matrix.reshape(len(side), n)
    if matrix.size == side.size == 0:
        return np.empty((0, n)), side
    if matrix.shape != (len(side), n) or not np.isfinite(matrix).all():
        raise ValueError(
            f"{left} must be finite, with shape {(len(side), n)}: a row for each entry of {right} "
            f"and a column for each of x0. It has shape {matrix.shape}"
        )
    return matrix, np.minimum(side, 1e100)
