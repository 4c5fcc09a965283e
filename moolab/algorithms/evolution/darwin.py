"""An elitist genetic algorithm that handles constraints by penalties."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.selection import rank_fitness, stochastic_universal_sampling
from moolab.algorithms.pareto.archive import update_archive
from moolab.algorithms.pareto.crowding import crowding_by_rank
from moolab.algorithms.pareto.sorting import ranks
from moolab.core.inputs import Floats, Indices, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, point


@dataclass(frozen=True, kw_only=True)
class Darwin(GeneticMethod):
    """An open method on the outline of Ansys's Darwin (section 4.3.5.2), not the vendor's code.

    A violation makes every objective worse by a penalty, so a slightly infeasible design can still be a
    good parent. Designs are ordered by rank and crowding on those penalized objectives. The elite of
    parents and offspring survives, and the best other offspring fill up. The answer comes from an
    archive of at most `pop_size` feasible designs.

    Args:
        pop_size, initial, crossover, mutation, selection, survival: As in `NSGA2`.
        penalty: How many of generation 0's ranges a typical violation adds to each objective. If it is
            too small, the population settles outside the feasible region.
        elite: The share of the places for which parents may compete.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("knapsack"), Darwin(pop_size=20), generations=20, seed=1).success
    True
    """

    penalty: float = 10.0
    elite: float = 0.5
    selection: Selection | None = None
    survival: Survival | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.penalty, "penalty", 0, 1e100)
        check_number(self.elite, "elite", 0, 1)

    def start(self, run: Run) -> State:
        members = self.first_population(run)
        known = members.F[np.isfinite(members.violation)]
        span = np.ptp(known, axis=0) if len(known) else np.zeros(members.F.shape[1])
        state = State(members, span=np.where(span > 0, span, 1), typical=typical_violation(members))
        order = ordered(self.penalized(members, state, run))
        return state.but(
            population=members[order], front=update_archive(members[:0], members, self.pop_size)
        )

    def step(self, state: State, run: Run) -> State:
        parents = state.population  # best first
        offspring = self.breed(parents[self.select(parents, run)], self.pop_size, run)
        state = state.but(typical=state.typical or typical_violation(offspring))
        everyone = parents + offspring
        survivors = self.survive(self.penalized(everyone, state, run), run)
        archive = update_archive(state.front, offspring, self.pop_size, run.trace)
        return state.but(population=everyone[survivors], front=archive)

    def penalized(self, members: Population, state: State, run: Run) -> Population:
        """The members with their penalties added. Only a failed evaluation still counts as infeasible."""
        failed = np.isinf(members.violation)
        price = self.penalty * state.span / (state.typical or 1)
        F = members.F + np.where(failed, 0, members.violation)[:, None] * price
        run.about(members).record(penalties, F=members.F, violation=members.violation, price=price)
        return replace(members, F=F, violation=np.where(failed, np.inf, 0))

    def select(self, parents: Population, run: Run) -> Indices:
        place, n = np.arange(len(parents)), self.mates_for(self.pop_size)
        if self.selection:
            return select_by(self.selection, parents, [place], n, run)
        return stochastic_universal_sampling(
            rank_fitness(place), n, run.rng, trace=run.about(parents)
        )

    def survive(self, everyone: Population, run: Run) -> Indices:
        order = ordered(everyone)
        if self.survival:
            return order[np.isin(order, survive_by(self.survival, everyone, self.pop_size, run))]
        elite = int(np.ceil(self.elite * self.pop_size))
        eligible = (np.arange(len(order)) < elite) | (order >= self.pop_size)
        survivors = order[eligible][: self.pop_size]
        run.about(everyone).record(
            elite_and_offspring, order=order, survivors=survivors, elite=elite
        )
        return survivors


def ordered(members: Population) -> Indices:
    rank = ranks(members.F, violation=members.violation)
    return np.lexsort((-crowding_by_rank(members.F, rank), rank))


def typical_violation(members: Population) -> float:
    """The median among the infeasible; 0 if there are none."""
    broken = members.violation[(members.violation > 0) & np.isfinite(members.violation)]
    return float(np.median(broken)) if len(broken) else 0.0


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
