"""AMOP: refining the best metamodels where the front is expected."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.surrogate import narration, reasons
from moolab.algorithms.surrogate.costly import FEWEST_TO_FIT, CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import Forecast
from moolab.algorithms.surrogate.picking import front_scale, highest, widest_gaps
from moolab.algorithms.surrogate.prognosis import Chosen, choose
from moolab.core.inputs import Floats, check_option
from moolab.core.population import Population, State
from moolab.run.context import Run

#: A simpler model is preferred only if it loses less than this much of the coefficient of prognosis.
PROGNOSIS_TOLERANCE = 1e-5
#: No prediction is taken to be surer than this share of the front's range.
LEAST_ERROR = 1e-12


@dataclass(frozen=True, kw_only=True)
class AMOP(CostlyMethod):
    """An open method on the outline of Ansys's adaptive metamodel of optimal prognosis (section 4.3.4.1).

    Args:
        samples, initial, earlier, batch, parallel: See `CostlyMethod`.
        refinement: "space_filling" finds the front of each objective's `best_model`, and evaluates its
            points that are farthest from the evaluated front. "compromise" evaluates, one at a time, the
            design most likely to be feasible and to beat the best compromise so far in every objective,
            by Kriging. It gives one good design, not a front.

    >>> from moolab import get_problem, minimize
    >>> result = minimize(get_problem("bnh"), AMOP(), evaluations=11, seed=1, trace=True)
    >>> result.trace[10].tables["Model quality"].loc["f1", "model"]
    'quadratic polynomial of x1 and x2'
    """

    refinement: str = "space_filling"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_option(self.refinement, "refinement", ("space_filling", "compromise"))

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        forecast = Forecast(state, memory.setdefault("tuning", {}), run)
        if self.refinement == "compromise":
            return self.compromise(forecast, run)
        return self.fill(forecast, run)

    def fill(self, forecast: Forecast, run: Run) -> list[Pick]:
        """Find the best models' front, and pick its points that are farthest from any evaluated."""
        different_designs = np.unique(forecast.X, axis=0)
        if len(different_designs) < FEWEST_TO_FIT:
            return []
        forecast.objectives = [best_model_of(k, forecast) for k in range(forecast.m)]
        forecast.record_quality(chosen=forecast.objectives)
        front = forecast.front()
        gaps = dict(widest_gaps(front, forecast.seen, self.batch, run))
        narration.record_predicted_front(run.trace, front.F, gaps)
        return [Pick(front.X[i], reasons.in_a_gap(gaps[i]), front.F[i]) for i in gaps]

    def compromise(self, forecast: Forecast, run: Run) -> list[Pick]:
        """Pick by the product of the objectives' probabilities of improvement (equation 4-39)."""
        from scipy.special import log_ndtr  # the logarithm of Φ, the normal distribution function

        forecast.record_quality()
        target = best_compromise(forecast.seen)
        _, span = front_scale(forecast.seen)

        def log_chance(X: Floats) -> Floats:  # a product of chances is a sum of logarithms
            z = (target - forecast.mean(X)) / (forecast.error(X) + LEAST_ERROR * span)
            return log_ndtr(z).sum(axis=1) + forecast.log_feasible(X)

        x, best_log_chance = highest(log_chance, forecast.seen, run)
        [predicted] = forecast.mean(np.array([x]))
        return [Pick(x, reasons.a_compromise(np.exp(best_log_chance)), predicted)]


def best_model_of(k: int, forecast: Forecast) -> Chosen:
    """The metamodel of optimal prognosis for objective `k`."""
    y, names = forecast.Y[:, k], forecast.run.space.names
    return choose(forecast.X, y, forecast.kriging[k], names, PROGNOSIS_TOLERANCE)


def best_compromise(seen: Population) -> Floats | float:
    """The point of the evaluated front nearest to the ideal point; inf while nothing is feasible."""
    front = best_of(seen).F
    if len(front) == 0:
        return np.inf
    ideal, span = front_scale(seen)
    distance = np.linalg.norm((front - ideal) / span, axis=1)
    return front[distance.argmin()]
