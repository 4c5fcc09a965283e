"""Kriging, also called Gaussian process regression, and the search for its parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.surrogate.metamodel import Metamodel
from moolab.algorithms.surrogate.process import Kernel, Process, gaussian, matern
from moolab.core.inputs import Floats, as_vector

Kernels: TypeAlias = tuple[Kernel, ...]

#: For responses with sharp bends, for very smooth ones, and for those that are mostly a bowl.
KERNELS = (Kernel(matern), Kernel(gaussian), Kernel(matern, trend=0.99))
#: The limits of a length scale, with the variable's range as 1, and of the noise's share.
LENGTH_LIMITS, NOISE_LIMITS = (0.03, 300), (1e-11, 10)
#: One search starts from the likeliest pair of these. Lengths are in diagonals of the samples' box.
FIRST_LENGTHS, FIRST_NOISES = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2), (1e-8, 1e-2)
#: Another starts from this length and noise, from where it can tell which variables are inert.
BROAD = (1, 1e-3)
#: How hard the length scales are drawn together, so that chance alone does not make a variable inert.
PULL = 0.7
#: The likelihood is flat near its top, and rough with rounding, so a search ends early.
SEARCH = {"maxfun": 60, "ftol": 1e-4}
#: The search sees the log-likelihood divided by this, or its first step would land on a limit.
DAMPING = 10


@dataclass
class Kriging(Metamodel):
    """A smooth surface through the samples that also says how unsure it is.

    It has a length scale per variable, a little noise, and a kernel: Gaussian, Matérn 5/2, or that
    on top of a quadratic trend. All are chosen for their likelihood. The noise lets it cope with
    repeated designs and rough responses. A fit costs O(n³), so it suits up to several hundred samples
    and about ten variables.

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

    _kernels: ClassVar[Kernels] = KERNELS

    @property
    def parameters(self) -> Floats:
        """The logarithms of the variance, the length scales and the noise, in scaled units."""
        *lengths, noise = self._process.logs
        return np.array([self._log_variance, *lengths, self._log_variance + noise])

    def error(self, X: ArrayLike) -> Floats:
        """The standard deviation of each prediction: near 0 at a sample, growing away from them."""
        return self.predict_with_error(X)[1]

    def predict_with_error(self, X: ArrayLike) -> tuple[Floats, Floats]:
        U = self._scaled(X)
        if not len(U):
            return np.zeros(0), np.zeros(0)
        mean, doubt = self._process.predict_with_doubt(U)
        deviation = np.sqrt(np.exp(self._log_variance) * doubt)
        return self._mean + self._spread * mean, self._spread * deviation

    @property
    def prognosis(self) -> float:
        """The coefficient of prognosis when one sample is left out at a time, in closed form."""
        return float(1 - np.mean(self._process.misses() ** 2))

    def _learn(self, U: Floats, z: Floats) -> None:
        d, tune = U.shape[1], self.tune and z.any()
        if self.start is None:
            self._log_variance, logs = 0.0, alike(d, *BROAD)
        else:
            self._log_variance, *lengths, noise = as_vector(self.start, "start", d + 2)
            logs = np.clip([*lengths, noise - self._log_variance], *limits(d).T)
        if tune and self.start is None:
            logs = search_afresh(U, z, self._kernels).logs
        elif tune:
            logs = climb(U, z, with_best_kernel(U, z, self._kernels, logs).kernel, logs).logs
        self._process = with_best_kernel(U, z, self._kernels, logs)
        if tune:
            self._log_variance = np.log(self._process.variance)

    def _guess(self, U: Floats) -> Floats:
        return self._process.predict(U)


class MaternKriging(Kriging):
    """Kriging for samples that crowd along a front, as a run's do.

    The other kernels can fit such a crowd more closely, and then promise too much away from it.
    """

    _kernels = (Kernel(matern),)


def search_afresh(U: Floats, z: Floats, kernels: Kernels) -> Process:
    """The best of two climbs for each kernel.

    The likelihood has many peaks. From short length scales, a climb often ends on one that explains
    the response by wiggles in a few variables, and ignores the rest. So all variables first share one
    length scale, which is found by trying.
    """
    d = U.shape[1]
    shared = [alike(d, length, noise) for length in FIRST_LENGTHS for noise in FIRST_NOISES]
    peaks = []
    for kernel in kernels:
        likeliest = max((Process(U, z, kernel, logs) for logs in shared), key=merit)
        peaks += [climb(U, z, kernel, start) for start in (likeliest.logs, alike(d, *BROAD))]
    return max(peaks, key=merit)


def climb(U: Floats, z: Floats, kernel: Kernel, start: Floats) -> Process:
    """The process on the nearest peak of the merit."""
    from scipy.optimize import minimize

    def loss(logs: Floats) -> tuple[float, Floats]:
        process = Process(U, z, kernel, logs)
        return -merit(process) / DAMPING, (unlikeness(logs)[1] - process.slopes()) / DAMPING

    bounds = limits(U.shape[1])
    found = minimize(loss, start, jac=True, bounds=bounds, method="L-BFGS-B", options=SEARCH)
    return Process(U, z, kernel, found.x)


def with_best_kernel(U: Floats, z: Floats, kernels: Kernels, logs: Floats) -> Process:
    return max((Process(U, z, kernel, logs) for kernel in kernels), key=merit)


def merit(process: Process) -> float:
    return process.log_likelihood - unlikeness(process.logs)[0]


def unlikeness(logs: Floats) -> tuple[float, Floats]:
    """A penalty on unlike length scales, and its gradient. It grows slowly, so evidence outweighs it."""
    apart = logs[:-1] - logs[:-1].mean()
    slopes = 2 * PULL * apart / (1 + apart**2)
    return PULL * np.log1p(apart**2).sum(), np.append(slopes - slopes.mean(), 0)


def alike(d: int, diagonals: float, noise: float) -> Floats:
    """The logarithms of `d` equal length scales and of the noise."""
    return np.log([*[diagonals * np.sqrt(d)] * d, noise])


def limits(d: int) -> Floats:
    return np.log([*[LENGTH_LIMITS] * d, NOISE_LIMITS])
