"""Mutation: a child from one parent (Purshouse, lecture 3, sections 3.2.2 and 4.2.3).

A mutation is anything that can be called as `mutation(X, bounds, rng)` and returns a changed copy
of the table `X`. In those here, `probability` is per variable; by default it is 1 over the number
of variables, so that one variable changes on average. A lone variable mutates half of the time,
or nothing that crossover makes would be left as it is.

As with the crossovers, `draw` makes the random choices, `apply` does the arithmetic, and a call
does both.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.evolution import narration
from moolab.core.inputs import Floats, Indices, Mask, Seed, as_table, check_number, some
from moolab.core.space import clip, sides
from moolab.trace import OFF, Trace


class StepMutation:
    """A mutation that moves some variables by random shares of their range, within the bounds."""

    probability: float | None

    def steps(self, n: int, rng: np.random.Generator) -> Floats:
        """`n` random steps, as shares of a range."""
        raise NotImplementedError

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Indices, Floats]:
        """Which entries of a table of this shape mutate, counted row by row, and their steps."""
        hit = np.flatnonzero(_hits(shape, self.probability, rng))
        return hit, self.steps(len(hit), rng)

    def adjust(self, delta: Floats, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """The steps that are taken from the values `x`, given those that were drawn."""
        return delta

    def apply(self, X: Floats, hit: Indices, delta: Floats, lower: Floats, upper: Floats) -> Floats:
        """A mutated copy of one design, or of a table of them."""
        x, low, high = _entries(X, hit, lower, upper)  # the values that mutate, and their bounds
        moved = x + self.adjust(delta, x, low, high) * (high - low)  # x + δ (upper − lower)
        mutated = X.copy()
        mutated.flat[hit] = clip(moved, low, high)  # `hit` counts the entries row by row
        return mutated

    def __call__(
        self, X: ArrayLike, bounds: ArrayLike, rng: Seed = None, *, trace: Trace = OFF
    ) -> Floats:
        X = as_table(X, "X")
        lower, upper = sides(bounds, X)
        hit, delta = self.draw(X.shape, np.random.default_rng(rng))
        _check_finite(upper - lower, hit)
        mutated = self.apply(X, hit, delta, lower, upper)
        if trace.on:
            taken = self.adjust(delta, *_entries(X, hit, lower, upper))
            trace.record(narration.mutations, X=X, mutated=mutated, hit=hit, delta=taken)
        return mutated


@dataclass(frozen=True)
class PolynomialMutation(StepMutation):
    """Deb's polynomial mutation: move a variable by δ times its whole range, with -1 < δ < 1.

    The larger the distribution index `eta`, the smaller the moves: the mean |δ| is 1 / (eta + 2).
    Purshouse's equation 10 has this δ but scales it otherwise: that is `BoundedMutation`.

    >>> PolynomialMutation(eta=1).step(np.array([0.125, 0.5, 0.875])).tolist()
    [-0.5, 0.0, 0.5]
    """

    eta: float = 20.0
    probability: float | None = None

    def __post_init__(self) -> None:
        check_number(self.eta, "eta")
        _check_probability(self.probability)

    def step(self, rho: Floats) -> Floats:
        """The step δ for uniform random numbers ρ."""
        power = 1 / (self.eta + 1)
        down = (2 * rho) ** power - 1
        up = 1 - (2 * (1 - rho)) ** power
        return np.where(rho < 1 / 2, down, up)

    def steps(self, n: int, rng: np.random.Generator) -> Floats:
        return self.step(rng.random(n))


@dataclass(frozen=True)
class BoundedMutation(PolynomialMutation):
    """Purshouse's equation 10: move a variable by δ times its distance to the bound that lies ahead.

    δ is that of `PolynomialMutation`. No child needs clipping, but the steps towards a bound shrink
    as it nears, so an optimum there is reached slowly.

    >>> bool(BoundedMutation(eta=0, probability=1)([[1]] * 99, [(0, 4)], rng=0).min() > 0)
    True
    """

    def adjust(self, delta: Floats, x: Floats, lower: Floats, upper: Floats) -> Floats:
        room = np.where(delta < 0, x - lower, upper - x)
        width = np.where(upper > lower, upper - lower, 1)
        return delta * room / width


@dataclass(frozen=True)
class GaussianMutation(StepMutation):
    """Move a variable by a normal step whose standard deviation is `sigma` times its range.

    >>> GaussianMutation(sigma=0)([[0.5, 2]], [(0, 1), (0, 4)]).tolist()
    [[0.5, 2.0]]
    """

    sigma: float = 0.1
    probability: float | None = None

    def __post_init__(self) -> None:
        check_number(self.sigma, "sigma")
        _check_probability(self.probability)

    def steps(self, n: int, rng: np.random.Generator) -> Floats:
        return rng.normal(0, self.sigma, n)


@dataclass(frozen=True)
class BitFlip:
    """Turn a 0 into a 1 and a 1 into a 0. It is for variables that have two values.

    >>> BitFlip(probability=1)([[1, 1, 0]], [(0, 1)] * 3).tolist()
    [[0.0, 0.0, 1.0]]
    """

    probability: float | None = None

    def __post_init__(self) -> None:
        _check_probability(self.probability)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Mask:
        """Which entries of a table of this shape flip."""
        return _hits(shape, self.probability, rng)

    def apply(self, X: Floats, flipped: Mask, lower: Floats, upper: Floats) -> Floats:
        return np.where(flipped, lower + upper - X, X)

    def __call__(
        self, X: ArrayLike, bounds: ArrayLike, rng: Seed = None, *, trace: Trace = OFF
    ) -> Floats:
        X = as_table(X, "X")
        lower, upper = sides(bounds, X)
        _check_two_valued(X, lower, upper)
        flipped = self.draw(X.shape, np.random.default_rng(rng))
        mutated = self.apply(X, flipped, lower, upper)
        trace.record(narration.mutations, X=X, mutated=mutated, hit=np.flatnonzero(flipped))
        return mutated


def _hits(shape: tuple[int, ...], probability: float | None, rng: np.random.Generator) -> Mask:
    """Which variables mutate."""
    if probability is None:
        probability = 1 / max(shape[1], 2)
    return rng.random(shape) < probability


def _entries(X: Floats, hit: Indices, lower: Floats, upper: Floats) -> tuple[Floats, ...]:
    """The values of the entries that are hit, and the bounds of each."""
    variable = hit % len(lower)
    return X.take(hit), lower[variable], upper[variable]


def _check_finite(width: Floats, hit: Indices) -> None:
    if some(np.isinf(width)[hit % len(width)]):
        raise ValueError("bounds must be finite: the steps are shares of their range")


def _check_two_valued(X: Floats, lower: Floats, upper: Floats) -> None:
    for i, j in np.argwhere((lower != X) & (upper != X))[:1]:
        raise ValueError(
            f"BitFlip is for variables with two values, but row {i} has {X[i, j]:g} in column "
            f"{j}, between its bounds; is the problem missing integer=True?"
        )


def _check_probability(probability: float | None) -> None:
    if probability is not None:
        check_number(probability, "probability", 0, 1)
