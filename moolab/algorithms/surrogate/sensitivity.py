"""Variance-based sensitivities: how much of a response's variation each variable causes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from moolab.algorithms.surrogate import narration
from moolab.core.inputs import Floats, Seed, check_count
from moolab.core.problem import Problem
from moolab.core.space import Space
from moolab.trace import OFF, Trace


class Sensitivities(NamedTuple):
    """Sobol' indices: one per variable, or a row of them per objective of a problem."""

    first: Floats  #: the share of the variance that a variable causes alone
    total: Floats  #: the share that it has any part in; 0 for an inert variable


def sensitivities(
    response: Any, bounds: Any = None, *, samples: int = 4096, seed: Seed = 0, trace: Trace = OFF
) -> Sensitivities:
    """The Sobol' indices of a response whose variables are uniform between their bounds.

    `response` is a `Problem`; or, with `bounds`, a fitted metamodel or a function of a table of
    designs. It is evaluated `samples` × (variables + 2) times, with `samples` rounded up to a power of
    2, so give a metamodel of anything costly. SciPy estimates the indices.

    >>> sensitivities(lambda X: X[:, 0] + 2 * X[:, 1], [(0, 1)] * 3).total.round(2).tolist()
    [0.2, 0.8, 0.0]
    """
    from scipy.stats import qmc, sobol_indices

    if isinstance(response, Problem):
        space, evaluate = response.space, lambda X: response.call("f", response.space.decode(X))
    elif bounds is None or not callable(evaluate := getattr(response, "predict", response)):
        raise TypeError("response must be a Problem, or a metamodel or function given with bounds")
    else:
        space = Space(bounds)
    space.require_quantities("sensitivities change one variable at a time")
    d, power = len(space), (check_count(samples, "samples", 2) - 1).bit_length()
    A, B = np.hsplit(qmc.Sobol(2 * d, rng=np.random.default_rng(seed)).random_base2(power), 2)
    designs = [A, B, *(np.where(np.arange(d) == j, B, A) for j in range(d))]
    values = np.array([evaluate(space.from_unit(U)) for U in designs], dtype=float)
    if values.shape[1:2] != (len(A),) or not np.isfinite(values).all():
        raise ValueError("response must give a finite value for every design within the bounds")

    Y = values.reshape(d + 2, len(A), -1).transpose(0, 2, 1)
    varies = np.ptp(Y, axis=(0, 2)) > 1e-13 * np.abs(Y).max(axis=(0, 2))
    first, total = np.zeros((2, Y.shape[1], d))
    for k in np.flatnonzero(varies).tolist():
        y = Y[:, [k, k]] - Y[:, k].mean()  # twice, since SciPy fails on one output of one variable
        found = sobol_indices(func={"f_A": y[0], "f_B": y[1], "f_AB": y[2:]}, n=len(A))
        first[k], total[k] = np.clip([found.first_order[0], found.total_order[0]], 0, 1)
    names = (
        response.objectives
        if isinstance(response, Problem)
        else [f"y{k + 1}" for k in range(len(first))]
    )
    for k, name in enumerate(names):
        trace.record(
            narration.sobol_table,
            response=name if len(names) > 1 else "the response",
            variables=getattr(response, "names", None) or space.names,
            first=first[k],
            total=total[k],
        )
    return Sensitivities(first, total) if values.ndim == 3 else Sensitivities(first[0], total[0])
