"""Crossover: children from two or more parents (Purshouse, lecture 3, sections 3.2.2 and 4.2.3).

A crossover is anything that can be called as `crossover(A, B, bounds, rng)`, where row i of `A`
mates with row i of `B`, and that returns two tables of children. One that takes another number of
parent tables, or returns another number, says so in attributes `n_parents` and `n_children`.

Each one here has two halves: `draw` makes its random choices, and `apply` does its arithmetic.
Calling it checks the arguments, and then does both.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.evolution import narration
from moolab.core.inputs import Floats, Indices, Mask, Seed, as_table, check_number
from moolab.core.space import clip, sides
from moolab.trace import OFF, Trace


@dataclass(frozen=True)
class SBX:
    """Simulated binary crossover (Deb and Agrawal 1995).

    In each variable that is crossed, the children lie symmetrically about their parents' midpoint,
    β times as far apart as the parents.

    Args:
        eta: The distribution index. The larger it is, the closer β stays to 1. Deb et al. (2002)
            use 20; 15 does a little better where the optimum lies inside the bounds.
        probability: The chance that a pair is crossed at all.
        per_variable: The chance that a variable of such a pair is crossed.
        exchange: The chance that the children swap a crossed variable. Without it each child
            stays near one parent, and good values of the two never meet.

    >>> C, D = SBX(probability=1, per_variable=1)([[2.0]], [[6.0]], [(0, 10)], rng=1)
    >>> float((C + D).round(9)[0, 0])
    8.0
    """

    eta: float = 15.0
    probability: float = 0.9
    per_variable: float = 0.5
    exchange: float = 0.5

    def __post_init__(self) -> None:
        check_number(self.eta, "eta")
        for name in ("probability", "per_variable", "exchange"):
            check_number(getattr(self, name), name, 0, 1)

    def spread(self, rho: Floats) -> Floats:
        """The spread factor β for uniform random numbers ρ."""
        # This is Deb's form. Purshouse's equation 11 has a misprint, which the manual's errata list.
        base = np.where(rho < 1 / 2, 2 * rho, 1 / (2 * (1 - rho)))
        return base ** (1 / (self.eta + 1))

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """β for each pair and variable: 1 where it is not crossed, negative where it is swapped."""
        pair_is_crossed = rng.random((shape[0], 1)) < self.probability
        crossed = pair_is_crossed & (rng.random(shape) < self.per_variable)
        rho, coin = rng.random((2, np.count_nonzero(crossed)))
        sign = np.where(coin < self.exchange, -1, 1)
        beta = np.ones(shape)
        beta[crossed] = sign * self.spread(rho)
        return beta

    def apply(
        self, A: Floats, B: Floats, beta: Floats, lower: Floats, upper: Floats
    ) -> tuple[Floats, Floats]:
        """The two children, of one pair or of a table of pairs."""
        # The children are [(1 + β) A + (1 − β) B] / 2 and [(1 − β) A + (1 + β) B] / 2, rearranged.
        inward = (1 - beta) * (B - A) / 2  # from each parent towards the other
        return clip(A + inward, lower, upper), clip(B - inward, lower, upper)

    def __call__(
        self, A: ArrayLike, B: ArrayLike, bounds: ArrayLike, rng: Seed = None, *, trace: Trace = OFF
    ) -> tuple[Floats, Floats]:
        A, B = parent_tables(A, B)
        lower, upper = sides(bounds, A)
        beta = self.draw(A.shape, np.random.default_rng(rng))
        C, D = self.apply(A, B, beta, lower, upper)
        trace.record(narration.sbx, A=A, B=B, beta=beta, C=C, D=D)
        return C, D


@dataclass(frozen=True)
class SinglePointCrossover:
    """With the given `probability`, cut both parents at one random place and swap their tails.

    >>> C, D = SinglePointCrossover(probability=1)([[1, 1]], [[0, 0]], [(0, 1)] * 2)
    >>> C.tolist(), D.tolist()
    ([[1.0, 0.0]], [[0.0, 1.0]])
    """

    probability: float = 0.9

    def __post_init__(self) -> None:
        check_number(self.probability, "probability", 0, 1)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Indices:
        """For each pair, how many variables come before the cut: all, if it is not crossed."""
        pairs, n_var = shape
        cut = rng.integers(1, max(n_var, 2), size=pairs)
        return np.where(rng.random(pairs) < self.probability, cut, n_var)

    def apply(self, A: Floats, B: Floats, cut: Indices) -> tuple[Floats, Floats]:
        head = np.arange(A.shape[1]) < cut[:, None]
        return np.where(head, A, B), np.where(head, B, A)

    def __call__(
        self, A: ArrayLike, B: ArrayLike, bounds: ArrayLike, rng: Seed = None, *, trace: Trace = OFF
    ) -> tuple[Floats, Floats]:
        A, B = parent_tables(A, B)
        cut = self.draw(A.shape, np.random.default_rng(rng))
        C, D = self.apply(A, B, cut)
        trace.record(narration.single_point, A=A, B=B, cut=cut, C=C, D=D)
        return C, D


@dataclass(frozen=True)
class DifferentialEvolution:
    """One child from three parents: A plus `weight` times the difference of B and C (Storn and Price).

    Each variable takes that value with probability `rate`, and one always does; the rest are A's.
    Steps follow the shape of the population, which suits problems whose variables must move together.

    >>> DifferentialEvolution(rate=1)([[1, 1]], [[4, 2]], [[2, 2]], [(0, 9)] * 2).tolist()
    [[2.0, 1.0]]
    """

    weight: float = 0.5
    rate: float = 0.9

    n_parents: ClassVar[int] = 3
    n_children: ClassVar[int] = 1

    def __post_init__(self) -> None:
        check_number(self.weight, "weight", 0, 2)
        check_number(self.rate, "rate", 0, 1)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Mask:
        """Which variables of each child take the new value."""
        children, n_var = shape
        taken = rng.random(shape) < self.rate
        always = rng.integers(max(n_var, 1), size=children)
        taken[np.arange(children), always] = True
        return taken

    def apply(
        self, A: Floats, B: Floats, C: Floats, taken: Mask, lower: Floats, upper: Floats
    ) -> Floats:
        donor = A + self.weight * (B - C)
        return clip(np.where(taken, donor, A), lower, upper)

    def __call__(
        self, A: ArrayLike, B: ArrayLike, C: ArrayLike, bounds: ArrayLike, rng: Seed = None
    ) -> Floats:
        A, B, C = parent_tables(A, B, C)
        lower, upper = sides(bounds, A)
        taken = self.draw(A.shape, np.random.default_rng(rng))
        return self.apply(A, B, C, taken, lower, upper)


def parent_tables(*tables: ArrayLike) -> list[Floats]:
    """The parents as checked tables of one shape."""
    checked = [as_table(table, name) for table, name in zip(tables, "ABCD", strict=False)]
    if any(table.shape != checked[0].shape for table in checked):
        shapes = " and ".join(str(table.shape) for table in checked)
        raise ValueError(f"the tables of parents must have one shape, but have {shapes}")
    return checked
