"""MOGA: NSGA-II with controlled elitism, an archive and two stopping rules."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from moolab.algorithms.evolution.nsga2 import NSGA2
from moolab.algorithms.pareto.archive import update_archive
from moolab.algorithms.pareto.crowding import crowding_terms, thin
from moolab.algorithms.pareto.sorting import fronts, ranks
from moolab.core.inputs import Floats, Indices, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, number


@dataclass(frozen=True, kw_only=True)
class MOGA(NSGA2):
    """An open method on the outline of Ansys's MOGA (section 4.3.5.5), not the vendor's code.

    It is NSGA-II with controlled elitism (Deb and Goel 2001): each rank has a quota of the places, so
    that some dominated designs live on and keep the population varied. The answer comes from a separate
    archive of at most `pop_size` nondominated designs.

    Args:
        pop_size, initial, crossover, mutation, selection, survival, recompute_crowding: As in `NSGA2`.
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
                check_number(getattr(self, name), name, 0, 100)

    def start(self, run: Run) -> State:
        state = super().start(run)
        members = state.population
        known = members.F[np.isfinite(members.violation)]
        early_range = np.ptp(known, axis=0) if len(known) else np.zeros(members.F.shape[1])
        return state.but(
            front=update_archive(members[:0], members, self.pop_size), early_range=early_range
        )

    def step(self, state: State, run: Run) -> State:
        parents = state.population
        offspring = self.breed(parents[self.select(state, run)], self.pop_size, run)
        everyone = parents + offspring
        rank = ranks(everyone.F, violation=everyone.violation, trace=run.about(everyone))
        survivors = self.survive(everyone, rank, run)
        after = self.standing(everyone[survivors], rank[survivors], run)
        archive = update_archive(state.front, offspring, self.pop_size, run.trace)
        self.test_convergence(state, after, run)
        return after.but(front=archive, early_range=state.early_range)

    def survive(self, everyone: Population, rank: Indices, run: Run) -> Indices:
        if self.survival or everyone.feasible.sum() <= self.pop_size:
            return super().survive(everyone, rank, run)
        groups = [front for front in fronts(rank) if everyone.feasible[front[0]]]
        sizes = np.array([len(front) for front in groups])
        quota, taken = quotas(sizes, self.pop_size, self.reduction)
        run.trace.record(controlled_elitism, sizes=sizes, quota=quota, taken=taken)
        return np.concatenate(
            [
                front[self.roomiest(everyone.F[front], n)]
                for front, n in zip(groups, taken, strict=True)
                if n
            ]
        )

    def roomiest(self, F: Floats, n: int) -> Indices:
        if self.recompute_crowding:
            return thin(F, n)
        return (-crowding_terms(F).sum(axis=1)).argsort(kind="stable")[:n]

    def test_convergence(self, before: State, after: State, run: Run) -> None:
        members = after.population
        share, shift = 100 * float(np.mean((after.rank == 1) & members.feasible)), np.inf
        if members.feasible.all() and before.population.feasible.all():
            old, new = ([F.mean(axis=0), F.std(axis=0)] for F in (before.population.F, members.F))
            moved = np.abs(np.subtract(new, old)) / np.where(
                before.early_range > 0, before.early_range, 1
            )
            shift = 100 * float(moved.max())
        limits = [self.pareto_percentage, self.stability_percentage]
        run.trace.record(
            convergence, share=share, shift=shift, limits=np.array(limits, dtype=float)
        )
        if self.pareto_percentage is not None and share >= self.pareto_percentage:
            run.stop(f"Converged: {number(share)} % of the population is nondominated.")
        elif self.stability_percentage is not None and shift < self.stability_percentage:
            run.stop(
                f"Converged: the objectives' means and deviations moved by {number(shift)} % at most."
            )


def quotas(sizes: Indices, n: int, reduction: float) -> tuple[Floats, Indices]:
    """Each rank's geometric quota of `n` places, and how many it gets.

    Places that a rank cannot fill pass to the next. Any left at the end go to the best ranks.
    """
    quota = reduction ** np.arange(len(sizes), dtype=float)
    quota *= n / quota.sum()
    taken = np.zeros(len(sizes), dtype=np.intp)
    for r, allowed in enumerate(np.ceil(quota.cumsum() - 1e-9)):
        taken[r] = min(sizes[r], allowed - taken.sum())
    for r in range(len(sizes)):
        taken[r] += min(sizes[r] - taken[r], n - taken.sum())
    return quota, taken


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
