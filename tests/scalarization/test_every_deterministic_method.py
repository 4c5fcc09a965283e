"""What every sweep and gradient method must cope with."""

from functools import partial

import numpy as np
import pytest
from scipy.spatial import KDTree

import moolab as ml

SWEEPS = [
    ml.WeightedSum,
    ml.EpsilonConstraint,
    ml.Chebyshev,
    ml.BoundaryIntersection,
    ml.NBI,
    ml.NormalConstraint,
    ml.GoalAttainment,
    ml.Lexicographic,
    ml.Compromise,
    ml.GoalProgramming,
]
METHODS = [
    *(sweep(points=6) for sweep in SWEEPS),
    ml.Continuation(spacing=0.2),
    ml.HypervolumeAscent(6),
]
BOX = [(-2, 2), (-2, 2)]
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: type(method).__name__)
solve = partial(ml.minimize, seed=1)


def bowls(x):
    """The efficient set is the segment from (0, 0) to (1, 0)."""
    return [x[0] ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + x[1] ** 2]


def assert_on_segment(result, x2=0.0, least=4):
    assert result.success and len(result.X) >= least
    np.testing.assert_allclose(result.X[:, 1], x2, atol=5e-3)
    assert -1e-3 < result.X[:, 0].min() < 0.35 and 0.65 < result.X[:, 0].max() < 1 + 1e-3


@every_method
@pytest.mark.parametrize(
    "definition",
    [
        {"inequalities": lambda x: 0.5 - x[1]},
        {"inequalities": lambda x: [1e8 * (0.5 - x[1]), -1.0]},
        {"equalities": lambda x: x[1] ** 3 - 0.125},
        {"bounds": [(-2, 2), (0.5, np.inf)]},
        {"bounds": [(-2, 2), (0.5, 0.5)]},
    ],
    ids=["inequality", "huge", "equality", "bound", "fixed"],
)
def test_constraints_are_met(method, definition):
    problem = ml.Problem(**{"f": bowls, "bounds": BOX} | definition)
    result = solve(problem, method)
    assert_on_segment(result, 0.5)
    assert (problem.violation(result.X) == 0).all()


@every_method
def test_maximized_objectives_come_back_in_their_own_signs(method):
    result = solve(
        ml.Problem(lambda x: np.multiply(bowls(x), [1, -1]), BOX, maximize=[False, True]), method
    )
    np.testing.assert_array_equal(result.F * [1, -1], solve(ml.Problem(bowls, BOX), method).F)


@pytest.mark.parametrize(
    "method",
    [
        ml.EpsilonConstraint(epsilons=[-0.25], objective=0),
        ml.GoalAttainment(goal=[0, -0.25], weights=[1, 0]),
        ml.Chebyshev(weights=[1, 1], reference=[-1, 1]),
        ml.WeightedSum(weights=[1, 1], targets=[-1, 1]),
        ml.BoundaryIntersection(directions=[1, 1], reference=[-1, 1]),
    ],
)
def test_parameters_are_in_the_users_signs(method):
    problem = ml.Problem(lambda x: np.multiply(bowls(x), [1, -1]), BOX, maximize=[False, True])
    np.testing.assert_allclose(solve(problem, method).F, [[0.25, -0.25]], atol=1e-4)


@every_method
def test_no_design_is_evaluated_twice_and_each_is_counted(method):
    seen, constrained = [], []
    problem = ml.Problem(
        lambda x: seen.append(tuple(x)) or bowls(x),
        BOX,
        lambda x: constrained.append(tuple(x)) or 0.5 - x[1],
    )
    assert solve(problem, method).evaluations == len(seen) == len(set(seen))
    assert constrained == seen and np.abs(seen).max() <= 2


@every_method
def test_gradients_save_evaluations(method):
    def jacobian(x):
        return [2 * x, -2 * (x - [1, 0])]

    options = {"inequalities": lambda x: 0.5 - x[1], "maximize": [False, True]}
    without, with_gradients = (
        solve(
            ml.Problem(lambda x: np.multiply(bowls(x), [1, -1]), BOX, **options, jacobian=given),
            method,
        )
        for given in (None, jacobian)
    )
    assert_on_segment(with_gradients, 0.5)
    assert with_gradients.evaluations < without.evaluations
    with pytest.raises(ValueError, match=r"Jacobian of f must have shape \(2, 2\)"):
        solve(ml.Problem(bowls, BOX, jacobian=lambda x: x), method)


@every_method
def test_three_objectives(method):
    problem = ml.get_problem("three_bowls")
    result = solve(problem, method)
    assert len(result.F) >= 3 and max(ml.kkt(problem, x).residual for x in result.X) < 5e-3


@every_method
def test_the_trace_changes_nothing_and_a_run_resumes(method, tmp_path):
    problem = ml.get_problem("truss")
    plain, traced = solve(problem, method), solve(problem, method, trace=True)
    assert plain.evaluations == traced.evaluations and "mass (kg)" in traced.trace.to_text()
    solve(problem, method, generations=3).save(tmp_path / "run")
    for other in (traced, solve(problem, method, resume=tmp_path / "run")):
        np.testing.assert_array_equal(other.population.X, plain.population.X)


@every_method
def test_a_budget_is_never_exceeded(method):
    budget = solve(ml.Problem(bowls, BOX), method).evaluations - 10
    result = solve(ml.Problem(bowls, BOX), method, evaluations=budget)
    assert result.evaluations <= budget and "budget" in result.message and len(result.F)
    early = solve(ml.Problem(bowls, BOX), method, evaluations=30)
    assert early.evaluations <= 30 and not early.success and "anchors" in early.message
    assert ml.nondominated(early.population.F).all()


@every_method
def test_without_a_seed_the_result_is_still_repeatable(method):
    first, second = (ml.minimize(ml.Problem(bowls, BOX), method, generations=2) for _ in range(2))
    np.testing.assert_array_equal(first.population.X, second.population.X)


@every_method
def test_with_no_feasible_design_it_says_so(method):
    result = solve(ml.Problem(bowls, BOX, inequalities=lambda x: 3 - x[0]), method, trace=True)
    assert (
        not result.success and "No feasible design" in result.message and result.X.shape == (0, 2)
    )
    assert result.population.violation.min() == pytest.approx(1, abs=1e-3)


@every_method
def test_nan_on_part_of_the_space_is_avoided_and_counted(method):
    result = solve(
        ml.Problem(
            lambda x: bowls(x) if x[1] > -0.3 and x[0] > -1 else [np.nan] * 2, [(-2, 2), (-2, 1)]
        ),
        method,
    )
    assert_on_segment(result)
    assert "gave NaN" in result.message


@every_method
def test_objectives_that_do_not_conflict_give_one_point(method):
    result = solve(ml.Problem(lambda x: [x @ x, 2 * x @ x + 1], BOX), method)
    assert result.success
    np.testing.assert_allclose(result.F[0], [0, 1], atol=1e-6)


@pytest.mark.parametrize(
    "method",
    [ml.WeightedSum(normalize=True), ml.Chebyshev(normalize=True), *METHODS[1:2], *METHODS[3:]],
)
def test_tiny_and_huge_objectives_are_both_optimized(method):
    assert_on_segment(solve(ml.Problem(lambda x: np.multiply(bowls(x), [1e-9, 1e9]), BOX), method))


@every_method
def test_integer_variables_are_refused(method):
    with pytest.raises(ValueError, match="x2 is an integer or a Choice; use a population method"):
        solve(ml.Problem(bowls, BOX, integer=[False, True]), method)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_anchors_are_never_weakly_dominated(sweep):
    # f1 does not care about x2, nor f2 about x3: (0, 5) ties with (0, 1) in f1.
    problem = ml.Problem(
        lambda x: [x[0] ** 2 + (x[2] - 3) ** 2, (x[0] - 1) ** 2 + (x[1] - 3) ** 2], [(-4, 4)] * 3
    )
    np.testing.assert_allclose(solve(problem, sweep(points=2)).F, [[0, 1], [1, 0]], atol=1e-4)


def test_a_zero_weight_breaks_ties_with_three_objectives():
    problem = ml.Problem(
        lambda x: [x[0] ** 2, (x[0] - 1) ** 2, (x[0] - 0.2) ** 2 + (x[1] - x[0]) ** 2], BOX
    )
    for method in (ml.WeightedSum, ml.Chebyshev):
        np.testing.assert_allclose(
            solve(problem, method(weights=[1, 1, 0])).X, [[0.5, 0.5]], atol=1e-3
        )


@pytest.mark.parametrize("name", ["pol", "zdt3", "fon"])
@pytest.mark.parametrize("sweep", [ml.EpsilonConstraint, ml.Chebyshev])
def test_restarts_find_the_global_front_of_multimodal_problems(name, sweep):
    problem = ml.get_problem(name, **({"n_var": 4} if name == "zdt3" else {}))
    front, result = problem.pareto_front(3000), solve(problem, sweep(points=7))
    scale = np.ptp(front, axis=0)
    assert len(result.F) >= 4 and KDTree(front / scale).query(result.F / scale)[0].max() < 2e-3
    np.testing.assert_allclose(result.F[[0, -1]] / scale, front[[0, -1]] / scale, atol=2e-3)


@pytest.mark.parametrize("name", ["truss", "zdt1", "zdt2", "sch", "badly_scaled"])
def test_nbi_lands_on_the_closed_form_front(name):
    front, F = (problem := ml.get_problem(name)).pareto_front(5000), solve(problem, ml.NBI()).F
    assert (
        len(F) == 11
        and KDTree(front / np.ptp(front, axis=0)).query(F / np.ptp(front, axis=0))[0].max() < 1e-3
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ml.NBI(points=0), "points must be at least 1"),
        (lambda: ml.NBI(x0=[0, 9]), "row 0 of x0 has x2 = 9, which is outside its bounds"),
        (
            lambda: ml.WeightedSum(weights=[[1, 0], [-1, 2]]),
            r"at least 0, and not all 0, but row 1",
        ),
        (lambda: ml.WeightedSum(weights=[[1, 2, 3]]), "weights must have 2 finite values to a row"),
        (lambda: ml.WeightedSum(weights=[[1, np.nan]]), "weights has NaN in row 0"),
        (lambda: ml.WeightedSum(targets=[1]), "targets must have 2 values"),
        (lambda: ml.EpsilonConstraint(objective=2), "objective must be an index below 2"),
        (lambda: ml.EpsilonConstraint(epsilons=[]), "epsilons is empty"),
        (
            lambda: ml.GoalAttainment(goal=[[0, 0]] * 3, weights=[[1, 1]] * 2),
            "goal has 3 rows, but weights has 2",
        ),
        (lambda: ml.Continuation(spacing=0), "spacing must be between"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        solve(ml.Problem(bowls, BOX), make())


@pytest.mark.parametrize(("n", "m"), [(1, 2), (7, 2), (15, 3), (11, 3), (100, 3), (40, 5)])
def test_even_weights_are_exactly_as_many_and_keep_the_corners(n, m):
    W = ml.even_weights(n, m)
    assert len(np.unique(W, axis=0)) == n and (W >= 0).all()
    np.testing.assert_allclose(W.sum(axis=1), 1)
    assert n == 1 or (W.max(axis=0) == 1).all()
