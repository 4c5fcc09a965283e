"""Metamodels by least squares: one polynomial for all of space, or one for each point."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from moolab.algorithms.surrogate.metamodel import Metamodel
from moolab.core.inputs import Floats, check_count, check_number


@dataclass
class Polynomial(Metamodel):
    """The least-squares polynomial with every term up to `degree`.

    >>> Polynomial(2).fit([[0], [1], [2], [3]], [0, 1, 4, 9]).predict([[5]]).round(6).tolist()
    [25.0]
    """

    degree: int = 2

    def __post_init__(self) -> None:
        self.degree = check_count(self.degree, "degree", 1)

    def _learn(self, U: Floats, z: Floats) -> None:
        self._coefficients = np.linalg.lstsq(self._terms(U), z, rcond=None)[0]

    def _terms(self, U: Floats) -> Floats:
        factors = np.column_stack([np.ones(len(U)), 2 * U - 1])
        products = list(combinations_with_replacement(range(factors.shape[1]), self.degree))
        return factors[:, products].prod(axis=2)

    def _guess(self, U: Floats) -> Floats:
        return self._terms(U) @ self._coefficients


class UnmixedQuadratic(Polynomial):
    """A quadratic with no products of two variables. It needs only two samples a variable, and one."""

    def _terms(self, U: Floats) -> Floats:
        return np.column_stack([np.ones(len(U)), 2 * U - 1, (2 * U - 1) ** 2])


@dataclass
class MovingLeastSquares(Polynomial):
    """For each point, a polynomial fitted afresh with the most weight on the nearest samples.

    The weights fall off like a Gaussian of width `radius`, where each variable's range is 1.

    >>> X = np.linspace(0, 6, 40)[:, None]
    >>> MovingLeastSquares(radius=0.05).fit(X, np.sin(X)).predict([[np.pi / 2]]).round(2).tolist()
    [1.0]
    """

    radius: float = 0.25

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.radius, "radius", 1e-6)

    def _learn(self, U: Floats, z: Floats) -> None:
        super()._learn(U, z)
        self._samples, self._basis = U, self._terms(U)
        self._left = (
            z - self._basis @ self._coefficients
        )  # so that far away it is the plain polynomial

    def _guess(self, U: Floats) -> Floats:
        blocks = np.array_split(U, 1 + len(U) * self._basis.size // 2_000_000)
        return np.concatenate([self._local(block) for block in blocks if len(block)])

    def _local(self, U: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        squared = cdist(U, self._samples, "sqeuclidean") / self.radius**2
        weighted = self._basis.T * np.exp(squared.min(axis=1, keepdims=True) - squared)[:, None]
        normal = weighted @ self._basis + 1e-7 * np.eye(self._basis.shape[1])
        local = np.linalg.solve(normal, (weighted @ self._left)[..., None])[..., 0]
        return (self._terms(U) * (self._coefficients + local)).sum(axis=1)
