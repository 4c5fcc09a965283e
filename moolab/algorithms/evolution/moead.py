"""MOEA/D, which decomposes a problem into scalar subproblems that help their neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution.breeding import GeneticMethod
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
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, listing, point

#: Every objective keeps this much say, so that (1, 2) beats (1, 5) even under the weights (1, 0).
TIE_BREAK = 1e-4


@dataclass(frozen=True, kw_only=True)
class MOEAD(GeneticMethod):
    """MOEA/D (Zhang and Li 2007; Emmerich and Deutz, section 6.3).

    Member i is the best design so far for weight vector i. For each subproblem in turn, parents from
    its neighbourhood have one child, which at once replaces the neighbours that it beats on their own
    subproblems. Objectives are measured from the ideal point, in units of the front's extent.

    Args:
        pop_size, initial, crossover, mutation: As in `NSGA2`.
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
        from scipy.spatial import KDTree

        members = self.first_population(run)
        W = weight_table(self.weights, self.pop_size, members.F.shape[1])
        if len(W) != self.pop_size:
            raise ValueError(f"weights has {len(W)} rows, but pop_size is {self.pop_size}")
        near = KDTree(W).query(W, min(self.neighbours, len(W)))[1]
        run.trace.record(neighbourhoods, weights=W, near=near)
        ideal = members.F.min(axis=0, where=members.feasible[:, None], initial=np.inf)
        return State(members, weights=W, near=near, ideal=ideal)

    def step(self, state: State, run: Run) -> State:
        run.reserve(self.pop_size)
        members, W, z = state.population[:], state.weights, state.ideal
        unit = extent(members, z)
        value = self.values(members, W, z, unit)
        breed, order = self.breeder(self.pop_size, run), run.rng.permutation(self.pop_size)
        near = run.rng.permuted(state.near, axis=1)
        near_weights, couples, turns = by_columns(W[near]), self.couples(near, run), []
        for i in order.tolist():
            child = run.evaluate(breed(i, members.X.take(couples[i], axis=0))[None])
            f, violation, neighbours = child.F[0], child.violation[0], near[i]
            if violation:
                scores, better = (
                    np.full(len(neighbours), np.inf),
                    violation < members.violation[neighbours],
                )
            else:
                if some(f < z):
                    z = np.minimum(z, f)
                    value = self.values(members, W, z, unit)
                scores = self.scalarize((f - z) / unit, near_weights[i])
                better = scores < value[neighbours]
            beaten = better.nonzero()[0][: self.replacements]
            if run.trace.on:
                turns.append(
                    (child, members.ids[couples[i]], np.isin(state.near[i], neighbours[beaten]))
                )
            for k in beaten.tolist():
                members.put(neighbours[k], child)
                value[neighbours[k]] = scores[k]
        if run.trace.on:
            children, parents, replaced = zip(*turns, strict=True)
            born = Population.join(list(children))
            run.about(born).record(
                replacements,
                F=born.F,
                order=order,
                parents=parents,
                near=state.near[order],
                replaced=replaced,
            )
            run.about(members).record(
                subproblems, F=members.F, weights=W, value=value, ideal=z, unit=unit
            )
        return state.but(population=members, ideal=z)

    def scalarize(self, d: Floats, w: Floats) -> Floats:
        """The value under each row of weights of `d`, a point or a row each, measured from the ideal."""
        if self.scalarizer == "pbi":
            line = w / np.linalg.norm(w, axis=1, keepdims=True)
            along = (d * line).sum(axis=1)
            return along + self.theta * np.linalg.norm(d - along[:, None] * line, axis=1)
        combine = np.maximum if self.scalarizer == "chebyshev" else np.add
        return combine.reduce(w * d, axis=1) + TIE_BREAK * np.add.reduce(d, axis=-1)

    def values(self, members: Population, W: Floats, z: Floats, unit: Floats) -> Floats:
        """Each member's value for its own subproblem; infinite if it is infeasible."""
        value, ok = np.full(len(members), np.inf), members.feasible
        value[ok] = self.scalarize((members.F[ok] - z) / unit, W[ok])
        return value

    def couples(self, shuffled: Indices, run: Run) -> Indices:
        """Each subproblem's parents: its first neighbours in a shuffled order, or now and then anyone."""
        near = shuffled[:, np.arange(self.n_parents) % shuffled.shape[1]]
        anyone = run.rng.integers(self.pop_size, size=near.shape)
        return np.where(run.rng.random((len(near), 1)) < self.local, near, anyone)


def by_columns(tables: Floats) -> Floats:
    """The same tables with each column contiguous, which makes a maximum along rows twice as fast."""
    return np.ascontiguousarray(tables.swapaxes(1, 2)).swapaxes(1, 2)


def extent(members: Population, z: Floats) -> Floats:
    """How far the feasible members reach beyond the ideal point, per objective."""
    F = members.F[members.feasible]
    if not len(F):
        return np.ones(len(z))
    reach = F.max(axis=0) - z
    return np.where(reach > 0, reach, np.where(z != 0, np.abs(z), 1))


@narrator
def neighbourhoods(legend: Legend, weights: Floats, near: Indices) -> Told:
    sentence = (
        f"There are {count(len(weights), 'subproblem')}. The neighbours of each are the "
        f"{near.shape[1]} with the nearest weights, itself included."
    )
    columns = [
        ("subproblem", np.arange(len(weights))),
        ("weights", list(map(point, weights))),
        ("neighbours", [listing(np.sort(row), 8) for row in near]),
    ]
    return Told("Neighbourhoods", sentence, columns)


@narrator
def replacements(
    legend: Legend, F: Floats, order: Indices, parents: Indices, near: Indices, replaced: Any
) -> Told:
    wins = replaced.sum(axis=1)
    sentence = (
        f"{np.count_nonzero(wins):,} of {count(len(F), 'child', 'children')} beat a neighbour, and "
        f"make {count(wins.sum(), 'replacement')} in all."
    )
    columns = [
        *legend.design_columns(F),
        ("for subproblem", order),
        ("parents", [listing(f"#{i}" for i in couple) for couple in parents]),
        (
            "takes over",
            [listing(np.sort(row[won]), 8) for row, won in zip(near, replaced, strict=True)],
        ),
    ]
    return Told("Replacements", sentence, columns)


@narrator
def subproblems(
    legend: Legend, F: Floats, weights: Floats, value: Floats, ideal: Floats, unit: Floats
) -> Told:
    sentence = (
        f"Values count from the ideal point {point(legend.own(ideal))}, in units of {point(unit)}."
    )
    columns = [
        ("subproblem", np.arange(len(F))),
        ("weights", list(map(point, weights))),
        *legend.design_columns(F),
        ("value", value),
    ]
    return Told("Subproblems", sentence, columns)
