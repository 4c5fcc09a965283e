"""The sentences and tables of how good the metamodels are, and what they reveal."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import count, listing, number


@narrator
def cross_validation(
    legend: Legend, fold: Any, y: Floats, predicted: Floats, coefficient: float
) -> Told:
    sentence = (
        f"Predicting each of {len(set(fold))} folds from the others leaves a squared error of "
        f"{number(((y - predicted) ** 2).sum())}, against a total variation of "
        f"{number(((y - y.mean()) ** 2).sum())}. The coefficient of prognosis is {number(coefficient)}."
    )
    columns = [
        ("sample", np.arange(len(y))),
        ("fold", fold + 1),
        ("response", y),
        ("predicted without it", predicted),
        ("squared error", (y - predicted) ** 2),
    ]
    return Told("Cross-validation", sentence, columns)


@narrator
def model_choice(
    legend: Legend, kinds: Any, variables: Any, prognosis: Floats, winner: int
) -> Told:
    sentence = f"Chosen: {kinds[winner]}, on {variables[winner]}, at {prognosis[winner]:.3f}."
    columns = [
        ("model", kinds),
        ("variables", variables),
        ("coefficient of prognosis", prognosis.round(3)),
        ("chosen", np.arange(len(kinds)) == winner),
    ]
    return Told("Candidates", sentence, columns)


@narrator
def sobol_table(
    legend: Legend, response: str, variables: Any, first: Floats, total: Floats
) -> Told:
    sentence = "It does not vary."
    if total.any():
        j = int(total.argmax())
        sentence = f"{variables[j]} matters most, with a part in {total[j]:.0%} of the variance."
    columns = [("variable", variables), ("alone", first.round(3)), ("in all", total.round(3))]
    return Told(f"Sensitivity of {response}", sentence, columns)


@narrator
def model_quality(
    legend: Legend, responses: Any, kinds: Any, prognosis: Floats, samples: int
) -> Told:
    worst = int(prognosis.argmin())
    sentence = (
        f"The models rest on {count(samples, 'sample')}. The weakest is that of {responses[worst]}, with a "
        f"coefficient of prognosis of {number(round(prognosis[worst], 4))}."
    )
    columns = [
        ("response", responses),
        ("model", kinds),
        ("coefficient of prognosis", prognosis.round(4)),
    ]
    return Told("Model quality", sentence, columns)


def record_candidates(trace: Trace, tried: list[Any], winner: Any) -> None:
    """Each is a `Chosen`."""
    radii = [f" ({c.model.radius:.2g})" if hasattr(c.model, "radius") else "" for c in tried]
    trace.record(
        model_choice,
        kinds=[c.kind + radius for c, radius in zip(tried, radii, strict=True)],
        variables=[listing(c.names[j] for j in c.variables) for c in tried],
        prognosis=[c.prognosis for c in tried],
        winner=next(i for i, c in enumerate(tried) if c is winner),
    )
