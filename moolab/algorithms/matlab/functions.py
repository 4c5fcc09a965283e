"""The two functions, and their results."""

from __future__ import annotations

from typing import Any, NamedTuple

from moolab.algorithms.matlab.arguments import (
    is_structure,
    read_goals,
    read_problem,
    read_structure,
)
from moolab.algorithms.matlab.minimax import Minimax
from moolab.algorithms.matlab.options import Struct, settled
from moolab.algorithms.matlab.solve import solve
from moolab.core.inputs import Floats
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
    fun: Any,
    x0: Any = None,
    goal: Any = None,
    weight: Any = None,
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
    one asks to exceed it. Options come from `optimoptions`, a dict, or keywords. In place of all
    the arguments, `fun` may be MATLAB's problem structure, as a dict.

    `exitflag` is 1, 4 or 5 at a local optimum, 0 if it stopped short, -1 if the output function
    stopped it, and -2 if no feasible point was found. `output.message` says why.

    >>> x, fval, gamma, *_ = fgoalattain(lambda x: [2 + (x - 3) ** 2, 5 + x**2 / 4], 1, [3, 6], [1, 1])
    >>> round(x, 4), fval.round(4).tolist()
    (2.0, [3.0, 6.0])
    """
    if is_structure(fun):
        beside = _named(x0, A, b, Aeq, beq, lb, ub, nonlcon, options) | {
            "goal": goal,
            "weight": weight,
        }
        return fgoalattain(**read_structure(fun, "fgoalattain", beside), trace=trace, **keywords)
    chosen = settled(options, keywords)
    problem, x = read_problem(fun, x0, (A, b), (Aeq, beq), (lb, ub), nonlcon, chosen)
    read_goals(problem, x, goal, weight, exact="EqualityGoalCount")
    return GoalResult(*_attain(problem, x, trace))


def fminimax(
    fun: Any,
    x0: Any = None,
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

    >>> from math import cos, sin
    >>> round(fminimax(lambda x: [sin(x), cos(x)], 1).x, 4)
    0.7854
    """
    if is_structure(fun):
        beside = _named(x0, A, b, Aeq, beq, lb, ub, nonlcon, options)
        return fminimax(**read_structure(fun, "fminimax", beside), trace=trace, **keywords)
    chosen = settled(options, keywords)
    problem, x = read_problem(fun, x0, (A, b), (Aeq, beq), (lb, ub), nonlcon, chosen)
    read_goals(problem, x, goal=0, weight=1, exact="AbsoluteMaxObjectiveCount")
    return MinimaxResult(*_attain(problem, x, trace))


def _named(*shared: Any) -> dict[str, Any]:
    names = ("x0", "A", "b", "Aeq", "beq", "lb", "ub", "nonlcon", "options")
    return dict(zip(names, shared, strict=True))


def _attain(
    problem: Minimax, x: Floats, trace: Trace
) -> tuple[Any, Floats, float, int, Struct, Struct]:
    """The six outputs, with x and fval in the user's own shapes."""
    x, exitflag, output, multipliers = solve(problem, x, trace)
    fval = problem.raw(x)[0].reshape(problem.shapes[0], order="F").copy()
    shaped = problem.shaped(x)
    design = shaped if shaped.ndim else float(shaped)
    return design, fval, problem.at(x).gamma, exitflag, output, multipliers
