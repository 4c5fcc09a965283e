"""Narrowing a front down: by limits, by its shape, by wishes and by the price of a step."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.decision.table import TIE, Levels, Points, Table, least
from moolab.core.inputs import Flags, Floats, Indices
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, listing, number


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
        region_table, limits=worst, best=F.min(axis=0), meeting=meets.sum(axis=0), rows=rows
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
    row = int(table.front[least(total if found else worst)[0]])
    table.trace.record(knee_table, rows=table.front, U=U, bulge=bulge, row=row)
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
    if np.isinf(levels).all():
        raise ValueError("aspiration needs a level for at least one objective")
    F = table.F[table.front]
    shortfall = (F - levels) / table.span
    worst = shortfall[:, table.contested].max(axis=1, initial=-np.inf)
    tied = table.front[least(worst)]
    row = int(tied[least(table.U[tied].sum(axis=1))[0]])
    trace.record(shortfall_table, rows=table.front, shortfall=shortfall, worst=worst, row=row)
    trace.record(aspiration_table, levels=levels, f=table.F[row], row=row)
    return row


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
            other = table.front[better][least(np.linalg.norm(steps[better], axis=1))[0]]
            loss = table.F[other] - table.F[row]
            neighbours[i], rates[i] = int(other), loss / -loss[i]
    table.trace.record(
        trade_off_table, row=row, dominated=row not in table.front, rates=rates,
        neighbours=[-1 if other is None else other for other in neighbours],
    )  # fmt: skip
    return TradeOffs(neighbours, rates)


def _levels(legend: Legend, heading: str, levels: Floats) -> list[tuple[str, Any]]:
    """How a table of limits or levels begins."""
    shown = np.where(np.isinf(levels), np.nan, legend.own(levels))
    return [("objective", [legend.objective(k) for k in range(len(levels))]), (heading, shown)]


@narrator
def region_table(
    legend: Legend, limits: Floats, best: Floats, meeting: Indices, rows: Indices
) -> Told:
    if len(rows):
        designs = count(len(rows), "nondominated design")
        sentence = (
            f"{designs} {agree(len(rows), 'meets', 'meet')} every limit: {legend.names(rows)}."
        )
    elif meeting.all():
        sentence = "Each limit can be met, but no design meets them all."
    else:
        hopeless = listing(legend.objective(k) for k in np.flatnonzero(meeting == 0).tolist())
        sentence = f"No design meets the limit on {hopeless}."
    columns = [("best", legend.own(best)), ("designs that meet it", meeting)]
    return Told("Region of interest", sentence, [*_levels(legend, "limit", limits), *columns])


@narrator
def knee_table(legend: Legend, rows: Indices, U: Floats, bulge: Floats, row: int) -> Told:
    name = legend.name(row)
    if bulge.max() > TIE:
        sentence = f"{name} has the least sum, {bulge.max():.3g} below that of the front's ends."
    elif U.any():
        sentence = (
            f"No design bulges beyond the ends, so there is no knee. {name} is the most balanced."
        )
    else:
        sentence = f"The front is a single point, {name}."
    scaled = [(f"scaled {legend.objective(k)}", u.round(3)) for k, u in enumerate(U.T)]
    columns = [("design", legend.of(rows)), *scaled, ("sum", U.sum(axis=1).round(3))]
    return Told("Knee", sentence, columns)


@narrator
def shortfall_table(
    legend: Legend, rows: Indices, shortfall: Floats, worst: Floats, row: int
) -> Told:
    names = [*map(legend.objective, range(shortfall.shape[1])), "worst"]
    values = zip(names, np.c_[shortfall, worst].round(3).T, strict=True)
    columns = [(name, column) for name, column in values if np.isfinite(column).all()]
    sentence = (
        f"In shares of each range; above 0 is a miss. The worst is least for {legend.name(row)}."
    )
    return Told("Shortfalls", sentence, [("design", legend.of(rows)), *columns])


@narrator
def aspiration_table(legend: Legend, levels: Floats, f: Floats, row: int) -> Told:
    missed = [
        f"{legend.objective(k)} by {number(f[k] - levels[k])}"
        for k in np.flatnonzero(f > levels).tolist()
    ]
    sentence = f"{legend.name(row)} meets every level."
    if missed:
        sentence = f"No design meets every level. {legend.name(row)} misses {listing(missed)}."
    columns = [*_levels(legend, "level", levels), ("reached", legend.own(f))]
    return Told("Nearest design", sentence, columns)


@narrator
def trade_off_table(
    legend: Legend, row: int, dominated: bool, rates: Floats, neighbours: Indices
) -> Told:
    names = [legend.objective(k) for k in range(len(rates))]
    sentence = f"What is lost for each unit gained, on a step from {legend.name(row)}."
    if dominated:
        sentence += " It is dominated, so some gains are free."
    if best := [name for name, other in zip(names, neighbours, strict=True) if other < 0]:
        sentence += f" No design is better in {listing(best)}."
    losses = np.where(np.eye(len(rates), dtype=bool), np.nan, rates)
    columns = [
        ("to gain in", names),
        ("step to", [legend.name(other) if other >= 0 else "" for other in neighbours]),
        *((f"loss in {name}", loss) for name, loss in zip(names, losses.T, strict=True)),
    ]
    return Told("Trade-off rates", sentence, columns)
