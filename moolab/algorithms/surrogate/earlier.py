"""Samples that a user already has, read and checked."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.inputs import Floats
from moolab.core.population import Population
from moolab.core.problem import ROLES, Responses
from moolab.core.sampling import frozen_start
from moolab.run.context import Run
from moolab.run.result import Result


def earlier_tables(earlier: Any) -> tuple[Any, ...] | None:
    """Earlier samples as copies of (X, F, ...), in the user's own terms."""
    if earlier is None:
        return None
    if isinstance(earlier, Result):
        members, state = earlier.population, earlier.state
        earlier = (members.X, members.F, *([state.G, state.H] if hasattr(state, "G") else []))
    if not isinstance(earlier, tuple | list) or not 2 <= len(earlier) <= 4 or not len(earlier[0]):
        raise TypeError(
            "earlier must be a Result, or a tuple (X, F) of designs and their objectives"
        )
    try:
        values = [
            np.array(table, dtype=float).reshape(len(table), -1 if np.size(table) else 0)
            for table in earlier[1:]
        ]
    except (TypeError, ValueError):
        raise ValueError(
            "earlier must hold tables of numbers, with NaN for a failed evaluation"
        ) from None
    return (frozen_start(earlier[0]), *values)


def judge_earlier(earlier: tuple[Any, ...], run: Run) -> tuple[Population, Floats, Floats]:
    """The samples as a population, and their values of the inequalities and the equalities."""
    problem, X = run.problem, run.space.admit(earlier[0], "earlier")
    given = list(earlier[1:])
    if problem.simulator is None:  # whose constraints would cost a whole evaluation each
        given += [problem.call(role, run.space.decode(X)) for role in ROLES[len(given) :]]
    F, G, H = given + [np.empty((len(X), 0))] * (len(ROLES) - len(given))
    for role, values in zip(ROLES, given, strict=False):
        if len(values) != len(X):
            raise ValueError(
                f"earlier has {len(X)} designs, but {len(values)} rows of values for {role}"
            )
        problem.expect(role, values)
    run.learn_names()
    counted = run.failures
    known = run.judge(X, Responses(F * problem.signs, G, H))
    run.failures = counted  # they were not this run's
    return known, G, H


def below(known: Floats, new: Floats) -> Floats:
    """A table of constraint values with more rows. Designs that returned None may bring no columns."""
    if new.shape[1] > known.shape[1]:
        raise ValueError(
            "earlier lacks the values of constraints that simulate returns: "
            "give it (X, F, G), or (X, F, G, H) if there are equalities"
        )
    return np.vstack([known, new if new.size else np.full((len(new), known.shape[1]), np.nan)])
