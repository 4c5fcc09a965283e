"""SPEA2's fitness and its rule for who survives (Zitzler, Laumanns and Thiele 2001)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.awkward import check_places, clip_infinities
from moolab.algorithms.pareto.dominance import dominance_matrix
from moolab.algorithms.pareto.neighbours import Neighbours, among, kth_nearest
from moolab.core.inputs import Flags, Floats, Indices, Mask, as_vector, some
from moolab.trace import OFF, Trace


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
    fitness, _ = assess(F, _violation(violation, F), trace)
    return fitness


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
    n = check_places(n, F)
    fitness, distances = assess(F, _violation(violation, F), trace)
    return environmental_selection(fitness, distances, n, trace)


def assess(F: Floats, violation: Floats, trace: Trace = OFF) -> tuple[Floats, Floats]:
    """Each row's fitness, and the squared distances between the rows."""
    if not len(F):
        return np.zeros(0), np.zeros((0, 0))
    beats = who_beats_whom(F, violation)
    strength = beats.sum(axis=1)  # S(i): how many designs i dominates
    raw = strength.astype(float) @ beats  # R(i): the sum of S(j) over the j that dominate i

    squared = squared_distances(F, best=raw == 0)
    k = min(math.isqrt(len(F)), len(F) - 1)  # √n, if there are that many others
    sigma = np.sqrt(kth_nearest(squared, k))
    density = 1 / (sigma + 2)  # D(i)
    trace.record(narration.strength_and_density, F=F, strength=strength, raw=raw, sigma=sigma, k=k)
    return raw + density, squared


def environmental_selection(
    fitness: Floats, distances: Floats, n: int, trace: Trace = OFF
) -> Indices:
    """The `n` rows that make the next archive, given what `assess` found."""
    nondominated = np.flatnonzero(fitness < 1)
    if len(nondominated) > n:  # too many: truncate
        kept = truncate(among(nondominated, distances), n, trace.rows(nondominated))
        return nondominated[kept]
    fittest_first = np.argsort(fitness, kind="stable")  # not too many: the best others fill up
    survivors = np.sort(fittest_first[:n])
    trace.record(narration.topping_up, fitness=fitness, survivors=survivors)
    return survivors


def truncate(distances: Floats, n: int, trace: Trace = OFF) -> Indices:
    """The `n` rows left by removing the one with the nearest neighbour, again and again.

    Two rows always share the least distance, so the second-nearest decides, and so on. `distances`
    is used up.
    """
    archive = Neighbours(distances)
    while len(archive) > n:
        closest = archive.rows_with_the_nearest_neighbour()
        # Of those, the one whose second nearest is nearest goes, and so on for further ties.
        archive.remove(min(closest, key=archive.distances_in_order))
    trace.record(narration.truncation, n=n, removals=archive.removals())
    return archive.rows()


def who_beats_whom(F: Floats, violation: Floats) -> Mask:
    """Entry [i, j]: row i violates less than row j, or both are feasible and i dominates j."""
    beats = dominance_matrix(F)
    if not some(violation):
        return beats
    violates_less = violation[:, None] < violation
    both_feasible = violation[:, None] + violation == 0
    return violates_less | (both_feasible & beats)


def squared_distances(F: Floats, best: Mask) -> Floats:
    """Between all rows, in units of the `best` rows' ranges. A row is infinitely far from itself."""
    from scipy.spatial.distance import cdist

    points = in_units(F, best)
    distances = cdist(points, points, "sqeuclidean")
    np.fill_diagonal(distances, np.inf)
    return distances


def in_units(F: Floats, best: Mask) -> Floats:
    """`F` with the `best` rows' ranges as 1, or all rows' where those have none."""
    F = clip_infinities(F)
    span = np.ptp(F.T.compress(best, axis=1), axis=1)
    if some(span == 0):
        span = np.where(span > 0, span, np.ptp(F, axis=0))
    return F / np.where(span > 0, span, 1)


def _violation(violation: ArrayLike | None, F: Floats) -> Floats:
    if violation is None:
        return np.zeros(len(F))
    return np.maximum(as_vector(violation, "violation", len(F)), 0)
