"""AMO: a genetic algorithm on Kriging, with real evaluations where the model is unsure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution.moga import MOGA
from moolab.algorithms.pareto.survival import nsga2_survivors
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import Forecast
from moolab.algorithms.surrogate.picking import front_scale, widest_gaps
from moolab.core.inputs import Floats, check_number, settle_count
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.run.driver import minimize
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, number


@dataclass(frozen=True, kw_only=True)
class AMO(CostlyMethod):
    """An open method on the outline of Ansys's adaptive multiple-objective method (section 4.3.4.2).

    `MOGA` evolves a population on Kriging's predictions. A nondominated member whose predicted error is
    too large is really evaluated, which improves the model; the others keep their predictions. Since a
    prediction is never returned as an answer, the tolerance is halved whenever no member exceeds it.

    Args:
        samples, initial, earlier, batch, parallel: See `CostlyMethod`.
        pop_size: MOGA's population.
        tolerance: The predicted error that is accepted at first, as a share of the front's ranges.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("bnh"), AMO(), evaluations=13, seed=1).evaluations
    13
    """

    pop_size: int = 100
    tolerance: float = 0.02

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_count(self, "pop_size", 2)
        check_number(self.tolerance, "tolerance", 1e-12, 1)

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        seen, forecast = state.population, Forecast(state, memory.setdefault("tuning", {}), run)
        forecast.report()
        members = self.evolve(forecast, memory, run)
        errors = (forecast.error(members.X) / front_scale(seen, members.F)[1]).max(axis=1)
        useful = dict(widest_gaps(members, seen, 2 * self.batch, run))
        tolerance = memory.get("tolerance", self.tolerance)
        while tolerance > 1e-12 and useful and errors[list(useful)].max() <= tolerance:
            tolerance /= 2
        memory["tolerance"] = tolerance
        promoted = [i for i in useful if errors[i] > tolerance][: self.batch]
        run.trace.record(
            error_check,
            F=members.F,
            errors=errors,
            tolerance=tolerance,
            promoted=np.array(promoted, int),
        )
        reason = "its predicted error, {} of the range, is above the tolerance of {}"
        return [
            Pick(members.X[i], reason.format(number(errors[i]), number(tolerance)), members.F[i])
            for i in promoted
        ]

    def evolve(self, forecast: Forecast, memory: dict[str, Any], run: Run) -> Population:
        """MOGA's front after some more generations on the models, which the best samples join."""
        seen = forecast.seen
        best = seen.X[nsga2_survivors(seen.F, min(len(seen), 20), violation=seen.violation)]
        method = MOGA(self.pop_size, initial=np.vstack([memory.get("members", best[:0]), best]))
        evolved = minimize(
            forecast.problem(), method, generations=20, seed=run.rng, progress=False
        ).milestone
        memory["members"] = evolved.population.X
        return evolved.candidates or evolved.population


@narrator
def error_check(legend: Legend, F: Floats, errors: Floats, tolerance: float, promoted: Any) -> Told:
    sentence = (
        f"Of {count(len(F), 'member')} on MOGA's front, {(errors > tolerance).sum():,} have a "
        f"predicted error above {number(tolerance)} of the range. "
        f"The {len(promoted)} in the widest gaps will be really evaluated."
    )
    columns = [
        ("member", np.arange(len(F))),
        *((f"predicted {name}", column) for name, column in legend.objective_columns(F)),
        ("predicted error", errors),
        ("evaluated", np.isin(np.arange(len(F)), promoted)),
    ]
    return Told("Error check", sentence, columns)
