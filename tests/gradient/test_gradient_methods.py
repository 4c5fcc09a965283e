import itertools

import numpy as np
import pytest
from scipy.spatial import KDTree

import moolab as ml
from moolab.algorithms.gradient.hypervolume_ascent import hypervolume_slopes

TEXTBOOK = ml.get_problem("textbook")


@pytest.mark.parametrize("w", [0, 0.1, 0.5, 0.95, 1])
def test_the_multipliers_are_the_weights_that_make_a_design_optimal(w):
    x = [1 - w, 40 * (1 - w) / (w + 20 * (1 - w))]
    for conditions in (ml.kkt, ml.fritz_john):
        found = conditions(TEXTBOOK, x)
        np.testing.assert_allclose(found.objectives, [w, 1 - w], atol=1e-7)
        assert found.satisfied and found.residual < 1e-7
    assert not ml.common_descent(TEXTBOOK, x).round(6).any()


@pytest.mark.parametrize("seed", range(10))
def test_common_descent_is_the_shortest_mean_of_the_gradients(seed):
    rng = np.random.default_rng(seed)
    J = rng.normal(size=(3, 4)) + 1
    problem = ml.Problem(
        lambda x: J @ x * [1, -1, 1], [(None, None)] * 4, maximize=[False, True, False]
    )
    d = ml.common_descent(problem, np.zeros(4))
    assert (J @ d <= -d @ d + 1e-8).all() and d.any()
    assert np.linalg.norm(d) == pytest.approx(
        np.linalg.norm(ml.even_weights(5151, 3) @ J, axis=1).min(), abs=2e-3
    )


def test_constraints_and_bounds_take_their_share():
    problem = ml.Problem(
        lambda x: [x[0] + x[2] + 3 * x[3], x[1] + x[2] + 3 * x[3]],
        [(-2, 2), (-2, 2), (0, 1), (-2, 2)],
        inequalities=lambda x: [x[0] ** 2 + x[1] ** 2 - 1, x[0] - 5],
        equalities=lambda x: x[3],
    )
    found = ml.kkt(problem, [-0.6, -0.8, 0, 0])
    got = [*found.objectives, *found.inequalities, *found.equalities, *found.lower]
    np.testing.assert_allclose(got, [3 / 7, 4 / 7, 2.5 / 7, 0, -3, 0, 0, 1, 0], atol=1e-7)
    assert found.satisfied and not ml.kkt(problem, [-0.6, -0.8, 0, 1]).satisfied
    table = ml.explain(ml.kkt, problem, [-0.6, -0.8, 0, 0]).tables["Balancing the gradients"]
    assert table.index.tolist() == ["f1", "f2", "g1", "h1", "lower bound of x3"]


@pytest.mark.parametrize(
    "cusp",
    [
        {"inequalities": lambda x: [x[1] - x[0] ** 3, -x[1]]},
        {"equalities": lambda x: x[0] ** 3 - x[1] ** 2},
    ],
)
def test_at_a_cusp_fritz_john_holds_and_kkt_does_not(cusp):
    problem = ml.Problem(lambda x: [x[0], 2 * x[0]], [(-1, 1)] * 2, **cusp)
    found = ml.fritz_john(problem, [0, 0])
    assert found.satisfied and found.objectives.sum() < 1e-6
    assert ml.kkt(problem, [0, 0]).residual == pytest.approx(1, abs=1e-3)


def test_a_design_outside_the_bounds_is_refused():
    with pytest.raises(ValueError, match="x has x1 = 7, which is outside"):
        ml.kkt(TEXTBOOK, [7, 0])


@pytest.mark.parametrize(
    ("name", "spacing"),
    [("textbook", 0.05), ("concave", 0.05), ("truss", 0.05), ("three_bowls", 0.15)],
)
def test_continuation_covers_a_connected_front_evenly(name, spacing):
    problem = ml.get_problem(name)
    result, front = (
        ml.minimize(problem, ml.Continuation(spacing), seed=1),
        problem.pareto_front(5151),
    )
    F, front = result.F / np.ptp(front, axis=0), front / np.ptp(front, axis=0)
    assert KDTree(F).query(front)[0].max() < spacing
    nearest = np.median(KDTree(F).query(F, 2)[0][:, 1]) / spacing
    assert (
        (0.95 if problem.n_obj == 2 else 0.5) < nearest < 1.05
    )  # hexagons do not tile a curved front
    assert max(ml.kkt(problem, x).residual for x in result.X) < 2e-3


def test_the_predictor_is_exact_on_a_straight_efficient_set_and_second_order_on_a_curved_one():
    def misses(name, spacing):
        trace = ml.minimize(
            ml.get_problem(name), ml.Continuation(spacing), generations=1, seed=1, trace=True
        ).trace
        x1, x2 = trace[1]["predictor_corrector"].data["points"][:, 0].T
        return np.abs(x2 if name == "badly_scaled" else x1 - x2 / (40 - 19 * x2)).mean()

    assert misses("badly_scaled", 0.1) < 1e-4
    assert misses("textbook", 0.04) / misses("textbook", 0.02) == pytest.approx(4, rel=0.1)


def test_continuation_stays_on_the_piece_that_it_starts_on():
    result = ml.minimize(ml.get_problem("disconnected"), ml.Continuation(x0=[0.05, 0.3]), seed=1)
    assert len(result.F) > 4 and result.F[:, 0].max() < 0.2


@pytest.mark.parametrize("m", [2, 3, 4])
def test_the_hypervolumes_slopes_match_finite_differences(m):
    F, ref = np.random.default_rng(m).dirichlet(np.ones(m), 8), np.full(m, 1.2)
    for i, k in itertools.product(range(8), range(m)):
        moved = F.copy()
        moved[i, k] += 1e-7
        due = (ml.indicators.hypervolume(moved, ref) - ml.indicators.hypervolume(F, ref)) / 1e-7
        assert hypervolume_slopes(F[i], np.delete(F, i, axis=0), ref)[k] == pytest.approx(
            due, abs=1e-6
        )


def test_ascent_never_loses_volume_and_spaces_a_straight_front_evenly():
    problem = ml.Problem(lambda x: [x[0], 1 - x[0] + x[1]], [(0, 1), (0, 1)])
    result = ml.minimize(
        problem, ml.HypervolumeAscent(4, reference=[1, 1], initial="random"), seed=1, trace=True
    )
    volumes = [ml.indicators.hypervolume(members.F, [1, 1]) for members in result.history]
    assert np.diff(volumes).min() >= 0 and "stopped growing" in result.message
    np.testing.assert_allclose(result.X, [[0.2, 0], [0.4, 0], [0.6, 0], [0.8, 0]], atol=2e-3)
