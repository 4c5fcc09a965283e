"""The sentences and tables for the steps that the operators record."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats, Indices
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, count, listing, number


def _picked(legend: Legend, picks: Indices, n: int) -> str:
    """Who was picked most, and how many never."""
    if not len(picks):
        return ""
    times = np.bincount(picks, minlength=n)
    most, never = np.flatnonzero(times == times.max()), int((times == 0).sum())
    return (
        f" {legend.names(most, 4)} {agree(len(most), 'is', 'are')} picked most often "
        f"({count(times.max(), 'time')}), and {never:,} of {n:,} never."
    )


@narrator
def tournaments(legend: Legend, fitness: Floats, entrants: Indices, winners: Indices) -> Told:
    sentence = (
        f"The fittest of {entrants.shape[1]} wins each of {count(len(winners), 'tournament')}."
    )
    drawn = [", ".join(f"{legend.name(i)} ({number(fitness[i])})" for i in row) for row in entrants]
    columns = [
        ("tournament", np.arange(len(winners)) + 1),
        ("entrants (fitness)", drawn),
        ("winner", legend.of(winners)),
    ]
    return Told("Tournaments", sentence + _picked(legend, winners, len(fitness)), columns)


@narrator
def crowded_tournaments(
    legend: Legend, rank: Floats, crowding: Floats, a: Indices, b: Indices, winners: Indices
) -> Told:
    why = np.select([rank[a] != rank[b], crowding[a] != crowding[b]], ["rank", "crowding"], "draw")
    by_rank, by_crowding, drawn = (int((why == w).sum()) for w in ("rank", "crowding", "draw"))
    sentence = (
        f"Of {count(len(a), 'tournament')}, rank decides {by_rank:,}, crowding {by_crowding:,}, "
        f"and the luck of the draw {drawn:,}."
    )
    columns: list[tuple[str, Any]] = [("tournament", np.arange(len(a)) + 1)]
    for name, rows in (("a", a), ("b", b)):
        columns += [(name, legend.of(rows)), (f"rank of {name}", rank[rows].astype(int))]
        columns += [(f"crowding of {name}", crowding[rows])]
    columns += [("winner", legend.of(winners)), ("decided by", why)]
    return Told("Tournaments", sentence + _picked(legend, winners, len(rank)), columns)


@narrator
def wheel(legend: Legend, fitness: Floats, pointers: Floats, picks: Indices) -> Told:
    expected = len(pointers) * fitness / fitness.sum()
    sentence = (
        f"The slices fill a wheel of length {len(pointers)}. One spin puts the pointers at "
        f"{listing(map(number, pointers), 6)}, and each picks the slice that it lands in."
    )
    columns = [
        ("design", legend.of(np.arange(len(fitness)))),
        ("fitness", fitness),
        ("expected picks", expected),
        ("slice ends at", np.cumsum(expected)),
        ("picks", np.bincount(picks, minlength=len(fitness))),
    ]
    return Told("One spin", sentence, columns)


@narrator
def fittest(legend: Legend, fitness: Floats, survivors: Indices, plus: bool) -> Told:
    rows, mu = np.arange(len(fitness)), len(survivors)
    rule = "Parents and offspring compete" if plus else "Only the offspring compete"
    sentence = f"{rule} for {count(mu, 'place')}, which go to {legend.names(survivors)}."
    if fitness[survivors].max() < fitness.max():
        sentence += f" The fittest of all, {legend.name(int(fitness.argmax()))}, is lost."
    columns = [
        ("design", legend.of(rows)),
        ("is", np.where(rows < mu, "parent", "offspring")),
        ("fitness", fitness),
        ("survives", np.isin(rows, survivors)),
    ]
    return Told("Plus survival" if plus else "Comma survival", sentence, columns)


@narrator
def sbx(legend: Legend, A: Floats, B: Floats, beta: Floats, C: Floats, D: Floats) -> Told:
    pair, variable = np.indices(A.shape).reshape(2, -1)
    sentence = (
        f"{(beta != 1).sum():,} of {count(beta.size, 'variable')} crossed. The children lie β times "
        "as far apart as their parents, about the same midpoint, unless a bound stops one."
    )
    columns = [
        ("pair", pair),
        ("variable", [f"x{j + 1}" for j in variable]),
        ("parent 1", A.ravel()),
        ("parent 2", B.ravel()),
        ("β", np.abs(beta).ravel()),
        ("swapped", beta.ravel() < 0),
        ("child 1", C.ravel()),
        ("child 2", D.ravel()),
    ]
    return Told("Simulated binary crossover", sentence, columns)


@narrator
def single_point(legend: Legend, A: Floats, B: Floats, cut: Indices, C: Floats, D: Floats) -> Told:
    def strings(X: Floats) -> list[str]:
        parts = ([x[:at], x[at:]] for x, at in zip(X, cut, strict=True))
        return [" | ".join(" ".join(map(number, p)) for p in part if len(p)) for part in parts]

    sentence = f"{(cut < A.shape[1]).sum():,} of {count(len(A), 'pair')} cut at the bar, and swapped tails."
    names = ["parent 1", "parent 2", "child 1", "child 2"]
    columns = [("pair", np.arange(len(A))), *zip(names, map(strings, (A, B, C, D)), strict=True)]
    return Told("Single-point crossover", sentence, columns)


@narrator
def mutations(
    legend: Legend, X: Floats, mutated: Floats, hit: Indices, delta: Floats | None = None
) -> Told:
    design, variable = np.unravel_index(hit, X.shape)
    columns = [
        ("design", legend.of(design)),
        ("variable", [f"x{j + 1}" for j in variable]),
        ("before", X.take(hit)),
        *([] if delta is None else [("δ (share of the range)", delta)]),
        ("after", mutated.take(hit)),
    ]
    return Told("Mutation", f"{len(hit):,} of {count(X.size, 'variable')} mutated.", columns)


@narrator
def offspring(
    legend: Legend, X: Floats, F: Floats, violation: Floats, parents: Indices, mutated: Indices
) -> Told:
    sentence = (
        f"Crossover makes {count(len(X), 'child', 'children')}, and mutation changes "
        f"{count(mutated.sum(), 'variable')} in {np.count_nonzero(mutated):,} of them."
    )
    columns = [
        ("design", legend.of(np.arange(len(X)))),
        ("parents", [listing(f"#{i}" for i in couple) for couple in parents]),
        ("variables mutated", mutated),
        *legend.variable_columns(X),
        *legend.objective_columns(F),
        *([("violation", violation)] if violation.any() else []),
    ]
    return Told("Offspring", sentence, columns)


@narrator
def own_selection(legend: Legend, fitness: Floats, mates: Indices) -> Told:
    sentence = f"The selection rule given picks {count(len(mates), 'mate')}."
    columns = [
        ("design", legend.of(np.arange(len(fitness)))),
        ("fitness", fitness),
        ("picks", np.bincount(mates, minlength=len(fitness))),
    ]
    return Told("Selection", sentence + _picked(legend, mates, len(fitness)), columns)


@narrator
def own_survival(legend: Legend, F: Floats, survivors: Indices) -> Told:
    columns = [*legend.design_columns(F), ("survives", np.isin(np.arange(len(F)), survivors))]
    return Told("Survivors", f"The survival rule given keeps {legend.names(survivors)}.", columns)
