import numpy as np
import pandas as pd
import pytest
from support.figures import assert_tidy

import moolab as ml

F = np.array([[2, 14], [3, 8], [5, 5], [9, 3], [13, 2], [6, 9], [9, 6], [5, 5]])


def divides(a, b):
    return b % a == 0


def drawn(figure):
    return {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines}


def test_a_hasse_diagram_joins_only_neighbours():
    figure = ml.plots.hasse_diagram([12, 1, 2, 3, 4, 6], divides)
    texts = figure.axes[0].texts
    at = {text.get_position(): int(text.get_text()) for text in texts if text.get_text()}
    lines = {(at[text.xyann], at[text.xy]) for text in texts if not text.get_text()}
    assert lines == {(1, 2), (1, 3), (2, 4), (2, 6), (3, 6), (4, 12), (6, 12)}
    assert {name: y for (_, y), name in at.items()} == {1: 0, 2: 1, 3: 1, 4: 2, 6: 2, 12: 3}
    assert_tidy(figure)


def test_elements_that_tie_share_a_box():
    figure = ml.plots.hasse_diagram([1, -1, 2], divides)
    assert {text.get_text() for text in figure.axes[0].texts} == {"1, -1", "2", ""}


def test_a_cone_order_sets_three_kinds_of_row_apart():
    figure = ml.plots.cone_order(F, ml.Cone([[-1, 4], [3, -1]]), labels="ABCDEFGH")
    assert drawn(figure) == {
        "kept by this cone": F[[1, 2, 3, 7]].tolist(),
        "dropped by this cone only": F[[0, 4]].tolist(),
        "dropped by Pareto's too": F[[5, 6]].tolist(),
    }
    assert "C, H" in [text.get_text() for text in figure.axes[0].texts]
    assert figure.axes[0].get_aspect() == 1
    assert_tidy(figure)


@pytest.mark.parametrize("sign", [(1, 1), (1, -1), (-1, -1)])
@pytest.mark.parametrize(
    "cone",
    [*map(ml.Cone.from_angle, (30, 90, 179, 180)), ml.Cone([[1, 0], [-1, 1], [-1, -1]])],
    ids=repr,
)
def test_the_shading_is_the_cone(cone, sign):
    ax = ml.plots.cone_order([[5, 5]], cone, maximize=np.less(sign, 0)).axes[0]
    [shade] = ax.collections[0].get_paths()
    corners = np.transpose([ax.get_xlim(), ax.get_ylim()])
    for point in np.random.default_rng(0).uniform(*corners, (60, 2)):
        assert shade.contains_point(point) == cone.contains((point - 5) * sign)


def test_unlike_ranges_keep_their_own_scales_and_names():
    table = pd.DataFrame(F * [1000, 1], columns=["mass", "loss"])
    figure = ml.plots.cone_order(table, ml.Cone.from_angle(90))
    assert figure.axes[0].get_ylim()[1] < 20 and figure.axes[0].get_xlabel() == "mass"
    assert_tidy(figure)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ml.plots.hasse_diagram([], divides), "empty"),
        (lambda: ml.plots.hasse_diagram("abc", ["ab", "bc"]), "not transitive"),
        (lambda: ml.plots.cone_order(F, 120), "must be a Cone"),
        (lambda: ml.plots.cone_order(F, ml.Cone(np.eye(3))), "3 dimensions"),
        (lambda: ml.plots.cone_order([], ml.Cone(np.eye(2))), "no rows"),
        (lambda: ml.plots.cone_order([[1, np.inf]], ml.Cone(np.eye(2))), "infinite value in row 0"),
        (lambda: ml.plots.cone_order(F, ml.Cone(np.eye(2)), labels="AB"), "labels has 2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
