"""SPEA2, the strength Pareto evolutionary algorithm."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from moolab.algorithms.evolution.breeding import GeneticMethod
from moolab.algorithms.evolution.crossover import SBX
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.repeats import remembering
from moolab.algorithms.evolution.selection import tournament
from moolab.algorithms.pareto.strength import assess, environmental_selection
from moolab.core.inputs import Indices
from moolab.core.population import Population, State
from moolab.run.context import Run


@remembering
@dataclass(frozen=True, kw_only=True)
class SPEA2(GeneticMethod):
    """SPEA2 (Zitzler, Laumanns and Thiele 2001; Ansys, section 4.3.5.1).

    The population here is what the paper calls the archive. Its members win tournaments by
    `spea2_fitness`, then compete with their offspring by `spea2_survivors`. A generation costs O(n²).

    Args:
        pop_size, initial, crossover, mutation, unique, selection, survival: As in `NSGA2`, but the default
            crossover mixes more, which measurably speeds this method up.

    >>> from moolab import get_problem, minimize
    >>> len(minimize(get_problem("textbook"), SPEA2(pop_size=10), generations=30, seed=1).F)
    10
    """

    crossover: Callable[..., Any] = SBX(probability=1, per_variable=0.7)
    selection: Selection | None = None
    survival: Survival | None = None

    def start(self, run: Run) -> State:
        return self.survive(self.first_population(run), run)

    def step(self, state: State, run: Run) -> State:
        archive = state.population
        mates = archive[self.select(state, run)]
        offspring = self.breed(mates, self.pop_size, run)
        return self.survive(archive + offspring, run)

    def select(self, state: State, run: Run) -> Indices:
        """Binary tournaments. Those want more fitness, and SPEA2's is better when it is less."""
        archive, n = state.population, self.mates_for(self.pop_size)
        if self.selection:
            return select_by(self.selection, archive, [state.fitness], n, run)
        return tournament(-state.fitness, n, run.rng, trace=run.about(archive))

    def survive(self, everyone: Population, run: Run) -> State:
        trace = run.about(everyone)
        fitness, distances = assess(everyone.F, everyone.violation, trace)
        if self.survival:
            survivors = survive_by(self.survival, everyone, self.pop_size, run)
        else:
            survivors = environmental_selection(fitness, distances, self.pop_size, trace)
        return State(everyone[survivors], fitness=fitness[survivors])
