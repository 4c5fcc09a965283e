"""How evenly a set is spread. Smaller is better; neither measure is Pareto compliant."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.indicators import narration
from moolab.algorithms.indicators._sets import Points, against, alike, distinct_front, shown
from moolab.algorithms.indicators.distances import neighbours
from moolab.algorithms.pareto.fronts import lexicographic_order
from moolab.core.inputs import Flags, Floats
from moolab.trace import OFF, Trace

#: A step along a front is a gap if it is over this long, with the ranges as 1,
SHORTEST_GAP = 0.03
#: and over this many times the steps beside it.
GAP_RATIO = 4
TOO_FEW_FOR_GAPS = 20


def spacing(F: Points, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """Schott's spacing: the sample standard deviation of the rows' nearest-neighbour distances.

    Distances are city-block ones. It is blind to where the set lies and how far it reaches. Fewer
    than two rows score inf. A k-d tree finds the neighbours, in about O(n log n).

    >>> spacing([[0, 2], [1, 1], [2, 0]])
    0.0
    """
    from scipy.spatial import KDTree

    [table] = alike({"F": F}, maximize)
    if len(table) < 2:
        return np.inf
    distance = np.asarray(KDTree(table).query(table, k=2, p=1)[0])[:, 1]  # the nearest is itself
    shown(F, maximize, trace)[1].record(narration.neighbour_distances, F=table, distance=distance)
    return float(distance.std(ddof=1))


def delta(
    F: Points,
    front: Points,
    *,
    pieces: bool = True,
    maximize: Flags = False,
    trace: Trace = OFF,
) -> float:
    """The diversity metric Δ of Deb, Pratap, Agarwal and Meyarivan (2002), for two objectives.

    Δ = (d_f + d_l + Σ|d_i - d̄|) / (d_f + d_l + Σ d_i), where d_i are the steps between consecutive
    rows, and d_f and d_l the distances from the front's ends to the first and the last row. It is
    0 for even steps from end to end, and inf for an empty set.

    No set can fill the gaps of a disconnected front. So each row goes to the nearest piece, and the
    pieces' values are averaged, weighted by their lengths; a piece with no rows scores 1.
    `pieces=False` takes the front as one, gaps and all.

    >>> delta([[0, 4], [1, 3], [4, 0]], [[0, 4], [4, 0]])
    0.5
    """
    F, front, trace = against(F, front, maximize, trace)
    if front.shape[1] != 2:
        raise ValueError(f"delta is for two objectives, not {front.shape[1]}; see spacing")
    if not len(F):
        return np.inf
    F, front = F[lexicographic_order(F)], distinct_front(front)
    piece = piece_numbers(front) if pieces else np.zeros(len(front), dtype=int)
    home = piece[neighbours(F, among=front)[1]]
    parts = [(F[home == k], front[piece == k]) for k in range(piece[-1] + 1)]
    values = np.array([_delta(rows, part) for rows, part in parts])
    lengths = np.array([_steps(part).sum() for _, part in parts])
    weights = lengths / lengths.sum() if lengths.any() else np.ones(1)
    starts = [part[0] for _, part in parts]
    rows = np.bincount(home, minlength=len(parts))
    trace.record(narration.delta_pieces, starts=starts, rows=rows, values=values, weights=weights)
    return float(values @ weights)


def _delta(F: Floats, front: Floats) -> float:
    if not len(F):
        return 1.0
    ends = np.linalg.norm(F[[0, -1]] - front[[0, -1]], axis=1).sum()
    steps = _steps(F)
    unevenness = np.abs(steps - steps.mean()).sum() if len(steps) else 0.0
    return float((ends + unevenness) / ((ends + steps.sum()) or 1.0))


def _steps(F: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.diff(F, axis=0), axis=1))


def piece_numbers(front: Floats) -> np.ndarray:
    """For each point of a sorted front of two objectives, which connected piece it is on.

    With both ranges scaled to 1, a gap is a step of over 0.03 that is also over four times the
    steps beside it. Twenty points or fewer are too few to show one.
    """
    if len(front) <= TOO_FEW_FOR_GAPS:
        return np.zeros(len(front), dtype=int)
    steps = np.pad(_steps(front / np.maximum(np.ptp(front, axis=0), 1e-300)), 1)
    beside = np.maximum(steps[:-2], steps[2:])
    gaps = steps[1:-1] > np.maximum(SHORTEST_GAP, GAP_RATIO * beside)
    return np.append(0, gaps.cumsum())
