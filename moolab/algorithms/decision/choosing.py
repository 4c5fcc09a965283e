"""Narrowing a front down: by limits, by its shape, by wishes and by the price of a step."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np

from moolab.algorithms.decision import narration
from moolab.algorithms.decision.table import TIE, Levels, Points, Table, first_least, least
from moolab.core.inputs import Flags, Floats, Indices
from moolab.trace import OFF, Trace


def region_of_interest(
    points: Points, limits: Levels, *, maximize: Flags = False, trace: Trace = OFF
) -> Indices:
    """The nondominated rows that are no worse than `limits` in any objective. There may be none.

    `limits` has the worst acceptable value of each objective, or None; or it is a dict by name.

    >>> region_of_interest([[1, 9], [2, 4], [3, 5], [6, 1]], [5, None]).tolist()
    [0, 1]
    """
    table = Table.of(points, maximize, trace)
    worst = table.levels(limits, "limits")
    F = table.F[table.front]
    meets = worst >= F
    rows = table.front[meets.all(axis=1)]
    table.trace.record(
        narration.region_table,
        limits=worst,
        best=F.min(axis=0),
        meeting=meets.sum(axis=0),
        rows=rows,
    )
    return rows


def knee(points: Points, *, maximize: Flags = False, trace: Trace = OFF) -> int:
    """The row where the front bulges most towards the ideal point.

    With each objective scaled from 0 to 1 over the front, it has the least sum. For two objectives
    that is the design farthest beyond the line through the ends. If no design has a smaller sum than
    the ends, those that are worst in something, the front has no knee: a warning says so, and the
    answer is the row whose worst scaled objective is least. Ties go to the first row.

    >>> knee([[0, 100], [1, 30], [4, 20], [10, 0]])
    1
    """
    table = Table.of(points, maximize, trace)
    U = table.U[table.front]
    total, worst = U.sum(axis=1), U.max(axis=1)
    bulge = total[least(-worst)].min() - total
    found = bulge.max() > TIE or not table.contested.any()
    if not found:
        warnings.warn("this front has no knee, so its most balanced design is given", stacklevel=2)
    row = first_least(table.front, total if found else worst)
    table.trace.record(narration.knee_table, rows=table.front, U=U, bulge=bulge, row=row)
    return row


def nearest_design(
    points: Points, aspiration: Levels, *, maximize: Flags = False, trace: Trace = OFF
) -> int:
    """The nondominated row that comes nearest to the aspiration levels, or beats them by most.

    A design's shortfall in an objective is (value - level) / range on the front, and the answer has
    the least worst shortfall: Wierzbicki's achievement function. Ties go to the least sum, and then
    to the first row. `aspiration` has a level or None for each objective, or is a dict by name. An
    objective that is the same all over the front has no say. The cost is that of finding the front.

    >>> nearest_design([[0, 100], [1, 30], [4, 20], [10, 0]], [4, 10])
    2
    """
    table = Table.of(points, maximize, trace)
    return nearest_row(table, table.levels(aspiration, "aspiration"), table.trace)


def nearest_row(table: Table, levels: Floats, trace: Trace = OFF) -> int:
    """`nearest_design`, for a table that is already read."""
    _require_a_level(levels)
    shortfall = (table.F[table.front] - levels) / table.span
    worst = _worst_of_each_row(shortfall, table)
    tied = table.front[least(worst)]
    row = first_least(tied, table.U[tied].sum(axis=1))
    trace.record(
        narration.shortfall_table, rows=table.front, shortfall=shortfall, worst=worst, row=row
    )
    trace.record(narration.aspiration_table, levels=levels, f=table.F[row], row=row)
    return row


def _require_a_level(levels: Floats) -> None:
    if np.isinf(levels).all():
        raise ValueError("aspiration needs a level for at least one objective")


def _worst_of_each_row(shortfall: Floats, table: Table) -> Floats:
    """An objective that is the same all over the front has no say."""
    return shortfall[:, table.contested].max(axis=1, initial=-np.inf)


class TradeOffs(NamedTuple):
    """What `trade_offs` finds. Where no design improves objective i, it has None and a row of NaN."""

    neighbours: list[int | None]  #: for each objective, the row to move to for a gain in it
    rates: Floats  #: [i, j] is the loss in objective j per unit gained in i; below 0 is a gain


def trade_offs(
    points: Points, design: int | str, *, maximize: Flags = False, trace: Trace = OFF
) -> TradeOffs:
    """What it costs to improve each objective of a design, in the objectives' own units.

    The step goes to the nearest nondominated design that is better in that objective, by distance
    in shares of the front's ranges. With two objectives, the rates are the slopes on either side.
    `design` is a row's position, or its label if that is text.

    >>> found = trade_offs([[0, 100], [1, 30], [5, 20]], 1)
    >>> found.neighbours, found.rates.tolist()
    ([0, 2], [[-1.0, 70.0], [0.4, -1.0]])
    """
    table = Table.of(points, maximize, trace)
    row, m = table.row(design, "design"), len(table.span)
    steps = table.U[table.front] - table.U[row]
    neighbours: list[int | None] = [None] * m
    rates = np.full((m, m), np.nan)
    for i in range(m):
        if (better := steps[:, i] < -TIE).any():
            other = first_least(table.front[better], np.linalg.norm(steps[better], axis=1))
            loss = table.F[other] - table.F[row]
            neighbours[i], rates[i] = other, loss / -loss[i]
    table.trace.record(
        narration.trade_off_table,
        row=row,
        dominated=row not in table.front,
        rates=rates,
        neighbours=[-1 if other is None else other for other in neighbours],
    )
    return TradeOffs(neighbours, rates)
