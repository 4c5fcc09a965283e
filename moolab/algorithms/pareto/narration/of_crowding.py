"""The sentences and tables of crowding distances."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.pareto.awkward import HUGE
from moolab.core.inputs import Floats, Indices
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, count, listing, number


def _term_columns(legend: Legend, terms: Floats) -> list[tuple[str, Any]]:
    columns = [(f"{legend.objective(k)} term", term) for k, term in enumerate(terms.T)]
    return [*columns, ("crowding", terms.sum(axis=1))]


def _working(legend: Legend, F: Floats, terms: Floats, normalize: bool, ranges: Any) -> list[str]:
    """Each row's sum as one would write it by hand."""
    parts: list[list[str]] = [[] for _ in F]
    for k, (f, own) in enumerate(zip(F.T, legend.own(F).T, strict=True)):
        order = np.argsort(f, kind="stable")
        if len(F) and np.abs(f).max() < HUGE and own.max() > own.min():
            divisor = f"/{number(own.max() - own.min())}" if normalize else ""
            divisor = divisor if ranges is None else f"/{number(ranges[k])}"
            for before, i, after in zip(order, order[1:], order[2:], strict=False):
                low, high = map(number, sorted([own[before], own[after]]))
                gap = f"{high} + {low[1:]}" if low.startswith("-") else f"{high} - {low}"
                parts[i].append(f"({gap}){divisor}")
    ends = [[legend.objective(k) for k in np.flatnonzero(np.isinf(row)).tolist()] for row in terms]
    return [
        f"an end in {listing(end)}" if end else " + ".join(part)
        for end, part in zip(ends, parts, strict=True)
    ]


@narrator
def crowding(
    legend: Legend, F: Floats, terms: Floats, normalize: bool, r: int = 0, ranges: Any = None
) -> Told:
    distance = terms.sum(axis=1)
    ends, inner = np.flatnonzero(np.isinf(distance)), np.flatnonzero(np.isfinite(distance))
    sentence = "Each objective adds the gap between a design's two neighbours"
    divided = ", divided by its range in this front." if normalize else "."
    sentence += divided if ranges is None else ", divided by the range given."
    if len(ends):
        lie, get = (
            agree(len(ends), "lies at an end", "lie at the ends"),
            agree(len(ends), "gets", "get"),
        )
        sentence += f" {legend.names(ends)} {lie} and {get} infinity."
    if len(inner):
        tightest = inner[np.argmin(distance[inner])]
        sentence += (
            f" The most crowded is {legend.name(tightest)}, at {number(distance[tightest])}."
        )
    columns = [
        *legend.design_columns(F),
        *_term_columns(legend, terms),
        ("working", _working(legend, F, terms, normalize, ranges)),
    ]
    return Told(f"Crowding in rank {r}" if r else "Crowding distances", sentence, columns)


@narrator
def crowding_by_rank(legend: Legend, F: Floats, rank: Indices, terms: Floats) -> Told:
    sentence = (
        f"The {count(len(F), 'member')} of the population {agree(len(F), 'makes', 'make')} "
        f"{count(len(set(rank)), 'rank')}. Rank, then crowding within it, will decide the next "
        "tournaments."
    )
    columns = [*legend.design_columns(F), ("rank", rank), *_term_columns(legend, terms)]
    return Told("Standing", sentence, columns)


@narrator
def thinning(legend: Legend, removed: Indices, crowding: Floats) -> Told:
    sentence = (
        "The most crowded design goes and its neighbours' distances are updated, "
        f"{count(len(removed), 'time')} in all."
    )
    columns = [
        ("turn", np.arange(len(removed)) + 1),
        ("removed", legend.of(removed)),
        ("crowding then", crowding),
    ]
    return Told("One at a time", sentence, columns)
