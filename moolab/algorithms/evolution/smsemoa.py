"""SMS-EMOA, which selects by hypervolume."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.indicators.volume import contributions
from moolab.algorithms.pareto.sorting import pareto_ranks, ranks
from moolab.core.inputs import Floats, Indices, as_vector, settle_numbers, some
from moolab.core.population import Population
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, listing


class Discard(NamedTuple):
    row: int
    rivals: int  #: how many share the worst rank; 0 if violation decided
    contribution: float = np.nan


@dataclass(frozen=True, kw_only=True)
class SMSEMOA(GeneticMethod):
    """SMS-EMOA (Emmerich, Beume and Naujoks 2005; Emmerich and Deutz, section 6.2).

    One child of random parents joins the population, and the member of the worst rank that
    contributes least hypervolume leaves it: a (μ + 1) scheme. A generation is `pop_size` such turns.
    Contributions are cheap for two or three objectives, and very costly beyond five.

    Args:
        pop_size, initial, crossover, mutation, selection, survival: As in `NSGA2`.
        reference: A fixed reference point, for which the hypervolume then never falls. By default
            it lies one range beyond the worst rank's worst values, which protects the ends.
        generational: Make all the children at once, so that they can be evaluated side by side,
            and then discard one at a time.

    >>> from moolab import get_problem, minimize
    >>> len(minimize(get_problem("textbook"), SMSEMOA(pop_size=10), generations=30, seed=1).F)
    10
    """

    reference: Any = None
    generational: bool = False
    selection: Selection | None = None
    survival: Survival | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_numbers(self, "reference")

    def start(self, run: Run) -> Population:
        return self.first_population(run)

    def step(self, parents: Population, run: Run) -> Population:
        mu, ref = self.pop_size, self.fixed_reference(run)
        run.reserve(mu)
        if self.generational:
            offspring = self.breed(parents[self.select(parents, self.mates_for(mu), run)], mu, run)
            return self.reduce(parents + offspring, ref, run)

        breed, couples = self.breeder(mu, run), self.select(parents, mu * self.n_parents, run)
        pool, turns = parents + parents[:1], []  # the last row is for each child in turn
        for i, mates in enumerate(couples.reshape(mu, -1)):
            child = run.evaluate(breed(i, pool.X.take(mates, axis=0))[None])
            pool.put(mu, child)
            loser = self.choose_loser(pool, ref, run)
            if run.trace.on:
                turns.append((child, pool.ids[mates], pool.ids[loser.row], *loser[1:]))
            pool.put(loser.row, child)
        if run.trace.on:
            children, *columns = zip(*turns, strict=True)
            born = Population.join(list(children))
            names = ("parents", "discarded", "rivals", "contribution")
            run.about(born).record(steady_turns, F=born.F, **dict(zip(names, columns, strict=True)))
            self.show_contributions(pool[:mu], ref, run)
        return pool[:mu]

    def select(self, members: Population, n: int, run: Run) -> Indices:
        if self.selection:
            return select_by(
                self.selection, members, [ranks(members.F, violation=members.violation)], n, run
            )
        return run.rng.integers(len(members), size=n)

    def choose_loser(self, pool: Population, ref: Floats | None, run: Run) -> Discard:
        if not self.survival:
            return least_valuable(pool.F, pool.violation, ref)
        kept = survive_by(self.survival, pool, len(pool) - 1, run, record=False)
        return Discard(int(np.setdiff1d(np.arange(len(pool)), kept)[0]), -1)

    def reduce(self, everyone: Population, ref: Floats | None, run: Run) -> Population:
        if self.survival:
            return everyone[survive_by(self.survival, everyone, self.pop_size, run)]
        left, losers = np.arange(len(everyone)), []
        while len(left) > self.pop_size:
            loser = least_valuable(everyone.F.take(left, axis=0), everyone.violation[left], ref)
            losers.append(loser._replace(row=left[loser.row]))
            left = np.delete(left, loser.row)
        run.about(everyone).record(discards, F=everyone.F, losers=losers)
        self.show_contributions(everyone[left], ref, run)
        return everyone[left]

    def fixed_reference(self, run: Run) -> Floats | None:
        if self.reference is None:
            return None
        return as_vector(self.reference, "reference", run.problem.n_obj) * run.problem.signs

    def show_contributions(self, members: Population, ref: Floats | None, run: Run) -> None:
        if run.trace.on and members.feasible.any():
            front = members[ranks(members.F, violation=members.violation) == 1]
            run.about(front).record(front_contributions, F=front.F, ref=ref)


def least_valuable(F: Floats, violation: Floats, ref: Floats | None = None) -> Discard:
    """The most violating row, or else the least contributor of the worst rank."""
    if some(violation):
        return Discard(int(violation.argmax()), 0)
    rank = pareto_ranks(F)
    worst = (rank == rank[rank.argmax()]).nonzero()[0]
    if len(worst) == 1:
        return Discard(worst[0], 1)
    lost = shares(F.take(worst, axis=0), ref)
    least = lost.argmin()
    return Discard(worst[least], len(worst), lost[least])


def shares(front: Floats, ref: Floats | None) -> Floats:
    """The hypervolume contributions within one rank.

    A row that does not beat `ref` has none, so to order such rows it gets minus its excess.
    """
    if ref is not None and some(outside := np.any(front >= ref, axis=1)):
        excess = ((front - ref) / (np.ptp(front, axis=0) + 1e-300)).max(axis=1)
        return np.where(outside, -excess, np.inf)
    if front.shape[1] != 2:
        worst, span = front.max(axis=0), np.ptp(front, axis=0)
        return contributions(
            front, worst + np.where(span > 0, span, np.abs(worst) + 1) if ref is None else ref
        )
    order = front[:, 0].argsort()
    f1, f2 = front.T.take(order, axis=1)
    right, top = (2 * f1[-1] - f1[0], 2 * f2[0] - f2[-1]) if ref is None else ref
    lost = np.empty(len(front))  # each row's own rectangle, bounded by its two neighbours
    lost[order] = (np.concatenate([f1[1:], [right]]) - f1) * (np.concatenate([[top], f2[:-1]]) - f2)
    return lost


def _reasons(rivals: Any) -> list[str]:
    words = {-1: "the survival rule given", 0: "most violating", 1: "alone in the worst rank"}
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
        ("parents", [listing(f"#{i}" for i in couple) for couple in parents]),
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
    lost[inside] = shares(F[inside], ref) if inside.any() else 0
    sentence = f"Of {len(F):,} in rank 1, {legend.name(int(lost.argmin()))} contributes least."
    return Told("Contributions", sentence, [*legend.design_columns(F), ("contribution", lost)])
