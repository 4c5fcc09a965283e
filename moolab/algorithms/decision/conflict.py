"""How objectives move together, and which families of designs make up a front."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from moolab.algorithms.decision import narration
from moolab.algorithms.decision.table import TIE, Points, Table, varying
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Flags, Floats, Indices, check_count, check_number, check_option
from moolab.trace import OFF, Trace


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
    table.trace.record(
        narration.correlation_table, r=r, varies=varies, rows=len(scores), method=method
    )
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
    table.trace.record(narration.group_table, group=group, kept=kept, changed=changed)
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
        narration.cluster_table,
        sizes=[len(rows) for rows in families],
        best=[table.F[rows].min(axis=0) for rows in families],
        worst=[table.F[rows].max(axis=0) for rows in families],
    )
    return families
