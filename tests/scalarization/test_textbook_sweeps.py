"""Problems 3 to 5 of Martins and Ning, and what the texts claim of each method."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import moolab as ml

TEXTBOOK, CONCAVE, WAVY = map(ml.get_problem, ["textbook", "concave", "disconnected"])
UNBOUNDED = ml.Problem(
    lambda x: [x[0] ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + 20 * (x[1] - 2) ** 2],
    [(-np.inf, np.inf)] * 2,
)
BY_WEIGHTS = [5, 4.7659, 4.5418, 4.3239, 4.1061, 3.8781, 3.6213, 3.2978, 2.8178, 1.9125, 0]
BY_BOUNDS = [81, 34.4049, 20.9524, 12.9474, 7.7557, 4.3517, 2.1979, 0.9484, 0.3214, 0.0633, 0]
EXACT_NORMAL = [5, 1.9777, 1.2798, 0.8528, 0.5616, 0.3560, 0.2105, 0.1104, 0.0461, 0.0109, 0]
QUASI_NORMAL = [5, 4.0189, 3.1139, 2.3301, 1.6729, 1.1359, 0.7112, 0.3917, 0.1705, 0.0418, 0]


def sweep(problem, method, **options):
    return ml.minimize(problem, method, **{"seed": 1} | options)


def gaps(result):
    return np.linalg.norm(np.diff(result.F / np.ptp(result.F, axis=0), axis=0), axis=1)


@pytest.mark.parametrize("problem", [TEXTBOOK, UNBOUNDED], ids=["bounded", "unbounded"])
@pytest.mark.parametrize(
    ("method", "column", "due"),
    [
        (ml.WeightedSum(), 0, BY_WEIGHTS),
        (ml.EpsilonConstraint(), 1, BY_BOUNDS),
        (ml.EpsilonConstraint(epsilons=[0, 2.5, 5]), 1, [81, 4.3517, 0]),
        (ml.NBI(), 0, QUASI_NORMAL),
        (ml.NormalConstraint(), 0, QUASI_NORMAL),
        (ml.NBI(exact_normal=True), 0, EXACT_NORMAL),
    ],
)
def test_the_known_values_whatever_the_seed(problem, method, column, due):
    for seed in range(3):
        result = sweep(problem, method, seed=seed)
        np.testing.assert_allclose(result.population.F[:, column], due, atol=2e-4)
        x1, x2 = result.X.T
        np.testing.assert_allclose(x2, 40 * x1 / (1 + 19 * x1), atol=1e-3)
        assert result.status == ["solved"] * len(due) and len(result.F) == len(due)


def test_the_weighted_sum_finds_only_the_ends_of_a_concave_front():
    result = sweep(CONCAVE, ml.WeightedSum(points=21))
    np.testing.assert_allclose(result.F, [[0, 1], [1, 0]], atol=1e-6)
    assert result.status.count("repeated") == 19
    np.testing.assert_allclose(result.population.F[:10, 0], 1)  # the better end, not the nearer one
    np.testing.assert_allclose(result.population.F[11:, 0], 0)


@pytest.mark.parametrize(
    "method",
    [
        ml.EpsilonConstraint,
        ml.Chebyshev,
        ml.NBI,
        ml.NormalConstraint,
        ml.BoundaryIntersection,
        ml.GoalAttainment,
    ],
)
def test_the_others_cover_a_concave_front(method):
    result = sweep(CONCAVE, method())
    np.testing.assert_allclose(result.F[:, 1], 1 - result.F[:, 0] ** 2, atol=1e-6)
    assert len(result.F) == 11 and gaps(result).max() < 0.25


def test_nbi_spaces_more_evenly_than_the_others():
    by_nbi, by_bounds, by_weights = (
        gaps(sweep(TEXTBOOK, method)).std()
        for method in (ml.NBI(), ml.EpsilonConstraint(), ml.WeightedSum())
    )
    assert 5 * by_nbi < by_bounds < by_weights


def test_nbi_returns_dominated_points_and_the_filter_removes_them():
    result = sweep(WAVY, ml.NBI(points=21))
    front = WAVY.pareto_front(5000)
    truly_dominated = [(front < f - 1e-3).all(axis=1).any() for f in result.population.F]
    assert sum(truly_dominated) >= 3
    assert [status == "dominated" for status in result.status] == truly_dominated
    assert KDTree(front).query(result.F)[0].max() < 1e-3


def test_normalizing_undoes_bad_scaling():
    problem = ml.get_problem("badly_scaled")
    np.testing.assert_allclose(
        sweep(problem, ml.WeightedSum(normalize=True)).X[:, 0], np.linspace(0, 1, 11), atol=1e-5
    )
    assert (sweep(problem, ml.WeightedSum()).X[1:, 0] > 0.99).all()


def test_refining_adds_weights_where_the_gaps_are():
    plain, refined = (
        sweep(TEXTBOOK, ml.WeightedSum(points=11)),
        sweep(TEXTBOOK, ml.WeightedSum(points=3, refine=8)),
    )
    assert len(refined.F) == 11 and gaps(refined).max() < gaps(plain).max() / 3
    assert (
        len(sweep(CONCAVE, ml.WeightedSum(points=2, refine=9)).population) == 3
    )  # nothing is there
    assert len(sweep(ml.get_problem("three_bowls"), ml.WeightedSum(points=3, refine=4)).F) == 7


def test_the_target_form_reaches_a_concave_front():
    result = sweep(CONCAVE, ml.WeightedSum(weights=[0.5, 0.5], targets=[0.5 - 0.1, 0.75 - 0.1]))
    np.testing.assert_allclose(result.F, [[0.5, 0.75]], atol=1e-5)  # the normal there is (1, 1)


def test_augmentation_cures_a_weakly_efficient_answer():
    # Beyond x1 = 1, f2 cannot fall any further, and f3 is free to be anything.
    problem = ml.Problem(lambda x: [x[0], 1 - x[0], x[1]], [(0, 1), (0, 1)])
    for method, options in [
        (ml.Chebyshev, {"weights": [1, 1, 0.01]}),
        (ml.EpsilonConstraint, {"objective": 1, "epsilons": [0.5, 1]}),
    ]:
        np.testing.assert_allclose(
            sweep(problem, method(**options, augmentation=1e-3)).F, [[0.5, 0.5, 0]], atol=1e-6
        )


def test_an_impossible_bound_and_a_ray_that_misses_are_marked():
    result = sweep(TEXTBOOK, ml.EpsilonConstraint(epsilons=[-1, 1, 99]))
    assert result.status == ["infeasible", "solved", "solved"] and "1 infeasible" in result.message
    np.testing.assert_allclose(result.F, [[1, 20.9524], [5, 0]], atol=1e-3)
    missed = sweep(CONCAVE, ml.BoundaryIntersection(directions=[1, 0], reference=[0, -1]))
    assert missed.status == ["infeasible"] and not missed.success and not len(missed.F)


def test_a_subproblem_without_a_minimum_is_marked_unconverged():
    problem = ml.Problem(lambda x: [x[0] ** 2 + x[1] ** 2, x[1]], [(None, None)] * 2)
    assert sweep(problem, ml.WeightedSum(weights=[[0, 1]])).status == ["unconverged"]


def test_a_minimum_at_a_kink_counts_as_solved():
    problem = ml.get_problem("oscillator")
    grid = problem.evaluate(np.column_stack([np.linspace(0.1, 5, 50_000), np.full(50_000, 50)]))
    for w in ([0.05025, 0.9498], [0.06, 0.9498]):
        [f] = sweep(problem, ml.WeightedSum(weights=w), seed=0).F
        assert f @ w == pytest.approx((grid @ w).min(), abs=1e-4)


def test_the_smart_filter_keeps_the_knee_and_drops_the_tails():
    result = sweep(TEXTBOOK, ml.NormalConstraint(points=41, smart=0.05), trace=True)
    assert result.status[0] == result.status[-1] == "insignificant" and 5 < len(result.F) < 15
    scaled, kept = result.population.F / [5, 81], result.F / [5, 81]
    assert all((kept - f).max(axis=1).min() < 0.05 for f in scaled)  # nothing of worth was lost
    assert result.trace[-1].tables["Smart filter"]["kept"].sum() == len(result.F)


@pytest.mark.parametrize(
    ("goal", "weights", "x", "gamma"),
    [([3, 6], [1, 1], [2.0694, 1.9306], 0.1484), ([3, 6], [1, 0], [2.1771, 1.8229], 0.417)],
)
def test_goal_attainment_gives_the_known_answers(goal, weights, x, gamma):
    def G(x):
        return [2 + ((x - [2, 3]) ** 2).sum(), 5 + ((x - [4, 1]) ** 2).sum() / 4]

    problem = ml.Problem(G, [(None, None)] * 2, inequalities=lambda x: x.sum() - 4)
    result = sweep(problem, ml.GoalAttainment(goal=goal, weights=weights), trace=True)
    np.testing.assert_allclose(result.X, [x], atol=1e-3)
    row = result.trace[1].tables["Solution"].iloc[0]
    assert row["γ"] == pytest.approx(gamma, abs=1e-3)
    assert row["active constraints"] == "goal for f1, goal for f2, g1"


def test_the_trace_shows_anchors_payoff_table_and_each_subproblem():
    result = sweep(TEXTBOOK, ml.EpsilonConstraint(), trace=True)
    np.testing.assert_allclose(result.trace[0].tables["Payoff table"], [[0, 81], [5, 0]], atol=1e-4)
    np.testing.assert_allclose(
        result.trace[0].tables["Anchors"][["x1", "x2"]], [[0, 0], [1, 2]], atol=1e-5
    )
    assert (
        result.trace[6]["Solution"].sentence
        == "With ε = 2.5, the solution is f = (2.5, 4.352). Active: ε on f1."
    )
    spent = [
        step.data["evaluations"]
        for step in result.trace.find("anchors") + result.trace.find("subproblem")
    ]
    assert sum(spent) == result.evaluations
