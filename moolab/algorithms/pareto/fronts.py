"""Two ways to find the nondominated rows, written out and counted. `nondominated` is the fast one.

A comparison is one test of whether a design dominates another.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.dominance import dominance
from moolab.core.inputs import Flags, Floats, Indices
from moolab.trace import OFF, Trace

NOBODY = -1


def pairwise_front(F: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF) -> Indices:
    """The indices of the nondominated rows, by testing each row against all the others.

    It makes at most n (n - 1) comparisons, and exactly that many when no row is dominated.

    >>> pairwise_front([[5, 8], [1, 4], [6, 3], [6, 1]]).tolist()
    [1, 3]
    """
    F, trace = trace.objectives(F, maximize)
    rows = np.arange(len(F))
    beaten_by, comparisons = np.empty_like(rows), np.empty_like(rows)
    for i in range(len(F)):
        beaten_by[i], comparisons[i] = first_dominator(F, i, rivals=rows[rows != i])
    trace.record(narration.pairwise, F=F, beaten_by=beaten_by, comparisons=comparisons)
    return rows[beaten_by == NOBODY]


def kung_front(F: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF) -> Indices:
    """The indices of the nondominated rows, by Kung's divide and conquer.

    This is algorithm 9.1 of Martins and Ning, except that ties in the first objective are broken
    by the later ones: only then can no row dominate one that is sorted before it. It makes about n
    comparisons when the front is small, and n (n - 1) / 2 when every row is on it.

    >>> kung_front([[5, 8], [1, 4], [6, 3], [6, 1]]).tolist()
    [1, 3]
    """
    F, trace = trace.objectives(F, maximize)
    order = lexicographic_order(F)
    trace.record(narration.kung_sort, F=F, order=order)
    return np.sort(kung(F, order, trace))


def kung(F: Floats, rows: Indices, trace: Trace = OFF) -> Indices:
    """The nondominated ones among `rows`, which are in lexicographic order."""
    if len(rows) <= 1:
        return rows
    half = len(rows) // 2
    top = kung(F, rows[:half], trace)
    bottom = kung(F, rows[half:], trace)
    beaten_by, comparisons = np.transpose([first_dominator(F, i, rivals=top) for i in bottom])
    trace.record(
        narration.kung_merge,
        rows=rows, top=top, bottom=bottom, beaten_by=beaten_by, comparisons=comparisons,
    )  # fmt: skip
    return np.concatenate([top, bottom[beaten_by == NOBODY]])


def lexicographic_order(F: Floats) -> Indices:
    """Rows by their first objective, ties by the second, and so on."""
    return np.lexsort(F.T[::-1]) if len(F) else np.arange(0)


def first_dominator(F: Floats, i: int, rivals: Indices) -> tuple[int, int]:
    """The first of `rivals` that dominates row `i`, and the comparisons a scan takes to find it."""
    hits = np.flatnonzero(dominance(F.take(rivals, axis=0), F[i]))
    return (rivals[hits[0]], hits[0] + 1) if len(hits) else (NOBODY, len(rivals))
