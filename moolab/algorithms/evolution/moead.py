"""MOEA/D, which decomposes a problem into scalar subproblems that help their neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.recording import record_replacements, record_turn
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.evolution.steady import ChildMaker
from moolab.algorithms.simplex import weight_table
from moolab.core.inputs import (
    Floats,
    Indices,
    check_number,
    check_option,
    settle_count,
    settle_numbers,
    some,
)
from moolab.core.population import Population, State
from moolab.run.context import Run

#: The text's ε. With it, (1, 2) beats (1, 5) even under the weights (1, 0).
TIE_BREAK = 1e-4


@remembering
@dataclass(frozen=True, kw_only=True)
class MOEAD(GeneticMethod):
    """MOEA/D (Zhang and Li 2007; Emmerich and Deutz, section 6.3).

    Member i is the best design so far for weight vector i. For each subproblem in turn, parents from
    its neighbourhood have one child, which at once replaces the neighbours that it beats on their own
    subproblems. Objectives are measured from the ideal point, in units of the front's extent.
    `local` and `replacements` are from Li and Zhang 2009, but a child of distant parents still
    replaces only neighbours.

    Args:
        pop_size, initial, crossover, mutation, unique: As in `NSGA2`.
        scalarizer: "chebyshev", "weighted_sum", or "pbi" for penalty boundary intersection.
        neighbours: How many of the nearest weight vectors, its own included, a subproblem has.
        local: The chance that the parents come from the neighbourhood and not from anywhere.
        replacements: The most members that one child may replace; None for no limit.
        theta: For "pbi", the penalty on the distance from a weight vector's line.
        weights: Your own, `pop_size` rows of them. By default `even_weights`.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("concave"), MOEAD(pop_size=3), generations=300, seed=1).F.round(1).tolist()
    [[0.0, 1.0], [0.6, 0.6], [1.0, 0.0]]
    """

    scalarizer: str = "chebyshev"
    neighbours: int = 20
    local: float = 0.9
    replacements: int | None = None
    theta: float = 5.0
    weights: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_option(self.scalarizer, "scalarizer", ("chebyshev", "weighted_sum", "pbi"))
        if self.neighbours == 1:
            raise ValueError(
                "neighbours must be at least 2: with one, a design could mate only with itself"
            )
        settle_count(self, "neighbours", 2)
        if self.replacements is not None:
            settle_count(self, "replacements", 1)
        check_number(self.local, "local", 0, 1)
        check_number(self.theta, "theta")
        settle_numbers(self, "weights")

    def start(self, run: Run) -> State:
        members = self.first_population(run)
        W = weight_table(self.weights, self.pop_size, members.F.shape[1])
        if len(W) != self.pop_size:
            raise ValueError(f"weights has {len(W)} rows, but pop_size is {self.pop_size}")
        near = nearest_rows(W, self.neighbours)  # row i is the neighbourhood B(i)
        run.trace.record(narration.neighbourhoods, weights=W, near=near)
        ideal = members.F[members.feasible].min(axis=0, initial=np.inf)
        return State(members, weights=W, near=near, ideal=ideal)

    def step(self, state: State, run: Run) -> State:
        run.reserve(self.pop_size)  # begin only if the budget can pay for a whole generation
        members = state.population.copy()  # member i is the best so far for subproblem i
        order, neighbours, parents, child_of = self.draw_turns(members, state.near, run)
        subproblems = self.subproblems(state, members, neighbours)
        for i in order:  # each subproblem has a turn
            child = self.evaluated(child_of(i), run)  # cross its parents, mutate, evaluate
            self.update_ideal(child, subproblems)
            beaten = self.neighbours_beaten(i, child, subproblems)
            record_turn(run, child, members, parents[i], list(beaten))
            for j, value in beaten.items():  # the child replaces the neighbours that it beats
                subproblems.replace(j, child, value)
        record_replacements(run, order, state.near)
        subproblems.record(run)
        return state.but(population=members, ideal=subproblems.z)

    def draw_turns(
        self, members: Population, near: Indices, run: Run
    ) -> tuple[list[int], Indices, Indices, ChildMaker]:
        """All the luck of one generation. `child_of(i)` breeds whoever is then in rows `parents[i]`."""
        breeder = self.breeder(self.pop_size, run)
        order = run.rng.permutation(self.pop_size)  # so that no subproblem always goes first
        neighbours = run.rng.permuted(near, axis=1)  # and none is always replaced first
        parents = self.couples(neighbours, run)
        return order.tolist(), neighbours, parents, breeder.child_maker(members, parents)

    def subproblems(self, state: State, members: Population, neighbours: Indices) -> Subproblems:
        W, z = state.weights, state.ideal
        unit = extent(members, z)
        value = self.values(members, W, z, unit)
        return Subproblems(members, W, neighbours, by_columns(W[neighbours]), z, unit, value)

    def update_ideal(self, child: Population, sub: Subproblems) -> None:
        """If the child sets a record, move z. That changes every incumbent's value."""
        f = child.F[0]
        if child.violation[0] == 0 and some(f < sub.z):
            sub.z = np.minimum(sub.z, f)
            sub.value = self.values(sub.members, sub.W, sub.z, sub.unit)

    def neighbours_beaten(self, i: int, child: Population, sub: Subproblems) -> dict[int, float]:
        """The neighbours of subproblem i that the child takes over, with its value for each."""
        neighbours, violation = sub.neighbours[i], child.violation[0]
        if violation == 0:
            value = self.scalarize((child.F[0] - sub.z) / sub.unit, sub.neighbours_weights[i])
            better = value < sub.value[neighbours]
        else:
            value = np.full(len(neighbours), np.inf)
            better = violation < sub.members.violation[neighbours]
        (wins,) = better.nonzero()
        return {neighbours[k]: value[k] for k in wins.tolist()[: self.replacements]}

    def couples(self, neighbours: Indices, run: Run) -> Indices:
        """Each subproblem's parents: its first neighbours in a shuffled order, or now and then anyone."""
        first = np.arange(self.n_parents) % neighbours.shape[1]  # round again if they are too few
        nearby = neighbours[:, first]
        anyone = run.rng.integers(self.pop_size, size=nearby.shape)
        stays_local = run.rng.random((len(nearby), 1)) < self.local
        return np.where(stays_local, nearby, anyone)

    def scalarize(self, d: Floats, w: Floats) -> Floats:
        """The value under each row of weights of `d`, a point or a row each, measured from the ideal."""
        if self.scalarizer == "chebyshev":  # d is never negative, so it needs no absolute value
            return (w * d).max(axis=1) + TIE_BREAK * d.sum(axis=-1)
        if self.scalarizer == "weighted_sum":
            return (w * d).sum(axis=1) + TIE_BREAK * d.sum(axis=-1)
        line = w / np.linalg.norm(w, axis=1, keepdims=True)  # what is left is "pbi"
        along = (d * line).sum(axis=1)
        across = np.linalg.norm(d - along[:, None] * line, axis=1)
        return along + self.theta * across

    def values(self, members: Population, W: Floats, z: Floats, unit: Floats) -> Floats:
        """Each member's value for its own subproblem; infinite if it is infeasible."""
        value, feasible = np.full(len(members), np.inf), members.feasible
        value[feasible] = self.scalarize((members.F[feasible] - z) / unit, W[feasible])
        return value


@dataclass
class Subproblems:
    """What the turns of one generation share. With `value` kept, a turn scalarizes only the child."""

    members: Population  #: the incumbents
    W: Floats
    neighbours: Indices
    neighbours_weights: Floats
    z: Floats  #: the ideal point so far
    unit: Floats  #: of each objective
    value: Floats  #: of each incumbent, for its own subproblem

    def replace(self, j: int, child: Population, value: float) -> None:
        self.members.put(j, child)
        self.value[j] = value

    def record(self, run: Run) -> None:
        F, trace = self.members.F, run.about(self.members)
        trace.record(
            narration.subproblems,
            F=F,
            weights=self.W,
            value=self.value,
            ideal=self.z,
            unit=self.unit,
        )


def nearest_rows(W: Floats, n: int) -> Indices:
    """For each row, the `n` rows nearest to it, itself included."""
    from scipy.spatial import KDTree

    return KDTree(W).query(W, min(n, len(W)))[1]


def by_columns(tables: Floats) -> Floats:
    """The same tables with each column contiguous, which makes a maximum along rows twice as fast."""
    return np.ascontiguousarray(tables.swapaxes(1, 2)).swapaxes(1, 2)


def extent(members: Population, z: Floats) -> Floats:
    """How far the feasible members reach beyond the ideal point, per objective."""
    F = members.F[members.feasible]
    if not len(F):
        return np.ones(len(z))
    reach = F.max(axis=0) - z
    stand_in = np.where(z != 0, np.abs(z), 1)  # for an objective in which they all lie at the ideal
    return np.where(reach > 0, reach, stand_in)
