"""Cheap stand-ins for costly functions, and what they reveal."""

from moolab.algorithms.surrogate.kriging import Kriging
from moolab.algorithms.surrogate.prognosis import best_model, coefficient_of_prognosis
from moolab.algorithms.surrogate.regression import MovingLeastSquares, Polynomial
from moolab.algorithms.surrogate.sensitivity import sensitivities

__all__ = [
    "Kriging",
    "MovingLeastSquares",
    "Polynomial",
    "best_model",
    "coefficient_of_prognosis",
    "sensitivities",
]
