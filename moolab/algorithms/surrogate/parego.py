"""ParEGO: expected improvement on a scalarization that changes at every evaluation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.crowding import gaps
from moolab.algorithms.simplex import even_weights, spread_order
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import Forecast, report, tuned
from moolab.algorithms.surrogate.picking import front_scale, highest
from moolab.core.inputs import Floats, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import number, point


@dataclass(frozen=True, kw_only=True)
class ParEGO(CostlyMethod):
    """ParEGO (Knowles 2006; Emmerich and Deutz, section 8.3).

    For each evaluation it takes new weights, turns the samples' objectives into one augmented Chebyshev
    value, and fits Kriging to that. It then evaluates the design with the greatest expected improvement,
    times its probability of being feasible. Knowles draws the weights at random, which crowds the
    knee of a convex front. Here every other weight vector is aimed at a gap in the front so far.

    Args:
        samples, initial, earlier, batch, parallel: See `CostlyMethod`.
        augmentation: The multiple of the weighted sum that is added to the Chebyshev value.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("bnh"), ParEGO(), evaluations=12, seed=1).evaluations
    12
    """

    batch: int = 1
    augmentation: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.augmentation, "augmentation")

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        forecast = Forecast(state, memory.setdefault("tuning", {}), run, objectives=False)
        first = memory.get("turn", 0)
        memory["turn"] = first + self.batch
        weights = [next_weights(turn, forecast.seen, run) for turn in range(first, memory["turn"])]
        return [self.pick(w, forecast, memory, run) for w in weights]

    def pick(self, w: Floats, forecast: Forecast, memory: dict[str, Any], run: Run) -> Pick:
        seen, (ideal, span) = forecast.seen[forecast.worked], front_scale(forecast.seen)
        weighted = w * (seen.F - ideal) / span
        y = weighted.max(axis=1) + self.augmentation * weighted.sum(axis=1)
        model = tuned(seen.X, y, memory["tuning"], "scalar", always=True)
        best = y[seen.feasible].min() if seen.feasible.any() else y.max()

        def promise(X: Floats) -> Floats:
            improvement = expected_improvement(*model.predict_with_error(X), best)
            return np.log(improvement + 1e-300) + forecast.log_feasible(X)

        x, _ = highest(promise, forecast.seen, run)
        [mean], [error] = model.predict_with_error(x[None])
        gain, chance = (
            float(expected_improvement(mean, error, best)),
            float(np.exp(forecast.log_feasible(x[None])[0])),
        )
        if run.trace.on:
            models = {"the Chebyshev value": model} | {
                forecast.names[j]: m for j, m in forecast.kriging.items()
            }
            report(
                list(models), [("Kriging", m.prognosis) for m in models.values()], len(seen), run
            )
            run.trace.record(
                improvement, w=w, best=best, mean=mean, error=error, gain=gain, chance=chance
            )
        return Pick(
            x, f"the greatest expected improvement, {number(gain)}, for the weights {point(w)}"
        )


def expected_improvement(mean: Any, error: Any, best: float) -> Floats:
    """The mean of max(best - Y, 0), where Y is normal with this mean and standard deviation."""
    from scipy.special import ndtr

    z = np.clip((best - mean) / (error + 1e-100), -40, 40)
    return np.maximum((best - mean) * ndtr(z) + error * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), 0)


def next_weights(turn: int, seen: Population, run: Run) -> Floats:
    """Evenly spread weights on even turns; on odd ones, weights aimed at a gap, a wide one most likely."""
    front, (ideal, span) = np.unique(best_of(seen).F, axis=0), front_scale(seen)
    if turn % 2 == 0 or len(front) < 2:
        sequence = weight_sequence(len(span))
        return sequence[turn // 2 % len(sequence)]
    a, b, width = gaps((front - ideal) / span)
    gap = run.rng.choice(len(width), p=width**3 / (width**3).sum())
    w = 1 / np.maximum(((front[a[gap]] + front[b[gap]]) / 2 - ideal) / span, 1e-3)
    return w / w.sum()


@cache
def weight_sequence(m: int) -> Floats:
    W = even_weights(257, m)
    return np.maximum(
        W[spread_order(W, len(W))], 1e-3
    )  # a zero would allow a weakly dominated answer


@narrator
def improvement(
    legend: Legend, w: Floats, best: float, mean: float, error: float, gain: float, chance: float
) -> Told:
    sentence = (
        f"Under the weights {point(w)} the best sample scores {number(best)}. The chosen design is predicted "
        f"at {number(mean)}, give or take {number(error)}, for an expected improvement of {number(gain)}."
    )
    names = [
        "best so far",
        "predicted",
        "predicted error",
        "expected improvement",
        "chance of being feasible",
    ]
    return Told(
        "Expected improvement",
        sentence,
        [("quantity", names), ("value", [best, mean, error, gain, chance])],
    )
