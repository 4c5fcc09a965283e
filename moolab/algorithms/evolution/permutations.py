"""Crossover and mutation for designs that are permutations. Every child is a permutation too.

As with the other operators, `draw` makes the random choices, `apply` does the rest, and a call
does both. A stretch (start, stop) is the places `start` to `stop` - 1, as in a Python slice.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.crossover import parent_tables
from moolab.core.inputs import Indices, Seed, as_table, check_number
from moolab.core.permutation import PermutationSpace, check_permutations
from moolab.trace import OFF, Trace


@dataclass(frozen=True)
class OrderCrossover:
    """Davis's order crossover, for a pair with the given `probability`.

    A child keeps a stretch of one parent in place. The other items follow it, round the end, in the
    order in which the other parent has them from there on.

    >>> OrderCrossover().child(np.array([4, 2, 0, 3, 1]), np.array([0, 1, 2, 3, 4]), 1, 3).tolist()
    [1, 2, 0, 3, 4]
    """

    probability: float = 0.9

    shown_in_runs: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_number(self.probability, "probability", 0, 1)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Indices:
        """For each pair, the stretch that is kept: everything, if it is not crossed."""
        pairs, n = shape
        crossed = rng.random((pairs, 1)) < self.probability
        return np.where(crossed, random_stretches(pairs, n, rng), [0, n])

    def child(self, a: Indices, b: Indices, start: int, stop: int) -> Indices:
        kept = a[start:stop].tolist()
        b_from_the_cut = [*b[stop:].tolist(), *b[:stop].tolist()]
        taken = set(kept)
        others = [item for item in b_from_the_cut if item not in taken]
        places_after = len(a) - stop
        return np.array(others[places_after:] + kept + others[:places_after])

    def apply(self, A: Indices, B: Indices, stretches: Indices) -> tuple[Indices, Indices]:
        C, D = A.copy(), B.copy()
        for i, (start, stop) in enumerate(stretches):
            C[i] = self.child(A[i], B[i], start, stop)
            D[i] = self.child(B[i], A[i], start, stop)
        return C, D

    def __call__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        bounds: Any = None,
        rng: Seed = None,
        *,
        trace: Trace = OFF,
    ) -> tuple[Indices, Indices]:
        A, B = (
            check_permutations(table, "each parent in an OrderCrossover").astype(int)
            for table in parent_tables(A, B)
        )
        stretches = self.draw(A.shape, np.random.default_rng(rng))
        C, D = self.apply(A, B, stretches)
        trace.record(narration.order_crossover, A=A, B=B, stretches=stretches, C=C, D=D)
        return C, D


@dataclass(frozen=True)
class Inversion:
    """Reverse a stretch of a design, with the given `probability`. On a tour, two legs change.

    Reversing every child would spoil most of what crossover makes, so the default is low.

    >>> Inversion().apply(np.array([[0, 1, 2, 3, 4]]), np.array([[1, 4]])).tolist()
    [[0, 3, 2, 1, 4]]
    """

    probability: float = 0.2

    shown_in_runs: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_number(self.probability, "probability", 0, 1)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Indices:
        """For each design, the stretch that is reversed: an empty one, if it does not mutate."""
        designs, n = shape
        mutates = rng.random((designs, 1)) < self.probability
        return np.where(mutates, random_stretches(designs, n, rng), [0, 0])

    def apply(self, X: Indices, stretches: Indices) -> Indices:
        mutated = X.copy()
        for i, (start, stop) in enumerate(stretches):
            mutated[i, start:stop] = X[i, start:stop][::-1]
        return mutated

    def __call__(
        self, X: ArrayLike, bounds: Any = None, rng: Seed = None, *, trace: Trace = OFF
    ) -> Indices:
        X = check_permutations(as_table(X, "X"), "each design in an Inversion").astype(int)
        stretches = self.draw(X.shape, np.random.default_rng(rng))
        mutated = self.apply(X, stretches)
        trace.record(narration.inversion, X=X, stretches=stretches, mutated=mutated)
        return mutated


def random_stretches(count: int, n: int, rng: np.random.Generator) -> Indices:
    """`count` rows (start, stop). Each reaches from one of `n` places to another, both included."""
    one = rng.integers(n, size=count)
    another = (one + rng.integers(1, max(n, 2), size=count)) % n
    return np.column_stack([np.minimum(one, another), np.maximum(one, another) + 1])


#: For each kind of space that the usual operators do not suit, those that take their place.
DEFAULT_OPERATORS = {
    PermutationSpace.kind: {"crossover": OrderCrossover(), "mutation": Inversion()},
}
