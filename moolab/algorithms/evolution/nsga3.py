"""NSGA-III, which replaces crowding distance by niches around reference directions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.pareto.survival import split_by_rank
from moolab.algorithms.simplex import directions_for, weight_table
from moolab.core.inputs import Floats, Indices, settle_numbers, some
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, point


@dataclass(frozen=True, kw_only=True)
class NSGA3(GeneticMethod):
    """NSGA-III (Deb and Jain 2014; Emmerich and Deutz, section 6.3), for many objectives.

    As in NSGA-II, whole ranks survive while they fit. Then every design joins the niche of the
    reference direction nearest to it, and the places left go to the emptiest niches.

    Args:
        pop_size, initial, crossover, mutation, selection, survival: As in `NSGA2`.
        directions: Your own, one to a row, as from `reference_directions`. By default, the finest
            lattice with at most `pop_size` points, with an inner layer if it would be hollow.

    >>> from moolab import get_problem, minimize
    >>> result = minimize(get_problem("dtlz2"), NSGA3(pop_size=92), generations=1, seed=1)
    >>> result.state.directions.shape
    (91, 3)
    """

    directions: Any = None
    selection: Selection | None = None
    survival: Survival | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_numbers(self, "directions")

    def start(self, run: Run) -> State:
        members = self.first_population(run)
        m = members.F.shape[1]
        own = self.directions is not None
        W = (
            weight_table(self.directions, 0, m, "directions")
            if own
            else directions_for(self.pop_size, m)
        )
        blank = State(members, directions=W, ideal=np.full(m, np.inf), extremes=np.empty((0, m)))
        return self.survive(blank, members, run)

    def step(self, state: State, run: Run) -> State:
        parents = state.population
        offspring = self.breed(parents[self.select(parents, run)], self.pop_size, run)
        return self.survive(state, parents + offspring, run)

    def select(self, members: Population, run: Run) -> Indices:
        """At random, except that the less violating of two is preferred."""
        n, violation = self.mates_for(self.pop_size), members.violation
        if self.selection:
            return select_by(
                self.selection, members, [ranks(members.F, violation=violation)], n, run
            )
        a, b = run.rng.integers(len(members), size=(2, n))
        return np.where(violation[b] < violation[a], b, a)

    def survive(self, state: State, everyone: Population, run: Run) -> State:
        if self.survival:
            return state.but(
                population=everyone[survive_by(self.survival, everyone, self.pop_size, run)]
            )
        rank = ranks(everyone.F, violation=everyone.violation, trace=run.about(everyone))
        whole, contested = split_by_rank(rank, self.pop_size)
        rivals = np.concatenate([whole, contested])
        if some(everyone.violation[rivals]):
            return state.but(population=everyone[rivals[: self.pop_size]])

        F = everyone.F.take(rivals, axis=0)
        ideal = np.minimum(state.ideal, F.min(axis=0))
        extremes, unit = normalization(F, rank[rivals] == 1, ideal, state.extremes)
        niche, distance = associate((F - ideal) / unit, state.directions)
        kept = fill_niches(niche, distance, len(whole), self.pop_size, run.rng)
        run.trace.labelled(everyone.ids[rivals]).record(
            niches, F=F, ideal=ideal, unit=unit, niche=niche, distance=distance, safe=len(whole),
            kept=kept, directions=len(state.directions),
        )  # fmt: skip
        return state.but(population=everyone[rivals[kept]], ideal=ideal, extremes=extremes)


def normalization(F: Floats, best: Any, ideal: Floats, earlier: Floats) -> tuple[Floats, Floats]:
    """The extreme point for each axis, and where the plane through them cuts the axes.

    If there is no such plane, or it slopes the wrong way, the `best` rows' own extent is used.
    """
    reach = F.compress(best, axis=0).max(axis=0) - ideal
    if some(reach <= 0):
        whole = F.max(axis=0) - ideal
        reach = np.where(reach > 0, reach, np.where(whole > 0, whole, 1))
    candidates = np.concatenate([earlier, F.compress(best, axis=0)])
    scaled = np.ascontiguousarray(((candidates - ideal) / reach).T)
    off_axis = np.where(
        scaled < 1e-3, 0, scaled
    )  # else a poor design wins by lying right on an axis
    weights = np.where(np.eye(len(ideal)), 1, 1e6)
    chosen = (weights[:, :, None] * off_axis).max(axis=1).argmin(axis=1)
    try:
        slopes = np.linalg.solve(scaled[:, chosen].T, np.ones(len(ideal)))
    except np.linalg.LinAlgError:
        return candidates[chosen], reach
    sound = slopes.min() > 0.1 and slopes.max() < 1e6
    return candidates[chosen], reach / slopes if sound else reach


def associate(points: Floats, directions: Floats) -> tuple[Indices, Floats]:
    """For each point, the direction whose line passes nearest, and how near."""
    lines = directions / np.sqrt((directions**2).sum(axis=1, keepdims=True))
    niche = (points @ lines.T).argmax(axis=1)
    line = lines.take(niche, axis=0)
    across = points - np.einsum("ij,ij->i", points, line)[:, None] * line
    return niche, np.sqrt(np.einsum("ij,ij->i", across, across))


def fill_niches(
    niche: Indices, distance: Floats, safe: int, n: int, rng: np.random.Generator
) -> Indices:
    """The first `safe` rows, and others up to `n`: always one from the niche with the fewest so far.

    An empty niche takes its nearest candidate, any other a random one. So each candidate can be given
    its turn in advance: the number that its niche will hold by then.
    """
    held = np.bincount(niche[:safe], minlength=niche.max() + 1)
    niche, distance = niche[safe:], distance[safe:]
    by_distance = np.lexsort((distance, niche))
    nearest = np.zeros(len(niche), dtype=bool)
    nearest[by_distance[np.searchsorted(niche[by_distance], niche)]] = True
    luck, tie = rng.random((2, len(niche)))
    queue = np.lexsort((luck - (nearest & (held[niche] == 0)), niche))
    turn = np.empty(len(niche))
    turn[queue] = (
        held[niche[queue]] + np.arange(len(queue)) - np.searchsorted(niche[queue], niche[queue])
    )
    return np.concatenate([np.arange(safe), safe + (turn + tie).argsort()[: n - safe]])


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
