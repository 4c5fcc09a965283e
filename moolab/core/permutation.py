"""Designs that are orders: of cities on a tour, of jobs on a machine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moolab.core.inputs import Flags, Floats, settle_count
from moolab.core.space import Space

_OPERATORS = ". Use an operator for permutations, or leave the setting out"


@dataclass(frozen=True)
class Permutation:
    """In place of all the bounds: a design is an order of the integers 0 to `n` - 1.

    >>> from moolab import Problem
    >>> Problem(lambda x: [x[0], x[-1]], Permutation(3)).evaluate([2, 0, 1]).tolist()
    [2.0, 1.0]
    """

    n: int

    def __post_init__(self) -> None:
        settle_count(self, "n", 2)


class PermutationSpace(Space):
    """Variable j is the item in place j. What an operator makes is checked, and never changed."""

    kind = "permutation"

    def __init__(self, n: int, names: Sequence[str] | None = None) -> None:
        super().__init__([(0, n - 1)] * n, True, names)

    def decode(self, X: Floats) -> NDArray[Any]:
        return check_permutations(X, "a design").astype(int)

    def encode(self, X: ArrayLike, name: str = "X") -> Floats:
        return check_permutations(super().encode(X, name), f"each row of {name}")

    def for_operator(self, X: Floats) -> NDArray[Any]:
        return X.astype(int)

    def repair(self, X: Floats) -> Floats:
        """The nearest permutations: each value gives way to its place in the sorted row."""
        return X.argsort(kind="stable").argsort().astype(float)

    def after_crossover(self, children: Floats, parents: Floats) -> Floats:
        return check_permutations(children, "each child of the crossover", _OPERATORS)

    def after_mutation(self, mutated: Floats, before: Floats, rng: np.random.Generator) -> Floats:
        return check_permutations(mutated, "each child of the mutation", _OPERATORS)

    def from_unit(self, U: Floats) -> Floats:
        return self.repair(U)

    def require_quantities(self, why: str) -> None:
        raise ValueError(
            f"{why}, but a Permutation is an order, with nothing between one and the next; "
            "use a genetic method such as NSGA2"
        )

    def to_data(self) -> dict[str, Any]:
        return super().to_data() | {"kind": self.kind}


def check_permutations(X: Floats, what: str, advice: str = "") -> Floats:
    """`X`, if each row holds each of 0 to n - 1 once."""
    n = X.shape[-1]
    wrong = (np.sort(X) != np.arange(n)).any(axis=-1)
    if wrong.any():
        row = X[wrong][0]
        shown = ", ".join(f"{value:g}" for value in row)
        raise ValueError(
            f"{what} must be a permutation of 0 to {n - 1}, but [{shown:.120}] "
            f"lacks {np.setdiff1d(np.arange(n), row)[0]}{advice}"
        )
    return X


def space_of(bounds: Any, integer: Flags, names: Sequence[str] | None) -> Space:
    """The space that a problem's `bounds` stand for."""
    if isinstance(bounds, Permutation):
        return PermutationSpace(bounds.n, names)
    if isinstance(bounds, list | tuple) and any(isinstance(b, Permutation) for b in bounds):
        raise ValueError(
            "a Permutation stands in for all of the bounds, and mixes with no other variable: "
            "write Problem(f, Permutation(n)), without a list"
        )
    return Space(bounds, integer, names)


def stored_space(data: dict[str, Any]) -> Space:
    """The space, of either kind, whose `to_data` this is."""
    if data.get("kind") == PermutationSpace.kind:
        return PermutationSpace(len(data["names"]), data["names"])
    return Space.from_data(data)
