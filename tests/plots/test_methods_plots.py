"""The picture of SPEA2's strengths shows who dominates whom."""

import numpy as np
import pytest
from support.figures import assert_tidy

import moolab as ml
from moolab.plots.methods import particle_step

F = np.array([[0, 2], [2, 0], [3, 3], [0, 5]])


@pytest.mark.parametrize("sign", [1, -1])
def test_lines_and_labels_are_the_dominance_relation(sign):
    figure = ml.plots.strengths(sign * F, labels="PQRS", maximize=sign < 0)
    [ax] = figure.axes
    [links] = [line for line in ax.lines if line.get_label() == "dominates"]
    pairs = links.get_xydata().reshape(-1, 3, 2)[:, :2]
    np.testing.assert_array_equal(pairs, sign * F[[[0, 2], [0, 3], [1, 2]]])
    assert [text.get_text() for text in ax.texts] == ["P: 2", "Q: 1", "R: 0", "S: 0"]
    assert_tidy(figure)


@pytest.mark.parametrize(
    ("table", "labels", "cause"),
    [([], None, "empty"), ([[1, 2, 3]], None, "two objectives"), (F, "PQ", "labels has 2")],
)
def test_bad_input_is_named(table, labels, cause):
    with pytest.raises(ValueError, match=cause):
        ml.plots.strengths(table, labels=labels)


def test_a_particle_lands_at_the_end_of_its_three_terms():
    figure = particle_step((2, 1), (2, 0), (1, 3), (6, 4), w=0.5, a=0.5, b=0.5)
    [landing] = [line for line in figure.axes[0].lines if line.get_label() == "new position"]
    assert landing.get_xydata().tolist() == [[4.5, 3.5]]
    assert_tidy(figure)
