"""The sentences and tables of dominance, fronts and ranks."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats, Indices, Mask
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, listing


def _above(F: Floats, i: int, among: Any) -> Indices:
    """The rows in `among` that dominate row `i`, to name in a table."""
    rivals = F[among]
    return among[(rivals <= F[i]).all(axis=1) & (rivals < F[i]).any(axis=1)]


def _some(legend: Legend, rows: Any) -> str:
    return legend.names(rows, most=4) if len(rows) else ""


@narrator
def comparison(legend: Legend, F: Floats) -> Told:
    a, b = ("a", "b") if legend.labels is None else map(legend.name, range(2))
    names = [legend.objective(k) for k in range(F.shape[1])]
    wins, losses = (listing(np.compress(c, names)) for c in (F[0] < F[1], F[1] < F[0]))
    if (F[0] == F[1]).all():
        sentence = f"{a} and {b} are equal: each weakly dominates the other, and neither dominates."
    elif (F[0] < F[1]).any() and (F[1] < F[0]).any():
        sentence = f"{a} is better in {wins} and {b} in {losses}, so they are incomparable."
    else:
        best, worst, where = (a, b, wins) if (F[0] < F[1]).any() else (b, a, losses)
        sentence = (
            f"{best} is better in every objective, so it strictly dominates {worst}."
            if (F[0] != F[1]).all()
            else f"{best} is better in {where} and worse in none, so it dominates {worst}, "
            "though not strictly."
        )
    better = np.select([F[0] < F[1], F[1] < F[0]], [a, b], "tie")
    own = legend.own(F)
    columns = [("objective", names), (a, own[0]), (b, own[1]), ("better", better)]
    return Told("Objective by objective", sentence, columns)


def _verdict(legend: Legend, front: Indices, n: int) -> str:
    if not n:
        return "There are no designs."
    verb = agree(len(front), "is", "are")
    return f"{len(front):,} of {count(n, 'design')} {verb} nondominated: {legend.names(front)}."


@narrator
def nondominated(legend: Legend, F: Floats, mask: Mask) -> Told:
    front = np.flatnonzero(mask)
    beaten_by = [_some(legend, _above(F, i, front)) for i in range(len(F))]
    columns = [*legend.design_columns(F), ("nondominated", mask), ("dominated by", beaten_by)]
    return Told("The front", _verdict(legend, front, len(F)), columns)


def _beaten(legend: Legend, beaten_by: Indices) -> list[str]:
    return [legend.name(i) if i >= 0 else "" for i in beaten_by]


@narrator
def pairwise(legend: Legend, F: Floats, beaten_by: Indices, comparisons: Indices) -> Told:
    sentence = (
        "Each design meets the others in turn until one dominates it, which takes "
        f"{count(comparisons.sum(), 'comparison')}. "
    ) + _verdict(legend, np.flatnonzero(beaten_by < 0), len(F))
    columns = [
        *legend.design_columns(F),
        ("first dominator", _beaten(legend, beaten_by)),
        ("comparisons", comparisons),
    ]
    return Told("Pairwise tests", sentence, columns)


@narrator
def kung_sort(legend: Legend, F: Floats, order: Indices) -> Told:
    keys = ", then ".join(legend.objective(k) for k in range(F.shape[1])) or "objective"
    sentence = f"Sorted by {keys}, no design can dominate one that comes before it."
    return Told(
        "Sort", sentence, [("design", legend.of(order)), *legend.objective_columns(F[order])]
    )


@narrator
def kung_merge(
    legend: Legend,
    rows: Indices,
    top: Indices,
    bottom: Indices,
    beaten_by: Indices,
    comparisons: Indices,
) -> Told:
    joined, dropped = bottom[beaten_by < 0], bottom[beaten_by >= 0]
    outcomes = [
        f"{legend.names(who)} {agree(len(who), verb + 's', verb)}{rest}"
        for who, verb, rest in [(joined, "join", ""), (dropped, "drop", " out")]
        if len(who)
    ]
    sentence = (
        f"The top half's front is {legend.names(top)}. From the bottom half's, "
        f"{' and '.join(outcomes)}, which leaves {legend.names([*top, *joined])}."
    )
    columns = [
        ("design", legend.of(bottom)),
        ("dominated by", _beaten(legend, beaten_by)),
        ("comparisons", comparisons),
    ]
    return Told(f"Merge {legend.name(rows[0])} to {legend.name(rows[-1])}", sentence, columns)


@narrator
def peel(legend: Legend, r: int, left: Indices, front: Indices, comparisons: int) -> Told:
    return Told(
        f"Rank {r}",
        f"The front of the {count(len(left), 'design')} left is {legend.names(np.sort(front))}, "
        f"found in {count(comparisons, 'comparison')}.",
    )


@narrator
def count_dominators(legend: Legend, F: Floats, dominators: Indices, comparisons: int) -> Told:
    rows = np.arange(len(F))
    columns = [
        *legend.design_columns(F),
        ("dominators", dominators),
        ("dominates", [_some(legend, _above(-F, i, rows)) for i in rows.tolist()]),
    ]
    sentence = (
        f"Testing every ordered pair takes {count(comparisons, 'comparison')}. Each design notes "
        "how many dominate it, and which it dominates."
    )
    return Told("Count the dominators", sentence, columns)


@narrator
def count_down(legend: Legend, r: int, front: Indices, before: Indices, released: Indices) -> Told:
    touched = np.flatnonzero(released)
    sentence = f"The count is 0 for {legend.names(front)}, so that is rank {r}."
    if not len(touched):
        return Told(f"Rank {r}", sentence + " No design is left.")
    columns = [
        ("design", legend.of(touched)),
        ("count before", before[touched]),
        (f"dominators in rank {r}", released[touched]),
        ("count after", (before - released)[touched]),
    ]
    return Told(f"Rank {r}", sentence + " Setting that rank aside lowers these counts.", columns)


@narrator
def ranks(legend: Legend, F: Floats, rank: Indices, violation: Floats | None = None) -> Told:
    if not len(F):
        return Told("Ranks", "There are no designs to rank.")
    feasible = np.ones(len(F), dtype=bool) if violation is None else violation <= 0
    members = {r: np.flatnonzero(rank == r) for r in range(rank.max() + 1)}
    beaten_by = [
        _some(legend, _above(F, i, members[r - 1])) if feasible[i] else "(infeasible)"
        for i, r in enumerate(rank)
    ]
    sentence = (
        f"Sorting {count(len(F), 'design')} by dominance gives {count(rank.max(), 'rank')}. "
        f"Rank 1 is {legend.names(members[1])}."
    )
    columns = legend.design_columns(F)
    if violation is not None:
        n = len(F) - feasible.sum()
        sentence += (
            f" {n:,} {agree(n, 'is', 'are')} infeasible, and ranked after the feasible ones, "
            "by violation alone."
        )
        columns.append(("violation", violation))
    columns += [("rank", rank), ("dominated from the rank above by", beaten_by)]
    return Told("Ranks", sentence, columns)


def record_scans(trace: Trace, F: Floats, scans: dict[int, Any]) -> None:
    if trace.on:
        trace.record(pairwise, F=F, **_outcomes(scans))


def record_merge(trace: Trace, rows: Indices, top: Indices, scans: dict[int, Any]) -> None:
    if trace.on:
        trace.record(kung_merge, rows=rows, top=top, bottom=list(scans), **_outcomes(scans))


def _outcomes(scans: dict[int, Any]) -> dict[str, Indices]:
    beaten_by, comparisons = np.array(list(scans.values()), dtype=np.intp).reshape(-1, 2).T
    return {"beaten_by": beaten_by, "comparisons": comparisons}


def record_counts(trace: Trace, F: Floats, dominators: Indices) -> None:
    trace.record(count_dominators, F=F, dominators=dominators, comparisons=len(F) * (len(F) - 1))


def record_count_down(trace: Trace, r: int, front: Indices, before: Indices, beats: Mask) -> None:
    if trace.on:
        trace.record(count_down, r=r, front=front, before=before, released=beats[front].sum(axis=0))
