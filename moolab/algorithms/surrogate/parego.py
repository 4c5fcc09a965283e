"""ParEGO: expected improvement on a scalarization that changes at every evaluation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from moolab.algorithms.pareto.archive import best_of
from moolab.algorithms.pareto.crowding import gaps
from moolab.algorithms.simplex import even_weights, spread_order
from moolab.algorithms.surrogate import narration, reasons
from moolab.algorithms.surrogate.costly import CostlyMethod, Pick
from moolab.algorithms.surrogate.forecast import Forecast, tuned
from moolab.algorithms.surrogate.kriging import Kriging
from moolab.algorithms.surrogate.picking import front_scale, highest
from moolab.core.inputs import Floats, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run

#: How many evenly spread targets there are to go through. With two objectives, 2⁸ + 1 points let
#: each new target halve a gap exactly: first the ends, then the middle, the quarters, and so on.
EVEN_TARGETS = 257
#: Objectives are measured from this share of their ranges beyond the ideal point. The true ideal point
#: may lie there, and even a target at an end of the front then gives every objective some weight.
BEYOND_IDEAL = 0.1
#: A gap's chance of being aimed at grows as this power of its width.
GAP_POWER = 3
#: These keep a division and a logarithm away from 0.
LEAST_ERROR, LEAST_IMPROVEMENT = 1e-100, 1e-300
#: Beyond this many standard deviations, the normal density is 0 in floating point.
FARTHEST_Z = 40


@dataclass(frozen=True, kw_only=True)
class ParEGO(CostlyMethod):
    """ParEGO (Knowles 2006; Emmerich and Deutz, section 8.3).

    For each evaluation it takes new weights, turns the samples' objectives into one augmented Chebyshev
    value, and fits Kriging to that. It then evaluates the design with the greatest expected improvement,
    times its probability of being feasible. Knowles draws the weights from a lattice. With three
    objectives most of those have a 0, and lead to the same few corners of the front. Here they are aimed
    at targets: in turn an evenly spread one, and a gap in the front so far. Knowles searches for the
    greatest expected improvement with a genetic algorithm. Here a random search does that.

    Args:
        samples, initial, earlier, batch, parallel: See `CostlyMethod`.
        augmentation: The multiple of the weighted sum that is added to the Chebyshev value:
            Knowles's ρ, with his value as the default.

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
        turns = range(first, first + self.batch)
        memory["turn"] = turns.stop
        weights = [next_weights(turn, forecast.seen, run) for turn in turns]
        return [self.pick(w, forecast, memory, run) for w in weights]

    def pick(self, w: Floats, forecast: Forecast, memory: dict[str, Any], run: Run) -> Pick:
        """One iteration of Knowles's algorithm, for the weights `w`."""
        # Scalarize each sample by the augmented Chebyshev function.
        samples = forecast.seen[forecast.worked]
        ideal, span = front_scale(forecast.seen)
        weighted = w * ((samples.F - ideal) / span + BEYOND_IDEAL)
        y = weighted.max(axis=1) + self.augmentation * weighted.sum(axis=1)
        best = y[samples.feasible].min() if samples.feasible.any() else y.max()

        # Fit Kriging to those values.
        model = tuned(samples.X, y, memory["tuning"], "scalar", always=True)
        forecast.record_quality(scalar=model)

        # Search for the greatest expected improvement, times the chance of being feasible.
        def log_promise(X: Floats) -> Floats:
            mean, error = model.predict_with_error(X)
            improvement = expected_improvement(mean, error, best)
            return np.log(improvement + LEAST_IMPROVEMENT) + forecast.log_feasible(X)

        x, _ = highest(log_promise, forecast.seen, run)  # by random search
        return _explained_pick(x, w, best, model, forecast)


def expected_improvement(mean: Any, error: Any, best: float) -> Floats:
    """The mean of max(best - Y, 0), where Y is normal with this mean and standard deviation."""
    from scipy.special import ndtr  # Φ, the normal distribution function

    z = np.clip((best - mean) / (error + LEAST_ERROR), -FARTHEST_Z, FARTHEST_Z)
    for_being_good = (best - mean) * ndtr(z)
    for_being_unsure = error * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)  # error × φ(z)
    return np.maximum(for_being_good + for_being_unsure, 0)


def next_weights(turn: int, seen: Population, run: Run) -> Floats:
    """Weights under which all Chebyshev terms are equal at the next target, so the search heads there."""
    w = 1 / (next_target(turn, seen, run) + BEYOND_IDEAL)
    return w / w.sum()


def next_target(turn: int, seen: Population, run: Run) -> Floats:
    """An evenly spread point on even turns; on odd ones the middle of a gap, a wide one most likely.

    The ideal point is 0, and the front's ranges are 1.
    """
    ideal, span = front_scale(seen)
    front = np.unique((best_of(seen).F - ideal) / span, axis=0)
    if turn % 2 == 0 or len(front) < 2:
        targets = even_targets(len(span))
        return targets[turn // 2 % len(targets)]
    one_side, other_side, width = gaps(front)
    appeal = width**GAP_POWER
    gap = run.rng.choice(len(width), p=appeal / appeal.sum())
    return (front[one_side[gap]] + front[other_side[gap]]) / 2


@cache
def even_targets(m: int) -> Floats:
    """Points of the unit simplex, each as far as can be from those before it."""
    points = even_weights(EVEN_TARGETS, m)
    return points[spread_order(points, len(points))]


def _explained_pick(x: Floats, w: Floats, best: float, model: Kriging, forecast: Forecast) -> Pick:
    """`x` with its reason. What the models expect of it goes into the trace."""
    [mean], [error] = model.predict_with_error(x[None])
    gain = float(expected_improvement(mean, error, best))
    chance = float(np.exp(forecast.log_feasible(x[None])[0]))
    forecast.run.trace.record(
        narration.improvement, w=w, best=best, mean=mean, error=error, gain=gain, chance=chance
    )
    return Pick(x, reasons.promising(gain, w))
