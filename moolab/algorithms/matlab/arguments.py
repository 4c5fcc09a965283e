"""Reading the arguments of `fgoalattain` and `fminimax` as MATLAB does."""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from moolab.algorithms.matlab.minimax import Linear, Minimax, numbers
from moolab.algorithms.matlab.options import Struct
from moolab.core.inputs import Floats, as_vector, check_option

#: The fields of MATLAB's problem structure, where they differ from the arguments' names.
_FIELDS = {"fun": "objective", "A": "Aineq", "b": "bineq"}


def is_structure(first: Any) -> bool:
    return isinstance(first, Mapping | SimpleNamespace)


def read_structure(structure: Any, solver: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments in a problem structure. Any that were given beside it come first."""
    fields = dict(structure if isinstance(structure, Mapping) else vars(structure))
    if (named := fields.pop("solver", solver)) != solver:
        raise ValueError(f"the problem's solver is {named!r}, but this is {solver}")
    names = {_FIELDS.get(name, name): name for name in ["fun", *arguments]}
    found = {names[check_option(key, "a problem's field", names)]: fields[key] for key in fields}
    if "fun" not in found:
        raise ValueError("the problem has no field named objective")
    return found | {name: value for name, value in arguments.items() if value is not None}


def read_problem(
    fun: Any,
    x0: Any,
    inequalities: tuple[Any, Any],
    equalities: tuple[Any, Any],
    limits: tuple[Any, Any],
    nonlcon: Any,
    options: Struct,
) -> tuple[Minimax, Floats]:
    """The problem, as yet without goals, and a flat start within its bounds."""
    if isinstance(nonlcon, list | tuple | np.ndarray) and not len(nonlcon):
        nonlcon = None
    for name, function in (("fun", fun), ("nonlcon", nonlcon or print)):
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r:.80}")
    shape, x = numbers(x0, "x0").shape, _flat(x0, "x0")
    if not len(x) or np.isinf(x).any():
        raise ValueError(f"x0 must hold one or more finite numbers, not {x0!r:.80}")

    def shaped(flat: Floats) -> Any:
        return flat.reshape(shape, order="F").copy() if shape else _Scalar(flat[0])

    bounds = _bounds(*limits, len(x))
    A, b = _system(*inequalities, "A", "b", len(x))
    Aeq, beq = _system(*equalities, "Aeq", "beq", len(x))
    problem = Minimax(fun, nonlcon, shaped, Linear(A, b, Aeq, beq, bounds), options)
    return problem, problem.clip(x)


def read_goals(problem: Minimax, x: Floats, goal: Any, weight: Any, exact: str) -> None:
    """Give the problem its goals. `exact` names the option that counts those to be met exactly."""
    m, n_exact = len(problem.raw(x)[0]), problem.options[exact]
    if not m or n_exact > m:
        raise ValueError(f"fun returns {m} values, too few" + (f" for {exact}" if m else ""))
    if goal is None or weight is None:
        raise TypeError("fgoalattain needs both goal and weight")
    problem.aim(_flat(goal, "goal", m), _flat(weight, "weight", m), n_exact)
    if not problem.at(x).finite:
        raise ValueError("fun, nonlcon, goal and weight must all be finite at x0")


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


def _bounds(lb: Any, ub: Any, n: int) -> Floats:
    bounds = np.column_stack([_flat(lb, "lb", n, -np.inf), _flat(ub, "ub", n, np.inf)])
    for j, (lower, upper) in enumerate(bounds.tolist()):
        if lower > upper:
            raise ValueError(f"lb is above ub at position {j}: {[lower, upper]}")
    return bounds
