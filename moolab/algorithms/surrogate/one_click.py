"""A portfolio that spends its budget on whichever method is gaining hypervolume."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.evolution.crossover import DifferentialEvolution
from moolab.algorithms.evolution.nsga2 import NSGA2
from moolab.algorithms.indicators.volume import volume
from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.surrogate import narration
from moolab.algorithms.surrogate.amo import AMO
from moolab.algorithms.surrogate.amop import AMOP
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import best_samples
from moolab.algorithms.surrogate.parego import ParEGO
from moolab.algorithms.surrogate.picking import front_scale
from moolab.core.inputs import Floats, settle_count
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import OFF
from moolab.trace.words import count

ASSISTED = {"AMOP": AMOP, "AMO": AMO, "ParEGO": ParEGO}
DIRECT = {"NSGA-II": NSGA2(), "differential evolution": NSGA2(crossover=DifferentialEvolution())}
MEMBERS = (*ASSISTED, *DIRECT)
#: Every member keeps this chance, since one that is useless now may be the best later.
LEAST_CHANCE = 0.02
#: The direct methods breed from this many of the best samples.
PARENTS = 20
#: The hypervolume's reference point, with the front's ranges as 1.
REFERENCE = 1.1
#: A smaller gain in hypervolume is rounding error.
LEAST_GAIN = 1e-12


@dataclass(frozen=True, kw_only=True)
class OneClick(CostlyMethod):
    """An open method on the outline of Ansys's One-Click Optimization (section 4.3.6.1).

    Three metamodel-assisted methods and two direct ones share all samples. Each has one turn; after
    that, turns are drawn in proportion to a success factor, the hypervolume that a method gained per
    evaluation on its last turn. Without a limit it makes 200 evaluations.

    Args:
        samples, initial, earlier, batch, parallel: See `CostlyMethod`. A turn is one batch.
        patience: Stop after this many evaluations in a row that gain nothing.

    >>> from moolab import get_problem, minimize
    >>> result = minimize(get_problem("bnh"), OneClick(), evaluations=11, seed=1, trace=True)
    >>> result.trace[10]["Portfolio"].sentence
    'AMOP has its first turn.'
    """

    batch: int = 3
    patience: int = 40

    default_limits: ClassVar[dict[str, int]] = {"evaluations": 200}

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_count(self, "patience", 1)

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        seen = state.population
        self.score_last_turn(seen, memory)
        if memory.get("idle", 0) >= self.patience:
            run.stop(f"The last {count(memory['idle'], 'evaluation')} gained no hypervolume.")
            return []

        factor, spent = memory["factor"], memory["spent"]
        chance = chances(factor)
        member = int(run.rng.choice(len(MEMBERS), p=chance))
        run.trace.record(
            narration.portfolio,
            names=MEMBERS,
            factor=factor,
            spent=spent,
            chance=chance,
            turn=member,
        )
        memory["turn"] = (member, len(seen))

        name = MEMBERS[member]
        if name in DIRECT:
            picks = self.offspring(DIRECT[name], seen, run)
        else:
            picks = self.assisted_plan(name, state, memory, run)
        return [Pick(pick.x, f"{name}: {pick.why}", pick.predicted) for pick in picks]

    def score_last_turn(self, seen: Population, memory: dict[str, Any]) -> None:
        """Update the success factor of the member that had it, and the count of idle evaluations."""
        if "turn" not in memory:
            memory["factor"] = np.full(len(MEMBERS), np.nan)  # NaN until a member has had a turn
            memory["spent"] = np.zeros(len(MEMBERS), dtype=int)
            return
        member, samples_before = memory["turn"]
        evaluations = len(seen) - samples_before
        gained = gain(seen[:samples_before], seen)
        memory["factor"][member] = gained / evaluations
        memory["spent"][member] += evaluations
        idle = gained == 0 and seen.feasible.any()
        memory["idle"] = memory.get("idle", 0) + evaluations if idle else 0

    def assisted_plan(
        self, name: str, state: State, memory: dict[str, Any], run: Run
    ) -> list[Pick]:
        """Each member has its own memory. They fit the same models, so they share the tuning."""
        own = memory.setdefault(name, {})
        own["tuning"] = memory.pop("tuning", {})
        picks = ASSISTED[name](batch=self.batch).plan(state, own, run)
        memory["tuning"] = own.pop("tuning")
        return picks

    def offspring(self, method: NSGA2, seen: Population, run: Run) -> list[Pick]:
        """Children of the best samples, with no model involved."""
        # NSGA-II would record its ranks and tournaments, which are no steps of this method.
        trace, run.trace = run.trace, OFF
        elite = best_samples(seen, PARENTS)
        standing = method.standing(elite, ranks(elite.F, violation=elite.violation), run)
        winners = method.select(standing, run)
        run.trace = trace

        # There are winners enough for a whole generation. One batch needs only the first few.
        mates = elite.X[winners[: method.mates_for(self.batch)]]
        _before_mutation, children = method.vary(mates, self.batch, run)
        return [Pick(x, "a child of two or three good samples") for x in children]


def gain(before: Population, after: Population) -> float:
    """The hypervolume gained, with the present front's ranges as 1 and a tenth to spare."""
    ideal, span = front_scale(after)
    ref = np.full(len(span), REFERENCE)
    old = volume((best_of(before).F - ideal) / span, ref)
    new = volume((best_of(after).F - ideal) / span, ref)
    return new - old if new - old > LEAST_GAIN else 0.0


def chances(factor: Floats) -> Floats:
    """Each member's chance of the next turn. One that has had none comes first."""
    n = len(factor)
    untried = np.flatnonzero(np.isnan(factor))
    if len(untried) > 0:
        chance = np.zeros(n)
        chance[untried[0]] = 1
        return chance
    share = factor / factor.sum() if factor.any() else np.full(n, 1 / n)  # equal, if none gained
    left_to_share = 1 - n * LEAST_CHANCE
    return LEAST_CHANCE + left_to_share * share
