"""The weights that agree with some preferences, by linear programming.

A preference is a row d of a table D: the worse design's objectives less the better one's. Weights w,
which are at least 0 and sum to 1, agree with it if d · w > 0.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.decision.table import TIE
from moolab.core.inputs import Floats, Indices

CLEARLY = 1e-4  #: a margin that the integer solver's own tolerances cannot fake
MOST_NODES = 2000  #: where the search for the fewest preferences to drop settles for what it has


def directions(D: Floats) -> Floats:
    """The rows at length 1, so that one tolerance suits them all. Mere rounding error becomes 0."""
    length = np.linalg.norm(D, axis=1, keepdims=True)
    return D / np.where(length > TIE, length, np.inf)


def _solve(cost: Floats, D: Floats, room: Floats, least: float = 0.0) -> Any:
    """Minimize cost · (w, t) over weights w and t ≤ 1, subject to D w ≥ least + t × room."""
    from scipy.optimize import linprog

    m = D.shape[1]
    found = linprog(
        cost,
        np.c_[-D, room],
        np.full(len(D), -least),
        [[1] * m + [0]],
        [1],
        bounds=[(0, None)] * m + [(None, 1)],
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not found.success:
        raise ValueError(f"the weights could not be found: {found.message}")
    return found


def margin(D: Floats) -> tuple[float, Indices]:
    """The most by which any weights satisfy every row, and the rows that keep it from being more."""
    found = _solve(np.r_[np.zeros(D.shape[1]), -1], D, np.ones(len(D)))
    return -found.fun, np.flatnonzero(found.ineqlin.marginals < 0)


def consistent(D: Floats) -> bool:
    return margin(D)[0] > TIE


def extent(D: Floats) -> tuple[Floats, Floats, Floats]:
    """The centre of the largest ball of weights that agree with `D`; each weight's least and most."""
    m, least = D.shape[1], min(margin(D)[0], 0) - TIE / 2
    walls = np.vstack([D, np.eye(m)])
    steepness = np.linalg.norm(walls - walls.mean(axis=1, keepdims=True), axis=1)
    centre = _solve(np.r_[np.zeros(m), -1], walls, steepness, least).x[:m].clip(0)
    low, high = (
        [_solve(sign * axis, D, np.zeros(len(D)), least).x @ axis for axis in np.eye(m, m + 1)]
        for sign in (1, -1)
    )
    return centre / centre.sum(), np.clip(low, 0, 1), np.clip(high, 0, 1)


def most_that_agree(D: Floats) -> list[int]:
    """As many rows as any weights agree with. Between equally many, earlier rows are favoured."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    n, m = D.shape
    if consistent(D):
        return list(range(n))
    # Each row has a switch, at a cost of about 1, that lets it fail.
    found = milp(
        np.r_[np.zeros(m), 1 + np.arange(n, 0, -1) / (n + 1) ** 2],
        constraints=[
            LinearConstraint(np.c_[D, (CLEARLY - D.min(axis=1)).clip(0) * np.eye(n)], lb=CLEARLY),
            LinearConstraint(np.r_[np.ones(m), np.zeros(n)], 1, 1),
        ],
        integrality=np.r_[np.zeros(m), np.ones(n)],
        bounds=Bounds(0, 1),
        options={"node_limit": MOST_NODES, "mip_rel_gap": 0, "presolve": False},
    )
    kept = [] if found.x is None else np.flatnonzero(D @ found.x[:m] > CLEARLY / 2).tolist()
    for i in range(n):
        if i not in kept and consistent(D[[*kept, i]]):
            kept.append(i)
    return sorted(kept)


def contradicting(D: Floats, i: int, kept: list[int]) -> list[int]:
    """Some of the `kept` rows that together rule out row `i`, with none to spare."""
    rows = [*kept, i]
    needed = [rows[k] for k in margin(D[rows])[1] if rows[k] != i]
    for k in list(needed):
        if not consistent(D[[i, *(j for j in needed if j != k)]]):
            needed.remove(k)
    return needed
