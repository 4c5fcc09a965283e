"""How well a metamodel predicts, and the model and variables that predict best."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.surrogate import narration
from moolab.algorithms.surrogate.kriging import Kriging
from moolab.algorithms.surrogate.metamodel import samples
from moolab.algorithms.surrogate.regression import MovingLeastSquares, Polynomial, UnmixedQuadratic
from moolab.algorithms.surrogate.sensitivity import sensitivities
from moolab.core.inputs import Floats, Seed, as_table, check_count, check_number
from moolab.trace import OFF, Trace
from moolab.trace.words import listing

#: No more variables are dropped once the squared error is this many times the least seen.
HOPELESS = 2
#: How many designs a sensitivity is estimated from, when it serves only to order the variables.
INFLUENCE_SAMPLES = 128
#: The radii of moving least squares, in diagonals of the samples' box.
RADII = (0.25, 0.1)


def coefficient_of_prognosis(
    model: Any, X: ArrayLike, y: ArrayLike, *, folds: int = 5, seed: Seed = 0, trace: Trace = OFF
) -> float:
    """1 minus the cross-validated squared error over the total variation of `y`.

    It is 1 for perfect predictions of samples that the model has not seen, and 0 or less for a model
    no better than the mean. Copies of a design stay in one fold, so they cannot vouch for each other.
    `model` is anything with `fit` and `predict`, a scikit-learn regressor included.

    >>> X = np.linspace(0, 1, 20)[:, None]
    >>> round(coefficient_of_prognosis(Polynomial(2), X, X**2), 6)
    1.0
    """
    X, y = samples(X, y, least=2)
    design = np.unique(X, axis=0, return_inverse=True)[1].ravel()
    if not design.max():
        raise ValueError("X has only one design, so none can be left out")
    fold = np.random.default_rng(seed).permutation(design.max() + 1)[design] % check_count(
        folds, "folds", 2
    )
    predicted = np.empty(len(y))
    for out in (fold == k for k in np.unique(fold)):
        predicted[out] = np.ravel(copy.deepcopy(model).fit(X[~out], y[~out]).predict(X[out]))
    variation = ((y - y.mean()) ** 2).sum() if np.ptp(y) else 0.0
    coefficient = float(1 - ((y - predicted) ** 2).sum() / variation) if variation else 1.0
    trace.record(
        narration.cross_validation, fold=fold, y=y, predicted=predicted, coefficient=coefficient
    )
    return coefficient


@dataclass(frozen=True)
class Chosen:
    """A fitted metamodel that reads only some of the variables."""

    model: Any
    variables: tuple[int, ...]  #: the columns that it reads
    prognosis: float  #: its coefficient of prognosis
    names: tuple[str, ...]  #: of all the columns

    @property
    def kind(self) -> str:
        if isinstance(self.model, MovingLeastSquares):
            return "moving least squares"
        if isinstance(self.model, Polynomial):
            return "linear polynomial" if self.model.degree == 1 else "quadratic polynomial"
        return "Kriging"

    def predict(self, X: ArrayLike) -> Floats:
        """The predicted response of designs that have all the variables."""
        X = as_table(X, "X")
        if X.shape[1] != len(self.names):
            raise ValueError(f"X has {X.shape[1]} columns, but the samples had {len(self.names)}")
        return self.model.predict(X[:, self.variables])

    def __repr__(self) -> str:
        used = listing(self.names[j] for j in self.variables)
        return f"<{self.kind} of {used}, with a coefficient of prognosis of {self.prognosis:.3f}>"


def best_model(
    X: ArrayLike,
    y: ArrayLike,
    *,
    tolerance: float = 0.005,
    folds: int = 5,
    seed: Seed = 0,
    trace: Trace = OFF,
) -> Chosen:
    """The metamodel of optimal prognosis for one response: the best kind, on the fewest variables.

    Every kind is scored, the variable with the least influence on the leader is dropped, and so on,
    until the predictions get much worse. Of all candidates within `tolerance` of the best coefficient of
    prognosis, the one with the fewest variables wins, and then the simplest kind. This is an open method
    on the outline that Ansys publishes, not the vendor's code.

    >>> X = np.random.default_rng(0).random((30, 3))
    >>> best_model(X, X[:, 0] * X[:, 2])
    <quadratic polynomial of x1 and x3, with a coefficient of prognosis of 1.000>
    """
    names = getattr(X, "columns", None)
    X, y = samples(X, y, least=3)
    names = [f"x{j + 1}" for j in range(X.shape[1])] if names is None else list(map(str, names))
    seed = int(np.random.default_rng(seed).integers(2**31))  # the same folds for every candidate
    check_number(tolerance, "tolerance", 0, 1)
    return choose(X, y, None, names, tolerance, check_count(folds, "folds", 2), seed, trace=trace)


def choose(
    X: Floats,
    y: Floats,
    kriging: Kriging | None,
    names: Any,
    tolerance: float,
    folds: int = 5,
    seed: int = 0,
    *,
    trace: Trace = OFF,
) -> Chosen:
    """`best_model`. Given a `kriging`, the folds keep its parameters: quicker, but a little kind to it."""
    used = tuple(np.flatnonzero(np.ptp(X, axis=0)).tolist()) or (0,)
    tried: list[Chosen] = []
    while used:
        models = _regressions(len(y) - math.ceil(len(y) / folds), len(used))
        models.append(_narrowed(kriging, used) if kriging else Kriging())
        scored = [
            Chosen(
                model,
                used,
                coefficient_of_prognosis(model, X[:, used], y, folds=folds, seed=seed),
                tuple(names),
            )
            for model in models
        ]
        tried += scored
        leader, best = max(scored, key=_score), max(map(_score, tried))
        if 1 - leader.prognosis > HOPELESS * (1 - best) + tolerance:
            break
        used = _without_least_influential(leader, X, y)
    near_ties = [candidate for candidate in tried if candidate.prognosis >= best - tolerance]
    winner = min(near_ties, key=lambda candidate: len(candidate.variables))  # the first is simplest
    winner.model.fit(X[:, winner.variables], y)
    narration.record_candidates(trace, tried, winner)
    return winner


def _narrowed(kriging: Kriging, used: tuple[int, ...]) -> Kriging:
    """A model of only the `used` variables, which keeps their parameters."""
    return replace(kriging, start=kriging.parameters[[0, *(j + 1 for j in used), -1]], tune=False)


def _score(candidate: Chosen) -> float:
    return candidate.prognosis


def _without_least_influential(leader: Chosen, X: Floats, y: Floats) -> tuple[int, ...]:
    """The variables of `leader`, less the one with the least total sensitivity in its model."""
    if len(leader.variables) == 1:
        return ()
    read = X[:, leader.variables]
    box = np.column_stack([read.min(axis=0), read.max(axis=0)])
    influence = sensitivities(leader.model.fit(read, y), box, samples=INFLUENCE_SAMPLES).total
    return tuple(np.delete(leader.variables, influence.argmin()).tolist())


def _regressions(n: int, d: int) -> list[Any]:
    """The least-squares models that `n` samples of `d` variables can support, the simplest first."""
    degree = 2 if n >= math.comb(d + 2, 2) else 1
    unmixed = [UnmixedQuadratic()] if d > 1 and n > 2 * d else []
    moving = [MovingLeastSquares(degree, radius * math.sqrt(d)) for radius in RADII]
    return [Polynomial(1), *unmixed, *[Polynomial(2)] * (degree == 2), *moving]
