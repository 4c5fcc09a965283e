"""Hypervolume: the size of the region that a set dominates, up to a reference point."""

from __future__ import annotations

from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.indicators import narration
from moolab.algorithms.indicators._sets import Points, boxed, volume
from moolab.algorithms.indicators.volume_by_hand import slices, sweep
from moolab.core.inputs import Flags, Floats, Seed, check_count
from moolab.trace import OFF, Trace


def hypervolume(F: Points, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF) -> float:
    """The volume that the rows dominate and that dominates `ref`. Larger is better.

    A row that is not better than `ref` in every objective adds nothing; if none is, there is a
    warning. No rows give 0. It is strictly Pareto compliant: a better set has more (Emmerich and Deutz,
    section 6.2). moocore computes it, in O(n log n) up to three objectives; beyond about eight, use the
    estimate.

    >>> hypervolume([[1, 3], [3, 1], [5, 0]], ref=[4, 4])
    5.0
    >>> hypervolume([[3, 2], [1, 1]], ref=[0, 4], maximize=[True, False])
    7.0
    """
    F, ref, inside, trace = boxed(F, ref, maximize, trace)
    if trace.on:
        (sweep if len(ref) == 2 else slices)(F, ref, inside, trace)
    return volume(F[inside], ref)


def hv_contributions(
    F: Points, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
) -> Floats:
    """For each row, the hypervolume that would be lost without it.

    A dominated row and each copy of a row contribute 0. A row's loss is softened by any rows that
    only it dominates, as the definition demands.

    >>> hv_contributions([[1, 3], [2, 2], [3, 0]], ref=[4, 4]).tolist()
    [1.0, 1.0, 2.0]
    """
    F, ref, inside, trace = boxed(F, ref, maximize, trace)
    lost = np.zeros(len(F))
    lost[inside] = contributions(F[inside], ref)
    trace.record(narration.volume_contributions, F=F, ref=ref, inside=inside, lost=lost)
    return lost


def contributions(F: Floats, ref: Floats) -> Floats:
    """`hv_contributions` of minimized rows that are all better than `ref`, unchecked."""
    if len(F) < 2 or len(ref) < 2:
        return np.array(
            [volume(F, ref) - volume(np.delete(F, i, axis=0), ref) for i in range(len(F))]
        )
    one_front = moocore.is_nondominated(F, keep_weakly=True).all()
    return np.maximum(moocore.hv_contributions(F, ref=ref, ignore_dominated=one_front), 0)


class Estimate(NamedTuple):
    value: float
    error: float  #: the standard error


def hypervolume_estimate(
    F: Points, ref: ArrayLike, samples: int = 100_000, *, maximize: Flags = False, seed: Seed = 0
) -> Estimate:
    """The hypervolume and its standard error by Monte Carlo, for any number of objectives.

    It draws from the rows' boxes in proportion to their volumes, and weighs each sample by one over
    the number of boxes that hold it (Karp and Luby). Unlike sampling the whole bounding box, this
    stays accurate when the dominated part of that box is tiny. It costs O(samples n m).

    >>> value, error = hypervolume_estimate([[1, 3], [3, 1]], [4, 4])
    >>> abs(value - 5) < 4 * error < 0.03
    True
    """
    F, ref, inside, _ = boxed(F, ref, maximize, OFF)
    samples, rng = check_count(samples, "samples", 2), np.random.default_rng(seed)
    F = F[inside]
    if not len(F):
        return Estimate(0.0, 0.0)
    boxes = (ref - F).prod(axis=1)
    corners = F[rng.choice(len(F), samples, p=boxes / boxes.sum())]
    points = np.ascontiguousarray((corners + rng.random(corners.shape) * (ref - corners)).T)
    holders = sum((row[:, None] <= points).all(axis=0).astype(int) for row in F)
    shares = boxes.sum() / holders
    return Estimate(float(np.mean(shares)), float(np.std(shares, ddof=1) / np.sqrt(samples)))
