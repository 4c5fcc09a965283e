"""Two ways to find the nondominated rows, written out and counted. `nondominated` is the fast one.

A comparison is one test of whether a design dominates another.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.dominance import dominance
from moolab.core.inputs import Flags, Floats, Indices, some
from moolab.trace import OFF, Trace

NOBODY = -1


class Scan(NamedTuple):
    """What comes of testing one row against its rivals in turn."""

    dominator: int  #: the first rival that dominates it, or `NOBODY`
    comparisons: int  #: how many rivals it met


def pairwise_front(F: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF) -> Indices:
    """The indices of the nondominated rows, by testing each row against all the others.

    It makes at most n (n - 1) comparisons, and exactly that many when no row is dominated.

    >>> pairwise_front([[5, 8], [1, 4], [6, 3], [6, 1]]).tolist()
    [1, 3]
    """
    F, trace = trace.objectives(F, maximize)
    rows = np.arange(len(F))
    scans = {i: first_dominator(F, i, rivals=rows[rows != i]) for i in range(len(F))}
    unbeaten = [i for i in scans if scans[i].dominator == NOBODY]
    narration.record_scans(trace, F, scans)
    return rows[unbeaten]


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
    scans = {i: first_dominator(F, i, rivals=top) for i in bottom}
    unbeaten = [i for i in bottom if scans[i].dominator == NOBODY]
    narration.record_merge(trace, rows, top, scans)
    return np.array(list(top) + unbeaten)


def lexicographic_order(F: Floats) -> Indices:
    """Rows by their first objective, ties by the second, and so on."""
    keys = F.T[::-1]  # lexsort goes by its last key first
    return np.lexsort(keys) if len(F) else np.arange(0)


def first_dominator(F: Floats, i: int, rivals: Indices) -> Scan:
    """The first of `rivals` that dominates row `i`, and the comparisons a scan takes to find it."""
    dominates_i = dominance(F[rivals], F[i])  # numpy tests all the rivals at once
    if not some(dominates_i):
        return Scan(NOBODY, comparisons=len(rivals))
    first = int(dominates_i.argmax())  # the first True, where a loop would have stopped
    return Scan(rivals[first], comparisons=first + 1)
