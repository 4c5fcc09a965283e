"""The noise estimate, against the known error of rounding: a step divided by the root of 12."""

import numpy as np
import pytest

from moolab.algorithms.noise import estimate_noise

BOUNDS, SIZE = np.array([[0.0, 2.0]] * 3), np.full(3, 2.0)
DESIGNS = [np.zeros(3), np.full(3, 2.0), *np.random.default_rng(0).uniform(0, 2, (20, 3))]


def smooth(X):
    assert (X >= 0).all() and (X <= 2).all()
    return 4 + np.sin(X @ [[1], [0.5], [0.3]]) + X[:, :1]


@pytest.mark.parametrize(
    ("rounded", "step"),
    [
        (lambda F: F.astype(np.float32).astype(float), 2.0**-21),
        (lambda F: F.round(5), 1e-5),
        (lambda F: F.round(3), 1e-3),
    ],
)
def test_rounding_is_measured(rounded, step):
    found = [estimate_noise(lambda X: rounded(smooth(X)), x, BOUNDS, SIZE)[0] for x in DESIGNS]
    assert 0.5 < np.median(found) / (step / 12**0.5) < 1.5


def test_kinks_roots_constants_and_failures_are_not_noise():
    def exact(X):
        a, b, _ = X.T
        return np.column_stack([smooth(X), np.maximum(a, b), np.sqrt(a), 0 * a + 3, a * np.nan])

    assert max(estimate_noise(exact, x, BOUNDS, SIZE).max() for x in DESIGNS) < 1e-13
