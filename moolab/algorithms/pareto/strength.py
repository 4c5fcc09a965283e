"""SPEA2's fitness and its rule for who survives (Zitzler, Laumanns and Thiele 2001)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto.dominance import dominance
from moolab.core.inputs import Flags, Floats, Indices, Mask, as_vector, check_count, some
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, number


def spea2_fitness(
    F: ArrayLike, *, maximize: Flags = False, violation: ArrayLike | None = None, trace: Trace = OFF
) -> Floats:
    """Each row's raw fitness plus its density. Smaller is better, and below 1 means nondominated.

    A row's strength is how many rows it dominates, and its raw fitness the total strength of the
    rows that dominate it. Its density is 1 / (2 + σ), with σ the distance to its k-th nearest
    neighbour and k = √n. Distances are measured with the nondominated rows' ranges as 1.
    `violation` is as in `ranks`. It costs O(n²) in time and memory.

    >>> spea2_fitness([[0, 2], [2, 0], [3, 3], [0, 5]]).astype(int).tolist()
    [0, 0, 3, 2]
    """
    F, trace = trace.objectives(F, maximize)
    return assess(F, _violation(violation, F), trace)[0]


def spea2_survivors(
    F: ArrayLike,
    n: int,
    *,
    maximize: Flags = False,
    violation: ArrayLike | None = None,
    trace: Trace = OFF,
) -> Indices:
    """The indices of the `n` rows that SPEA2 keeps.

    Those are the nondominated rows, topped up with the fittest others; or, if they are too many,
    what is left of them after removing, again and again, the one with the nearest neighbour.

    >>> spea2_survivors([[0, 9], [4, 5], [5, 4], [6, 2], [9, 0]], 4).tolist()
    [0, 1, 3, 4]
    """
    F, trace = trace.objectives(F, maximize)
    if check_count(n, "n") > len(F):
        raise ValueError(f"n is {n}, but F has only {len(F)} rows to choose from")
    return environmental_selection(*assess(F, _violation(violation, F), trace), int(n), trace)


def _violation(violation: ArrayLike | None, F: Floats) -> Floats:
    return (
        np.zeros(len(F))
        if violation is None
        else np.maximum(as_vector(violation, "violation", len(F)), 0)
    )


def assess(F: Floats, violation: Floats, trace: Trace = OFF) -> tuple[Floats, Floats]:
    """Each row's fitness, and the squared distances between the rows."""
    if not len(F):
        return np.zeros(0), np.zeros((0, 0))
    beats = dominance(F[:, None], F)
    if some(violation):
        beats = (violation[:, None] < violation) | (beats & (violation[:, None] + violation == 0))
    strength = np.count_nonzero(beats, axis=1)
    raw = np.dot(strength.astype(float), beats)

    distances = squared_distances(F, raw == 0)
    k = min(math.isqrt(len(F)), len(F) - 1)
    sigma = np.sqrt(np.partition(distances, k - 1, axis=1)[:, k - 1])
    trace.record(strength_and_density, F=F, strength=strength, raw=raw, sigma=sigma, k=k)
    return raw + 1 / (2 + sigma), distances


def squared_distances(F: Floats, best: Mask) -> Floats:
    """Between all rows, in units of the `best` rows' ranges. A row is infinitely far from itself."""
    from scipy.spatial.distance import cdist

    points = in_units(F, best)
    distances = cdist(points, points, "sqeuclidean")
    np.fill_diagonal(distances, np.inf)
    return distances


def in_units(F: Floats, best: Mask) -> Floats:
    """`F` with the `best` rows' ranges as 1, or all rows' where those have none. Infinities are tamed."""
    if some(np.isinf(F)):
        known = np.where(np.isinf(F), np.nan, F)
        low, high = (np.nan_to_num(extreme.reduce(known, axis=0)) for extreme in (np.fmin, np.fmax))
        F = F.clip(low, high)
    span = np.ptp(F.compress(best, axis=0), axis=0)
    if some(span == 0):
        span = np.where(span > 0, span, np.ptp(F, axis=0))
    return F / np.where(span > 0, span, 1)


def environmental_selection(
    fitness: Floats, distances: Floats, n: int, trace: Trace = OFF
) -> Indices:
    best = np.flatnonzero(fitness < 1)
    if len(best) > n:
        return best[truncate(distances[best][:, best], n, trace.rows(best))]
    survivors = np.sort(fitness.argsort(kind="stable")[:n])
    trace.record(topping_up, fitness=fitness, survivors=survivors)
    return survivors


def truncate(distances: Floats, n: int, trace: Trace = OFF) -> Indices:
    """The `n` rows left by removing the one with the nearest neighbour, again and again.

    Two rows always share the least distance, so the second-nearest decides, and so on. `distances`
    is used up.
    """
    neighbour = distances.argmin(axis=1)
    nearest = distances.min(axis=1)
    alive, removals = np.ones(len(distances), dtype=bool), []
    for _ in range(len(distances) - n):
        least = nearest[nearest.argmin()]
        tied = (nearest == least).nonzero()[0] if least < np.inf else alive.nonzero()[0]
        profiles = distances.take(tied, axis=0)
        profiles.sort()
        gone = tied[_first_in_order(profiles)]
        removals.append((gone, neighbour[gone], least))
        alive[gone], distances[:, gone], nearest[gone], neighbour[gone] = False, np.inf, np.inf, -1
        for i in (neighbour == gone).nonzero()[0].tolist():
            neighbour[i] = j = distances[i].argmin()
            nearest[i] = distances[i, j]
    trace.record(truncation, n=n, removals=np.reshape(removals, (-1, 3)))
    return alive.nonzero()[0]


def _first_in_order(rows: Floats) -> int:
    """The lexicographically least row; of equal ones, the last."""
    if len(rows) == 2 and rows.shape[1] > 1 and rows[0, 1] != rows[1, 1]:  # nearly always
        return int(rows[1, 1] < rows[0, 1])
    return len(rows) - 1 - int(np.lexsort(rows[::-1].T[::-1])[0])


@narrator
def strength_and_density(
    legend: Legend, F: Floats, strength: Indices, raw: Floats, sigma: Floats, k: int
) -> Told:
    best = np.flatnonzero(raw == 0)
    sentence = (
        f"{legend.names(best)} {agree(len(best), 'has', 'have')} raw fitness 0: nothing dominates "
        f"{agree(len(best), 'it', 'them')}. Density comes from σ, the distance to neighbour number {k}."
    )
    columns = [
        *legend.design_columns(F),
        ("strength", strength),
        ("raw fitness", raw.astype(int)),
        ("σ", sigma),
        ("density", 1 / (2 + sigma)),
        ("fitness", raw + 1 / (2 + sigma)),
    ]
    return Told("Strength and density", sentence, columns)


@narrator
def topping_up(legend: Legend, fitness: Floats, survivors: Indices) -> Told:
    added, rows = survivors[fitness[survivors] >= 1], np.arange(len(fitness))
    sentence = f"The nondominated fill {len(survivors) - len(added):,} of {count(len(survivors), 'place')}."
    sentence += f" The fittest others take the rest: {legend.names(added)}." if len(added) else ""
    columns = [
        ("design", legend.of(rows)),
        ("fitness", fitness),
        ("survives", np.isin(rows, survivors)),
    ]
    return Told("Topping up", sentence, columns)


@narrator
def truncation(legend: Legend, n: int, removals: Floats) -> Told:
    gone, neighbour = removals[:, :2].astype(int).T
    sentence = (
        f"{n + len(gone):,} designs are nondominated, for {count(n, 'place')}. Of the two closest, the "
        f"one with the closer second neighbour goes: first {legend.name(gone[0])}, "
        f"{number(np.sqrt(removals[0, 2]))} from {legend.name(neighbour[0])}."
    )
    columns = [
        ("turn", np.arange(len(gone)) + 1),
        ("removed", legend.of(gone)),
        ("nearest neighbour", legend.of(neighbour)),
        ("distance", np.sqrt(removals[:, 2])),
    ]
    return Told("Truncation", sentence, columns)
