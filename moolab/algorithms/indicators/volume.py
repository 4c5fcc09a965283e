"""Hypervolume: the size of the region that a set dominates, up to a reference point."""

from __future__ import annotations

from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.indicators.volume_by_hand import boxed, outside_remark, slices, sweep
from moolab.core.inputs import Flags, Floats, Indices, Seed, check_count
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import number


def hypervolume(
    F: ArrayLike, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
) -> float:
    """The volume that the rows dominate and that dominates `ref`. Larger is better.

    A row that is not better than `ref` in every objective adds nothing, and no rows give 0. It is
    strictly Pareto compliant: a better set has more (Emmerich and Deutz, section 6.2). moocore
    computes it, in O(n log n) up to three objectives; beyond about eight, use the estimate.

    >>> hypervolume([[1, 3], [3, 1], [5, 0]], ref=[4, 4])
    5.0
    >>> hypervolume([[3, 2], [1, 1]], ref=[0, 4], maximize=[True, False])
    7.0
    """
    F, ref, inside, trace = boxed(F, ref, maximize, trace)
    if trace.on:
        (sweep if len(ref) == 2 else slices)(F, ref, inside, trace)
    return volume(F[inside], ref)


def volume(F: Floats, ref: Floats) -> float:
    """`hypervolume` of minimized, finite arrays, unchecked."""
    if not len(F):
        return 0.0
    return float(moocore.hypervolume(F, ref=ref) if len(ref) > 1 else max(ref[0] - F.min(), 0))


def hv_contributions(
    F: ArrayLike, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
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
    trace.record(volume_contributions, F=F, ref=ref, inside=inside, lost=lost)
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
    F: ArrayLike, ref: ArrayLike, samples: int = 100_000, *, maximize: Flags = False, seed: Seed = 0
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


@narrator
def volume_contributions(
    legend: Legend, F: Floats, ref: Floats, inside: Indices, lost: Floats
) -> Told:
    total = volume(F[inside], ref)
    sentence = f"The hypervolume is {number(total)}."
    if len(F):
        least = int(lost.argmin())
        sentence += f" {legend.name(least)} would be missed least: without it, {number(lost[least])} is lost."
    columns = [
        *legend.design_columns(F),
        ("hypervolume without it", total - lost),
        ("contribution", lost),
    ]
    return Told("Contributions", sentence + outside_remark(legend, len(F), inside), columns)
