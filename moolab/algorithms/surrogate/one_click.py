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
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.algorithms.surrogate.amo import AMO
from moolab.algorithms.surrogate.amop import AMOP
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.parego import ParEGO
from moolab.algorithms.surrogate.picking import front_scale
from moolab.core.inputs import Floats, settle_count
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import OFF, Legend, Told, narrator
from moolab.trace.words import count, number

ASSISTED = {"AMOP": AMOP, "AMO": AMO, "ParEGO": ParEGO}
DIRECT = {"NSGA-II": NSGA2(), "differential evolution": NSGA2(crossover=DifferentialEvolution())}
MEMBERS = (*ASSISTED, *DIRECT)
#: Every member keeps this chance, since one that is useless now may be the best later.
LEAST_CHANCE = 0.02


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
        factor = memory.setdefault("factor", np.full(len(MEMBERS), np.nan))
        spent = memory.setdefault("spent", np.zeros(len(MEMBERS), dtype=int))
        if "turn" in memory:
            last, since = memory["turn"]
            gained, n = gain(seen[:since], seen), len(seen) - since
            factor[last], spent[last] = gained / n, spent[last] + n
            memory["idle"] = (
                0 if gained > 0 or not seen.feasible.any() else memory.get("idle", 0) + n
            )
            if memory["idle"] >= self.patience:
                run.stop(f"The last {count(memory['idle'], 'evaluation')} gained no hypervolume.")
                return []

        chance = chances(factor)
        turn = int(run.rng.choice(len(MEMBERS), p=chance))
        run.trace.record(
            portfolio, names=MEMBERS, factor=factor, spent=spent, chance=chance, turn=turn
        )
        memory["turn"], name = (turn, len(seen)), MEMBERS[turn]
        if name in DIRECT:
            picks = self.offspring(DIRECT[name], seen, run)
        else:
            own = memory.setdefault(name, {})
            own["tuning"] = memory.pop(
                "tuning", {}
            )  # they fit the same models, so they share the tuning
            picks = ASSISTED[name](batch=self.batch).plan(state, own, run)
            memory["tuning"] = own.pop("tuning")
        return [pick._replace(why=f"{name}: {pick.why}") for pick in picks]

    def offspring(self, method: NSGA2, seen: Population, run: Run) -> list[Pick]:
        """Children of the best samples, with no model involved."""
        trace, run.trace = run.trace, OFF
        elite = seen[nsga2_survivors(seen.F, min(len(seen), 20), violation=seen.violation)]
        standing = method.standing(elite, ranks(elite.F, violation=elite.violation), run)
        mates = elite.X[method.select(standing, run)[: method.mates_for(self.batch)]]
        run.trace = trace
        return [
            Pick(x, "a child of two or three good samples")
            for x in method.vary(mates, self.batch, run)[1]
        ]


def gain(before: Population, after: Population) -> float:
    """The hypervolume gained, with the present front's ranges as 1 and a tenth to spare."""
    ideal, span = front_scale(after)
    old, new = (
        volume((best_of(seen).F - ideal) / span, np.full(len(span), 1.1))
        for seen in (before, after)
    )
    return new - old if new - old > 1e-12 else 0.0


def chances(factor: Floats) -> Floats:
    """Each member's chance of the next turn. One that has had none comes first."""
    if np.isnan(factor).any():
        return np.eye(len(factor))[np.isnan(factor).argmax()]
    share = factor / factor.sum() if factor.any() else np.full(len(factor), 1 / len(factor))
    return LEAST_CHANCE + (1 - LEAST_CHANCE * len(factor)) * share


@narrator
def portfolio(
    legend: Legend, names: Any, factor: Floats, spent: Any, chance: Floats, turn: int
) -> Told:
    sentence = f"{names[turn]} has its first turn."
    if not np.isnan(factor[turn]):
        sentence = (
            f"{names[turn]} is drawn, with a chance of {number(round(chance[turn], 2))}: on its last turn it "
            f"gained {number(factor[turn])} of hypervolume per evaluation."
        )
    columns = [
        ("method", names),
        ("evaluations", spent),
        ("success factor", factor),
        ("chance", chance.round(3)),
    ]
    return Told("Portfolio", sentence, columns)
