"""Running a user's own operator or rule in place of a method's, and checking what it returns."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from moolab.algorithms.evolution import narration
from moolab.core.inputs import Floats, Indices, some
from moolab.core.population import Population
from moolab.run.context import Run

#: `selection(fitness, n, rng)` returns `n` indices; larger fitness is better.
Selection: TypeAlias = Callable[[Floats, int, np.random.Generator], Any]
#: `survival(F, n)` returns `n` different indices; every objective is minimized.
Survival: TypeAlias = Callable[[Floats, int], Any]


def select_by(
    selection: Selection, members: Population, keys: list[Any], n: int, run: Run
) -> Indices:
    """The mates that `selection` picks.

    A method orders its members by `keys`, smaller being better and the first key deciding first.
    The rule is given each member's place in that order as its fitness, with 1 for the worst.
    """
    place = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
    fitness = place.max() + 1.0 - place
    mates = _indices(selection(fitness.copy(), n, run.rng), n, len(members), "selection")
    run.about(members).record(narration.own_selection, fitness=fitness, mates=mates)
    return mates


def survive_by(
    survival: Survival, members: Population, n: int, run: Run, record: bool = True
) -> Indices:
    """The `n` members that `survival` keeps.

    The rule sees only feasible designs. If those do not fill the places, the least violating do.
    """
    feasible = np.flatnonzero(members.feasible)
    if len(feasible) <= n:
        kept = np.argsort(members.violation, kind="stable")[:n]
    else:
        kept = feasible[_indices(survival(members.F[feasible], n), n, len(feasible), "survival")]
        if len(np.unique(kept)) < n:
            raise ValueError("survival must return different indices, but returned one twice")
    if record:
        run.about(members).record(narration.own_survival, F=members.F, survivors=kept)
    return kept


def _indices(returned: Any, n: int, limit: int, rule: str) -> Indices:
    try:
        values = np.array(list(returned), dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (n,) or not np.isin(values, np.arange(limit)).all():
        raise ValueError(
            f"{rule} must return {n} indices from 0 to {limit - 1}, but returned {returned!r:.80}"
        )
    return values.astype(np.intp)


def call_checked(
    operator: Callable[..., Any], name: str, parents: list[Floats], shape: tuple[int, ...], run: Run
) -> Floats:
    """What an operator makes of copies of the parents, if that is numbers of the right shape."""
    if getattr(operator, "shown_in_runs", False) and name in run.scratch.get("to record", ()):
        run.scratch["to record"].remove(name)
        operator = partial(operator, trace=run.trace)
    returned = operator(*map(run.space.for_operator, parents), run.space.bounds, run.rng)
    try:
        array = np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(())
    if array.shape != shape and (1, *array.shape) != shape:
        found = f"shape {array.shape}" if array.ndim else f"{returned!r:.80}"
        raise ValueError(f"{name} must return numbers of shape {shape}, but returned {found}")
    if some(np.isnan(array)):
        raise ValueError(f"{name} returned NaN")
    return array.reshape(shape)


def check_operators(method: Any) -> None:
    """Insist that each operator and rule among a method's settings can be called."""
    for name in vars(method).keys() & {"crossover", "mutation", "selection", "survival"}:
        operator = getattr(method, name)
        left_out = operator is None and name in ("selection", "survival")
        if isinstance(operator, type):
            raise TypeError(f"{name} must be an instance: write {operator.__name__}()")
        if not (callable(operator) or left_out):
            raise TypeError(f"{name} must be a function or an operator, not {operator!r}")
