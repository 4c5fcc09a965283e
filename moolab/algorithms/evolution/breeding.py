"""What genetic methods share: their settings, a first population, and offspring from parents."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.crossover import SBX
from moolab.algorithms.evolution.mutation import GaussianMutation, PolynomialMutation
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.core.inputs import Floats, settle_count, some
from moolab.core.population import Population
from moolab.core.sampling import first_designs, frozen_start
from moolab.run.context import Run

#: How often an all-integer child that merely repeats a parent is mutated again.
RETRIES = 10


@dataclass(frozen=True)
class PopulationMethod:
    """The settings of every population method.

    Args:
        pop_size: How many designs live at a time.
        initial: "random", "lhs" for a Latin hypercube, or a table of your own designs. If those
            are too few, random ones are added; if too many, the best by rank and crowding stay.
        mutation: A function `(X, bounds, rng) -> X`.
    """

    pop_size: int = 100
    _: KW_ONLY
    initial: Any = "random"
    mutation: Callable[..., Any] = PolynomialMutation()

    def __post_init__(self) -> None:
        settle_count(self, "pop_size", 2)
        object.__setattr__(self, "initial", frozen_start(self.initial))
        for name in vars(self).keys() & {"crossover", "mutation", "selection", "survival"}:
            operator = getattr(self, name)
            if isinstance(operator, type):
                raise TypeError(f"{name} must be an instance: write {operator.__name__}()")
            if not callable(operator) and (
                operator is not None or name in ("crossover", "mutation")
            ):
                raise TypeError(f"{name} must be a function or an operator, not {operator!r}")

    def first_population(self, run: Run) -> Population:
        members = run.evaluate(first_designs(self.initial, self.pop_size, run.space, run.rng))
        if len(members) > self.pop_size:
            members = members[
                nsga2_survivors(members.F, self.pop_size, violation=members.violation)
            ]
        return members

    def mutate(self, X: Floats, run: Run) -> Floats:
        """Mutated copies that lie in the space. An integer that mutates moves by at least 1."""
        space = run.space
        mutated = _checked(self.mutation(X.copy(), space.bounds, run.rng), X.shape, "mutation")
        if space.discrete:
            move = mutated - X
            whole_move = np.sign(move) * np.maximum(np.rint(np.abs(move)), 1)
            mutated = np.where(space.integer, X + whole_move, mutated)
            if space.unordered.any():  # no value is nearer than another, so jump to any other
                options = np.where(space.unordered, space.upper + 1, 1)
                other = (X + 1 + np.floor(run.rng.random(X.shape) * (options - 1))) % options
                mutated = np.where(space.unordered & (move != 0), other, mutated)
        return space.repair(mutated)


@dataclass(frozen=True, kw_only=True)
class GeneticMethod(PopulationMethod):
    """A population method that also recombines, by a `crossover(A, B, bounds, rng) -> (C, D)`."""

    crossover: Callable[..., Any] = SBX()

    @property
    def n_parents(self) -> int:
        """How many parents one mating takes."""
        return getattr(self.crossover, "n_parents", 2)

    @property
    def n_children(self) -> int:
        """How many children one mating gives."""
        return getattr(self.crossover, "n_children", 2)

    def mates_for(self, n: int) -> int:
        """How many parents must be selected to get `n` children."""
        return math.ceil(n / self.n_children) * self.n_parents

    def breed(self, mates: Population, n: int, run: Run) -> Population:
        """`n` evaluated offspring: the mates pair off in order, and their children mutate."""
        crossed, X = self.vary(mates.X, n, run)
        offspring = run.evaluate(X)
        if run.trace.on:
            couples = mates.ids.reshape(-1, self.n_parents).repeat(self.n_children, axis=0)[:n]
            run.about(offspring).record(
                narration.offspring,
                X=offspring.X, F=offspring.F, violation=offspring.violation,
                parents=couples, mutated=(crossed != X).sum(axis=1),
            )  # fmt: skip
        return offspring

    def breeder(self, n: int, run: Run) -> Callable[[int, Floats], Floats]:
        """For methods that make `n` children one at a time: `breed(i, mates)` is child i, unevaluated."""
        if not (drawn := self.draw_ahead(n, n, run)):
            return lambda i, mates: self.vary(mates, 1, run)[1][0]
        inward, moves = map(list, drawn)
        repair = run.space.repair

        def breed(i: int, mates: Floats) -> Floats:
            a = mates[0]
            return repair(repair(a + inward[i] * (mates[1] - a)) + moves[i])

        return breed

    def draw_ahead(self, pairs: int, n: int, run: Run) -> tuple[Floats, Floats] | None:
        """All the luck of `n` children from `pairs` matings, if the operators are the usual ones.

        That is how far each variable moves from one parent towards the other, and how far it then
        mutates. Such operators need no checks, and one batch of random numbers is much cheaper than many.
        """
        crossover, mutation, space = self.crossover, self.mutation, run.space
        usual = type(mutation) is PolynomialMutation or type(mutation) is GaussianMutation
        if space.discrete or type(crossover) is not SBX or not usual:
            return None
        inward = (1 - crossover.draw((pairs, len(space)), run.rng)) / 2
        hit, steps = mutation.draw((n, len(space)), run.rng)  # type: ignore[attr-defined]
        moves = np.zeros((n, len(space)))
        moves.put(hit, steps * space.width[hit % len(space)])
        return inward, moves

    def vary(self, mates: Floats, n: int, run: Run) -> tuple[Floats, Floats]:
        """`n` children after crossover, and the same children after mutation."""
        if not (drawn := self.draw_ahead(len(mates) // 2, n, run)):
            return self.vary_with_any_operators(mates, n, run)
        crossed, step = mates.copy(), drawn[0] * (mates[1::2] - mates[::2])
        crossed[::2] += step
        crossed[1::2] -= step
        crossed = run.space.repair(crossed[:n])
        return crossed, run.space.repair(crossed + drawn[1])

    def vary_with_any_operators(self, mates: Floats, n: int, run: Run) -> tuple[Floats, Floats]:
        space, couples = run.space, mates.reshape(-1, self.n_parents, mates.shape[1])
        broods = self.crossover(*couples.transpose(1, 0, 2).copy(), space.bounds, run.rng)
        broods = _checked(broods, (self.n_children, *couples[:, 0].shape), "crossover")
        crossed = broods.transpose(1, 0, 2).reshape(-1, len(space))[:n]
        if not space.discrete:
            return crossed, self.mutate(crossed, run)

        parents = couples.repeat(self.n_children, axis=0)[:n]
        nearest = np.abs(parents - crossed[:, None]).argmin(axis=1, keepdims=True)
        inherited = np.take_along_axis(parents, nearest, axis=1)[:, 0]
        crossed = space.repair(
            np.where(space.unordered, inherited, crossed)
        )  # nothing lies between
        X = self.mutate(crossed, run)
        for _ in range(RETRIES if space.integer.all() else 0):
            repeats = (X[:, None] == parents).all(axis=2).any(axis=1)
            if not repeats.any():
                break
            X[repeats] = self.mutate(X[repeats], run)
        return crossed, X


def _checked(returned: Any, shape: tuple[int, ...], operator: str) -> Floats:
    """What an operator returned, if it is numbers of the right shape."""
    try:
        array = np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(())
    if array.shape != shape and (1, *array.shape) != shape:
        found = f"shape {array.shape}" if array.ndim else f"{returned!r:.80}"
        raise ValueError(f"{operator} must return numbers of shape {shape}, but returned {found}")
    if some(np.isnan(array)):
        raise ValueError(f"{operator} returned NaN")
    return array.reshape(shape)
