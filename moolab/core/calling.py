"""Calling a user's functions, and turning what they return into checked tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from moolab.core.inputs import Floats

Function: TypeAlias = Callable[[Any], Any]
Functions: TypeAlias = Function | Sequence[Function]

ROLES = ("f", "inequalities", "equalities")


class Responses(NamedTuple):
    """All that a problem says about some designs, one row each."""

    F: Floats  #: objectives
    G: Floats  #: inequalities, which hold where G <= 0
    H: Floats  #: equalities, which hold where H == 0


class NoAnswer(TypeError):
    """A function returned None for every design, so nothing shows how many values it has."""

    def __init__(self, function: str, tried: int = 1) -> None:
        super().__init__(function, tried)
        self.function, self.tried = function, tried

    def __str__(self) -> str:
        designs = f" for all {self.tried:,} designs tried" if self.tried > 1 else ""
        return (
            f"{self.function} returned None{designs}, which marks a failed design; "
            "is a return statement missing?"
        )


def as_functions(given: Functions | None, role: str) -> tuple[Function, ...]:
    if given is None:
        return ()
    if callable(given):
        return (given,)
    if isinstance(given, list | tuple) and all(map(callable, given)):
        return tuple(given)
    raise TypeError(f"{role} must be a function or a list of functions, not {given!r}")


def call_one_by_one(function: Function, X: NDArray[Any], role: str) -> Floats:
    # Copy each answer, since the function may reuse its list or array. Lists are converted all at once.
    rows = [
        row[:] if type(row := function(x)) is list else row if row is None else numbers(row, role)
        for x in X
    ]
    return table_of(rows, role, X.shape[1])


def call_at_once(function: Function, X: NDArray[Any], role: str) -> Floats:
    return table_for(X, function(X), role)


def numbers(returned: Any, role: str) -> Floats:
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


def table_of(rows: list[Any], role: str, n_var: int) -> Floats:
    """The answers for some designs, one each, as a table. None becomes a row of NaN."""
    answers = [row for row in rows if row is not None]
    if not answers:
        raise NoAnswer(role, len(rows))
    try:
        values = numbers(answers, role)
    except ValueError:
        first, *others = (numbers(row, role).shape for row in answers)
        other = next(shape for shape in others if shape != first)
        raise ValueError(
            f"{role} returned shape {first} for one design and {other} for another"
        ) from None
    if values.ndim > 2 and values[0].squeeze().ndim > 1:
        raise ValueError(
            f"{role} returned shape {values[0].shape} for a design of shape {(n_var,)}, "
            "where a flat list of numbers was expected"
        )
    values = values.reshape(len(answers), -1)
    if len(answers) == len(rows):
        return values
    table = np.full((len(rows), values.shape[1]), np.nan)
    table[[row is not None for row in rows]] = values
    return table


def table_for(X: NDArray[Any], returned: Any, role: str) -> Floats:
    """A vectorized function's answer for the designs `X`, as a table."""
    values = numbers(returned, role)
    if isinstance(returned, (list, tuple)) and returned and isinstance(returned[0], np.ndarray):
        values = values.T  # a tuple of columns
    if values.ndim not in (1, 2) or len(values) != len(X):
        raise ValueError(
            f"{role} is vectorized, so for designs of shape {X.shape} it must return {len(X)} "
            f"rows, or a tuple of columns of that length, but it returned shape {values.shape}"
        )
    return values if values.ndim == 2 else values[:, None]
