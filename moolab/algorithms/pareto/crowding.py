"""Crowding distance: how much room a design has among the others of its rank."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.awkward import has_range, lone_point_terms, values_and_range
from moolab.algorithms.pareto.sorting import fronts
from moolab.core.inputs import Flags, Floats, Indices, as_vector
from moolab.trace import OFF, Trace


def crowding_distance(
    F: ArrayLike,
    *,
    maximize: Flags = False,
    normalize: bool = True,
    ranges: ArrayLike | None = None,
    trace: Trace = OFF,
) -> Floats:
    """The crowding distance of each row, taking the rows as one front. Larger is less crowded.

    It is the sum over the objectives of the gap between a row's two neighbours, divided by that
    objective's range (Martins and Ning, algorithm 9.3). The two ends get `inf`. An objective with
    no range adds nothing. Equal values keep the order of their rows. It costs O(m n log n).

    `normalize=False` leaves out the division, as Emmerich and Deutz and the Ansys guide do. The
    objective with the largest units then decides. (Emmerich and Deutz also divide the sum by m,
    which changes no order.) `ranges` divides by your own numbers instead.

    >>> crowding_distance([[3, 10], [0, 40], [4, 0], [1, 20]]).tolist()
    [1.25, inf, inf, 1.5]
    """
    F, trace = trace.objectives(F, maximize)
    if ranges is None:
        terms = crowding_terms(F, normalize)
    else:
        ranges = _checked_ranges(ranges, F)
        terms = crowding_terms(F.reshape(-1, len(ranges)), normalize=False) / ranges
    trace.record(narration.crowding, F=F, terms=terms, normalize=normalize, ranges=ranges)
    return terms.sum(axis=1)


def crowding_terms(F: Floats, normalize: bool = True) -> Floats:
    """What each objective adds to each row's crowding distance. A row's sum is its distance."""
    terms = np.zeros(F.shape)
    for k, f in enumerate(F.T):
        if has_range(f):
            order = f.argsort(kind="stable")
            ascending, span = values_and_range(f[order])
            gap = ascending[2:] - ascending[:-2]  # for each inner row: next value - previous value
            terms[order[1:-1], k] = gap / span if normalize else gap
            terms[order[0], k] = terms[order[-1], k] = np.inf  # the two ends
    if not terms.any():  # no objective has a range: one point, or copies of it
        return lone_point_terms(F)
    return terms


def _checked_ranges(ranges: ArrayLike, F: Floats) -> Floats:
    ranges = as_vector(ranges, "ranges", F.shape[1] or None)
    if not ((ranges > 0) & np.isfinite(ranges)).all():
        raise ValueError(f"ranges must be positive and finite, not {ranges.tolist()}")
    return ranges


def crowding_by_rank(
    F: Floats, rank: Indices, normalize: bool = True, trace: Trace = OFF
) -> Floats:
    """The crowding distance of each row among the rows of its own rank."""
    terms = np.empty(F.shape)
    for front in fronts(rank):
        terms[front] = crowding_terms(F.take(front, axis=0), normalize)
    trace.record(narration.crowding_by_rank, F=F, rank=rank, terms=terms)
    return terms.sum(axis=1)


def gaps(points: Floats) -> tuple[Indices, Indices, Floats]:
    """The gaps between neighbouring points of a front, widest first: their two rows, and their widths.

    For any number of objectives, neighbours are those that a minimum spanning tree joins.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import cdist

    tree = minimum_spanning_tree(coo_array(cdist(points, points))).tocoo()
    widest = np.argsort(-tree.data)
    return tree.row[widest], tree.col[widest], tree.data[widest]


def thin(F: Floats, n: int, normalize: bool = True, trace: Trace = OFF) -> Indices:
    """The `n` rows left by removing the most crowded one, updating its neighbours, and repeating.

    Of equally crowded rows the last goes. See Kukkonen and Deb 2006.
    """
    left = np.arange(len(F))
    removed: list[int] = []
    crowding: list[float] = []
    while len(left) > n:
        gone, distances = _remove_inner(F[left], len(left) - n, normalize)
        removed += left[gone].tolist()
        crowding += distances
        left = np.delete(left, gone)
    trace.record(narration.thinning, removed=removed, crowding=crowding)
    return left


def _remove_inner(F: Floats, most: int, normalize: bool) -> tuple[list[int], list[float]]:
    """Up to `most` rows for `thin` to remove in turn, and the distance of each when it goes.

    Removing an inner row changes only its neighbours' terms, so each objective keeps its rows in
    a linked list. Removing an end can change a range, so it ends the batch.
    """
    start = crowding_terms(F, normalize)
    distance, terms = start.sum(axis=1), start.tolist()
    chains = []
    for k in np.flatnonzero(F.min(axis=0) < F.max(axis=0)).tolist():
        order = np.argsort(F[:, k], kind="stable")
        values, span = values_and_range(F[order, k])
        rows = order.tolist()
        value = dict(zip(rows, values.tolist(), strict=True))
        above, below = dict(pairwise(rows)), dict(pairwise(reversed(rows)))
        chains.append((k, value, span if normalize else 1, below, above))
    gone: list[int] = []
    distances: list[float] = []
    while len(gone) < most:
        i = len(F) - 1 - int(distance[::-1].argmin())
        if distance[i] == np.inf:
            return (gone, distances) if gone else ([i], [np.inf])
        gone.append(i)
        distances.append(distance[i])
        distance[i] = np.inf
        for k, value, span, below, above in chains:
            low, high = below[i], above[i]
            above[low], below[high] = high, low
            for j in (low, high):
                if j in below and j in above:
                    terms[j][k] = (value[above[j]] - value[below[j]]) / span
                    distance[j] = sum(terms[j])
    return gone, distances
