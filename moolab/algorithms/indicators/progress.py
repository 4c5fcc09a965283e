"""Progress where the true front is unknown: an archive against its past (Ansys, section 4.3.7)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.indicators import narration
from moolab.algorithms.indicators._sets import Points, agreed, alike, boxed, distinct_front, volume
from moolab.algorithms.indicators.attaining import attains
from moolab.core.inputs import Flags, Floats, check_number, minimized, settle_count, signs
from moolab.run.result import Result
from moolab.trace import OFF, Trace


class ArchiveMetrics(NamedTuple):
    """The ten metrics, in the guide's order, of an archive A and an earlier one B."""

    size: int  #: |A|
    spread: float  #: the diagonal of A's bounding box
    uniformity: float  #: the standard deviation of A's crowding distances; 0 is even
    ranges: tuple[tuple[float, float], ...]  #: the least and greatest value of each objective
    hypervolume: float
    common: int  #: points in both
    new: int  #: points in A only
    dominated: int  #: points of B that A dominates
    consolidation: float  #: common / size
    improvement: float  #: dominated / size


def archive_metrics(
    now: Points,
    earlier: Points,
    ref: ArrayLike,
    *,
    maximize: Flags = False,
    trace: Trace = OFF,
) -> ArchiveMetrics:
    """The ten performance metrics of the Ansys guide, for the archive `now` and an `earlier` one.

    Each table is first cut down to its distinct nondominated rows. Keep the hypervolume's `ref`
    fixed over a run. An empty `now` has no ranges and scores 0 in all else.

    >>> metrics = archive_metrics([[0, 4], [1, 1], [3, 0]], [[0, 4], [2, 2]], ref=[5, 5])
    >>> metrics.spread, metrics.common, metrics.new, metrics.dominated
    (5.0, 1, 2, 1)
    """
    tables = {"now": now, "earlier": earlier}
    maximize = agreed(tables, maximize)
    A, B = map(distinct_front, alike(tables, maximize))
    F, corner, inside, _ = boxed(now, ref, maximize, OFF)
    hypervolume = volume(F[inside], corner)
    if not len(A):
        return ArchiveMetrics(0, 0.0, 0.0, (), hypervolume, 0, 0, 0, 0.0, 0.0)
    own, common = A * signs(maximize, A.shape[1]) + 0.0, count_common(A, B)
    dominated = int(attains(A, B).sum()) - common
    metrics = ArchiveMetrics(
        size=len(A),
        spread=float(np.linalg.norm(np.ptp(A, axis=0))),
        uniformity=float(bounded_crowding(A).std()),
        ranges=tuple(zip(own.min(axis=0).tolist(), own.max(axis=0).tolist(), strict=True)),
        hypervolume=hypervolume,
        common=common,
        new=len(A) - common,
        dominated=dominated,
        consolidation=common / len(A),
        improvement=dominated / len(A),
    )
    trace.record(narration.archive_progress, **metrics._asdict())
    return metrics


def count_common(A: Floats, B: Floats) -> int:
    """How many rows are in both tables, neither of which has copies."""
    return len(A) + len(B) - len(np.unique(np.vstack([A, B]), axis=0))


def bounded_crowding(F: Floats) -> Floats:
    """Crowding distances in which an end counts twice the gap to its one neighbour, not inf."""
    distance = np.zeros(len(F))
    for f in F.T[np.ptp(F, axis=0) > 0]:
        order = f.argsort(kind="stable")
        distance[order] += 2 * np.gradient(f[order]) / np.ptp(f)  # one-sided at the ends
    return distance


@dataclass(frozen=True)
class Consolidation:
    """A rule for `minimize(stop=...)`: stop when `ratio` of the archive is `interval` generations old.

    The rule keeps its own archive of each run's answers, so one rule can serve any number of runs.
    A run resumed from a file starts a new archive. A stalled run is consolidated too, and one that
    finds nothing feasible never is: give a limit as well.

    >>> from moolab import NSGA2, get_problem, minimize
    >>> result = minimize(get_problem("fon"), NSGA2(), generations=500, stop=Consolidation(), seed=1)
    >>> result.message
    'The stopping rule was met.'
    """

    ratio: float = 0.8
    interval: int = 10

    def __post_init__(self) -> None:
        check_number(self.ratio, "ratio", 0, 1)
        settle_count(self, "interval", 1)
        # Each run has a legend of its own, so its archives are kept apart and die with it.
        vars(self)["_runs"] = WeakKeyDictionary()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.ratio, self.interval)

    def __call__(self, result: Result) -> bool:
        runs, g = vars(self)["_runs"], result.generations
        past = {t: A for t, A in runs.get(result.legend, {}).items() if g - self.interval <= t < g}
        F = minimized(result.F, result.maximize)
        now = distinct_front(np.vstack([past.get(g - 1, F[:0]), F]))
        runs[result.legend] = past | {g: now}
        earlier = past.get(g - self.interval)
        if earlier is None or not len(now):
            return False
        return count_common(now, earlier) / len(now) >= self.ratio
