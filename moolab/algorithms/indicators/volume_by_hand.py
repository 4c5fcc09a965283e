"""The two textbook ways to compute a hypervolume, written out and traced."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.indicators import narration
from moolab.algorithms.indicators._sets import Points, boxed
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.pareto.fronts import lexicographic_order
from moolab.core.inputs import Flags, Floats, Indices
from moolab.trace import OFF, Trace


def hypervolume_sweep(
    F: Points, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
) -> float:
    """The hypervolume of two objectives, as a staircase of strips. It costs O(n log n).

    >>> hypervolume_sweep([[1, 3], [3, 1], [5, 0]], [4, 4])
    5.0
    """
    F, ref, inside, trace = boxed(F, ref, maximize, trace)
    if len(ref) != 2:
        raise ValueError(f"the sweep is for two objectives, not {len(ref)}; see hypervolume_slices")
    return sweep(F, ref, inside, trace)


def sweep(F: Floats, ref: Floats, rows: Indices, trace: Trace = OFF) -> float:
    """The area that these rows dominate. Each must be better than `ref` in both objectives."""
    left_to_right = rows[lexicographic_order(F[rows])]
    area = 0.0
    ceiling = ref[1]  # all above it is counted already
    strips = []
    for f1, f2 in F[left_to_right]:
        width = ref[0] - f1
        height = max(ceiling - f2, 0)  # a dominated point has no height
        strips.append((width, height))
        area += width * height
        ceiling = min(ceiling, f2)
    narration.record_strips(trace, F, ref, left_to_right, strips)
    return float(area)


def hypervolume_slices(
    F: Points, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
) -> float:
    """The hypervolume of any number of objectives, by slicing along the last one.

    Between one point and the next, a slice has the same cross-section throughout: the hypervolume
    of the points so far, with one objective fewer. It costs O(n^(m-1) log n).

    >>> hypervolume_slices([[-1, -2, -3], [-3, -2, -1]], [0, 0, 0])
    10.0
    """
    F, ref, inside, trace = boxed(F, ref, maximize, trace)
    if len(ref) == 2 and not trace.on:  # the same area, without a cross-section for each point
        return sweep(F, ref, inside)
    return slices(F, ref, inside, trace)


def slices(F: Floats, ref: Floats, rows: Indices, trace: Trace = OFF) -> float:
    """The volume that these rows dominate. Each must be better than `ref` in every objective."""
    bottom_to_top = rows[np.argsort(F[rows, -1], kind="stable")]  # by the last objective
    levels = np.append(F[bottom_to_top, -1], ref[-1])
    thickness = levels[1:] - levels[:-1]
    section = np.zeros(len(rows))
    for i in range(len(rows)):
        so_far = bottom_to_top[: i + 1]
        section[i] = cross_section(F[:, :-1], ref[:-1], so_far)  # without the last objective
    trace.record(
        narration.volume_slices,
        F=F,
        ref=ref,
        order=bottom_to_top,
        thickness=thickness,
        section=section,
    )
    return float(thickness @ section)


def cross_section(F: Floats, ref: Floats, rows: Indices) -> float:
    """The hypervolume of these rows in the objectives that a slice has left."""
    if len(ref) == 0:
        return 1.0  # so that a slice of a line is as large as it is thick
    front = rows[nondominated(F[rows])]
    return sweep(F, ref, front) if len(ref) == 2 else slices(F, ref, front)
