"""An elitist genetic algorithm that handles constraints by penalties."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from moolab.algorithms.evolution import narration
from moolab.algorithms.evolution.breeding import GeneticMethod, known_range
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.evolution.selection import rank_fitness, stochastic_universal_sampling
from moolab.algorithms.pareto.archive import update_archive
from moolab.algorithms.pareto.crowding import crowding_by_rank
from moolab.algorithms.pareto.sorting import ranks
from moolab.core.inputs import Indices, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run

#: Beyond this, penalized objectives could overflow.
LARGEST_PENALTY = 1e100


@remembering
@dataclass(frozen=True, kw_only=True)
class Darwin(GeneticMethod):
    """An open method on the outline of Ansys's Darwin (section 4.3.5.2), not the vendor's code.

    A violation makes every objective worse by a penalty, so a slightly infeasible design can still be a
    good parent. Designs are ordered by rank and crowding on those penalized objectives. The elite of
    parents and offspring survives, and the best other offspring fill up. The answer comes from an
    archive of at most `pop_size` feasible designs.

    Args:
        pop_size, initial, crossover, mutation, unique, selection, survival: As in `NSGA2`.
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
        check_number(self.penalty, "penalty", 0, LARGEST_PENALTY)
        check_number(self.elite, "elite", 0, 1)

    def start(self, run: Run) -> State:
        members = self.first_population(run)
        state = State(members, span=known_range(members), typical=typical_violation(members))
        order = ordered(self.penalized(members, state, run))
        archive = update_archive(members[:0], members, self.pop_size)
        return state.but(population=members[order], front=archive)

    def step(self, state: State, run: Run) -> State:
        parents = state.population  # best first
        mates = parents[self.select(parents, run)]
        offspring = self.breed(mates, self.pop_size, run)
        if state.typical == 0:  # no violation has been seen so far
            state = state.but(typical=typical_violation(offspring))
        everyone = parents + offspring
        survivors = self.survive(self.penalized(everyone, state, run), run)
        archive = update_archive(state.front, offspring, self.pop_size, run.trace)
        return state.but(population=everyone[survivors], front=archive)

    def penalized(self, members: Population, state: State, run: Run) -> Population:
        """The members with their penalties added. Only a failed evaluation still counts as infeasible."""
        failed = np.isinf(members.violation)
        price = self.penalty * state.span / (state.typical or 1)
        F = members.F + np.where(failed, 0, members.violation)[:, None] * price
        run.about(members).record(
            narration.penalties, F=members.F, violation=members.violation, price=price
        )
        return replace(members, F=F, violation=np.where(failed, np.inf, 0))

    def select(self, parents: Population, run: Run) -> Indices:
        place, n = np.arange(len(parents)), self.mates_for(self.pop_size)
        if self.selection:
            return select_by(self.selection, parents, [place], n, run)
        fitness = rank_fitness(place)
        return stochastic_universal_sampling(fitness, n, run.rng, trace=run.about(parents))

    def survive(self, everyone: Population, run: Run) -> Indices:
        """The elite, and then the best offspring. In `everyone`, the offspring follow the parents."""
        n, order = self.pop_size, ordered(everyone)
        if self.survival:
            return order[np.isin(order, survive_by(self.survival, everyone, n, run))]
        n_elite = int(np.ceil(self.elite * n))
        others = order[n_elite:]
        other_offspring = others[others >= n]  # rows 0 to n − 1 are the parents
        survivors = np.concatenate([order[:n_elite], other_offspring])[:n]
        run.about(everyone).record(
            narration.elite_and_offspring, order=order, survivors=survivors, elite=n_elite
        )
        return survivors


def ordered(members: Population) -> Indices:
    """Best first: by rank, and within a rank by the larger crowding distance."""
    rank = ranks(members.F, violation=members.violation)
    crowding = crowding_by_rank(members.F, rank)
    return np.lexsort((-crowding, rank))  # it sorts by the last key first


def typical_violation(members: Population) -> float:
    """The median among the infeasible; 0 if there are none."""
    broken = members.violation[(members.violation > 0) & np.isfinite(members.violation)]
    return float(np.median(broken)) if len(broken) else 0.0
