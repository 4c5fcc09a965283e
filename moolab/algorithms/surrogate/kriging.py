"""Kriging, also called Gaussian process regression, on scikit-learn."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.surrogate.metamodel import Metamodel
from moolab.core.inputs import Floats, as_vector


@dataclass
class Kriging(Metamodel):
    """A smooth surface through the samples that also says how unsure it is.

    The kernel is Matérn 5/2, with a length scale per variable and a little noise, all tuned for the
    greatest likelihood. The noise lets it cope with repeated designs and rough responses. A fit costs
    O(n³), so it suits up to several hundred samples and about ten variables.

    Args:
        start: The `parameters` of an earlier fit, to tune from, which is quicker.
        tune: False to keep `start` as it is.

    >>> X = np.linspace(0, 3, 8)[:, None]
    >>> model = Kriging().fit(X, np.sin(X))
    >>> model.predict([[1.5]]).round(2).tolist(), bool(model.error([[1.5]]) < model.error([[5]]))
    ([1.0], True)
    """

    start: Any = None
    tune: bool = True

    @property
    def parameters(self) -> Floats:
        """The logarithms of the variance, the length scales and the noise, in scaled units."""
        return self._process.kernel_.theta

    def error(self, X: ArrayLike) -> Floats:
        """The standard deviation of each prediction: near 0 at a sample, growing away from them."""
        return self.predict_with_error(X)[1]

    def predict_with_error(self, X: ArrayLike) -> tuple[Floats, Floats]:
        U = self._scaled(X)
        if not len(U):
            return np.zeros(0), np.zeros(0)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
            mean, deviation = self._process.predict(U, return_std=True)
        return self._mean + self._spread * mean, self._spread * deviation

    @property
    def prognosis(self) -> float:
        """The coefficient of prognosis when one sample is left out at a time, in closed form."""
        from scipy.linalg import cho_solve

        process = self._process
        precision = cho_solve((process.L_, True), np.eye(len(process.L_))).diagonal()
        return float(1 - np.mean((process.alpha_ / precision) ** 2))

    def _learn(self, U: Floats, z: Floats) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.gaussian_process import GaussianProcessRegressor, kernels

        shape = kernels.Matern(np.full(U.shape[1], 0.7), (0.03, 300), nu=2.5)
        kernel = kernels.ConstantKernel(2, (0.01, 1e4)) * shape + kernels.WhiteKernel(
            1e-5, (1e-8, 1)
        )
        if self.start is not None:
            kernel.theta = as_vector(self.start, "start", U.shape[1] + 2).clip(*kernel.bounds.T)
        tuning = self._search if self.tune and z.any() else None
        with warnings.catch_warnings():  # a length scale at its bound just marks an inert variable
            warnings.simplefilter("ignore", ConvergenceWarning)
            self._process = GaussianProcessRegressor(kernel, optimizer=tuning).fit(U, z)

    def _search(self, objective: Any, theta: Floats, bounds: Floats) -> tuple[Floats, float]:
        """Tune until little is gained: the likelihood is flat near its top, and noisy there."""
        from scipy.optimize import minimize

        def tamed(theta: Floats) -> tuple[float, Floats]:  # or the first step lands on a bound
            value, gradient = objective(theta)
            return value / 20, gradient / 20

        options = {"maxiter": 40, "maxfun": 60, "ftol": 1e-4}
        found = minimize(tamed, theta, jac=True, bounds=bounds, method="L-BFGS-B", options=options)
        return found.x, 20 * found.fun

    def _guess(self, U: Floats) -> Floats:
        return self._process.kernel_(U, self._process.X_train_) @ self._process.alpha_
