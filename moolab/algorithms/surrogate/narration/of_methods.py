"""The sentences and tables of the methods for costly evaluations."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats
from moolab.core.population import Population
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import count, number, point

#: Of a predicted front, a trace keeps no more points than this.
MOST_SHOWN = 100


@narrator
def real_evaluations(
    legend: Legend, X: Floats, F: Floats, violation: Floats, predicted: Floats, why: Any
) -> Told:
    outcome = "fails" if np.isinf(violation[0]) else f"gives {point(legend.own(F[0]))}"
    guesses = ["" if np.isnan(row).any() else point(legend.own(row)) for row in predicted]
    sentence = f"{legend.name(0)} {outcome}" + (
        f", where {guesses[0]} was predicted" if guesses[0] else ""
    )
    columns = [
        ("design", legend.of(np.arange(len(X)))),
        *legend.variable_columns(X),
        *legend.objective_columns(F),
        *([("violation", violation)] if violation.any() else []),
        ("predicted", guesses),
        ("why", why),
    ]
    return Told("Real evaluations", f"{sentence}. Why it: {why[0]}.", columns)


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


@narrator
def predicted_front(legend: Legend, F: Floats, picked: Floats, gaps: Floats) -> Told:
    sentence = f"{count(len(picked), 'predicted point')} would fill the widest gaps in the front."
    columns = [
        ("pick", np.arange(len(picked)) + 1),
        *legend.objective_columns(picked),
        ("gap", gaps),
    ]
    return Told("Predicted front", sentence, columns)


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


def record_evaluations(trace: Trace, X: Floats, new: Population, picks: list[Any]) -> None:
    """Each is a `Pick`."""
    unknown = np.full(new.F.shape[1], np.nan)
    predicted = [unknown if pick.predicted is None else pick.predicted for pick in picks]
    why = [pick.why for pick in picks]
    trace.record(
        real_evaluations, X=X, F=new.F, violation=new.violation, predicted=predicted, why=why
    )


def record_error_check(
    trace: Trace, F: Floats, errors: Floats, tolerance: float, promoted: list[int]
) -> None:
    rows = np.array(promoted, dtype=int)
    trace.record(error_check, F=F, errors=errors, tolerance=tolerance, promoted=rows)


def record_predicted_front(trace: Trace, F: Floats, gaps: dict[int, float]) -> None:
    shown = F[:: len(F) // MOST_SHOWN + 1]
    trace.record(predicted_front, F=shown, picked=F[list(gaps)], gaps=list(gaps.values()))
