"""AMOP: refining the best metamodels where the front is expected."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import Forecast
from moolab.algorithms.surrogate.picking import front_scale, highest, widest_gaps
from moolab.algorithms.surrogate.prognosis import choose
from moolab.core.inputs import Floats, check_option
from moolab.core.population import State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, listing, number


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
        return (
            self.compromise(forecast, run)
            if self.refinement == "compromise"
            else self.fill(forecast, run)
        )

    def fill(self, forecast: Forecast, run: Run) -> list[Pick]:
        X, names = forecast.X, run.space.names
        if len(np.unique(X, axis=0)) < 3:
            return []
        forecast.objectives = [
            choose(X, forecast.Y[:, k], forecast.kriging[k], names, tolerance=1e-5, retune=False)
            for k in range(forecast.m)
        ]
        forecast.report(
            [
                (f"{c.kind} of {listing(names[j] for j in c.variables)}", c.prognosis)
                for c in forecast.objectives
            ]
        )
        front = forecast.front()
        picks = widest_gaps(front, forecast.seen, self.batch, run)
        shown = front.F[:: len(front) // 100 + 1]
        run.trace.record(
            predicted_front,
            F=shown,
            picked=front.F[[i for i, _ in picks]],
            gaps=[gap for _, gap in picks],
        )
        reason = "on the predicted front, {} of the range from any evaluated point"
        return [Pick(front.X[i], reason.format(number(gap)), front.F[i]) for i, gap in picks]

    def compromise(self, forecast: Forecast, run: Run) -> list[Pick]:
        from scipy.special import log_ndtr

        forecast.report()
        front, (ideal, span) = best_of(forecast.seen).F, front_scale(forecast.seen)
        target = (
            front[np.linalg.norm((front - ideal) / span, axis=1).argmin()] if len(front) else np.inf
        )

        def log_chance(X: Floats) -> Floats:
            improvement = (target - forecast.mean(X)) / (forecast.error(X) + 1e-12 * span)
            return log_ndtr(improvement).sum(axis=1) + forecast.log_feasible(X)

        x, value = highest(log_chance, forecast.seen, run)
        why = (
            f"the best chance, {number(np.exp(value))}, to be feasible and beat the best compromise"
        )
        return [Pick(x, why, forecast.mean(x[None])[0])]


@narrator
def predicted_front(legend: Legend, F: Floats, picked: Floats, gaps: Floats) -> Told:
    sentence = f"{count(len(picked), 'predicted point')} would fill the widest gaps in the front."
    columns = [
        ("pick", np.arange(len(picked)) + 1),
        *legend.objective_columns(picked),
        ("gap", gaps),
    ]
    return Told("Predicted front", sentence, columns)
