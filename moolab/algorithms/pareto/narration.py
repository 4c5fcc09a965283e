"""The sentences and tables for the steps that this package records."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats, Indices, Mask
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, count, listing, number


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


@narrator
def filling(legend: Legend, rank: Indices, n: int) -> Told:
    sizes = np.bincount(rank)[1:]
    free = np.maximum(n - np.cumsum(sizes) + sizes, 0)
    fit = int((sizes <= free).sum())
    taken = int(sizes[:fit].sum())
    which = {1: "Rank 1 fits", 2: "Ranks 1 and 2 fit"}.get(fit, f"Ranks 1 to {fit} fit")
    parts = [f"{which} whole, filling {taken:,} of {count(n, 'place')}."] if fit else []
    if taken < n:
        parts.append(
            f"Rank {fit + 1} has {count(sizes[fit], 'member')} for {count(n - taken, 'place')}, "
            "so crowding decides."
        )
    columns = [
        ("rank", np.arange(len(sizes)) + 1),
        ("members", [legend.names(np.flatnonzero(rank == r + 1), 8) for r in range(len(sizes))]),
        ("size", sizes),
        ("places free", free),
        ("outcome", np.select([sizes <= free, free > 0], ["all stay", "some stay"], "all go")),
    ]
    return Told("Filling by rank", " ".join(parts) or "There are no places to fill.", columns)


def _term_columns(legend: Legend, terms: Floats) -> list[tuple[str, Any]]:
    columns = [(f"{legend.objective(k)} term", term) for k, term in enumerate(terms.T)]
    return [*columns, ("crowding", terms.sum(axis=1))]


def _working(legend: Legend, F: Floats, terms: Floats, normalize: bool, ranges: Any) -> list[str]:
    """Each row's sum as one would write it by hand."""
    parts: list[list[str]] = [[] for _ in F]
    for k, (f, own) in enumerate(zip(F.T, legend.own(F).T, strict=True)):
        order = np.argsort(f, kind="stable")
        if len(F) and np.abs(f).max() < 1e307 and own.max() > own.min():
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


@narrator
def survivors(
    legend: Legend,
    rank: Indices,
    contested: Indices,
    crowding: Floats,
    survivors: Indices,
    recompute: bool,
) -> Told:
    rows = np.arange(len(rank))
    stays, in_contest = np.isin(rows, survivors), np.isin(rows, contested)
    distance = np.full(len(rank), np.nan)
    distance[contested] = crowding
    why = np.where(stays, "its whole rank fits", "no place left for its rank").astype(object)
    why[in_contest & stays] = "left after thinning" if recompute else "among the least crowded"
    why[in_contest & ~stays] = "thinned out" if recompute else "too crowded"
    sentence = ""
    if len(contested) and not recompute:
        cut = distance[survivors[-1]]
        tied = np.flatnonzero(distance == cut)
        if not stays[tied].all():
            why[tied] = np.where(stays[tied], "tied, and comes earlier", "tied, but comes later")
            kept = tied[stays[tied]]
            sentence = (
                f"{legend.names(tied)} tie at crowding {number(cut)}. Ties are broken by position, "
                f"so {legend.names(kept)} {agree(len(kept), 'stays', 'stay')}. "
            )
    sentence += f"The {agree(len(survivors), 'survivor is', 'survivors are')} "
    columns = [
        ("design", legend.of(rows)),
        ("rank", rank),
        ("crowding", distance),
        ("survives", stays),
        ("why", why),
    ]
    return Told("Survivors", f"{sentence}{legend.names(survivors)}.", columns)


@narrator
def archive(legend: Legend, F: Floats, entered: int, size: int) -> Told:
    sentence = (
        f"{count(entered, 'design')} entered the archive and {len(F) - entered:,} left it. "
        f"It now holds {size:,}."
    )
    change = np.where(np.arange(len(F)) < entered, "entered", "left")
    return Told("Archive", sentence, [*legend.design_columns(F), ("change", change)])
