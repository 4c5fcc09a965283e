"""`front` and `compare`."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support.figures import assert_tidy

import moolab as ml

F = [[0, 2], [2, 0], [3, 3], [0, 5]]


def series(figure):
    assert_tidy(figure)
    return {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines}


@pytest.mark.parametrize(
    ("maximize", "best"), [(False, [0, 1]), (True, [2, 3]), ([False, True], [3])]
)
def test_front_sets_the_dominated_apart(maximize, best):
    drawn = series(ml.plots.front(F, maximize=maximize))
    assert drawn["nondominated"] == [F[i] for i in best]
    assert drawn["dominated"] == [row for i, row in enumerate(F) if i not in best]


def test_a_result_brings_its_names_signs_and_true_front():
    problem = ml.Problem(
        lambda x: [x[0], x[0] ** 2],
        [(0, 1)],
        maximize=[True, False],
        objectives=["lift", "drag"],
        front=lambda n: np.linspace(0, 1, n)[:, None] ** [1, 2],
    )
    result = ml.minimize(problem, ml.NSGA2(pop_size=6), generations=2, seed=0)
    figure = ml.plots.front(result)
    drawn, [ax] = series(figure), figure.axes
    assert drawn["nondominated"] == result.F.tolist() and "dominated" not in drawn
    assert drawn["true front"] == problem.pareto_front(400).tolist()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("lift", "drag")


@pytest.mark.parametrize(("name", "pieces"), [("zdt1", 1), ("zdt2", 1), ("pol", 2), ("zdt3", 5)])
def test_a_true_front_is_broken_where_it_has_gaps(name, pieces):
    line = series(ml.plots.front([], ml.get_problem(name)))["true front"]
    assert np.isnan(line).any(axis=1).sum() == pieces - 1


def test_names_labels_and_limits_on_your_own_axes():
    ax = Figure().add_subplot()
    table = pd.DataFrame(F, columns=["$ to buy, $ to run", "mass"])
    assert ml.plots.front(table, labels="ABCD", limits=[(0, 4), (0, 6)], ax=ax) is ax.figure
    assert ax.get_xlabel() == r"\$ to buy, \$ to run" and ax.get_ylim() == (0, 6)
    assert [(text.get_text(), list(text.xy)) for text in ax.texts] == list(
        zip("ABCD", F, strict=True)
    )


def test_compare_gives_each_set_its_own_shape():
    sets = {f"method number {i}": np.add(F, i) for i in range(5)}
    figure = ml.plots.compare(sets)
    assert series(figure) == {name: points.tolist() for name, points in sets.items()}
    assert len({line.get_marker() for line in figure.axes[0].lines}) == 5


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: ml.plots.front(np.ones((2, 1))), "has 1; plots.best_by"),
        (lambda: ml.plots.front(F, np.ones((2, 3))), "true_front has 3"),
        (lambda: ml.plots.front(F, objectives=["a"]), "1 names for 2 columns"),
        (lambda: ml.plots.front([[0, np.nan]]), "NaN"),
        (lambda: ml.plots.compare({}), "sets is empty"),
        (
            lambda: ml.plots.compare({"mine": np.ones((2, 4))}),
            "mine has 4; .*pair=.*parallel_coordinates",
        ),
    ],
)
def test_bad_input(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()
