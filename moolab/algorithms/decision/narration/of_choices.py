"""The sentences and tables of choosing a design, and of the weights that would choose it."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.decision.table import TIE
from moolab.core.inputs import Floats, Indices, Mask
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, count, listing, number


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


@narrator
def answer_table(legend: Legend, better: Floats, worse: Floats, kept: Mask, scores: Floats) -> Told:
    columns = [
        ("answer", range(len(kept))),
        ("better", legend.of(better)),
        ("its score", scores[0].round(3)),
        ("worse", legend.of(worse)),
        ("its score", scores[1].round(3)),
        ("kept", kept),
    ]
    sentence = "A score is the sum of the scaled objectives times their shares. Less is better."
    return Told("Answers", sentence, columns)


@narrator
def weight_shares(legend: Legend, message: str, shares: Floats, span: Floats, w: Floats) -> Told:
    middle, low, high = shares.round(3)
    columns = [
        ("objective", [legend.objective(k) for k in range(len(w))]),
        ("least share", low),
        ("most share", high),
        ("share", middle),
        ("range", span),
        ("weight", w),
    ]
    return Told("Weights", message, columns)
