"""NSGA-II's rule for who survives."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.crowding import crowding_terms, thin
from moolab.algorithms.pareto.sorting import ranks
from moolab.core.inputs import Flags, Floats, Indices, check_count
from moolab.trace import OFF, Trace


def nsga2_survivors(
    F: ArrayLike,
    n: int,
    *,
    maximize: Flags = False,
    violation: ArrayLike | None = None,
    normalize: bool = True,
    recompute: bool = False,
    trace: Trace = OFF,
) -> Indices:
    """The indices of the `n` rows that NSGA-II keeps, best rank first.

    Whole ranks are taken while they fit. The least crowded members of the next rank fill the places
    left, and of equally crowded ones the earlier row (Martins and Ning, algorithm 9.4).

    `violation` is as in `ranks`, and `normalize` as in `crowding_distance`. With `recompute`, the
    rank that does not fit loses one member at a time and the distances are updated after each, so
    that two close neighbours do not both go.

    >>> nsga2_survivors([[3, 10], [0, 40], [4, 0], [1, 20], [5, 50]], 3).tolist()
    [1, 2, 3]
    """
    F, trace = trace.objectives(F, maximize)
    n = check_count(n, "n")
    if n > len(F):
        raise ValueError(f"n is {n}, but F has only {len(F)} rows to choose from")
    rank = ranks(F, violation=violation, trace=trace)
    return fill_by_rank(F, rank, n, normalize, recompute, trace)


def fill_by_rank(
    F: Floats,
    rank: Indices,
    n: int,
    normalize: bool = True,
    recompute: bool = False,
    trace: Trace = OFF,
) -> Indices:
    """`nsga2_survivors`, for minimized objectives whose ranks are known."""
    whole, contested = split_by_rank(rank, n)
    trace.record(narration.filling, rank=rank, n=n)
    places = n - len(whole)
    winners, crowding = contested, np.zeros(0)
    if places:
        front, about = F.take(contested, axis=0), trace.rows(contested)
        terms = crowding_terms(front, normalize)
        crowding = terms.sum(axis=1)
        about.record(
            narration.crowding, F=front, terms=terms, normalize=normalize, r=rank[contested[0]]
        )
        if recompute:
            winners = contested[thin(front, places, normalize, about)]
        else:
            winners = contested[(-crowding).argsort(kind="stable")[:places]]
    survivors = np.concatenate([whole, winners])
    trace.record(
        narration.survivors,
        rank=rank, contested=contested, crowding=crowding, survivors=survivors, recompute=recompute,
    )  # fmt: skip
    return survivors


def split_by_rank(rank: Indices, n: int) -> tuple[Indices, Indices]:
    """The rows of the ranks that fit whole in `n` places, and those of the rank that fits in part."""
    order = rank.argsort(kind="stable")
    if n >= len(rank):
        return order, order[:0]
    ascending = rank[order]
    start, end = ascending.searchsorted([ascending[n], ascending[n] + 1])
    return order[:start], order[start : end if start < n else start]
