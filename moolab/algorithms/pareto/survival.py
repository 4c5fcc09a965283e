"""NSGA-II's rule for who survives."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.awkward import check_places
from moolab.algorithms.pareto.crowding import crowding_terms, thin
from moolab.algorithms.pareto.sorting import fronts, ranks
from moolab.core.inputs import Flags, Floats, Indices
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
    n = check_places(n, F)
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
    # Admit as many whole ranks as fit.
    admitted, contested = split_by_rank(rank, n)
    trace.record(narration.filling, rank=rank, n=n)
    # Fill the places left from the rank that does not fit, by crowding distance.
    places = n - len(admitted)
    crowding = crowding_among(contested, F, rank, normalize, trace)
    if recompute and places > 0:
        winners = thin(F[contested], places, normalize, trace.rows(contested))
    else:
        least_crowded_first = np.argsort(-crowding, kind="stable")
        winners = least_crowded_first[:places]
    survivors = np.concatenate([admitted, contested[winners]])
    trace.record(
        narration.survivors,
        rank=rank,
        contested=contested,
        crowding=crowding,
        survivors=survivors,
        recompute=recompute,
    )
    return survivors


def split_by_rank(rank: Indices, n: int) -> tuple[Indices, Indices]:
    """The rows of the ranks that fit whole in `n` places, and those of the rank that fits in part."""
    nobody = np.array([], dtype=int)
    admitted = nobody
    for front in fronts(rank):
        if len(admitted) == n:
            break
        if len(admitted) + len(front) > n:
            return admitted, front
        admitted = np.concatenate([admitted, front])
    return admitted, nobody


def crowding_among(
    rows: Indices, F: Floats, rank: Indices, normalize: bool, trace: Trace
) -> Floats:
    """The crowding distances within the rank that these rows make up. There may be no rows."""
    front = F.take(rows, axis=0)
    terms = crowding_terms(front, normalize)
    if trace.on and len(rows):
        trace.rows(rows).record(
            narration.crowding, F=front, terms=terms, normalize=normalize, r=rank[rows[0]]
        )
    return terms.sum(axis=1)
