"""The algebra of ordinary Kriging (Jones, Schonlau and Welch 1998), for given length scales."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from moolab.core.inputs import Floats


class Kernel(NamedTuple):
    """How the responses of two designs vary together."""

    #: From squared distances d², the correlations R and their decay -2 ∂R/∂d².
    shape: Callable[[Floats], tuple[Floats, Floats]]
    #: The share of the variance that goes to a parabola in each variable, the same everywhere.
    trend: float = 0.0


def gaussian(squared: Floats) -> tuple[Floats, Floats]:
    """The textbooks' shape, which suits a very smooth response."""
    R = np.exp(-squared / 2)
    return R, R


def matern(squared: Floats) -> tuple[Floats, Floats]:
    """The Matérn 5/2 shape, which suits a response with sharper bends."""
    r = np.sqrt(5 * squared)
    fading = np.exp(-r)
    return (1 + r + r**2 / 3) * fading, 5 / 3 * (1 + r) * fading


def trend_terms(U: Floats) -> Floats:
    """Each variable and its square, about the middle, scaled so that no sample's row is longer than 1."""
    centred = 2 * U - 1
    return np.hstack([centred, centred**2]) / np.sqrt(2 * U.shape[1])


class Process:
    """A Gaussian process with a constant mean, given the responses `z` of the designs `U`.

    `logs` holds the logarithms of a length scale per variable, and then of the noise as a share of the
    variance. The likeliest mean and variance follow from those in closed form. The likelihood is the
    restricted one, which allows for the mean being estimated; the plain one favours short lengths.
    """

    def __init__(self, U: Floats, z: Floats, kernel: Kernel, logs: Floats) -> None:
        from scipy.linalg import cho_solve, cholesky

        self.U, self.kernel, self.logs = U, kernel, logs
        self.lengths, self.noise = np.exp(logs[:-1]), np.exp(logs[-1])
        n = len(z)
        self.terms = trend_terms(U)
        R, self.decay = self.covariances(U)
        self.L = cholesky(R + self.noise * np.eye(n), lower=True, check_finite=False)
        self.of_ones, of_z = cho_solve((self.L, True), np.c_[np.ones(n), z], check_finite=False).T
        self.mean = of_z.sum() / self.of_ones.sum()  # 1ᵀR⁻¹z / 1ᵀR⁻¹1
        self.weights = of_z - self.mean * self.of_ones  # R⁻¹(z - mean)
        free = max(n - 1, 1)  # the mean has used up one sample
        self.variance = max((z - self.mean) @ self.weights / free, np.finfo(float).tiny)
        log_determinant = 2 * np.log(self.L.diagonal()).sum() + np.log(self.of_ones.sum())
        self.log_likelihood = -(free * np.log(self.variance) + log_determinant) / 2

    def covariances(self, U: Floats) -> tuple[Floats, Floats]:
        """Of each row with each sample, as shares of the variance; and their decay."""
        from scipy.spatial.distance import cdist

        shape, trend = self.kernel
        R, decay = shape(cdist(U / self.lengths, self.U / self.lengths, "sqeuclidean"))
        if trend:
            return (1 - trend) * R + trend * trend_terms(U) @ self.terms.T, (1 - trend) * decay
        return R, decay

    def predict(self, U: Floats) -> Floats:
        return self.mean + self.covariances(U)[0] @ self.weights

    def predict_with_doubt(self, U: Floats) -> tuple[Floats, Floats]:
        """The predictions, and their mean squared errors as shares of the variance."""
        from scipy.linalg import solve_triangular

        r, trend = self.covariances(U)[0], self.kernel.trend
        at_first = 1 - trend + trend * (trend_terms(U) ** 2).sum(axis=1)
        explained = (solve_triangular(self.L, r.T, lower=True, check_finite=False) ** 2).sum(axis=0)
        of_the_mean = (1 - r @ self.of_ones) ** 2 / self.of_ones.sum()
        doubt = np.maximum(at_first - explained + of_the_mean, 0) + self.noise
        return self.mean + r @ self.weights, doubt

    def precision(self) -> Floats:
        """R⁻¹, less the part that goes into estimating the mean."""
        from scipy.linalg.lapack import dpotri

        lower = dpotri(self.L, lower=True)[0]
        inverse = lower + np.tril(lower, -1).T
        return inverse - np.outer(self.of_ones, self.of_ones) / self.of_ones.sum()

    def misses(self) -> Floats:
        """Each response less its prediction from the other samples (Dubrule 1983)."""
        if len(self.U) == 1:
            return np.zeros(1)
        return self.weights / self.precision().diagonal()

    def slopes(self) -> Floats:
        """The gradient of the log-likelihood with respect to `logs`."""
        W = np.outer(self.weights, self.weights) / self.variance - self.precision()
        M, V = W * self.decay, self.U / self.lengths
        by_length = M.sum(axis=1) @ V**2 - (V * (M @ V)).sum(axis=0)  # Σ M_ij (v_i - v_j)² / 2
        return np.append(by_length, self.noise * W.trace() / 2)
