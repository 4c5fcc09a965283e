"""SMS-EMOA, which selects by hypervolume."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.discarding import BY_OWN_RULE, Discard, least_valuable
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.recording import record_contributions, record_discards, record_turn
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.pareto.sorting import ranks
from moolab.core.inputs import Floats, Indices, as_vector, settle_numbers
from moolab.core.population import Population
from moolab.run.context import Run


@remembering
@dataclass(frozen=True, kw_only=True)
class SMSEMOA(GeneticMethod):
    """SMS-EMOA (Emmerich, Beume and Naujoks 2005; Emmerich and Deutz, section 6.2).

    One child of random parents joins the population, and the member of the worst rank that
    contributes least hypervolume leaves it: a (μ + 1) scheme. A generation is `pop_size` such turns.
    Contributions are cheap for two or three objectives, and very costly beyond five.

    Args:
        pop_size, initial, crossover, mutation, unique, selection, survival: As in `NSGA2`.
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
        run.reserve(mu)  # begin only if the budget can pay for a whole generation
        if self.generational:
            mates = parents[self.select(parents, self.mates_for(mu), run)]
            return self.reduce(parents + self.breed(mates, mu, run), ref, run)

        members = parents.copy()
        breeder = self.breeder(mu, run)
        couples = self.select(members, mu * self.n_parents, run).reshape(mu, self.n_parents)
        child_of = breeder.child_maker(members, couples)  # of whoever is in those rows by then
        for turn in range(mu):
            child = self.evaluated(child_of(turn), run)  # cross two members, mutate, evaluate
            everyone = members + child
            loser = self.choose_loser(everyone, ref, run)  # the worst rank's least contributor
            record_turn(run, child, everyone, couples[turn], loser.row, why=loser)
            if loser.row < mu:  # a member, and not the child itself
                members.put(loser.row, child)
        record_discards(run)
        record_contributions(run, members, ref)
        return members

    def select(self, members: Population, n: int, run: Run) -> Indices:
        """`n` mates, at random."""
        if self.selection:
            rank = ranks(members.F, violation=members.violation)
            return select_by(self.selection, members, [rank], n, run)
        return run.rng.integers(len(members), size=n)

    def choose_loser(self, pool: Population, ref: Floats | None, run: Run) -> Discard:
        if self.survival:
            kept = survive_by(self.survival, pool, len(pool) - 1, run, record=False)
            (left_out,) = np.setdiff1d(np.arange(len(pool)), kept)
            return Discard(int(left_out), rivals=BY_OWN_RULE)
        return least_valuable(pool.F, pool.violation, ref)

    def reduce(self, everyone: Population, ref: Floats | None, run: Run) -> Population:
        """The `pop_size` that are left after discarding the least valuable, again and again."""
        if self.survival:
            return everyone[survive_by(self.survival, everyone, self.pop_size, run)]
        left, losers = np.arange(len(everyone)), []
        while len(left) > self.pop_size:
            loser = least_valuable(everyone.F[left], everyone.violation[left], ref)
            losers.append(loser._replace(row=left[loser.row]))
            left = np.delete(left, loser.row)
        run.about(everyone).record(narration.discards, F=everyone.F, losers=losers)
        record_contributions(run, everyone[left], ref)
        return everyone[left]

    def fixed_reference(self, run: Run) -> Floats | None:
        """The setting `reference`, for minimized objectives."""
        if self.reference is None:
            return None
        return as_vector(self.reference, "reference", run.problem.n_obj) * run.problem.signs
