"""Nondominated sorting: rank 1 is the front, rank 2 the front of the rest, and so on."""

from __future__ import annotations

from itertools import pairwise

import moocore
import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.dominance import dominance_matrix, finite
from moolab.algorithms.pareto.fronts import kung, lexicographic_order
from moolab.core.inputs import Flags, Floats, Indices, as_vector, some
from moolab.trace import OFF, Trace

UNRANKED = 0


def ranks(
    F: ArrayLike,
    *,
    maximize: Flags = False,
    violation: ArrayLike | None = None,
    trace: Trace = OFF,
) -> Indices:
    """The rank of each row, from 1. Copies of a row share its rank.

    With `violation`, one number per row, it ranks by constraint domination (Deb, Pratap, Agarwal
    and Meyarivan 2002): the feasible rows come first, then the others, least violating first.
    moocore does the sorting; `peel_ranks` and `counting_ranks` show how it can be done.

    >>> ranks([[0, 2], [2, 0], [3, 3], [0, 5]]).tolist()
    [1, 1, 2, 2]
    >>> ranks([[0, 2], [2, 0], [3, 3], [0, 5]], violation=[0.5, 0.1, 0, 0]).tolist()
    [3, 2, 1, 1]
    """
    F, trace = trace.objectives(F, maximize)
    violation = None if violation is None else as_vector(violation, "violation", len(F))
    if violation is None or not some(violation):
        rank, violation = pareto_ranks(F), None
    else:
        rank = feasible_first(F, violation)
    trace.record(narration.ranks, F=F, rank=rank, violation=violation)
    return rank


def pareto_ranks(F: Floats) -> Indices:
    """`ranks` of minimized objectives, unchecked."""
    return moocore.pareto_rank(finite(F)).astype(np.intp) + 1 if len(F) else np.arange(0)


def feasible_first(F: Floats, violation: Floats) -> Indices:
    feasible = violation <= 0
    rank = np.full(len(F), UNRANKED)
    rank[feasible] = pareto_ranks(F[feasible])
    rank[~feasible] = rank.max() + pareto_ranks(violation[~feasible, None])
    return rank


def peel_ranks(F: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF) -> Indices:
    """`ranks`, by finding the front with Kung's method, setting it aside, and repeating.

    This is algorithm 9.2 of Martins and Ning.

    >>> peel_ranks([[0, 2], [2, 0], [3, 3], [0, 5]]).tolist()
    [1, 1, 2, 2]
    """
    F, trace = trace.objectives(F, maximize)
    rank = np.full(len(F), UNRANKED)
    r = 1
    remaining = lexicographic_order(F)  # sorted once: removing rows keeps the order
    while len(remaining) > 0:
        front = traced_front(F, remaining, r, trace)
        rank[front] = r
        remaining = remaining[rank[remaining] == UNRANKED]
        r += 1
    trace.record(narration.ranks, F=F, rank=rank)
    return rank


def traced_front(F: Floats, remaining: Indices, r: int, trace: Trace) -> Indices:
    """`kung`, with all its merges recorded as the one step that finds rank `r`."""
    merges = Trace() if trace.on else OFF
    front = kung(F, remaining, merges)
    trace.record(narration.peel, r=r, left=remaining, front=front, comparisons=merges.comparisons)
    return front


def counting_ranks(F: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF) -> Indices:
    """`ranks`, by Deb's fast nondominated sort: count each row's dominators, then count down.

    In Deb, Pratap, Agarwal and Meyarivan (2002), `dominators[p]` is n_p and `beats[p]` marks S_p.
    It makes n (n - 1) comparisons whatever the data, and keeps all their outcomes in memory.

    >>> counting_ranks([[0, 2], [2, 0], [3, 3], [0, 5]]).tolist()
    [1, 1, 2, 2]
    """
    F, trace = trace.objectives(F, maximize)
    beats = dominance_matrix(F)
    n_dominators = beats.sum(axis=0)  # for each design, how many beat it
    narration.record_counts(trace, F, n_dominators)
    rank = np.full(len(F), UNRANKED)
    r = 1
    while UNRANKED in rank:
        front = np.flatnonzero((n_dominators == 0) & (rank == UNRANKED))  # Deb's list Q
        rank[front] = r
        narration.record_count_down(trace, r, front, n_dominators, beats)
        for i in front:
            n_dominators[beats[i]] -= 1  # each design that i beats has one dominator fewer
        r += 1
    trace.record(narration.ranks, F=F, rank=rank)
    return rank


def fronts(rank: Indices) -> list[Indices]:
    """The rows of rank 1, the rows of rank 2, and so on, each in their own order."""
    order = rank.argsort(kind="stable")
    ends = np.bincount(rank).cumsum().tolist()  # where each rank ends in that order
    return [order[start:end] for start, end in pairwise(ends) if end > start]
