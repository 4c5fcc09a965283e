"""The sentences and tables of hypervolumes."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.indicators._sets import volume
from moolab.core.inputs import Floats, Indices
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, number, point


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


def record_strips(trace: Trace, F: Floats, ref: Floats, order: Indices, strips: Any) -> None:
    trace.record(volume_strips, F=F, ref=ref, order=order, strips=np.reshape(strips, (-1, 2)))
