"""NSGA-II, the elitist nondominated sorting genetic algorithm."""

from __future__ import annotations

from dataclasses import dataclass

from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.evolution.selection import crowded_tournament, dominance_tournament
from moolab.algorithms.pareto.crowding import crowding_by_rank
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.pareto.survival import fill_by_rank
from moolab.core.inputs import Indices, check_option
from moolab.core.population import Population, State
from moolab.run.context import Run


@remembering
@dataclass(frozen=True, kw_only=True)
class NSGA2(GeneticMethod):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002; Martins and Ning, algorithm 9.4).

    Parents win crowded tournaments. They then compete with their offspring, by rank and next by
    crowding distance. A feasible design beats an infeasible one, and of two infeasible designs the
    less violating wins. A generation costs O(n log n) with two or three objectives.

    Args:
        pop_size, initial, crossover, mutation, unique: See `PopulationMethod` and `GeneticMethod`.
        recompute_crowding: Update the distances after each removal, for a more even front.
        tournament: "rank" as in the paper, or "dominance" as in Deb's own program and in pymoo.
        selection: Your own `(fitness, n, rng) -> indices`, in place of the crowded tournament.
        survival: Your own `(F, n) -> indices`, in place of `nsga2_survivors`.

    >>> from moolab import get_problem, minimize
    >>> result = minimize(get_problem("textbook"), NSGA2(pop_size=10), generations=20, seed=1)
    >>> result.population.F.shape, result.evaluations
    ((10, 2), 210)
    """

    recompute_crowding: bool = False
    selection: Selection | None = None
    survival: Survival | None = None
    tournament: str = "rank"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_option(self.tournament, "tournament", ("rank", "dominance"))

    def start(self, run: Run) -> State:
        members = self.first_population(run)
        return self.standing(members, ranks(members.F, violation=members.violation), run)

    def step(self, state: State, run: Run) -> State:
        parents = state.population
        mates = parents[self.select(state, run)]  # crowded tournaments
        offspring = self.breed(mates, self.pop_size, run)  # crossover, mutation and evaluation
        everyone = parents + offspring
        rank = ranks(everyone.F, violation=everyone.violation, trace=run.about(everyone))
        survivors = self.survive(everyone, rank, run)  # by rank, then by crowding distance
        return self.standing(everyone[survivors], rank[survivors], run)

    def select(self, state: State, run: Run) -> Indices:
        members, n = state.population, self.mates_for(self.pop_size)
        if self.selection:
            return select_by(self.selection, members, [state.rank, -state.crowding], n, run)
        if self.tournament == "dominance":
            return dominance_tournament(members, state.crowding, n, run.rng, run.about(members))
        return crowded_tournament(state.rank, state.crowding, n, run.rng, trace=run.about(members))

    def survive(self, everyone: Population, rank: Indices, run: Run) -> Indices:
        n, trace = self.pop_size, run.about(everyone)
        if self.survival:
            return survive_by(self.survival, everyone, n, run)
        return fill_by_rank(everyone.F, rank, n, recompute=self.recompute_crowding, trace=trace)

    def standing(self, members: Population, rank: Indices, run: Run) -> State:
        """The rank and crowding distance that each member takes into the next tournaments."""
        # Unlike in the paper, distances are measured again, among the survivors alone.
        crowding = crowding_by_rank(members.F, rank, trace=run.about(members))
        return State(members, rank=rank, crowding=crowding)
