"""The sentences and tables of distances and evenness."""

from __future__ import annotations

import numpy as np

from moolab.core.inputs import Floats, Indices
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import number, point


def points_column(legend: Legend, F: Floats) -> list[str]:
    return [point(row) for row in legend.own(F)]


def _summary(distance: Floats) -> str:
    return f"The mean is {number(distance.mean())} and the largest {number(distance.max())}."


@narrator
def distances_to_front(legend: Legend, F: Floats, nearest: Floats, distance: Floats) -> Told:
    columns = [
        *legend.design_columns(F),
        ("nearest front point", points_column(legend, nearest)),
        ("distance", distance),
    ]
    sentence = f"Each design looks for its nearest front point. {_summary(distance)}"
    return Told("From the set to the front", sentence, columns)


@narrator
def distances_from_front(legend: Legend, front: Floats, nearest: Indices, distance: Floats) -> Told:
    columns = [
        ("front point", points_column(legend, front)),
        ("nearest design", legend.of(nearest)),
        ("distance", distance),
    ]
    sentence = f"Each front point looks for its nearest design. {_summary(distance)}"
    return Told("From the front to the set", sentence, columns)


@narrator
def shortfalls_from_front(legend: Legend, F: Floats, front: Floats) -> Told:
    nearest = [np.linalg.norm(np.maximum(F - z, 0), axis=1).argmin() for z in front]
    worse_by = np.maximum(F[nearest] - front, 0)
    distance = np.linalg.norm(worse_by, axis=1)
    columns = [
        ("front point", points_column(legend, front)),
        ("nearest design", legend.of(nearest)),
        ("worse by", [point(row) for row in worse_by]),
        ("distance", distance),
    ]
    sentence = f"Only the objectives in which a design is worse count. {_summary(distance)}"
    return Told("Shortfalls", sentence, columns)


@narrator
def neighbour_distances(legend: Legend, F: Floats, distance: Floats) -> Told:
    sentence = (
        f"The city-block distances to the nearest neighbour have mean {number(distance.mean())} "
        f"and sample standard deviation {number(distance.std(ddof=1))}."
    )
    return Told("Spacing", sentence, [*legend.design_columns(F), ("distance", distance)])


@narrator
def delta_pieces(
    legend: Legend, starts: Floats, rows: Floats, values: Floats, weights: Floats
) -> Told:
    sentence = f"Weighing each piece of the front by its length gives {number(values @ weights)}."
    columns = [
        ("piece from", points_column(legend, starts)),
        ("designs", rows),
        ("delta", values),
        ("weight", weights),
    ]
    return Told("Delta", sentence, columns)
