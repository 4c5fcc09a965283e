"""The sentences and tables for the steps that the operators and the methods record."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.evolution.discarding import BY_OWN_RULE, BY_VIOLATION, contributions_in_rank
from moolab.core.inputs import Floats, Indices
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, count, listing, number, point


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


def _couples(parents: Indices) -> list[str]:
    return [listing(f"#{i}" for i in couple) for couple in parents]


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
    legend: Legend,
    rank: Floats,
    crowding: Floats,
    a: Indices,
    b: Indices,
    winners: Indices,
    beaten: Any = None,
) -> Told:
    """With `beaten`, dominance came first in place of rank, and decided those tournaments."""
    first, decided = ("rank", rank[a] != rank[b]) if beaten is None else ("dominance", beaten)
    why = np.select([decided, crowding[a] != crowding[b]], [first, "crowding"], "draw")
    by_first, by_crowding, drawn = (int((why == w).sum()) for w in (first, "crowding", "draw"))
    sentence = (
        f"Of {count(len(a), 'tournament')}, {first} decides {by_first:,}, crowding {by_crowding:,}, "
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


def _marked(X: Indices, stretches: Indices) -> list[str]:
    """Each permutation as text, with its stretch in brackets."""
    texts = []
    for x, (start, stop) in zip(X, stretches, strict=True):
        before, inside, after = (" ".join(map(str, part)) for part in np.split(x, [start, stop]))
        texts.append(f"{before} [{inside}] {after}".strip() if inside else after)
    return texts


@narrator
def order_crossover(
    legend: Legend, A: Indices, B: Indices, stretches: Indices, C: Indices, D: Indices
) -> Told:
    crossed = np.ptp(stretches, axis=1) < A.shape[1]
    sentence = (
        f"{crossed.sum():,} of {count(len(A), 'pair')} crossed. A child keeps its own parent's "
        "stretch in brackets. The other items follow it, round the end, in the order in which the "
        "other parent has them from there on."
    )
    tables = {"parent 1": A, "parent 2": B, "child 1": C, "child 2": D}
    columns = [(name, _marked(X, stretches)) for name, X in tables.items()]
    return Told("Order crossover", sentence, [("pair", np.arange(len(A))), *columns])


@narrator
def inversion(legend: Legend, X: Indices, stretches: Indices, mutated: Indices) -> Told:
    n = np.count_nonzero(np.ptp(stretches, axis=1))
    sentence = (
        f"In {n:,} of {count(len(X), 'child', 'children')}, the stretch in brackets is reversed."
    )
    columns = [("before", _marked(X, stretches)), ("after", _marked(mutated, stretches))]
    return Told("Inversion", sentence, [("child", np.arange(len(X))), *columns])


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
        ("parents", _couples(parents)),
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


# SMS-EMOA


def _reasons(rivals: Any) -> list[str]:
    words = {
        BY_OWN_RULE: "the survival rule given",
        BY_VIOLATION: "most violating",
        1: "alone in the worst rank",
    }
    return [words.get(int(n), f"least of {int(n)} in the worst rank") for n in rivals]


@narrator
def steady_turns(
    legend: Legend,
    F: Floats,
    parents: Indices,
    discarded: Indices,
    rivals: Indices,
    contribution: Floats,
) -> Told:
    at_once = int((discarded == legend.of(np.arange(len(F)))).sum())
    sentence = (
        f"In {count(len(F), 'turn')}, {len(F) - at_once:,} children displace a member and {at_once:,} "
        f"are discarded at once. Contributions decide {(rivals > 1).sum():,} of the turns."
    )
    columns = [
        *legend.design_columns(F),
        ("parents", _couples(parents)),
        ("discarded", discarded),
        ("its contribution", np.maximum(contribution, 0)),
        ("why", _reasons(rivals)),
    ]
    return Told("Turns", sentence, columns)


@narrator
def discards(legend: Legend, F: Floats, losers: Floats) -> Told:
    rows = losers[:, 0].astype(int)
    columns = [
        ("discarded", legend.of(rows)),
        *legend.objective_columns(F[rows]),
        ("its contribution", np.maximum(losers[:, 2], 0)),
        ("why", _reasons(losers[:, 1])),
    ]
    return Told(
        "Discards", f"{len(rows):,} of {count(len(F), 'design')} go, one at a time.", columns
    )


@narrator
def front_contributions(legend: Legend, F: Floats, ref: Floats | None) -> Told:
    inside = np.ones(len(F), dtype=bool) if ref is None else np.all(ref > F, axis=1)
    lost = np.zeros(len(F))
    lost[inside] = contributions_in_rank(F[inside], ref) if inside.any() else 0
    sentence = f"Of {len(F):,} in rank 1, {legend.name(int(lost.argmin()))} contributes least."
    return Told("Contributions", sentence, [*legend.design_columns(F), ("contribution", lost)])


# MOEA/D


@narrator
def neighbourhoods(legend: Legend, weights: Floats, near: Indices) -> Told:
    sentence = (
        f"There are {count(len(weights), 'subproblem')}. The neighbours of each are the "
        f"{near.shape[1]} with the nearest weights, itself included."
    )
    columns = [
        ("subproblem", np.arange(len(weights))),
        ("weights", list(map(point, weights))),
        ("neighbours", [listing(np.sort(row), 8) for row in near]),
    ]
    return Told("Neighbourhoods", sentence, columns)


@narrator
def replacements(
    legend: Legend, F: Floats, order: Indices, parents: Indices, near: Indices, replaced: Any
) -> Told:
    wins = replaced.sum(axis=1)
    sentence = (
        f"{np.count_nonzero(wins):,} of {count(len(F), 'child', 'children')} beat a neighbour, and "
        f"make {count(wins.sum(), 'replacement')} in all."
    )
    columns = [
        *legend.design_columns(F),
        ("for subproblem", order),
        ("parents", _couples(parents)),
        (
            "takes over",
            [listing(np.sort(row[won]), 8) for row, won in zip(near, replaced, strict=True)],
        ),
    ]
    return Told("Replacements", sentence, columns)


@narrator
def subproblems(
    legend: Legend, F: Floats, weights: Floats, value: Floats, ideal: Floats, unit: Floats
) -> Told:
    sentence = (
        f"Values count from the ideal point {point(legend.own(ideal))}, in units of {point(unit)}."
    )
    columns = [
        ("subproblem", np.arange(len(F))),
        ("weights", list(map(point, weights))),
        *legend.design_columns(F),
        ("value", value),
    ]
    return Told("Subproblems", sentence, columns)


# NSGA-III


@narrator
def niches(
    legend: Legend,
    F: Floats,
    ideal: Floats,
    unit: Floats,
    niche: Indices,
    distance: Floats,
    safe: int,
    kept: Indices,
    directions: int,
) -> Told:
    rows = np.arange(len(F))
    stays, held = np.isin(rows, kept), np.bincount(niche[:safe], minlength=directions)
    sentence = (
        f"Objectives are measured from {point(legend.own(ideal))} in units of {point(unit)}. Whole ranks "
        f"take {safe:,} of {count(len(kept), 'place')}, and the emptiest niches get the rest. "
        f"{len(set(niche[kept])):,} of {count(directions, 'niche')} end up filled."
    )
    columns = [
        *legend.design_columns(F),
        ("niche", niche),
        ("distance from its line", distance),
        ("already in that niche", held[niche]),
        ("survives", stays),
        (
            "why",
            np.select(
                [rows < safe, stays],
                ["its whole rank fits", "its niche needed one"],
                "its niche had enough",
            ),
        ),
    ]
    return Told("Niches", sentence, columns)


# MOPSO


@narrator
def flight(
    legend: Legend,
    F: Floats,
    before: Floats,
    leader: Indices,
    own_best: Indices,
    velocity: Floats,
    width: Floats,
    improved: np.ndarray,
) -> Told:
    speed = np.abs(velocity / np.where(width > 0, width, 1)).max(axis=1)
    sentence = (
        f"The particles follow {count(len(set(leader)), 'different leader')}, at a median speed of "
        f"{number(np.median(speed))} ranges a step. {improved.sum():,} of {len(F):,} land somewhere that "
        "their own best does not beat, which becomes their new best."
    )
    columns = [
        ("particle", np.arange(len(F))),
        ("its best", own_best),
        ("leader", leader),
        ("velocity", [point(v, 3) for v in velocity]),
        *legend.design_columns(F),
        ("new best", improved),
    ]
    return Told("Flight", sentence, columns)


# MOGA


@narrator
def controlled_elitism(legend: Legend, sizes: Indices, quota: Floats, taken: Indices) -> Told:
    plain = np.minimum(sizes, np.maximum(taken.sum() - sizes.cumsum() + sizes, 0))
    sentence = (
        f"Rank 1 gets {taken[0]:,} of {count(taken.sum(), 'place')}. The quotas keep "
        f"{count(np.maximum(taken - plain, 0).sum(), 'design')} that NSGA-II would have dropped."
    )
    columns = [
        ("rank", np.arange(len(sizes)) + 1),
        ("size", sizes),
        ("quota", quota),
        ("places", taken),
        ("in NSGA-II", plain),
    ]
    return Told("Controlled elitism", sentence, columns)


@narrator
def convergence(legend: Legend, share: float, shift: float, limits: Floats) -> Told:
    sentence = f"{number(share)} % of the population is nondominated"
    sentence += (
        f", and its statistics moved by {number(shift)} % at most." if shift < np.inf else "."
    )
    columns = [
        ("rule", ["Pareto percentage", "stability percentage"]),
        ("now", [share, shift]),
        ("stops at", ["off" if np.isnan(limit) else number(limit) for limit in limits]),
    ]
    return Told("Convergence", sentence, columns)


# Darwin


@narrator
def penalties(legend: Legend, F: Floats, violation: Floats, price: Floats) -> Told:
    rows = np.flatnonzero((violation > 0) & np.isfinite(violation))
    if not len(rows):
        return Told("Penalties", "No design violates a constraint, so there is no penalty.")
    penalized = legend.objective_columns(F[rows] + violation[rows, None] * price)
    columns = [
        ("design", legend.of(rows)),
        *legend.objective_columns(F[rows]),
        ("violation", violation[rows]),
        *((f"penalized {name}", column) for name, column in penalized),
    ]
    sentence = (
        f"{len(rows):,} of {count(len(F), 'design')} pay {point(price)} for each unit of violation."
    )
    return Told("Penalties", sentence, columns)


@narrator
def elite_and_offspring(legend: Legend, order: Indices, survivors: Indices, elite: int) -> Told:
    is_parent, stays = order < len(survivors), np.isin(order, survivors)
    sentence = (
        f"The best {elite:,} are the elite, {count(is_parent[:elite].sum(), 'parent')} among them. "
        f"The other {count(len(survivors) - elite, 'place')} go to offspring alone."
    )
    columns = [
        ("design", legend.of(order)),
        ("place", np.arange(len(order)) + 1),
        ("is", np.where(is_parent, "parent", "offspring")),
        ("survives", stays),
    ]
    return Told("Survivors", sentence, columns)
