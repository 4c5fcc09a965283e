"""What all metamodels share: checked samples, and variables scaled to the unit cube."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from moolab.core.inputs import Floats, as_table


def samples(X: ArrayLike, y: ArrayLike, least: int = 1) -> tuple[Floats, Floats]:
    """Designs and one response, without the failed evaluations: those where `y` is not finite."""
    X = as_table(X, "X")
    try:
        y = np.asarray(y, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"y must be a list of numbers, not {y!r:.80}") from None
    if y.shape not in ((len(X),), (len(X), 1)):
        raise ValueError(
            f"y must be one response, a value for each of {len(X)} rows, but has shape {y.shape}"
        )
    if np.isinf(X).any():
        raise ValueError(f"X has an infinite value in row {np.isinf(X).any(axis=1).argmax()}")
    known = np.isfinite(y.ravel())
    if known.sum() < least:
        raise ValueError(f"y has {known.sum()} finite values, and at least {least} are needed")
    return X[known], y.ravel()[known]


class Metamodel:
    """A model of one response. As in scikit-learn, `fit` changes it and returns it."""

    _low: Floats
    _width: Floats
    _mean: float
    _spread: float

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to designs `X` and responses `y`. Rows where `y` is NaN are left out."""
        X, y = samples(X, y)
        width = np.ptp(X, axis=0)
        self._low, self._width = X.min(axis=0), np.where(width > 0, width, 1)
        self._mean, self._spread = y.mean(), y.std() if np.ptp(y) > 1e-14 * abs(y.mean()) else 0.0
        self._learn(self._scaled(X), (y - self._mean) / self._spread if self._spread else 0 * y)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The predicted response of each row."""
        U = self._scaled(X)
        return self._mean + self._spread * self._guess(U) if len(U) else np.zeros(0)

    def _scaled(self, X: ArrayLike) -> Floats:
        if not hasattr(self, "_low"):
            raise ValueError("the model is not fitted: call fit(X, y) first")
        X = as_table(X, "X")
        if len(X) and X.shape[1] != len(self._low):
            raise ValueError(
                f"X has {X.shape[1]} columns, but the model was fitted to {len(self._low)}"
            )
        return (X.reshape(-1, len(self._low)) - self._low) / self._width

    def _learn(self, U: Floats, z: Floats) -> None:
        raise NotImplementedError

    def _guess(self, U: Floats) -> Floats:
        raise NotImplementedError
