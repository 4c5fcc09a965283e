"""What is optimized: objectives and constraints over a design space."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moolab.core.from_pymoo import pymoo_arguments
from moolab.core.inputs import Flags, Floats, as_flags, check_count, check_number, signs
from moolab.core.space import Space

Function: TypeAlias = Callable[[Any], Any]
Functions: TypeAlias = Function | Sequence[Function]

ROLES = ("f", "inequalities", "equalities")


class Responses(NamedTuple):
    """All that a problem says about some designs, one row each."""

    F: Floats  #: objectives
    G: Floats  #: inequalities, which hold where G <= 0
    H: Floats  #: equalities, which hold where H == 0


class Problem:
    """Minimize `f(x)` within `bounds`, subject to `inequalities(x) <= 0` and `equalities(x) == 0`.

    Args:
        f: Takes a design, an array of its variables, and returns its objectives. Here and for the
            constraints, a list of functions also works.
        bounds: A (lower, upper) pair or a `Choice` per variable. Only gradient methods accept
            infinite bounds.
        inequalities: Returns one or more values, each at most 0 for a feasible design.
        equalities: Returns one or more values, each within `tolerance` of 0 for a feasible design.
        maximize: True to maximize every objective, or one bool per objective.
        integer: True if every variable is a whole number, or one bool per variable.
        vectorized: True if the functions take a table of designs and return a row for each (or a
            tuple of columns). This is much faster for cheap functions.
        name, objectives, variables: Names for tables and plots.
        front: Takes a number of points and returns that many on the true Pareto front.
        tolerance: How far from 0 an equality may be. A random search never hits 0 exactly.
        jacobian, inequality_jacobian, equality_jacobian: Each takes one design and returns a row
            of partial derivatives per objective or constraint. Gradient methods use finite
            differences for any that is not given.

    >>> can = Problem(lambda x: [x[0] * x[1], x[0] + x[1]], bounds=[(1, 4), (1, 4)],
    ...               inequalities=lambda x: x[0] - x[1], maximize=[True, False])
    >>> can.evaluate([[1, 2], [3, 2]]).tolist()
    [[2.0, 3.0], [6.0, 5.0]]
    >>> can.violation([[1, 2], [3, 2]]).tolist()
    [0.0, 1.0]
    """

    def __init__(
        self,
        f: Functions,
        bounds: Any,
        inequalities: Functions | None = None,
        equalities: Functions | None = None,
        maximize: Flags = False,
        integer: Flags = False,
        vectorized: bool = False,
        *,
        name: str = "problem",
        objectives: Sequence[str] | None = None,
        variables: Sequence[str] | None = None,
        front: Callable[[int], ArrayLike] | None = None,
        tolerance: float = 1e-4,
        jacobian: Function | None = None,
        inequality_jacobian: Function | None = None,
        equality_jacobian: Function | None = None,
    ) -> None:
        self._functions = {
            "f": _functions(f, "f"),
            "inequalities": _functions(inequalities, "inequalities"),
            "equalities": _functions(equalities, "equalities"),
        }
        if not self._functions["f"]:
            raise TypeError(f"f must be a function or a list of functions, not {f!r}")
        as_flags(maximize, np.size(maximize), "maximize", "objective")
        self.space = Space(bounds, integer, variables)
        self.maximize: Flags = np.asarray(maximize).tolist()
        self.constrained = bool(self._functions["inequalities"] or self._functions["equalities"])
        self.vectorized = vectorized
        self.name = name
        self.tolerance = check_number(tolerance, "tolerance")
        self._objectives = None if objectives is None else tuple(map(str, objectives))
        if self._objectives and len(set(self._objectives)) < len(self._objectives):
            raise ValueError(f"objectives must be different names, not {list(self._objectives)}")
        self._front = front
        self.jacobians = (jacobian, inequality_jacobian, equality_jacobian)
        for role, given in zip(ROLES, self.jacobians, strict=True):
            if given is not None and not callable(given):
                raise TypeError(f"the Jacobian of {role} must be a function, not {given!r:.80}")
        self._widths = {"f": len(self._objectives)} if self._objectives else {}

    @classmethod
    def from_pymoo(cls, problem: Any, **options: Any) -> Problem:
        """One of pymoo's problems, given as an object or by name with its `options`."""
        return cls(**pymoo_arguments(problem, options))

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {', '.join(self.space.names[:6])}" + (
            f", ... ({self.n_var} variables)>" if self.n_var > 6 else ">"
        )

    @property
    def bounds(self) -> Floats:
        """A row (lower, upper) per variable."""
        return self.space.bounds

    @property
    def n_var(self) -> int:
        return len(self.space)

    @property
    def n_obj(self) -> int:
        """The number of objectives. Unless named or seen before, it costs one evaluation."""
        if "f" not in self._widths:
            self.call("f", self.space.decode(self.space.repair(np.zeros((1, self.n_var)))))
        return self._widths["f"]

    @property
    def objectives(self) -> tuple[str, ...]:
        return self._objectives or tuple(f"f{k + 1}" for k in range(self.n_obj))

    @property
    def signs(self) -> Floats:
        """-1 for each maximized objective and 1 for each minimized one."""
        return signs(self.maximize, self.n_obj)

    @property
    def has_front(self) -> bool:
        """Whether the true Pareto front is known."""
        return self._front is not None

    def evaluate(self, X: ArrayLike) -> Floats:
        """The objectives of each design, in their own signs. One design gives one vector."""
        designs, single = self._designs(X)
        F = self.call("f", designs)
        return F[0] if single else F

    def violation(self, X: ArrayLike) -> Floats:
        """How far each design is from feasible: 0 if it is, and inf if a constraint is NaN.

        It is the sum of the positive inequalities and of the equalities' sizes beyond tolerance.
        """
        designs, single = self._designs(X)
        G, H = self.call("inequalities", designs), self.call("equalities", designs)
        total = self.total_violation(G, H)
        return total[0] if single else total

    def total_violation(self, G: Floats, H: Floats) -> Floats:
        """`violation`, from constraint values that are already known."""
        missed = np.where(np.abs(H) <= self.tolerance, 0.0, np.abs(H))
        total = np.maximum(G, 0).sum(axis=1) + missed.sum(axis=1)
        return np.where(np.isnan(total), np.inf, total)

    def respond(self, codes: Floats) -> Responses:
        """Objectives and constraints of designs as methods hold them (see `Space`), unchecked."""
        X = self.space.decode(codes)
        if not self.constrained:
            nothing = np.empty((len(X), 0))
            return Responses(self.call("f", X), nothing, nothing)
        return Responses(
            self.call("f", X), self.call("inequalities", X), self.call("equalities", X)
        )

    def pareto_front(self, n: int = 100) -> Floats:
        """Up to `n` points spread over the true Pareto front, for problems where it is known."""
        if self._front is None:
            raise ValueError(f"the true front of {self.name} is not known; give Problem a front=")
        return np.array(self._front(check_count(n, "n", 1)), dtype=float)

    def _designs(self, X: Any) -> tuple[NDArray[Any], bool]:
        """`X` as a checked table, and whether it was a single design."""
        flat = np.array(X, dtype=object) if not isinstance(X, np.ndarray) else X
        single = False
        if flat.ndim <= 1 and flat.size and not any(map(np.ndim, flat.ravel())):
            single = self.n_var > 1 or flat.size == 1
            X = flat.reshape(1, -1) if single else flat.reshape(-1, 1)
        return self.space.decode(self.space.encode(X)), single

    def call(self, role: str, X: NDArray[Any]) -> Floats:
        """The values of the objectives, inequalities or equalities, one row per design."""
        functions = self._functions[role]
        if not functions or not len(X):
            return np.empty((len(X), self._widths.get(role, 0)))
        call = _call_at_once if self.vectorized else _call_one_by_one
        values = call(functions[0], X.copy(), role)  # a copy, since the function may change it
        if len(functions) > 1:
            values = np.hstack([values, *(call(other, X.copy(), role) for other in functions[1:])])
        self.expect(role, values)
        return values

    def expect(self, role: str, values: Floats) -> None:
        """Insist that a function returns as many values per design each time it is called."""
        width = self._widths.setdefault(role, values.shape[1])
        if values.shape[1] != width or (role == "f" and not width):
            raise ValueError(
                f"{role} returned shape {values.shape} for {len(values)} designs, "
                f"where shape {(len(values), width or 'n_obj')} was expected"
            )


def _functions(given: Functions | None, role: str) -> tuple[Function, ...]:
    if given is None:
        return ()
    if callable(given):
        return (given,)
    if isinstance(given, list | tuple) and all(map(callable, given)):
        return tuple(given)
    raise TypeError(f"{role} must be a function or a list of functions, not {given!r}")


def _numbers(returned: Any, role: str) -> Floats:
    """A copy of what a user's function returned, as floats."""
    if returned is None:
        raise TypeError(f"{role} returned None; is a return statement missing?")
    try:
        values = np.array(returned)
        if values.dtype.kind == "c":  # a root of a negative number: as undefined as NaN
            return np.where(values.imag == 0, values.real, np.nan)
        return values.astype(float, copy=False)
    except (TypeError, ValueError):
        raise ValueError(
            f"{role} must return numbers of one shape, but returned {returned!r:.200}"
        ) from None


def _call_one_by_one(function: Function, X: NDArray[Any], role: str) -> Floats:
    # Copy each answer, since the function may reuse its list or array. Lists are converted all at once.
    rows = [row[:] if type(row := function(x)) is list else _numbers(row, role) for x in X]
    try:
        values = _numbers(rows, role)
    except ValueError:
        first, *others = (_numbers(row, role).shape for row in rows)
        other = next(shape for shape in others if shape != first)
        raise ValueError(
            f"{role} returned shape {first} for one design and {other} for another"
        ) from None
    if values[0].squeeze().ndim > 1:
        raise ValueError(
            f"{role} returned shape {values[0].shape} for a design of shape {X[0].shape}, "
            "where a flat list of numbers was expected"
        )
    return values.reshape(len(X), -1)


def _call_at_once(function: Function, X: NDArray[Any], role: str) -> Floats:
    returned = function(X)
    values = _numbers(returned, role)
    if isinstance(returned, (list, tuple)) and returned and isinstance(returned[0], np.ndarray):
        values = values.T  # a tuple of columns
    if values.ndim not in (1, 2) or len(values) != len(X):
        raise ValueError(
            f"{role} is vectorized, so for designs of shape {X.shape} it must return {len(X)} "
            f"rows, or a tuple of columns of that length, but it returned shape {values.shape}"
        )
    return values if values.ndim == 2 else values[:, None]
