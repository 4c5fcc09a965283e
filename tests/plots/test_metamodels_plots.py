"""The Kriging plot draws the model's own numbers."""

import numpy as np
import pytest
from support.figures import assert_tidy

import moolab as ml
from moolab.algorithms.surrogate.parego import expected_improvement

X = np.array([0.0, 1, 2, 3, 4, 7])


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_curves_are_the_truth_the_prediction_its_band_and_the_improvement():
    figure = ml.plots.kriging(X, np.sin(X), np.sin, bounds=(-1, 8), improvement=True)
    assert_tidy(figure)
    left, right = figure.axes
    grid, drawn = lines(left)["prediction"].T
    mean, error = (
        ml.surrogate.Kriging().fit(X[:, None], np.sin(X)).predict_with_error(grid[:, None])
    )
    assert (grid[0], grid[-1]) == (-1, 8)
    np.testing.assert_allclose(drawn, mean)
    np.testing.assert_allclose(lines(left)["real response"][:, 1], np.sin(grid))
    band = left.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == pytest.approx((min(mean - 2 * error), max(mean + 2 * error)))
    gain = expected_improvement(mean, error, np.sin(X).min())
    np.testing.assert_allclose(lines(right)["evaluate next"], [[grid[gain.argmax()], gain.max()]])


def test_a_failed_sample_is_left_out():
    [ax] = ml.plots.kriging([0, 1, 2, 3], [1, np.nan, 2, 5], names=("mass", "cost")).axes
    assert lines(ax)["samples"].tolist() == [[0, 1], [2, 2], [3, 5]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("mass", "cost")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": np.ones((6, 2))}, "x "),
        ({"y": [1, 2]}, "y must be one response"),
        ({"x": np.ones(6)}, "finite range"),
        ({"bounds": (3, 1)}, "finite range"),
        ({"names": ["x"]}, "names must be two"),
        ({"truth": lambda x: [1, 2]}, "what truth returns"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        ml.plots.kriging(**{"x": X, "y": X} | changes)
