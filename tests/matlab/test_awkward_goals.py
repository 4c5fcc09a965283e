"""Other units, poor starts, noise and kinks: a positive exit flag must mean optimal."""

import math
import re

import numpy as np
import pytest
from scipy.optimize import linprog
from support.minimax import convex_problem, float32, in_other_units, rounded, six_digits, with_kinks

import moolab as ml

pytestmark = pytest.mark.parametrize("algorithm", ["sqp", "slsqp"])
SEEDS = range(5)


def assert_reaches(found, due, accuracy):
    assert found.exitflag > 0, found.output.message
    assert found[2] == pytest.approx(due, rel=accuracy, abs=accuracy)


@pytest.mark.parametrize("s", [1e-6, 1e-2, 1, 1e4, 1e8])
def test_a_production_plan_of_any_size(algorithm, s):
    C = np.array([[-100, -90, -80, -70], [0, 3, 0, 2]])
    A = np.array([[-1, -1, 0, 0], [0, 0, -1, -1], [3, 0, 2, 0], [0, 3, 0, 2]])
    b, goal = np.array([-30, -30, 120, 48]), np.array([-5960, 30])
    due = linprog([0, 0, 0, 0, 1], np.c_[np.r_[C, A], [*-abs(goal), 0, 0, 0, 0]], [*goal, *b])
    found = ml.fgoalattain(
        lambda x: C @ x, np.ones(4), goal * s, abs(goal) * s, A, b * s, lb=0, Algorithm=algorithm
    )
    assert round(due.fun, 5) == 0.09348
    assert_reaches(found, due.fun, 1e-7)
    np.testing.assert_allclose(found.lambda_.ineqlin * s, -due.ineqlin.marginals[2:], atol=1e-7)


@pytest.mark.parametrize("start", ["same", "zeros", "ones"])
@pytest.mark.parametrize("seed", SEEDS)
def test_units_do_not_matter(algorithm, seed, start):
    arguments, gamma = convex_problem(seed)
    arguments = in_other_units(arguments, seed, start, bounded=seed % 2)
    assert_reaches(ml.fgoalattain(*arguments, Algorithm=algorithm), gamma, 1e-6)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_nor_does_the_unit_of_a_minimax(algorithm, unit):
    found = ml.fminimax(lambda x: [unit * (x - 1) ** 2, unit * x**2], 7, Algorithm=algorithm)
    assert found.exitflag > 0 and found.x == pytest.approx(0.5)


@pytest.mark.parametrize("rounding", [float32, six_digits])
@pytest.mark.parametrize("seed", SEEDS)
def test_rounded_outputs(algorithm, seed, rounding):
    arguments, gamma = convex_problem(seed)
    found = ml.fgoalattain(*rounded(arguments, rounding), Algorithm=algorithm, MaxFunEvals=2000)
    assert_reaches(found, gamma, 1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_maximum_inside_the_objective(algorithm, seed):
    arguments, gamma = convex_problem(seed)
    found = ml.fgoalattain(*with_kinks(arguments), Algorithm=algorithm, MaxFunEvals=2000)
    assert_reaches(found, gamma, 1e-3)


def steep(x):
    """Charalambous and Bandler's second problem."""
    return [x[0] ** 2 + x[1] ** 4, ((2 - x) ** 2).sum(), 2 * np.exp(min(x[1] - x[0], 700))]


@pytest.mark.parametrize(
    ("fun", "x0", "others", "due"),
    [
        (lambda x: x**2, 3, {}, 0),
        (lambda x: abs(x - [1, 2, 3]).sum(), [0, 0, 0], {}, 0),
        (lambda x: max(x) - 0.7 * sum(x), [0, 0], {"lb": -1, "ub": 1}, -0.4),
        (lambda x: max(x) - 0.7 * sum(x), [-1, -1], {"lb": -1, "ub": 1}, -0.4),
        (lambda x: x - math.log(x), 0.01, {}, 1),
        (lambda x: x[0] ** 2 * math.cosh(x[1]), [0, 1], {}, 0),
        (lambda x: x**2, 1, {"A": -1, "b": -1e8}, 1e16),
        (lambda x: x @ x, [3, 2], {"lb": [-5, 2], "ub": [5, 2]}, 4),
        (steep, [100, 100], {"MaxFunEvals": 500}, 1.9522245),
    ],
)
def test_awkward_functions_and_starts(algorithm, fun, x0, others, due):
    assert_reaches(ml.fminimax(fun, x0, **others, Algorithm=algorithm), due, 1e-5)


@pytest.mark.parametrize(
    ("fun", "options", "advice"),
    [
        (lambda x: x, {}, "runs? off to infinity: set lb and ub"),
        (np.cosh, {"MaxIter": 1}, "Raise MaxIterations"),
        (np.cosh, {"MaxFunEvals": 2}, "Raise MaxFunctionEvaluations"),
        (lambda x: (x**2, -2 * x), {"GradObj": "on"}, "without SpecifyObjectiveGradient"),
        (lambda x: (x - 1) ** 2, {"FinDiffRelStep": 0.5, "MaxFunEvals": 900}, "StepSize"),
    ],
)
def test_a_run_that_falls_short_says_what_helps(algorithm, fun, options, advice):
    found = ml.fminimax(fun, 3, **options, Algorithm=algorithm)
    assert found.exitflag == 0 and re.search(advice, found.output.message)
