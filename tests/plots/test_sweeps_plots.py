"""A sweep's picture: its lines pass through its answers, in anyone's signs."""

import numpy as np
import pytest
from matplotlib.path import Path
from support.figures import assert_tidy

import moolab as ml

TEXTBOOK = ml.get_problem("textbook")
FLIPPED = ml.Problem(
    lambda x: TEXTBOOK.evaluate(x) * [-1, 1], TEXTBOOK.bounds, maximize=[True, False]
)
SPAN = np.array([5, 81])


def run(method, problem=TEXTBOOK):
    return ml.minimize(problem, method, seed=1)


def drawn(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def distance(point, path):
    """From a point to the nearest of a path's segments, as a share of the ranges."""
    start, step = (path[:-1] - point) / SPAN, np.diff(path, axis=0) / SPAN
    along = np.clip(-(start * step).sum(axis=1) / (step * step).sum(axis=1), 0, 1)
    return np.nanmin(np.hypot(*(start + along[:, None] * step).T))


@pytest.mark.parametrize("problem", [TEXTBOOK, FLIPPED], ids=["minimized", "maximized"])
@pytest.mark.parametrize(
    ("method", "label"),
    [
        (ml.WeightedSum(points=4), "equal score"),
        (ml.WeightedSum(points=4, normalize=True, targets=[0, -5]), "equal score"),
        (ml.EpsilonConstraint(points=4), "bound"),
        (ml.EpsilonConstraint(points=4, objective=0), "bound"),
        (ml.Chebyshev(points=4, normalize=True), "equal score"),
        (ml.Chebyshev(points=4, reference=[0, -1]), "equal score"),
        (ml.BoundaryIntersection(points=4), "ray"),
        (ml.NBI(points=4), "quasi-normal"),
        (ml.NBI(points=4, exact_normal=True), "normal"),
        (ml.NormalConstraint(points=4), "slanted bound"),
    ],
)
def test_the_lines_pass_through_the_answers(problem, method, label):
    result = run(method, problem)
    F = result.population.F
    whole, one = drawn(ml.plots.sweep(result)), drawn(ml.plots.sweep(result, subproblem=2))
    np.testing.assert_allclose(whole["solved"], F[np.equal(result.status, "solved")])
    np.testing.assert_allclose(one["this answer"], F[[1]])
    assert max(distance(f, whole[label]) for f in F[1:3]) < 1e-3
    assert distance(F[1], one[label]) < 1e-3 < distance(F[2], one[label])


@pytest.mark.parametrize(("normalize", "slope"), [(False, -3), (True, -3 * 81 / 5)])
def test_the_weighted_sums_line_has_the_slope_of_its_weights(normalize, slope):
    result = run(ml.WeightedSum(weights=[0.75], normalize=normalize))
    [[across, up]] = np.diff(drawn(ml.plots.sweep(result, subproblem=1))["equal score"], axis=0)
    assert up / across == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("problem", [TEXTBOOK, FLIPPED], ids=["minimized", "maximized"])
@pytest.mark.parametrize("method", [ml.EpsilonConstraint, ml.NormalConstraint])
def test_the_shade_covers_the_anchor_that_is_ruled_out(problem, method):
    [shade] = ml.plots.sweep(run(method(points=3), problem), subproblem=2).axes[0].patches
    anchors = np.array([[0, 81], [5, 0]]) * problem.signs
    assert Path(shade.get_xy()).contains_points(anchors).tolist() == [False, True]


def test_an_infeasible_bound_is_in_view_and_has_no_answer():
    figure = ml.plots.sweep(run(ml.EpsilonConstraint(epsilons=[-2, 1])), subproblem=1)
    assert not len(drawn(figure)["this answer"]) and len(drawn(figure)["solved"]) == 1
    assert figure.axes[0].get_xlim()[0] < -2


def test_dominated_answers_are_set_apart_on_a_tidy_figure():
    wavy = ml.get_problem("disconnected")
    result, cloud = run(ml.NBI(weights=[0, 0.7, 0.9, 1]), wavy), [[0.5, 0.9], [0.9, 0.5]]
    figure = ml.plots.sweep(result, subproblem=2, attainable=cloud)
    np.testing.assert_allclose(drawn(figure)["dominated"], result.population.F[[1]])
    np.testing.assert_allclose(drawn(figure)["attainable"], cloud)
    assert_tidy(figure)


def test_a_saved_sweep_draws_the_same_lines(tmp_path):
    result = run(ml.NBI(points=3))
    result.save(tmp_path / "run.npz")
    before, after = (drawn(ml.plots.sweep(r)) for r in (result, ml.load(tmp_path / "run.npz")))
    np.testing.assert_allclose(after["quasi-normal"], before["quasi-normal"])


def test_bad_input_is_named():
    result = run(ml.NBI(points=3))
    impossible = ml.Problem(lambda x: [x[0], -x[0]], [(0, 1)], inequalities=lambda x: 2 - x[0])
    with pytest.raises(TypeError, match="what minimize returns"):
        ml.plots.sweep(result.F)
    with pytest.raises(ValueError, match="the sweep has 3"):
        ml.plots.sweep(result, subproblem=4)
    with pytest.raises(ValueError, match="at least 1"):
        ml.plots.sweep(result, subproblem=0)
    with pytest.raises(ValueError, match="attainable has 3"):
        ml.plots.sweep(result, attainable=[[1, 2, 3]])
    with pytest.raises(ValueError, match="result has 3"):
        ml.plots.sweep(run(ml.NBI(points=3), ml.get_problem("three_bowls")))
    with pytest.raises(ValueError, match="not NSGA2"):
        ml.plots.sweep(ml.minimize(TEXTBOOK, ml.NSGA2(pop_size=4), generations=1, seed=1))
    with pytest.raises(ValueError, match="no subproblem"):
        ml.plots.sweep(run(ml.NBI(points=3), impossible))
