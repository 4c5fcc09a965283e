"""Choosing parents and survivors by fitness (Purshouse, lecture 3, sections 3.2 and 4.2.2).

Larger fitness is better. Each function returns indices. `rng` is a numpy `Generator` or a seed.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.recording import record_dominance_tournaments
from moolab.algorithms.pareto.dominance import dominance
from moolab.core.inputs import Floats, Indices, Mask, Seed, as_vector, check_count, check_number
from moolab.core.population import Population
from moolab.trace import OFF, Trace


def tournament(
    fitness: ArrayLike, n: int, rng: Seed = None, *, size: int = 2, trace: Trace = OFF
) -> Indices:
    """The winners of `n` contests, each among `size` members drawn with replacement.

    A tie goes to the member drawn first, which is as fair as a coin.

    >>> tournament([1, 9, 5], 4, rng=0, size=50).tolist()
    [1, 1, 1, 1]
    """
    fitness = _members(fitness, "fitness")
    shape = (check_count(n, "n"), check_count(size, "size", 1))
    entrants = np.random.default_rng(rng).integers(len(fitness), size=shape)
    fittest = fitness[entrants].argmax(axis=1)
    winners = entrants[np.arange(len(entrants)), fittest]
    trace.record(narration.tournaments, fitness=fitness, entrants=entrants, winners=winners)
    return winners


def crowded_tournament(
    rank: ArrayLike, crowding: ArrayLike, n: int, rng: Seed = None, *, trace: Trace = OFF
) -> Indices:
    """The winners of `n` contests of two: the lower rank, else the larger crowding distance.

    A tie in both goes to the member drawn first, which is as fair as a coin.

    >>> crowded_tournament([2, 1, 1], [9.0, 0.5, 0.7], 5, rng=0).tolist()
    [2, 1, 0, 0, 2]
    """
    rank = _members(rank, "rank")
    crowding = as_vector(crowding, "crowding", len(rank))
    n = check_count(n, "n")
    a, b = np.random.default_rng(rng).integers(len(rank), size=(n, 2)).T
    b_wins = (rank[b] < rank[a]) | ((rank[b] == rank[a]) & (crowding[b] > crowding[a]))
    winners = np.where(b_wins, b, a)
    trace.record(
        narration.crowded_tournaments, rank=rank, crowding=crowding, a=a, b=b, winners=winners
    )
    return winners


def dominance_tournament(
    members: Population, crowding: Floats, n: int, rng: Seed, trace: Trace
) -> Indices:
    """The winners of `n` contests of two, as in Deb's own program: by dominance, else by crowding.

    The entrants come from shuffles of the population, so all play equally often. A lonely member of
    a later rank loses only to one that dominates it, which keeps remote parts of a front alive.
    """
    rng = np.random.default_rng(rng)
    shuffles = [rng.permutation(len(members)) for _ in range(math.ceil(2 * n / len(members)))]
    a, b = np.concatenate(shuffles)[: 2 * n].reshape(n, 2).T
    A, B = members[a], members[b]
    a_beats, b_beats = beats(A, B), beats(B, A)
    winners = np.where(b_beats | (~a_beats & (crowding[b] > crowding[a])), b, a)
    record_dominance_tournaments(trace, members, crowding, a, b, winners, a_beats | b_beats)
    return winners


def beats(a: Population, b: Population) -> Mask:
    """Row by row, whether `a` is less violating than `b`, or both are feasible and it dominates."""
    return (a.violation < b.violation) | (a.feasible & b.feasible & dominance(a.F, b.F))


def stochastic_universal_sampling(
    fitness: ArrayLike, n: int, rng: Seed = None, *, trace: Trace = OFF
) -> Indices:
    """`n` members, in random order, from one spin of a wheel with `n` evenly spaced pointers.

    Each member's slice is in proportion to its fitness, so it is picked its expected number of
    times, rounded up or down (Baker 1987).

    >>> np.bincount(stochastic_universal_sampling([3, 1, 2], 6, rng=0)).tolist()
    [3, 1, 2]
    """
    fitness, n = _members(fitness, "fitness"), check_count(n, "n")
    if fitness.min() < 0 or not 0 < fitness.sum() < np.inf:
        raise ValueError("fitness must be finite and at least 0, and not all 0; see rank_fitness")
    rng = np.random.default_rng(rng)
    expected = n * fitness / fitness.sum()
    pointers = rng.random() + np.arange(n)
    borders = np.cumsum(expected)[:-1]  # between one slice and the next
    picks = np.searchsorted(borders, pointers, side="right")
    trace.record(narration.wheel, fitness=fitness, pointers=pointers, picks=picks)
    return rng.permutation(picks)


def rank_fitness(values: ArrayLike, pressure: float = 2.0, *, maximize: bool = False) -> Floats:
    """Fitness by place alone, falling evenly from `pressure` for the best to 2 - `pressure`.

    The mean is 1, so each number is the picks to expect in a full selection. Ties share.

    >>> rank_fitness([0.1, 900, 3], pressure=1.5).tolist()
    [1.5, 0.5, 1.0]
    """
    values = _members(values, "values") * (1 if maximize else -1)
    pressure = check_number(pressure, "pressure", 1, 2)
    ordered = np.sort(values)
    worse = ordered.searchsorted(values, "left")
    tied = ordered.searchsorted(values, "right") - worse - 1
    place = (worse + tied / 2) / (len(values) - 1) if len(values) > 1 else np.array([1 / 2])
    return 2 - pressure + 2 * (pressure - 1) * place


def plus_survival(parents: ArrayLike, offspring: ArrayLike, *, trace: Trace = OFF) -> Indices:
    """(μ + λ): from the fitness of both, the best μ of parents and offspring together.

    The indices count through the parents and then the offspring. The earlier wins a tie.

    >>> plus_survival([9, 2], [5, 1, 3]).tolist()
    [0, 2]
    """
    return _fittest(parents, offspring, True, trace)


def comma_survival(parents: ArrayLike, offspring: ArrayLike, *, trace: Trace = OFF) -> Indices:
    """(μ, λ): from the fitness of both, the best μ of the offspring. No parent survives.

    The indices count as in `plus_survival`, so that either can stand in for the other.

    >>> comma_survival([9, 2], [5, 1, 3]).tolist()
    [2, 4]
    """
    return _fittest(parents, offspring, False, trace)


def _fittest(parents: ArrayLike, offspring: ArrayLike, plus: bool, trace: Trace) -> Indices:
    parents = _members(parents, "parents")
    fitness = np.concatenate([parents, as_vector(offspring, "offspring")])
    mu = len(parents)
    eligible = np.arange(0 if plus else mu, len(fitness))
    if len(eligible) < mu:
        raise ValueError(f"offspring has {len(eligible)} members, too few to replace {mu} parents")
    survivors = eligible[np.argsort(-fitness[eligible], kind="stable")[:mu]]
    trace.record(narration.fittest, fitness=fitness, survivors=survivors, plus=plus)
    return survivors


def _members(values: ArrayLike, name: str) -> Floats:
    vector = as_vector(values, name)
    if not len(vector):
        raise ValueError(f"{name} is empty: there is nobody to select")
    return vector
