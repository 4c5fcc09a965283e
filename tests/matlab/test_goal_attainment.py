import numpy as np
import pytest
from scipy.optimize import minimize
from support.minimax import convex_problem

import moolab as ml
from moolab.algorithms.matlab.qp import solve_qp

both = pytest.mark.parametrize("algorithm", ["sqp", "slsqp"])
A = np.array([[-0.5, 0, 0], [0, -2, 10], [0, 1, -2]])
B, C = np.array([[1, 0], [-2, 2], [0, 1]]), np.array([[1, 0, 0], [0, 0, 1]])
POLES = np.array([-5, -3, -1])


def G(x):
    return [2 + ((x - [2, 3]) ** 2).sum(), 5 + ((x - [4, 1]) ** 2).sum() / 4]


def Q(x):
    a, b = x
    return [
        2 * a**2 + b**2 - 48 * a - 40 * b + 304,
        -(a**2) - 3 * b**2,
        a + 3 * b - 18,
        -a - b,
        a + b - 8,
    ]


def eigenvalues(K):
    return np.sort(np.linalg.eigvals(A + B @ K @ C))


def close(found, due):
    np.testing.assert_allclose(found, due, atol=1e-3)


@both
@pytest.mark.parametrize(
    ("weight", "constraints", "x", "gamma"),
    [
        ([1, 1], {"A": [1, 1], "b": 4}, [2.0694, 1.9306], 0.1484),
        ([1, 1], {"Aeq": [[1, 1]], "beq": [4]}, [2.0694, 1.9306], 0.1484),
        ([1, 0], {"A": [1, 1], "b": 4}, [2.1771, 1.8229], 0.417),
        ([1, 1], {"lb": [0, 2], "ub": [3, 5]}, [2.6667, 2.3333], -0.1111),
        ([1, 1], {"nonlcon": lambda x: (x @ x - 4, [])}, [1.1094, 1.6641], 1.5778),
        ([1, 1], {"nonlcon": lambda x: (None, x @ x - 4)}, [1.1094, 1.6641], 1.5778),
    ],
)
def test_the_known_answers_for_g(algorithm, weight, constraints, x, gamma):
    found = ml.fgoalattain(G, [1, 1], [3, 6], weight, **constraints, Algorithm=algorithm)
    close([*found.x, found.attainfactor], [*x, gamma])
    close(found.fval, G(found.x))
    assert (
        found.exitflag > 0
        and found.output.constrviolation <= 1e-6
        and found.output["firstorderopt"] < 1e-3
    )


@both
@pytest.mark.parametrize(
    "fun",
    [
        lambda x: [2 + (x - 3) ** 2, 5 + x**2 / 4],
        lambda x: [2 + (x[0] - 3) ** 2, 5 + x[0] ** 2 / 4],
    ],
)
@pytest.mark.parametrize("x0", [1, [1]])
def test_one_variable(algorithm, fun, x0):
    found = ml.fgoalattain(fun, x0, [3, 6], [1, 1], Algorithm=algorithm)
    close(found.x, 2)
    assert np.shape(found.x) == np.shape(x0)


@both
def test_pole_placement_translates_line_by_line(algorithm):
    K0, lb, ub = -np.ones((2, 2)), -4 * np.ones((2, 2)), 4 * np.ones((2, 2))
    options = ml.optimoptions("fgoalattain", "Display", "off", Algorithm=algorithm)
    K, fval, attainfactor, exitflag, _, lam = ml.fgoalattain(
        eigenvalues, K0, POLES, abs(POLES), [], [], [], [], lb, ub, [], options
    )
    close(K, [[-4, -0.2564], [-4, -4]])
    close([*fval, attainfactor], [-6.9313, -4.1588, -1.4099, -0.3863])
    assert exitflag > 0 and (lam.lower > 0).tolist() == [True, True, False, True]  # by columns

    options = ml.optimoptions(options, "EqualityGoalCount", 3)
    close(
        ml.fgoalattain(
            eigenvalues, K0, POLES, abs(POLES), [], [], [], [], lb, ub, [], options
        ).fval,
        POLES,
    )


def test_pole_placement_as_a_sweep_of_one():
    method = ml.GoalAttainment(goal=POLES, weights=abs(POLES), restarts=2)
    close(
        ml.minimize(ml.get_problem("pole_placement"), method, seed=1).F,
        [[-6.9313, -4.1588, -1.4099]],
    )


@both
def test_the_known_minimax_answers(algorithm):
    def minimax(*arguments, **options):
        return ml.fminimax(*arguments, **options, Algorithm=algorithm)

    close([minimax(lambda x: [np.sin(x), np.cos(x)], x0).x for x0 in (1, -2)], [0.7854, -2.3562])
    x, _, maxfval, *_ = minimax(lambda x: [x[0] + x[1] + 2, -x[0] + x[1] - 3, 4 - x[1]], [0, 0])
    close([*x, maxfval], [-2.5, 2.25, 1.75])
    found = minimax(Q, [0.1, 0.1])
    close([*found.x, *found.fval], [4, 4, 0, -64, -2, -8, 0])
    found = minimax(Q, [0.1, 0.1], AbsoluteMaxObjectiveCount=5)
    close([*found.x, found.maxfval], [4.9256, 2.0796, 37.2356])


def test_200_convex_problems_reach_their_planted_optimum():
    for seed in range(200):
        arguments, gamma = convex_problem(seed)
        found = ml.fgoalattain(*arguments)
        assert found.exitflag > 0 and abs(found.attainfactor - gamma) < 1e-5, seed


@pytest.mark.parametrize("seed", range(0, 200, 20))
def test_the_planted_optimum_is_what_an_independent_solver_finds(seed):
    (fun, x0, goal, weight, A, b, Aeq, beq, lb, ub, nonlcon), gamma = convex_problem(seed)

    def room(z):
        x = z[:-1]
        return -np.concatenate([fun(x) - weight * z[-1] - goal, A @ x - b, nonlcon(x)[0]])

    constraints = [{"type": "ineq", "fun": room}]
    constraints += [{"type": "eq", "fun": lambda z: Aeq @ z[:-1] - beq}] * len(beq)
    bounds = [*zip(lb, ub, strict=True), (None, None)]
    solved = minimize(lambda z: z[-1], [*x0, 0], bounds=bounds, constraints=constraints, tol=1e-10)
    assert solved.fun == pytest.approx(gamma, abs=1e-5)


@both
@pytest.mark.parametrize(
    "impossible",
    [
        {"A": [[1, 1], [-1, -1]], "b": [1, -2]},
        {"Aeq": [[1, 1], [1, 1]], "beq": [1, 2]},
        {"A": [1, 1], "b": -1, "lb": [0, 0]},
        {"nonlcon": lambda x: (x @ x + 1, [])},
        {"nonlcon": lambda x: ([x @ x - 1, (x - 3) @ (x - 3) - 1], [])},
        {"nonlcon": lambda x: ([], x @ x + 1)},
        {"goal": [3, 4], "weight": [1, 0]},
    ],
)
def test_an_infeasible_problem_gives_minus_two(algorithm, impossible):
    found = ml.fgoalattain(
        **{"fun": G, "x0": [1, 1], "goal": [3, 6], "weight": [1, 1]} | impossible,
        Algorithm=algorithm,
    )
    assert found.exitflag == -2 and found.output.constrviolation > 0.1


def test_a_negative_weight_asks_to_exceed_the_goal():
    found = ml.fgoalattain(lambda x: [x, x], 0, [1, 3], [1, -1])  # x <= 1 + γ and x >= 3 - γ
    close([found.x, found.attainfactor], [2, 1])


def test_multipliers_are_the_price_of_each_constraint():
    def gamma(b, radius2):
        return ml.fgoalattain(
            G,
            [1, 1],
            [3, 6],
            [1, 1],
            [[1, 0], [0, 1]],
            [b, 9],
            nonlcon=lambda x: (x @ x - radius2, []),
        )

    base, h = gamma(1, 4), 1e-3
    assert base.lambda_.ineqlin[1] == 0 and base.lambda_.eqlin.shape == (0,)
    for price, more in (
        (base.lambda_.ineqlin[0], gamma(1 + h, 4)),
        (base.lambda_.ineqnonlin[0], gamma(1, 4 + h)),
    ):
        assert price == pytest.approx((base.attainfactor - more.attainfactor) / h, abs=5e-3)


@both
def test_limits_and_the_output_function_stop_it(algorithm):
    calls, states = [], []
    options = {"Algorithm": algorithm}
    found = ml.fminimax(
        lambda x: calls.append(1) or Q(x), [0.1, 0.1], options=options, MaxFunEvals=8
    )
    assert found.exitflag == 0 and found.output.funcCount == len(calls) <= 8
    found = ml.fminimax(Q, [0.1, 0.1], options=options, MaxIterations=2)
    assert (found.exitflag, found.output.iterations) == (0, 2)

    def watch(x, values, state):
        states.append(state)
        return values.iteration == 1

    assert ml.fminimax(Q, [0.1, 0.1], options=options, OutputFcn=watch).exitflag == -1
    assert states == ["init", "iter", "iter", "done"]


def test_gradients_come_as_columns():
    def fun(x):
        return G(x), np.column_stack([2 * (x - [2, 3]), (x - [4, 1]) / 2])

    given = ml.fgoalattain(
        fun,
        [1, 1],
        [3, 6],
        [1, 1],
        nonlcon=lambda x: (x @ x - 4, [], 2 * x, []),
        GradObj="on",
        GradConstr="on",
    )
    close(given.x, [1.1094, 1.6641])
    assert given.output.funcCount < 3 * given.output.iterations


def test_the_trace_shows_gamma_merit_and_step_and_gamma_never_rises(capsys):
    steps = ml.explain(ml.fminimax, Q, [0.1, 0.1], Display="iter")
    table = steps.tables["Iterations"]
    assert (
        len(table) == steps.value.output.iterations + 1 and "step length" in capsys.readouterr().out
    )
    assert table["γ"].is_monotonic_decreasing and (table["merit"] == table["γ"])[1:].all()
    assert table["step length"][1:].between(0, 1).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"goal": [1, 2, 3]}, "goal must have 2 values"),
        ({"weight": [1, np.nan]}, "weight has NaN"),
        ({"A": [[1, 1, 1]], "b": 1}, r"A must be finite, with shape \(1, 2\)"),
        ({"lb": [0, 3], "ub": [1, 2]}, "lb is above ub at position 1"),
        ({"nonlcon": lambda x: x @ x}, r"nonlcon must return \(c, ceq\)"),
        ({"fun": lambda x: [np.nan, 1]}, "finite at x0"),
        ({"fun": 3}, "fun must be a function"),
        ({"MaxIteration": 3}, "Did you mean 'MaxIterations'"),
        ({"EqualityGoalCount": 3}, "too few for EqualityGoalCount"),
    ],
)
def test_bad_arguments_are_named(changes, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        ml.fgoalattain(**{"fun": G, "x0": [1, 1], "goal": [3, 6], "weight": [1, 1]} | changes)


@pytest.mark.parametrize("seed", range(30))
def test_the_quadratic_program_meets_its_kkt_conditions(seed):
    rng = np.random.default_rng(seed)
    root, g, rows = rng.normal(size=(5, 5)), 5 * rng.normal(size=5), rng.normal(size=(8, 5))
    H, rows, b = (
        root @ root.T + 0.01 * np.eye(5),
        np.vstack([rows, rows[:2]]),
        np.resize(rng.random(8), 10),
    )
    z, mu = solve_qp(H, g, rows, b, np.zeros(5), [])
    np.testing.assert_allclose([*(H @ z + g + mu @ rows), *(mu * (rows @ z - b))], 0, atol=1e-8)
    assert (rows @ z <= b + 1e-9).all()
