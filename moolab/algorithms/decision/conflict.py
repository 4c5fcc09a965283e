"""How objectives move together, and which families of designs make up a front."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.decision.table import TIE, Points, Table, varying
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Flags, Floats, Indices, Mask, check_count, check_number, check_option
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, listing, number


def correlations(
    points: Points, *, method: str = "spearman", maximize: Flags = False, trace: Trace = OFF
) -> Floats:
    """The correlation of each pair of objectives, over all the rows: below 0 is a conflict.

    Maximized objectives are turned round first, so that above 0 always means "good together".
    "spearman" correlates the designs' places in each objective, and "pearson" the values. A
    constant objective has 0 with every other. The cost is O(m n log n + m² n).

    >>> correlations([[1, 9], [2, 4], [3, 1]]).round(2).tolist()
    [[1.0, -1.0], [-1.0, 1.0]]
    """
    table = Table.of(points, maximize, trace)
    return _correlate(table, check_option(method, "method", ("spearman", "pearson")))


def _correlate(table: Table, method: str) -> Floats:
    from scipy.stats import rankdata

    varies = varying(table.F)
    scores = rankdata(table.F, axis=0) if method == "spearman" else table.U
    r = np.eye(len(varies))
    if varies.sum() > 1:
        r[np.ix_(varies, varies)] = np.corrcoef(scores[:, varies].T)
    table.trace.record(correlation_table, r=r, varies=varies, rows=len(scores), method=method)
    return r


class Groups(NamedTuple):
    """What `objective_groups` finds. Objectives go by their column's position."""

    groups: list[list[int]]  #: objectives that agree with each other
    redundant: list[int]  #: these can all be dropped, and the same rows stay nondominated


def objective_groups(
    points: Points, threshold: float = 0.9, *, maximize: Flags = False, trace: Trace = OFF
) -> Groups:
    """Groups of objectives that agree, and those of their members that the front does not need.

    Within a group, every pair has a rank correlation of at least `threshold` (complete linkage).
    That is only a hint, so each member is then left out in turn, the last first, and is redundant
    if just the same rows stay nondominated. A group keeps one member, unless that is constant.

    >>> objective_groups([[1, 9, 10], [2, 4, 30], [3, 1, 70]])
    Groups(groups=[[0, 2], [1]], redundant=[2])
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    table = Table.of(points, maximize, trace)
    apart = 1 - check_number(threshold, "threshold", 0, 1)
    r = _correlate(table, "spearman")
    m, varies = len(r), varying(table.F)
    group = np.zeros(1, dtype=int)
    if m > 1:
        tree = linkage(1 - r[np.triu_indices(m, 1)], "complete")
        group = fcluster(tree, apart + TIE, "distance")
    group = (group[:, None] == group).argmax(axis=1)  # each goes by its first member

    kept, changed = np.ones(m, dtype=bool), np.zeros(m, dtype=int)
    for k in reversed(range(m)):
        others = kept & (np.arange(m) != k)
        if (others & (varies & (group == group[k]) | ~varies[k])).any():
            front = np.flatnonzero(nondominated(table.F[:, others]))
            changed[k] = len(np.setxor1d(front, table.front))
            kept[k] = changed[k] > 0
    table.trace.record(group_table, group=group, kept=kept, changed=changed)
    groups = [np.flatnonzero(group == first).tolist() for first in np.unique(group)]
    return Groups(groups, np.flatnonzero(~kept).tolist())


def clusters(
    points: Points, n: int = 3, *, maximize: Flags = False, trace: Trace = OFF
) -> list[Indices]:
    """The nondominated rows, split into `n` families that are alike in their objectives.

    This is scikit-learn's k-means, with each objective scaled by its range on the front. Copies
    count once, and there are fewer families if there are fewer different designs. The family that
    is best in the first objective comes first.

    >>> [rows.tolist() for rows in clusters([[9, 0], [0, 900], [8, 100], [1, 800], [9, 900]], 2)]
    [[1, 3], [0, 2]]
    """
    from sklearn.cluster import KMeans

    table = Table.of(points, maximize, trace)
    distinct, copy_of = np.unique(table.U[table.front].round(6), axis=0, return_inverse=True)
    n = min(check_count(n, "n", 1), len(distinct))
    labels = KMeans(n, n_init=10, random_state=0).fit_predict(distinct)
    in_order = dict.fromkeys(labels.tolist())
    families = [table.front[labels[copy_of.ravel()] == label] for label in in_order]
    table.trace.record(
        cluster_table,
        sizes=[len(rows) for rows in families],
        best=[table.F[rows].min(axis=0) for rows in families],
        worst=[table.F[rows].max(axis=0) for rows in families],
    )
    return families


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
    verdicts = [
        f"needed: {count(n, 'design')} would join or leave the front" if n else
        "kept for its group" if keep else "redundant"
        for keep, n in zip(kept, changed, strict=True)
    ]  # fmt: skip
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
