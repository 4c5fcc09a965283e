"""The sentences and tables of who survives: in NSGA-II, in SPEA2 and in an archive."""

from __future__ import annotations

import numpy as np

from moolab.core.inputs import Floats, Indices
from moolab.core.population import Population
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import agree, count, number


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
def strength_and_density(
    legend: Legend, F: Floats, strength: Indices, raw: Floats, sigma: Floats, k: int
) -> Told:
    best = np.flatnonzero(raw == 0)
    sentence = (
        f"{legend.names(best)} {agree(len(best), 'has', 'have')} raw fitness 0: nothing dominates "
        f"{agree(len(best), 'it', 'them')}. Density comes from σ, the distance to neighbour number {k}."
    )
    columns = [
        *legend.design_columns(F),
        ("strength", strength),
        ("raw fitness", raw.astype(int)),
        ("σ", sigma),
        ("density", 1 / (2 + sigma)),
        ("fitness", raw + 1 / (2 + sigma)),
    ]
    return Told("Strength and density", sentence, columns)


@narrator
def topping_up(legend: Legend, fitness: Floats, survivors: Indices) -> Told:
    added, rows = survivors[fitness[survivors] >= 1], np.arange(len(fitness))
    sentence = f"The nondominated fill {len(survivors) - len(added):,} of {count(len(survivors), 'place')}."
    sentence += f" The fittest others take the rest: {legend.names(added)}." if len(added) else ""
    columns = [
        ("design", legend.of(rows)),
        ("fitness", fitness),
        ("survives", np.isin(rows, survivors)),
    ]
    return Told("Topping up", sentence, columns)


@narrator
def truncation(legend: Legend, n: int, removals: Floats) -> Told:
    gone, neighbour = removals[:, :2].astype(int).T
    sentence = (
        f"{n + len(gone):,} designs are nondominated, for {count(n, 'place')}. Of the two closest, the "
        f"one with the closer second neighbour goes: first {legend.name(gone[0])}, "
        f"{number(np.sqrt(removals[0, 2]))} from {legend.name(neighbour[0])}."
    )
    columns = [
        ("turn", np.arange(len(gone)) + 1),
        ("removed", legend.of(gone)),
        ("nearest neighbour", legend.of(neighbour)),
        ("distance", np.sqrt(removals[:, 2])),
    ]
    return Told("Truncation", sentence, columns)


@narrator
def archive(legend: Legend, F: Floats, entered: int, size: int) -> Told:
    sentence = (
        f"{count(entered, 'design')} entered the archive and {len(F) - entered:,} left it. "
        f"It now holds {size:,}."
    )
    change = np.where(np.arange(len(F)) < entered, "entered", "left")
    return Told("Archive", sentence, [*legend.design_columns(F), ("change", change)])


def record_archive(trace: Trace, before: Population, after: Population) -> None:
    if trace.on:
        entered = after[~np.isin(after.ids, before.ids)]
        changed = entered + before[~np.isin(before.ids, after.ids)]
        trace.labelled(changed.ids).record(
            archive, F=changed.F, entered=len(entered), size=len(after)
        )
