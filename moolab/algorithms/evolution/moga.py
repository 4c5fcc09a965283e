"""MOGA: NSGA-II with controlled elitism, an archive and two stopping rules."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.breeding import known_range
from moolab.algorithms.evolution.nsga2 import NSGA2
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.pareto.archive import update_archive
from moolab.algorithms.pareto.crowding import crowding_terms, thin
from moolab.algorithms.pareto.sorting import fronts, ranks
from moolab.core.inputs import Floats, Indices, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace.words import number

PERCENT = 100
#: So that a sum of quotas that should be whole, but is a hair over, is not rounded up.
ROUNDING_ERROR = 1e-9


@remembering
@dataclass(frozen=True, kw_only=True)
class MOGA(NSGA2):
    """An open method on the outline of Ansys's MOGA (section 4.3.5.5), not the vendor's code.

    It is NSGA-II with controlled elitism (Deb and Goel 2001): each rank has a quota of the places, so
    that some dominated designs live on and keep the population varied. The answer comes from a separate
    archive of at most `pop_size` nondominated designs.

    Args:
        pop_size, initial, crossover, mutation, unique: As in `NSGA2`.
        selection, survival, recompute_crowding, tournament: Likewise.
        reduction: Each rank's quota is this share of the one before. Near 0 it is NSGA-II.
        pareto_percentage: Stop once this much of the population is nondominated, such as 70.
        stability_percentage: Stop once no objective's mean or standard deviation moves in a generation
            by this much of its range in generation 0, such as 2.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("textbook"), MOGA(pareto_percentage=50), seed=1).generations < 20
    True
    """

    reduction: float = 0.3
    pareto_percentage: float | None = None
    stability_percentage: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.reduction, "reduction", 0, 1)
        for name in ("pareto_percentage", "stability_percentage"):
            if getattr(self, name) is not None:
                check_number(getattr(self, name), name, 0, PERCENT)

    def start(self, run: Run) -> State:
        state = super().start(run)
        members = state.population
        archive = update_archive(members[:0], members, self.pop_size)
        return state.but(front=archive, early_range=known_range(members))

    def step(self, state: State, run: Run) -> State:
        parents = state.population
        mates = parents[self.select(state, run)]
        offspring = self.breed(mates, self.pop_size, run)
        everyone = parents + offspring
        rank = ranks(everyone.F, violation=everyone.violation, trace=run.about(everyone))
        survivors = self.survive(everyone, rank, run)  # a quota of each rank
        after = self.standing(everyone[survivors], rank[survivors], run)
        archive = update_archive(state.front, offspring, self.pop_size, run.trace)
        self.test_convergence(state, after, run)
        return after.but(front=archive, early_range=state.early_range)

    def survive(self, everyone: Population, rank: Indices, run: Run) -> Indices:
        if self.survival or everyone.feasible.sum() <= self.pop_size:
            return super().survive(everyone, rank, run)
        # A rank is all feasible or all infeasible, so its first member tells.
        feasible_fronts = [front for front in fronts(rank) if everyone.feasible[front[0]]]
        sizes = np.array([len(front) for front in feasible_fronts])
        quota, taken = quotas(sizes, self.pop_size, self.reduction)
        run.trace.record(narration.controlled_elitism, sizes=sizes, quota=quota, taken=taken)
        survivors = []
        for front, places in zip(feasible_fronts, taken, strict=True):
            if places:  # the guide's niche pressure: within a rank, the least crowded stay
                survivors.append(front[self.roomiest(everyone.F[front], places)])
        return np.concatenate(survivors)

    def roomiest(self, F: Floats, n: int) -> Indices:
        """The `n` least crowded members of one rank."""
        if self.recompute_crowding:
            return thin(F, n)
        crowding = crowding_terms(F).sum(axis=1)
        return np.argsort(-crowding, kind="stable")[:n]

    def test_convergence(self, before: State, after: State, run: Run) -> None:
        """Stop the run if either rule says so."""
        members = after.population
        share = PERCENT * float(np.mean((after.rank == 1) & members.feasible))
        shift = PERCENT * largest_shift(before.population, members, before.early_range)
        if run.trace.on:
            limits = np.array([self.pareto_percentage, self.stability_percentage], dtype=float)
            run.trace.record(narration.convergence, share=share, shift=shift, limits=limits)
        if self.pareto_percentage is not None and share >= self.pareto_percentage:
            run.stop(f"Converged: {number(share)} % of the population is nondominated.")
        elif self.stability_percentage is not None and shift < self.stability_percentage:
            run.stop(
                f"Converged: the objectives' means and deviations moved by {number(shift)} % at most."
            )


def largest_shift(old: Population, new: Population, span: Floats) -> float:
    """How far any objective's mean or deviation has moved, in spans. Inf until all are feasible."""
    if not (old.feasible.all() and new.feasible.all()):
        return np.inf
    of_mean = np.abs(new.F.mean(axis=0) - old.F.mean(axis=0))
    of_deviation = np.abs(new.F.std(axis=0) - old.F.std(axis=0))
    span = np.where(span > 0, span, 1)  # a saved run may hold a 0
    return float((np.maximum(of_mean, of_deviation) / span).max())


def quotas(sizes: Indices, n: int, reduction: float) -> tuple[Floats, Indices]:
    """Each rank's geometric quota of `n` places, and how many it gets."""
    share = reduction ** np.arange(len(sizes), dtype=float)
    quota = share * (n / share.sum())  # Deb and Goel: each is `reduction` times the one before
    allowed = np.ceil(quota.cumsum() - ROUNDING_ERROR)  # for each rank and those before it
    taken = np.zeros(len(sizes), dtype=int)
    for r, size in enumerate(sizes):  # places that a rank cannot fill pass to the next
        taken[r] = min(size, allowed[r] - taken.sum())
    for r, size in enumerate(sizes):  # any that are left go to the best ranks
        taken[r] += min(size - taken[r], n - taken.sum())
    return quota, taken
