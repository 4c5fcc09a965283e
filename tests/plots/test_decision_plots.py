"""The anthill, cluster and aspiration plots draw the data."""

import numpy as np
import pandas as pd
import pytest
from support.figures import assert_tidy

import moolab as ml

F = pd.DataFrame({"cost": [1, 2, 8, 9, 9], "yield": [1, 4, 8, 9, 2]}, index=list("ABCDE"))
X = pd.DataFrame({"a": [0, 1, 2, 3, 4], "b": [5, 3, 5, 3, 5]})
UP = {"maximize": [False, True]}


def drawn(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def test_an_anthill_has_each_objective_against_all_before_it():
    figure = ml.plots.anthill(F, X, **UP)
    assert [drawn(ax)["dominated"] for ax in figure.axes] == [
        [[4, 9]],
        [[5, 9]],
        [[4, 2]],
        [[5, 2]],
        [[9, 2]],
    ]
    assert [ax.get_xlabel() for ax in figure.axes[2:]] == ["a", "b", "cost"]
    assert len(ml.plots.anthill(F, **UP).axes) == 1


def test_clusters_hold_the_same_designs_in_both_spaces():
    figure = ml.plots.clusters(F, X, n=2, **UP)
    objectives, variables = map(drawn, figure.axes)
    assert objectives["cluster 1"] == [[8, 8], [9, 9]]
    assert variables["cluster 1"] == [[2, 5], [3, 3]]
    assert_tidy(figure)


def test_a_result_with_three_objectives_and_a_choice_brings_its_own_variables():
    bounds = [(0, 1), (0, 1), ml.Choice(["oak", "steel"])]
    problem = ml.Problem(lambda x: (x[0], x[1], -x[0] - x[1]), bounds)
    result = ml.minimize(problem, ml.NSGA2(pop_size=10), generations=1, seed=1)
    figure = ml.plots.clusters(result)
    for ax in figure.axes:
        assert sum(np.isfinite(line.get_ydata()).sum() for line in ax.lines) == 3 * len(result.F)
    assert_tidy(figure)


def test_aspiration_marks_the_levels_and_the_nearest_design():
    figure = ml.plots.aspiration(F, [2, 5], **UP)
    marks = drawn(figure.axes[0])
    assert marks["aspiration"] == [[2, 5]] and marks["nearest: B"] == [[2, 4]]
    assert_tidy(figure)


def test_bad_variables_are_refused():
    with pytest.raises(ValueError, match="X has 2 rows, but points has 5"):
        ml.plots.clusters(F, X[:2])
    with pytest.raises(ValueError, match="pass a few columns"):
        ml.plots.anthill(F, np.zeros((5, 30)))
