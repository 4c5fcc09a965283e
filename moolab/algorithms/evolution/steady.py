"""Breeding one child at a time, as SMS-EMOA and MOEA/D do."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from moolab.algorithms.evolution.crossover import SBX
from moolab.algorithms.evolution.mutation import StepMutation
from moolab.core.inputs import Floats, Indices
from moolab.core.population import Population
from moolab.run.context import Run

ChildMaker: TypeAlias = Callable[[int], Floats]


class Breeder:
    """`breeder(i, mates)` is child i of a generation, unevaluated. `vary(mates)` makes it."""

    def __init__(self, vary: Callable[[Floats], Floats]) -> None:
        self.vary = vary

    def __call__(self, i: int, mates: Floats) -> Floats:
        return self.vary(mates)

    def child_maker(self, members: Population, couples: Indices) -> ChildMaker:
        """`child_of(i)`: as a table of one row, the child of whoever is then in rows `couples[i]`."""
        return lambda i: self(i, members.X.take(couples[i], axis=0))[None]


class BreederAhead(Breeder):
    """The same for the usual operators, but faster: numpy is slow on one short row at a time.

    It draws the random numbers of all `n` children at once.
    """

    def __init__(self, crossover: SBX, mutation: StepMutation, n: int, run: Run) -> None:
        self.crossover, self.mutation = crossover, mutation
        self.bounds = run.space.lower, run.space.upper
        shape = n, len(run.space)
        self.beta = crossover.draw(shape, run.rng)
        self.hit, self.delta = mutation.draw(shape, run.rng)
        child, self.variable = np.divmod(self.hit, len(run.space))
        starts = np.searchsorted(child, np.arange(n + 1)).tolist()
        self.hits_of = list(itertools.starmap(slice, itertools.pairwise(starts)))

    def __call__(self, i: int, mates: Floats) -> Floats:
        own = self.hits_of[i]
        return self.children(mates[0], mates[1], self.beta[i], self.variable[own], self.delta[own])

    def children(self, A: Floats, B: Floats, beta: Floats, hit: Indices, delta: Floats) -> Floats:
        """The first child of one couple, or of each in a table, mutated."""
        crossed, _ = self.crossover.apply(A, B, beta, *self.bounds)
        return self.mutation.apply(crossed, hit, delta, *self.bounds) if len(hit) else crossed

    def child_maker(self, members: Population, couples: Indices) -> ChildMaker:
        """All children are made now. One is made again if a parent is replaced before its turn."""
        a, b = couples.T
        early = self.children(members.X[a], members.X[b], self.beta, self.hit, self.delta)
        rows, ids = couples.tolist(), members.ids[couples].tolist()
        afresh = super().child_maker(members, couples)

        def child_of(i: int) -> Floats:
            unchanged = [members.ids.item(row) for row in rows[i]] == ids[i]
            return early[i : i + 1] if unchanged else afresh(i)

        return child_of
