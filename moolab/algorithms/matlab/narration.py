"""What `fgoalattain` and `fminimax` record, and the table made of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.matlab.minimax import Minimax
from moolab.algorithms.matlab.sqp import Iterate
from moolab.core.inputs import Floats
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import count, number


def record_iterations(
    trace: Trace, problem: Minimax, iterates: list[Iterate], evaluations: list[int], message: str
) -> None:
    if not trace.on:
        return
    values = [problem.at(iterate.x) for iterate in iterates]
    trace.record(
        sqp_iterations,
        X=[iterate.x for iterate in iterates],
        evaluations=evaluations,
        gamma=[value.gamma for value in values],
        violation=[value.violation for value in values],
        merit=[iterate.merit for iterate in iterates],
        step=[iterate.step for iterate in iterates],
        message=message,
    )


@narrator
def sqp_iterations(
    legend: Legend,
    X: Floats,
    evaluations: Any,
    gamma: Floats,
    violation: Floats,
    merit: Floats,
    step: Floats,
    message: str,
) -> Told:
    sentence = (
        f"In {count(len(X) - 1, 'iteration')}, γ goes from {number(gamma[0])} to "
        f"{number(round(gamma[-1], 9))}. {message}"
    )
    columns = [
        ("iteration", np.arange(len(X))),
        ("evaluations", evaluations),
        *legend.variable_columns(X.round(9), most=4),
        ("γ", gamma.round(9)),
        ("violation", violation.round(9)),
        ("merit", merit.round(9)),
        ("step length", step),
    ]
    return Told("Iterations", sentence, columns)
