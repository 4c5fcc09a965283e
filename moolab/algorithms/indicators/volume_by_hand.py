"""The two textbook ways to compute a hypervolume, written out and traced."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.pareto.fronts import lexicographic_order
from moolab.core.inputs import Flags, Floats, Indices, as_vector, signs
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, number, point


def hypervolume_sweep(
    F: ArrayLike, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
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
    order = rows[lexicographic_order(F[rows])]
    area, ceiling, strips = 0.0, ref[1], []
    for f1, f2 in F[order]:
        width, height = ref[0] - f1, max(ceiling - f2, 0)  # a dominated point has no height
        area += width * height
        ceiling = min(ceiling, f2)
        strips.append((width, height))
    trace.record(volume_strips, F=F, ref=ref, order=order, strips=np.reshape(strips, (-1, 2)))
    return float(area)


def hypervolume_slices(
    F: ArrayLike, ref: ArrayLike, *, maximize: Flags = False, trace: Trace = OFF
) -> float:
    """The hypervolume of any number of objectives, by slicing along the last one.

    Between one point and the next, a slice has the same cross-section throughout: the hypervolume
    of the points so far, with one objective fewer. It costs O(n^(m-1) log n).

    >>> hypervolume_slices([[-1, -2, -3], [-3, -2, -1]], [0, 0, 0])
    10.0
    """
    return slices(*boxed(F, ref, maximize, trace))


def slices(F: Floats, ref: Floats, rows: Indices, trace: Trace = OFF) -> float:
    if len(ref) == 2 and not trace.on:
        return sweep(F, ref, rows)
    order = rows[np.argsort(F[rows, -1], kind="stable")]
    thickness = np.diff(F[order, -1], append=ref[-1])
    section = np.ones(len(order))
    for i in range(len(order) if len(ref) > 1 else 0):
        so_far = order[: i + 1]
        section[i] = slices(F[:, :-1], ref[:-1], so_far[nondominated(F[so_far, :-1])])
    trace.record(volume_slices, F=F, ref=ref, order=order, thickness=thickness, section=section)
    return float(thickness @ section)


def boxed(
    F: ArrayLike, ref: ArrayLike, maximize: Flags, trace: Trace
) -> tuple[Floats, Floats, Indices, Trace]:
    """`F` and `ref` checked and minimized, and the rows that are better than `ref` in all objectives."""
    F, trace = trace.objectives(F, maximize)
    ref = as_vector(ref, "ref", F.shape[1] or None)
    if not len(ref):
        raise ValueError("ref is empty: give one value per objective")
    if np.isinf(ref).any():
        raise ValueError(f"ref must be finite, not {ref.tolist()}")
    F, ref = F.reshape(-1, len(ref)), ref * signs(maximize, len(ref))
    inside = np.flatnonzero((ref > F).all(axis=1))
    for row in inside[np.isinf(F[inside]).any(axis=1)][:1]:
        raise ValueError(f"F is infinitely good in row {row}, so it has no finite hypervolume")
    return F, ref, inside, trace


def outside_remark(legend: Legend, n: int, inside: Indices) -> str:
    outside = np.setdiff1d(np.arange(n), inside)
    if not len(outside):
        return ""
    does, adds = agree(len(outside), "does", "do"), agree(len(outside), "adds", "add")
    return f" {legend.names(outside)} {does} not beat the reference point everywhere, and {adds} nothing."


@narrator
def volume_strips(legend: Legend, F: Floats, ref: Floats, order: Indices, strips: Floats) -> Told:
    areas = strips.prod(axis=1)
    sentence = (
        f"Taken in order of {legend.objective(0)}, each point adds a strip that reaches across to the "
        f"reference point {point(legend.own(ref))} and up to the strip before. "
        f"The hypervolume is {number(areas.sum())}."
    )
    columns = [
        ("design", legend.of(order)),
        *legend.objective_columns(F[order]),
        ("width", strips[:, 0]),
        ("height", strips[:, 1]),
        ("area", areas),
        ("so far", areas.cumsum()),
    ]
    return Told("Strips", sentence + outside_remark(legend, len(F), order), columns)


@narrator
def volume_slices(
    legend: Legend, F: Floats, ref: Floats, order: Indices, thickness: Floats, section: Floats
) -> Told:
    last = legend.objective(len(ref) - 1)
    sentence = (
        f"Cutting across {last} at each point gives {count(len(order), 'slice')} up to the reference "
        f"point {point(legend.own(ref))}. The hypervolume is {number(thickness @ section)}."
    )
    columns = [
        ("from design", legend.of(order)),
        (f"at {last}", legend.own(F[order])[:, -1]),
        ("thickness", thickness),
        ("cross-section", section),
        ("volume", thickness * section),
        ("so far", (thickness * section).cumsum()),
    ]
    return Told("Slices", sentence + outside_remark(legend, len(F), order), columns)
