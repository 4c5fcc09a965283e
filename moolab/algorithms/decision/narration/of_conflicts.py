"""The sentences and tables of correlations, groups and clusters."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.decision.table import TIE
from moolab.core.inputs import Floats, Indices, Mask
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, count, listing, number


@narrator
def correlation_table(legend: Legend, r: Floats, varies: Mask, rows: int, method: str) -> Told:
    names = [legend.objective(k) for k in range(len(r))]
    i, j = sorted(np.unravel_index(r.argmin(), r.shape))
    finding = "no pair is in conflict"
    if r[i, j] < -TIE:
        finding = f"the sharpest conflict is between {names[i]} and {names[j]}, at {r[i, j]:.2f}"
    sentence = f"Over {count(rows, 'design')}, by {method.title()}'s measure, {finding}."
    if constant := [name for name, moves in zip(names, varies, strict=True) if not moves]:
        sentence += f" There is no variation in {listing(constant)}."
    columns = [("objective", names), *zip(names, r.round(2), strict=True)]
    return Told("Correlations", sentence, columns)


@narrator
def group_table(legend: Legend, group: Indices, kept: Mask, changed: Indices) -> Told:
    names = np.array([legend.objective(k) for k in range(len(group))])
    verdicts = list(map(_group_verdict, kept, changed))
    numbers = np.unique(group, return_inverse=True)[1]
    sentence = f"There {agree(numbers.max() + 1, 'is', 'are')} {count(numbers.max() + 1, 'group')}."
    if kept.all():
        sentence += " No objective was found redundant."
    else:
        sentence += f" Without {listing(names[~kept])}, the same designs are nondominated."
    columns: list[Any] = [("objective", names), ("group", numbers), ("verdict", verdicts)]
    return Told("Groups of objectives", sentence, columns)


@narrator
def cluster_table(legend: Legend, sizes: Indices, best: Floats, worst: Floats) -> Told:
    low, high = np.sort([legend.own(best), legend.own(worst)], axis=0)
    columns: list[Any] = [("cluster", range(len(sizes))), ("designs", sizes)]
    for k in range(low.shape[1]):
        ends = zip(low[:, k], high[:, k], strict=True)
        columns.append((legend.objective(k), [f"{number(a)} to {number(b)}" for a, b in ends]))
    designs = count(sizes.sum(), "nondominated design")
    return Told("Clusters", f"k-means puts {designs} in {count(len(sizes), 'cluster')}.", columns)


def _group_verdict(kept: bool, changed: int) -> str:
    if changed:
        return f"needed: {count(changed, 'design')} would join or leave the front"
    return "kept for its group" if kept else "redundant"
