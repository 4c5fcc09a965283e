"""Problems as engineers bring them: in any units, with noise and kinks, and against the clock."""

import time

import numpy as np
import pytest

import moolab as ml

INF = np.inf
SEGMENT = [(0, 5), (0, 10)]


def bowls(x):
    """The efficient set is the line x1 = x2 from 1 to 4."""
    return np.array([1 + ((x - 1) ** 2).sum(), 1 + ((x - 4) ** 2).sum()])


def printed(digits):
    return lambda values: [float(f"{value:.{digits}g}") for value in values]


def in_units(seed):
    """Bowls with x1 + x2 <= 7 and x3 = x1, in random units, bounds and starts; and x's units."""
    rng = np.random.default_rng(seed)
    x, f, (g, h) = (10.0 ** rng.choice([-6, -3, 0, 4, 8], n) for n in (3, 2, 2))
    boxes = np.array([(0, 5), (0, INF), (-INF, INF), (-1e6, 1e6)])
    bounds = boxes[rng.integers(len(boxes), size=3)] * x[:, None]
    problem = ml.Problem(
        lambda y: bowls((y / x)[:2]) * f,
        bounds,
        inequalities=lambda y: g * ((y / x)[:2].sum() - 7),
        equalities=lambda y: h * (y[2] / x[2] - y[0] / x[0]),
    )
    x0 = [None, np.ones(3).clip(*bounds.T), (1000 * x).clip(*bounds.T)][rng.integers(3)]
    return problem, x0, x


@pytest.mark.parametrize("seed", range(12))
def test_the_answer_does_not_depend_on_units_bounds_or_the_start(seed):
    problem, x0, units = in_units(seed)
    sweep = [ml.NBI, ml.EpsilonConstraint, ml.NormalConstraint, ml.GoalAttainment][seed % 4]
    result = ml.minimize(problem, sweep(points=4, x0=x0))
    plain = ml.Problem(bowls, SEGMENT, inequalities=lambda x: x.sum() - 7)
    due = ml.minimize(plain, sweep(points=4)).X[:, :1]
    np.testing.assert_allclose(due[[0, -1], 0], [1, 3.5], atol=1e-5)
    np.testing.assert_allclose(result.X / units, np.tile(due, 3), atol=1e-3)


@pytest.mark.parametrize(
    ("rounded", "last_digit"), [(printed(7), 1e-5), (printed(6), 1e-4), (np.float32, 2e-6)]
)
@pytest.mark.parametrize("sweep", [ml.EpsilonConstraint, ml.NBI])
def test_rounded_bowls_are_solved_on_their_line(sweep, rounded, last_digit):
    """A design with x1 - x2 = d loses d² / 2, which must not show in the last digit of a value."""
    result = ml.minimize(ml.Problem(lambda x: rounded(bowls(x)), SEGMENT), sweep())
    assert result.status == ["solved"] * 11 and "noise" in result.message
    np.testing.assert_allclose(result.X[:, 0], result.X[:, 1], atol=np.sqrt(2 * last_digit))
    np.testing.assert_allclose(result.X[[0, -1], 0], [1, 4], atol=0.01)


@pytest.mark.parametrize("method", [ml.Continuation(spacing=0.2), ml.HypervolumeAscent(5)])
def test_the_gradient_methods_cope_with_rounding_too(method):
    X = ml.minimize(ml.Problem(lambda x: printed(6)(bowls(x)), SEGMENT), method).X
    assert len(X) >= 5 and np.ptp(X[:, 0]) > 1.5
    np.testing.assert_allclose(X[:, 0], X[:, 1], atol=0.02)


def test_noise_can_be_given():
    problem = ml.Problem(bowls, SEGMENT)
    result = ml.minimize(problem, ml.NBI(points=3, noise=1e-6))
    assert "noise, 1e-06" in result.message
    np.testing.assert_allclose(result.X, [[1, 1], [2.5, 2.5], [4, 4]], atol=0.01)
    with pytest.raises(ValueError, match="noise must be between 0 and"):
        ml.NBI(noise=-1)


def truss(x):
    a, b, y = x
    p, q = np.hypot(4, y), np.hypot(1, y)
    return np.array([a * p + b * q, max(20 * p / (y * a), 80 * q / (y * b))])


@pytest.mark.parametrize(
    ("method", "rounded"),
    [
        (ml.NBI(points=7), np.array),
        (ml.EpsilonConstraint(points=7, restarts=0), np.array),
        (ml.NBI(points=7, restarts=0), np.float32),
    ],
)
def test_a_front_that_runs_along_a_kink_is_found_with_its_ends(method, rounded):
    bounds = [(1e-5, 0.01), (1e-5, 0.01), (1, 3)]
    problem = ml.Problem(lambda x: rounded(truss(x)), bounds, lambda x: rounded(truss(x))[1] - 1e5)
    F = ml.minimize(problem, method).F
    assert len(F) == 7
    np.testing.assert_allclose(F[[0, -1]], [[0.004, 1e5], [0.051387, 8432.74]], rtol=1e-3)
    np.testing.assert_allclose(F[F[:, 0] < 0.0447].prod(axis=1), 400, rtol=1e-3)


def test_differences_across_a_kink_do_not_pass_for_an_optimum():
    # At the middle of the bounds, raising either variable alone leaves f1 as it is.
    problem = ml.Problem(lambda x: [max(-x), x.sum()], [(0, 1)] * 2)
    result = ml.minimize(problem, ml.EpsilonConstraint(points=3, restarts=0))
    np.testing.assert_allclose(result.F, [[-1, 2], [-0.5, 1], [0, 0]], atol=1e-5)


def test_an_equality_may_be_written_as_two_inequalities():
    problem = ml.Problem(bowls, SEGMENT, lambda x: [x[0] - x[1], x[1] - x[0]])
    X = ml.minimize(problem, ml.NBI(points=3)).X
    np.testing.assert_allclose(X, [[1, 1], [2.5, 2.5], [4, 4]], atol=1e-3)


def test_ties_are_broken_although_another_objective_has_no_minimum():
    problem = ml.Problem(lambda x: [x[0], -x.sum()], [(0, INF), (0, 1)])
    result = ml.minimize(problem, ml.EpsilonConstraint(points=2))
    assert result.status == ["solved", "unconverged"]
    np.testing.assert_allclose(result.F, [[0, -1]], atol=1e-6)


def test_osy_keeps_the_end_where_many_constraints_meet():
    def f(x):
        return [-(np.array([25, 1, 1, 1, 1]) @ (x[:5] - [2, 2, 1, 4, 1]) ** 2), x @ x]

    def g(x):
        a, b, c, d, e, f = x
        linear = [2 - a - b, a + b - 6, b - a - 2, a - 3 * b - 2]
        return [*linear, (c - 3) ** 2 + d - 4, 4 - (e - 3) ** 2 - f]

    problem = ml.Problem(f, [(0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)], g)
    result = ml.minimize(problem, ml.EpsilonConstraint(points=3))
    np.testing.assert_allclose(result.F, [[-274, 76], [-158, 21.73], [-42, 4]], atol=0.06)


def portfolio(n=40):
    rng = np.random.default_rng(0)
    factors, returns = rng.normal(size=(n, n)), rng.uniform(0.02, 0.15, n)
    risk = factors @ factors.T / (100 * n)
    return ml.Problem(
        lambda W: (((W @ risk) * W).sum(axis=1), W @ returns),
        [(0, 1)] * n,
        equalities=lambda W: W.sum(axis=1) - 1,
        maximize=[False, True],
        vectorized=True,
    )


def plan(upper=INF):
    A = np.array([[-1, -1, 0, 0], [0, 0, -1, -1], [3, 0, 2, 0], [0, 3, 0, 2]])
    C = np.array([[-100, -90, -80, -70], [0, 3, 0, 2]])
    return ml.Problem(lambda x: C @ x, [(0, upper)] * 4, lambda x: A @ x - [-30, -30, 120, 48])


@pytest.mark.parametrize("problem", [portfolio(), plan()], ids=["portfolio", "linear"])
def test_a_convex_problem_gets_no_restarts(problem):
    default, none = (ml.minimize(problem, ml.NBI(points=4, restarts=n)) for n in (None, 0))
    assert len(default.F) == 4 and default.evaluations <= 1.2 * none.evaluations
    np.testing.assert_allclose(default.F, none.F, rtol=1e-5)


def test_an_infinite_bound_costs_no_more_than_a_slack_one():
    endless, slack = (ml.minimize(plan(upper), ml.NBI()) for upper in (INF, 1000))
    np.testing.assert_allclose(endless.F, np.linspace([-5960, 48], [-5300, 30], 11), rtol=1e-6)
    assert endless.evaluations <= min(2 * slack.evaluations, 1400)


def test_a_normal_that_meets_only_dominated_designs_is_not_solved():
    # The front has a gap from f1 = 0.2 to 0.8, and the middle normal is alone in finding the hump.
    hump = ml.Problem(
        lambda x: [x[0], np.interp(x[0], [0, 0.2, 0.5, 0.8, 1], [1, 0.4, 0.5, 0.4, 0])], [(0, 1)]
    )
    assert ml.minimize(hump, ml.NBI(points=3)).status == ["solved", "dominated", "solved"]


@pytest.mark.parametrize(
    ("problem", "method", "advice"),
    [
        (ml.Problem(lambda x: bowls(x) * [100, 1e-3], SEGMENT), ml.Chebyshev(), "normalize=True"),
        (ml.get_problem("concave"), ml.WeightedSum(points=4), "NBI and EpsilonConstraint"),
        (ml.Problem(lambda x: [x @ x, x[1]], [(None, None)] * 2), ml.NBI(points=2), "bounds"),
        (ml.Problem(bowls, SEGMENT), ml.EpsilonConstraint(epsilons=[0]), "ask for more"),
        (ml.Problem(lambda x: bowls(x.round(1)), SEGMENT), ml.NBI(points=2), "NSGA2"),
        (ml.Problem(bowls, SEGMENT, lambda x: 6 - x[0]), ml.NBI(), "x0="),
    ],
)
def test_the_message_names_what_helps(problem, method, advice):
    assert advice in ml.minimize(problem, method).message


def test_a_sweep_that_went_well_gives_no_advice():
    result = ml.minimize(ml.Problem(bowls, SEGMENT), ml.Chebyshev(points=3))
    assert result.message == "Of 3 subproblems: 3 solved."


@pytest.mark.parametrize("method", [ml.NBI(), ml.Continuation(), ml.HypervolumeAscent()])
def test_the_time_limit_holds_at_every_stage(method, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])

    def slow(x):
        clock[0] += 0.03
        return bowls(x)

    problem = ml.Problem(slow, SEGMENT)
    start = ml.minimize(problem, method, generations=0, progress=False).evaluations
    for due in (10, start - 1, start + 5):
        result = ml.minimize(problem, method, seconds=0.03 * (due - 0.5), progress=False)
        assert result.evaluations == due and "time limit" in result.message
