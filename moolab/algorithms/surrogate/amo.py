"""AMO: a genetic algorithm on Kriging, with real evaluations where the model is unsure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.evolution.moga import MOGA
from moolab.algorithms.surrogate import narration, reasons
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import Forecast, best_samples
from moolab.algorithms.surrogate.picking import front_scale, widest_gaps
from moolab.core.inputs import Floats, check_number, settle_count
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.run.driver import minimize

#: For each batch, this many of the best samples join MOGA, and it runs this many generations.
NEWCOMERS, GENERATIONS = 20, 20
LEAST_TOLERANCE = 1e-12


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
        check_number(self.tolerance, "tolerance", LEAST_TOLERANCE, 1)

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        """Steps 2 to 5 of the guide. The first sample is step 1, and `minimize` does the stopping.

        The guide's step 6, which stops when a set percentage of the population is nondominated, is
        absent. The guide checks the errors in every generation; we check them every `GENERATIONS`.
        """
        # 2. Kriging generation: a model of each response.
        forecast = Forecast(state, memory.setdefault("tuning", {}), run)
        forecast.record_quality()

        # 3 and 4. MOGA, with its population evaluated on the models, for 20 generations.
        members = self.evolve(forecast, memory, run)

        # 5. Error check, of the members that would add most to the evaluated front.
        _, span = front_scale(forecast.seen, members.F)
        errors = (forecast.error(members.X) / span).max(axis=1)
        # The shortlist is twice the batch, since some on it will turn out to be sure enough.
        shortlist = [i for i, _ in widest_gaps(members, forecast.seen, 2 * self.batch, run)]
        tolerance = self.tighten_tolerance(errors[shortlist], memory)
        doubtful = [i for i in shortlist if errors[i] > tolerance]
        promoted = doubtful[: self.batch]
        narration.record_error_check(run.trace, members.F, errors, tolerance, promoted)
        return [
            Pick(members.X[i], reasons.doubtful(errors[i], tolerance), members.F[i])
            for i in promoted
        ]

    def evolve(self, forecast: Forecast, memory: dict[str, Any], run: Run) -> Population:
        """MOGA's front after some more generations on the models, which the best samples join."""
        best = best_samples(forecast.seen, NEWCOMERS).X
        initial = np.vstack([memory["members"], best]) if "members" in memory else best
        moga = MOGA(self.pop_size, initial=initial)
        result = minimize(
            forecast.problem(), moga, generations=GENERATIONS, seed=run.rng, progress=False
        )
        last = result.milestone
        memory["members"] = last.population.X
        return last.candidates or last.population

    def tighten_tolerance(self, errors: Floats, memory: dict[str, Any]) -> float:
        """The last plan's tolerance, halved until one of these errors exceeds it."""
        tolerance = memory.get("tolerance", self.tolerance)
        while len(errors) > 0 and errors.max() <= tolerance and tolerance > LEAST_TOLERANCE:
            tolerance /= 2
        memory["tolerance"] = tolerance
        return tolerance
