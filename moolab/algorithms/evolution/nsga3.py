"""NSGA-III, which replaces crowding distance by niches around reference directions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.recording import record_niches
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.pareto.survival import split_by_rank
from moolab.algorithms.simplex import directions_for, weight_table
from moolab.core.inputs import Floats, Indices, Mask, settle_numbers, some
from moolab.core.population import Population, State
from moolab.run.context import Run

#: In the search for an axis's extreme point, how much more the other objectives weigh.
OFF_AXIS_WEIGHT = 1e6
#: There, less than this share of the extent counts as 0. Else a poor design wins by lying right on an axis.
ON_AXIS = 1e-3
#: A plane is believed if, on every axis, the front's extent over the intercept lies between these.
LEAST_SLOPE, MOST_SLOPE = 0.1, 1e6


@remembering
@dataclass(frozen=True, kw_only=True)
class NSGA3(GeneticMethod):
    """NSGA-III (Deb and Jain 2014; Emmerich and Deutz, section 6.3), for many objectives.

    As in NSGA-II, whole ranks survive while they fit. Then every design joins the niche of the
    reference direction nearest to it, and the places left go to the emptiest niches.

    Args:
        pop_size, initial, crossover, mutation, unique, selection, survival: As in `NSGA2`.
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
        if self.directions is None:
            W = directions_for(self.pop_size, m)
        else:
            W = weight_table(self.directions, 0, m, "directions")
        blank = State(members, directions=W, ideal=np.full(m, np.inf), extremes=np.empty((0, m)))
        return self.survive(blank, members, run)

    def step(self, state: State, run: Run) -> State:
        parents = state.population
        mates = parents[self.select(parents, run)]
        offspring = self.breed(mates, self.pop_size, run)
        return self.survive(state, parents + offspring, run)

    def select(self, members: Population, run: Run) -> Indices:
        """At random, except that the less violating of two is preferred."""
        n, violation = self.mates_for(self.pop_size), members.violation
        if self.selection:
            rank = ranks(members.F, violation=violation)
            return select_by(self.selection, members, [rank], n, run)
        a, b = run.rng.integers(len(members), size=(2, n))
        return np.where(violation[b] < violation[a], b, a)

    def survive(self, state: State, everyone: Population, run: Run) -> State:
        """Deb and Jain's algorithm 1: sort, normalize, associate, and fill the niches."""
        n = self.pop_size
        if self.survival:
            return state.but(population=everyone[survive_by(self.survival, everyone, n, run)])
        rank = ranks(everyone.F, violation=everyone.violation, trace=run.about(everyone))
        admitted, contested = split_by_rank(rank, n)
        rows = np.concatenate([admitted, contested])
        rivals = everyone[rows]  # the paper's S: the ranks up to the one that does not fit
        if some(rivals.violation):  # too few are feasible, so violation has decided
            return state.but(population=rivals[:n])

        ideal = np.minimum(state.ideal, rivals.F.min(axis=0))
        extremes, intercepts = normalization(rivals.F, rank[rows] == 1, ideal, state.extremes)
        niche, distance = associate((rivals.F - ideal) / intercepts, state.directions)
        kept = fill_niches(niche, distance, len(admitted), n, run.rng)
        after = state.but(population=rivals[kept], ideal=ideal, extremes=extremes)
        record_niches(run, rivals, after, intercepts, niche, distance, len(admitted), kept)
        return after


def normalization(F: Floats, best: Mask, ideal: Floats, earlier: Floats) -> tuple[Floats, Floats]:
    """The extreme point for each axis, and where the plane through them cuts the axes (algorithm 2).

    Unlike the paper, it seeks the extremes only among the `best` rows and the `earlier` extremes,
    and first scales the objectives by their extents, so that units do not matter.
    """
    front = F[best]
    reach = extent(front, F, ideal)
    candidates = np.concatenate([earlier, front])
    scaled = (candidates - ideal) / reach
    extreme = extreme_rows(scaled)
    return candidates[extreme], reach / plane_through(scaled[extreme])


def extent(front: Floats, F: Floats, ideal: Floats) -> Floats:
    """How far the front reaches beyond the ideal point. Where that is 0, how far `F` does, or 1."""
    reach = front.max(axis=0) - ideal
    if some(reach <= 0):
        whole = F.max(axis=0) - ideal
        reach = np.where(reach > 0, reach, np.where(whole > 0, whole, 1))
    return reach


def extreme_rows(points: Floats) -> list[int]:
    """For each axis, the point with the least achievement scalarizing function along it."""
    objectives = np.where(points < ON_AXIS, 0, points).T.copy()  # a row for each objective
    weights = np.where(np.eye(len(objectives)), 1, OFF_AXIS_WEIGHT)  # a row for each axis
    # The paper divides by a weight of 1e-6 off the axis, which is to multiply by 1e6.
    return [(w[:, None] * objectives).max(axis=0).argmin() for w in weights]


def plane_through(points: Floats) -> Floats:
    """The slopes a of the plane a · f = 1 through the points, which cuts the axes at 1 / a.

    They are all 1 if there is no such plane, or if it is not to be believed.
    """
    ones = np.ones(len(points))
    try:
        slopes: Any = np.linalg.solve(points, ones)
    except np.linalg.LinAlgError:
        return ones
    return slopes if slopes.min() > LEAST_SLOPE and slopes.max() < MOST_SLOPE else ones


def associate(points: Floats, directions: Floats) -> tuple[Indices, Floats]:
    """For each point, the direction whose line passes nearest, and how near (algorithm 3)."""
    lines = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    # across² = |point|² − along², so the line with the longest projection is the nearest.
    niche = (points @ lines.T).argmax(axis=1)
    line = lines[niche]
    along = dot_by_row(points, line)
    across = points - along[:, None] * line
    return niche, np.sqrt(dot_by_row(across, across))


def dot_by_row(A: Floats, B: Floats) -> Floats:
    return np.einsum("ij,ij->i", A, B)


def fill_niches(
    niche: Indices, distance: Floats, n_admitted: int, n: int, rng: np.random.Generator
) -> Indices:
    """The first `n_admitted` rows, and others up to `n`, from the emptiest niches (algorithm 4)."""
    kept = np.arange(n_admitted)
    waiting = np.arange(len(niche)) >= n_admitted
    lot_within_niche, lot_between_niches = np.zeros((2, len(niche)))
    lot_within_niche[waiting], lot_between_niches[waiting] = rng.random((2, waiting.sum()))
    # The paper serves one emptiest niche at a time. That niche is then no longer among the
    # emptiest, so serving them all in a round, in a random order, comes to the same.
    while len(kept) < min(n, len(niche)):
        rho = np.bincount(niche[kept], minlength=niche.max() + 1)  # each niche's count
        rho_of_row = rho[niche]
        fewest = rho_of_row[waiting].min()  # a niche with nobody waiting has dropped out
        (candidates,) = np.nonzero(waiting & (rho_of_row == fewest))
        # An empty niche takes its nearest candidate, and any other a random one.
        taken = least_of_each_niche(
            candidates, niche, distance if fewest == 0 else lot_within_niche
        )
        kept = np.concatenate([kept, taken[lot_between_niches[taken].argsort()]])
        waiting[taken] = False
    return kept[:n]


def least_of_each_niche(rows: Indices, niche: Indices, value: Floats) -> Indices:
    """Of these rows, the one with the least value in each niche."""
    rows = rows[value[rows].argsort(kind="stable")]
    _, first = np.unique(niche[rows], return_index=True)
    return rows[first]
