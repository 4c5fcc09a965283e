"""Distances between a set and a reference front. Smaller is better, and an empty set scores inf.

All rows count as given, dominated ones and copies too, and in the units given: see `shared_scale`.
"""

from __future__ import annotations

import moocore
import numpy as np

from moolab.algorithms.indicators import narration
from moolab.algorithms.indicators._sets import Points, against
from moolab.core.inputs import Flags, Floats, Indices, check_number
from moolab.trace import OFF, Trace


def gd(F: Points, front: Points, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """Generational distance: the mean distance from each row to the nearest point of `front`.

    It measures closeness alone, and is not Pareto compliant. A k-d tree finds the neighbours, in
    about O((n + r) log r) for r front points and few objectives.

    >>> gd([[0, 3], [4, 0]], [[0, 0]])
    3.5
    """
    F, front, trace = against(F, front, maximize, trace)
    return power_mean(to_front(F, front, trace))


def gamma(F: Points, front: Points, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """The convergence metric of Deb, Pratap, Agarwal and Meyarivan (2002): `gd` by another name.

    Their tables take 500 evenly spaced points as the front.
    """
    return gd(F, front, maximize=maximize, trace=trace)


def igd(F: Points, front: Points, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """Inverted generational distance: the mean distance from each front point to the nearest row.

    It sees gaps as well as distance, but is not Pareto compliant. The cost is that of `gd`.

    >>> igd([[0, 3]], [[0, 3], [4, 0]])
    2.5
    """
    F, front, trace = against(F, front, maximize, trace)
    return power_mean(from_front(F, front, trace))


def igd_plus(F: Points, front: Points, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """`igd`, counting only the objectives in which a row is worse than the front point.

    That makes it weakly Pareto compliant (Ishibuchi, Masuda, Tanigaki and Nojima 2015). moocore
    computes it, in O(n r m).

    >>> igd_plus([[0, 3]], [[0, 3], [4, 0]])
    1.5
    """
    F, front, trace = against(F, front, maximize, trace)
    if not len(F):
        return np.inf
    trace.record(narration.shortfalls_from_front, F=F, front=front)
    return float(moocore.igd_plus(F, ref=front))


def hausdorff(F: Points, front: Points, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """The farthest that a point of either set is from the other set. One outlier decides it.

    >>> hausdorff([[0, 3]], [[0, 3], [4, 0]])
    5.0
    """
    return averaged_hausdorff(F, front, np.inf, maximize=maximize, trace=trace)


def averaged_hausdorff(
    F: Points, front: Points, p: float = 1, *, maximize: Flags = False, trace: Trace = OFF
) -> float:
    """The larger of GD and IGD, each taken as the power mean (mean of d^p)^(1/p).

    The larger `p` is, the more an outlier counts; `p=inf` gives `hausdorff`. Neither is Pareto
    compliant (Schütze, Esquivel, Lara and Coello Coello 2012).

    >>> averaged_hausdorff([[0, 3]], [[0, 3], [4, 0]])
    2.5
    """
    p = check_number(p, "p", 1)
    F, front, trace = against(F, front, maximize, trace)
    return max(power_mean(to_front(F, front, trace), p), power_mean(from_front(F, front, trace), p))


def to_front(F: Floats, front: Floats, trace: Trace) -> Floats:
    distance, nearest = neighbours(F, among=front)
    if len(F):
        trace.record(narration.distances_to_front, F=F, nearest=front[nearest], distance=distance)
    return distance


def from_front(F: Floats, front: Floats, trace: Trace) -> Floats:
    distance, nearest = neighbours(front, among=F)
    if len(F):
        trace.record(
            narration.distances_from_front, front=front, nearest=nearest, distance=distance
        )
    return distance


def neighbours(points: Floats, among: Floats) -> tuple[Floats, Indices]:
    """Each point's distance to the nearest row of `among`, and that row. With no rows, inf."""
    from scipy.spatial import KDTree

    distance, row = KDTree(among).query(points)
    return np.asarray(distance), np.asarray(row)


def power_mean(distance: Floats, p: float = 1) -> float:
    largest = float(distance.max()) if len(distance) else np.inf
    if p == np.inf or largest in (0, np.inf):
        return largest
    if p == 1:
        return float(distance.mean())
    return largest * float(np.mean((distance / largest) ** p) ** (1 / p))  # so as not to overflow
